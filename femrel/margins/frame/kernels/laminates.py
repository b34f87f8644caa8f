"""A laminate's part in a segment's properties, and the normal stresses in the laminate and under it."""

import numpy as np

from femrel.arrays import Real
from femrel.fem.frame.element import axial_at, moment_at
from femrel.fem.frame.laminate import layer_area, layer_first_moment, layer_inertia
from femrel.jit import LANES, formula, lane_record, step
from femrel.margins.frame.kernels.checks import peak_of_moment
from femrel.margins.frame.kernels.sections import outer_sizes

for _function in (layer_area, layer_first_moment, layer_inertia):
    formula(_function)

# For a unit force or moment: the stresses at the core's face, and the strains at the laminate's extreme fibres.
UNIT_STRESS = lane_record("offset direct bending strain sideways upper lower E_frp inverse_limit")


@step
def add_laminate(given: Real, section: Real, profile: Real, p: Real) -> None:
    """Transform the section to the core's material. The laminate follows the outer size."""
    is_round = section.is_round != 0
    above, below, front, back = section.above, section.below, section.front, section.back
    for k in range(LANES):
        b, h = outer_sizes(given, profile, k)
        t = given.thickness[k]
        n = given.E_frp[k] / given.E[k]
        A, y, z = p.A[k], p.offset_y[k], p.offset_z[k]
        p.A[k] = A + n * layer_area(b, h, t, above + below, front + back, is_round)
        p.offset_y[k] = (A * y + n * layer_first_moment(b, h, t, above, below, front + back, is_round)) / p.A[k]
        p.offset_z[k] = (A * z + n * layer_first_moment(h, b, t, front, back, above + below, is_round)) / p.A[k]
        # The distances to the core's faces grow by as much as the centroid moves.
        reach_y, reach_z = p.I_y[k] / p.W_y[k] + abs(p.offset_y[k] - y), p.I_z[k] / p.W_z[k] + abs(p.offset_z[k] - z)
        p.I_y[k] += (
            A * y * y - p.A[k] * p.offset_y[k] ** 2 + n * layer_inertia(b, h, t, above, below, front + back, is_round)
        )
        p.I_z[k] += (
            A * z * z - p.A[k] * p.offset_z[k] ** 2 + n * layer_inertia(h, b, t, front, back, above + below, is_round)
        )
        p.W_y[k], p.W_z[k] = p.I_y[k] / reach_y, p.I_z[k] / reach_z


@step
def find_unit_stresses(given: Real, section: Real, profile: Real, p: Real, out: Real) -> None:
    """Set the core's stresses and the laminate's strains under a unit force and moment."""
    # A laminate on one of the two faces across the depth, and on no side, lies only there.
    sides = section.front + section.back > 0
    upper_side = 1.0 if sides or section.above else (-0.7 if section.is_round else -1.0)
    lower_side = 1.0 if sides or section.below else (-0.7 if section.is_round else -1.0)
    above, below = section.above, section.below
    for k in range(LANES):
        b, h = outer_sizes(given, profile, k)
        t, E, half, shift = given.thickness[k], given.E[k], h / 2, abs(p.offset_z[k])
        present = 1.0 if t > 0 else 0.0
        out.offset[k] = p.offset_y[k]
        out.direct[k], out.bending[k] = 1 / p.A[k] + shift / p.W_z[k], 1 / p.W_y[k]
        out.strain[k] = present / (E * p.A[k])
        out.sideways[k] = present * shift * (b / 2 + t + shift) / (E * p.I_z[k])
        out.upper[k] = present * (p.offset_y[k] - upper_side * half - above * t) / (E * p.I_y[k])
        out.lower[k] = present * (p.offset_y[k] + lower_side * half + below * t) / (E * p.I_y[k])
        out.E_frp[k], out.inverse_limit[k] = given.E_frp[k], 1 / given.strain_limit[k]


@formula
def _stress_at(xi: float, k: int, e: Real, unit: Real, worst: Real) -> None:
    N = axial_at(xi, e.length[k], e.N[k], e.p[k])
    M = moment_at(xi, e.length[k], e.M1[k], e.M2[k], e.w[k]) + N * unit.offset[k]
    even = N * unit.strain[k]
    strain = max(abs(even + M * unit.upper[k]), abs(even + M * unit.lower[k])) + abs(N) * unit.sideways[k]
    worst.stress[k] = np.maximum(worst.stress[k], abs(N) * unit.direct[k] + abs(M) * unit.bending[k])
    worst.laminate[k] = np.maximum(worst.laminate[k], strain * unit.inverse_limit[k])
    worst.laminate_stress[k] = np.maximum(worst.laminate_stress[k], strain * unit.E_frp[k])


@formula
def _lever(point: int, k: int, unit: Real) -> float:
    """Each stress is the greater of two sums like M + lever × N. There are six, for the core and the two fibres."""
    sign = 1.0 if point % 2 else -1.0
    if point < 2:
        return unit.offset[k] + sign * unit.direct[k] / unit.bending[k]
    fibre = unit.upper[k] if point < 4 else unit.lower[k]
    return unit.offset[k] + (unit.strain[k] + sign * unit.sideways[k]) / fibre


@step
def stress_segment(e: Real, segment: Real, unit: Real, worst: Real) -> None:
    """Raise `worst` to the greatest stresses in the segment's core and laminate."""
    start, end, varying = segment.start, segment.end, 0
    for k in range(LANES):
        _stress_at(start, k, e, unit, worst)
        _stress_at(end, k, e, unit, worst)
        varying += 1 if e.p[k] * e.w[k] != 0 else 0
    # Under a constant axial force, all six peak where the moment does.
    for point in range(6 if varying else 1):
        for k in range(LANES):
            _stress_at(peak_of_moment(start, end, k, e, _lever(point, k, unit)), k, e, unit, worst)
