"""The prior and posterior densities of the variables that the evidence changed most."""

import math
import textwrap

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from femrel.reporting.plots.canvas import INK, SERIES, Canvas, UserAxes, chart_style, literal
from femrel.reporting.terms import variable_in_words
from femrel.reporting.wording import changed_variables, with_unit
from femrel.results.posterior import Updated

# So many letters fit across the picture. The name of a patch is longer than a panel's share of them.
_LETTERS_ACROSS = 100


def pictured(result: Updated) -> list[str]:
    """Return the names of the variables whose posterior is drawn.

    They are the variables with stored densities that the evidence changed by more than sampling error. If there is
    none, the variable that changed most stands alone.
    """
    drawable = [name for name, each in result.posterior.items() if each.densities and each.prior_std > 0]
    changed = [name for name in changed_variables(result) if name in drawable]
    return changed or sorted(drawable, key=lambda name: -result.posterior[name].change)[:1]


def posterior_chart(result: Updated, ax: UserAxes = None) -> Figure:
    """Draw a panel for each variable, with its prior density as a curve and its posterior as a histogram."""
    names = pictured(result)
    columns = 2 if len(names) == 4 else min(len(names), 3)
    height = 0.9 + 2.0 * math.ceil(len(names) / columns)
    title = result.title and f"{result.title}: prior and posterior distributions"
    canvas = Canvas(title, ax, 8, height, len(names), columns)
    for name, axes in zip(names, canvas.panels, strict=True):
        densities = result.posterior[name].densities
        assert densities is not None
        # A member's own copy of a variable, such as "f_m[tie]", has the unit of "f_m".
        unit = result.variables[name.partition("[")[0]].declared
        chart_style(axes).plot(densities.values / unit.scale, densities.prior, color=INK, linewidth=1, label="before")
        filled_bins = densities.posterior.nonzero()[0]
        shown = slice(filled_bins[0], filled_bins[-1] + 1)
        edges = densities.edges[shown.start : shown.stop + 1] / unit.scale
        axes.stairs(densities.posterior[shown], edges, fill=True, color=SERIES[0], alpha=0.6, label="after")
        label = with_unit(variable_in_words(name), unit.text)
        axes.set_xlabel(literal(textwrap.fill(label, _LETTERS_ACROSS // columns)), fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.tick_params(labelsize=8)
        axes.set_ylim(bottom=0)
        axes.set_yticks([])
    canvas.panels[0].set_ylabel("probability density", fontsize=9)
    canvas.legend_below()
    return canvas.finish()
