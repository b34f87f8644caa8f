"""The cheapest plan that is not ruled out, as a mixed-integer linear program for SciPy's `milp`.

The variable x(c, v) is 1 if the candidate c has the value v, which is a time, or None if it is not done. The variable
y(t) is 1 if there is a visit at the time t. The program minimises the present value, subject to

    Σ_v x(c, v) = 1                                  each candidate has one value
    x(c, t) ≤ y(t)                                   work needs its visit
    Σ_{s ≤ t} x(c, s) ≤ Σ_{s ≤ t} x(n, s)            c needs n
    x(c, None) + x(e, None) ≥ 1                      c excludes e
    Σ_{c in E} Σ_{v in E(c)} x(c, v) ≤ |E| - 1       for each exclusion E

In a roof, a repair is a candidate of its own in each truss. Only the visits and the repairs of the whole roof appear in
the constraints of more than one truss.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.errors import AnalysisError
from femrel.model.repairs.schedule import SAME_TIME

# It rules out every plan in which each of these candidates has one of these times. None stands for not being done.
Exclusion = Mapping[str, frozenset[float | None]]
# A candidate with one of its values, or None with the time of a visit.
_Variable = tuple[str | None, float | None]
# The coefficients of one constraint, and its two bounds.
_Row = tuple[dict[_Variable, float], float, float]

# Among plans of one cost, that with the fewest and the earliest repairs is taken. For that, a repair counts as dearer
# by up to this share of the greatest cost.
_TIE_BREAK = 1e-7
# The costs are scaled to this, so that the solver's absolute tolerances lie far below a tie-break.
_SCALE = 1e5
_INFEASIBLE = 2


def only(plan: Plan, names: Iterable[str]) -> Exclusion:
    """Return the exclusion of the plans that treat these candidates exactly as this one does."""
    return {name: frozenset({dict(plan).get(name)}) for name in names}


def covers(exclusion: Exclusion, plan: Plan) -> bool:
    """Return whether an exclusion rules a plan out."""
    times = dict(plan)
    return all(times.get(name) in values for name, values in exclusion.items())


def _rules(candidates: Candidates) -> Iterator[_Row]:
    """Yield the constraints that every plan keeps to."""
    times = candidates.times
    for name in candidates.costs:
        yield {(name, value): 1.0 for value in (None, *times)}, 1, 1
        for time in times:
            yield {(name, time): 1.0, (None, time): -1.0}, -np.inf, 0
            so_far = [each for each in times if each <= time]
            for needed in candidates.repairs[name].needs:
                own: dict[_Variable, float] = {(name, each): 1.0 for each in so_far}
                if needed in candidates.costs:
                    yield own | {(needed, each): -1.0 for each in so_far}, -np.inf, 0
                elif candidates.decided[needed] > time + SAME_TIME:
                    yield own, 0, 0
    for name, value in candidates.fixed.items():
        yield {(name, value): 1.0}, 1, 1
    for name, repair in candidates.repairs.items():
        for other in (each for each in repair.excludes if each != name):
            if undecided := [each for each in (name, other) if each in candidates.costs]:
                yield {(each, None): 1.0 for each in undecided}, 1, np.inf


def _objective(candidates: Candidates) -> dict[_Variable, float]:
    """Return the coefficient of every variable."""
    scale = _SCALE / (max([candidates.visit_cost, *candidates.costs.values()]) or 1.0)
    found: dict[_Variable, float] = {(name, None): 0.0 for name in candidates.costs}
    for number, time in enumerate(candidates.times, start=1):
        factor = scale * candidates.discount(time)
        tie_break = _SCALE * _TIE_BREAK * number / len(candidates.times)
        found[None, time] = factor * candidates.visit_cost
        found |= {(name, time): factor * cost + tie_break for name, cost in candidates.costs.items()}
    return found


def cheapest_plan(candidates: Candidates, exclusions: Iterable[Exclusion]) -> Plan | None:
    """Return the cheapest plan that none of the exclusions rules out, or None if they rule out every plan."""
    # SciPy's optimisers take long to import, and no other verb needs this one.
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csc_array

    objective = _objective(candidates)
    positions = {variable: position for position, variable in enumerate(objective)}
    rows = list(_rules(candidates))
    for exclusion in exclusions:
        if not exclusion:
            return None
        rows.append(
            ({(name, v): 1.0 for name, values in exclusion.items() for v in values}, -np.inf, len(exclusion) - 1)
        )
    if not rows:
        return ()
    entries = [
        (value, row, positions[variable]) for row, each in enumerate(rows) for variable, value in each[0].items()
    ]
    values, *places = zip(*entries, strict=True)
    matrix = csc_array((values, np.array(places, dtype=np.int32)), shape=(len(rows), len(positions)))
    constraints = LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows])
    solved = milp(
        list(objective.values()),
        constraints=constraints,
        integrality=np.ones(len(positions)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    if solved.status == _INFEASIBLE:
        return None
    if not solved.success:
        raise AnalysisError(f"the search for the cheapest plan has failed: {solved.message}")
    chosen = (variable for variable, value in zip(objective, solved.x, strict=True) if value > 0.5)
    return candidates.plan_of({name: time for name, time in chosen if name is not None and time is not None})
