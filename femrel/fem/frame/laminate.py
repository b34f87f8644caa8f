"""The area and moments of a layer of thickness t on chosen faces of a rectangular or elliptical core. Sizes are in mm.

Each face is 1 if it is covered and 0 if not: `above` and `below` lie across the depth h, `front` and `back` across the
width b. `across_h` and `across_b` count the covered faces of each pair. Moments are about the centre of the core. For
the other axis, swap the pairs, and b with h.
"""

import numpy as np

from femrel.arrays import Real

# A face of an ellipse is a quarter of its parametric angle θ. These are the integrals of sin²θ over a quarter that
# lies across h, and over one that lies across b.
_ACROSS_H = np.pi / 4 + 0.5
_ACROSS_B = np.pi / 4 - 0.5
# The integral of sin²θ cos²θ over either quarter.
_MIXED = np.pi / 16


def layer_area(b: Real, h: Real, t: Real, across_h: Real, across_b: Real, is_round: bool) -> Real:
    """Return the layer's area, in mm²."""
    if is_round:
        a = (b + t) / 2
        c = (h + t) / 2
        return t * (across_h * (a * _ACROSS_H + c * _ACROSS_B) + across_b * (a * _ACROSS_B + c * _ACROSS_H))
    return (b + across_b * t) * (h + across_h * t) - b * h


def layer_first_moment(b: Real, h: Real, t: Real, above: Real, below: Real, across_b: Real, is_round: bool) -> Real:
    """Return the layer's first moment of area, in mm³. It is positive above the centre."""
    if is_round:
        a = (b + t) / 2
        c = (h + t) / 2
        return (above - below) * np.sqrt(2.0) / 6 * t * (c * c + 5 * a * c + t * t / 2)
    return (b + across_b * t) * (h + (above + below) * t) * (above - below) * t / 2


def layer_inertia(b: Real, h: Real, t: Real, above: Real, below: Real, across_b: Real, is_round: bool) -> Real:
    """Return the layer's second moment of area for bending across h, in mm⁴."""
    if is_round:
        a = (b + t) / 2
        c = (h + t) / 2
        fourth = (above + below) * (_ACROSS_H - _MIXED) + across_b * (_ACROSS_B - _MIXED)
        mixed = (above + below + across_b) * _MIXED
        return t * (mixed * (c**3 + c * t * t / 4) + fourth * (a * c * c + (a + 2 * c) * t * t / 12))
    return (b + across_b * t) * ((h / 2 + above * t) ** 3 + (h / 2 + below * t) ** 3) / 3 - b * h**3 / 12
