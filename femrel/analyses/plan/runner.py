"""Runs the lives of plans on the workers: those of the search, and those that confirm its answer."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from femrel.analyses.life.build import life
from femrel.analyses.parametric.checkpoint import Store
from femrel.analyses.parametric.study import Study
from femrel.analyses.plan import checkpoint
from femrel.analyses.plan.candidates import Plan
from femrel.analyses.plan.lives import Followed, Requirement, follow
from femrel.analyses.report.parts import Parts
from femrel.reliability.problem import stream
from femrel.results.life import Life

# The lives of the search may have this many times the requested error.
_ROUGHER = 2.0
# A plan that lies close to the target is confirmed with this share of the requested error. It has only one try.
_FINER = 0.5


def name_of(plan: Plan) -> str:
    """Return a plan in a few words, such as "new_end at 0, drying at 15"."""
    return ", ".join(f"{name} at {time:g}" for name, time in plan) or "no candidate"


def _other_seed(seed: int, purpose: str, number: int = 0) -> int:
    return int(stream(seed, purpose, number).integers(2**63))


def _whole_life(years: int, study: Study) -> Life:
    return life(study.describe({}), study.options, years)


class Runner:
    """The lives of one model under any plan.

    All the lives of the search share one seed, so their differences are mostly those of the plans. A life that confirms
    a plan has a seed which took no part in choosing it. The first such life and that without any candidate have the
    user's own seed, so `life` gives the same results at the same precision.
    """

    def __init__(self, study: Study, requirement: Requirement, parts: Parts, store: Store | None) -> None:
        """The study's options must be settled."""
        assert study.options.seed is not None and study.options.precision is not None
        self._study = study
        self._requirement = requirement
        self._parts = parts
        self._store = store
        self._stored = checkpoint.restore(store) if store else {}
        self._seed = study.options.seed
        self._precision = study.options.precision
        self.search_seed = _other_seed(self._seed, "search for a plan")
        precision = min(_ROUGHER * study.options.precision, 1.0)
        # Plain Monte Carlo has no density to draw failures from, so it serves only to confirm.
        samples = None if study.options.method == "monte-carlo" else study.options.samples
        self._searching = replace(
            study.options, method="auto", seed=self.search_seed, precision=precision, samples=samples
        )
        # The lives on fresh samples.
        self.confirmations: dict[Plan, Life] = {}

    def _under(self, plan: Plan) -> Study:
        return replace(self._study, source=self._study.source.with_repairs(dict(plan)))

    def follow_all(self, plans: Iterable[Plan]) -> dict[Plan, Followed]:
        """Return the search's life of each plan. They run side by side."""
        work = partial(follow, self._requirement)
        plans = list(dict.fromkeys(plans))
        started = {
            plan: self._parts.start(name_of(plan), work, replace(self._under(plan), options=self._searching))
            for plan in plans
            if plan not in self._stored
        }
        for plan, result in started.items():
            self._stored[plan] = result()
            if self._store:
                checkpoint.keep(self._store, plan, self._stored[plan])
        return {plan: self._stored[plan] for plan in plans}

    def follow(self, plan: Plan) -> Followed:
        return self.follow_all([plan])[plan]

    def whole_life(self, plan: Plan, is_close: bool = False) -> Life:
        """Return a plan's life on fresh samples, at the requested precision, or a finer one if it `is_close`."""
        if plan not in self.confirmations:
            number = len(self.confirmations.keys() - {()}) if plan else 0
            seed = _other_seed(self._seed, "confirmation", number) if number else self._seed
            precision = self._precision * (_FINER if is_close else 1.0)
            study = replace(self._under(plan), options=replace(self._study.options, seed=seed, precision=precision))
            work = partial(_whole_life, self._requirement.years)
            self.confirmations[plan] = self._parts.start(f"confirming {name_of(plan)}", work, study)()
        return self.confirmations[plan]

    def confirm(self, plan: Plan, is_close: bool) -> bool:
        """Return whether the lower bound of a plan's index reaches the target on such samples."""
        whole = self.whole_life(plan, is_close)
        reaches = self._requirement.index(whole.rows).reaches(self._requirement.criterion.beta)
        return bool(reaches) and whole.status != "disagreement"
