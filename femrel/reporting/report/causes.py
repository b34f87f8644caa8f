"""A report's section on what its indices come from."""

from dataclasses import replace

from femrel.reporting.page import Page
from femrel.reporting.views import life, reliability
from femrel.results.report import Report

_MOST_VARIABLES = 10
_PARTIAL_FACTORS = (
    "A partial factor here compares the design value with the characteristic value, or with the mean where the model "
    "gives none. It describes this failure, and is not a code's γ."
)


def causes_section(page: Page, report: Report) -> None:
    """Add the indices by year, and the shares of the combinations, the limit states, the checks and the variables."""
    if (result := report.reliability) is None:
        return
    page.heading("What β comes from", 2)
    # Without ageing, the failures of a life have the same causes as those of the loads' reference period.
    ageing = report.life if result.ages else None
    if report.life:
        life.years_table(page, report.life)
    if ageing:
        life.causes_tables(page, ageing, of_parts=False)
        page.say("For the structure as it is today:", "aside")
    reliability.parts_table(page, "combination", result.combinations)
    reliability.parts_table(page, "limit state", result.limit_states)
    if not ageing:
        reliability.checks_table(page, result)
    if result.importance:
        reliability.variables_table(replace(page, most_rows=_MOST_VARIABLES), result)
        page.say(_PARTIAL_FACTORS if result.design_point else "", "small")
    else:
        page.say("This run found no design point, so it gives no importance of the variables.")
