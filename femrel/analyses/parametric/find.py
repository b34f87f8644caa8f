"""`find`: the value of a parameter at which β reaches a target.

The search keeps a bracket whose ends differ from the target by more than their sampling error, so noise cannot lead it
astray. The interval is bounded by points that were tried and found to differ from the target, so it assumes no slope.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from femrel.analyses.parametric.search import SCAN_POINTS, Located, Search, described
from femrel.analyses.parametric.study import Setting, Study
from femrel.analyses.parametric.whole_numbers import locate_whole, takes_whole_numbers
from femrel.analyses.verdict_warnings import model_uncertainty_warning
from femrel.errors import AnalysisError, InputError
from femrel.margins.margin_function import MarginFunction
from femrel.model.targets import Target, target
from femrel.reliability.estimate import Z_95
from femrel.results.parametric import Crossing


class NoCrossing(AnalysisError):
    """β stays on one side of the target."""

    above = False
    warnings: tuple[str, ...] = ()


def _brackets(search: Search, low: float, high: float) -> list[tuple[float, float]]:
    """Neighbours of a coarse scan that lie on opposite sides of the target."""
    scan = [float(x) for x in np.linspace(low, high, SCAN_POINTS)]
    clear = [x for x in scan if x in (low, high) or search.side(x)]
    return [(a, b) for a, b in pairwise(clear) if search.excess(a) * search.excess(b) <= 0]


def _locate(search: Search, a: float, b: float, tolerance: float) -> Located:
    a, centre, b = search.narrow(a, b, tolerance)
    if centre is None:
        safe = a if search.excess(a) > 0 else b
        return Located(safe, (a, b), replace(search.at(safe), status="jump"))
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
    return Located(value, (low, high), search.estimate(value, fresh=sampled))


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


def _no_crossing(search: Search, low: float, high: float) -> NoCrossing:
    message = (
        f"β does not cross {search.goal:g} for {search.name} between {low:g} and {high:g}: "
        f"{described(search.at(low))} at {low:g}, and {described(search.at(high))} at {high:g}. Try another interval."
    )
    if not search.side(low) or not search.side(high):
        message += " One end is within sampling error of the target."
    error = NoCrossing(message)
    error.above = search.excess(low) > 0
    error.warnings = tuple(search.study.collected_warnings())
    # The message quotes two indices, which must not be read without their warnings.
    for warning in error.warnings:
        error.add_note(f"warning: {warning}")
    return error


def _first_crossing(search: Search, low: float, high: float) -> Located | None:
    if not (brackets := _brackets(search, low, high)):
        return None
    value, interval, row, _ = _locate(search, *brackets[0], 1e-12 * (high - low))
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
    return Located(value, interval, row, tuple(warnings))


def _crossing(search: Search, low: float, high: float, goal: Target) -> Crossing:
    study, name = search.study, search.name
    if is_whole := takes_whole_numbers(study, name, low, high):
        low, high = float(math.ceil(low)), float(math.floor(high))
    if (found := (locate_whole if is_whole else _first_crossing)(search, low, high)) is None:
        raise _no_crossing(search, low, high)
    value, interval, row, _ = found
    warnings = list(found.warnings)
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

    If the model takes only whole numbers there, it is the one next to the crossing that meets the target.
    Raises NoCrossing if a coarse scan finds β on one side only.
    """
    low, high = interval_of(study, name, between)
    goal = goal_of(study, {name: low}, beta)
    with study.options.pool(study.source) as pool:
        return _crossing(Search(study, name, goal.beta, pool), low, high, goal)
