"""Whether a frame stands, whether it can sway, and the buckling lengths of its timber members."""

from collections import Counter, defaultdict
from itertools import pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real
from femrel.errors import InputError
from femrel.fem.frame.mechanism import chord_rotations, mechanism
from femrel.fem.frame.rods import ROD
from femrel.margins.frame.geometry.continuity import PhysicalMember, physical_members
from femrel.margins.frame.geometry.layout import Layout, width_and_depth
from femrel.margins.solver_inputs import SolverInputs
from femrel.model.expressions.formula import Formula
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import FROM_ANALYSIS
from femrel.timber.eurocode5 import length_under_top_load


def refuse_mechanism(layout: Layout) -> None:
    """Raise an InputError if the frame can move without deforming."""
    motion = mechanism(layout.coordinates, layout.ends, layout.hinged, layout.supported, layout.angles)
    if motion is not None:
        node, axis = np.unravel_index(np.abs(motion[:, :2]).argmax(), (len(motion), 2))
        name = list(layout.nodes)[node]
        raise InputError(
            f"the structure is a mechanism: node '{name}' can move freely in {'xy'[axis]}",
            f"nodes.{name}",
            "Add a support or a member, or remove a hinge. Members join only at nodes that both list.",
        )


def rod_table(spec: ModelFile, layout: Layout, uncut: Layout) -> Array:
    """Return the ROD record of each tension-only member: its span, and whether the frame is a mechanism without it.

    `uncut` is the layout before any span was cut.
    """
    table = []
    for name in (name for name, member in spec.members.items() if member.tension_only):
        others = np.arange(len(uncut.ends)) != uncut.spans_of[name][0]
        free = (
            not others.any()
            or mechanism(uncut.coordinates, uncut.ends[others], uncut.hinged[others], uncut.supported, uncut.angles)
            is not None
        )
        table.append((layout.spans_of[name][0], free))
    return np.array(table, ROD)


def _path_length(*coordinates: Real) -> Real:
    points = zip(coordinates[::2], coordinates[1::2], strict=True)
    return sum(np.hypot(x2 - x1, y2 - y1) for (x1, y1), (x2, y2) in pairwise(points))


def _path_with_overhangs(first: Real, last: Real, *coordinates: Real) -> Real:
    """Return the length of a path through these x and y, with its longer overhang counted twice, as a cantilever's is.

    `first` and `last` are the lengths of the overhangs at its two ends, or 0.
    """
    return _path_length(*coordinates) + np.maximum(first, last)


class DesignLengths(NamedTuple):
    """A member's buckling lengths in mm. A length of 0 means that it is restrained throughout."""

    # One for each of its spans.
    in_plane: list[Formula]
    out_of_plane: Formula
    # For lateral-torsional buckling.
    lateral: Formula


class Bracing:
    """The restraints of a frame's members, and the default buckling lengths that follow from them.

    A bay is the length of a physical member between two nodes that a support or another member braces. It is the
    default buckling length in the plane. Out of the plane, only the physical member's ends count as restrained.
    A prop braces nothing, since a member can buckle away from it.
    """

    def __init__(self, spec: ModelFile, layout: Layout, inputs: SolverInputs) -> None:
        self.spec = spec
        self.layout = layout
        self.inputs = inputs
        self.physical_members = physical_members(spec, layout)
        self.physical = {name: whole for whole in self.physical_members for name in whole.members}
        passing = Counter(node for whole in self.physical_members for node in set(whole.nodes))
        # The nodes at which a member meets another, or a support.
        self.touched = {node for node, count in passing.items() if count > 1} | set(spec.supports)
        # A rod holds a node in only one direction, so it braces nothing.
        passing -= Counter(node for member in spec.members.values() if member.tension_only for node in member.nodes)
        self.braced = {node for node, count in passing.items() if count > 1} | set(spec.supports)
        self.propped = {prop.node for prop in spec.props.values()}
        self._loaded = self._loaded_members()
        self._defaults: dict[str, tuple[dict[int, Formula], Formula]] = {}

    def _acts(self, value: Formula | None) -> bool:
        return value is not None and (self.inputs.is_random(value) or self.inputs.mean(value) != 0)

    def _loaded_members(self) -> set[str]:
        """Return the members that carry a load across them besides their weight, and those in line with them.

        A force at an inner node that nothing else touches is such a load, unless it acts along the member.
        """
        loaded = [
            self.physical[load.member]
            for load in self.spec.loads
            if load.member and any(map(self._acts, (load.q, load.q_end, load.fx, load.fy)))
        ]
        inner = {
            node: (whole, span)
            for whole in self.physical_members
            for node, span in zip(whole.nodes[1:-1], whole.spans, strict=False)
            if node not in self.touched
        }
        for load in self.spec.loads:
            if load.node in inner:
                whole, span = inner[load.node]
                dx, dy = np.diff(self.layout.coordinates[self.layout.ends[span]], axis=0)[0] / self.layout.lengths[span]
                if (self._acts(load.fx) and abs(dy) > 1e-6) or (self._acts(load.fy) and abs(dx) > 1e-6):
                    loaded.append(whole)
        return {name for whole in loaded for name in whole.members}

    def bays(self, whole: PhysicalMember, at_props: bool = False) -> list[range]:
        """Return the bays of a physical member, each as positions among its spans. `at_props` parts them there too."""
        parting = self.braced | self.propped if at_props else self.braced
        inner = [i for i, node in enumerate(whole.nodes[1:-1], start=1) if node in parting]
        return [range(first, last) for first, last in pairwise([0, *inner, len(whole.spans)])]

    def is_pin_ended(self, whole: PhysicalMember) -> bool:
        """Return whether a physical member has a hinge at both its ends."""
        hinged = self.layout.hinged
        return bool(
            hinged[whole.spans[0], int(not whole.forward[0])] and hinged[whole.spans[-1], int(whole.forward[-1])]
        )

    def free_ends(self, name: str) -> list[str]:
        """Return the unsupported end nodes of the physical member that this member is part of."""
        nodes = self.physical[name].nodes
        return [end for end in (nodes[0], nodes[-1]) if end not in self.touched and nodes[0] != nodes[-1]]

    def _coordinates(self, nodes: tuple[str, ...]) -> list[Formula]:
        return [value for node in nodes for value in self.spec.nodes[node]]

    def _default_lengths(self, name: str) -> tuple[dict[int, Formula], Formula]:
        """Return the default buckling lengths of a physical member: in the plane for each span, and out of it."""
        whole = self.physical[name]
        free = self.free_ends(name)
        if whole.members[0] not in self._defaults:
            in_plane: dict[int, Formula] = {}
            overhangs = [Formula.of(0.0)] * 2
            for bay in self.bays(whole):
                nodes = whole.nodes[bay.start : bay.stop + 1]
                length = Formula.apply(_path_length, *self._coordinates(nodes))
                if nodes[0] in free or nodes[-1] in free:
                    overhangs[nodes[-1] in free] = length
                    length = Formula.apply(mul, length, 2.0)
                in_plane |= {whole.spans[i]: length for i in bay}
            out_of_plane = Formula.apply(_path_with_overhangs, *overhangs, *self._coordinates(whole.nodes))
            self._defaults[whole.members[0]] = in_plane, out_of_plane
        return self._defaults[whole.members[0]]

    def refuse_free_end(self, name: str) -> None:
        """Raise an InputError if the member has a free end and does not state its buckling lengths."""
        member = self.spec.members[name]
        stated = member.buckling_length
        for end in self.free_ends(name):
            if end in member.nodes and not (stated.in_plane and stated.out_of_plane):
                raise InputError(
                    f"the end '{end}' is free, so the buckling lengths have no safe default",
                    f"members.{name}",
                    "State buckling_length = { in_plane = ..., out_of_plane = ... }. For a cantilever, 2 × length.",
                )

    def lengths(self, name: str) -> DesignLengths:
        """Return a member's buckling lengths: those that it states, and else the defaults."""
        stated = self.spec.members[name].buckling_length
        in_plane, out_of_plane = self._default_lengths(name)
        # The kernel works out a length that is to come from the buckling analysis.
        given = Formula.of(0.0) if stated.in_plane == FROM_ANALYSIS else stated.in_plane
        lateral = out_of_plane = stated.out_of_plane or out_of_plane
        section = self.spec.sections[self.spec.members[name].section]
        if name in self._loaded and not section.A:
            lateral = Formula.apply(length_under_top_load, out_of_plane, width_and_depth(section)[1])
        by_span = [given or in_plane[span] for span in self.layout.spans_of[name]]
        return DesignLengths(by_span, out_of_plane, stated.lateral or lateral)

    def swaying(self) -> set[str]:
        """Return the members of a sway frame, which only bending or springs hold upright.

        This is the usual test for sway. Every bay becomes a bar with hinged ends, and the springs are removed. If that
        frame is a mechanism, the members that sway are those whose rigid joints or springs resist its movement.
        """
        layout = self.layout
        # For each bay: its members, its two nodes, and whether each of its ends is rigid.
        owners = []
        ends = []
        rigid = []
        member_of = {span: name for name, spans in layout.spans_of.items() for span in spans}
        for whole in self.physical_members:
            for bay in self.bays(whole):
                pair = layout.nodes[whole.nodes[bay.start]], layout.nodes[whole.nodes[bay.stop]]
                if (layout.coordinates[pair[0]] != layout.coordinates[pair[1]]).any():
                    owners.append({member_of[whole.spans[i]] for i in bay})
                    ends.append(pair)
                    first = layout.hinged[whole.spans[bay[0]], int(not whole.forward[bay[0]])]
                    last = layout.hinged[whole.spans[bay[-1]], int(whole.forward[bay[-1]])]
                    rigid.append((not first, not last))
        if not ends:
            return set(self.physical)
        held = layout.held | ~np.isin(np.arange(len(layout.held)), ends)[:, None]
        motion = mechanism(layout.coordinates, np.array(ends), np.ones((len(ends), 2), dtype=bool), held, layout.angles)
        if motion is None:
            return set()
        turns = chord_rotations(layout.coordinates, np.array(ends), motion)
        joints = defaultdict(list)
        for number, side in zip(*np.nonzero(np.array(rigid)), strict=True):
            joints[ends[number][side]].append(number)
        turning = np.abs(turns) > 1e-6 * np.abs(motion[:, :2]).max() / layout.lengths.max()
        bent = list(np.flatnonzero(turning & layout.sprung[np.array(ends), :2].any(axis=(1, 2))))
        for node, meeting in joints.items():
            rotations = list(turns[meeting])
            if layout.supported[node, 2]:
                rotations.append(0.0)
            if np.ptp(rotations) > 1e-6 * np.abs(turns).max():
                bent += meeting
        return {name for number in bent for name in owners[number]}
