"""Checks of carpentry joints, in arithmetic that the compiled kernels can call too.

Forces are in N, sizes in mm, and stresses and strengths in MPa.

The step joint is the single one whose front face halves the angle γ between the strut and the chord. The strut sits in
a notch of depth t, and the heel is the chord's wood beyond the notch. EN 1995-1-1 has no clause for this joint, so its
stresses come from statics and its limits on sizes from German practice.
"""

import numpy as np

from femrel.arrays import Real, larger, smaller

CHECKS = {
    "step": ("front_face", "heel", "net_section", "opening"),
    "bearing": ("bearing",),
    "notch": ("notch",),
    "rated": ("connection",),
    "prop": ("prop",),
}
# A force of up to this many N is the rounding error of none, and needs no capacity.
NO_FORCE = 0.1
# k_n, the material constant of a notched beam, EN 1995-1-1, 6.5.2, eq. 6.63.
K_N = {"solid": 5.0, "glulam": 6.5}
# The least length of heel that German practice advises, in mm.
LEAST_HEEL = 200.0
# The greatest factor k_c90 on the compressive strength across the grain, EN 1995-1-1, 6.1.5.
GREATEST_K_C90 = 1.75
# The share of an end moment that arrives at the middle support of a beam of two equal spans.
CARRY_OVER = -0.25


def strength_at_angle(f_c0: Real, f_c90: Real, cos_squared: Real) -> Real:
    """Return the compressive strength at an angle α to the grain, in MPa, EN 1995-1-1, 6.2.2, eq. 6.16.

    `cos_squared` is cos²α, and `f_c90` includes any k_c90.
    """
    return f_c0 / (f_c0 / f_c90 * (1 - cos_squared) + cos_squared)


def front_face_stress(N: Real, cos_angle: Real, b: Real, t: Real) -> Real:
    """Return the compressive stress N cos²(γ/2) / (b t) on a step's front face, in MPa.

    N is the strut's compression, and `cos_angle` is cos γ. The square of cos(γ/2) is (1 + cos γ) / 2.
    """
    return N * (1 + cos_angle) / (2 * b * t)


def common_length(start: Real, end: Real, other_start: Real, other_end: Real) -> Real:
    """Return the length that two intervals share."""
    return larger(0.0, smaller(end, other_end) - larger(start, other_start))


def effective_heel(heel: Real, t: Real) -> Real:
    """Return the length of the heel that carries shear, in mm. It is at most eight times the depth t of the notch."""
    return smaller(heel, 8 * t)


def heel_stress(N: Real, cos_angle: Real, area: Real, k_cr: Real) -> Real:
    """Return the shear stress N cos γ / (k_cr A) on the plane along which the heel would slide off, in MPa.

    N is the strut's compression, and `area` that of the plane, in mm². The stress is for EN 1995-1-1, 6.1.7, eq. 6.13.
    """
    return N * cos_angle / (k_cr * area)


def net_section_check(T: Real, M: Real, b: Real, h: Real, t: Real, f_t0: Real, f_m: Real) -> Real:
    """Return the utilisation of the chord's net section under a notch of depth t, EN 1995-1-1, 6.2.3, eq. 6.17.

    T is the tension in N, and M the size of the moment in N mm. The centroid of the net section lies t / 2 off the
    tension, which adds T t / 2 to the moment.
    """
    net_depth = h - t
    return (T / f_t0 + (6 * M + 3 * T * t) / (net_depth * f_m)) / (b * net_depth)


def strut_eccentricity(h: Real, t: Real) -> Real:
    """Return the distance in mm from the axis of a strut of depth h to the middle of its front face, of depth t."""
    return larger(0.0, h - larger(0.0, t)) / 2


def k_v(h: Real, h_ef: Real, distance: Real, slope: Real, k_n: Real) -> Real:
    """Return k_v, the factor on the shear strength of a beam notched on its supported face, EN 1995-1-1, eq. 6.62.

    The formula of 6.5.2 is empirical in its units, so sizes must be in mm.

    Parameters
    ----------
    h, h_ef
        The beam's full depth, and the depth that the notch leaves.
    distance
        The code's x, from the line of the reaction to the notch's corner.
    slope
        The code's i, the length of the notch's taper over its depth. It is 0 for a square notch.
    k_n
        The material's entry in K_N.
    """
    a = h_ef / h
    root = np.sqrt(h)
    crack = root * (np.sqrt(a * (1 - a)) + 0.8 * distance / h * np.sqrt(1 / a - a * a))
    return smaller(1.0, k_n * (1 + 1.1 * slope * np.sqrt(slope) / root) / crack)


def connection_check(axial: Real, shear: Real) -> Real:
    """Return the utilisation of a connection, from its axial force and its shear, each over its capacity.

    The interaction is quadratic, as in EN 1995-1-1, 8.3.3, eq. 8.28. Its root is in proportion to the load.
    """
    return np.sqrt(axial * axial + shear * shear)


def deepest_step(h: float, angle: float) -> float:
    """Return the greatest depth of a step's notch in a chord of depth h, for a strut at `angle` radians to the chord.

    It is h/4 up to 50°, h/6 from 60°, and linear between them.
    """
    return h * float(np.interp(np.degrees(angle), (50, 60), (1 / 4, 1 / 6)))
