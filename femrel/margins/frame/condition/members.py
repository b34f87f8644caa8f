"""The condition of every member of a frame at the time assessed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import groupby

import numpy as np

from femrel.margins.clock import Clock
from femrel.margins.frame.condition import decay
from femrel.margins.frame.condition.cracks import cracked, cracked_lengths
from femrel.margins.frame.condition.pieces import Piece, as_graded, as_inspected, drawn_piece
from femrel.margins.frame.condition.plates import PlatedLength, plated
from femrel.margins.frame.condition.repaired_decay import RepairedDecay
from femrel.margins.frame.condition.repaired_lengths import Between, repaired_lengths
from femrel.margins.frame.condition.segments import (
    UNIT,
    Segment,
    SteppedMember,
    SteppedSpan,
    lengths_held,
    stations_under,
    stepped_member,
)
from femrel.margins.frame.condition.splices import Splice, Splicing
from femrel.margins.frame.condition.stations import coverage_of
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.moisture import Moisture
from femrel.margins.patch_depths import require_depths
from femrel.margins.solver_inputs import SolverInputs
from femrel.model.description import Description
from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR
from femrel.model.inspection.grades import check_grades, member_grades
from femrel.model.inspection.patches import ROUNDING, Patch
from femrel.model.inspection.profiles import Profile, Station
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.structure import Laminate
from femrel.model.unseen import check_patch_count, counts_unseen

# A joint has new timber only if the piece covers its member for this distance on either side of the node, in mm.
JOINT_COVER = 500.0


class Condition:
    """The pieces and the segments of a frame's members.

    A member starts as its original piece, in the segments that its stations give. Each patch, and then each repair
    that is in place, cuts the segments at its two ends and changes those in between.

    `pieces` holds timber even after a repair has taken all of it out. Its checks are then 0. `splices` and `plates`
    say where the repairs in place have left those.
    """

    def __init__(self, description: Description, layout: Layout, timber: list[str], inputs: SolverInputs) -> None:
        """`layout` has the spans of the model as it is written, and `timber` names the members that can decay."""
        self._description = description
        self._inputs = inputs
        self.clock = Clock(description, inputs)
        self.coverage = coverage_of(description, layout, self.clock, inputs)
        self.stations = self.coverage.stations
        # What the inspection recorded of the timber beside its decay.
        self.traits = [each for each in description.traits if each.member in timber]
        check_grades(description.spec)
        self.grades = member_grades(self.traits, description.spec.grades, description.scope.warnings)
        self.moisture = Moisture(description, inputs)
        # The members that are in service class 3 in this state, with all their pieces and their joints.
        self.wet = self.moisture.wet
        description.scope.warnings += self.moisture.warnings()
        # The patches that have a random depth of decay, which is all or none of them.
        self.patches = self.coverage.all_patches if counts_unseen(description.spec) else []
        check_patch_count(len(self.patches))
        require_depths(description, [key for key in PATCH_DEPTHS if any(each.key == key for each in self.patches)])
        self.decay_zones = decay.resolve_decay_zones(description, timber, self.clock, inputs)
        growth = decay.recorded_growth(description, inputs)
        # The share by which the recorded depths of decay have grown. It is 0 if they do not change with time.
        self.growth = growth if self.stations or self.patches else 0.0
        # The length of each member that each repair acts on, by the names of the repair and of the member.
        self.repaired_lengths = repaired_lengths(description, layout, inputs)
        splicing = Splicing(description, layout, self.clock, inputs)
        splicing.require_efficiencies(self.repaired_lengths)
        self.pieces_of: dict[str, list[Piece]] = {}
        # The pieces whose sound core is gone already, or can differ from the one that was recorded or drawn.
        self.may_lose_section: list[Piece] = []
        self._segments_of_old_timber: list[Segment] = []
        # Each member before its repairs, with the rules of its decay, and the timber that each replacement put in.
        self._unrepaired: dict[str, tuple[SteppedMember, RepairedDecay]] = {}
        self._new_timber: dict[str, Piece] = {}
        self._members = {name: self._member(name) for name in description.spec.members}
        # The members to which a repair in place has bonded plates.
        self.plated = [name for name, member in self._members.items() if any(each.plates for each in member.segments)]
        self.splices = [
            splice
            for dated in description.in_place
            if dated.repair.kind == "replace"
            for name, between in self.repaired_lengths[dated.name].items()
            for splice in splicing.splices(dated, name, between, self._members[name])
        ]
        description.scope.warnings += splicing.warnings(self.splices)
        for splice in self.splices:
            for name, between in splice.near:
                self._members[name] = self._members[name].changed(between, partial(_near, splice))
        self.pieces = [piece for own in self.pieces_of.values() for piece in own]
        # The number by which the kernels' tables know each piece.
        self.numbers = {piece: number for number, piece in enumerate(self.pieces)}

    def stepped_spans(self, layout: Layout) -> list[SteppedSpan]:
        """Return the segments of every span of a layout, however finely that divides the members."""
        return [span for name, member in self._members.items() for span in member.on_spans(layout.marks(name))]

    def too_short_for_joint(self, name: str, x: float) -> list[DatedRepair]:
        """Return the replacements that come near a joint at the distance x along a member, but do not renew it.

        A piece renews the joint only if it covers the member for JOINT_COVER on either side.
        """
        near = max(x - JOINT_COVER, 0.0) + ROUNDING
        far = min(x + JOINT_COVER, self.coverage.extents[name].length) - ROUNDING
        found: list[DatedRepair] = []
        for dated in self._description.in_place:
            if dated.repair.kind == "replace" and name in self.repaired_lengths[dated.name]:
                start, end = self.repaired_lengths[dated.name][name]
                if start <= near and end >= far:
                    found.clear()
                elif start < far and end > near:
                    found.append(dated)
        return found

    def without(self, name: str, left_out: list[DatedRepair]) -> SteppedMember:
        """Return the timber of a member as it would be without some of its repairs, and without plates."""
        member, wear = self._unrepaired[name]
        for dated in self._description.in_place:
            is_done = dated.repair.kind != "laminate" and not any(dated is each for each in left_out)
            if is_done and (between := self.repaired_lengths[dated.name].get(name)):
                member = self._repaired(member, dated, between, wear)
        return member

    def lengths(self, name: str) -> Iterator[tuple[float, float, Segment]]:
        """Yield each segment of a member, after the distances of its two ends from the member's first node in mm."""
        return self._members[name].lengths(self.coverage.extents[name].length)

    @cached_property
    def plates(self) -> list[PlatedLength]:
        """The plates of the repairs in place, cut into lengths wherever the faces on which they count change."""
        return [
            length
            for dated in self._description.in_place
            if dated.repair.kind == "laminate"
            for name in self.repaired_lengths[dated.name]
            for length in self._plated_lengths(dated, name)
        ]

    def _plated_lengths(self, dated: DatedRepair, name: str) -> Iterator[PlatedLength]:
        def holding(length: tuple[float, float, Segment]) -> tuple[str, ...] | None:
            own = next((each for each in length[2].plates if each.repair is dated), None)
            return tuple(face for face, holds in own.holds.items() if self._inputs.mean(holds)) if own else None

        for faces, group in groupby(self.lengths(name), holding):
            if faces is not None:
                starts, ends, _ = zip(*group, strict=True)
                yield PlatedLength(dated, name, starts[0], ends[-1], faces)

    def may_be_eccentric(self) -> bool:
        """Return whether decay or a laminate can shift any centroid in the plane of the frame, at any time."""
        laminates = [section.laminate for section in self._description.spec.sections.values() if section.laminate]
        plates = [each.repair.laminate for each in self._description.in_place if each.repair.kind == "laminate"]
        causes: list[decay.ResolvedDecayZone | Laminate] = [*self.decay_zones, *laminates, *plates]
        one_sided = any(("top" in cause.faces) != ("bottom" in cause.faces) for cause in causes)
        # A plate may hold on the top and not on the bottom, but only where decay is one-sided anyway.
        return one_sided or any(segment.profile.shift_top for segment in self._segments_of_old_timber)

    def _is_graded(self, name: str, repair: DatedRepair | None) -> bool:
        """Return whether a graded member's timber has that grade. An earlier replacement must have a graded station."""
        if repair is None or repair.repair.kind != "replace":
            return True
        start, end = self.repaired_lengths[repair.name][name]
        places = (each.x for each in self.traits if each.member == name and each.grade)
        return any(x is None or start - ROUNDING <= x <= end + ROUNDING for x in places)

    def _piece_as_found(self, name: str, repair: DatedRepair | None) -> Piece:
        """Return the timber that was in a member at the inspection, which a `repair` may have put in before that."""
        piece = drawn_piece(self._description, name, repair)
        if name in self.grades and self._is_graded(name, repair):
            piece = as_graded(self._description, piece, self.grades[name])
        if name in self.stations:
            piece = as_inspected(self._description, piece, self.clock)
        has_record = name in self.stations or (self.patches and self.coverage.patches.get(name))
        return replace(piece, growth=self.growth) if has_record else piece

    def _original_timber(self, name: str, zones: decay.ZonesByFace) -> SteppedMember:
        """Return the segments that the stations, the patches and the cracks give a member."""
        description = self._description
        patches = self.coverage.patches.get(name, []) if self.patches else []
        original = self._piece_as_found(name, description.added_members.get(name))
        stations = [Station(0.0, UNIT)]
        if description.spec.inspection and original.is_inspected:
            stations = stations_under(description.spec.inspection.geometry, self.stations[name])

        # Neighbours in the same condition get the same segment, and so become one.
        @lru_cache(maxsize=1)
        def segment_of(profile: Profile, station: str | None, patch: Patch | None = None) -> Segment:
            segment = Segment(original, profile, {}, patch, station)
            return replace(segment, depths=decay.depths_since_inspection(description, zones, segment))

        def in_patch(patch: Patch, segment: Segment) -> Segment:
            return segment_of(segment.profile, segment.station, patch)

        has_error = original.is_inspected and READING_ERROR in description.spec.variables
        steps, holding = lengths_held(stations, self.coverage.extents[name], self.coverage.reach)
        segments = [segment_of(each.profile, each.position if has_error else None) for each in holding]
        member = stepped_member(steps, segments)
        for patch in patches:
            member = member.changed((patch.start, patch.end), partial(in_patch, patch))
        # Nobody knows when a crack opened, and evidence proves less of timber that had none.
        if not description.variant.before_inspection:
            for between, depth in cracked_lengths(name, self.traits, self.coverage):
                member = member.changed(between, partial(cracked, depth))
        return member

    def _member(self, name: str) -> SteppedMember:
        """Return the segments of one member, and add its pieces to `pieces_of` and `may_lose_section`."""
        description = self._description
        zones = {face: zone for zone in self.decay_zones if name in zone.members for face in zone.faces}
        member = self._original_timber(name, zones)
        original = member.segments[0].piece
        self._segments_of_old_timber += member.segments
        self.pieces_of[name] = [original]
        if any(map(_may_lose_section, member.segments)):
            self.may_lose_section.append(original)

        wear = RepairedDecay(description, zones, self.clock, self._inputs)
        added = description.added_members.get(name)
        if added and not self.clock.precedes_inspection(added.time):
            member = member.changed((0.0, np.inf), partial(wear.renewed, original))
        self._unrepaired[name] = member, wear
        for dated in description.in_place:
            if not (between := self.repaired_lengths[dated.name].get(name)):
                continue
            if dated.repair.kind == "replace":
                was_inspected = self.clock.precedes_inspection(dated.time)
                piece = self._piece_as_found(name, dated) if was_inspected else drawn_piece(description, name, dated)
                self._new_timber[dated.name] = piece
                self.pieces_of[name].append(piece)
            member = self._repaired(member, dated, between, wear)
        for piece in self.pieces_of[name][1:]:
            if any(_may_lose_section(segment) for segment in member.segments if segment.piece is piece):
                self.may_lose_section.append(piece)
        return member

    def _repaired(
        self, member: SteppedMember, dated: DatedRepair, between: Between, wear: RepairedDecay
    ) -> SteppedMember:
        """Return the member after one repair of a length of it."""
        if dated.repair.kind == "dry":
            return member.changed(between, partial(wear.dried, dated))
        if dated.repair.kind == "laminate":
            return member.changed(between, partial(plated, dated, self.clock))
        piece = self._new_timber[dated.name]
        if self.clock.precedes_inspection(dated.time):
            # The inspection has seen this timber, so its stations and patches give the condition.
            return member.changed(between, lambda segment: replace(segment, piece=piece, plates=()))
        return member.changed(between, partial(wear.renewed, piece))


def _near(splice: Splice, segment: Segment) -> Segment:
    """Return the segment, marked as one that the check of a splice reads."""
    name = splice.repair.name
    return segment if name in segment.splices else replace(segment, splices=(*segment.splices, name))


def _may_lose_section(segment: Segment) -> bool:
    piece = segment.piece
    is_uncertain = segment.patch or segment.station
    return bool(is_uncertain or segment.depths or piece.growth or any(piece.size_changes) or segment.profile.loss >= 1)
