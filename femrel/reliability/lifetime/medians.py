"""Fixes some variables of a life at their medians, and finds the one whose fixing raises the index most.

The variables must be time-invariant, and independent of all others. Each then has its median where its coordinate in
standard normal space is 0. A fixed variable keeps its place in the samples, so one density serves with it and without.

The choice takes two steps, whose cost hardly depends on the number of candidates:

1. Among the weighted failures of one sample, each candidate gets the score E[u² | failure] - 1. That is 0 for a
   variable that has no part in them, and grows with the share of the failures that its tail causes. Evidence may
   cut that tail off, so u is then measured from the posterior's mean, in its standard deviations.
2. The few with the highest scores are fixed in turn, and the same lives are followed again for each. With these common
   random numbers, the differences between their probabilities of failure are far more precise than the probabilities.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrel.arrays import Array
from femrel.reliability.estimate import BetaEstimate, normal_density
from femrel.reliability.lifetime.density import LifeDensity, middle_year
from femrel.reliability.lifetime.evidence.observations import Observations
from femrel.reliability.lifetime.evidence.updating import Updating
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.lifetime.sampler import LifeSampler, Plan
from femrel.reliability.lifetime.start import SamplingStart
from femrel.reliability.lifetime.weighted_lives import Screenings
from femrel.reliability.problem import RunControl
from femrel.reliability.simulation.defects import with_defects
from femrel.reliability.simulation.mixture import Mixture

# The candidates that reach the second step. One with less than this share of the highest score does not.
_FINALISTS = 4
_LEAST_SCORE = 0.2
# Each step has this many lives over the precision, within these limits.
_LIVES = 15
_LIVES_LIMITS = (600, 4000)
# Two probabilities of failure are compared in so many batches, and only if the one is at least this share of the other.
_BATCHES = 8
_LEAST_RATIO = 0.4
# A new start takes so many centres from each of the two densities that it comes from.
_MOST_CENTRES = 24


@dataclass(frozen=True)
class _AtMedians:
    """A function of standard normal points (n, d), with some of their coordinates set to 0."""

    function: Callable[..., Array]
    variables: tuple[int, ...]

    def __call__(self, u: Array, *arguments: Any, **keywords: Any) -> Array:
        u = u.copy(order="K")
        u[:, self.variables] = 0.0
        return self.function(u, *arguments, **keywords)


def problem_at_medians(problem: LifeProblem, variables: Sequence[int]) -> LifeProblem:
    """Return the problem with the variables at these positions fixed at their medians."""
    if not variables:
        return problem
    defects = tuple(each for each in problem.defects if each not in variables)
    return replace(problem, margins=_AtMedians(problem.margins, tuple(variables)), defects=defects)


def evidence_at_medians(observations: Observations, variables: Sequence[int]) -> Observations:
    """Return the evidence with the variables at these positions fixed at their medians."""
    fixed = tuple(variables)
    return replace(
        observations,
        residuals=_AtMedians(observations.residuals, fixed),
        conditions=tuple(each._replace(margins=_AtMedians(each.margins, fixed)) for each in observations.conditions),
        survived=tuple(
            each._replace(problem=problem_at_medians(each.problem, fixed)) for each in observations.survived
        ),
    )


def _updating_at_medians(updating: Updating, variables: Sequence[int]) -> Updating:
    """Return the updating with these variables fixed in its conditions and in the years survived.

    Its readings are weighed as before, since they are built into its maps. So this is exact only without readings.
    """
    return replace(updating, observations=evidence_at_medians(updating.observations, variables))


def _life_count(control: RunControl) -> int:
    """Return the number of lives in one step."""
    return int(np.clip(_LIVES / control.precision, *_LIVES_LIMITS))


@dataclass(frozen=True)
class SharedLives:
    """A problem with a density that was fitted to it, from which the same lives can be drawn again and again."""

    problem: LifeProblem
    start: SamplingStart
    updating: Updating | None

    def at_medians(self, variables: Sequence[int]) -> "SharedLives":
        """Return the same lives, with these variables fixed too."""
        updating = self.updating and _updating_at_medians(self.updating, variables)
        return SharedLives(problem_at_medians(self.problem, variables), self.start, updating)

    @property
    def _plan(self) -> Plan:
        screening = self.start.screening_for(self.problem)
        return Plan(self.problem, self.start.density, Screenings(screening, screening), self.updating)

    def new_start(self, control: RunControl, fixed: list[int], other: SamplingStart) -> SamplingStart:
        """Return a start for a fit of its own, after the variables `fixed` have left its density behind.

        `other` is the start of the same problem with every defect fixed. The failures that remain are about all of
        that one's, some of those that this density aims at, and those of the remaining defects.
        """
        control.stage = "search for failure regions"
        bands = []
        for band in self.start.density.bands:
            alike = [each.mixture for each in other.density.bands if band.years[0] in each.years]
            parts = (band.mixture.without_shift_in(fixed), *alike)
            mixture = Mixture.blend(*((1.0, each.heaviest(_MOST_CENTRES)) for each in parts))
            if band.years.start <= self.problem.years:  # the last band is that of the survivors
                in_middle_year = self.problem.in_year(middle_year(band.years))
                mixture = with_defects(mixture, in_middle_year, control, self.problem.loads)
            bands.append(replace(band, mixture=mixture, anchor=mixture))
        return replace(self.start, density=LifeDensity.of(bands), is_fitted=False)

    def _scores(self, control: RunControl, candidates: Sequence[int]) -> Array:
        """Return the score of each candidate, as the module's first step defines it."""
        lives = LifeSampler(control).draw(replace(self._plan, fitting=True), _life_count(control)).kept_lives()
        weights = lives.weights * lives.fails[:, :-1].sum(axis=1)
        if not weights.any():
            return np.zeros(len(candidates))
        if self.updating is None:
            u = lives.points[:, candidates]
        else:
            u = self.updating.laplace.to_prior(lives.points, lives.map_numbers)[0][:, candidates]
            of_all = lives.weights * lives.fails.sum(axis=1)
            u -= np.average(u, axis=0, weights=of_all)
            u /= np.sqrt(np.maximum(np.average(u**2, axis=0, weights=of_all), 1e-12))
        return np.asarray(np.average(u**2, axis=0, weights=weights) - 1)

    def best_to_fix(self, control: RunControl, candidates: Sequence[int]) -> int:
        """Return the one of the `candidates` whose fixing leaves the highest index in the last year."""
        if len(candidates) == 1:
            return candidates[0]
        control.stage = "ranking the patches"
        scores = self._scores(control, candidates)
        first, *others = np.argsort(-scores, kind="stable")[:_FINALISTS]
        finalists = [candidates[first], *(candidates[i] for i in others if scores[i] >= _LEAST_SCORE * scores[first])]

        def index_with(candidate: int) -> float:
            # A new sampler starts from the first random stream again, so it draws the same lives.
            cumulative, _ = LifeSampler(control).draw(self.at_medians([candidate])._plan, _life_count(control)).curves()
            return float(cumulative.betas[-1])

        return finalists[0] if len(finalists) == 1 else max(finalists, key=index_with)

    def _failed_by_batch(self, control: RunControl) -> Array:
        """Return the probability of failure by the last year, from each of several batches of lives."""
        # These are other lives than those which chose the variables, since a choice favours what was lucky.
        sampler = LifeSampler(control, first_stream=1 << 20)
        batches = (sampler.draw(self._plan, 2 * _life_count(control) // _BATCHES) for _ in range(_BATCHES))
        return np.array([batch.curves()[0].failed[-1] for batch in batches])

    def index_at_medians(self, control: RunControl, index: BetaEstimate, variables: Sequence[int]) -> BetaEstimate:
        """Return the last year's index with these variables fixed, from the `index` without that.

        The two probabilities of failure are compared on the same lives, so that even a small gain is not lost in the
        sampling error. The error of their ratio follows from its scatter between batches. Nothing is known if the gain
        is large, since the density then misses the failures that remain.
        """
        if index.pf is None or index.beta is None or index.error is None:
            return BetaEstimate()
        control.stage = "comparing the same lives"
        before = self._failed_by_batch(control)
        after = self.at_medians(variables)._failed_by_batch(control)
        if not after.sum() > _LEAST_RATIO * before.sum():
            return BetaEstimate()
        ratio = after.sum() / before.sum()
        ratio_error = np.std(after - ratio * before, ddof=1) / math.sqrt(_BATCHES) / before.mean()
        deviation = math.hypot(ratio * index.error * normal_density(index.beta), ratio_error * index.pf)
        return BetaEstimate.from_mean(ratio * index.pf, deviation)
