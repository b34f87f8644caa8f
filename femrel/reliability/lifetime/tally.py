"""All that is kept of the lives drawn so far: their outcomes, and the sums and examples for a breakdown."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.reliability.estimate import BetaEstimate
from femrel.reliability.lifetime.first_failure import Audit
from femrel.reliability.lifetime.outcomes import Curve, Outcomes, curves_of
from femrel.reliability.lifetime.problem import LifeProblem

# The number of failed lives that are kept as examples.
EXAMPLES = 128
# The outcomes of so many chunks are joined at once.
_MOST_PARTS = 16


class Example(NamedTuple):
    """A failed life, in a year in which it fails."""

    # The life's weight over a standard exponential number. The lives with the greatest keys are a weighted sample of
    # the failures (see `sampler`).
    key: float
    # (d,): the time-invariant variables and the loads that fail it, in the prior's standard normal space.
    u: Array
    year: int
    # The position of the failure mode that fails, or the lowest position if several do.
    mode: int


class KeptLives(NamedTuple):
    """Weighted points to fit a density to. A life gives one for its history, and one for its trial loads."""

    # (n, d), in the coordinates in which they were drawn.
    points: Array
    # (n, years + 1): the years in which each counts as a first failure. The last column is for the survivors.
    fails: Array
    weights: Array
    map_numbers: Array


@dataclass
class LifeTally:
    """Sums over the lives drawn so far. Apart from kept lives, they grow only with the kinds of outcome."""

    years: int
    # The number of lives that each band drew. The last entry is for the defensive ones.
    drawn: Array
    # The weight of the lives that met an undefined margin, by the year in which they did.
    undefined: Array
    # (years, failure modes): each mode's part of the weight that fails in that year.
    modes: Array
    # (2, groups): the sum of the weights, and of their squares, of the lives that fail by a mode of the group.
    groups: Array
    # The outcomes of all the lives, in parts that are not yet joined.
    parts: list[Outcomes] = field(default_factory=list)
    # Some lives that fail by the year of the breakdown.
    examples: list[Example] = field(default_factory=list)
    evaluations: int = 0
    audit: Audit = field(default_factory=Audit)
    # A point and a year at which a margin is undefined.
    undefined_at: tuple[Array, int] | None = None
    # Only while the density is fitted, the lives of each chunk.
    kept: list[KeptLives] = field(default_factory=list)
    # Only if they are asked for, the points, the years and the weights of each chunk's failures.
    failures: list[tuple[Array, Array, Array]] = field(default_factory=list)

    @staticmethod
    def empty(problem: LifeProblem, band_count: int) -> "LifeTally":
        return LifeTally(
            years=problem.years,
            drawn=np.zeros(band_count + 1, dtype=int),
            undefined=np.zeros(problem.years),
            modes=np.zeros((problem.years, len(problem.names))),
            groups=np.zeros((2, len(problem.groups))),
        )

    @property
    def lives(self) -> int:
        return int(self.drawn.sum())

    def add(self, other: "LifeTally") -> None:
        for name in ("undefined", "modes", "groups", "parts", "drawn", "evaluations", "audit", "kept", "failures"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        if len(self.parts) > _MOST_PARTS:
            self.parts = [Outcomes.joined(self.parts)]
        self.examples = sorted(self.examples + other.examples, key=lambda each: -each.key)[:EXAMPLES]
        self.undefined_at = self.undefined_at or other.undefined_at

    def kept_lives(self) -> KeptLives:
        """Return the kept lives of all the chunks together."""
        return KeptLives(*map(np.concatenate, zip(*self.kept, strict=True)))

    def outcomes(self) -> Outcomes:
        """Return the outcomes of all the lives."""
        if len(self.parts) > 1:
            self.parts = [Outcomes.joined(self.parts)]
        return self.parts[0]

    def curves(self) -> tuple[Curve, Curve]:
        """Return the cumulative and the annual curve."""
        return curves_of(self.outcomes(), self.years, self.drawn)

    def group_indices(self) -> list[BetaEstimate]:
        """Return the index of each group of failure modes on its own. This holds only for a life of one year."""
        outcomes = self.outcomes()
        everything = np.array([outcomes.sums[:, 2].sum(), outcomes.products[:, 2, 2].sum()])
        indices = []
        for failed in self.groups.T:
            sums, squares = np.column_stack([failed, np.maximum(everything - failed, 0.0)])
            # The first row fails in year 1, and the second survives it. A typical weight stands for the largest.
            of_group = Outcomes(
                trial_fails=np.zeros((2, 1), dtype=np.uint8),
                end_years=np.array([1, 2]),
                bands=np.zeros(2, dtype=int),
                sums=np.outer(sums, np.ones(3)),
                products=np.multiply.outer(squares, np.ones((3, 3))),
                heaviest=np.outer(squares / np.maximum(sums, 1e-300), np.ones(3)),
            )
            indices += curves_of(of_group, 1, np.array([self.lives]))[0].indices(np.inf)
        return indices
