"""The cumulative and annual reliability indices of a life, by adaptive importance sampling of whole lives.

`estimate_life` is the default method, and `simulate_lives` is plain Monte Carlo. The default has three stages:

1. `search` gives a first density, with a mixture for each band of years.
2. The cross-entropy method refits each band's mixture to the weighted lives that first failed in its years. See Kroese,
   Rubinstein, Cohen, Porotsky and Taimre (2012), "The cross-entropy method"
   (http://aldservice.com/Cross-Entropy-Method-versatile-Monte-Carlo-technique.html). These lives are then discarded.
3. Lives are drawn in batches until the `Goal` is reached, or the budget cannot bring it there. Between batches, the
   bands' shares move towards Neyman allocation (https://en.wikipedia.org/wiki/Neyman_allocation). If band b has drawn
   n_b lives and they contribute V_b to an index's variance, then σ_b = √(V_b n_b), and the fewest lives reach a
   variance V with n_b = σ_b Σσ / V. That is approximate here, since the shares also change the weights.

Each life keeps the weight of the density that drew it, so batches from different densities can be added.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from femrel.arrays import Array
from femrel.errors import AnalysisError
from femrel.reliability.estimate import BetaEstimate, Status
from femrel.reliability.lifetime.density import DEFENSIVE_SHARE, Band, LifeDensity
from femrel.reliability.lifetime.evidence.laplace import LaplaceMixture
from femrel.reliability.lifetime.evidence.updating import Updating
from femrel.reliability.lifetime.first_failure import FUTURE, TRIALS, Audit, ScreeningFails
from femrel.reliability.lifetime.goal import Goal
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.lifetime.sampler import LifeSampler, Plan
from femrel.reliability.lifetime.search import search_failure_regions
from femrel.reliability.lifetime.start import SamplingStart
from femrel.reliability.lifetime.tally import Example, LifeTally
from femrel.reliability.lifetime.weighted_lives import Screenings
from femrel.reliability.problem import RunControl
from femrel.reliability.simulation.importance_density import ENOUGH_TO_FIT, WELL_FITTED, refitted
from femrel.reliability.simulation.mixture import Mixture

# The lives for each band in a round of the cross-entropy method, and the most rounds.
_LIVES_PER_BAND = 200
_MOST_ROUNDS = 8
# From this precision on, so few lives are drawn in the end that a density fitted to half as many will do.
_COARSE = 0.06
# The first batch has this many lives over the square of the precision, within these limits.
_FIRST_BATCH = 1.5
_FIRST_BATCH_LIMITS = (600, 8000)
# With evidence or defects the weights are uneven, and a smaller first batch may miss the heavy ones and seem precise.
_FIRST_BATCH_IF_UNEVEN = 2000
# Plain Monte Carlo needs the weight of so many samples of the prior to agree with the evidence.
_FEWEST_AGREEING = 20
# A year that is survived with less than this probability is sampled further only if it can reach its precision before
# this share of the whole budget is spent.
_HARDLY_SURVIVED = 1e-3
_HARDLY_SURVIVED_BUDGET = 0.15
# `estimate_life` refuses a budget below this many evaluations, plus 400 for each year.
_LEAST_EVALUATIONS = 20_000
# It also refuses one that leaves fewer lives than this for the first batch, since no error could be believed.
_FEWEST_LIVES = 50


@dataclass(frozen=True)
class LifeEstimate:
    """The indices of each year, and what the failures come from."""

    cumulative: list[BetaEstimate]
    annual: list[BetaEstimate]
    method: str
    status: Status
    # The years in which a wanted index lacks its precision. A year whose index has only a bound is not listed, and does
    # not keep the status from being "converged" unless no year has a cumulative β.
    imprecise_years: list[int]
    # (years, failure modes): each mode's share of the failures up to that year. All are 0 without a breakdown.
    shares: Array
    # Some lives that fail by the year of the breakdown, drawn by their weights.
    examples: list[Example]
    # The index of each of the problem's groups of failure modes. It needs a breakdown, and a life of one year.
    groups: list[BetaEstimate]
    # The fitted density, from which a similar life can start. Plain Monte Carlo has none.
    warm_start: SamplingStart | None = None


def _too_few(control: RunControl) -> AnalysisError:
    return AnalysisError(f"{control.budget:,} evaluations are too few for this analysis. Allow more samples.")


class _Estimator:
    """The state of one estimate: its plan, which fitting changes, and the audit of all the lives drawn."""

    def __init__(self, plan: Plan, control: RunControl, goal: Goal) -> None:
        self.plan = plan
        self.control = control
        self.goal = goal
        self.sampler = LifeSampler(control)
        self._audit = Audit()
        # A guess, until the first lives have been drawn.
        years = plan.problem.years
        self._evaluations_per_life = 1.0 + (math.log2(years) if self._is_screened() else 2 * years)

    def _is_screened(self) -> bool:
        return self.plan.screenings is not None and self.plan.screenings.trials is not None

    def _affordable_lives(self) -> int:
        return int(self.control.left / self._evaluations_per_life)

    def draw(self, count: int, fitting: bool = False, tally: LifeTally | None = None) -> LifeTally:
        """Add `count` lives to the tally, or to a new one, and return it. Raise ScreeningFails if the audit fails."""
        plan = replace(self.plan, fitting=fitting, breakdown_year=0 if fitting else self.goal.breakdown_year)
        before = tally.audit if tally else Audit()
        tally = self.sampler.draw(plan, max(count, 2), tally)
        self._evaluations_per_life = max(tally.evaluations / tally.lives, 1.0)
        self._audit += tally.audit - before
        self._audit.check()
        return tally

    def _refit_bands(self, count: int) -> list[float]:
        """Take one round of the cross-entropy method, and return the effective number of failures in each band."""
        density = self.plan.density
        lives = self.draw(count, fitting=True).kept_lives()
        # Each year's failures are taken as a share of those so far, so that a band serves its early years too.
        so_far = np.cumsum(lives.weights @ lives.fails)
        per_year = 1 / np.where(so_far > 0, so_far, np.inf)
        bands: list[Band] = []
        effective_counts = []
        has_defects = bool(self.plan.problem.defects)
        for band in density.bands:
            weights = lives.weights * (lives.map_numbers == band.map_number)
            own = slice(band.years.start - 1, band.years.stop - 1)
            aimed_at = lives.fails[:, own] @ per_year[own]
            mixture, effective = refitted(band.mixture, band.anchor, lives.points, weights * aimed_at, has_defects)
            # If most lives fail before this band and hardly any in it, the band before is the best guide.
            reaching = weights @ lives.fails
            follows = bands and bands[-1].map_number == band.map_number
            if effective < ENOUGH_TO_FIT and reaching[own.start :].sum() < reaching.sum() / 2 and follows:
                mixture = Mixture.blend((0.7, bands[-1].mixture), (0.3, band.anchor))
            bands.append(replace(band, mixture=mixture))
            effective_counts.append(effective)
        self.plan = replace(self.plan, density=replace(density, bands=tuple(bands)))
        return effective_counts

    def fit(self, lives_per_band: int) -> None:
        """Fit the density by the cross-entropy method, until every band has enough failures or they stop growing."""
        self.control.stage = "fitting the sampling density"
        most_in_memory = 4_000_000 // self.plan.problem.dimension
        progress = 0.0
        for number in range(1, _MOST_ROUNDS + 1):
            count = min(lives_per_band * len(self.plan.density.bands), self._affordable_lives() // 8, most_in_memory)
            effective_counts = self._refit_bands(count)
            before = progress
            progress = float(np.minimum(effective_counts, WELL_FITTED).sum())
            if number >= 2 and (progress < before + 3 or min(effective_counts) >= WELL_FITTED / 2):
                return

    def _reallocate(self, variances: Array, drawn: Array) -> None:
        """Move each band's share towards the most that any index would give it by Neyman allocation.

        `variances` (indices, bands) are relative to the allowed ones, and `drawn` counts each band's lives so far.
        """
        # The defensive lives, in the last column, have a fixed share.
        deviations = np.sqrt(variances * drawn)[:, :-1]
        needed = (deviations * deviations.sum(axis=1, keepdims=True)).max(axis=0)
        # The variances are noisy, so the old shares damp the move, and an equal part keeps every band sampled.
        shares = 0.7 * needed / max(needed.sum(), 1e-300) + 0.2 * self.plan.density.shares + 0.1 / len(needed)
        self.plan = replace(self.plan, density=self.plan.density.with_shares(shares))

    def converge(self, first_count: int, may_refit: bool) -> tuple[LifeTally, list[int]]:
        """Sample until the wanted indices are precise. Return the tally, and the years in which one is not.

        Every index gets a fair try, of ten times the `first_count` lives. After that, no effort goes into one that the
        budget cannot bring to its precision. With `may_refit`, a density that proves poor is fitted once more, and
        sampling starts again.
        """
        self.control.stage = "sampling lives"
        count = min(first_count, self._affordable_lives() // 2)
        if count < _FEWEST_LIVES:
            raise _too_few(self.control)
        tally = self.draw(count)
        while True:
            cumulative, annual = tally.curves()
            owed = self.goal.owed(cumulative, annual, self.control.precision)
            tried = tally.lives >= 10 * first_count or not self._affordable_lives()
            hardly_survived = cumulative.survived[owed.years - 1] < _HARDLY_SURVIVED
            budget_left = self.control.left - hardly_survived * (1 - _HARDLY_SURVIVED_BUDGET) * self.control.budget
            reachable = (owed.factors <= 1 + np.maximum(budget_left, 0) / tally.evaluations) | (not tried)
            pursued = owed.only(reachable).joined(self.goal.shown(annual, self.control.precision, tally.lives))
            growth = pursued.factors.max(initial=0.0)
            # An index that has only a bound has no variance to go by. That of a year which nobody survives will do.
            none_failed = (self.goal.wanted(cumulative) & (cumulative.failed == 0)).any()
            if not tried and (none_failed or not cumulative.sampled.any()):
                growth = max(growth, 4.0)

            if growth <= 1 or not self._affordable_lives():
                return tally, sorted(set(owed.years[owed.factors > 1].tolist()))
            if may_refit and tried and growth > 10:
                self.fit(max(8 * _LIVES_PER_BAND, tally.lives // (2 * len(self.plan.density.bands))))
                return self.converge(first_count, may_refit=False)
            if len(pursued.years):
                self._reallocate(pursued.by_band, tally.drawn)
            # The worst of many noisy errors overstates what is needed, so the steps stop short of it.
            count = min(math.ceil(tally.lives * np.clip(0.6 * (growth - 1), 0.15, 2.5)), self._affordable_lives())
            tally = self.draw(count, tally=tally)

    def _what_was_drawn(self) -> str:
        """Return the words for the samples in the result's list of steps."""
        if self.plan.problem.years == 1:
            return "samples"
        if self.plan.screenings is None or self.plan.screenings.histories is None:
            return "lives, followed year by year"
        audited = self._audit.audited.total()
        misjudged = self._audit.misjudged.total()
        return f"lives, followed in blocks of years. Of {audited:,} checks of that shortcut, {misjudged} differed"

    def estimate(self, tally: LifeTally, imprecise_years: list[int], start: SamplingStart | None) -> LifeEstimate:
        """Return the estimate that a tally gives. `start` is None for plain Monte Carlo."""
        greatest_weight = 1.0 if start is None else 1 / DEFENSIVE_SHARE
        if self.plan.updating is not None:  # nothing bounds the evidence's factors, so the largest seen must serve
            greatest_weight = tally.outcomes().heaviest.max(initial=1e-300)
        cumulative, annual = (curve.indices(greatest_weight) for curve in tally.curves())
        status: Status = "budget" if imprecise_years else "converged"
        if all(index.beta is None for index in cumulative):
            status = "bound"
        if start is not None and "unchecked" in start.checks and status in ("converged", "budget"):
            status = "unchecked"
        if start is not None and "disagreement" in start.checks:
            status = "disagreement"
        name = "Monte Carlo" if start is None else "Importance sampling"
        self.control.steps.append(f"{name}: {tally.lives:,} {self._what_was_drawn()}.")
        by_mode = np.cumsum(tally.modes, axis=0)
        return LifeEstimate(
            cumulative=cumulative,
            annual=annual,
            method="monte-carlo" if start is None else "importance",
            status=status,
            imprecise_years=imprecise_years,
            shares=by_mode / np.maximum(by_mode.sum(axis=1, keepdims=True), 1e-300),
            examples=tally.examples,
            groups=tally.group_indices(),
            warm_start=start and replace(start, density=self.plan.density, is_fitted=True),
        )


def simulate_lives(
    problem: LifeProblem, control: RunControl, goal: Goal, lives: int | None = None, updating: Updating | None = None
) -> LifeEstimate:
    """Return a life's indices by plain Monte Carlo, with every year evaluated.

    It draws exactly so many `lives`, or else enough for the precision. With evidence, they come from the prior, and are
    weighted by its likelihood.
    """
    if updating is not None:
        identity = LaplaceMixture.identity(updating.observations, updating.laplace.log_scale)
        updating = replace(updating.without_screening(), laplace=identity)
    estimator = _Estimator(Plan(problem, LifeDensity.plain(problem), None, updating), control, goal)
    control.stage = "sampling lives"
    imprecise_years: list[int] = []
    if lives:
        tally = estimator.draw(lives)
    else:
        tally, imprecise_years = estimator.converge(8192, may_refit=False)
    outcomes = tally.outcomes()
    if updating is not None and outcomes.sums[:, 2].sum() <= _FEWEST_AGREEING * outcomes.heaviest.max(initial=0.0):
        raise AnalysisError("too few samples of the prior agree with the evidence. Use the default method, auto.")
    return estimator.estimate(tally, imprecise_years, None)


def _searched(problem: LifeProblem, control: RunControl, goal: Goal, updating: Updating | None) -> SamplingStart:
    """Return the start that the searches give. They get half of the budget, so that some is left for the lives."""
    searching = replace(control, budget=control.evaluations + control.left // 2)
    start = search_failure_regions(problem, searching, goal.cross_checked, updating)
    control.evaluations = searching.evaluations
    return start


def estimate_life(
    problem: LifeProblem,
    control: RunControl,
    goal: Goal,
    warm_start: SamplingStart | None = None,
    updating: Updating | None = None,
) -> LifeEstimate:
    """Return a life's indices by adaptive importance sampling, given the evidence in `updating`.

    With the `warm_start` that a similar life gave, it skips the search, and the first fit if that start is fitted. If
    the audit shows that screening misjudges lives, it starts again with every year of that interval evaluated.
    """
    if control.budget < _LEAST_EVALUATIONS + 400 * problem.years:
        raise _too_few(control)
    start = warm_start or _searched(problem, control, goal, updating)
    screening = start.screening_for(problem)
    screenings = Screenings(screening, screening)
    first_count = int(np.clip(_FIRST_BATCH / control.precision**2, *_FIRST_BATCH_LIMITS))
    if updating is not None or problem.defects:
        first_count = max(first_count, _FIRST_BATCH_IF_UNEVEN)
    if goal.until is not None and not goal.breakdown_year:  # often no year lies near enough to need any precision
        first_count = _FIRST_BATCH_LIMITS[0]
    while True:
        estimator = _Estimator(Plan(problem, start.density, screenings, updating), control, goal)
        try:
            if not start.is_fitted:
                estimator.fit(_LIVES_PER_BAND if control.precision < _COARSE else _LIVES_PER_BAND // 2)
            tally, imprecise_years = estimator.converge(first_count, may_refit=True)
            return estimator.estimate(tally, imprecise_years, start)
        except ScreeningFails as failure:
            which = "" if failure.interval in (FUTURE, TRIALS) else " of a past"
            control.steps.append(
                f"A heavier load or a later year is not always worse, so every year{which} is evaluated."
            )
            if failure.interval == TRIALS:
                screenings = Screenings(None, None)
                start = replace(start, screening=None)
            elif failure.interval == FUTURE:
                screenings = screenings._replace(histories=None)
            elif updating is not None:
                updating = updating.without_screening(failure.interval)
