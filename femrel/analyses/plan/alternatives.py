"""A few plans beside the chosen one: the best that are cheaper, and dearer ones that buy much more."""

from collections.abc import Iterator, Sequence
from functools import cache

from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.analyses.plan.outcomes import Outcomes, beta_of
from femrel.analyses.plan.search import Search
from femrel.results.plan import PlanOutcome

_MOST_CHEAPER = 3
_MOST_DEARER = 2
# A dearer plan must raise the index by this much, which divides the probability of failure by about three.
_MUCH_MORE = 0.3
# A cheaper plan must lie this far above the next cheaper one.
_BETTER = 0.05
# A further repair is worth a life if it leaves less than this share of the chosen plan's failures.
_PROMISING = 0.3


def further_plans(search: Search, chosen: Plan, is_weakest: bool) -> list[Plan]:
    """Return the few plans of a truss whose lives are worth following only as alternatives to its part, `chosen`.

    More work raises the roof's index only in the truss that `is_weakest`.
    """
    candidates = search.candidates
    wanted = sorted((candidates.without(chosen, [name]) for name, _ in chosen), key=candidates.cost_of)[-1:]
    if is_weakest and chosen in search.lives:
        additions = (other for _, other in search.neighbours.additions(chosen))
        shares = {other: search.neighbours.remaining_share(other, search.lives[chosen]) for other in additions}
        dearer = sorted((other for other, share in shares.items() if share < _PROMISING), key=candidates.cost_of)
        wanted += dearer[:_MOST_DEARER]
    return [plan for plan in wanted if plan not in search.lives and not search.excluder.conflict_in(plan)]


def _followed_plans(candidates: Candidates, searches: Sequence[Search], chosen: Plan) -> Iterator[Plan]:
    """Yield a plan of the roof for each life of each truss, with the other trusses as near the chosen plan as is known.

    With other work on the whole roof, they get their cheapest plan that meets the target, or else their strongest.
    """
    followed = {search: search.followed() for search in searches}

    @cache
    def best_with(search: Search, shared: Plan) -> Plan | None:
        if shared == candidates.shared_part(chosen):
            return search.candidates.part_of(chosen)
        own = [plan for plan in followed[search] if dict(candidates.shared_part(plan)) == dict(shared)]
        return max(own, key=lambda plan: min(search.beta_of(plan), search.requirement.criterion.beta), default=None)

    for search in searches:
        for part in followed[search]:
            parts = [part if each is search else best_with(each, candidates.shared_part(part)) for each in searches]
            if None not in parts:
                yield candidates.plan_of({name: time for each in parts for name, time in each or ()})


def _front(outcomes: list[PlanOutcome], beta: float, step: float) -> list[PlanOutcome]:
    """Return the outcomes, in the order of their costs, that each have an index `step` above the one before."""
    front = []
    for outcome in sorted(outcomes, key=lambda each: each.cost):
        if beta_of(outcome) >= beta + step:
            front.append(outcome)
            beta = beta_of(outcome)
    return front


def alternatives_to(
    chosen: Plan, candidates: Candidates, searches: Sequence[Search], outcomes: Outcomes
) -> list[PlanOutcome]:
    """Return the alternatives to the roof's plan, in the order of their costs."""
    before = outcomes.of_roof(())
    after = outcomes.of_roof(chosen)
    assert before and after
    plans = dict.fromkeys(_followed_plans(candidates, searches, chosen))
    others = [outcome for plan in plans if plan and plan != chosen and (outcome := outcomes.of_roof(plan))]
    cheaper = [each for each in others if each.cost < after.cost]
    dearer = [each for each in others if each.cost >= after.cost]
    best_cheaper = _front(cheaper, beta_of(before), _BETTER)[-_MOST_CHEAPER:]
    return best_cheaper + _front(dearer, beta_of(after), _MUCH_MORE)[:_MOST_DEARER]
