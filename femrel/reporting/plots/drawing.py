"""The drawings of a report: a frame with its dimensions, sections and joints, and the loads of each case."""

import math
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from femrel.arrays import Array
from femrel.reporting.plots import frame
from femrel.reporting.plots.canvas import SERIES, Canvas, literal
from femrel.reporting.plots.model import draw_case
from femrel.results.geometry import Drawing
from femrel.results.sketch import Sketch

_GREY = "#555555"
# As shares of the frame's size: the gap to each row of dimensions, and the shortest dimension with room for its text.
_GAP = 0.06
_SHORTEST = 0.06
# The most load cases that are drawn.
MOST_CASES = 12


def _dimension_row(axes: Axes, marks: Array, offset: float, upright: bool) -> None:
    """Draw a dimension line with a tick at each of `marks`, and the distances between them in mm.

    An upright line lies at x = `offset`, and its marks are values of y. A level line lies at y = `offset`.
    """
    line = (np.full(len(marks), offset), marks) if upright else (marks, np.full(len(marks), offset))
    axes.plot(*line, color=_GREY, linewidth=0.6, marker=(2, 0, -45), markersize=7)
    for start, end in pairwise(marks):
        point = (offset, (start + end) / 2) if upright else ((start + end) / 2, offset)
        axes.annotate(
            f"{end - start:.0f}",
            point,
            (2, 0) if upright else (0, -2),
            textcoords="offset points",
            rotation=90 if upright else 0,
            ha="left" if upright else "center",
            va="center" if upright else "top",
            fontsize=8,
            color=_GREY,
        )


def _dimensions(axes: Axes, drawing: Drawing) -> None:
    """Draw dimension lines below the frame and to its right: from node to node if there is room, and overall."""
    points = np.array(list(drawing.nodes.values()))
    size = np.ptp(points, axis=0).max()
    for axis in (0, 1):
        marks = np.unique(points[:, axis].round(1))
        rows = [marks] if len(marks) > 2 and np.diff(marks).min() >= _SHORTEST * size else []
        rows += [marks[[0, -1]]] if len(marks) > 1 else []
        for level, row in enumerate(rows):
            distance = (level + 1.6) * _GAP * size
            offset = points[:, 0].max() + distance if axis else points[:, 1].min() - distance
            _dimension_row(axes, row, offset, upright=bool(axis))


def dimensioned_frame(sketch: Sketch, drawing: Drawing) -> Figure:
    """Draw the frame with its dimensions, and a legend of its members' sections and its joints' sizes."""
    canvas = Canvas("", None, 9.5, max(frame.panel_height(drawing, 6.5) + 1, 3.4))
    (axes,) = canvas.panels
    frame.bare_frame(axes, drawing)
    _dimensions(axes, drawing)
    axes.margins(0.01)
    members = {name: sketch.sizes[name] for name in drawing.members}
    canvas.legend_beside(frame.number_members(axes, drawing, members) | frame.mark_joints(axes, drawing, sketch.sizes))
    return canvas.finish()


def load_cases(sketch: Sketch, drawing: Drawing) -> Figure:
    """Draw a panel for each load case, all in one colour, so that a load and its mirror image look alike."""
    cases = list(dict.fromkeys(load.case for load in sketch.loads))[:MOST_CASES]
    extent = np.ptp(list(drawing.nodes.values()), axis=0)
    is_wide = extent[0] > extent[1]
    columns = min(len(cases), (2 if len(cases) <= 4 else 3) if is_wide else 4)
    width = 9.4 / max(columns, 2)
    height = frame.panel_height(drawing, width) + 0.45 if is_wide else 3.2
    canvas = Canvas("", None, width * columns, height * math.ceil(len(cases) / columns), len(cases), columns)
    for axes, case in zip(canvas.panels, cases, strict=True):
        frame.bare_frame(axes, drawing, named=False)
        unplaced = draw_case(axes, [load for load in sketch.loads if load.case == case], extent.max(), SERIES[0])
        axes.set_title(", with ".join([literal(case or "loads"), *unplaced]), fontsize=10)
        axes.autoscale_view()
    return canvas.finish()
