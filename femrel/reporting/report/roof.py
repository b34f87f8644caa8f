"""A roof's trusses: their ranking, and the decay map of each."""

from functools import partial

from femrel.reporting.page import Page
from femrel.reporting.plots.frame import decay_map
from femrel.reporting.report.structure import remarks_table
from femrel.reporting.views.roof import ranking_table
from femrel.results.report import Report


def roof_section(page: Page, report: Report) -> None:
    if not report.trusses:
        return
    page.heading("The trusses", 2)
    page.say("The weakest first. Each is assessed on its own, with its own rows of the inspection.", "aside")
    ranking_table(page, report)
    drawings = {truss.name: truss.drawing for truss in report.trusses if truss.drawing}
    greatest = max((piece.loss for drawing in drawings.values() for piece in drawing.pieces), default=0.0)
    for name, drawing in drawings.items():
        caption = f"The decay map of {name}. A grey member was not inspected."
        page.picture(partial(decay_map, "", drawing, greatest=greatest), caption)
        remarks_table(page, drawing)
