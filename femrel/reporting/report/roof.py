"""The report's section on a roof's trusses."""

from functools import partial

from femrel.reporting.page import Page
from femrel.reporting.plots.decay import decay_map
from femrel.reporting.report.structure import remarks_table
from femrel.reporting.views.roof import ranking_table
from femrel.results.report import Report


def roof_section(page: Page, report: Report) -> None:
    """Add the ranking of the trusses, and each one's decay map. All the maps have the same scale of colours."""
    if not report.trusses:
        return
    page.heading("The trusses", 2)
    page.say("The weakest first. Each is assessed on its own, with its own rows of the inspection.", "aside")
    ranking_table(page, report)
    drawings = {truss.name: truss.drawing for truss in report.trusses if truss.drawing}
    greatest = max(truss.greatest_loss or 0.0 for truss in report.trusses)
    for name, drawing in drawings.items():
        caption = f"The decay map of {name}. A grey member was not inspected."
        page.picture(partial(decay_map, "", drawing, greatest=greatest), caption)
        remarks_table(page, drawing)
