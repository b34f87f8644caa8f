"""The evidence and the posterior distributions of the variables, as text and a table."""

from femrel.reporting.page import Page
from femrel.reporting.terms import variable_in_words
from femrel.reporting.wording import changed_variables, headline_text, number, with_unit
from femrel.results.posterior import Updated
from femrel.results.reliability import Reliability

_MOST_VARIABLES = 12


def before_and_after(result: Reliability) -> str:
    """Return a sentence such as "β = 1.79 without the evidence, and β = 4.73 with it"."""
    before = "β is not known" if result.prior_beta is None else f"β = {result.prior_beta:.2f}"
    return f"{before} without the evidence, and {headline_text(result)} with it."


def evidence_view(page: Page, result: Updated) -> None:
    """Add the observations, their probability under the model, and the variables that they changed."""
    if not result.evidence:
        return
    page.say("\nGiven this evidence:", "aside")
    page.items(f"{sentence}." for sentence in result.evidence[: page.most_rows])
    if left_out := page.cut(len(result.evidence)):
        page.say(f"and {left_out} more, which --json lists")
    if result.evidence_probability_error:
        page.say(f"Given any readings, the model gave the rest a probability of {result.evidence_probability:.3g}.")
    if isinstance(result, Reliability):
        page.say(before_and_after(result), "strong")
    changed = changed_variables(result)
    rows = []
    for name in changed[:_MOST_VARIABLES]:
        each = result.posterior[name]
        unit = result.variables[name.partition("[")[0]].declared  # a member's own copy is named as in "f_m[tie]"
        values = (each.prior_mean, each.prior_std, each.mean, each.std)
        rows.append((with_unit(variable_in_words(name), unit.text), *(number(value / unit.scale) for value in values)))
    page.table(("variable", "mean\nbefore", "std\nbefore", "mean\nafter", "std\nafter"), rows)
    if not changed:
        page.say("No variable's mean or deviation changed by a tenth of its deviation. Only far tails may have.")
    elif len(rows) < len(result.posterior):
        page.say("The other variables changed less, if at all. The JSON has them.", "small")
