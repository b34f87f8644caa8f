"""The index of each truss of a roof over the years, without a plan of repairs and with it."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from femrel.reporting.plots.canvas import ALARM, FAINT, SERIES, Canvas, chart_style, literal, shortened
from femrel.results.life import Life, LifeRow

# The colours of the weakest trusses. The second blue comes last, since it is so like the first.
_COLOURS = (*SERIES[:4], *SERIES[6:], SERIES[5], SERIES[4])
MOST_NAMED = len(_COLOURS)
# A lower index says only that failure is very likely, and would squeeze the part of the chart that matters.
_LEAST_INDEX = -2.0

# Each truss's years, by its name.
Curves = Mapping[str, Sequence[LifeRow]]


def truss_curves(weakest: Life, before: Curves, after: Curves) -> Figure:
    """Draw the index that the target judges for each truss, the weakest first. `after` is empty without a plan."""
    panels = {"without the plan": before, "with the plan": after} if after else {"": before}
    canvas = Canvas("", None, 9.5, 2.9, len(panels), len(panels))
    colours = dict(zip(before, _COLOURS, strict=False))
    entries: dict[str, Artist] = {}
    # Both panels cover the same years, so that their curves can be compared.
    years = min(len(rows) for rows in after.values()) if after else max(map(len, before.values()))
    for axes, (title, curves) in zip(canvas.panels, panels.items(), strict=True):
        chart_style(axes).set_title(title, fontsize=10)
        if axes is not canvas.panels[0]:
            axes.sharey(canvas.panels[0])
        for name, rows in curves.items():
            beta = np.array([row.index(weakest.annual).beta for row in rows[:years]], dtype=float)
            beta[beta < _LEAST_INDEX] = np.nan
            (line,) = axes.plot(
                np.arange(1, len(beta) + 1),
                beta,
                color=colours.get(name, FAINT),
                linewidth=1.6 if name in colours else 0.8,
                marker="." if np.isfinite(beta).sum() <= 12 else "",
                zorder=3 if name in colours else 2,
            )
            entries.setdefault(literal(shortened(name)) if name in colours else "the others", line)
        if weakest.target:
            line = axes.axhline(weakest.target.beta, color=ALARM, linestyle="--", linewidth=1.2)
            if weakest.breakdown_year > 1:
                axes.plot(weakest.breakdown_year, weakest.target.beta, "o", color=ALARM, markersize=5, zorder=4)
            period = f" at year {weakest.breakdown_year}" if weakest.target_period and not weakest.annual else ""
            entries[f"target {weakest.target.beta:g}{period}"] = line
        axes.set(xlim=(0, 1.02 * years), xlabel=f"years from {weakest.calendar_year or 'now'}")
    canvas.panels[0].set_ylabel("annual index β" if weakest.annual else "β, of failure by then")
    canvas.legend_beside(entries)
    return canvas.finish()
