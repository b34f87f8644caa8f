"""The cheapest plan for a roof that no truss has ruled out, at a cost that grows in proportion to the trusses.

One program for all the trusses takes ever longer for each, since its solver branches on them all together. But once
the visits and the repairs of the whole roof are fixed, each truss has a small program of its own. So this is a branch
and bound on those shared choices alone. In a branch, each truss takes its cheapest plan as if the undecided visits were
free, and as if it paid only its share of a repair of the whole roof. The sum is a lower bound, which is reached if the
trusses agree. Exclusions only raise the bounds, so the branches are kept from one proposal to the next.
"""

import heapq
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.analyses.plan.cheapest import Exclusion, cheapest_plan, covers

# With more combinations of the shared choices than this, one program for the whole roof is faster than the branches.
_MOST_COMBINATIONS = 2048


@dataclass(order=True)
class _Branch:
    """Some of the shared choices, with the cheapest part that each truss last had under them."""

    # The least cost of a plan. Among equal ones, that with the fewest and the earliest repairs comes first.
    bound: tuple[float, int, float]
    # The time of each repair of the whole roof that is fixed, or None; and whether there is a visit at a time.
    fixed: Mapping[str, float | None] = field(compare=False)
    visits: Mapping[float, bool] = field(compare=False)
    parts: Sequence[Plan | None] = field(compare=False)


class Proposals:
    """Proposes plans in the order of their costs. Between two proposals, a truss may only rule out more."""

    def __init__(self, roof: Candidates, trusses: Sequence[Candidates]) -> None:
        self._roof = roof
        combinations = 2 ** len(roof.times) * (len(roof.times) + 1) ** len(roof.shared - roof.fixed.keys())
        self._is_divided = len(trusses) > 1 and combinations <= _MOST_COMBINATIONS
        payers = Counter(name for truss in trusses for name in truss.costs)
        self._trusses = [
            replace(truss, visit_cost=0.0, costs={name: cost / payers[name] for name, cost in truss.costs.items()})
            for truss in trusses
        ]
        self._branches = [_Branch((0.0, 0, 0.0), {}, {}, [None] * len(trusses))]

    def _parts(self, branch: _Branch, exclusions: Sequence[Sequence[Exclusion]]) -> list[Plan] | None:
        """Return each truss's cheapest part in a branch, or None if some truss has none."""
        closed = frozenset(time for time, is_made in branch.visits.items() if not is_made)
        parts = []
        for truss, part, own in zip(self._trusses, branch.parts, exclusions, strict=True):
            fixed = {name: time for name, time in branch.fixed.items() if name in truss.costs}
            choices = replace(truss, fixed={**truss.fixed, **fixed})
            ruled_out = [*own, *({name: closed} for name in truss.costs if closed)]
            if part is None or not choices.allows(part) or any(covers(each, part) for each in ruled_out):
                part = cheapest_plan(choices, ruled_out)
            if part is None:
                return None
            parts.append(part)
        return parts

    def _bound(self, branch: _Branch, parts: Sequence[Plan]) -> tuple[float, int, float]:
        roof = self._roof
        cost = sum(roof.visit_cost * roof.discount(time) for time, is_made in branch.visits.items() if is_made)
        cost += sum(truss.cost_of(part) for truss, part in zip(self._trusses, parts, strict=True))
        times = dict(each for part in parts for each in part)
        return float(f"{cost:.12g}"), len(times), sum(time - roof.now for time in times.values())

    def _divided(self, branch: _Branch, parts: Sequence[Plan]) -> list[_Branch]:
        """Return the branches for a shared choice that the parts leave open, or none if they form a plan."""
        roof = self._roof
        for name in (name for name in roof.costs if name in roof.shared):
            holders = (part for truss, part in zip(self._trusses, parts, strict=True) if name in truss.costs)
            if len({dict(part).get(name) for part in holders}) > 1:
                return [replace(branch, fixed={**branch.fixed, name: time}) for time in (None, *roof.times)]
        if roof.visit_cost and (unpaid := {time for part in parts for _, time in part} - branch.visits.keys()):
            return [replace(branch, visits={**branch.visits, max(unpaid): is_made}) for is_made in (True, False)]
        return []

    def cheapest(self, exclusions: Sequence[Sequence[Exclusion]]) -> Plan | None:
        """Return the cheapest plan that is left by the exclusions of each truss, or None if they leave none."""
        if not self._is_divided:
            return cheapest_plan(self._roof, (each for own in exclusions for each in own))
        while self._branches:
            branch = heapq.heappop(self._branches)
            if (parts := self._parts(branch, exclusions)) is None:
                continue
            renewed = replace(branch, bound=self._bound(branch, parts), parts=parts)
            branches = [renewed] if renewed > branch else self._divided(renewed, parts)
            for each in branches or [renewed]:
                heapq.heappush(self._branches, each)
            if not branches:
                return self._roof.plan_of(dict(each for part in parts for each in part))
        return None
