"""Carpentry joints, in arithmetic that the compiled kernels can call too. Sizes are in mm, and strengths in MPa.

The step joint is the single one whose front face halves the angle between the strut and the chord.
"""

import numpy as np

from femrel.arrays import Real, larger, smaller

CHECKS = {"step": ("front_face", "heel", "net_section", "opening"), "bearing": ("bearing",), "notch": ("notch",)}
# EN 1995-1-1, eq. 6.63.
K_N = {"solid": 5.0, "glulam": 6.5}
# The heel that German practice advises, and the greatest k_c90 of EN 1995-1-1, 6.1.5.
LEAST_HEEL, GREATEST_K_C90 = 200.0, 1.75
# The share of an end moment that arrives at the middle support of a beam of two equal spans.
CARRY_OVER = -0.25


def strength_at_angle(f_c0: Real, f_c90: Real, cos_squared: Real) -> Real:
    """The compressive strength at an angle to the grain, EN 1995-1-1, eq. 6.16. `f_c90` includes any k_c90."""
    return f_c0 / (f_c0 / f_c90 * (1 - cos_squared) + cos_squared)


def front_face_stress(N: Real, cos_angle: Real, b: Real, t: Real) -> Real:
    """On a face of depth t, from the strut's compression N. The square of cos(γ/2) is (1 + cos γ) / 2."""
    return N * (1 + cos_angle) / (2 * b * t)


def common_length(start: Real, end: Real, other_start: Real, other_end: Real) -> Real:
    """The length that two intervals share."""
    return larger(0.0, smaller(end, other_end) - larger(start, other_start))


def effective_heel(heel: Real, t: Real) -> Real:
    """The length of the heel that carries shear. No more of it counts than eight times the depth t of the notch."""
    return smaller(heel, 8 * t)


def heel_stress(N: Real, cos_angle: Real, area: Real, k_cr: Real) -> Real:
    """The shear stress on the plane along which the heel would slide off, from the strut's compression N."""
    return N * cos_angle / (k_cr * area)


def net_section_check(T: Real, M: Real, b: Real, h: Real, t: Real, f_t0: Real, f_m: Real) -> Real:
    """The utilisation of the chord under its notch, in tension T and bending M.

    The centroid of the net section lies t / 2 off the tension, which adds to the moment.
    """
    left = h - t
    return (T / f_t0 + (6 * M + 3 * T * t) / (left * f_m)) / (b * left)


def strut_eccentricity(h: Real, t: Real) -> Real:
    """The distance from the axis of a strut of depth h to the middle of its front face, which is t deep."""
    return larger(0.0, h - larger(0.0, t)) / 2


def k_v(h: Real, h_ef: Real, distance: Real, slope: Real, k_n: Real) -> Real:
    """The factor for a beam that is notched on its supported face, EN 1995-1-1, eq. 6.62."""
    a, root = h_ef / h, np.sqrt(h)
    crack = root * (np.sqrt(a * (1 - a)) + 0.8 * distance / h * np.sqrt(1 / a - a * a))
    return smaller(1.0, k_n * (1 + 1.1 * slope * np.sqrt(slope) / root) / crack)


def deepest_step(h: float, angle: float) -> float:
    """The greatest depth of a step in a chord of depth h: h/4 up to 50°, and h/6 from 60°."""
    return h * float(np.interp(np.degrees(angle), (50, 60), (1 / 4, 1 / 6)))
