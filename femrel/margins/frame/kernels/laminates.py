"""The laminates' part in a segment's properties, and the normal stresses in them and in the core under them.

This is the transformed-section method: plane sections stay plane, the bond is perfect, and a laminate counts as
n = E_frp / E times its area of the core's material. Metal plates are a laminate too. A segment may have several, of
which each lies on the outside of those before it.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real
from femrel.fem.frame.element import axial_at, moment_at
from femrel.fem.frame.laminate import layer_area, layer_first_moment, layer_inertia
from femrel.jit import LANES, formula, lane_record, lane_zeros, step
from femrel.margins.frame.kernels.checks import peak_of_moment
from femrel.margins.frame.kernels.records import LAMINATE_INPUTS
from femrel.margins.frame.kernels.section_now import copied, section_now
from femrel.numba_extensions.memory import copy
from femrel.numba_extensions.references import by_reference

for _function in (layer_area, layer_first_moment, layer_inertia):
    formula(_function)

# One laminate of one segment. After its inputs come the size `b` by `h` of all that it lies on, and the distances `y`
# and `z` of the centre of that from the member's axis.
# `strain` and `sideways` are its strains under a unit axial force: even, and from bending out of the plane.
# `upper` and `lower` are the strains of its extreme fibres under a unit moment.
LAMINATE = lane_record(" ".join(LAMINATE_INPUTS) + " b h y z strain sideways upper lower inverse_limit")
# The size and the centre of the core with the laminates so far. Then the transformed area of those laminates, and its
# first and second moments about the member's axis.
STACK = lane_record("b h y z A S_y S_z I_y I_z")
# `direct` and `bending` are the stresses at the core's face under a unit axial force and a unit moment.
# `offset` is the centroid's shift.
UNIT_STRESS = lane_record("offset direct bending")
# A laminate on one face of a round section covers a quarter of it, whose edges lie this share of the radius off centre.
EDGE_OF_QUARTER = 0.7


@by_reference
class LaminateMemory(NamedTuple):
    """One thread's working arrays for the laminates."""

    # The LAMINATE record of each, and a plain view of those.
    records: Array
    rows: Array
    stack: Array


def allocate(count: int) -> LaminateMemory:
    records = lane_zeros(max(count, 1), LAMINATE)
    return LaminateMemory(records, records.view("f8").reshape(len(records), -1, LANES), lane_zeros(1, STACK))


@step
def load_inputs(slots: Array, values: Array, memory: LaminateMemory) -> None:
    """Copy the LAMINATE_INPUTS of every laminate from their `slots` into its record."""
    for number in range(len(slots)):
        for column in range(slots.shape[1]):
            copy(memory.rows[number, column], values[slots[number, column]])


@formula
def _lay_on(given: Real, own: Real, stack: Real, is_round: bool) -> None:
    """Lay the laminate `own` on the outside of the `stack`."""
    for k in range(LANES):
        own.b[k] = b = stack.b[k]
        own.h[k] = h = stack.h[k]
        own.y[k] = y = stack.y[k]
        own.z[k] = z = stack.z[k]
        t = own.thickness[k]
        above = own.above[k]
        below = own.below[k]
        front = own.front[k]
        back = own.back[k]
        n = own.E[k] / given.E[k]
        A = n * layer_area(b, h, t, above + below, front + back, is_round)
        S_y = n * layer_first_moment(b, h, t, above, below, front + back, is_round)
        S_z = n * layer_first_moment(h, b, t, front, back, above + below, is_round)
        stack.A[k] += A
        stack.S_y[k] += S_y + A * y
        stack.S_z[k] += S_z + A * z
        stack.I_y[k] += n * layer_inertia(b, h, t, above, below, front + back, is_round) + y * (2 * S_y + A * y)
        stack.I_z[k] += n * layer_inertia(h, b, t, front, back, above + below, is_round) + z * (2 * S_z + A * z)
        stack.b[k] = b + (front + back) * t
        stack.h[k] = h + (above + below) * t
        stack.y[k] = y + (above - below) * t / 2
        stack.z[k] = z + (front - back) * t / 2


@step
def add_laminates(given: Real, section: Real, profile: Real, records: Array, stack: Real, p: Real) -> None:
    """Add a segment's laminates to its properties `p`, transformed to the core's material.

    They follow the outer size. `records` holds the frame's LAMINATE records, and `stack` is scratch space.
    """
    recorded = copied(profile)
    for k in range(LANES):
        now = section_now(given, recorded, k, False)
        stack.b[k] = now.outer_b
        stack.h[k] = now.outer_h
        stack.y[k] = stack.z[k] = stack.A[k] = stack.S_y[k] = stack.S_z[k] = stack.I_y[k] = stack.I_z[k] = 0.0
    for number in range(section.first_laminate, section.last_laminate):
        _lay_on(given, records[number], stack, section.is_round != 0)
    for k in range(LANES):
        # The area and the centroid of the core alone.
        A = p.A[k]
        y = p.offset_y[k]
        z = p.offset_z[k]
        p.A[k] = A + stack.A[k]
        p.offset_y[k] = (A * y + stack.S_y[k]) / p.A[k]
        p.offset_z[k] = (A * z + stack.S_z[k]) / p.A[k]
        # The distances to the core's faces grow by as much as the centroid moves.
        to_face_y = p.I_y[k] / p.W_y[k] + abs(p.offset_y[k] - y)
        to_face_z = p.I_z[k] / p.W_z[k] + abs(p.offset_z[k] - z)
        # The parallel-axis theorem moves the second moments to the new centroid.
        p.I_y[k] += A * y * y - p.A[k] * p.offset_y[k] ** 2 + stack.I_y[k]
        p.I_z[k] += A * z * z - p.A[k] * p.offset_z[k] ** 2 + stack.I_z[k]
        p.W_y[k] = p.I_y[k] / to_face_y
        p.W_z[k] = p.I_z[k] / to_face_z


@step
def find_unit_stresses(given: Real, section: Real, p: Real, records: Array, out: Real) -> None:
    """Set the core's stresses, and the strains in its laminates' `records`, under a unit force and a unit moment."""
    for k in range(LANES):
        out.offset[k] = p.offset_y[k]
        out.direct[k] = 1 / p.A[k] + abs(p.offset_z[k]) / p.W_z[k]
        out.bending[k] = 1 / p.W_y[k]
    far_edge = -EDGE_OF_QUARTER if section.is_round else -1.0
    for number in range(section.first_laminate, section.last_laminate):
        own = records[number]
        for k in range(LANES):
            t = own.thickness[k]
            sides = own.front[k] + own.back[k]
            # The extreme fibres, as shares of half the depth. On the top or the bottom alone, both lie on that side.
            upper_side = 1.0 if sides + own.above[k] > 0 else far_edge
            lower_side = 1.0 if sides + own.below[k] > 0 else far_edge
            half = own.h[k] / 2
            centroid = p.offset_y[k] - own.y[k]
            furthest = own.b[k] / 2 + t + abs(p.offset_z[k] - own.z[k])
            inverse_E = (1.0 if t * (sides + own.above[k] + own.below[k]) > 0 else 0.0) / given.E[k]
            own.strain[k] = inverse_E * p.inverse_A[k]
            own.sideways[k] = inverse_E * p.inverse_I_z[k] * abs(p.offset_z[k]) * furthest
            own.upper[k] = inverse_E * p.inverse_I_y[k] * (centroid - upper_side * half - own.above[k] * t)
            own.lower[k] = inverse_E * p.inverse_I_y[k] * (centroid + lower_side * half + own.below[k] * t)
            own.inverse_limit[k] = 1 / own.strain_limit[k]


@formula
def _stress_at(xi: float, k: int, e: Real, unit: Real, own: Real, present: float, worst: Real) -> None:
    """Raise `worst` to the stresses at the share xi of the span `e`, in lane k. `own` counts only if `present`."""
    N = axial_at(xi, e.length[k], e.N[k], e.p[k])
    M = moment_at(xi, e.length[k], e.M1[k], e.M2[k], e.w[k]) + N * unit.offset[k]
    even = N * own.strain[k]
    strain = max(abs(even + M * own.upper[k]), abs(even + M * own.lower[k])) + abs(N) * own.sideways[k]
    strain = strain if present else 0.0
    worst.stress[k] = np.maximum(worst.stress[k], abs(N) * unit.direct[k] + abs(M) * unit.bending[k])
    worst.laminate[k] = np.maximum(worst.laminate[k], strain * own.inverse_limit[k])
    worst.laminate_stress[k] = np.maximum(worst.laminate_stress[k], strain * own.E[k])


@formula
def _lever(point: int, k: int, unit: Real, own: Real) -> float:
    """Return one of six lever arms, two for the core and two for each extreme fibre of the laminate `own`.

    Each of those three stresses is the greater of two sums like |M + lever × N|, so it peaks where one of them does.
    """
    sign = 1.0 if point % 2 else -1.0
    if point < 2:
        return unit.offset[k] + sign * unit.direct[k] / unit.bending[k]
    fibre = own.upper[k] if point < 4 else own.lower[k]
    return unit.offset[k] + (own.strain[k] + sign * own.sideways[k]) / fibre


@step
def stress_segment(e: Real, segment: Real, section: Real, unit: Real, records: Array, worst: Real) -> None:
    """Raise `worst` to the greatest stresses in the core and the laminates of one segment of the span `e`."""
    start = segment.start
    end = segment.end
    count = section.last_laminate - section.first_laminate
    # A bare core gets one pass too, in which the first of the `records` stands by and does not count.
    for number in range(max(count, 1)):
        own = records[section.first_laminate + number if count else 0]
        varying = 0
        for k in range(LANES):
            _stress_at(start, k, e, unit, own, count, worst)
            _stress_at(end, k, e, unit, own, count, worst)
            varying += 1 if e.p[k] * e.w[k] != 0 else 0
        # Under a constant axial force, all six sums peak where the moment does.
        for point in range(6 if varying else 1):
            for k in range(LANES):
                xi = peak_of_moment(start, end, k, e, _lever(point, k, unit, own))
                _stress_at(xi, k, e, unit, own, count, worst)
