"""The report's section on a roof's trusses."""

from femrel.reporting.page import Page
from femrel.reporting.report.structure import decay_map_and_remarks
from femrel.reporting.views.roof import ranking_table
from femrel.results.report import Report


def roof_section(page: Page, report: Report) -> None:
    """Add the ranking of the trusses, and each one's decay map."""
    if not report.trusses:
        return
    page.heading("The trusses", 2)
    text = "The weakest first. Each is assessed on its own, with its own rows of the inspection."
    if not all(truss.reached for truss in report.trusses):
        text += " One that was not reached has no rows, so its figures come from the decay assumed for unseen timber."
    page.say(text, "aside")
    ranking_table(page, report)
    for truss in report.trusses:
        if truss.drawing:
            decay_map_and_remarks(page, report, truss.drawing, truss)
