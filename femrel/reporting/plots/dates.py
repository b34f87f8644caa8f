"""The dates of repairs, on a chart whose horizontal axis is time."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes

from femrel.reporting.plots.canvas import LABEL_BOX, literal, shortened
from femrel.results.life import Life

_COLOUR = "#8e4a9e"
# The most characters of a label, which stands upright beside its line.
_LONGEST_LABEL = 36
# A date that follows a label by less than this share of the axis has no room for its own, and joins that label.
_ROOM = 0.04


def years_until_repairs(life: Life) -> list[tuple[str, float]]:
    """Return each of a life's repairs with the years from its start, which are negative for an earlier one."""
    start = life.rows[0].time - 1
    return [(each.name, each.time - start) for each in life.repairs if each.time is not None]


def _label(names: list[str]) -> str:
    joined = ", ".join(map(shortened, dict.fromkeys(names)))
    return joined if len(joined) <= _LONGEST_LABEL else f"{len(names)} repairs"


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
        style: dict[str, Any] = {"rotation": 90, "ha": "right" if on_left else "left", "va": "top", "color": _COLOUR}
        axes.annotate(
            literal(_label(names)),
            (date, 1),
            (-3 if on_left else 3, -2),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            fontsize=font_size,
            bbox=LABEL_BOX,
            # The curves lie over the label, so that it hides no value.
            zorder=1.6,
            in_layout=False,
            **style,
        )
