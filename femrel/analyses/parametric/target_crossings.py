"""Where the curves of a sweep reach the target β, by linear interpolation between their points."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from femrel.analyses.parametric.study import label
from femrel.coded_warning import CodedWarning
from femrel.model.repairs.schedule import SAME_TIME
from femrel.model.targets import Target
from femrel.results.parametric import SweepRow, TargetCrossing

# A crossing gets a warning if β there may miss the target by more than this, and by more than two standard errors.
_TOLERANCE = 0.05

# The values that a curve has on the axes that it does not run along.
_OtherAxes = tuple[tuple[str, float | str], ...]


class _Point(NamedTuple):
    """A row with a β: its value on the curve's axis, its β, and the standard error of that."""

    value: float
    beta: float
    error: float
    # The dates of the repairs that are in place there, if the axis is time. β jumps at each.
    repairs: tuple[float, ...] = ()


class _Bracket(NamedTuple):
    """Two neighbouring points that enclose a level of β, and the value at which the line between them reaches it."""

    first: _Point
    second: _Point
    value: float
    # The points just before and after the two, as far as they exist.
    neighbours: list[_Point]

    def possible_miss(self) -> float:
        """Return an estimate of how far β at `value` lies from the line.

        It is the greatest distance to a parabola through the two points and a neighbour. Without a neighbour, β may
        lie anywhere between those of the two.
        """
        first, second, value, neighbours = self
        if first.repairs != second.repairs:
            return 0.0 if _is_raised_by_repair(first, second) else math.inf
        slope = (second.beta - first.beta) / (second.value - first.value)
        spread = abs((value - first.value) * (value - second.value))
        misses = []
        for third in neighbours:
            off_line = third.beta - first.beta - slope * (third.value - first.value)
            misses.append(spread * abs(off_line / ((third.value - first.value) * (third.value - second.value))))
        return max(misses, default=abs(second.beta - first.beta) if spread else 0.0)


def _is_raised_by_repair(first: _Point, second: _Point) -> bool:
    """Return whether the later of two points has further repairs in place, and the higher β."""
    return (len(second.repairs) - len(first.repairs)) * (second.beta - first.beta) > 0


def dates_in_place(row: SweepRow, time: str) -> tuple[float, ...]:
    """Return the dates of the repairs that are in place at a row of a sweep over `time`, in that axis' unit."""
    return tuple(date for date in row.repair_dates.values() if date <= float(row.values[time]) + SAME_TIME)


def _points(rows: Sequence[SweepRow], along: str, time: str | None) -> list[_Point | None]:
    """Return a point for each value of the axis, or None where β is not known.

    They are sorted in the direction from the first row to the last, since a list of values may be in any order.
    """
    by_value: dict[float, _Point | None] = {}
    for row in rows:
        if not isinstance(value := row.values[along], str):
            repairs = dates_in_place(row, along) if along == time else ()
            by_value[value] = None if row.beta is None else _Point(value, row.beta, row.beta_error or 0.0, repairs)
    values = list(by_value)
    return [by_value[value] for value in sorted(values, reverse=values[-1:] < values[:1])]


def _first_bracket(points: list[_Point | None], beta: float) -> _Bracket | None:
    for i, (first, second) in enumerate(pairwise(points)):
        if first and second and (first.beta - beta) * (second.beta - beta) <= 0 and first.beta != second.beta:
            value = first.value + (second.value - first.value) * (beta - first.beta) / (second.beta - first.beta)
            if _is_raised_by_repair(first, second):
                value = max(first.repairs + second.repairs)
            around = points[max(i - 1, 0) : i] + points[i + 2 : i + 3]
            return _Bracket(
                first, second, value, [point for point in around if point and point.repairs == first.repairs]
            )
    return None


def first_crossing(rows: Sequence[SweepRow], along: str, beta: float, time: str | None = None) -> float | None:
    """Return the value on the axis `along` at which a straight line between neighbouring rows first reaches `beta`."""
    bracket = _first_bracket(_points(rows, along, time), beta)
    return None if bracket is None else bracket.value


def _coarse_grid_warning(bracket: _Bracket, along: str, others: _OtherAxes) -> list[CodedWarning]:
    """Return a warning if the bracket's straight line cannot be trusted, in a list that is otherwise empty."""
    if bracket.possible_miss() <= max(_TOLERANCE, 2 * bracket.first.error, 2 * bracket.second.error):
        return []
    curve = f" with {label(dict(others))}" if others else ""
    text = (
        f"The grid is too coarse to tell where β reaches the target{curve}. The interpolated {along} = "
        f"{bracket.value:.3g} may be on the unsafe side, and the crossing may lie anywhere between "
        f"{bracket.first.value:g} and {bracket.second.value:g}. Use find, or smaller steps."
    )
    return [CodedWarning("grid_too_coarse", f"parameters.{along}", text)]


def _may_dip(earlier: _Point | None, last: _Point, date: float, beta: float) -> bool:
    """Return whether β may fall to `beta` between a point and the date of the next repair.

    The slope comes from the `earlier` point. Without one in the same state, nothing rules that out.
    """
    if earlier is None or earlier.repairs != last.repairs:
        return True
    slope = (last.beta - earlier.beta) / (last.value - earlier.value)
    return last.beta + slope * (date - last.value) < beta + _TOLERANCE


def _dip_warnings(points: list[_Point | None], beta: float, along: str, others: _OtherAxes) -> list[CodedWarning]:
    """Return a warning of each repair just before which β may be below the target, unseen by the points around it."""
    known = sorted(filter(None, points))
    warnings = []
    for i, (last, repaired) in enumerate(pairwise(known)):
        if last.repairs == repaired.repairs or last.beta < beta:
            continue
        date = repaired.repairs[len(last.repairs)]
        if _may_dip(known[i - 1] if i else None, last, date, beta):
            curve = f" with {label(dict(others))}" if others else ""
            text = (
                f"The grid is too coarse to tell whether β{curve} falls below the target between {along} = "
                f"{last.value:g} and the repair at {date:g}. Add points just before the repair."
            )
            warnings.append(CodedWarning("grid_too_coarse", f"parameters.{along}", text))
    return warnings


def _side(rows: Sequence[SweepRow], beta: float) -> str | None:
    """Return "above" or "below" if every known β of the rows is on that side of `beta`."""
    sides = {"above" if row.beta >= beta else "below" for row in rows if row.beta is not None}
    return sides.pop() if len(sides) == 1 else None


def target_crossings(
    rows: Sequence[SweepRow], target: Target | None, time: str | None = None
) -> tuple[list[TargetCrossing], list[CodedWarning]]:
    """Return the crossing of each curve along the first numeric axis, and warnings of those that are uncertain.

    A curve is one setting of the other axes. Along the axis `time`, β jumps at each repair, and is not interpolated
    across one that raises it.
    """
    numeric_axes = [name for name, value in rows[0].values.items() if not isinstance(value, str)]
    has_beta = any(row.method for row in rows)
    if target is None or not numeric_axes or not has_beta:
        return [], []
    along = numeric_axes[0]
    curves = defaultdict[_OtherAxes, list[SweepRow]](list)
    for row in rows:
        settings = tuple((name, value) for name, value in row.values.items() if name != along)
        curves[settings].append(row)
    found = []
    warnings = []
    for settings, curve in curves.items():
        points = _points(curve, along, time)
        bracket = _first_bracket(points, target.beta)
        value = None if bracket is None else bracket.value
        side = _side(curve, target.beta) if value is None else None
        found.append(TargetCrossing(parameter=along, settings=dict(settings), value=value, side=side))
        if bracket is not None:
            warnings += _coarse_grid_warning(bracket, along, settings)
        warnings += _dip_warnings(points, target.beta, along, settings)
    return found, warnings
