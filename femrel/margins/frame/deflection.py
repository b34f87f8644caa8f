"""A member's greatest displacement across the line between its displaced ends, for a batch of samples.

This is the double-integration method. The curvature M / EI is integrated twice along each span, the shear strain V / GA
once, and the result is fitted between the displacements of the span's nodes.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame.element import moment_at, shear_at

# A member is divided into so many intervals. Within one, the peak is found from the slopes at its two ends.
_INTERVALS = 24


class BentSpan(NamedTuple):
    """A span of the member. Each array has the sample as its last axis."""

    # The span's `arguments.FORCES`, each segment's `arguments.FLEXURE`, and the cuts between the segments.
    forces: Array
    flexures: Array
    cuts: Array
    # The x and y of its two nodes' displacements.
    moves: Array
    # Its share of the member's length, at the means.
    share: float


def _bow(span: BentSpan, count: float) -> Iterator[tuple[float, float, Array, Array, Array, Array]]:
    """Yield for each of about `count` intervals: its two ends, the offsets there, and the slopes of those offsets.

    Positions are shares of the span, and an offset is measured from the tangent at the span's start.
    The curvature is a parabola, which Simpson's rule integrates exactly.
    """
    length, _, w, _, M1, M2 = span.forces
    offset = np.zeros_like(length)
    turn = np.zeros_like(length)
    for first, last, (bending, shear, *_) in zip(span.cuts[:-1], span.cuts[1:], span.flexures, strict=True):
        points = np.linspace(first, last, int(np.ceil(count * (last - first))) + 1)
        for a, b in pairwise(points):
            start, middle, end = (moment_at(xi, length, M1, M2, w) for xi in (a, (a + b) / 2, b))
            scale = bending * length**2
            step = b - a
            next_turn = turn + scale * step * (start + 4 * middle + end) / 6
            next_offset = offset + turn * step + scale * step**2 * (start + 2 * middle) / 6 - shear * (end - start)
            sheared = [shear * length * shear_at(xi, length, M1, M2, w) for xi in (a, b)]
            yield a, b, offset, next_offset, turn - sheared[0], next_turn - sheared[1]
            offset = next_offset
            turn = next_turn


def deflection(spans: list[BentSpan]) -> Array:
    """Return the greatest deflection in mm, without sign, of the member that has these spans in order."""
    directions = np.array([span.flexures[0, 2:] for span in spans])
    steps = directions * np.array([span.forces[0] for span in spans])[:, None]
    chord = steps.sum(axis=0)
    size = np.maximum(np.hypot(*chord), 1e-300)
    along = chord / size
    across = np.array([-chord[1], chord[0]]) / size
    # The place of each node along the chord, as a share of it.
    places = np.vstack([0 * size, np.cumsum((steps * along).sum(axis=1), axis=0) / size])
    first = (spans[0].moves[0] * across).sum(axis=0)
    last = (spans[-1].moves[1] * across).sum(axis=0)
    greatest = np.zeros_like(size)
    for i, span in enumerate(spans):
        at_start, at_end = (span.moves * across).sum(axis=1) - first - (last - first) * places[i : i + 2]
        # On a kinked member, only this share of a span's own offset lies across the chord.
        share = (directions[i] * along).sum(axis=0)
        intervals = list(_bow(span, _INTERVALS * span.share))
        rise = at_end - at_start - share * intervals[-1][3]
        for a, b, offset, next_offset, own_slope, own_next_slope in intervals:
            value = at_start + rise * a + share * offset
            slope = rise + share * own_slope
            next_slope = rise + share * own_next_slope
            turning = slope * next_slope < 0
            peak = value + np.where(turning, slope**2 * (b - a) / np.where(turning, 2 * (slope - next_slope), 1.0), 0.0)
            greatest = np.maximum(greatest, np.maximum(abs(peak), abs(at_start + rise * b + share * next_offset)))
    return greatest
