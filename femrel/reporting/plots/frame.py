"""Pictures of a frame: its members' β, its force diagrams and its deflected shape."""

from collections import Counter
from collections.abc import Mapping
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import TwoSlopeNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Polygon
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, offset_copy

from femrel.arrays import Array
from femrel.reporting.plots.canvas import ALARM, FAINT, INK, LABEL_BOX, SERIES, Canvas, UserAxes, literal
from femrel.reporting.wording import beta_text, number, target_text
from femrel.results.geometry import Diagram, Drawing
from femrel.results.reliability import Reliability, SubsystemReliability
from femrel.results.solution import Response

# The markers of supports: triangles whose tip is at the node.
_BELOW = Path([(0, 0), (-0.6, -1), (0.6, -1), (0, 0)], closed=True)
_BESIDE = Path([(0, 0), (-1, -0.6), (-1, 0.6), (0, 0)], closed=True)
# The marker of a prop: a post that stands on a sole plate, with its head at the node.
_POST = Path(
    [(-0.07, 0), (-0.07, -0.9), (-0.3, -0.9), (-0.3, -1), (0.3, -1), (0.3, -0.9), (0.07, -0.9), (0.07, 0), (-0.07, 0)],
    closed=True,
)
_MOST_LABELS = 30
# A label beside a member stands off from it by about this share of the frame's size.
_LEADER_SHARE = 0.07
# For each force: its title, and the size in N and mm of the unit in that title.
_FORCES = {
    "axial": ("Axial force [kN], tension in blue", 1e3),
    "shear": ("Shear force [kN]", 1e3),
    "moment": ("Bending moment [kNm], on the tension side", 1e6),
}


def _extent(drawing: Drawing) -> Array:
    """Return the width and the height of the frame, in mm."""
    return np.ptp(list(drawing.nodes.values()), axis=0)


def panel_height(drawing: Drawing, width: float) -> float:
    """Return a height that suits the frame's proportions in a panel of this width, both in inches."""
    across, up = _extent(drawing) + 0.25 * _extent(drawing).max()
    return float(np.clip(width * up / across, 0.25 * width, 0.75 * width))


def _frame_axes(axes: Axes, drawing: Drawing) -> Axes:
    """Scale the Axes to the frame, draw its supports and props, and return the Axes.

    A support that holds rotation is a square, and any other is a triangle. It is filled if it holds both x and y.
    """
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    # Or else the layout would still work out their ticks.
    axes.xaxis.set_visible(False)
    axes.yaxis.set_visible(False)
    points = np.array(list(drawing.nodes.values()))
    margin = 0.07 * _extent(drawing).max()
    axes.update_datalim([points.min(axis=0) - margin, points.max(axis=0) + margin])
    for node, (x, y, rotation) in drawing.supports.items():
        triangle = _BESIDE if x and not y else _BELOW
        marker = "s" if rotation else triangle
        axes.plot(
            *drawing.nodes[node],
            marker=MarkerStyle(marker, transform=Affine2D().rotate(drawing.angles[node])),
            markersize=11 if rotation else 24,
            color=INK,
            markerfacecolor=INK if x and y else "white",
            zorder=1,
        )
    for name in drawing.props:
        point = drawing.nodes[drawing.joints[name]]
        axes.plot(*point, marker=_POST, markersize=52, color=INK, markerfacecolor=FAINT, zorder=1, clip_on=False)
    return axes


def width_share(drawing: Drawing, member: str) -> float:
    """Return the factor on the width of a member's line, which is thinner for a rod."""
    return 0.45 if member in drawing.rods else 1.0


def points_along(drawing: Drawing, member: str, start: float, end: float) -> Array:
    """Return the points (n, 2) of the length of a member between two distances from its first node, in mm."""
    nodes = drawing.members[member]
    marks = np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(nodes, axis=0), axis=1))])
    distances = [start, *marks[(marks > start) & (marks < end)], end]
    return np.transpose([np.interp(distances, marks, coordinate) for coordinate in nodes.T])


def free_side(drawing: Drawing, point: Array, normal: Array) -> Array:
    """Return a member's normal at a point, or its opposite: the one that leads further from the other members."""
    nodes = np.array(list(drawing.nodes.values()))
    timber = np.vstack([np.linspace(piece.ends[0], piece.ends[1], 9) for piece in drawing.pieces])
    step = _LEADER_SHARE * np.ptp(nodes, axis=0).max()

    def room(side: Array) -> float:
        place = point + step * side
        clearance = min(np.linalg.norm(timber - place, axis=1).min(), 0.9 * step)
        # Of two sides that are both free, the outer one is taken.
        return float(clearance + 1e-3 * np.linalg.norm(place - nodes.mean(axis=0)))

    return max((normal, -normal), key=room)


def _skeleton(axes: Axes, drawing: Drawing, colour: str, width: float) -> None:
    """Draw the members as plain lines, whose `width` is in points."""
    widths = [width * width_share(drawing, name) for name in drawing.members]
    axes.add_collection(LineCollection(list(drawing.members.values()), colors=colour, linewidths=widths, zorder=2))


def number_members(axes: Axes, drawing: Drawing, labels: Mapping[str, str]) -> dict[str, Artist]:
    """Put a number on members, and return the legend's entries, which give each number's name and label.

    `labels` maps members to their text, which may be empty. Only its first `_MOST_LABELS` members are numbered.
    Names do not fit on short members. The number is the member's place in the model, so it is the same everywhere.
    """
    legend: dict[str, Artist] = {}
    badges: list[Array] = []
    shown = set(list(labels)[:_MOST_LABELS])
    for count, name in enumerate(drawing.members, start=1):
        if name not in shown:
            continue
        text = labels[name]
        points = drawing.members[name]
        longest = np.round(np.linalg.norm(np.diff(points, axis=0), axis=1)).argmax()
        start, end = points[longest : longest + 2]
        middle = (start + end) / 2
        if any(np.linalg.norm(middle - other) < 0.01 * _extent(drawing).max() for other in badges):
            middle = (2 * start + end) / 3  # it crosses another member there, as a collar does a post
        badges.append(middle)
        badge = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "linewidth": 0.6}
        # A badge lies within the frame, so the layout need not spend time on measuring it.
        axes.annotate(
            str(count), tuple(middle), ha="center", va="center", fontsize=7, bbox=badge, zorder=8, in_layout=False
        )
        legend[literal(f"{count}  {name}: {text}" if text else f"{count}  {name}")] = Line2D([], [], visible=False)
    return legend


def mark_joints(
    axes: Axes, drawing: Drawing, labels: Mapping[str, str], colours: Mapping[str, Any] | None = None
) -> dict[str, Artist]:
    """Put a lettered diamond at each joint that is checked, and return the entries of their legend.

    `labels` and `colours` give a joint's text in the legend and the colour of its diamond. Both may leave joints out.
    """
    legend: dict[str, Artist] = {}
    at_node = Counter[str]()
    centre = np.mean(list(drawing.nodes.values()), axis=0)
    for letter, (name, node) in zip(ascii_lowercase, drawing.joints.items(), strict=False):
        # Further joints of one node stand in a row, away from the frame.
        shift = 17 * at_node[node] * (1 if drawing.nodes[node][0] > centre[0] else -1)
        at_node[node] += 1
        where = offset_copy(axes.transData, axes.figure.figure, shift, 0, "points")
        face = (colours or {}).get(name, "white")
        axes.plot(
            *drawing.nodes[node],
            "D",
            markersize=11,
            color=INK,
            markerfacecolor=face,
            markeredgewidth=0.8,
            transform=where,
            zorder=8,
        )
        axes.annotate(
            letter,
            tuple(drawing.nodes[node]),
            (shift, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=7,
            zorder=9,
            in_layout=bool(shift),
            color="white" if sum(to_rgb(face)) < 1.4 else INK,
        )
        entry = f"{letter}  {name}: {labels[name]}" if labels.get(name) else f"{letter}  {name}"
        legend[literal(entry)] = Line2D([], [], visible=False)
    return legend


def _hinges_and_node_names(axes: Axes, drawing: Drawing, named: bool = True) -> None:
    hinges = [drawing.members[name][end] for name, flags in drawing.hinges.items() for end in (0, -1) if flags[end]]
    if hinges:
        axes.plot(*np.transpose(hinges), "o", markersize=4, color=INK, markerfacecolor="white", zorder=5)
    if not named or len(drawing.nodes) > _MOST_LABELS:
        return
    for name, point in drawing.nodes.items():
        axes.annotate(
            literal(name),
            tuple(point),
            (7, -11),
            textcoords="offset points",
            fontsize=8,
            color="#555555",
            weight="bold",
            bbox=LABEL_BOX,
            zorder=7,
        )


def map_canvas(title: str, drawing: Drawing, ax: UserAxes) -> Canvas:
    """Return a canvas for one coloured frame, with room for a colour bar below it and a legend beside it."""
    return Canvas(title, ax, 9.5, max(panel_height(drawing, 6.2) + 0.7 + (0.3 if title else 0), 3.6))


def member_width(drawing: Drawing) -> float:
    """Return the width in points of a coloured member."""
    return 7 if len(drawing.members) <= _MOST_LABELS else 3


def coloured_frame(axes: Axes, drawing: Drawing, lines: list[tuple[str, Array]], colours: list) -> None:
    """Draw the frame in colours. Each of `lines` is a member's name and points along it, and has one of `colours`."""
    width = member_width(drawing)
    _skeleton(_frame_axes(axes, drawing), drawing, INK, width + 1.2)
    widths = [width * width_share(drawing, member) for member, _ in lines]
    axes.add_collection(LineCollection([points for _, points in lines], colors=colours, linewidths=widths, zorder=3))
    _hinges_and_node_names(axes, drawing)


def colour_bar(panels: list[Axes], scale: ScalarMappable, label: str) -> None:
    """Add one colour bar below the panels."""
    parent = panels[0] if len(panels) == 1 else panels
    panels[0].figure.colorbar(scale, ax=parent, label=label, orientation="horizontal", shrink=0.5, aspect=35, pad=0.0)


def bare_frame(axes: Axes, drawing: Drawing, named: bool = True) -> None:
    """Draw the members, supports, hinges and, if `named`, the names of the nodes."""
    _skeleton(_frame_axes(axes, drawing), drawing, INK, 2.5 if named else 1.5)
    _hinges_and_node_names(axes, drawing, named)


def _known_index(part: SubsystemReliability | None, target: float) -> float | None:
    """Return the β by which to colour a member or a joint, or None for grey.

    Without an estimate, a bound stands in for β: an upper bound if it is the only one, or a lower bound that is above
    the target.
    """
    if part is None:
        return None
    if part.beta is not None:
        return part.beta
    lower, upper = part.beta_bounds
    if lower is None:
        return upper
    return lower if lower > target else None


def member_map(result: Reliability, drawing: Drawing, ax: UserAxes = None) -> Figure:
    """Draw the frame with each member and joint coloured by its own β, or grey if that is not known."""
    middle = result.target.beta if result.target else 3.8
    scale = ScalarMappable(TwoSlopeNorm(middle, middle - 3, middle + 3), colormaps["RdYlBu"])

    def colour_of(beta: float | None) -> Any:
        return FAINT if beta is None else scale.to_rgba(np.array(beta))

    known = {name: _known_index(result.members.get(name), middle) for name in drawing.members}
    colours = [colour_of(beta) for beta in known.values()]
    label = f"β of each member{' and joint' if result.joints else ''} on its own"
    if result.target:
        label += f"; {target_text(result.target)}"
    title = f"{result.title}: β {'' if result.beta is None else '= '}{beta_text(result)}".lstrip(": ")
    canvas = map_canvas(title, drawing, ax)
    (axes,) = canvas.panels
    coloured_frame(axes, drawing, list(drawing.members.items()), colours)
    colour_bar([axes], scale, label)
    weakest_first = sorted(result.members, key=lambda name: (result.members[name].beta is None, known[name] or 0.0))
    member_labels = {name: beta_text(result.members[name]) for name in weakest_first}
    joint_labels = {name: beta_text(part) for name, part in result.joints.items()}
    joint_colours = {name: colour_of(_known_index(part, middle)) for name, part in result.joints.items()}
    joint_entries = mark_joints(axes, drawing, joint_labels, joint_colours)
    canvas.legend_beside(number_members(axes, drawing, member_labels) | joint_entries)
    return canvas.finish()


def _force_diagram(axes: Axes, drawing: Drawing, diagrams: list[Diagram], kind: str) -> None:
    """Draw the "axial", "shear" or "moment" diagram along each member, and label its peak where there is room.

    The signs of shear and moment depend on which end a member starts at, so only an axial force shows its sign.
    """
    title, unit = _FORCES[kind]
    colours = (SERIES[0], SERIES[5]) if kind == "axial" else (SERIES[2], SERIES[2])
    axes.set_title(title, fontsize=10)
    _skeleton(axes, drawing, INK, 1.2)
    largest = max(np.abs(diagram.forces[kind]).max() for diagram in diagrams)
    if largest < 1e-6 * unit:
        axes.text(0.5, 0.02, "zero throughout", transform=axes.transAxes, ha="center", fontsize=9)
        return
    # A sagging moment is positive, and is drawn against the local y axis, on the tension side.
    scale = (-1 if kind == "moment" else 1) * 0.06 * _extent(drawing).max() / largest
    labelled: list[Array] = []
    for diagram in sorted(diagrams, key=lambda each: -np.abs(each.forces[kind]).max()):
        values = diagram.forces[kind]
        normals = diagram.normals
        if kind == "axial":  # tension is drawn above a member, or to the left of an upright one
            normals = normals * np.where(normals @ [-1e-6, 1] < 0, -1, 1)[:, None]
        for part, colour in zip((np.maximum(values, 0), np.minimum(values, 0)), colours, strict=True):
            outline = np.vstack([diagram.points + scale * part[:, None] * normals, diagram.points[::-1]])
            if part.any():
                axes.add_artist(Polygon(outline, color=colour, alpha=0.35, linewidth=0))
                axes.update_datalim(outline)
        # Where the force is constant, its label stands in the middle.
        extremes = np.flatnonzero(np.abs(values) >= (1 - 1e-9) * np.abs(values).max())
        peak = extremes[len(extremes) // 2]
        point = diagram.points[peak] + scale * values[peak] * normals[peak]
        crowded = any(np.linalg.norm(point - other) < 0.06 * _extent(drawing).max() for other in labelled)
        if abs(values[peak]) > 0.02 * largest and not crowded:
            labelled.append(point)
            value = values[peak] if kind == "axial" else abs(values[peak])
            axes.annotate(number(value / unit, 3), tuple(point), ha="center", va="center", fontsize=8, bbox=LABEL_BOX)
    axes.autoscale_view()


def _deflected_shape(axes: Axes, drawing: Drawing, diagrams: list[Diagram]) -> None:
    """Draw the displaced members over the frame, enlarged by a round factor to about 4 % of the frame's size."""
    largest = max(np.linalg.norm(diagram.displacements, axis=1).max() for diagram in diagrams)
    scale = float(f"{0.04 * _extent(drawing).max() / largest:.1g}") if largest else 1.0
    axes.set_title(f"Deflected shape × {scale:g}; largest {number(largest, 3)} mm", fontsize=10)
    _skeleton(axes, drawing, FAINT, 1.2)
    for diagram in diagrams:
        axes.plot(*(diagram.points + scale * diagram.displacements).T, color=ALARM, linewidth=1.5)


def force_diagrams(
    title: str, drawing: Drawing, response: Response, kinds: tuple[str, ...], ax: UserAxes = None
) -> Figure:
    """Draw a panel for each of `kinds`, which are among axial, shear, moment and deflection."""
    diagrams = [forces.diagram for forces in response.member_forces.values() if forces.diagram]
    columns = min(len(kinds), 2)
    rows = len(kinds) // columns
    width = 9 if columns == 1 else 4.7
    height = (panel_height(drawing, width) + 0.3) * rows + 0.4
    canvas = Canvas(title, ax, width * columns, height, len(kinds), columns)
    for axes, kind in zip(canvas.panels, kinds, strict=True):
        _frame_axes(axes, drawing)
        if kind == "deflection":
            _deflected_shape(axes, drawing, diagrams)
        else:
            _force_diagram(axes, drawing, diagrams, kind)
    return canvas.finish()


def buckling_mode(title: str, drawing: Drawing, response: Response, ax: UserAxes = None) -> Figure:
    """Draw the first buckling mode over the frame, with its buckling factor."""
    canvas = Canvas(title, ax, 8, panel_height(drawing, 8) + 0.7)
    axes = _frame_axes(canvas.panels[0], drawing)
    axes.set_title(
        f"First buckling mode in the plane, at {number(response.buckling_factor)} times the load", fontsize=10
    )
    _skeleton(axes, drawing, FAINT, 1.2)
    # Each member has a row for each point along it: x and y, and the mode's displacement in x and y.
    for table in map(np.array, (response.buckling_mode or {}).values()):
        axes.plot(*(table[:, :2] + 0.06 * _extent(drawing).max() * table[:, 2:]).T, color=ALARM, linewidth=1.5)
    return canvas.finish()
