"""Section properties of a rectangle, or of an ellipse if `is_round`.

The width b lies out of the frame's plane and the depth h in it. Both are in mm.

The products all begin with b h, so that a kernel which needs several properties works that out only once.
"""

import numpy as np

from femrel.arrays import Real, larger, smaller


def area(b: Real, h: Real, is_round: bool) -> Real:
    """Return the area, in mm²."""
    return (np.pi / 4 if is_round else 1.0) * (b * h)


def inertia(b: Real, h: Real, is_round: bool) -> Real:
    """Return the second moment of area for bending across h, in mm⁴."""
    return (np.pi / 64 if is_round else 1 / 12) * (b * h * h * h)


def modulus(b: Real, h: Real, is_round: bool) -> Real:
    """Return the elastic section modulus for bending across h, in mm³."""
    return (np.pi / 32 if is_round else 1 / 6) * (b * h * h)


def torsion_constant(b: Real, h: Real, is_round: bool) -> Real:
    """Return Saint-Venant's torsion constant, in mm⁴.

    It is exact for an ellipse. A rectangle whose short side s is r times its long side l has the usual approximation
    l s³ (1/3 - 0.21 r (1 - r⁴ / 12)), as in "Torsion Constant for Rectangle Cross-section" on Piping Designer.
    """
    short = smaller(b, h)
    ratio = short / larger(b, h)
    square = ratio * ratio
    factor = np.pi / 16 / (1 + square) if is_round else 1 / 3 - 0.21 * ratio * (1 - square * square * (1 / 12))
    return factor * (b * h * short * short)


def shear_area_share(is_round: bool) -> float:
    """Return the shear correction factor: the shear area over the area, by the strain energy of the shear stresses."""
    return 0.9 if is_round else 5 / 6


def hollow_shear_area(b: Real, h: Real, cavity_b: Real, cavity_h: Real, is_round: bool) -> Real:
    """Return the area, in mm², of a solid section with the same peak shear stress as this hollow one.

    The cavity is centred and has the section's shape. The peak is V S / (I (b - cavity_b)), at the neutral axis.
    """
    first_moment = (b * h * h - cavity_b * cavity_h * cavity_h) / (12 if is_round else 8)
    hollow = inertia(b, h, is_round) - inertia(cavity_b, cavity_h, is_round)
    return (4 / 3 if is_round else 1.5) * hollow * (b - cavity_b) / first_moment
