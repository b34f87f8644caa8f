"""Fixes some variables of a life at their medians, and finds the one whose fixing raises the index most.

The variables must be time-invariant, and independent of all others. Each then has its median where its coordinate in
standard normal space is 0. A fixed variable keeps its place in the samples, so one density serves with it and without.

The choice takes two steps, whose cost hardly depends on the number of candidates:

1. Among the weighted failures of one sample, each candidate gets the score E[u² | failure] - 1. That is 0 for a
   variable that has no part in them, and grows with the share of the failures that its tail causes.
2. The few with the highest scores are fixed in turn, and the same lives are followed again for each. With these common
   random numbers, the differences between their probabilities of failure are far more precise than the probabilities.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrel.arrays import Array
from femrel.reliability.lifetime.evidence.observations import Observations
from femrel.reliability.lifetime.evidence.updating import Updating
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.lifetime.sampler import LifeSampler, Plan
from femrel.reliability.lifetime.search import SamplingStart
from femrel.reliability.lifetime.tally import KeptLives
from femrel.reliability.lifetime.weighted_lives import Screenings
from femrel.reliability.problem import RunControl

# The candidates that reach the second step. One with less than this share of the highest score does not.
_FINALISTS = 4
_LEAST_SCORE = 0.2
# Each step has this many lives over the precision, within these limits.
_LIVES = 15
_LIVES_LIMITS = (600, 4000)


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
    return replace(problem, margins=_AtMedians(problem.margins, tuple(variables))) if variables else problem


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


def updating_at_medians(updating: Updating, variables: Sequence[int]) -> Updating:
    """Return the updating with these variables fixed in its conditions and in the years survived.

    Its readings are weighed as before, since they are built into its maps. So this is exact only without readings.
    """
    return replace(updating, observations=evidence_at_medians(updating.observations, variables))


def _scores(plan: Plan, control: RunControl, count: int, candidates: Sequence[int]) -> Array:
    """Return E[u²] of each candidate among the lives that fail, less 1."""
    tally = LifeSampler(control).draw(replace(plan, fitting=True), count)
    lives = KeptLives(*map(np.concatenate, zip(*tally.kept, strict=True)))
    weights = lives.weights * lives.fails[:, :-1].sum(axis=1)
    if not weights.any():
        return np.zeros(len(candidates))
    points = lives.points
    if plan.updating is not None:
        points = plan.updating.laplace.to_prior(points, lives.map_numbers)[0]
    return np.asarray(np.average(points[:, candidates] ** 2, axis=0, weights=weights) - 1)


def best_to_fix(
    problem: LifeProblem,
    control: RunControl,
    start: SamplingStart,
    updating: Updating | None,
    candidates: Sequence[int],
) -> int:
    """Return the one of the `candidates` whose fixing leaves the least probability of failure by the last year.

    `start` holds a density that has been fitted to the problem.
    """
    if len(candidates) == 1:
        return candidates[0]
    control.stage = "ranking the patches"
    screening = start.screening_for(problem)
    plan = Plan(problem, start.density, Screenings(screening, screening), updating)
    count = int(np.clip(_LIVES / control.precision, *_LIVES_LIMITS))
    scores = _scores(plan, control, count, candidates)
    ranked = np.argsort(-scores, kind="stable")[:_FINALISTS]
    finalists = [candidates[i] for i in ranked if i == ranked[0] or scores[i] >= _LEAST_SCORE * scores[ranked[0]]]

    def index_with(candidate: int) -> float:
        fixed = replace(
            plan,
            problem=problem_at_medians(problem, [candidate]),
            updating=updating and updating_at_medians(updating, [candidate]),
        )
        # A new sampler starts from the first random stream again, so it draws the same lives.
        cumulative, _ = LifeSampler(control).draw(fixed, count).curves()
        return float(cumulative.betas[-1])

    return finalists[0] if len(finalists) == 1 else max(finalists, key=index_with)
