"""The condition of every member of a frame at the time assessed."""

from dataclasses import replace
from functools import lru_cache, partial

from femrel.errors import InputError
from femrel.margins.clock import Clock
from femrel.margins.frame.condition import decay
from femrel.margins.frame.condition.pieces import Piece, inspected_piece, new_piece, original_piece
from femrel.margins.frame.condition.segments import (
    UNIT,
    Segment,
    SteppedMember,
    SteppedSpan,
    lengths_held,
    stations_under,
    stepped_member,
)
from femrel.margins.frame.condition.stations import coverage_of
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.patch_depths import require_depths
from femrel.margins.solver_inputs import SolverInputs
from femrel.model.description import Description
from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR
from femrel.model.inspection.patches import Patch
from femrel.model.inspection.profiles import Profile, Station
from femrel.model.local_changes import NewPiece, check_local_changes
from femrel.model.schema.structure import Laminate
from femrel.model.unseen import check_patch_count, counts_unseen


class Condition:
    """The pieces and the segments of a frame's members.

    A member starts as its original piece, in the segments that its stations give. Each patch, and then each new
    piece of the model's variant, cuts the segments at its two ends and changes those in between.

    `pieces` holds new timber even before it is put in, and old timber after it is taken out. So the model has the same
    variables and failure modes at all times, and one sample can follow it through a whole life.
    """

    def __init__(self, description: Description, layout: Layout, timber: list[str], inputs: SolverInputs) -> None:
        """`layout` has the spans of the model as it is written, and `timber` names the members that can decay."""
        self._description = description
        variant = description.variant
        lengths = {name: float(layout.marks(name)[-1]) for name in timber}
        check_local_changes(description.spec, variant.new_pieces, lengths, has_time=description.time is not None)
        self.clock = Clock(description, inputs)
        self.coverage = coverage_of(description, layout, self.clock, inputs)
        self.stations = self.coverage.stations
        # The patches that have a random depth of decay, which is all or none of them.
        self.patches = self.coverage.all_patches if counts_unseen(description.spec) else []
        check_patch_count(len(self.patches))
        require_depths(description, [key for key in PATCH_DEPTHS if any(each.key == key for each in self.patches)])
        self.decay_zones = decay.resolve_decay_zones(description, timber, self.clock, inputs)
        growth = decay.recorded_growth(description, inputs)
        # The share by which the recorded depths of decay have grown. It is 0 if they do not change with time.
        self.growth = growth if self.stations or self.patches else 0.0
        self.pieces_of: dict[str, list[Piece]] = {}
        # The pieces whose sound core is gone already, or can differ from the one that was recorded or drawn.
        self.may_lose_section: list[Piece] = []
        self._segments_of_old_timber: list[Segment] = []
        self._members = {name: self._member(name) for name in description.spec.members}
        if variant.new_pieces:
            # New timber may come to cover a patch or a station, and the samples must then still hold its variables.
            for segment in self._segments_of_old_timber:
                inputs.declare(segment.patch_depth, *segment.owner)
                inputs.declare(segment.reading_error, *segment.owner)
        self.pieces = [piece for own in self.pieces_of.values() for piece in own]
        # The number by which the kernels' tables know each piece.
        self.numbers = {piece: number for number, piece in enumerate(self.pieces)}

    def stepped_spans(self, layout: Layout) -> list[SteppedSpan]:
        """Return the segments of every span of a layout, however finely that divides the members."""
        return [span for name, member in self._members.items() for span in member.on_spans(layout.marks(name))]

    def may_be_eccentric(self) -> bool:
        """Return whether decay or a laminate can shift any centroid in the plane of the frame, at any time."""
        laminates = [section.laminate for section in self._description.spec.sections.values() if section.laminate]
        causes: list[decay.ResolvedDecayZone | Laminate] = [*self.decay_zones, *laminates]
        one_sided = any(("top" in cause.faces) != ("bottom" in cause.faces) for cause in causes)
        return one_sided or any(segment.profile.shift_top for segment in self._segments_of_old_timber)

    def _original_timber(self, name: str, zones: decay.ZonesByFace) -> SteppedMember:
        """Return the segments that the stations and the patches give a member."""
        description = self._description
        patches = self.coverage.patches.get(name, []) if self.patches else []
        if description.spec.inspection and name in self.stations:
            original = inspected_piece(description, name, self.clock, self.growth)
            stations = stations_under(description.spec.inspection.geometry, self.stations[name])
        else:
            original = replace(original_piece(description, name), growth=self.growth if patches else 0.0)
            stations = [Station(0.0, UNIT)]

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

        for new in sorted(description.variant.new_pieces, key=lambda each: each.time):
            if new.member == name:
                member = self._with_new_piece(member, new, zones)
        return member

    def _with_new_piece(self, member: SteppedMember, new: NewPiece, zones: decay.ZonesByFace) -> SteppedMember:
        """Add a new piece to the member's pieces, and put it among the segments if its time has come."""
        if self._description.variant.time_is_sampled:
            # All samples share their segments, so they cannot be of times on both sides of this change.
            # No user sees this error: `MarginsOverTime` catches it, and builds one function for each year instead.
            raise InputError(f"the new piece '{new.name}' changes the member at one time", "analysis.time")
        piece = new_piece(self._description, new)
        segment = Segment(piece, UNIT, decay.depths_after(new.time, zones, self.clock))
        self.pieces_of[new.member].append(piece)
        if _may_lose_section(segment):
            self.may_lose_section.append(piece)
        return member.changed(new.between, lambda _: segment) if self._description.now >= new.time else member


def _may_lose_section(segment: Segment) -> bool:
    piece = segment.piece
    is_uncertain = segment.patch or segment.station
    return bool(is_uncertain or segment.depths or piece.growth or any(piece.size_changes) or segment.profile.loss >= 1)
