"""The schedule of works: all that is still to be done to a structure or a roof, by date."""

from dataclasses import dataclass
from typing import Literal

from femrel.results.records import Record


@dataclass(frozen=True, kw_only=True)
class WorkItem(Record):
    """One repair in one truss, one repair of a whole roof, or one visit."""

    # A "planned" repair and a "visit" belong to the plan. A "decided" repair has its time from the model or the run.
    status: Literal["planned", "decided", "visit"]
    # From now, and the calendar year if the model has one.
    years: float
    calendar_year: int | None
    # The truss's label. It is None for a visit, and for work on a whole roof or on a single structure.
    truss: str | None = None
    # Its name in [repairs], with the rest as in a `ScheduledRepair`. All five are empty for a visit.
    repair: str = ""
    kind: str = ""
    title: str = ""
    place: str = ""
    does: str = ""
    # Both are None for a decided repair that states no cost.
    cost: float | None
    present_value: float | None
    # Whether it is planned on timber that nobody has seen, which should be opened before the work is ordered.
    look_first: bool = False


@dataclass(frozen=True, kw_only=True)
class Schedule(Record):
    """The plan's repairs and visits, with the decided repairs that are dated now or later."""

    # By date. Within a date, work on the whole roof comes first, then each truss's, and the visit last.
    items: tuple[WorkItem, ...] = ()
    # Whether it is for several trusses.
    is_of_roof: bool = False
    # Whether its plan leaves out trusses of the sheet, which may need work too.
    leaves_trusses_out: bool = False
    currency: str = ""
    discount_rate: float = 0.0
    # Whether a plan was found, and whether the target is met with it.
    has_plan: bool = False
    plan_meets_target: bool | None = None
