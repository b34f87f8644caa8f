"""The repairs on a frame, each with a tag: new timber, splices, plates, dried lengths and added members.

A prop gets only its tag here, since every picture of a frame draws it among the supports.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D

from femrel.arrays import Array
from femrel.reporting.plots import frame
from femrel.reporting.plots.canvas import INK, SERIES, literal, shortened
from femrel.results.geometry import Drawing, DrawnRepair, MemberLength

# For each kind of repair: its colour, and the points by which its band is wider than a member. A narrower band lies
# over a wider one, so that all show on one length.
_BANDS = {
    "dry": ("#bfe2f5", 17.0),
    "laminate": ("#8e4a9e", 11.0),
    "replace": (SERIES[2], 6.0),
    "alter": ("#6b6b6b", 6.0),
}
_WORDS = {"replace": "new timber", "laminate": "plates", "dry": "dried", "prop": "prop", "alter": "altered"}
_SPLICE: dict[str, Any] = {"color": INK, "markeredgewidth": 2.2, "linestyle": ""}
# In points, from a repair to its tag.
_LEADER = 27.0
# The places along a length that a tag may point to, in order of choice. The member's own number stands in the middle.
_TAG_PLACES = (0.35, 0.7, 0.15, 0.88, 0.5)
# Two tags that point to places nearer than this share of the frame's size would touch.
_TAG_ROOM = 0.07


def tag_of(position: int) -> str:
    """Return the tag of the repair at this position among those in place, which start at 0."""
    return f"R{position + 1}"


def _colour(repair: DrawnRepair) -> str:
    return _BANDS[repair.kind][0] if repair.kind in _BANDS else INK


def _point_and_normal(drawing: Drawing, member: str, x: float) -> tuple[Array, Array]:
    """Return the point at a distance along a member in mm, and the member's unit normal there."""
    around = frame.points_along(drawing, member, x - 1, x + 1)
    along = (around[-1] - around[0]) / np.linalg.norm(around[-1] - around[0])
    return frame.points_along(drawing, member, x, x)[0], np.array([-along[1], along[0]])


def _band(axes: Axes, drawing: Drawing, length: MemberLength, kind: str) -> None:
    """Draw a band behind a length of a member, so that the member keeps its colour for decay."""
    colour, extra = _BANDS[kind]
    width = frame.member_width(drawing) * frame.width_share(drawing, length.member) + extra
    points = frame.points_along(drawing, *length)
    # The supports lie at 1, and the members at 2.
    order = 0.5 if kind == "dry" else 1.9 - extra / 100
    axes.plot(*points.T, color=colour, linewidth=width, solid_capstyle="butt", zorder=order, in_layout=False)


def _splice(axes: Axes, drawing: Drawing, member: str, x: float) -> None:
    """Draw a stroke across a member."""
    point, normal = _point_and_normal(drawing, member, x)
    marker = MarkerStyle("_", transform=Affine2D().rotate(np.arctan2(normal[1], normal[0])))
    axes.plot(*point, marker=marker, markersize=frame.member_width(drawing) + 13, zorder=6, **_SPLICE)


def _tag_places(drawing: Drawing, repair: DrawnRepair) -> list[tuple[Array, Array]]:
    """Return the points that a repair's tag may point to, each with the direction in which the tag then stands."""
    if repair.kind == "prop":
        return [(drawing.nodes[repair.nodes[0]], np.array([x, -0.6])) for x in (-0.8, 0.8)]
    places = []
    for member, start, end in sorted(repair.lengths, key=lambda length: length.start - length.end):
        for share in _TAG_PLACES:
            point, normal = _point_and_normal(drawing, member, start + share * (end - start))
            side = frame.free_side(drawing, point, normal)
            places += [(point, side), (point, -side)]
    # The side that is less free is the last resort.
    places = places[::2] + places[1::2]
    centre = np.mean(list(drawing.nodes.values()), axis=0)
    for point in (drawing.nodes[node] for node in repair.nodes):
        outwards = 0.6 if point[0] > centre[0] else -0.6
        places += [(point, np.array([x, 0.8])) for x in (outwards, -outwards)]
    return places


def _tag(axes: Axes, text: str, point: Array, side: Array, colour: str) -> None:
    axes.annotate(
        text,
        tuple(point),
        tuple(_LEADER * side),
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8,
        weight="bold",
        color=INK,
        bbox={"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": colour, "linewidth": 1.6},
        arrowprops={"arrowstyle": "-", "color": INK, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 4},
        zorder=10,
    )


def draw_repairs(axes: Axes, drawing: Drawing) -> None:
    """Draw the repairs that are in place on a coloured frame. One that only sets parameters or loads has no place."""
    room = _TAG_ROOM * np.ptp(list(drawing.nodes.values()), axis=0).max()
    tags: list[Array] = []

    def clearance(place: tuple[Array, Array]) -> float:
        point, side = place
        return float(min([room, *(np.linalg.norm(point + room * side - other) for other in tags)]))

    for position, repair in enumerate(drawing.repairs):
        for length in repair.lengths:
            _band(axes, drawing, length, repair.kind)
        for member, x in repair.splices:
            _splice(axes, drawing, member, x)
        if places := _tag_places(drawing, repair):
            point, side = max(places, key=clearance)
            tags.append(point + room * side)
            _tag(axes, tag_of(position), point, side, _colour(repair))


def _in_words(repair: DrawnRepair) -> str:
    if repair.is_on_decay:
        return "plates, in part on decay" if repair.lengths else "plates, of no use on decay"
    if repair.kind == "alter" and repair.lengths:
        return "added"
    is_drawn = repair.lengths or repair.nodes
    if repair.kind == "alter" and not is_drawn:
        return "altered (not drawn)"
    return _WORDS[repair.kind] if is_drawn else "since replaced"


def repair_entries(drawing: Drawing, dates: Mapping[str, str]) -> dict[str, Artist]:
    """Return the legend's entries for the repairs in place. `dates` may say in words when each is done."""
    entries: dict[str, Artist] = {}
    for position, repair in enumerate(drawing.repairs):
        text = ", ".join(filter(None, (_in_words(repair), dates.get(repair.name))))
        symbol = Line2D([], [], color=_colour(repair), linewidth=6, solid_capstyle="butt", visible=bool(repair.lengths))
        entries[literal(f"{tag_of(position)}  {shortened(repair.name)}: {text}")] = symbol
    if any(repair.splices for repair in drawing.repairs):
        entries["splice"] = Line2D([], [], marker="|", markersize=10, **_SPLICE)
    return entries
