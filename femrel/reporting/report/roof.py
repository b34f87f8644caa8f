"""The report's section on a roof's trusses."""

from femrel.reporting.page import Page
from femrel.reporting.report.structure import decay_picture
from femrel.reporting.views.roof import ranking_table
from femrel.results.report import Report


def roof_section(page: Page, report: Report) -> None:
    """Add the ranking of the trusses, and each one's decay map."""
    if not report.trusses:
        return
    page.heading("The trusses", 2)
    page.say("The weakest first. Each is assessed on its own, with its own rows of the inspection.", "aside")
    ranking_table(page, report)
    for truss in report.trusses:
        if truss.drawing:
            decay_picture(page, report, truss.drawing, truss)
