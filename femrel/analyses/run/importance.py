"""Why a structure fails: the governing mode, the design point, and the importance of each variable.

A design point is the likeliest point of a failure region. The importance factors γ² at one are those of FORM, and add
up to 1. See "Importance factors from FORM method" in the OpenTURNS theory manual, and
`JointDistribution.importance_vector` for correlated variables. A system has many design points, so their factors are
averaged, each by its part of pf.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from femrel.errors import InputError
from femrel.margins.margin_function import MarginFunction
from femrel.reliability.design_points.multi_start import Regions
from femrel.reliability.design_points.sqp_search import Search, run_searches
from femrel.reliability.estimate import Estimate, StandardDesignPoint
from femrel.reliability.problem import Problem, RunControl
from femrel.results.failure_mode import SECTION_LOST, FailureMode
from femrel.results.reliability import DesignPoint

_MODES_SEARCHED = 8
# A search that starts beside its design point and has not converged in so many steps is at a corner.
_POLISHING_STEPS = 12
# A design point does not list another member's copy of a variable that lies within this many deviations of its median.
_UNMOVED = 0.05


def governing(model: MarginFunction, estimate: Estimate) -> FailureMode | None:
    """Return the failure mode with the greatest pf, or None if nothing failed.

    In a tie, a lost section comes first, and then the mode with the lowest margin at the variables' means.
    """
    if not estimate.component_pf.any():
        return None
    tied = np.flatnonzero(estimate.component_pf >= estimate.component_pf.max() * (1 - 1e-9)).tolist()
    if len(tied) > 1:
        margins = model(model.joint.means[None])[0]
        tied.sort(key=lambda i: (model.failure_modes[i].check != SECTION_LOST, round(margins[i], 9)))
    return model.failure_modes[tied[0]]


def search_points(problem: Problem, control: RunControl, estimate: Estimate) -> list[StandardDesignPoint]:
    """Return design points of the modes with the largest shares, for an estimate that needed none itself."""
    leading = [int(c) for c in np.argsort(-estimate.shares, kind="stable")[:_MODES_SEARCHED] if estimate.shares[c] > 0]
    if not leading or control.left < 4 * problem.dimension + 200:
        return []
    try:
        regions = Regions(problem.only(leading), control, exact=True)
    except InputError:  # undefined at the origin, which no sample hit
        return []
    regions.from_origin(most_searches=max(1, 2000 // problem.dimension))
    regions.leave_saddles()
    return [replace(point, component=leading[point.component]) for point in regions.points]


class _WeightedPoint(NamedTuple):
    """A design point with its share of pf."""

    weight: float
    point: StandardDesignPoint


def _weighted(estimate: Estimate, points: Sequence[StandardDesignPoint]) -> list[_WeightedPoint]:
    """Return each point with its part of pf, the heaviest first.

    A failure mode's share is divided among its points in proportion to Φ(-|β|). If none of them is verified, the
    nearest takes it all. Otherwise only the verified ones count.
    """
    by_component = defaultdict(list)
    for point in points:
        by_component[point.component].append(point)
    weighted = []
    for component, own in by_component.items():
        own = [point for point in own if point.verified] or [min(own, key=lambda point: abs(point.beta))]
        parts = special.softmax(special.log_ndtr(-np.abs([point.beta for point in own])))
        weighted += [
            _WeightedPoint(estimate.shares[component] * part, point) for part, point in zip(parts, own, strict=True)
        ]
    return sorted((pair for pair in weighted if pair.weight > 0), key=lambda pair: -pair.weight)


def polished(
    model: MarginFunction, problem: Problem, control: RunControl, estimate: Estimate
) -> list[StandardDesignPoint]:
    """Return the estimate's points, with the heaviest and the governing mode's made exact.

    Sampling needs only rough points of a structure's checks, but the design point and the importances are reported.
    """
    mode = governing(model, estimate)
    heaviest = [point for _, point in _weighted(estimate, estimate.points)]
    heaviest.sort(key=lambda point: model.failure_modes[point.component] != mode)
    rough = heaviest[: min(_MODES_SEARCHED, max(1, 2000 // problem.dimension))]
    searches = [Search(point.component, point.u, point.beta > 0, _POLISHING_STEPS) for point in rough]
    exact = dict(zip(map(id, rough), run_searches(problem, control, searches), strict=True))
    return [
        (exact[id(point)] or replace(point, verified=False)) if id(point) in exact else point
        for point in estimate.points
    ]


def importance(model: MarginFunction, estimate: Estimate, points: Sequence[StandardDesignPoint]) -> dict[str, float]:
    """Return each variable's γ², averaged over the design points by their parts of pf, and summed over its copies."""
    weighted = _weighted(estimate, points)
    if not weighted:
        return {}
    by_point = [model.joint.importance_vector(point.direction) ** 2 for _, point in weighted]
    squares = np.average(by_point, axis=0, weights=[weight for weight, _ in weighted])
    totals = defaultdict[str, float](float)
    for column, square in zip(model.columns, squares, strict=True):
        totals[column.importance_key] += square
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def _partial_factor(model: MarginFunction, variable: str, value: float, gamma: float) -> float | None:
    """Return the partial factor that a variable's design `value` implies.

    It is design / characteristic for a load, whose growth does harm, and characteristic / design for a resistance.
    `gamma`, the variable's importance, is positive if a rise does harm. The mean stands in for a characteristic value
    that was not given. It is None if the variable hardly matters, or if the two values differ in sign.
    """
    characteristic = model.scope.variables[variable].characteristic
    reference = model.means[variable] if characteristic is None else model.scope.number(characteristic)
    if not value * reference > 0 or abs(gamma) < 1e-3:
        return None
    return value / reference if gamma * reference > 0 else reference / value


def design_point(
    model: MarginFunction, estimate: Estimate, points: Sequence[StandardDesignPoint]
) -> DesignPoint | None:
    """Return the governing mode's design point in physical values, with the partial factors that it implies.

    If that mode has no point, it is the point with the largest part of pf.
    """
    weighted = _weighted(estimate, points)
    if not weighted:
        return None
    mode = governing(model, estimate)
    point = next((p for _, p in weighted if model.failure_modes[p.component] == mode), weighted[0].point)
    component = model.failure_modes[point.component]
    gamma = model.joint.importance_vector(point.direction)
    values = {}
    factors = {}
    own = model.description.spec.joints[component.joint].members if component.joint else (component.member,)
    for i, (column, value) in enumerate(zip(model.columns, model.joint.to_physical(point.u[None])[0], strict=True)):
        if column.address.member in (None, *own) or abs(point.u[i]) > _UNMOVED:
            values[str(column)] = value
            factors[str(column)] = _partial_factor(model, column.variable, value, gamma[i])
    return DesignPoint(mode=component, beta=point.beta, verified=point.verified, values=values, partial_factors=factors)
