"""A member as a row of uniform segments, each with its own condition."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from operator import add

import numpy as np

from femrel.arrays import Array
from femrel.margins.frame.condition.pieces import Piece, WidthAndDepth
from femrel.model.expressions.formula import Formula
from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR, formula_of
from femrel.model.inspection.patches import Extent, Patch
from femrel.model.inspection.profiles import Profile, Station, deepest_of, least_profile, mean_profile
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.structure import Laminate

# The profile of a piece that was not inspected. The piece's own sizes multiply it.
UNIT = Profile(1.0, 1.0, 1.0, 1.0)
# A step nearer than this share of a span to its end lies at the end.
_AT_THE_END = 1e-9


@dataclass(frozen=True, eq=False)
class BondedLaminate:
    """A laminate on one segment: that of its piece's section, or the plates of a repair."""

    laminate: Laminate
    # For each of its faces, 1 if it counts there and otherwise 0. These formulas read the copies of `Segment.owner`.
    holds: Mapping[str, Formula | float]
    repair: DatedRepair | None = None


@dataclass(frozen=True, eq=False)
class Segment:
    """The condition of a uniform length of a member.

    Its formulas may depend on time and on random variables. `kernels/section_now.py` turns their values into the
    section of one sample.
    """

    # The piece gives the material, the laminate and the changes of size.
    piece: Piece
    # The outer size, the sound core and the cavity, as the inspection recorded them.
    profile: Profile
    # The depth in mm that each face has lost since the inspection. A face that is missing has lost none.
    # These formulas read the member's copies of the variables, since decay belongs to the place and not to the piece.
    depths: Mapping[str, Formula]
    # The patch that it lies in, if patches have a depth of decay.
    patch: Patch | None = None
    # The position of the station that gave its profile, if readings have an error.
    station: str | None = None
    # Once a repair has changed its decay: the segment as it would be without any, whose decay it starts from.
    unrepaired: "Segment | None" = None
    # The repairs that have dried it, in order, and for new timber the value of the time parameter at which it starts
    # to decay.
    dryings: tuple[DatedRepair, ...] = ()
    decays_from: Formula | None = None
    # Once it is dried: its piece's `growth` until then, and the depth in mm that a cavity has advanced since.
    growth_until_dried: Formula | None = None
    depth_since_dried: Formula | float = 0.0
    # The plates that repairs have bonded to it, in order.
    plates: tuple[BondedLaminate, ...] = ()
    # The names of the repairs that have a splice near it.
    splices: tuple[str, ...] = ()
    # The total depth in mm of the cracks that were measured in its two sides.
    crack_depth: float = 0.0

    @property
    def laminates(self) -> tuple[BondedLaminate, ...]:
        """The laminate of its piece's section, if that has one, and then its plates. Each lies on those before."""
        own = self.piece.section.laminate
        return (BondedLaminate(own, dict.fromkeys(own.faces, 1.0)), *self.plates) if own else self.plates

    @property
    def growth(self) -> Formula | float:
        """The share by which its recorded depths of decay have grown since the inspection, at their own rates."""
        return self.growth_until_dried or self.piece.growth

    @property
    def patch_depth(self) -> Formula | float:
        """The least depth of decay on each face at the time of the inspection, in mm."""
        return formula_of(PATCH_DEPTHS[self.patch.key]) if self.patch else 0.0

    @property
    def reading_error(self) -> Formula | float:
        """The error that is added to the recorded depth on each face, in mm."""
        return formula_of(READING_ERROR) if self.station else 0.0

    @property
    def owner(self) -> tuple[str, None, str | None, str | None]:
        """The place whose copies of the variables its depths of decay read, as `SolverInputs.slot` takes it."""
        place = self.unrepaired or self
        return self.piece.member, None, place.patch.position if place.patch else None, place.station

    @property
    def outer_size(self) -> WidthAndDepth:
        """The measured width and depth of an inspected segment, with their changes since, in mm."""
        b_change, h_change = self.piece.size_changes
        return Formula.apply(add, self.profile.b, b_change), Formula.apply(add, self.profile.h, h_change)


@dataclass(frozen=True)
class SteppedSpan:
    """The segments of one span of the frame."""

    # Shares of the span from 0 to 1, with a segment between each two.
    cuts: Array
    segments: list[Segment]

    def number_at(self, side: int) -> int:
        """Return the number of the segment at the span's start (side 0) or at its end (side 1)."""
        return side * (len(self.segments) - 1)

    def segment_at(self, side: int) -> Segment:
        return self.segments[self.number_at(side)]


@dataclass(frozen=True)
class SteppedMember:
    """The segments of a whole member, whatever its spans are."""

    # The distances from its first node, in mm, at which one segment gives way to the next.
    steps: Array
    segments: list[Segment]

    def changed(self, between: tuple[float, float], change: Callable[[Segment], Segment]) -> "SteppedMember":
        """Return the member with its segments cut at two distances, and `change` applied to those in between."""
        start, end = between
        steps = np.union1d(self.steps, between)
        segments = [self.segments[i] for i in np.searchsorted(self.steps, np.append(steps, np.inf))]
        # Segment i ends at step i.
        inside = slice(np.searchsorted(steps, start) + 1, np.searchsorted(steps, end) + 1)
        segments[inside] = map(change, segments[inside])
        return stepped_member(list(steps), segments)

    def segment_beside(self, x: float, side: int) -> Segment:
        """Return the segment just before the distance x (side 0), or just after it (side 1)."""
        return self.segments[np.searchsorted(self.steps, x, side="right" if side else "left")]

    def lengths(self, length: float) -> Iterator[tuple[float, float, Segment]]:
        """Yield each segment that takes up some of the member's `length`, after the distances of its two ends."""
        edges = np.clip([0.0, *self.steps, length], 0.0, length)
        for (start, end), segment in zip(pairwise(edges), self.segments, strict=True):
            if end - start > _AT_THE_END * length:
                yield float(start), float(end), segment

    def on_spans(self, marks: Array) -> Iterator[SteppedSpan]:
        """Yield the segments of each span of the member. `marks` are the distances of its nodes along it."""
        for start, length in zip(marks[:-1], np.diff(marks), strict=True):
            shares = (self.steps - start) / length
            cuts = np.concatenate([[0.0], shares[(shares > _AT_THE_END) & (shares < 1 - _AT_THE_END)], [1.0]])
            middles = start + length * (cuts[:-1] + cuts[1:]) / 2
            yield SteppedSpan(cuts, [self.segments[i] for i in np.searchsorted(self.steps, middles)])


def stations_under(geometry: str, stations: list[Station]) -> list[Station]:
    """Return the stations that stand for a member's own under a choice of `geometry` in [inspection]."""
    if geometry in ("mean", "probabilistic"):
        return [Station(0.0, mean_profile(stations))]
    if geometry == "minimum":
        return [Station(0.0, least_profile(stations))]
    if geometry == "original":
        return [replace(s, profile=Profile(s.profile.b, s.profile.h, s.profile.b, s.profile.h)) for s in stations]
    return stations


def _station_holding_at(x: float, stations: list[Station], extent: Extent, reach: float) -> Station:
    """Return the station whose profile holds at x, in a member that has a row for its whole length.

    That row holds wherever no other does. A station in a support zone holds in that zone. Any other holds within its
    `reach`, and there no face is sounder than that row says.
    """
    whole = next(each for each in stations if each.throughout)
    zone = next((each for each in extent.zones if each[0] <= x <= each[1]), None)
    near = [each for each in stations if zone and extent.zone_of(each) == zone]
    if near:
        return min(near, key=lambda each: abs(each.x - x))
    near = [each for each in stations if each is not whole and not extent.zone_of(each) and abs(each.x - x) <= reach]
    nearest = min(near, key=lambda each: abs(each.x - x), default=None)
    return replace(nearest, profile=deepest_of(nearest.profile, whole.profile)) if nearest else whole


def lengths_held(stations: list[Station], extent: Extent, reach: float) -> tuple[list[float], list[Station]]:
    """Return the distances at which one station may give way to another, and the station between each two.

    A station holds up to the midpoints to its neighbours, unless a row speaks for the whole member.
    """
    points = [each.x for each in stations if not each.throughout]
    midpoints = [(before + after) / 2 for before, after in pairwise(points)]
    if len(points) == len(stations):
        return midpoints, stations
    limits = {*midpoints, *(x + side * reach for x in points for side in (-1, 1)), *chain(*extent.zones)}
    steps = sorted(each for each in limits if 0 < each < extent.length)
    middles = ((start + end) / 2 for start, end in pairwise([0.0, *steps, extent.length]))
    return steps, [_station_holding_at(x, stations, extent, reach) for x in middles]


def stepped_member(steps: list[float], segments: list[Segment]) -> SteppedMember:
    """Return a member with these steps between its segments, less those between two that are the same."""
    kept = [i for i in range(len(steps)) if segments[i + 1] is not segments[i]]
    return SteppedMember(np.array(steps)[kept], [segments[0], *(segments[i + 1] for i in kept)])
