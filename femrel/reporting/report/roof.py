"""What the engineer's part shows of all a roof's trusses: their ranking, their decay maps and their curves."""

from functools import partial

from femrel.reporting.page import Page
from femrel.reporting.plots.decay import MarkedTruss, small_maps
from femrel.reporting.plots.truss_curves import MOST_NAMED, truss_curves
from femrel.reporting.report.site_notes import site_notes_table
from femrel.reporting.views.reported_inspection import spots_in
from femrel.reporting.views.roof import ranking_table
from femrel.results.report import Report

# So many maps fill about half a sheet. Further ones go in further pictures, between which a page can end.
_MAPS_IN_A_PICTURE = 9


def trusses_section(page: Page, report: Report) -> None:
    """Add the ranking of the trusses."""
    if not report.trusses:
        return
    page.heading("The trusses", 2)
    basis = "that of the partial-factor check" if report.has_design else "at the means, which is no design check"
    text = f"The weakest first. Each is assessed on its own. Its utilisation is today's, and is {basis}."
    if not all(truss.reached for truss in report.trusses):
        text += " The figures of one that was not reached come from the decay assumed for unseen timber."
    page.say(text, "aside")
    ranking_table(page, report)


def decay_maps_of_trusses(page: Page, report: Report) -> None:
    """Add the decay maps of all the trusses, the weakest first, with one scale of colours."""
    trusses = [
        (each.name + ("" if each.reached else " (not reached)"), MarkedTruss(each.drawing, spots_in(report, each)))
        for each in report.trusses
        if each.drawing
    ]
    if not trusses:
        return
    page.heading("Decay", 2)
    greatest = max(each.greatest_loss or 0.0 for each in report.trusses)
    for start in range(0, len(trusses), _MAPS_IN_A_PICTURE):
        shown = dict(trusses[start : start + _MAPS_IN_A_PICTURE])
        which = "the trusses" if len(shown) == len(trusses) else f"{len(shown)} of the {len(trusses)} trusses"
        caption = f"The decay maps of {which}, at the variables' means."
        if any(each.spots for each in shown.values()):
            caption += " The numbers in squares are the spots to open."
        page.picture(partial(small_maps, shown, greatest), caption, tall=True)
    site_notes_table(page, {each.name: each.drawing for each in report.trusses if each.drawing})


def curves_of_trusses(page: Page, report: Report) -> None:
    """Add the chart of every truss's index over the years, beside that with the plan if there is one."""
    assert report.life is not None
    before = {each.name: each.life.rows for each in report.trusses if each.life}
    plan = report.plan
    after = {each.name: each.life.rows for each in plan.trusses} if plan and plan.plan.repairs else {}
    index = "annual index" if report.life.annual else "lifetime reliability index"
    caption = f"The {index} of each truss{', without the plan and with it' if after else ''}."
    if len(before) > MOST_NAMED:
        caption += f" All but the {MOST_NAMED} weakest are grey."
    caption += " A mere bound is not drawn."
    page.picture(partial(truss_curves, report.life, before, after), caption)
