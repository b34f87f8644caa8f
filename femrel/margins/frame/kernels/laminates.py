"""A laminate's part in a segment's properties, and the normal stresses in the laminate and in the core under it.

This is the transformed-section method: plane sections stay plane, the bond is perfect, and the laminate counts as
n = E_frp / E times its area of the core's material.
"""

import numpy as np

from femrel.arrays import Real
from femrel.fem.frame.element import axial_at, moment_at
from femrel.fem.frame.laminate import layer_area, layer_first_moment, layer_inertia
from femrel.jit import LANES, formula, lane_record, step
from femrel.margins.frame.kernels.checks import peak_of_moment
from femrel.margins.frame.kernels.section_now import copied, section_now

for _function in (layer_area, layer_first_moment, layer_inertia):
    formula(_function)

# `direct` and `bending` are the stresses at the core's face under a unit axial force and a unit moment.
# `strain` and `sideways` are the laminate's strains under a unit axial force: even, and from bending out of the plane.
# `upper` and `lower` are the strains of its extreme fibres under a unit moment. `offset` is the centroid's shift.
UNIT_STRESS = lane_record("offset direct bending strain sideways upper lower E_frp inverse_limit")
# A laminate on one face of a round section covers a quarter of it, whose edges lie this share of the radius off centre.
EDGE_OF_QUARTER = 0.7


@step
def add_laminate(given: Real, section: Real, profile: Real, p: Real) -> None:
    """Add the laminate to the properties `p`, transformed to the core's material. It follows the outer size."""
    is_round = section.is_round != 0
    above = section.above
    below = section.below
    front = section.front
    back = section.back
    recorded = copied(profile)
    for k in range(LANES):
        now = section_now(given, recorded, k, False)
        b = now.outer_b
        h = now.outer_h
        t = given.thickness[k]
        n = given.E_frp[k] / given.E[k]
        # The area and the centroid of the core alone.
        A = p.A[k]
        y = p.offset_y[k]
        z = p.offset_z[k]
        p.A[k] = A + n * layer_area(b, h, t, above + below, front + back, is_round)
        p.offset_y[k] = (A * y + n * layer_first_moment(b, h, t, above, below, front + back, is_round)) / p.A[k]
        p.offset_z[k] = (A * z + n * layer_first_moment(h, b, t, front, back, above + below, is_round)) / p.A[k]
        # The distances to the core's faces grow by as much as the centroid moves.
        to_face_y = p.I_y[k] / p.W_y[k] + abs(p.offset_y[k] - y)
        to_face_z = p.I_z[k] / p.W_z[k] + abs(p.offset_z[k] - z)
        # The parallel-axis theorem moves the second moments to the new centroid.
        p.I_y[k] += (
            A * y * y - p.A[k] * p.offset_y[k] ** 2 + n * layer_inertia(b, h, t, above, below, front + back, is_round)
        )
        p.I_z[k] += (
            A * z * z - p.A[k] * p.offset_z[k] ** 2 + n * layer_inertia(h, b, t, front, back, above + below, is_round)
        )
        p.W_y[k] = p.I_y[k] / to_face_y
        p.W_z[k] = p.I_z[k] / to_face_z


@step
def find_unit_stresses(given: Real, section: Real, profile: Real, p: Real, out: Real) -> None:
    """Set the core's stresses and the laminate's strains under a unit force and a unit moment."""
    # The extreme fibres, as shares of half the depth. A laminate on the top or the bottom alone has both on that side.
    on_a_side = section.front + section.back > 0
    far_edge = -EDGE_OF_QUARTER if section.is_round else -1.0
    upper_side = 1.0 if on_a_side or section.above else far_edge
    lower_side = 1.0 if on_a_side or section.below else far_edge
    above = section.above
    below = section.below
    recorded = copied(profile)
    for k in range(LANES):
        now = section_now(given, recorded, k, False)
        t = given.thickness[k]
        E = given.E[k]
        half = now.outer_h / 2
        shift = abs(p.offset_z[k])
        present = 1.0 if t > 0 else 0.0
        out.offset[k] = p.offset_y[k]
        out.direct[k] = 1 / p.A[k] + shift / p.W_z[k]
        out.bending[k] = 1 / p.W_y[k]
        out.strain[k] = present / (E * p.A[k])
        out.sideways[k] = present * shift * (now.outer_b / 2 + t + shift) / (E * p.I_z[k])
        out.upper[k] = present * (p.offset_y[k] - upper_side * half - above * t) / (E * p.I_y[k])
        out.lower[k] = present * (p.offset_y[k] + lower_side * half + below * t) / (E * p.I_y[k])
        out.E_frp[k] = given.E_frp[k]
        out.inverse_limit[k] = 1 / given.strain_limit[k]


@formula
def _stress_at(xi: float, k: int, e: Real, unit: Real, worst: Real) -> None:
    """Raise `worst` to the stresses at the share xi of the span `e`, in lane k."""
    N = axial_at(xi, e.length[k], e.N[k], e.p[k])
    M = moment_at(xi, e.length[k], e.M1[k], e.M2[k], e.w[k]) + N * unit.offset[k]
    even = N * unit.strain[k]
    strain = max(abs(even + M * unit.upper[k]), abs(even + M * unit.lower[k])) + abs(N) * unit.sideways[k]
    worst.stress[k] = np.maximum(worst.stress[k], abs(N) * unit.direct[k] + abs(M) * unit.bending[k])
    worst.laminate[k] = np.maximum(worst.laminate[k], strain * unit.inverse_limit[k])
    worst.laminate_stress[k] = np.maximum(worst.laminate_stress[k], strain * unit.E_frp[k])


@formula
def _lever(point: int, k: int, unit: Real) -> float:
    """Return one of six lever arms, two for the core and two for each extreme fibre of the laminate.

    Each of those three stresses is the greater of two sums like |M + lever × N|, so it peaks where one of them does.
    """
    sign = 1.0 if point % 2 else -1.0
    if point < 2:
        return unit.offset[k] + sign * unit.direct[k] / unit.bending[k]
    fibre = unit.upper[k] if point < 4 else unit.lower[k]
    return unit.offset[k] + (unit.strain[k] + sign * unit.sideways[k]) / fibre


@step
def stress_segment(e: Real, segment: Real, unit: Real, worst: Real) -> None:
    """Raise `worst` to the greatest stresses in the core and the laminate of one segment of the span `e`."""
    start = segment.start
    end = segment.end
    varying = 0
    for k in range(LANES):
        _stress_at(start, k, e, unit, worst)
        _stress_at(end, k, e, unit, worst)
        varying += 1 if e.p[k] * e.w[k] != 0 else 0
    # Under a constant axial force, all six sums peak where the moment does.
    for point in range(6 if varying else 1):
        for k in range(LANES):
            _stress_at(peak_of_moment(start, end, k, e, _lever(point, k, unit)), k, e, unit, worst)
