"""`find`: the value of a parameter at which β reaches a target.

The search keeps a bracket whose ends differ from the target by more than their sampling error, so noise cannot lead it
astray. The interval is bounded by points that were tried and found to differ from the target, so it assumes no slope.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femrel.analyses.parametric.setting_job import KeyedWarmStart, SettingJob
from femrel.analyses.parametric.study import Setting, Study, label
from femrel.analyses.verdict_warnings import model_uncertainty_warning
from femrel.errors import AnalysisError, InputError
from femrel.margins.margin_function import MarginFunction
from femrel.model.targets import Target, target
from femrel.parallel.workers import Workers
from femrel.reliability.estimate import Z_95
from femrel.results.parametric import Crossing, SweepRow

_SCAN_POINTS = 5
_MOST_STEPS = 80
# A point is on one side of the target if it is this many standard errors from it.
_SIGNIFICANT = 3.0
# What FORM's own tolerance leaves of β.
_EXACT = 2e-5


class NoCrossing(AnalysisError):
    """β stays on one side of the target."""

    above = False
    warnings: tuple[str, ...] = ()


class _Bracket(NamedTuple):
    """Two values on either side of the target, and one between them that cannot be told from it."""

    a: float
    centre: float | None  # None where β jumps across the target
    b: float


@dataclass
class _Search:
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
            f"at {self.name} = {x:g} only {_described(row)} is known, which does not say on which side of the "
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


def _described(row: SweepRow) -> str:
    if row.beta is not None:
        return f"β = {row.beta:.2f}"
    lower, upper = row.beta_bounds
    return f"β > {lower:.2f}" if lower is not None else f"β < {upper:.2f}"


def _brackets(search: _Search, low: float, high: float) -> list[tuple[float, float]]:
    """Neighbours of a coarse scan that lie on opposite sides of the target."""
    scan = [float(x) for x in np.linspace(low, high, _SCAN_POINTS)]
    clear = [x for x in scan if x in (low, high) or search.side(x)]
    return [(a, b) for a, b in pairwise(clear) if search.excess(a) * search.excess(b) <= 0]


class _Located(NamedTuple):
    """The value at which β meets the target, its 95 % interval, and the estimate there."""

    value: float
    interval: tuple[float, float]
    row: SweepRow


def _locate(search: _Search, a: float, b: float, tolerance: float) -> _Located:
    a, centre, b = search.narrow(a, b, tolerance)
    if centre is None:
        safe = a if search.excess(a) > 0 else b
        return _Located(safe, (a, b), replace(search.at(safe), status="jump"))
    # The centre was chosen for looking close to the target, so fresh samples measure its true level.
    sampled, error = search.at(centre).beta_error is not None, search.error(centre)
    fresh = search.estimate(centre, fresh=True).beta if sampled else None
    level = 0.0 if fresh is None else search.excess(centre) + search.goal - fresh
    rising = math.copysign(1.0, search.excess(b) - search.excess(a))
    edges = []
    for side, end in ((-1, min(search.rows)), (1, max(search.rows))):
        wanted = level + side * rising * Z_95 * error
        # From the far side of the bracket, the first point that is beyond the level, and the one before it.
        path = sorted((x for x in search.rows if side * (x - (a if side > 0 else b)) >= 0), key=lambda x: side * x)
        beyond = [i for i, x in enumerate(path) if i and side * rising * (search.excess(x) - wanted) >= 0]
        edges.append(search.edge(path[beyond[0] - 1], path[beyond[0]], wanted, error) if beyond else end)
    low, high = sorted(edges)
    value = search.between(low, high, level, 0.0)
    return _Located(value, (low, high), search.estimate(value, fresh=sampled))


def interval_of(study: Study, name: str, between: object) -> list[float]:
    """The two ends of `between` in the parameter's declared unit, the lesser first."""
    ends = [study.value(name, end) for end in between] if isinstance(between, list | tuple) else []
    if len(ends) != 2 or not all(isinstance(end, float) for end in ends) or ends[0] == ends[1]:
        raise InputError("it needs two different numbers", "between", "Give the least and the greatest value to try.")
    return sorted(map(float, ends))


def goal_of(study: Study, setting: Setting, beta: float | str | None) -> Target:
    """The target that `beta` gives or names, or else the model's own."""
    goal = study.describe(setting).target if beta is None else target(beta, "beta")
    if goal is None:
        raise InputError("there is no target", "beta", "Give one, or set target_beta in [analysis].")
    return goal


def _crossing(search: _Search, low: float, high: float, goal: Target) -> Crossing:
    study, name = search.study, search.name
    brackets = _brackets(search, low, high)
    if not brackets:
        message = (
            f"β does not cross {goal.beta:g} for {name} between {low:g} and {high:g}: {_described(search.at(low))} at "
            f"{low:g}, and {_described(search.at(high))} at {high:g}. Try another interval."
        )
        if not search.side(low) or not search.side(high):
            message += " One end is within sampling error of the target."
        error = NoCrossing(message)
        error.above, error.warnings = search.excess(low) > 0, tuple(study.collected_warnings())
        raise error
    value, interval, row = _locate(search, *brackets[0], 1e-12 * (high - low))
    warnings = []
    if len(brackets) > 1:
        warnings.append(
            f"β crosses the target again between {brackets[1][0]:g} and {brackets[1][1]:g}. This is the first crossing."
        )
    if row.status == "jump":
        warnings.append("β jumps across the target here. The value is the nearest one found on the safe side.")
    if interval[1] - interval[0] > 0.2 * (high - low):
        warnings.append("β is nearly flat at the target, so the value is uncertain. Go by the interval.")
    if interval[0] <= low or interval[1] >= high:
        warnings.append("The crossing is within sampling error of an end of the interval, and may lie beyond it.")
    model = replace(study.describe({name: value}), target=goal)
    if goal.name and goal != study.describe({name: value}).target:
        warnings += model_uncertainty_warning(MarginFunction(model))
    return Crossing(
        parameter=name,
        unit=study.unit(name),
        value=value,
        interval=interval,
        beta=row.beta,
        beta_error=row.beta_error,
        target=goal,
        governing=row.governing,
        evaluations=search.evaluations,
        rows=tuple(search.rows[x] for x in sorted(search.rows)),
        **study.common_fields(model, [name], warnings),
    )


def find(study: Study, name: str, between: tuple[object, object], beta: float | str | None = None) -> Crossing:
    """The first value of the parameter `name` in `between` at which β meets the target, with its interval.

    Raises NoCrossing if a coarse scan finds β on one side only.
    """
    low, high = interval_of(study, name, between)
    goal = goal_of(study, {name: low}, beta)
    with study.options.pool(study.source) as pool:
        return _crossing(_Search(study, name, goal.beta, pool), low, high, goal)
