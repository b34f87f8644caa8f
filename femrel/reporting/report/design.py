"""The annex's section on the partial-factor check, with the governing checks worked out in full."""

from itertools import groupby

from femrel.reporting.page import Page
from femrel.reporting.terms import mode_in_words, shown_unit
from femrel.reporting.views import design as view
from femrel.reporting.wording import number, utilisation_text
from femrel.results.report import Report
from femrel.results.worked_check import WorkedCheck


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


def checks_section(page: Page, report: Report) -> None:
    """Add the partial-factor check and the worked checks. Without [design] there are only the latter, at the means."""
    solution = report.design
    design = solution.design if solution else None
    if not (design or report.worked):
        return
    page.heading("Partial-factor check" if design else "A check by hand", 2)
    if solution and design:
        page.say(view.state_note(solution), "aside")
        timbers = {name: f"{name}: gamma_M = {number(gamma)}" for name, gamma in design.gamma_M.items()}
        for name, E_05 in design.E_05.items():
            timbers[name] += f", E_05 = {number(E_05, 5)} MPa" if E_05 else ""
        page.items(timbers.values(), "run-in")
        page.say("The table of the variables in the inputs has the value that this check takes for each.", "small")
    for check in report.worked:
        _worked(page, check)
