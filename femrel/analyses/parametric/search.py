"""β as a function of one parameter, with the estimates that a `find` has made so far."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from femrel.analyses.parametric.setting_job import KeyedWarmStart, SettingJob
from femrel.analyses.parametric.study import Study, label
from femrel.errors import AnalysisError
from femrel.parallel.workers import Workers
from femrel.results.parametric import SweepRow

SCAN_POINTS = 5
_MOST_STEPS = 80
# A point is on one side of the target if it is this many standard errors from it.
_SIGNIFICANT = 3.0
# What FORM's own tolerance leaves of β.
_EXACT = 2e-5


class _Bracket(NamedTuple):
    """Two values on either side of the target, and one between them that cannot be told from it."""

    a: float
    centre: float | None  # None where β jumps across the target
    b: float


@dataclass
class Search:
    """β as a function of one parameter, with the estimates so far."""

    study: Study
    name: str
    goal: float
    pool: Workers
    rows: dict[float, SweepRow] = field(default_factory=dict)
    keyed_starts: dict[float, KeyedWarmStart | None] = field(default_factory=dict)
    evaluations: int = 0

    def estimate(self, x: float, fresh: bool = False) -> SweepRow:
        """A new estimate at x, warm-started from the nearest value that was tried.

        `fresh` estimates share their random numbers with each other, and not with the rest.
        """
        setting, options = {self.name: x}, self.study.options
        if options.progress is not None:
            options.progress(None, label(setting))
        seed = (int(options.settled(self.study.describe(setting)).seed or 0) + 2**63) % 2**64 if fresh else None
        nearest = min(self.keyed_starts, key=lambda known: abs(known - x), default=x)
        outcome = SettingJob(self.study, setting, keyed_start=self.keyed_starts.get(nearest), seed=seed).run(self.pool)
        self.study.warn(setting, outcome.warnings)
        row, self.keyed_starts[x] = outcome.row, outcome.keyed_start
        lower, upper = row.beta_bounds
        if row.status == "disagreement" and (lower or 0.0) <= self.goal <= (upper or 0.0):
            raise AnalysisError(f"at {label(setting)} two methods disagree on which side of the target β lies.")
        self.evaluations += row.evaluations
        return row

    def at(self, x: float) -> SweepRow:
        if x not in self.rows:
            self.rows[x] = self.estimate(x)
        return self.rows[x]

    def error(self, x: float) -> float:
        return self.at(x).beta_error or _EXACT

    def excess(self, x: float) -> float:
        """β over the target. Where only a bound is known, that must clear the target."""
        row = self.at(x)
        if row.beta is not None:
            return row.beta - self.goal
        lower, upper = row.beta_bounds
        if (lower is not None and lower > self.goal) or (upper is not None and upper < self.goal):
            return math.inf if lower is not None else -math.inf
        raise AnalysisError(
            f"at {self.name} = {x:g} only {described(row)} is known, which does not say on which side of the "
            "target it lies. Allow more samples, use the default method, or narrow the interval."
        )

    def side(self, x: float) -> int:
        """1 if β at x is significantly above the target, -1 if below, and otherwise 0."""
        return int(np.sign(self.excess(x))) if abs(self.excess(x)) > _SIGNIFICANT * self.error(x) else 0

    def between(self, a: float, b: float, level: float, margin: float = 0.03) -> float:
        """Where the straight line through two points has this excess, kept the share `margin` away from both."""
        first, second = self.excess(a), self.excess(b)
        share = (level - first) / (second - first) if math.isfinite(first - second) and first != second else 0.5
        return a + (b - a) * min(max(share, margin), 1 - margin)

    def narrow(self, a: float, b: float, tolerance: float) -> _Bracket:
        """Shrink a bracket until a point in it cannot be told from the target. At a jump there is no such point."""
        for number in range(_MOST_STEPS):
            if abs(b - a) <= max(1e-4 * max(abs(a), abs(b)), tolerance):
                break
            # Every third step halves the bracket, which a straight line may shrink only from one end.
            x = (a + b) / 2 if number % 3 == 2 else self.between(a, b, 0.0)
            if self.side(x) == 0:
                return _Bracket(a, x, b)
            a, b = (x, b) if self.side(x) == np.sign(self.excess(a)) else (a, x)
        return _Bracket(a, None, b)

    def edge(self, inner: float, outer: float, level: float, error: float) -> float:
        """The nearest point towards `outer` whose excess is beyond `level`, to within one standard error."""
        side = math.copysign(1.0, self.excess(outer) - self.excess(inner))
        for number in range(_MOST_STEPS // 4):
            if side * (self.excess(outer) - level) <= error:
                break
            x = (inner + outer) / 2 if number % 3 == 2 else self.between(inner, outer, level + side * error / 3, 1e-9)
            inner, outer = (inner, x) if side * (self.excess(x) - level) >= 0 else (x, outer)
        return outer


def described(row: SweepRow) -> str:
    """An estimate as text, such as "β = 3.10" or "β > 4.20"."""
    if row.beta is not None:
        return f"β = {row.beta:.2f}"
    lower, upper = row.beta_bounds
    return f"β > {lower:.2f}" if lower is not None else f"β < {upper:.2f}"


class Located(NamedTuple):
    """The value at which β meets the target, its 95 % interval, the estimate there, and what the user should know."""

    value: float
    interval: tuple[float, float]
    row: SweepRow
    warnings: tuple[str, ...] = ()
