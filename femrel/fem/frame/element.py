"""The force-based (flexibility) frame element with shear deformation, for a block of samples.

Its unknowns are the axial force N at its start and the sagging moments M1 and M2 at its ends. Equilibrium gives the
forces between them exactly. By virtual work, its flexibility is then a weighted sum of the compliances of its segments.
With ξ = x / L, and each integral over ξ from 0 to 1:

    f0  = L ∫ 1 / EA
    f11 = L ∫ (1 - ξ)² / EI + ∫ 1 / (GA L)
    f12 = L ∫ ξ (1 - ξ) / EI - ∫ 1 / (GA L)
    f22 = L ∫ ξ² / EI + ∫ 1 / (GA L)

The deformations that go with N, M1 and M2 are the elongation, and the end rotations v1 and v2 relative to the chord.

The formulation is that of Neuenhofer and Filippou (1997), "Evaluation of nonlinear frame finite element models", as
cited in OpenSees's `ForceBeamColumn2d.cpp`. Here the material is linear and each segment uniform, so the integrals are
exact and the element needs no iteration.
"""

import numpy as np

from femrel.arrays import Array, Real
from femrel.jit import LANES, formula, lane_record, step

# A segment's 1/EA in 1/N, 1/EI in 1/(N mm²) and 1/GA in 1/N, and the offset of its centroid along local y in mm.
COMPLIANCE = lane_record("axial bending shear offset")
# The state of one span. The digit 0 stands for the axial direction, 1 for the start's rotation and 2 for the end's.
#   length, cos, sin   its length and direction
#   f0 to f22          its flexibility
#   g0, g1, g2         the deformations that p = 1 (g0) and w = 1 (g1, g2) cause while N, M1 and M2 are zero
#   k0 to k22          its stiffness, the inverse of the flexibility
#   p, w               its uniform loads along local x and local y, in N/mm
#   N, M1, M2          its forces, in N and N mm
# The remaining fields are zero in first-order analysis.
#   string             the geometric (string) stiffness N / L
#   lean               N times the rotation of the chord, which is a force across the span
#   bowing             the part of w that is N times the curvature
#   d0, d1, d2         initial deformations, which need no force
ELEMENT = lane_record(
    "length cos sin  f0 f11 f12 f22 g0 g1 g2  k0 k11 k12 k22  p w N M1 M2  string lean bowing d0 d1 d2"
)
# The number of distinct terms in a span's 6 × 6 stiffness matrix.
TERMS = 10


@formula
def axial_at(xi: Real, length: Real, N: Real, p: Real) -> Real:
    """Return the axial force at the fraction xi of the span, in N. Tension is positive."""
    return N - p * length * xi


@formula
def shear_at(xi: Real, length: Real, M1: Real, M2: Real, w: Real) -> Real:
    """Return the shear force dM/dx at the fraction xi of the span, in N."""
    return (M2 - M1) / length + w * length * (xi - 0.5)


@formula
def moment_at(xi: Real, length: Real, M1: Real, M2: Real, w: Real) -> Real:
    """Return the sagging moment at the fraction xi of the span, in N mm."""
    return M1 + xi * (M2 - M1 - 0.5 * w * length * length * (1 - xi))


@step
def place(element: Real, x1: Array, y1: Array, x2: Array, y2: Array) -> None:
    """Set the element's length and direction from the coordinates of its ends."""
    for k in range(len(x1)):
        element.cos[k] = x2[k] - x1[k]
    for k in range(len(y1)):
        element.sin[k] = y2[k] - y1[k]
    for k in range(LANES):
        length = np.sqrt(element.cos[k] ** 2 + element.sin[k] ** 2)
        element.length[k] = length
        element.cos[k] /= length
        element.sin[k] /= length


@step
def integrate_flexibility(e: Real, span: Real, segments: Array, compliances: Array) -> None:
    """Set the flexibility f and the load deformations g of the element `e`, by summing over its span's segments."""
    for k in range(LANES):
        e.f0[k] = e.f11[k] = e.f12[k] = e.f22[k] = e.g0[k] = e.g1[k] = e.g2[k] = 0.0
    for i in range(span.first_segment, span.last_segment):
        segment = segments[i]
        compliance = compliances[i]
        # The integrals are the same in every lane, so they are read before the loop over lanes.
        w0 = segment.w0
        w1 = segment.w1
        w11 = segment.w11
        w12 = segment.w12
        w22 = segment.w22
        load1 = segment.load1
        load2 = segment.load2
        for k in range(LANES):
            length = e.length[k]
            axial = length * compliance.axial[k]
            bending = length * compliance.bending[k]
            shear = w0 * compliance.shear[k] / length
            skew = length * (w1 - w0 / 2) * compliance.shear[k]
            e.f0[k] += w0 * axial
            e.g0[k] -= w1 * axial * length
            e.f11[k] += w11 * bending + shear
            e.f12[k] += w12 * bending - shear
            e.f22[k] += w22 * bending + shear
            e.g1[k] -= load1 * bending * length * length / 2 + skew
            e.g2[k] -= load2 * bending * length * length / 2 - skew


@step
def add_slip(e: Real, side: int, flexibility: Array) -> None:
    """Add a joint's axial flexibility, in mm/N, at the span's start (`side` 0) or end (1).

    At the end the load p has changed the axial force, so g0 changes too.
    """
    for k in range(len(flexibility)):
        e.f0[k] += flexibility[k]
        e.g0[k] -= side * flexibility[k] * e.length[k]


@step
def invert_flexibility(e: Real, span: Real, first: Array, second: Array) -> None:
    """Set the element's stiffness k to the inverse of its flexibility.

    `first` and `second` are the flexibilities of the rotational springs at its start and end, in rad/(N mm). They act
    in series with the span. A hinge takes its row and column out of the matrix.
    """
    for k in range(LANES):
        e.k0[k] = 1 / e.f0[k]
        e.k11[k] = e.k12[k] = e.k22[k] = 0.0
    if not span.hinged_start and not span.hinged_end:
        for k in range(LANES):
            f11 = e.f11[k] + first[k]
            f22 = e.f22[k] + second[k]
            inverse = 1 / (f11 * f22 - e.f12[k] * e.f12[k])
            e.k11[k] = f22 * inverse
            e.k12[k] = -e.f12[k] * inverse
            e.k22[k] = f11 * inverse
    elif not span.hinged_start:
        for k in range(len(first)):
            e.k11[k] = 1 / (e.f11[k] + first[k])
    elif not span.hinged_end:
        for k in range(len(second)):
            e.k22[k] = 1 / (e.f22[k] + second[k])


@step
def assemble(e: Real, span: Real, entries: Array, terms: Array, matrix: Array) -> None:
    """Add the span's stiffness, in its nodes' axes, to the frame's matrix.

    `terms` is scratch space for the ten distinct terms, in the order of `topology._PATTERN`. `entries` says where each
    term goes.
    """
    for k in range(LANES):
        c = e.cos[k]
        s = e.sin[k]
        inverse = 1 / e.length[k]
        across = (e.k11[k] - 2 * e.k12[k] + e.k22[k]) * inverse * inverse + e.string[k]
        at_start = (e.k12[k] - e.k11[k]) * inverse
        at_end = (e.k12[k] - e.k22[k]) * inverse
        terms[k] = e.k0[k] * c * c + across * s * s
        terms[LANES + k] = (e.k0[k] - across) * c * s
        terms[2 * LANES + k] = e.k0[k] * s * s + across * c * c
        terms[3 * LANES + k] = at_start * s
        terms[4 * LANES + k] = -at_start * c
        terms[5 * LANES + k] = at_end * s
        terms[6 * LANES + k] = -at_end * c
        terms[7 * LANES + k] = e.k11[k]
        terms[8 * LANES + k] = -e.k12[k]
        terms[9 * LANES + k] = e.k22[k]
    for i in range(span.first_entry, span.last_entry):
        target = matrix[entries[i].position]
        term = terms[entries[i].term * LANES :]
        sign = entries[i].sign
        for k in range(len(target)):
            target[k] += sign * term[k]


@formula
def chord_turn(e: Real, start: Array, end: Array, k: int) -> float:
    """Return the small anticlockwise rotation of the chord in lane k, in radians, from its nodes' displacements."""
    return (e.cos[k] * (end[LANES + k] - start[LANES + k]) - e.sin[k] * (end[k] - start[k])) / e.length[k]


@step
def find_forces(e: Real, start: Array, end: Array) -> None:
    """Set the element's N, M1 and M2 from its loads and the displacements of its nodes.

    `start` and `end` are flat arrays, with all lanes of x, then of y, and then of the rotation.
    """
    for k in range(LANES):
        dx = end[k] - start[k]
        dy = end[LANES + k] - start[LANES + k]
        chord = chord_turn(e, start, end, k)
        v1 = chord - start[2 * LANES + k] - e.w[k] * e.g1[k] - e.d1[k]
        v2 = end[2 * LANES + k] - chord - e.w[k] * e.g2[k] - e.d2[k]
        e.N[k] = e.k0[k] * (e.cos[k] * dx + e.sin[k] * dy - e.p[k] * e.g0[k] - e.d0[k])
        e.M1[k] = e.k11[k] * v1 + e.k12[k] * v2
        e.M2[k] = e.k12[k] * v1 + e.k22[k] * v2


@step
def find_fixed_end_forces(e: Real) -> None:
    """Set the element's N, M1 and M2 to those that its loads cause in first order, if its nodes do not move."""
    for k in range(LANES):
        v1 = -e.w[k] * e.g1[k]
        v2 = -e.w[k] * e.g2[k]
        e.N[k] = e.k0[k] * (-e.p[k] * e.g0[k])
        e.M1[k] = e.k11[k] * v1 + e.k12[k] * v2
        e.M2[k] = e.k12[k] * v1 + e.k22[k] * v2


@step
def add_end_forces(e: Real, start: Array, end: Array) -> None:
    """Add the forces that the span exerts on its nodes to `start` and `end`, laid out as in `find_forces`."""
    for k in range(LANES):
        along = e.N[k]
        across = e.lean[k] - shear_at(0.0, e.length[k], e.M1[k], e.M2[k], e.w[k] - e.bowing[k])
        start[k] += e.cos[k] * along - e.sin[k] * across
        start[LANES + k] += e.sin[k] * along + e.cos[k] * across
        start[2 * LANES + k] += e.M1[k]
    for k in range(LANES):
        along = -axial_at(1.0, e.length[k], e.N[k], e.p[k])
        across = shear_at(1.0, e.length[k], e.M1[k], e.M2[k], e.w[k] - e.bowing[k]) - e.lean[k]
        end[k] += e.cos[k] * along - e.sin[k] * across
        end[LANES + k] += e.sin[k] * along + e.cos[k] * across
        end[2 * LANES + k] -= e.M2[k]
