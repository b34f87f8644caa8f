"""Follows sampled points through their years, and gives each life the weights with which it counts.

A life shows in two ways that a structure can first fail in year k, given that its history of loads spared it until
then:

- its history fails it in that year. That is the definition, and serves well where failure is common;
- its trial loads fail it in that year. They are drawn to be heavy, and count in every year, so they serve well where
  the loads that fail it are rare.

Either alone gives an unbiased estimate. Multiple importance sampling combines them, by sharing each failure between the
two in proportion to how often each would meet it. That is the balance heuristic: see Owen, "Importance sampling",
chapter 9 of his Monte Carlo book, section 9.12 (https://docslib.org/doc/4748207). Let w(z, s) be the weight under the
`LifeDensity`, and w(z) that of the time-invariant variables alone. Let the history count as c samples of the loads.
Then

    a failure under the trial loads s weighs      1 / [1 / w(z, s) + c / w(z)],
    a failure under the history's loads s weighs  c / [1 / w(z, s) + c / w(z)],  and a survivor weighs w(z).

Any c is right. An annual index is most precise with c = 1, and the cumulative one with c = T. So c is √T.
"""

import math
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.reliability.lifetime.density import Draws, LifeDensity
from femrel.reliability.lifetime.first_failure import Audit, FirstFailures, Screening
from femrel.reliability.lifetime.problem import LifeProblem, Lives
from femrel.reliability.lifetime.trial_loads import Trials

# The share of the screened histories that is audited.
AUDITED = 1 / 256


class Screenings(NamedTuple):
    """The screening of the trial loads, and that of the histories. With None, every year is evaluated."""

    trials: Screening | None
    histories: Screening | None


class WeightedLives(NamedTuple):
    """What became of a batch of n lives."""

    # (n, years): whether a life is at risk in a year, and fails in it under its trial loads.
    trial_fails: Array
    # The year in which its history fails it. For a survivor it is one past the last.
    end_years: Array
    # (n, loads): its history's loads in that year, or for a survivor in the last.
    end_loads: Array
    # (n, 3): the weights of a failure under the trial loads, of the failure in its history, and of a year survived.
    weights: Array
    # The first year in which a margin was found undefined while it was at risk, or else one past the last, and the
    # loads (n, loads) under which it was.
    undefined_years: Array
    undefined_loads: Array
    evaluations: int
    audit: Audit


def _history_only(found: FirstFailures, weights: Array, audit: Audit) -> WeightedLives:
    """Return lives that count by their histories alone, each with one weight."""
    years = found.problem.years
    everyone = np.arange(len(weights))
    return WeightedLives(
        trial_fails=np.zeros((len(weights), years), dtype=bool),
        end_years=found.years,
        end_loads=found.lives.loads[everyone, np.minimum(found.years, years) - 1],
        weights=weights[:, None] * [0.0, 1.0, 1.0],
        undefined_years=np.where(found.undefined <= found.years, found.undefined, years + 1),
        undefined_loads=found.lives.loads[everyone, np.minimum(found.undefined, years) - 1],
        evaluations=found.evaluations,
        audit=audit,
    )


def simulated(problem: LifeProblem, points: Array, weights: Array, generator: np.random.Generator) -> WeightedLives:
    """Return the lives of the `points` (n, d) by the definition: under random histories, with every year evaluated."""
    found = FirstFailures(problem, Lives.with_random_loads(problem, points.T, generator))
    return _history_only(found, weights, found.follow(None, generator, 0.0))


def followed(
    problem: LifeProblem,
    points: Array,
    drawn: Draws,
    density: LifeDensity,
    screenings: Screenings,
    generator: np.random.Generator,
) -> WeightedLives:
    """Return the lives of the `points` (n, d), under their trial loads and under random histories.

    `drawn` holds the same points in the `density`'s coordinates, which differ only with readings.
    """
    by_variable = np.ascontiguousarray(points.T)
    trials = Trials(problem, by_variable)
    audit = trials.follow(screenings.trials, generator)
    ever_fails = trials.fails.any(axis=1)
    first_years = np.where(ever_fails, trials.fails.argmax(axis=1) + 1, problem.years + 1)
    trial_loads = points[:, problem.loads]
    if problem.years == 1 or not len(problem.loads):  # the trial loads are then a whole history
        return WeightedLives(
            trial_fails=np.zeros_like(trials.fails),
            end_years=first_years,
            end_loads=trial_loads,
            weights=drawn.weights[:, None] * [0.0, 1.0, 1.0],
            undefined_years=np.where(trials.undefined <= first_years, trials.undefined, problem.years + 1),
            undefined_loads=trial_loads,
            evaluations=trials.evaluations,
            audit=audit,
        )

    found = FirstFailures(problem, Lives.with_random_loads(problem, by_variable, generator), first_years * ever_fails)
    history = _history_only(found, drawn.weights, found.follow(screenings.histories, generator, AUDITED))
    at_end = drawn.points.copy()
    at_end[:, problem.loads] = history.end_loads
    c = math.sqrt(problem.years)
    # These are 1 / w(z, s) for the trial loads and for the history's, and 1 / w(z).
    of_trial = drawn.ratios
    of_history = density.ratios(at_end, drawn.map_numbers)
    of_survivor = density.ratios(drawn.points, drawn.map_numbers, ~problem.recurring)
    weights = [1 / (of_trial + c * of_survivor), c / (of_history + c * of_survivor), 1 / of_survivor]
    undefined_in_trial = (trials.undefined <= found.years) & (trials.undefined < history.undefined_years)
    return history._replace(
        trial_fails=trials.fails & (np.arange(problem.years) < found.years[:, None]),
        weights=np.column_stack(weights) * drawn.factors[:, None],
        undefined_years=np.where(undefined_in_trial, trials.undefined, history.undefined_years),
        undefined_loads=np.where(undefined_in_trial[:, None], trial_loads, history.undefined_loads),
        evaluations=trials.evaluations + found.evaluations,
        audit=audit + history.audit,
    )
