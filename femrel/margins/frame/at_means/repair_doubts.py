"""Warnings that a repair of timber gains more in the model than it would on site, or less than its user expects."""

from collections import defaultdict
from collections.abc import Iterator

from femrel.coded_warning import CodedWarning
from femrel.margins.frame.condition.decay import depths_at_inspection
from femrel.margins.frame.condition.segments import Segment
from femrel.margins.frame.geometry.continuity import in_line
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.moisture import dries_wet_timber
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.inspection.patches import ROUNDING, Interval
from femrel.model.repairs.schedule import DatedRepair

# New timber is larger than the old if its width or its depth is this many times as great.
_LARGER = 1.05
# A bearing counts as wet if the timber that was taken out there had lost this share of its area.
_ROTTEN = 0.1

# Segments, each after its distances along its member.
Placed = list[tuple[Interval, Segment]]


def _deepest_found(structure: FrameStructure, segment: Segment) -> float:
    """Return the greatest depth of decay that a segment had at the inspection, at the means."""
    return max((structure.inputs.mean(depth) for depth in depths_at_inspection(segment).values()), default=0.0)


def _rate_before(description: Description, structure: FrameStructure, segment: Segment, drying: DatedRepair) -> float:
    """Return the greatest mean rate at which a face of a segment would decay without one of its dryings."""
    if earlier := segment.dryings[: segment.dryings.index(drying)]:
        return structure.inputs.mean(earlier[-1].repair.rate or 0.0)
    place = segment.unrepaired or segment
    zones = (zone for zone in structure.condition.decay_zones if place.piece.member in zone.members)
    rates = [zone.rate / description.variant.decay_factor for zone in zones]
    inspection = structure.spec.inspection
    if inspection and inspection.decayed_for and isinstance(place.piece.growth, Formula):
        rates.append(_deepest_found(structure, place) / structure.inputs.mean(inspection.decayed_for))
    return max(rates, default=0.0)


def _drying_warnings(
    description: Description, structure: FrameStructure, drying: DatedRepair, dried: list[Segment]
) -> Iterator[CodedWarning]:
    rate = structure.inputs.mean(drying.repair.rate or 0.0)
    before = max((_rate_before(description, structure, each, drying) for each in dried), default=0.0)
    if not dried or not (before or any(each.depths for each in dried)):
        if dries_wet_timber(description, drying):
            return
        text = (
            f"{drying.place} changes nothing, since the model gives that timber no decay over time. For drying to "
            "count, add [decay], or decayed_for to [inspection]."
        )
        yield CodedWarning("drying_without_decay", drying.place, text, severity="remark")
    elif rate == 0:
        text = (
            f"{drying.place} has a rate of 0, so it stops all decay for ever. Drying does not stop beetles, and roofs "
            "leak again. Give it a small rate, which may be random."
        )
        yield CodedWarning("drying_stops_all_decay", drying.place, text)
    elif rate > before:
        text = (
            f"{drying.place} has a rate of {rate:.3g} mm/year, but that timber decays at {before:.3g} mm/year at the "
            "most without it. So it makes decay faster. Check its rate, and the unit."
        )
        yield CodedWarning("drying_speeds_decay", drying.place, text, severity="remark")


def _young_timber_warning(structure: FrameStructure, dated: DatedRepair, own: Placed) -> Iterator[CodedWarning]:
    """Yield a warning of timber from before the inspection whose decay is spread over more years than it has stood."""
    inspection = structure.spec.inspection
    decayed = [each for _, each in own if isinstance(each.piece.growth, Formula) and _deepest_found(structure, each)]
    if not (decayed and inspection and inspection.decayed_for):
        return
    age = structure.inputs.mean(structure.condition.clock.origin) - dated.time
    if (years := structure.inputs.mean(inspection.decayed_for)) > age:
        text = (
            f"The timber of {dated.place} was {age:g} years old at the inspection, but its decay is taken to have come "
            f"about over the {years:g} years of decayed_for. So its own rate is at least {years / age:.2g} times too "
            "low. Give that member its rate in a zone of [decay]."
        )
        yield CodedWarning("repair_younger_than_its_decay", dated.place, text)


def _larger_timber_warning(structure: FrameStructure, dated: DatedRepair, own: Placed) -> Iterator[CodedWarning]:
    """Yield a warning of new timber that is larger than what it replaces, though the repair names no section."""
    measured = [each.unrepaired for _, each in own if each.unrepaired and each.unrepaired.piece.is_inspected]
    if dated.repair.section or not measured:
        return
    piece = own[0][1].piece
    b, h = (structure.inputs.mean(size) for size in piece.size_factors)
    old_b = max(each.profile.b for each in measured)
    old_h = max(each.profile.h for each in measured)
    if b > _LARGER * old_b or h > _LARGER * old_h:
        text = (
            f"The new timber of {dated.place} has the {b:.0f} × {h:.0f} mm of sections.{piece.section_name}, but "
            f"{piece.member} was measured there as {old_b:.0f} × {old_h:.0f} mm at the most. So the repair also gains "
            "from a larger size. Give it the section that will really be put in."
        )
        yield CodedWarning("new_timber_larger_than_measured", dated.place, text)


def _wet_wall_warning(
    description: Description, structure: FrameStructure, dated: DatedRepair, own: Placed
) -> Iterator[CodedWarning]:
    """Yield a warning of new timber at a support where the old had rotted, and which no repair dries at any time."""
    member = own[0][1].piece.member
    zones = structure.condition.coverage.extents[member].zones
    dryings = (each.name for each in description.repairs if each.repair.kind == "dry")
    dried = [between for name in dryings if (between := structure.condition.repaired_lengths[name].get(member))]

    def overlaps(between: Interval, others: tuple[Interval, ...] | list[Interval]) -> bool:
        return any(start < between[1] and between[0] < end for start, end in others)

    at_wet_support = (each for between, each in own if overlaps(between, zones) and not overlaps(between, dried))
    loss = max((each.unrepaired.profile.loss for each in at_wet_support if each.unrepaired), default=0.0)
    if loss >= _ROTTEN:
        taken = "to rot again" if description.decays else "to stay sound, since the model has no decay"
        text = (
            f"{dated.place} puts new timber at a support where {member} had lost {100 * loss:.0f} % of its area, and "
            f"no repair dries that place. The new timber is taken {taken}. Find the cause of the damp, and cure it too."
        )
        yield CodedWarning("new_timber_in_wet_wall", dated.place, text, severity="remark")


def _over_support_warning(structure: FrameStructure, dated: DatedRepair, own: Placed) -> Iterator[CodedWarning]:
    """Yield a warning of new timber that ends over a support, where another member continues it with no hinge.

    A support ends a physical member, so there is no splice. Yet the two still pass their moment on.
    """
    spec = structure.spec
    member = own[0][1].piece.member
    (start, _), (_, end) = own[0][0], own[-1][0]
    reaches = (start < ROUNDING, end > structure.condition.coverage.extents[member].length - ROUNDING)
    described = {joint.node for joint in spec.joints.values() if joint.type == "rated" and joint.member == member}
    for (name, side), (other, _) in in_line(spec, structure.bracing.layout, over_supports=True).items():
        node = spec.members[name].nodes[-side]
        if name == member and reaches[side] and node in spec.supports and node not in described:
            text = (
                f"The new timber of {dated.place} ends over the support {node}, where {other} continues {member} with "
                "no hinge. That joint is taken to carry the whole moment, and no splice is checked there. Make the "
                "two one member, or give the joint a hinge."
            )
            yield CodedWarning("splice_over_support_not_checked", dated.place, text)


def _service_class_warning(structure: FrameStructure, dated: DatedRepair, own: Placed) -> Iterator[CodedWarning]:
    """Yield a warning of new timber whose material gives it a drier climate than the old timber had in that place."""
    piece = own[0][1].piece
    old = structure.condition.pieces_of[piece.member][0]
    new_class, old_class = (structure.inputs.mean(each.material.service_class or 0.0) for each in (piece, old))
    is_dried = all(segment.dryings for _, segment in own)
    # Classes 1 and 2 have the same k_mod.
    if 0 < new_class < old_class == 3 and not is_dried:
        text = (
            f"The new timber of {dated.place} has service class {new_class:g}, but the old had {old_class:g}, and no "
            "repair has dried that place. That raises its k_mod, though the climate stays the same. "
            f"Give materials.{piece.section.material} the class of the place."
        )
        yield CodedWarning("new_timber_in_drier_class", dated.place, text)


def repair_warnings(description: Description, structure: FrameStructure) -> Iterator[CodedWarning]:
    """Yield the warnings about the dryings and the new timber that are in place."""
    put_in = defaultdict[tuple[str, str], Placed](list)
    dried = defaultdict[str, list[Segment]](list)
    for member in structure.timber if description.in_place else ():
        for start, end, segment in structure.condition.lengths(member):
            if segment.piece.repair:
                put_in[segment.piece.repair.name, member].append(((start, end), segment))
            for drying in segment.dryings:
                dried[drying.name].append(segment)
    for dated in description.in_place:
        if dated.repair.kind == "dry":
            yield from _drying_warnings(description, structure, dated, dried[dated.name])
        for own in (own for (name, _), own in put_in.items() if name == dated.name):
            if dated.repair.kind == "replace":
                yield from _over_support_warning(structure, dated, own)
                yield from _service_class_warning(structure, dated, own)
            if structure.condition.clock.precedes_inspection(dated.time):
                yield from _young_timber_warning(structure, dated, own)
            else:
                yield from _larger_timber_warning(structure, dated, own)
                yield from _wet_wall_warning(description, structure, dated, own)
