"""The engineer's part of a report, from below the verdict's box and its warnings.

It holds what an engineer decides by. How the figures were obtained belongs in the annex.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from femrel.reporting.page import Page
from femrel.reporting.plots.life import life_chart
from femrel.reporting.plots.plan import plan_life_chart
from femrel.reporting.report.causes import causes_section
from femrel.reporting.report.photographs import photographs_section
from femrel.reporting.report.priorities import inspection_section, priorities_section
from femrel.reporting.report.repairs import works_section
from femrel.reporting.report.response import response_section
from femrel.reporting.report.roof import curves_of_trusses, decay_maps_of_trusses, trusses_section
from femrel.reporting.report.structure import decay_map_of_structure
from femrel.reporting.report.studies import studies_section
from femrel.results.report import Report


def _curves(page: Page, report: Report) -> None:
    """Add the section on the index over the years, without the plan and with it."""
    if report.life is None:
        return
    page.heading("The years to come", 2)
    if report.trusses:
        curves_of_trusses(page, report)
    elif report.plan and report.plan.plan.repairs:
        draw = partial(plan_life_chart, replace(report.plan, title=""))
        page.picture(draw, "The index over the years, without the plan and with it. The bands are 95 % intervals.")
    else:
        page.picture(
            partial(life_chart, report.life),
            "The lifetime reliability index, for surviving to the end of each year, and the annual index, for "
            "surviving that year having reached it. The bands are 95 % intervals.",
            narrow=True,
        )


def borrowed_section(report: Report) -> Callable[[Page, Report], None] | None:
    """Return the section that moves here from the annex, in a report that has no curves and no ranking to show."""
    if report.reliability is None:
        return response_section
    return None if report.life or report.trusses or report.priorities else causes_section


def engineer_page(report: Report) -> Page:
    """Return the sections of the engineer's part, in order."""
    page = Page(in_words=True)
    trusses_section(page, report)
    priorities_section(page, report)
    works_section(page, report)
    inspection_section(page, report)
    if report.trusses:
        decay_maps_of_trusses(page, report)
    else:
        decay_map_of_structure(page, report)
    photographs_section(page, report)
    _curves(page, report)
    if section := borrowed_section(report):
        section(page, report)
    studies_section(page, report)
    return page
