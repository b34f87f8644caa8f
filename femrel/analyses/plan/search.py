"""The search for the cheapest plan that meets the target, or else for the one with the highest index."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from scipy import special

from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.analyses.plan.cheapest import Exclusion, cheapest_plan
from femrel.analyses.plan.exclusions import Excluder
from femrel.analyses.plan.lives import Followed, Requirement
from femrel.analyses.plan.trials import Trials
from femrel.errors import InputError
from femrel.reliability.estimate import BetaEstimate, central

# For each life of the budget, so many plans may be tried on the failures of others.
_TRIALS_PER_LIFE = 10
# This share of the budget is kept for making the best plan cheaper, in case the search cannot be completed.
_RESERVE = 0.2
# An index counts as higher than another if it exceeds it by this much.
_HIGHER = 0.05
# A plan lies close to the target if its index exceeds that by fewer standard errors than this.
_CLOSE = 3.0
# A repair that prevents less than this share of a plan's failures does not strengthen it.
_LEAST_EFFECT = 0.03
# A plan is strengthened until it has at most this share of the failures that it had, before its life is followed.
_LEAST_REMAINING = 0.05


@dataclass
class Search:
    """The state of one search. Call `run`."""

    candidates: Candidates
    requirement: Requirement
    trials: Trials
    # Follows a plan's life for the search.
    follow: Callable[[Plan], Followed]
    # Returns whether a plan meets the target on fresh samples. It is told whether the plan lies close to the target.
    confirm: Callable[[Plan, bool], bool]
    # It is told of the cost up to which every plan is ruled out.
    report: Callable[[float], None]
    # The lives followed so far. Those of the options are there from the start, and cost nothing of the budget.
    lives: dict[Plan, Followed]
    budget: int
    spent: int = 0
    # The plans that were ruled out without a life of their own, in the order of their costs.
    tried: list[Plan] = field(default_factory=list)
    # The errors of the sets of candidates that cannot be done together.
    conflicts: dict[tuple[str, ...], InputError] = field(default_factory=dict)
    # Whether every plan that could be better than the answer was ruled out.
    is_complete: bool = False

    def __post_init__(self) -> None:
        self.excluder = Excluder(self.candidates, self.requirement, self.trials)
        self._target = self.requirement.criterion.beta
        self._exclusions: list[Exclusion] = []
        self._unconfirmed: list[Plan] = []

    def index_of(self, plan: Plan) -> BetaEstimate:
        return self.requirement.index(self.lives[plan].rows)

    def beta_of(self, plan: Plan) -> float:
        return central(self.index_of(plan))

    def _followed(self, plan: Plan) -> None:
        if plan not in self.lives:
            self.spent += 1
            self.lives[plan] = self.follow(plan)

    def _allowed(self) -> list[Plan]:
        """Return the plans among those followed that could be the answer, the cheapest first."""
        return sorted(filter(self.candidates.allows, self.lives), key=self.candidates.cost_of)

    def _like_an_unconfirmed(self, plan: Plan) -> list[Exclusion]:
        """Return the exclusions for a plan that is hardly better than one which has missed on fresh samples, or none.

        If each such plan had its own try, one would pass by chance, and its index would be too high.
        """
        found = (self.excluder.as_no_better_than(plan, self.lives[each], self._target) for each in self._unconfirmed)
        return next(filter(None, found), [])

    def _may_meet(self, plan: Plan) -> bool:
        """Return whether a plan's life leaves it a fair chance of meeting the target on fresh samples."""
        is_new = plan not in self._unconfirmed
        return is_new and self.beta_of(plan) >= self._target and not self._like_an_unconfirmed(plan)

    def _is_confirmed(self, plan: Plan) -> bool:
        if not self._may_meet(plan):
            return False
        is_close = self.beta_of(plan) < self._target + _CLOSE * (self.index_of(plan).error or 0.0)
        if not self.confirm(plan, is_close):
            self.spent += 1
            self._unconfirmed.append(plan)
        return plan not in self._unconfirmed

    def _strongest(self) -> Plan:
        return max(self._allowed(), key=self.beta_of)

    def _index_to_beat(self) -> float:
        """Return the target, or while no plan is known to come near it, a little more than the highest index so far."""
        return min(self._target, self.beta_of(self._strongest()) + _HIGHER)

    def additions(self, plan: Plan) -> Iterator[tuple[str, Plan]]:
        """Yield each candidate that could be added to a plan or brought forward, with the plan that this gives."""
        candidates = self.candidates
        for name in candidates.costs:
            rivals = [other for other, _ in plan if candidates.supersedes(name, other)]
            for time in candidates.times:
                if candidates.allows(other := candidates.adding(candidates.without(plan, rivals), name, time)):
                    if other != plan:
                        yield name, other
                    break

    def remaining_share(self, plan: Plan, life: Followed) -> float:
        """Return the share of a life's failures that a plan has too. It is 1 for a plan that cannot be built."""
        if life.failures is None or not (chosen := life.failures.years <= self.requirement.last_year).any():
            return 1.0
        try:
            failing = self.trials.margins(plan, life, chosen, self.requirement.last_year).failing()
        except InputError:
            return 1.0
        return float(life.failures.weights[failing].sum() / life.failures.weights[chosen].sum())

    def _strengthened(self, start: Plan, useless: set[str]) -> list[tuple[str, Plan]]:
        """Return the steps by which candidates join a plan, each being the one that prevents most for its cost."""
        life = self.lives[start]
        cost_of = self.candidates.cost_of
        allowed_share = special.ndtr(-self._target) / max(special.ndtr(-self.beta_of(start)), 1e-300)
        steps: list[tuple[str, Plan]] = []
        plan = start
        share = 1.0
        while share > max(allowed_share / 2, _LEAST_REMAINING):
            others = [each for each in self.additions(plan) if each[0] not in useless]
            shares = {each: self.remaining_share(each[1], life) for each in others}
            gains = {
                each: math.log(share / max(own, _LEAST_REMAINING / 2)) / max(cost_of(each[1]) - cost_of(plan), 1e-9)
                for each, own in shares.items()
                if own < (1 - _LEAST_EFFECT) * share
            }
            if not gains:
                break
            steps.append(max(gains, key=gains.__getitem__))
            plan = steps[-1][1]
            share = shares[steps[-1]]
        return steps

    def _climb(self, most_lives: int) -> None:
        """Strengthen the strongest plan until it meets the target, so that there is an answer at any time."""
        useless: set[str] = set()
        while self.spent < most_lives and not self.index_of(start := self._strongest()).reaches(self._target):
            if not (steps := self._strengthened(start, useless)):
                return
            self._followed(steps[-1][1])
            if self._strongest() == start:  # one of the steps does more harm than good
                useless.add(min((name for name, _ in steps), key=self._beta_of_option))

    def _beta_of_option(self, name: str) -> float:
        return self.beta_of(self.candidates.adding((), name, self.candidates.now))

    def _has_conflict(self, plan: Plan) -> bool:
        """Return whether a plan cannot be built, and if so rule out all that have the same conflict."""
        if (error := self.excluder.conflict_in(plan)) is None:
            return False
        exclusion = self.excluder.of_conflict(plan)
        self._exclusions.append(exclusion)
        self.conflicts.setdefault(tuple(exclusion), error)
        return True

    def _ascend(self, most_lives: int) -> Plan | None:
        """Rule out plans in the order of their costs, and return the first that is confirmed to meet the target."""
        while (plan := cheapest_plan(self.candidates, self._exclusions)) is not None:
            self.report(self.candidates.cost_of(plan))
            if plan not in self.lives:
                if len(self.tried) >= _TRIALS_PER_LIFE * self.budget:
                    return None
                try:
                    exclusions = self.excluder.by_other_lives(plan, self.lives, self._index_to_beat())
                    exclusions = exclusions or self._like_an_unconfirmed(plan)
                except InputError:
                    exclusions = []
                if exclusions or self._has_conflict(plan):
                    self._exclusions += exclusions
                    self.tried += [plan] if exclusions else []
                    continue
                if self.spent >= most_lives:
                    return None
                self._followed(plan)
            if self._is_confirmed(plan):
                self.is_complete = True
                return plan
            self._exclusions += self.excluder.by_own_life(plan, self.lives[plan], self._index_to_beat())
        self.is_complete = True
        return None

    def _savings(self, plan: Plan) -> list[Plan]:
        """Return the plans with one candidate dropped or put off, the cheapest first."""
        candidates = self.candidates
        others = [candidates.without(plan, [name]) for name, _ in plan]
        others += [
            candidates.plan_of(dict(plan) | {name: later})
            for name, time in plan
            for later in candidates.times
            if later > time
        ]
        cheaper = (each for each in others if candidates.cost_of(each) < candidates.cost_of(plan))
        return sorted(filter(candidates.allows, cheaper), key=candidates.cost_of)

    def _trimmed(self, plan: Plan, beta: float) -> Plan:
        """Return the cheapest plan of at least this index that dropping and putting off repairs leads to."""
        for other in self._savings(plan):
            is_open = other not in self.lives and self.spent < self.budget and not self.excluder.conflict_in(other)
            if is_open and not self.excluder.is_ruled_out(other, self.lives, beta):
                self._followed(other)
            if other in self.lives and self.beta_of(other) >= beta:
                return self._trimmed(other, beta)
        return plan

    def run(self) -> Plan:
        """Return the answer. It meets the target only if `confirm` has said so."""
        most_lives = self.budget - int(_RESERVE * self.budget)
        if not self._may_meet(()):
            self._climb(most_lives)
        if (plan := self._ascend(most_lives)) is not None:
            return plan
        meeting = [each for each in self._allowed() if self.index_of(each).reaches(self._target)]
        if meeting := [each for each in meeting if each not in self._unconfirmed]:
            self._trimmed(meeting[0], self._target + _HIGHER / 2)
        if (plan := next(filter(self._is_confirmed, self._allowed()), None)) is not None:
            self.is_complete = False
            return plan
        strongest = self._strongest()
        return self._trimmed(strongest, self.beta_of(strongest) - _HIGHER / 2)
