"""A few plans beside the chosen one: the best that are cheaper, and dearer ones that buy much more."""

from femrel.analyses.plan.candidates import Plan
from femrel.analyses.plan.search import Search

_MOST_CHEAPER = 3
_MOST_DEARER = 2
# A dearer plan must raise the index by this much, which divides the probability of failure by about three.
_MUCH_MORE = 0.3
# A cheaper plan must lie this far above the next cheaper one.
_BETTER = 0.05
# A further repair is worth a life if it leaves less than this share of the chosen plan's failures.
_PROMISING = 0.3


def further_plans(search: Search, chosen: Plan) -> list[Plan]:
    """Return the few plans whose lives are worth following only as alternatives."""
    candidates = search.candidates
    life = search.lives[chosen]
    cheaper = [candidates.without(chosen, [name]) for name, _ in chosen]
    shares = {other: search.remaining_share(other, life) for _, other in search.additions(chosen)}
    dearer = sorted((other for other, share in shares.items() if share < _PROMISING), key=candidates.cost_of)
    wanted = [*sorted(cheaper, key=candidates.cost_of)[-1:], *dearer[:_MOST_DEARER]]
    return [plan for plan in wanted if plan not in search.lives and not search.excluder.conflict_in(plan)]


def _front(search: Search, plans: list[Plan], beta: float, step: float) -> list[Plan]:
    """Return the plans, in the order of their costs, that each have an index `step` above the one before."""
    front = []
    for plan in sorted(plans, key=search.candidates.cost_of):
        if search.beta_of(plan) >= beta + step:
            front.append(plan)
            beta = search.beta_of(plan)
    return front


def alternatives_to(search: Search, chosen: Plan, beta: float) -> list[Plan]:
    """Return the alternatives to the plan that has the index `beta`, in the order of their costs."""
    cost_of = search.candidates.cost_of
    others = [plan for plan in search.lives if plan and plan != chosen and search.candidates.allows(plan)]
    cheaper = [plan for plan in others if cost_of(plan) < cost_of(chosen)]
    dearer = [plan for plan in others if cost_of(plan) >= cost_of(chosen)]
    best_cheaper = _front(search, cheaper, search.beta_of(()), _BETTER)[-_MOST_CHEAPER:]
    return best_cheaper + _front(search, dearer, beta, _MUCH_MORE)[:_MOST_DEARER]
