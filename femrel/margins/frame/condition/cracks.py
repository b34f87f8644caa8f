"""The length of a member over which each measured crack acts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from femrel.margins.frame.condition.repaired_lengths import Between
from femrel.margins.frame.condition.segments import UNIT, Segment, lengths_held
from femrel.margins.frame.condition.stations import Coverage
from femrel.model.inspection.patches import ROUNDING
from femrel.model.inspection.profiles import Station
from femrel.model.inspection.traits import Traits


def cracked_lengths(name: str, traits: Sequence[Traits], coverage: Coverage) -> Iterator[tuple[Between, float]]:
    """Yield each length of a member that is cracked, with the total depth of its cracks in mm.

    A crack holds as far as a station's section would: up to the midpoints to the next places at which somebody looked,
    or else to the member's end. Those places are the stations with a reading of decay, and the rows that give a depth
    of cracks. The crack of a row without an x, or with one off the member, is the least that any part has.
    """
    extent = coverage.extents[name]
    measured = [
        (None if each.x is None or each.x > extent.length + ROUNDING else each.x, each.crack_depth)
        for each in traits
        if each.member == name and each.crack_depth is not None
    ]
    if not any(depth for _, depth in measured):
        return
    stations = [each for each in coverage.stations.get(name, ()) if each.has_reading]
    points = {each.x for each in stations if not each.throughout} | {x for x, _ in measured if x is not None}
    looked_at = [Station(x, UNIT) for x in sorted(points)]
    if not points or any(each.throughout for each in stations):
        looked_at.append(Station(extent.length / 2, UNIT, throughout=True))

    def depth_under(station: Station) -> float:
        own = (depth for x, depth in measured if x is None or (x == station.x and not station.throughout))
        return max(own, default=0.0)

    steps, holding = lengths_held(looked_at, extent, coverage.reach)
    lengths = zip(pairwise([0.0, *steps, extent.length]), map(depth_under, holding), strict=True)
    for depth, group in groupby(lengths, key=lambda each: each[1]):
        if depth:
            parts = [between for between, _ in group]
            yield (parts[0][0], parts[-1][1]), depth


def cracked(depth: float, segment: Segment) -> Segment:
    return replace(segment, crack_depth=depth)
