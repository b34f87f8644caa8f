"""The places on a frame at which a picture shows the repairs that are in place."""

from collections.abc import Sequence

from femrel.margins.frame.structure import FrameStructure
from femrel.model.repairs.schedule import DatedRepair
from femrel.results.geometry import DrawnRepair, MemberLength


def is_since_inspection(structure: FrameStructure, dated: DatedRepair | None) -> bool:
    """Return whether this is a repair that no inspection has seen."""
    return dated is not None and not structure.condition.clock.precedes_inspection(dated.time)


def _lengths(structure: FrameStructure, dated: DatedRepair) -> list[MemberLength]:
    """Return the lengths that a repair acted on when it was done. For an alteration, they are the members it added."""
    condition = structure.condition
    if dated.repair.kind != "alter":
        return [MemberLength(name, *between) for name, between in condition.repaired_lengths[dated.name].items()]
    added = (name for name, by in structure.description.added_members.items() if by.name == dated.name)
    return [MemberLength(name, 0.0, condition.coverage.extents[name].length) for name in added]


def new_lengths(structure: FrameStructure) -> list[MemberLength]:
    """Return the lengths that repairs have put in since the inspection."""
    return [
        length
        for dated in structure.description.in_place
        if dated.repair.kind in ("replace", "alter") and is_since_inspection(structure, dated)
        for length in _lengths(structure, dated)
    ]


def _drawn(structure: FrameStructure, dated: DatedRepair, later: Sequence[DatedRepair]) -> DrawnRepair:
    """Return one repair, less what the `later` ones have taken out."""
    condition = structure.condition
    repair = dated.repair
    if repair.kind == "laminate":
        plates = [each for each in condition.plates if each.repair is dated]
        holding = (MemberLength(each.member, each.start, each.end) for each in plates if each.holding)
        is_on_decay = any(set(repair.faces) - set(each.holding) for each in plates)
        return DrawnRepair(dated.name, repair.kind, tuple(holding), is_on_decay=is_on_decay)
    lengths = _lengths(structure, dated)
    if repair.kind == "replace":
        taken_out = [length for each in later if each.repair.kind == "replace" for length in _lengths(structure, each)]
        lengths = [part for length in lengths for part in length.outside(taken_out)]
    splices = [(each.member, each.x) for each in condition.splices if each.repair is dated]
    nodes = [repair.node] if repair.node else [joint.node for joint in repair.joints.values()]
    return DrawnRepair(dated.name, repair.kind, tuple(lengths), tuple(splices), tuple(nodes))


def drawn_repairs(structure: FrameStructure) -> list[DrawnRepair]:
    """Return the repairs that are in place, in the order in which they were done."""
    in_place = structure.description.in_place
    return [_drawn(structure, dated, in_place[position + 1 :]) for position, dated in enumerate(in_place)]
