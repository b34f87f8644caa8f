"""The timber that a step joint reaches beyond its node: the chord's heel, and the bay of the strut that it bends."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrel.margins.frame.condition.segments import SteppedSpan
from femrel.margins.frame.geometry.bracing import Bracing
from femrel.margins.frame.geometry.continuity import STRAIGHT
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.frame.geometry.span_ends import End, ends_at, leaving
from femrel.timber.joints import CARRY_OVER


class HeelSegment(NamedTuple):
    """A uniform part of a heel, between two distances from the node in mm."""

    # The end of its span that is nearer to the joint, and its number among that span's segments.
    end: End
    number: int
    near: float
    far: float


class StrutSpan(NamedTuple):
    """A span of a strut, with the share of the joint's moment that sags it at its start and at its end."""

    span: int
    at_start: float
    at_end: float


def continuation(layout: Layout, end: End, timber: set[int]) -> End | None:
    """Return the end with which the same piece of timber goes on past this one, or None if it stops there.

    It may be another member's, if no hinge lies between them. `timber` holds the spans of rectangular timber.
    """
    if layout.hinged[end]:
        return None
    straight_on = -leaving(layout, end)
    others = [other for other in ends_at(layout, layout.ends[end]) if other.span in timber and not layout.hinged[other]]
    straightest = max(others, key=lambda other: leaving(layout, other) @ straight_on)
    return straightest if leaving(layout, straightest) @ straight_on >= math.cos(STRAIGHT) else None


def heel_segments(
    layout: Layout, stepped: list[SteppedSpan], chord: End, timber: set[int], reach: float
) -> list[HeelSegment]:
    """Return the segments of the chord beyond the node, up to `reach` mm. The last holds for all that lies further.

    A chord that stops at the node has the heel of its last segment.
    """
    found: list[HeelSegment] = []
    distance = 0.0
    end = continuation(layout, chord, timber)
    while end is not None and distance < reach:
        lengths = list(enumerate(np.diff(stepped[end.span].cuts) * layout.lengths[end.span]))
        for number, length in reversed(lengths) if end.side else lengths:
            if distance < reach:
                found.append(HeelSegment(end, number, distance, distance + length))
            distance += length
        end = continuation(layout, end.opposite, timber)
    last = found.pop() if found else HeelSegment(chord, stepped[chord.span].number_at(chord.side), 0.0, 0.0)
    return [*found, last._replace(far=math.inf)]


def _first_bay(layout: Layout, bracing: Bracing, member: str, foot: End) -> tuple[list[End], bool]:
    """Return the spans from a strut's foot to the next node that anything touches, and whether it goes on there.

    Each span is given by its end that is nearer to the foot.
    """
    whole = bracing.physical[member]
    position = whole.spans.index(layout.parents[foot.span])
    step = 1 if whole.forward[position] == (foot.side == 0) else -1
    bay: list[End] = []
    while True:
        side = 0 if whole.forward[position] == (step > 0) else 1
        parts = np.flatnonzero(layout.parents == whole.spans[position])
        bay += [End(int(span), side) for span in (parts[::-1] if side else parts)]
        node = whole.nodes[position + (step > 0)]
        position += step
        goes_on = 0 <= position < len(whole.spans)
        if node in bracing.touched or not goes_on:
            return bay, goes_on


def bent_spans(layout: Layout, bracing: Bracing, member: str, foot: End, outer_face: bool) -> Iterator[StrutSpan]:
    """Yield the spans of a strut that the moment at its foot bends, each with its share of that moment.

    The moment falls linearly over the first bay, to 0 at the strut's end or to the carry-over share if it goes on. The
    force enters near the outer face, so the moment stretches the inner one. `outer_face` says whether the strut's local
    +y face is the outer one, which looks to the heel.

    A prop in that bay takes the carry-over share if it is stiff, and none if it is soft. So that share is a moment of
    its own there, and the strut is checked with it and without it.
    """
    bay, goes_on = _first_bay(layout, bracing, member, foot)
    distances = np.cumsum([0.0, *(layout.lengths[end.span] for end in bay)])
    moments = [np.interp(distances, (0, distances[-1]), (1, CARRY_OVER if goes_on else 0))]
    propped = {layout.nodes[node] for node in bracing.propped}
    if at_props := [x for x, end in zip(distances[1:], bay[1:], strict=False) if layout.ends[end] in propped]:
        moments.append(np.interp(distances, (0, at_props[0], distances[-1]), (0, CARRY_OVER, 0)))
    for shares in moments:
        for end, (near, far) in zip(bay, pairwise(shares), strict=True):
            # A span that points the other way has its local +y on the other face.
            sign = 1 if outer_face == (end.side == foot.side) else -1
            at_start, at_end = (far, near) if end.side else (near, far)
            yield StrutSpan(end.span, sign * at_start, sign * at_end)
