"""Finds the case and the point at which a check is greatest, and works it out there."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from femrel.margins.frame.condition.segments import Segment, lengths_held
from femrel.margins.frame.condition.splices import REACH_IN_DEPTHS
from femrel.margins.frame.geometry.layout import material_of
from femrel.margins.frame.kernel_inputs.measures import CHECKS_OF_MATERIAL, Measure
from femrel.margins.frame.kernel_inputs.step_joints import StrutSpan
from femrel.margins.frame.response import FORCES, FrameResponse, force_at
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.frame.worked.connections import CONNECTION_CHECKS, WorkedConnection
from femrel.margins.frame.worked.euler_load import least_euler_load
from femrel.margins.frame.worked.joints import WorkedJoint
from femrel.margins.frame.worked.members import AXES, MEMBER_CHECKS, Point
from femrel.margins.frame.worked.working import (
    SegmentState,
    Working,
    segment_state,
    timber_words,
    wet_words,
    write_patch,
)
from femrel.model.consistency import LAMINATE, SPLICE
from femrel.results.failure_mode import FailureMode
from femrel.results.worked_check import WorkedCheck

# The peak in a segment is found on a grid of so many points. Each round refines it around the last round's best point.
_POINTS = 11
_ROUNDS = 4


class _JointMoment(NamedTuple):
    """The moment that a step joint adds to one span of its strut."""

    joint: str
    bent: StrutSpan
    compression: float
    eccentricity: float


class _Place(NamedTuple):
    """One segment of the member. `number` counts within its span, and `middle` is its midpoint as a share of that."""

    span: int
    number: int
    middle: float
    state: SegmentState
    stepped_loads: dict[str, float]


def _stepped_loads(
    structure: FrameStructure, member: str, state_of: Callable[[int], SegmentState]
) -> dict[tuple[int, str], float]:
    """Return the Euler load with E_05 for each segment and axis of the member that has a stepped slenderness."""
    loads: dict[tuple[int, str], float] = {}
    for strut in structure.stepped_struts:
        if member in strut.members:
            axis = list(AXES)[strut.axis]
            states = [state_of(number) for number in strut.segments]
            load = least_euler_load(strut, [state.given["E_05"] * state.properties[f"I_{axis}"] for state in states])
            loads |= {(number, axis): load for number in strut.targets}
    return loads


class _WorkedMember:
    """The checks of one member under one case."""

    def __init__(self, structure: FrameStructure, response: FrameResponse, case: int, name: str) -> None:
        self.structure = structure
        self.name = name
        self.forces = response.results.forces[case, ..., 0]
        self.spans = structure.layout.spans_of[name]
        self.k_mods = [structure.inputs.means[slot] for slot in structure.tables.k_mod_slots[case]]
        self.wet_words = wet_words(structure, case, name in structure.condition.wet)
        critical = response.results.buckling_factors[case, 0] * response.compression(name)[case]
        self.critical_load = critical if name in structure.analysed and 0 < critical < np.inf else None
        self.state_of = cache(partial(segment_state, structure))
        self.stepped_loads = _stepped_loads(structure, name, self.state_of)
        self.joint_moments = [
            _JointMoment(joint, bent, *WorkedJoint(structure, response, case, joint).strut_moment())
            for joint, fitted in structure.joinery.fitted.items()
            for bent in fitted.bent
        ]

    def _write_station(self, write: Working, x: float) -> None:
        """Write which row of the inspection gives the member's section at the distance x along it."""
        coverage = self.structure.condition.coverage
        stations = coverage.stations[self.name]
        extent = coverage.extents[self.name]
        steps, holding = lengths_held(stations, extent, coverage.reach)
        station = holding[int(np.searchsorted(steps, x))]
        if station.throughout:
            write("l_all", "the member's length, throughout which one row gives its section", extent.length, "mm")
        elif station in stations:
            write("x_station", "the inspection's station whose section holds there", station.x, "mm")
        else:
            how = "the station that holds there, with no face sounder than the row for the whole member"
            write("x_station", how, station.x, "mm")

    def _at(self, check: str, place: _Place, added: Sequence[_JointMoment], xi: float) -> Working:
        """Return the check worked out at the share xi of a span, with these moments of step joints added."""
        structure = self.structure
        start = structure.layout.marks(self.name)[place.span - self.spans[0]]
        length = structure.layout.lengths[place.span]
        write = Working()
        write.group = "Station"
        first_node = structure.spec.members[self.name].nodes[0]
        write("x", f"along the member from node {first_node}", start + xi * length, "mm")
        inspection = structure.spec.inspection
        is_inspected = structure.condition.pieces[place.state.section.piece].is_inspected
        if is_inspected and inspection and inspection.geometry in ("inspected", "original"):
            # Stations with the same section share a segment, so look at the point itself, from just inside the segment.
            self._write_station(write, start + (xi + 1e-6 * (place.middle - xi)) * length)
        segment = structure.stepped[place.span].segments[place.number]
        write_patch(write, structure, segment, structure.first_segment(place.span) + place.number)
        N, V, M = (float(force_at(kind, xi, self.forces[place.span])) for kind in FORCES)
        for joint, bent, compression, eccentricity in added:
            write("e", f"(h − t) / 2, by which the force at {joint} misses the axis", eccentricity, "mm")
            share = bent.at_start + xi * (bent.at_end - bent.at_start)
            how = f"{share:.3f} × {compression / 1000:.4g} kN × e, which the forces below include"
            M += write("M_e", how, share * compression * eccentricity, "N·mm")
            V += (bent.at_end - bent.at_start) * compression * eccentricity / length
        k_mod = self.k_mods[place.state.section.piece]
        words = timber_words(segment.piece), self.wet_words
        MEMBER_CHECKS[check](write, Point(place.state, N, V, M, k_mod, self.critical_load, place.stepped_loads, *words))
        return write

    def peaks(self, check: str, is_read: Callable[[Segment], bool]) -> Iterator[Working]:
        """Yield a check at its peak in each segment that `is_read`, with and without each moment from a step joint."""
        for span in self.spans:
            cuts = self.structure.stepped[span].cuts
            own = [each for each in self.joint_moments if each.bent.span == span]
            choices = [chosen for count in range(len(own) + 1) for chosen in combinations(own, count)]
            for i, added in product(range(len(cuts) - 1), choices):
                if not is_read(self.structure.stepped[span].segments[i]):
                    continue
                number = self.structure.first_segment(span) + i
                low, high = cuts[i : i + 2]
                loads = {
                    axis: self.stepped_loads[number, axis] for axis in AXES if (number, axis) in self.stepped_loads
                }
                at = partial(self._at, check, _Place(span, i, (low + high) / 2, self.state_of(number), loads), added)
                for _ in range(_ROUNDS):
                    points = np.linspace(low, high, _POINTS)
                    tried = [at(xi) for xi in points]
                    best = int(np.argmax([each.result for each in tried]))
                    low = points[max(best - 1, 0)]
                    high = points[min(best + 1, _POINTS - 1)]
                yield tried[best]


def _greatest(workings: Iterable[Working]) -> Working:
    return max(workings, key=lambda each: round(each.result, 9))


def _splice(structure: FrameStructure, response: FrameResponse, case: int, repair: str) -> Working:
    """Return the greatest member check near the splices of one repair, and then that over their efficiency."""
    own = [splice for splice in structure.condition.splices if splice.repair.name == repair]
    found: dict[Working, str] = {}
    for name in dict.fromkeys(name for splice in own for name, _ in splice.near):
        member = _WorkedMember(structure, response, case, name)
        for check in (*CHECKS_OF_MATERIAL.get(material_of(structure.spec, name).type, ()), LAMINATE):
            if structure.measures.rows_of.get((name, check)):
                found |= dict.fromkeys(member.peaks(check, lambda segment: repair in segment.splices), name)
    write = _greatest(found)
    greatest = write.result
    write.group = "Splice"
    write("u", f"the greatest check within {REACH_IN_DEPTHS} h of a splice, which is that of {found[write]}", greatest)
    efficiency = structure.inputs.mean(own[0].repair.repair.efficiency or 0.0)
    write("η", f"efficiency of the splice of {repair}", efficiency)
    write("utilisation", "u / η", greatest / efficiency)
    write.clause += ", over the efficiency of the splice"
    return write


def worked_check(structure: FrameStructure, mode: FailureMode, factors: dict[str, float]) -> WorkedCheck:
    """Return a member's or a joint's check at the variables' means, under the worst case of its combination.

    `factors` are the partial factors that its loads already have, for the record.
    """
    response = structure.at_means()
    name = str(mode.address.member)
    check = str(mode.check)
    row = structure.measures.all.index(Measure(name, check, mode.piece))
    utilisations = response.results.measures[:, row, 0]
    case = max((i for i, each in enumerate(structure.cases) if each == mode.combination), key=lambda i: utilisations[i])
    if check in CONNECTION_CHECKS:
        return WorkedConnection(structure, response, case, name).work(check).record(mode, factors)
    if mode.joint:
        return WorkedJoint(structure, response, case, name).work(check).record(mode, factors)
    if check == SPLICE:
        return _splice(structure, response, case, str(mode.piece)).record(mode, factors)
    member = _WorkedMember(structure, response, case, name)
    return _greatest(member.peaks(check, lambda each: each.piece.address.piece == mode.piece)).record(mode, factors)
