"""A frame's geometry, forces and deflected shape at the variables' means, point by point."""

from types import SimpleNamespace

import numpy as np

from femrel.arrays import Array
from femrel.margins.frame.at_means.coverage import seen_at_joints
from femrel.margins.frame.at_means.drawn_repairs import drawn_repairs, is_since_inspection
from femrel.margins.frame.at_means.old_timber import OldTimber
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.frame.kernels.records import INPUTS
from femrel.margins.frame.kernels.section_now import section_now
from femrel.margins.frame.response import FORCES, FrameResponse, force_at
from femrel.margins.frame.structure import FrameStructure
from femrel.model.inspection.profiles import Profile
from femrel.model.unseen import counts_unseen
from femrel.results.geometry import Diagram, Drawing, Piece, details_of

_POINTS_PER_SPAN = 33


def inputs_of(structure: FrameStructure, number: int) -> dict[str, float]:
    """Return the INPUTS at the means of the segment that has this number in the frame."""
    slots = structure.tables.input_slots[number]
    return {name: structure.inputs.means[slot] for name, slot in zip(INPUTS, slots, strict=True)}


def profile_now(given: dict[str, float], recorded: Profile) -> Profile:
    """Return a segment's sizes in mm at the time assessed, from its INPUTS and its recorded profile."""
    one_lane = SimpleNamespace(**{name: [value] for name, value in given.items()})
    now = section_now(one_lane, recorded, 0, is_plain=False)
    return Profile(
        now.outer_b, now.outer_h, now.sound_b, now.sound_h, now.shift_top, now.shift_front, now.cavity_b, now.cavity_h
    )


def drawn_segments(structure: FrameStructure, member: str, span: int) -> list[Piece]:
    """Return the segments of one of a member's spans as a picture shows them, each with its present loss of area."""
    start, end = structure.layout.coordinates[structure.layout.ends[span]]
    steps = structure.stepped[span]
    points = start + np.outer(steps.cuts, end - start)
    return [
        Piece(
            member,
            points[i : i + 2],
            profile_now(inputs_of(structure, structure.first_segment(span) + i), segment.profile).loss,
            hollow=bool(segment.profile.cavity_b),
            in_patch=segment.patch is not None,
            is_new=is_since_inspection(structure, segment.piece.repair),
            crack_depth=segment.crack_depth,
        )
        for i, segment in enumerate(steps.segments)
    ]


def drawing(structure: FrameStructure) -> Drawing:
    """Return the frame's nodes, members, supports, hinges and section losses, for a picture."""
    layout = structure.layout
    members = structure.spec.members
    nodes = {name: layout.coordinates[node] for name, node in layout.nodes.items()}
    old = OldTimber(structure)
    return Drawing(
        nodes,
        {name: np.array([nodes[node] for node in member.nodes]) for name, member in members.items()},
        {name: structure.bracing.layout.supported[layout.nodes[name]] for name in structure.spec.supports},
        {name: (layout.hinged[spans[0], 0], layout.hinged[spans[-1], 1]) for name, spans in layout.spans_of.items()},
        tuple(
            p
            for name, spans in layout.spans_of.items()
            for span in spans
            for p in drawn_segments(structure, name, span)
        ),
        frozenset(structure.stations),
        remarked=tuple(
            (name, station)
            for name, own in structure.stations.items()
            for station in own
            if station.remarks and old.has_station(name, station)
        ),
        traits=structure.description.traits,
        grades={name: each.label for name, each in structure.condition.grades.items() if not old.is_new(name)},
        wet=structure.condition.wet,
        seen_at_joints=seen_at_joints(structure),
        patches=tuple(old.patches),
        unseen_share=old.unseen_share,
        counts_unseen=counts_unseen(structure.spec),
        geometry=structure.spec.inspection.geometry if structure.spec.inspection else None,
        repairs=tuple(drawn_repairs(structure)),
        new_lengths=tuple(old.new_lengths),
        **details_of(structure.spec, {name: layout.angles[layout.nodes[name]] for name in structure.spec.supports}),
    )


def _along_span(structure: FrameStructure, response: FrameResponse, case: int, span: int) -> tuple[Array, ...]:
    """Return points along a span, with the span's normal, the displacement, and each of the FORCES at each."""
    layout = structure.layout
    cuts = structure.stepped[span].cuts
    forces = response.results.forces[case, span, :, 0]
    length = forces[0]
    first_shear, last_shear = force_at("shear", np.array([0.0, 1.0]), forces)
    peak = [first_shear / (first_shear - last_shear)] if first_shear * last_shear < 0 else []
    xi = np.unique(np.concatenate([np.linspace(0, 1, 5 if structure.subdivided else _POINTS_PER_SPAN), cuts, peak]))
    start, end = layout.coordinates[layout.ends[span]]
    normal = np.array([start[1] - end[1], end[0] - start[0]]) / length

    # The bow between the nodes is the double integral of the curvature. A bar without an I is drawn straight.
    middles = (xi[:-1] + xi[1:]) / 2
    steps = np.diff(xi) * length
    segments = structure.first_segment(span) + np.searchsorted(cuts[1:-1], middles)
    bending = structure.memory().frame.compliances["bending"][segments, 0] * layout.bends[span]
    slopes = np.concatenate([[0.0], np.cumsum(force_at("moment", middles, forces) * bending * steps)])
    bow = np.concatenate([[0.0], np.cumsum((slopes[:-1] + slopes[1:]) / 2 * steps)])
    moves = response.results.displacements[case, :, 0].reshape(-1, 3)[layout.ends[span], :2]
    displacements = moves[0] + np.outer(xi, moves[1] - moves[0]) + np.outer(bow - xi * bow[-1], normal)
    points = start + np.outer(xi, end - start)
    return points, np.tile(normal, (len(xi), 1)), displacements, *(force_at(kind, xi, forces) for kind in FORCES)


def diagram(structure: FrameStructure, response: FrameResponse, case: int, member: str) -> Diagram:
    """Return a member's forces and displacements along its length.

    `response` must be the whole response of the sample that was solved last. The points include the extremes of the
    forces.
    """
    spans = (_along_span(structure, response, case, span) for span in structure.layout.spans_of[member])
    points, normals, displacements, *forces = (np.concatenate(parts) for parts in zip(*spans, strict=True))
    return Diagram(points, normals, displacements, dict(zip(FORCES, forces, strict=True)))


def mode_shape(layout: Layout, mode: Array) -> dict[str, list[tuple[float, ...]]]:
    """Return x, y, ux and uy at points along each member, scaled so that the greatest displacement is 1."""
    moves = mode.reshape(-1, 3)[:, :2]
    table = np.hstack([layout.coordinates, moves / moves.flat[np.abs(moves).argmax()]])
    paths = {name: [layout.ends[spans[0], 0], *layout.ends[spans, 1]] for name, spans in layout.spans_of.items()}
    return {name: [tuple(row) for row in table[path]] for name, path in paths.items()}
