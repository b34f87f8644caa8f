"""The year in which each sampled life first fails under its own history of loads.

By definition that takes one evaluation for each year. *Screening* takes far fewer. Suppose that the structure only
weakens, and that a heavier load never saves it. Then for every year k of a block of years a to b,

    g(z, s_k, k) ≥ g(z, max(s_a, ..., s_b), b),

where max stands for each load's worst value on its own. That is taken after the loads have been correlated, and is the
minimum for a load whose low values do the harm.

So if all margins on the right are positive, one evaluation *clears* the whole block: no year in it fails. A block that
cannot be cleared is halved, down to a single year, whose own margin decides. This is adaptive group testing by binary
splitting. See Papanicolaou (2021), "A binary search scheme for determining all contaminated specimens", J. Math. Biol.,
doi:10.1007/s00285-021-01663-6.

A model need not meet the two assumptions. Screening may then miss a failure, though it never reports a false one. So
there is an *audit*. A random share of the lives is also followed year by year. A greater share is evaluated in the one
year in which a load is lightest, since that is where screening errs if a load does harm in both directions. If too many
differ, `Audit.check` raises `ScreeningFails`, and the caller starts again without screening in those years.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from femrel.arrays import Array
from femrel.reliability.lifetime.problem import LifeProblem, Lives

# The fewest years that a life is followed for in one call, when every year is evaluated.
_YEARS_PER_CALL = 8
# Once at most this many years are left among all lives, one call for all of them costs less than further screening.
_FEW_YEARS = 300
# The share of the lives that the audit evaluates in the year of their lightest load.
_AUDITED_LIGHTEST = 0.2
# Screening is given up if it misjudges more than this share of the audited lives, and more than one. An audit of few
# lives, or one that sees a small part of each, is `STRICT`: one life that it misjudges stands for many.
_MOST_MISJUDGED = 0.004
STRICT = "strict"
# Each interval of years is audited on its own. This number stands for the years to come. An interval that was
# survived has its position in `Observations.survived`.
FUTURE = -1
# This one stands for the same years under the trial loads (see `trial_loads`).
TRIALS = -2


@dataclass(frozen=True)
class Screening:
    """The assumptions under which one evaluation clears a block of years."""

    # Entry k - 1 is the last year up to which safety does not rise again after year k. No block reaches past it.
    weakens_until: Array
    # For each recurring variable: 1 if its high values do the harm, and -1 if its low ones do.
    harmful_signs: Array


class ScreeningFails(Exception):
    """The audit shows that, in one interval, a block cannot be cleared by its last year and its heaviest loads."""

    def __init__(self, interval: int) -> None:
        self.interval = interval


@dataclass(frozen=True)
class Audit:
    """The numbers of screened lives that were audited, and of those that then differed.

    Both are counted by the interval (FUTURE, TRIALS, or the position of one that was survived) and the kind of audit.
    """

    audited: Counter[tuple[int, str]] = field(default_factory=Counter)
    misjudged: Counter[tuple[int, str]] = field(default_factory=Counter)

    @staticmethod
    def of(interval: int, kind: str, audited: int, misjudged: Array) -> "Audit":
        """Return the outcome of one audit. `misjudged` is a mask of the lives that differed."""
        return Audit(Counter({(interval, kind): audited}), Counter({(interval, kind): int(misjudged.sum())}))

    def __add__(self, other: "Audit") -> "Audit":
        return Audit(self.audited + other.audited, self.misjudged + other.misjudged)

    def __sub__(self, other: "Audit") -> "Audit":
        return Audit(self.audited - other.audited, self.misjudged - other.misjudged)

    def check(self) -> None:
        """Raise ScreeningFails if screening has misjudged too many lives in any interval."""
        for (interval, kind), misjudged in self.misjudged.items():
            tolerated = 0 if kind == STRICT else max(1, _MOST_MISJUDGED * self.audited[interval, kind])
            if misjudged > tolerated:
                raise ScreeningFails(interval)


@dataclass
class FirstFailures:
    """The search for the first failures of a batch of lives. Call `follow`, and then read `years`.

    An argument `lives` holds positions in the batch, and the arguments beside it have an entry for each of those.
    """

    problem: LifeProblem
    lives: Lives
    # For each life, a year in which it is likely to fail first, or 0. It only speeds screening up.
    suspects: Array | None = None
    # The earliest year in which each life is known to fail. For a survivor it is one past the last.
    years: Array = field(init=False)
    # For each life, the first year in which a margin was found undefined, or one past the last. That is no failure.
    undefined: Array = field(init=False)
    evaluations: int = 0

    def __post_init__(self) -> None:
        self.years = np.full(len(self.lives), self.problem.years + 1)
        self.undefined = self.years.copy()

    def _record(self, lives: Array, years: Array, margins: Array) -> None:
        np.minimum.at(self.years, lives[margins <= 0], years[margins <= 0])
        np.minimum.at(self.undefined, lives[np.isnan(margins)], years[np.isnan(margins)])

    def _evaluate(self, lives: Array, years: Array) -> None:
        self.evaluations += len(lives)
        points = self.lives.points_in_years(self.problem, lives, years)
        self._record(lives, years, self.problem.least_margins(points, years))

    def _evaluate_ranges(self, lives: Array, first: Array, stop: Array) -> None:
        """Evaluate each life in every year from its `first` up to, but not including, its `stop`."""
        counts = np.maximum(stop - first, 0)
        offsets = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self._evaluate(np.repeat(lives, counts), np.repeat(first, counts) + offsets)

    def year_by_year(self, lives: Array) -> None:
        """Evaluate the chosen lives in every year, until each has failed."""
        per_call = max(_YEARS_PER_CALL, self.problem.chunk // max(len(lives), 1))
        for first in range(1, self.problem.years + 1, per_call):
            lives = lives[self.years[lives] > first]
            self._evaluate_ranges(lives, np.full(len(lives), first), np.minimum(self.years[lives], first + per_call))

    def _heaviest_loads(self, severity: Array, signs: Array, lives: Array, first: Array, last: Array) -> Array:
        """Return for each life the loads that are each at their worst over its years `first` to `last`.

        `severity` (loads, all lives, years) holds the correlated normal loads times their harmful `signs`, so that
        greater is worse. The result (chosen lives, loads) is in independent standard normal space again.
        """
        if not len(signs):
            return np.empty((len(lives), 0))
        # With the lives' years laid end to end, one reduceat takes every block's maximum. Every second result is that
        # of a gap between two blocks, and is dropped.
        flat = severity[:, lives].reshape(len(signs), -1)
        offsets = self.problem.years * np.arange(len(lives))[:, None]
        edges = (np.column_stack([first - 1, last]) + offsets).ravel()
        worst = np.maximum.reduceat(flat, edges[edges < flat.shape[1]], axis=1)[:, ::2]
        return np.linalg.solve(self.problem.load_mixing, worst * signs[:, None]).T

    def _to_severity(self, screening: Screening) -> Array:
        """Return the matrix that correlates a year's loads, and signs them so that greater is worse."""
        return np.asarray(self.problem.load_mixing * screening.harmful_signs[:, None])

    def by_blocks(self, screening: Screening) -> None:
        """Follow all lives from year 1, by clearing blocks of years and halving those that cannot be cleared."""
        problem = self.problem
        severity = np.einsum("ij,nkj->ink", self._to_severity(screening), self.lives.loads)
        lives = np.arange(len(self.lives))
        if self.suspects is not None:
            self._evaluate(lives[self.suspects > 0], self.suspects[self.suspects > 0])
        # For each life: the first year that is not yet cleared, the end of the last block that could not be cleared,
        # and the length of the next block beyond that end.
        first = np.ones_like(lives)
        suspect_until = np.zeros_like(lives)
        length = np.full_like(lives, problem.years)
        while True:
            lives = lives[first[lives] < self.years[lives]]
            if (self.years[lives] - first[lives]).sum() <= _FEW_YEARS:
                self._evaluate_ranges(lives, first[lives], self.years[lives])
                return

            start = first[lives]
            halving = start <= suspect_until[lives]
            last = np.where(halving, (start + suspect_until[lives]) // 2, start + length[lives] - 1)
            # A block ends before a known failure, and before safety rises again.
            last = np.minimum(last, self.years[lives] - 1)
            last = np.minimum(last, screening.weakens_until[start - 1])

            loads = self._heaviest_loads(severity, screening.harmful_signs, lives, start, last)
            margins = problem.least_margins(self.lives.points_under(problem, lives, loads), last)
            self.evaluations += len(lives)
            # The bound on a block of one year is that year's own margin, so it also proves a failure.
            single = last == start
            self._record(lives[single], last[single], margins[single])

            settled = single | (margins > 0)
            first[lives[settled]] = last[settled] + 1
            suspect_until[lives[~settled]] = last[~settled]
            next_length = np.where(halving, 4 * (last - start + 1), 2 * length[lives])
            length[lives] = np.minimum(next_length, problem.years)

    def _in_lightest_year(self, lives: Array, screening: Screening, generator: np.random.Generator) -> None:
        """Evaluate each chosen life in the year before its failure in which a load, chosen at random, is lightest."""
        lives = lives[self.years[lives] > 1]
        if not len(self.problem.loads):
            return
        chosen = generator.integers(len(self.problem.loads), size=len(lives))
        severity = np.einsum("nj,nkj->nk", self._to_severity(screening)[chosen], self.lives.loads[lives])
        before_failure = np.arange(self.problem.years) + 1 < self.years[lives, None]
        self._evaluate(lives, np.where(before_failure, severity, np.inf).argmin(axis=1) + 1)

    def follow(
        self, screening: Screening | None, generator: np.random.Generator, audited_share: float, interval: int = FUTURE
    ) -> Audit:
        """Find every life's first failure, and return the audit, counted under `interval`.

        Without `screening`, every year is evaluated. With it, a random `audited_share` of the lives is followed both
        ways. A life keeps any earlier failure that the audit finds.
        """
        if screening is None:
            self.year_by_year(np.arange(len(self.lives)))
            return Audit()
        self.by_blocks(screening)
        screened = self.years.copy()
        chances = generator.random(len(self.lives))
        in_full = np.flatnonzero(chances < audited_share)
        in_one_year = np.flatnonzero(chances > 1 - _AUDITED_LIGHTEST)
        self.year_by_year(in_full)
        self._in_lightest_year(in_one_year, screening, generator)
        # In an interval that was survived, it only matters whether a life fails, and not when.
        misjudged = (self.years != screened) & ((screened > self.problem.years) | (interval == FUTURE))
        of_all_years = Audit.of(
            interval, STRICT if interval == FUTURE else "all years", len(in_full), misjudged[in_full]
        )
        return of_all_years + Audit.of(interval, "lightest year", len(in_one_year), misjudged[in_one_year])
