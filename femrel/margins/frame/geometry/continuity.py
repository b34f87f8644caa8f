"""Joins members that continue one another, so that it does not matter where a model cuts a piece of timber."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.margins.frame.geometry.layout import Layout
from femrel.model.schema.model_file import ModelFile

# Members count as one if their joint bends by no more than this.
STRAIGHT = math.radians(15) + 1e-9


class _End(NamedTuple):
    member: str
    # 0 at the member's first node, and 1 at its last.
    side: int

    @property
    def opposite(self) -> "_End":
        return _End(self.member, 1 - self.side)


@dataclass(frozen=True)
class PhysicalMember:
    """One member, or several in line with no hinge and no support where they join."""

    members: tuple[str, ...]
    # Its nodes and spans are in order along it. Span i lies between the nodes i and i + 1.
    nodes: tuple[str, ...]
    spans: tuple[int, ...]
    # Whether each span points along that order.
    forward: tuple[bool, ...]


def _outward(layout: Layout, end: _End) -> Array:
    """Return the unit vector with which a member leaves the node at this end."""
    span = layout.spans_of[end.member][-end.side]
    first, second = layout.coordinates[layout.ends[span]]
    return (first - second if end.side else second - first) / layout.lengths[span]


def in_line(
    spec: ModelFile, layout: Layout, through_hinges: bool = False, over_supports: bool = False
) -> dict[_End, _End]:
    """Return for each end of a member that another member continues in line, the end of that other member.

    Where several could join at a node, the straightest pair does. A hinge parts them, unless `through_hinges`, and
    so does a support, unless `over_supports`.
    """
    meeting = defaultdict(list)
    for name, member in spec.members.items():
        for side in (0, 1):
            hinged = layout.hinged[layout.spans_of[name][-side], side]
            if (over_supports or member.nodes[-side] not in spec.supports) and (through_hinges or not hinged):
                meeting[member.nodes[-side]].append(_End(name, side))
    partners: dict[_End, _End] = {}
    for ends in meeting.values():
        directions = {end: _outward(layout, end) for end in ends}
        bends = [(np.arccos(np.clip(-directions[a] @ directions[b], -1, 1)), a, b) for a, b in combinations(ends, 2)]
        for bend, first, second in sorted(bends):
            if bend <= STRAIGHT and first not in partners and second not in partners:
                partners[first] = second
                partners[second] = first
    return partners


def _outermost(name: str, partners: dict[_End, _End]) -> _End:
    """Return the end from which the line through this member starts. A closed ring starts anywhere."""
    end = _End(name, 0)
    while end in partners and partners[end].member != name:
        end = partners[end].opposite
    return end


def physical_members(spec: ModelFile, layout: Layout) -> list[PhysicalMember]:
    """Return the continuous timbers of a frame. Each member of the model is in exactly one."""
    partners = in_line(spec, layout)
    placed: set[str] = set()
    found = []
    for name in spec.members:
        if name in placed:
            continue
        end: _End | None = _outermost(name, partners)
        members = []
        nodes: list[str] = []
        spans: list[int] = []
        forward: list[bool] = []
        while end is not None and end.member not in placed:
            placed.add(end.member)
            members.append(end.member)
            step = -1 if end.side else 1
            nodes[-1:] = spec.members[end.member].nodes[::step]
            spans += layout.spans_of[end.member][::step]
            forward += [step > 0] * len(layout.spans_of[end.member])
            end = partners.get(end.opposite)
        found.append(PhysicalMember(tuple(members), tuple(nodes), tuple(spans), tuple(forward)))
    return found
