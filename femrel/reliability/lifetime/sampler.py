"""Draws lives in chunks, each with its own random stream, and keeps only their sums.

A chunk's points are drawn from the `LifeDensity`, weighted by the evidence if there is any, followed through their
years (`weighted_lives`), and added to a `LifeTally`.

A few failed lives are kept as examples, by weighted sampling without replacement. Each gets the key w / E, where w is
its weight and E is a standard exponential number, and the greatest keys are kept. So chunks can be merged in any
grouping. This is Algorithm A of Efraimidis and Spirakis (2006), as described for `sample_int_rank` in the R
package wrswoR (https://rdrr.io/cran/wrswoR/src/R/sample_int_rank.R).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from femrel.arrays import Array
from femrel.reliability.lifetime.density import Draws, LifeDensity
from femrel.reliability.lifetime.evidence.updating import Updating
from femrel.reliability.lifetime.outcomes import Outcomes
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.lifetime.tally import EXAMPLES, Example, KeptLives, LifeTally
from femrel.reliability.lifetime.weighted_lives import Screenings, WeightedLives, followed, simulated
from femrel.reliability.problem import RunControl, stream
from femrel.reliability.simulation.monte_carlo import membership

# The share of the screened lives that is audited in every year. It is greater while the density is fitted, so that a
# failed audit wastes little, and greater still if a limit state is the user's own, which may do anything.
_AUDITED = 1 / 256
_AUDITED_IN_FIT = 1 / 32
_AUDITED_OF_OWN_STATES = 1 / 6
# Lives with an undefined margin raise no error while, up to every year, they weigh at most this share of the failures.
_UNDEFINED_SHARE = 1e-3


@dataclass(frozen=True)
class Plan:
    """All that a worker needs to draw a chunk of lives, and what it is to keep of them."""

    problem: LifeProblem
    density: LifeDensity
    # With None, lives are simulated by the definition, without trial loads. That is plain Monte Carlo.
    screenings: Screenings | None
    # The evidence, if there is any.
    updating: Updating | None = None
    # The examples are drawn from the lives that fail by this year. They show which variables the failures come from.
    # With 0, no examples are kept, and no sums by failure mode or by group.
    breakdown_year: int = 0
    # Whether to keep the lives themselves, to fit the density to.
    fitting: bool = False
    # Whether to keep one weighted failure of each life that has any.
    keeps_failures: bool = False

    @property
    def audited_share(self) -> float:
        """The share of the lives whose years to come are all evaluated, as a check of the screenings."""
        if not self.fitting:
            return _AUDITED
        return _AUDITED_IN_FIT if self.problem.smooth else _AUDITED_OF_OWN_STATES

    @property
    def chunk(self) -> int:
        """The most lives in a chunk, except that a draw of fewer than 512 lives is never split.

        It depends on the model alone, so the number of workers does not change the result.
        """
        numbers_per_life = self.problem.dimension + self.problem.years * len(self.problem.loads)
        return int(np.clip(min(2_000_000 // numbers_per_life, 4 * self.problem.chunk), 64, 4096))


def _under(problem: LifeProblem, points: Array, loads: Array) -> Array:
    """Return the `points` (n, d) with other `loads` (n, recurring variables)."""
    changed = points.copy()
    changed[:, problem.loads] = loads
    return changed


def _one_failure_each(
    problem: LifeProblem, points: Array, lives: WeightedLives, generator: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Return the point, the year and the weight of one random failure of each life that has any.

    A life's failures are that of its history, and those under its trial loads. The chosen one's weight is divided by
    its chance. That chance falls as 1 / year, since the early years' shares rest on few years.
    """
    of_history = lives.weights[:, 1] * (lives.end_years <= problem.years) / lives.end_years
    of_trials = lives.weights[:, :1] * lives.trial_fails / np.arange(1, problem.years + 1)
    chances = np.cumsum(np.column_stack([of_history, of_trials]), axis=1)
    totals = chances[:, -1]
    # Column 0 is the history's failure, and column k that of year k.
    chosen = (chances > (generator.random(len(totals)) * totals)[:, None]).argmax(axis=1)
    years = np.where(chosen == 0, lives.end_years, chosen)
    loads = np.where(chosen[:, None] == 0, lives.end_loads, points[:, problem.loads])
    failed = totals > 0
    return _under(problem, points[failed], loads[failed]), years[failed], (totals * years)[failed]


def _break_down(
    plan: Plan, tally: LifeTally, points: Array, lives: WeightedLives, generator: np.random.Generator
) -> None:
    """Add the failures to the tally's sums by failure mode and by group, and keep some as examples.

    Modes that fail together share a weight equally.
    """
    problem = plan.problem
    points, years, weights = _one_failure_each(problem, points, lives, generator)
    keys = weights / generator.exponential(size=len(weights))
    groups = membership(problem.groups, len(problem.names))
    early = years <= plan.breakdown_year
    examples = np.argsort(np.where(early, -keys, np.inf))[:EXAMPLES]
    examples = examples[early[examples]]
    for start in range(0, len(points), problem.chunk):
        part = slice(start, start + problem.chunk)
        failing = problem.margins(points[part], years[part], signs=True) <= 0
        rows, modes = np.nonzero(failing)
        np.add.at(tally.modes, (years[part][rows] - 1, modes), weights[part][rows] / np.bincount(rows)[rows])
        if problem.groups:
            tally.groups += np.array([weights[part], weights[part] ** 2]) @ (groups @ failing.T > 0).T
        for i in examples[(examples >= start) & (examples < part.stop)]:
            if failing[i - start].any():  # screening may have misjudged this year
                mode = int(failing[i - start].argmax())
                tally.examples.append(Example(keys[i], points[i].copy(), int(years[i]), mode))
    tally.evaluations += len(points)


def _count_undefined(problem: LifeProblem, tally: LifeTally, points: Array, lives: WeightedLives) -> None:
    """Add the lives that met an undefined margin while they were at risk, and keep the heaviest one for the error."""
    if lives.undefined.any():
        tally.undefined += lives.undefined.sum(axis=0)
        heaviest = lives.undefined.sum(axis=1).argmax()
        point = _under(problem, points[[heaviest]], lives.undefined_loads[[heaviest]])[0]
        tally.undefined_at = point, int(np.flatnonzero(lives.undefined[heaviest])[0]) + 1


def _kept(problem: LifeProblem, drawn: Draws, lives: WeightedLives) -> list[KeptLives]:
    """Return the weighted points of the lives' histories, and those of the trial loads that fail."""
    ends = lives.end_years[:, None] == np.arange(problem.years + 1) + 1
    weights = np.where(ends[:, -1], lives.weights[:, 2], lives.weights[:, 1])
    histories = KeptLives(_under(problem, drawn.points, lives.end_loads), ends, weights, drawn.map_numbers)
    trials = KeptLives(
        drawn.points, np.pad(lives.trial_fails, ((0, 0), (0, 1))), lives.weights[:, 0], drawn.map_numbers
    )
    return [histories, KeptLives(*(column[lives.trial_fails.any(axis=1)] for column in trials))]


def _tally_chunk(plan: Plan, seed: int, chunk: tuple[int, int]) -> LifeTally:
    """Return the sums over one chunk, which is given as the number of its random stream and its count of lives."""
    number, count = chunk
    generator = stream(seed, "lives", number)
    tally = LifeTally.empty(plan.problem, len(plan.density.bands))

    # `drawn` is in the density's coordinates, and `points` in the problem's. They differ only with readings.
    drawn = plan.density.sample(generator, count)
    tally.drawn = np.bincount(drawn.bands, minlength=len(tally.drawn))
    points = drawn.points
    if plan.updating is not None:
        audited_share = _AUDITED_IN_FIT if plan.fitting else _AUDITED
        weighed = plan.updating.weigh(points, drawn.map_numbers, generator, audited_share)
        tally.evaluations = weighed.evaluations
        tally.audit = weighed.audit
        drawn = drawn._replace(factors=np.exp(weighed.log_factors))
        consistent = weighed.consistent & (drawn.weights > 0)
        drawn = drawn.only(consistent)
        points = weighed.u[consistent]

    if plan.screenings is None:
        lives = simulated(plan.problem, points, drawn.weights, generator)
    else:
        lives = followed(plan.problem, points, drawn, plan.density, plan.screenings, generator, plan.audited_share)
    tally.evaluations += lives.evaluations
    tally.audit += lives.audit
    tally.parts.append(Outcomes.of(lives.trial_fails, lives.end_years, drawn.bands, lives.weights))
    _count_undefined(plan.problem, tally, points, lives)
    if plan.breakdown_year:
        _break_down(plan, tally, points, lives, generator)
    if plan.keeps_failures:
        tally.failures.append(_one_failure_each(plan.problem, points, lives, generator))
    if plan.fitting:
        tally.kept += _kept(plan.problem, drawn, lives)
    return tally


def _refuse_undefined(problem: LifeProblem, tally: LifeTally) -> None:
    """Raise an error if the lives with an undefined margin weigh enough to change any year's probability."""
    if tally.undefined_at is None:
        return
    cumulative, _ = tally.curves()
    # In a year by which no life has failed, a probability of 1e-3 stands in.
    reference = np.where(cumulative.failed > 0, cumulative.failed, 1e-3) * cumulative.weights
    if (np.cumsum(tally.undefined) > _UNDEFINED_SHARE * reference).any():
        problem.refuse(*tally.undefined_at)


class LifeSampler:
    """A source of lives for one estimate. It numbers its chunks, so that no two share a random stream."""

    def __init__(self, control: RunControl, first_stream: int = 0) -> None:
        self.control = control
        self._next_stream = first_stream

    def draw(self, plan: Plan, count: int, tally: LifeTally | None = None) -> LifeTally:
        """Add `count` lives to the tally, or to a new one, and return it."""
        tally = tally or LifeTally.empty(plan.problem, len(plan.density.bands))
        # An even number of equal chunks keeps two workers busy to the end.
        parts = 2 * -(-count // (2 * plan.chunk)) if count >= 512 else 1
        first = self._next_stream
        self._next_stream += parts
        chunks = ((first + i, (count + i) // parts) for i in range(parts))
        for part in self.control.map(partial(_tally_chunk, plan, self.control.seed), chunks):
            tally.add(part)
            self.control.spend(part.evaluations)
        _refuse_undefined(plan.problem, tally)
        return tally
