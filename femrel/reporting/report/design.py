"""The report's section on the partial-factor check, with the governing checks worked out in full."""

from itertools import groupby

from femrel.reporting.page import Page
from femrel.reporting.report.structure import marks_of
from femrel.reporting.terms import check_in_words, mode_in_words, shown_unit
from femrel.reporting.views import design as view
from femrel.reporting.wording import beta_text, number, utilisation_text
from femrel.results.report import Report
from femrel.results.solution import greatest_utilisations
from femrel.results.worked_check import WorkedCheck

_MOST_ROWS = 40


def _worked(page: Page, check: WorkedCheck) -> None:
    """Add one check line by line, with each group of lines named at its first."""
    page.heading(f"Worked check: {mode_in_words(check.mode)}")
    factors = ", ".join(f"{number(factor)} on {case}" for case, factor in check.factors.items())
    basis = f"At the design values, with the partial factor {factors}." if factors else "At the variables' means."
    page.say(f"By {check.clause}, where it is greatest. {basis}", "aside")
    rows = []
    for group, steps in groupby(check.steps, lambda step: step.group):
        for count, step in enumerate(steps):
            unit = shown_unit(step.unit, [step.value], stress=True)
            value = utilisation_text(step.value, 3) if group == "Check" else number(step.value / unit.size)
            rows.append(("" if count else group, step.symbol, step.how, value, unit.text))
    page.table(("", "", "from", "value", ""), rows, (0, 1, 2, 4))


def _beside_beta(page: Page, report: Report) -> None:
    """Add a table of each member's and joint's greatest design utilisation, beside its own β."""
    assert report.design is not None
    today = report.reliability
    parts = {**today.members, **today.joints} if today else {}
    marks = marks_of(report.design.drawing) if report.design.drawing else {}
    greatest = greatest_utilisations(report.design)
    shown = set(sorted(greatest, key=lambda name: -greatest[name][0].value)[:_MOST_ROWS])
    rows = []
    for name, (each, combination) in greatest.items():
        if name not in shown:
            continue
        row = [
            marks[name],
            page.part(name, each.piece),
            utilisation_text(each.value),
            check_in_words(each.check),
            combination,
        ]
        if parts:
            row.append(beta_text(parts[name]) if name in parts else "–")
        rows.append(row)
    beta_heading = "its own β today" if today and today.ages else "its own β"
    of_beta = [beta_heading] if parts else []
    page.table(("", "member or joint", "utilisation", "governing check", "combination", *of_beta), rows, (0, 1, 3, 4))
    if len(greatest) > _MOST_ROWS:
        page.say(f"The other {len(greatest) - _MOST_ROWS} are less utilised. `femrel check` gives all.", "small")


def checks_section(page: Page, report: Report) -> None:
    """Add the partial-factor check and the worked checks. Without [design] there are only the latter, at the means."""
    solution = report.design
    missing = report.omitted.get("design")
    if not (solution or missing or report.worked):
        return
    page.heading("Partial-factor check" if solution or missing else "A check by hand", 2)
    page.say(f"There is none: {missing}" if missing else "", "alarm")
    if solution and (design := solution.design):
        page.say(f"{view.outcome_text(solution, design)}.", "strong" if design.passes else "alarm")
        page.say(view.state_note(solution), "aside")
        _beside_beta(page, report)
        view.basis_tables(page, solution, design)
    for check in report.worked:
        _worked(page, check)
