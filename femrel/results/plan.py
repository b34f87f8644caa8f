"""The result of `plan`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from femrel.model.targets import Target, all_meet
from femrel.results.failure_mode import FailureMode
from femrel.results.geometry import Drawing
from femrel.results.life import Life, LifeRow
from femrel.results.records import Record, Result
from femrel.results.reliability import Safety
from femrel.results.repairs import DesignForces


@dataclass(frozen=True, kw_only=True)
class PlanOutcome(Safety):
    """What one set of candidates, each at its time, costs and achieves. The decided repairs are in every one.

    `beta` is the index that the target is judged by: the lifetime index over the target's period, or for a target of
    one year the least annual index. For a roof, `beta` and `governing` are those of the weakest truss, `remaining_life`
    is the least of any truss, and `first_year_pf` the greatest.
    """

    # Each candidate with its value of the time parameter, in the order in which they act.
    repairs: Mapping[str, float]
    # The present value of those candidates and of their visits.
    cost: float
    # The label of the truss that `beta` and `governing` are of, or None for a single structure.
    truss: str | None = None
    # None if the target lies between the index's bounds, if the index is disputed, or if a truss is not assessed.
    meets_target: bool | None
    # The whole years for which the index stays at or above the target, or None if it does in all that were followed.
    remaining_life: int | None
    governing: FailureMode | None
    # The probability of failure in the coming year, or None if no sample failed in it.
    first_year_pf: float | None
    # The indices of each year, for the picture. Only the judged one need be precise.
    rows: tuple[LifeRow, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class ChosenPlan(PlanOutcome):
    """The cheapest plan that meets the target, or if none does the one with the highest index."""

    # Whether every cheaper plan was ruled out.
    optimal: bool


@dataclass(frozen=True, kw_only=True)
class Work(Record):
    """One repair of the chosen plan."""

    # As `--repair` takes it, such as "drying[T2]", and as [repairs] has it.
    name: str
    repair: str
    # The label of its truss. It is None for work on a whole roof or on a single structure.
    truss: str | None
    title: str
    kind: str
    # What it does, in whole sentences.
    does: str
    time: float
    # Its own cost, and what that is worth now. Neither includes the visit.
    cost: float
    present_value: float
    # Whether it is planned on timber that nobody has seen, which should be opened before the work is ordered.
    look_first: bool = False


@dataclass(frozen=True, kw_only=True)
class PlannedTruss(Record):
    """One truss of a roof, without the plan and with it."""

    # Such as "Truss T2", and "T2".
    name: str
    label: str
    # The repairs of `after` are the truss's own and those of the whole roof. Its cost is that of its own alone.
    before: PlanOutcome
    after: PlanOutcome
    # The same for each of the roof's options that acts in it.
    options: Mapping[str, PlanOutcome] = field(default_factory=dict)
    # The forces in the parts of its repairs. None if no repair has such a part.
    design_forces: DesignForces | None = None
    # Its whole life under the plan, and its frame just after its last repair.
    life: Life = field(repr=False, compare=False)
    drawing: Drawing | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class SearchEffort(Record):
    """How much work the search for a plan took."""

    # The number of plans that the candidates and the times allow, before `needs` and `excludes`. For a roof it is
    # the sum of its trusses' numbers.
    plans: int
    # The plans whose lives were followed, and those that were only tried on the failures of other plans.
    lives: int
    trials: int
    # The most lives that the search was allowed for each truss, beside those of the options.
    budget: int
    is_complete: bool


@dataclass(frozen=True, kw_only=True)
class RepairPlan(Result):
    """The candidates side by side, the cheapest plan that meets the target, and the alternatives near it."""

    before: PlanOutcome
    # Each candidate with those that it needs, done now. A roof's report has only those that its search followed.
    options: Mapping[str, PlanOutcome]
    plan: ChosenPlan
    # In the order of their costs.
    alternatives: tuple[PlanOutcome, ...]
    works: tuple[Work, ...]
    # Each assessed truss of a roof, in the order of the sheet, and the labels of those that could not be assessed.
    # Both are empty for a single structure.
    trusses: tuple[PlannedTruss, ...] = ()
    unassessed: tuple[str, ...] = ()
    # The decided repairs with their times. They are part of every outcome, and of no cost.
    decided: Mapping[str, float]
    target: Target
    # The field of a life's rows that is compared with the target, "beta" or "annual_beta", and the years it covers.
    judged_by: str
    years: int
    # The value of the time parameter from which costs are discounted, and its calendar year if the model has one.
    now: float
    calendar_year: int | None
    # The keys of [plan], with their defaults.
    times: tuple[float, ...]
    discount_rate: float
    visit_cost: float
    currency: str
    # The forces in the parts of the plan's repairs, and of the decided ones. None if no repair has such a part.
    design_forces: DesignForces | None = None
    search: SearchEffort
    evaluations: int
    notes: tuple[str, ...]
    # The options of the run. Other results call them `options`, which here are the candidates.
    run_options: Mapping[str, Any]
    # The whole life of the chosen plan, as `life` gives it for these repairs. In a roof, that of the weakest truss.
    life: Life = field(repr=False, compare=False)
    # The frame of that life just after the plan's last repair. It is None for any other structure.
    drawing: Drawing | None = field(default=None, repr=False, compare=False)

    @property
    def assessed_meet_target(self) -> bool | None:
        """Whether the plan meets the target, leaving aside the trusses that are not assessed."""
        return all_meet(each.after.meets_target for each in self.trusses) if self.trusses else self.plan.meets_target
