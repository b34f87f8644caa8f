"""The dates of repairs, on a chart whose horizontal axis is time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from femrel.reporting.plots.canvas import LABEL_BOX, literal, shortened
from femrel.results.life import Life

_COLOUR = "#8e4a9e"
# The most characters of a label, which stands upright beside its line.
_LONGEST_LABEL = 36
# A date that follows a label by less than this share of the axis has no room for its own, and joins that label.
_ROOM = 0.04
# The mean width of a character, as a share of the size of its font.
_CHARACTER_WIDTH = 0.6


def years_until_repairs(life: Life) -> list[tuple[str, float]]:
    """Return each of a life's repairs with the years from its start, which are negative for an earlier one."""
    start = life.rows[0].time - 1
    return [(each.name, each.time - start) for each in life.repairs if each.time is not None]


def _label(names: list[str]) -> str:
    joined = ", ".join(map(shortened, dict.fromkeys(names)))
    return joined if len(joined) <= _LONGEST_LABEL else f"{len(names)} repairs"


def _free_height(axes: Axes, between: tuple[float, float], height: float) -> float:
    """Return the highest place for a label's middle at which the fewest curves cross it, between two values of x.

    That place and the label's `height` are shares of the axes' height.
    """
    bottom, top = axes.get_ylim()
    levels = []
    for line in axes.get_lines():
        x, y = np.asarray(line.get_xydata(), dtype=float).T
        if line.get_transform() is axes.get_yaxis_transform():  # a level line, such as the target
            levels += list(y)
        elif line.get_transform() is axes.transData and len(x) > 1:
            order = np.argsort(x)
            levels += list(np.interp(np.linspace(*between, 9), x[order], y[order], left=np.nan, right=np.nan))
    shares = (np.array(levels) - bottom) / (top - bottom)
    half = height / 2 + 0.02
    return float(min(np.linspace(1 - half, half, 12), key=lambda middle: np.sum(np.abs(shares - middle) < half)))


def mark_dates(axes: Axes, dates: Iterable[tuple[str, float]], font_size: float = 8.5) -> None:
    """Draw an upright line for each repair, which is given as its name and date. Those off the axis are left out."""
    low, high = sorted(axes.get_xlim())
    labels: dict[float, list[str]] = {}
    for name, date in sorted(dates, key=lambda item: item[1]):
        if low <= date <= high:
            axes.axvline(date, color=_COLOUR, linewidth=0.9, linestyle="-.", zorder=1.5)
            place = next((each for each in labels if date - each < _ROOM * (high - low)), date)
            labels.setdefault(place, []).append(name)
    for date, names in labels.items():
        on_left = date > high - _ROOM * (high - low)
        text = _label(names)
        height = _CHARACTER_WIDTH * font_size * len(text) / (axes.bbox.height * 72 / axes.figure.dpi)
        near = (date - _ROOM * (high - low), date) if on_left else (date, date + _ROOM * (high - low))
        style: dict[str, Any] = {"rotation": 90, "ha": "right" if on_left else "left", "va": "center", "color": _COLOUR}
        axes.annotate(
            literal(text),
            (date, _free_height(axes, near, height)),
            (-3 if on_left else 3, 0),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            fontsize=font_size,
            bbox=LABEL_BOX,
            # The curves lie over the label, so that it hides no value.
            zorder=1.6,
            in_layout=False,
            **style,
        )
