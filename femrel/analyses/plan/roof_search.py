"""The search for the cheapest plan with which every truss meets the target, or else for the highest index.

Given the repairs of the whole roof, the trusses are independent. So one plan is proposed for them all, and each
truss judges its own part of it. Lives cost far more than anything else, so none is followed while any truss can still
rule the plan out without one.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.analyses.plan.cheapest import cheapest_plan
from femrel.analyses.plan.proposals import Proposals
from femrel.analyses.plan.runner import side_by_side
from femrel.analyses.plan.search import Need, Search

# Where the trusses need different work on the whole roof, so many of their wishes are compared, beside none at all.
_MOST_WISHES = 3


class Answer(NamedTuple):
    """The plan that a search has chosen."""

    plan: Plan
    # Whether no work on the whole roof suits every truss, so that some get less than they could have alone.
    is_compromise: bool


def _share(searches: Sequence[Search], shared: Plan) -> None:
    """Let every truss begin again, with these repairs of the whole roof and no others."""
    for search in searches:
        search.start_among(search.truss.candidates.with_shared(shared))


def _merit(searches: Sequence[Search], shared: Plan) -> list[float]:
    """Return the index that each truss reaches with these repairs of the whole roof, the least first.

    Nothing above the target counts. The list is empty if some truss cannot have those repairs.
    """
    _share(searches, shared)
    for search in searches:
        least = search.candidates.least_plan()
        if not search.candidates.allows(least) or search.excluder.conflict_in(least):
            return []
    side_by_side(search.climb() for search in searches)
    return sorted(min(search.beta_of(search.strongest()), search.requirement.criterion.beta) for search in searches)


def _compromise(candidates: Candidates, searches: Sequence[Search]) -> Plan:
    """Return the repairs of the whole roof, of those that some truss needs, which leave the weakest truss strongest."""
    weakest_first = sorted(searches, key=lambda search: search.beta_of(()))
    alone = (cheapest_plan(search.candidates, search.exclusions) or () for search in weakest_first)
    wishes = list(dict.fromkeys(filter(None, map(candidates.shared_part, alone))))[:_MOST_WISHES]
    return max(sorted([(), *wishes], key=candidates.cost_of), key=lambda shared: _merit(searches, shared))


def _ascend(candidates: Candidates, searches: Sequence[Search], report: Callable[[float], None]) -> Plan | None:
    """Rule out plans in the order of their costs, and return the first that every truss accepts."""
    trusses = [search.candidates for search in searches]
    proposals = Proposals(candidates, trusses)
    while (plan := proposals.cheapest([search.exclusions for search in searches])) is not None:
        report(candidates.cost_of(plan))
        times = dict(plan)
        parts = {search: search.candidates.plan_of(times) for search in searches}
        while not [search for search, part in parts.items() if search.rules_out(part)]:
            needs = {search: search.need(part) for search, part in parts.items()}
            if (first := min(needs.values())) is Need.NOTHING:
                return plan
            side_by_side(search.advance(parts[search]) for search, need in needs.items() if need is first)
            if first is Need.SETTLE:
                # A truss that settles may take back a plan that it had ruled out.
                proposals = Proposals(candidates, trusses)
                break
    return None


def search_roof(candidates: Candidates, searches: Sequence[Search], report: Callable[[float], None]) -> Answer:
    """Return the plan for all the trusses. `report` is told of the cost up to which every plan is ruled out.

    A truss that no plan brings to the target gets its strongest, and the others the cheapest work that they need.
    """
    is_compromise = False
    while (plan := _ascend(candidates, searches, report)) is None:
        if hopeless := [each for each in searches if cheapest_plan(each.candidates, each.exclusions) is None]:
            side_by_side(search.give_up() for search in hopeless)
        else:
            assert not is_compromise, "once the work on the whole roof is fixed, the trusses are independent"
            is_compromise = True
            shared = _compromise(candidates, searches)
            _share(searches, shared)
            candidates = candidates.with_shared(shared)
    return Answer(plan, is_compromise)
