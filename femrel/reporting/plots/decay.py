"""The decay map: a frame coloured by its loss of section, with the unseen timber hatched and the spots to open."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import TickedStroke

from femrel.model.inspection.patches import ROUNDING
from femrel.reporting.plots import frame
from femrel.reporting.plots.canvas import INK, SERIES, Canvas, UserAxes, literal, shortened
from femrel.reporting.plots.repairs import draw_repairs, repair_entries, tag_of
from femrel.reporting.views.unseen import stand_in_text
from femrel.results.geometry import Drawing, MemberLength, Piece
from femrel.results.unseen import Spot

_NOT_INSPECTED_COLOUR = "#dcdcdc"
_SPOT_COLOUR = SERIES[0]
_SCALE_LABEL = "decayed share of the section [%]"
# In points: the distance between the strokes of the hatch, and from a spot to its number.
_HATCH_SPACING = 3.5
_LEADER = 21.0
# The least length that is hatched, as a share of the frame's size.
_SHORTEST_HATCH = 0.015
# A legend with more entries would leave the frame no room beside it, and stands below it.
_MOST_BESIDE = 15


def _colour_scale(drawings: Sequence[Drawing], greatest: float = 0.0) -> ScalarMappable:
    """Return a scale of colours for losses in percent. It reaches every loss in the drawings, and `greatest`."""
    losses = [100 * piece.loss for drawing in drawings for piece in drawing.pieces]
    top = max(10 * np.ceil(max(*losses, 100 * greatest) / 10), 50)
    return ScalarMappable(Normalize(0, top), colormaps["YlOrRd"])


def _hatch_style(width: float) -> dict[str, Any]:
    """Return the style of a line that is drawn as slanting strokes across a member that is `width` points wide.

    The strokes keep their angle to the member. Matplotlib's own hatches have fixed ones, and may run along a rafter.
    """
    length = (0.6 * width + 2) / _HATCH_SPACING
    strokes = [TickedStroke(spacing=_HATCH_SPACING, angle=angle, length=length) for angle in (60, 240)]
    return {"color": INK, "linewidth": 0.6, "path_effects": strokes}


def _unbroken(patches: Sequence[MemberLength]) -> list[MemberLength]:
    """Return the patches with those that adjoin one another joined."""
    joined: list[MemberLength] = []
    for patch in patches:
        if joined and joined[-1].member == patch.member and patch.start - joined[-1].end <= ROUNDING:
            joined[-1] = joined[-1]._replace(end=patch.end)
        else:
            joined.append(patch)
    return joined


def _hatch_patches(axes: Axes, drawing: Drawing) -> None:
    """Hatch the unseen timber. A line shorter than the spacing gets no stroke, so short ones are joined and widened."""
    style = _hatch_style(frame.member_width(drawing))
    shortest = _SHORTEST_HATCH * np.ptp(list(drawing.nodes.values()), axis=0).max()
    for patch in _unbroken(drawing.unseen_lengths()):
        margin = max(shortest - (patch.end - patch.start), 0.0) / 2
        points = frame.points_along(drawing, patch.member, patch.start - margin, patch.end + margin)
        axes.plot(*points.T, zorder=4, in_layout=False, **style)


def _mark_spots(axes: Axes, drawing: Drawing, spots: Sequence[Spot]) -> None:
    """Outline each spot, and put its number beside it."""
    width = frame.member_width(drawing) + 9
    for number, spot in enumerate(spots, start=1):
        # The outline stops a little short, so that two spots in a row do not merge.
        gap = min(30.0, (spot.end - spot.start) / 10)
        line = frame.points_along(drawing, spot.member, spot.start + gap, spot.end - gap)
        axes.plot(*line.T, color=_SPOT_COLOUR, linewidth=width, alpha=0.55, solid_capstyle="butt", zorder=1.5)
        middle = frame.points_along(drawing, spot.member, (spot.start + spot.end) / 2, spot.end)[0]
        along = (line[-1] - line[0]) / np.linalg.norm(line[-1] - line[0])
        side = frame.free_side(drawing, middle, np.array([-along[1], along[0]]))
        axes.annotate(
            str(number),
            tuple(middle),
            tuple(_LEADER * side),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=8,
            weight="bold",
            color="white",
            bbox={"boxstyle": "square,pad=0.25", "facecolor": _SPOT_COLOUR, "edgecolor": "white", "linewidth": 0.6},
            arrowprops={"arrowstyle": "-", "color": _SPOT_COLOUR, "linewidth": 1, "shrinkA": 0, "shrinkB": width / 2},
            zorder=10,
        )


def _is_grey(drawing: Drawing, piece: Piece) -> bool:
    """Return whether a segment is of timber that nobody looked at, which should not look as if it was found sound."""
    is_uninspected = bool(drawing.inspected) and piece.member not in drawing.inspected
    return is_uninspected and piece.loss < 1e-9 and not piece.is_new


def _draw_map(axes: Axes, drawing: Drawing, scale: ScalarMappable, spots: Sequence[Spot]) -> None:
    """Draw the coloured frame with its cavities, its patches, its repairs and its spots."""
    colours = [
        _NOT_INSPECTED_COLOUR if _is_grey(drawing, piece) else scale.to_rgba(np.array(100 * piece.loss))
        for piece in drawing.pieces
    ]
    frame.coloured_frame(axes, drawing, [(piece.member, piece.ends) for piece in drawing.pieces], colours)
    hollow = [piece.ends for piece in drawing.pieces if piece.hollow]
    axes.add_collection(LineCollection(hollow, colors=INK, linewidths=1.6, linestyles=(0, (1.5, 1)), zorder=4))
    _hatch_patches(axes, drawing)
    draw_repairs(axes, drawing)
    _mark_spots(axes, drawing, spots)


def _member_labels(drawing: Drawing) -> dict[str, str]:
    """Return each member's text for the legend, with the most decayed member first."""
    labels = {}
    for name, loss in sorted(drawing.greatest_losses().items(), key=lambda item: -item[1]):
        own = [piece for piece in drawing.pieces if piece.member == name]
        seen_loss = max((piece.loss for piece in own if not piece.in_patch), default=loss)
        is_new = drawing.is_new(name)
        known = ["new"] if is_new else []
        if loss > 1e-11 or (name in drawing.inspected and not is_new):
            known.append(f"up to {100 * seen_loss:.0f} %")
        # The loss in a patch is an assumption, which must not read as a finding.
        if loss - seen_loss >= 0.005:
            known.append(f"or {100 * loss:.0f} % where unseen")
        if name not in drawing.inspected and not is_new:
            known.append("not inspected")
        if any(piece.hollow for piece in own):
            known.append("heart rot (dashed)")
        if name in drawing.grades:
            known.append(f"grade {drawing.grades[name]}")
        if deepest := max(piece.crack_depth for piece in own):
            known.append(f"cracked {deepest:.0f} mm")
        if name in drawing.wet:
            known.append("wet")
        labels[name] = ", ".join(known)
    return labels


def _hatch_label(drawing: Drawing) -> str:
    """Return the legend's text for the hatch, which says what the analysis takes that timber for."""
    if drawing.counts_unseen:
        return "unseen: coloured for its\nassumed mean depth of decay"
    return f"unseen: taken as sound, or\nas like {stand_in_text(drawing)}"


def _symbols(hatch_label: str | None, has_spots: bool) -> dict[str, Artist]:
    """Return the legend's entries for the hatch, unless its label is None, and for the spots."""
    entries: dict[str, Artist] = {}
    if hatch_label:
        entries[hatch_label] = Line2D([], [], **_hatch_style(4))
    if has_spots:
        entries["spots to open, in order"] = Line2D([], [], marker="s", markersize=8, linestyle="", color=_SPOT_COLOUR)
    return entries


def decay_map(
    title: str,
    drawing: Drawing,
    ax: UserAxes = None,
    greatest: float = 0.0,
    spots: Sequence[Spot] = (),
    as_recorded: bool = False,
    dates: Mapping[str, str] | None = None,
) -> Figure:
    """Draw the frame with each segment coloured by the decayed share of its section, and its patches hatched.

    The colour scale also reaches the share `greatest`, from 0 to 1, so that several maps can have the same scale.
    `spots` are those of this truss alone, and are numbered from 1 in their order. A map that shows a survey
    `as_recorded` belongs to no analysis, so its legend does not say what the unseen timber is taken for.
    `dates` says for the legend when each repair is done.
    """
    scale = _colour_scale([drawing], greatest)
    canvas = frame.map_canvas(title, drawing, ax)
    (axes,) = canvas.panels
    _draw_map(axes, drawing, scale, spots)
    frame.colour_bar([axes], scale, _SCALE_LABEL)
    parts = frame.number_members(axes, drawing, _member_labels(drawing)) | frame.mark_joints(axes, drawing, {})
    hatch_label = "unseen: no reading covers it" if as_recorded else _hatch_label(drawing)
    symbols = _symbols(hatch_label if drawing.unseen_lengths() else None, bool(spots))
    entries = repair_entries(drawing, dates or {}) | parts | symbols
    if len(entries) > _MOST_BESIDE and ax is None:
        canvas.figure.set_figheight(frame.panel_height(drawing, 9.5) + 1.2 + 0.19 * math.ceil(len(entries) / 2))
        canvas.legend_beside(entries, columns_below=2)
    else:
        canvas.legend_beside(entries)
    return canvas.finish()


class MarkedTruss(NamedTuple):
    """A truss's drawing, and the spots to mark on it."""

    drawing: Drawing
    spots: Sequence[Spot]


def spot_maps(title: str, trusses: Mapping[str, MarkedTruss], ax: UserAxes = None) -> Figure:
    """Draw a panel for each of a roof's trusses, under its name: its decay map with its spots, all to one scale."""
    drawings = [truss.drawing for truss in trusses.values()]
    scale = _colour_scale(drawings)
    columns = min(len(trusses), 2)
    height = (frame.panel_height(drawings[0], 4.6) + 0.5) * math.ceil(len(trusses) / columns) + 1.1
    canvas = Canvas(title, ax, 4.6 * columns + 2.3, max(height, 3.6), len(trusses), columns)
    for axes, (name, truss) in zip(canvas.panels, trusses.items(), strict=True):
        _draw_map(axes, truss.drawing, scale, truss.spots)
        axes.set_title(literal(name), fontsize=10)
    frame.colour_bar(canvas.panels, scale, _SCALE_LABEL)
    canvas.legend_beside(repair_entries(drawings[0], {}) | _symbols(_hatch_label(drawings[0]), has_spots=True))
    return canvas.finish()


class DatedTruss(NamedTuple):
    """A truss's drawing, and in words when each of its repairs is done."""

    drawing: Drawing
    dates: Mapping[str, str]


def repair_maps(title: str, trusses: Mapping[str, DatedTruss], ax: UserAxes = None) -> Figure:
    """Draw a panel for each of a roof's trusses, under its name: its decay map, with its own repairs listed below."""
    drawings = [truss.drawing for truss in trusses.values()]
    scale = _colour_scale(drawings)
    entries = [repair_entries(*truss) for truss in trusses.values()]
    columns = min(len(trusses), 2)
    row_height = frame.panel_height(drawings[0], 4.6) + 0.5 + 0.19 * max(map(len, entries))
    height = row_height * math.ceil(len(trusses) / columns) + 1.1
    canvas = Canvas(title, ax, 4.6 * columns + 1.2, max(height, 3.6), len(trusses), columns)
    for axes, (name, truss), own in zip(canvas.panels, trusses.items(), entries, strict=True):
        _draw_map(axes, truss.drawing, scale, ())
        axes.set_title(literal(name), fontsize=10)
        axes.legend(own.values(), own, loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, fontsize=8.5)
    frame.colour_bar(canvas.panels, scale, _SCALE_LABEL)
    hatched = next((each for each in drawings if each.unseen_lengths()), None)
    canvas.legend_beside(_symbols(_hatch_label(hatched) if hatched else None, has_spots=False), columns_below=2)
    return canvas.finish()


def small_maps(trusses: Mapping[str, MarkedTruss], greatest: float) -> Figure:
    """Draw a small decay map of each truss under its name. The scale of colours reaches the share `greatest`.

    The panels have fixed places, since a layout that measured them would take longer than drawing them.
    """
    drawings = [truss.drawing for truss in trusses.values()]
    scale = _colour_scale(drawings, greatest)
    columns = 2 if len(trusses) in (1, 2, 4) else 3
    rows = math.ceil(len(trusses) / columns)
    # In inches: the figure's width, and the room for a panel's title and for the key.
    width = 10.5
    title = 0.3
    key = 0.75
    panel = min(max(frame.panel_height(each, width / columns) for each in drawings), 2.0)
    height = rows * (panel + title) + key
    canvas = Canvas("", None, width, height, len(trusses), columns)
    figure = canvas.figure
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.01, key / height, 0.99, 1 - title / height, wspace=0.04, hspace=title / panel)
    entries: dict[str, Artist] = {}
    for axes, (name, truss) in zip(canvas.panels, trusses.items(), strict=True):
        drawing = truss.drawing
        _draw_map(axes, drawing, scale, truss.spots)
        # A tag counts the repairs of its own truss, so one key cannot explain it for all.
        tags = "".join(f", {tag_of(count)} {shortened(each.name)}" for count, each in enumerate(drawing.repairs))
        axes.set_title(literal(shortened(name) + (tags if len(tags) < 36 else ", repaired")), fontsize=11, pad=2)
        entries |= _symbols(_hatch_label(drawing) if drawing.unseen_lengths() else None, has_spots=False)
        if any(_is_grey(drawing, piece) for piece in drawing.pieces):
            entries["not inspected"] = Line2D([], [], color=_NOT_INSPECTED_COLOUR, linewidth=6)
        if any(piece.hollow for piece in drawing.pieces):
            entries["heart rot"] = Line2D([], [], color=INK, linewidth=1.6, linestyle=(0, (1.5, 1)))
    bar = figure.add_axes((0.03, 0.5 / height, 0.3, 0.12 / height))
    figure.colorbar(scale, cax=bar, label=_SCALE_LABEL, orientation="horizontal")
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="lower right", ncols=3, frameon=False)
    return canvas.finish()
