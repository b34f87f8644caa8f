"""The report's section on what to attend to first, which lays out its `Priorities`."""

from femrel.analyses.report.priorities import LEAST_SHARE, LEAST_UTILISATION
from femrel.analyses.result_header import years_text
from femrel.errors import listing
from femrel.reporting.page import Page
from femrel.reporting.report.structure import marks_of
from femrel.reporting.terms import check_in_words
from femrel.reporting.views.reported_inspection import reported_inspection_view
from femrel.reporting.views.reported_repairs import planned_work, priorities_sentence
from femrel.reporting.wording import beta_text, percent, share_text, utilisation_text
from femrel.results.report import Priorities, RankedPart, Report

_MOST_ROWS = 15


def _row(part: RankedPart, mark: str, planned: list[str]) -> tuple[str, ...]:
    name = f"{part.name}\nin the plan: {listing(planned)}" if planned else part.name
    check = check_in_words(part.check) or "–"
    utilisation = "–" if part.utilisation is None else utilisation_text(part.utilisation)
    inspected: str = part.inspected
    if inspected != "no" and part.seen_share is not None and part.seen_share < 1:
        inspected = f"{share_text(part.seen_share)} of it"
    return mark, name, percent(part.share), check, beta_text(part), utilisation, inspected


def _patches(page: Page, priorities: Priorities, period: str) -> None:
    """Add a table of the patches whose depth of decay matters."""
    page.heading("The unseen timber that matters")
    page.say(
        f"The patches whose depth of decay has an importance of {100 * LEAST_SHARE:.0f} % or more for the failures "
        f"{period}. That of all the variables adds up to 100 %.",
        "aside",
    )
    rows = (
        (
            patch.member,
            f"{patch.start:.0f} to {patch.end:.0f}",
            "at a support" if patch.at_support else "in a span",
            percent(patch.importance),
        )
        for patch in priorities.patches[:_MOST_ROWS]
    )
    page.table(("member", "patch [mm]", "lies", "importance"), rows, (0, 2))
    if len(priorities.patches) > _MOST_ROWS:
        page.say(f"The other {len(priorities.patches) - _MOST_ROWS} matter less.", "small")


def _rule_of_thumb(page: Page, members: tuple[str, ...], counts_unseen: bool) -> None:
    """Add the members to inspect where there is no inspection plan, and the rule that chose them."""
    state = "has no station" if counts_unseen else "is taken as sound"
    page.say(f"Inspect {listing(members, 12)}. Each {state}, and matters.", "strong")
    page.say(
        f"A member matters if it or its joint has {100 * LEAST_SHARE:.0f} % of the failures, or "
        f"{100 * LEAST_UTILISATION:.0f} % of the greatest utilisation.",
        "small",
    )


def priorities_section(page: Page, report: Report) -> None:
    """Add the ranking of the members, the joints and the patches, and where to look next."""
    priorities = report.priorities
    today = report.reliability
    if priorities is None or today is None or today.drawing is None:
        return
    page.heading("What to attend to first", 2)
    page.say(priorities_sentence(report))
    period = "in this state" if priorities.years is None else f"within {years_text(priorities.years)}"
    page.say(f"The members and joints by their share of the failures {period}, and then by their own β.", "aside")
    headings = (
        "",
        "member or joint",
        "share of failure",
        "likeliest failure mode",
        "its own β today" if today.ages else "its own β",
        "design utilisation" if report.design else "utilisation at the means",
        "inspected",
    )
    marks = marks_of(today.drawing)
    work = planned_work(report)
    rows = (_row(part, marks[part.name], work.get(part.name, [])) for part in priorities.parts[:_MOST_ROWS])
    page.table(headings, rows, (0, 1, 3, 6))
    if len(priorities.parts) > _MOST_ROWS:
        page.say(f"The other {len(priorities.parts) - _MOST_ROWS} matter less.", "small")
    if priorities.patches:
        _patches(page, priorities, period)
    if reason := report.omitted.get("inspection_plan"):
        page.say(f"There is no inspection plan: {reason}", "alarm")
    reported_inspection_view(page, report)
    if priorities.inspect_next and report.inspection_plan is None:
        _rule_of_thumb(page, priorities.inspect_next, today.unseen is not None)
