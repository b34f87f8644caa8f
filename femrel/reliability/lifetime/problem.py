"""A series system that is loaded anew in each year of its life, in standard normal space.

The package's docstring gives the notation. A *point* u holds the d variables as they are in one year: the
time-invariant ones, and that year's loads. A *history* holds the loads of every year.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NoReturn, Protocol

import numpy as np

from femrel.arrays import Array
from femrel.errors import AnalysisError
from femrel.reliability.problem import Problem


class YearlyMargins(Protocol):
    """The safety margins of a structure in any year of its life."""

    def __call__(self, u: Array, years: Array, strict: bool = False, signs: bool = False) -> Array:
        """Return the margins (n, m) at standard normal points (n, d), each in its own year (n,), counted from 1.

        An undefined margin is NaN, or with `strict` an error that says why. With `signs`, the caller asks only whether
        each margin is above 0.
        """


@dataclass(frozen=True)
class LifeProblem:
    """A structure over several years, which fails in the first year in which any margin is at or below zero."""

    margins: YearlyMargins
    # The names of the m failure modes.
    names: tuple[str, ...]
    # A mask (d,) of the variables that every year draws anew. The others are time-invariant.
    recurring: Array
    years: int
    # The Cholesky factor that correlates the recurring variables within a year.
    load_mixing: Array
    # Samples per call of `margins`.
    chunk: int = 4096
    # Whether evaluations cost enough to be worth screening, which clears several years with one. See `first_failure`.
    costly: bool = False
    # Sets of failure modes whose own probabilities are wanted too.
    groups: tuple[tuple[int, ...], ...] = ()
    # As in `Problem`: whether every margin is a built-in check of a structure.
    smooth: bool = False
    # As in `Problem`: the positions of the variables that each weaken one short length of it.
    defects: tuple[int, ...] = ()
    # The years at whose start the structure is known to change, as by a repair.
    changes: tuple[int, ...] = ()

    @property
    def dimension(self) -> int:
        return len(self.recurring)

    @cached_property
    def loads(self) -> Array:
        """The positions of the recurring variables."""
        return np.flatnonzero(self.recurring)

    def least_margins(self, u: Array, years: Array) -> Array:
        """Return each point's least margin (n,), of which only the sign is right. It is NaN if any is undefined."""
        parts = (slice(start, start + self.chunk) for start in range(0, len(u), self.chunk))
        least = [self.margins(u[part], years[part], signs=True).min(axis=1) for part in parts]
        return np.concatenate([np.empty(0), *least])

    def in_year(self, year: int, modes: Array | None = None) -> Problem:
        """Return the time-invariant problem of one year. With the mask `modes`, no other failure mode can fail."""
        problem = Problem.standard(self.dimension, _InYear(self.margins, year, modes), self.names, self.chunk)
        return replace(problem, smooth=self.smooth, defects=self.defects)

    def only(self, modes: Sequence[int]) -> "LifeProblem":
        """Return the problem with only the failure modes at these positions, and without groups."""
        names = tuple(self.names[i] for i in modes)
        return replace(self, margins=_SomeModes(self.margins, np.array(modes)), names=names, groups=())

    def refuse(self, u: Array, year: int) -> NoReturn:
        """Raise the error that explains why a margin is undefined at the point u."""
        self.margins(u[None], np.array([year]), strict=True)
        raise AnalysisError(f"a limit state is undefined in year {year} for some values of the variables")


# These two are classes and not closures, so that they can be pickled for a worker.
@dataclass(frozen=True)
class _SomeModes:
    margins: YearlyMargins
    modes: Array

    def __call__(self, u: Array, years: Array, strict: bool = False, signs: bool = False) -> Array:
        return self.margins(u, years, strict, signs).T[self.modes].T


@dataclass(frozen=True)
class _InYear:
    margins: YearlyMargins
    year: int
    modes: Array | None

    def __call__(self, x: Array, strict: bool = False, signs: bool = False) -> Array:
        margins = self.margins(x, np.full(len(x), self.year), strict, signs)
        if self.modes is not None:
            margins[:, ~self.modes] = 1.0
        return margins


@dataclass(frozen=True)
class Lives:
    """A batch of n lives with their histories. Its methods take `lives` as an array of positions in the batch."""

    # (d, n). The rows of the recurring variables mean nothing.
    time_invariant: Array
    # (n, years, recurring variables).
    loads: Array

    def __len__(self) -> int:
        return len(self.loads)

    @staticmethod
    def with_random_loads(problem: LifeProblem, points: Array, generator: np.random.Generator) -> "Lives":
        """Return lives with the time-invariant variables of the `points` (d, n), and a random history each."""
        return Lives(points, generator.standard_normal((points.shape[1], problem.years, len(problem.loads))))

    def points_under(self, problem: LifeProblem, lives: Array, loads: Array) -> Array:
        """Return a point for each chosen life, with its time-invariant variables and its row of `loads`."""
        points = self.time_invariant[:, lives]
        points[problem.loads] = loads.T
        return points.T

    def points_in_years(self, problem: LifeProblem, lives: Array, years: Array) -> Array:
        """Return a point for each chosen life, with the loads that it has in its entry of `years`."""
        return self.points_under(problem, lives, self.loads[lives, years - 1])
