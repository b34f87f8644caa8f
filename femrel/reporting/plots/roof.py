"""The picture of a whole roof for its owner: each truss in its own shape, on a tile that shows its state."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from femrel.arrays import Array
from femrel.reporting.plots.canvas import INK, Canvas, UserAxes, literal
from femrel.reporting.plots.frame import width_share
from femrel.results.geometry import Drawing
from femrel.results.outlook import State, TrussState

# In inches: the width of the page's text, and the heights of all the tiles together and of the legend.
_WIDTH = 7.0
_TALLEST = 1.9
_LEGEND = 0.25
_LEGEND_COLUMNS = 4
_WIDEST_TILE = 2.4
_GAP = 0.04
_DASHES = (0, (2.2, 1.6))


class _Look(NamedTuple):
    """How a state is shown. The worse it is, the darker its tile, and the sign says the same without any colour."""

    tile: str
    ink: str
    sign: str
    words: str


_LOOKS: dict[State, _Look] = {
    "urgent": _Look("#9b1118", "white", "!!", "Far from safe enough"),
    "missed": _Look("#f0a03c", INK, "!", "Not safe enough"),
    "open": _Look("#fbe9a0", INK, "?", "In doubt"),
    "met": _Look("#e3f1fb", "#00507d", "✓", "Meets the target"),
    "unassessed": _Look("white", "#555555", "–", "Not assessed"),
}


class _Grid(NamedTuple):
    """The arrangement of the tiles, with their sizes and the height of a label in inches."""

    columns: int
    rows: int
    width: float
    height: float
    label: float

    def corner(self, position: int) -> Array:
        """Return the lower left corner of a tile. They are in the order of reading."""
        row, column = divmod(position, self.columns)
        indent = (_WIDTH - self.columns * self.width) / 2
        return np.array([indent + column * self.width, (self.rows - 1 - row) * self.height])

    @property
    def room(self) -> Array:
        """The width and the height that a tile leaves for its truss."""
        return np.array([0.88 * self.width - _GAP, 0.85 * (self.height - self.label) - _GAP])


def _grid(count: int, extent: Array) -> _Grid:
    """Return the arrangement in which so many trusses, of at most this width and height, are drawn largest."""
    grids = []
    for rows in range(1, math.isqrt(count) + 1):
        columns = math.ceil(count / rows)
        width = min(_WIDTH / columns, _WIDEST_TILE)
        label = min(0.2, 0.4 * _TALLEST / rows)
        height = min(label + 0.12 + width * extent[1] / extent[0], _TALLEST / rows, 1.1)
        grids.append(_Grid(columns, rows, width, height, label))
    # A row more must pay for its height, which the page needs for its text.
    return max(grids, key=lambda grid: float((grid.room / extent).min()) / (grid.rows * grid.height) ** 0.5)


def _limits(drawing: Drawing) -> tuple[Array, Array]:
    points = np.array(list(drawing.nodes.values()))
    return points.min(axis=0), points.max(axis=0)


def _draw_truss(axes: Axes, drawing: Drawing, truss: TrussState, centre: Array, scale: float, width: float) -> None:
    middle = np.mean(_limits(drawing), axis=0)
    lines = LineCollection(
        [centre + scale * (points - middle) for points in drawing.members.values()],
        colors=_LOOKS[truss.state].ink,
        linewidths=[width * width_share(drawing, name) for name in drawing.members],
        linestyles=["solid" if truss.reached else _DASHES],
    )
    axes.add_collection(lines, autolim=False)


def _tile(truss: TrussState, corner: Array, grid: _Grid) -> Rectangle:
    x, y = corner + _GAP / 2
    tile = Rectangle((x, y), grid.width - _GAP, grid.height - _GAP, facecolor=_LOOKS[truss.state].tile)
    tile.set(edgecolor="#777777", linewidth=0.6, linestyle="solid" if truss.reached else _DASHES)
    return tile


def _label(axes: Axes, truss: TrussState, corner: Array, grid: _Grid) -> None:
    look = _LOOKS[truss.state]
    size = min(9.5, 52 * grid.label, 16 * grid.width)
    # A letter is about 0.7 of the font's size wide, and the sign takes three.
    most = max(int(72 * grid.width / (0.7 * size)) - 3, 3)
    label = truss.label or ""
    label = label if len(label) <= most else f"{label[: most // 2]}…{label[len(label) - (most - 1) // 2 :]}"
    x, y = corner + np.array([grid.width / 2, _GAP / 2 + grid.label / 2])
    text = literal(f"{label} {look.sign}".strip())
    axes.text(x, y, text, color=look.ink, fontsize=size, fontweight="bold", ha="center", va="center")


def _legend(states: Sequence[TrussState]) -> dict[str, Artist]:
    shown = {each.state for each in states}
    entries: dict[str, Artist] = {
        f"{look.sign} {look.words}": Patch(facecolor=look.tile, edgecolor="#777777", linewidth=0.6)
        for state, look in _LOOKS.items()
        if state in shown
    }
    if any(not each.reached and each.state != "unassessed" for each in states):
        entries["Not inspected, so estimated"] = Line2D([], [], color=INK, linestyle=_DASHES)
    return entries


def _extent(drawings: Mapping[str | None, Drawing]) -> Array:
    """Return the greatest width and height of any truss. A beam is given some height, and a column some width."""
    extent = np.max([high - low for low, high in map(_limits, drawings.values())], axis=0)
    return np.asarray(np.maximum(extent, 0.1 * extent.max()))


def roof_height(states: Sequence[TrussState], drawings: Mapping[str | None, Drawing]) -> float:
    """Return the picture's height in inches, without drawing it."""
    grid = _grid(len(states), _extent(drawings))
    return grid.rows * grid.height + _LEGEND * (1 if len(_legend(states)) <= _LEGEND_COLUMNS else 1.8)


def roof_picture(states: Sequence[TrussState], drawings: Mapping[str | None, Drawing], ax: UserAxes = None) -> Figure:
    """Draw the trusses side by side to one scale. One that lacks a drawing under its label has an empty tile."""
    extent = _extent(drawings)
    grid = _grid(len(states), extent)
    legend = _legend(states)
    legend_columns = len(legend) if len(legend) <= _LEGEND_COLUMNS else 3
    tiles_height = grid.rows * grid.height
    height = roof_height(states, drawings)
    canvas = Canvas("", ax, _WIDTH, height)
    (axes,) = canvas.panels
    if ax is None:
        canvas.figure.set_layout_engine(None)
        axes.set_position((0, 0, 1, 1))
    axes.set(xlim=(0, _WIDTH), ylim=(tiles_height - height, tiles_height), aspect="equal")
    axes.set_axis_off()
    tiles = []
    for position, truss in enumerate(states):
        corner = grid.corner(position)
        tiles.append(_tile(truss, corner, grid))
        if drawing := drawings.get(truss.label):
            centre = corner + np.array([grid.width, grid.height + grid.label - _GAP]) / 2
            _draw_truss(axes, drawing, truss, centre, (grid.room / extent).min(), min(1.8, 1.2 * grid.width))
        _label(axes, truss, corner, grid)
    axes.add_collection(PatchCollection(tiles, match_original=True, zorder=0), autolim=False)
    axes.legend(
        legend.values(),
        legend,
        loc="lower center",
        ncols=legend_columns,
        frameon=False,
        fontsize=8,
        borderaxespad=0,
        columnspacing=1.3,
        handletextpad=0.5,
        handlelength=1.6,
    )
    return canvas.finish()
