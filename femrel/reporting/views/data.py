"""The results of `survey` and `fit`, as tables."""

from femrel.model.inspection.cells import THROUGHOUT
from femrel.reporting.page import Page
from femrel.reporting.wording import fixed, number, percent
from femrel.results.fit import Fit
from femrel.results.survey import Survey


def _position(x: float | None) -> str:
    return THROUGHOUT if x is None else f"{x:.0f}"


def survey_view(page: Page, survey: Survey) -> None:
    """Add a table of each member's measured sizes, and one of its losses of area."""
    sizes = (
        (
            name if size == "b" else "",
            size,
            fixed(each.mean, digits=1),
            percent(each.cov),
            fixed(each.least, digits=1),
        )
        for name, member in survey.members.items()
        for size, each in member.dimensions.items()
    )
    page.table(("member", "dimension", "mean [mm]", "CoV", "least [mm]"), sizes, (0, 1))
    losses = (
        (name, str(m.stations), percent(m.mean_loss), percent(m.greatest_loss), _position(m.greatest_loss_at))
        for name, m in survey.members.items()
    )
    page.table(("member", "stations", "mean loss", "greatest loss", "at x [mm]"), losses)


def fit_view(page: Page, fit: Fit) -> None:
    """Add a table of the fitted distributions, and the first one's line for a model file."""
    rows = (
        (c.dist, *map(number, (c.mean, c.std, c.fractile_5)), fixed(c.aic, digits=1), fixed(c.anderson_darling))
        for c in fit.candidates
    )
    page.say(f"{fit.count} results" + (f", in {fit.unit}" if fit.unit else ""))
    page.table(("distribution", "mean", "std", "5 % fractile", "AIC", "Anderson-Darling"), rows)
    first = fit.candidates[0]
    choice = "The lowest AIC" if first.aic == min(c.aic for c in fit.candidates) else f"The best for a {fit.taken_as}"
    page.say(f"\n{choice}, as a line for [variables]:\n{first.line}")
