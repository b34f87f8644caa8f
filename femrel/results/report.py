"""The result of `report`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from femrel.results.failure_mode import FailureMode
from femrel.results.geometry import Drawing
from femrel.results.life import Life
from femrel.results.outlook import Outlook
from femrel.results.parametric import Crossing, Sweep
from femrel.results.photographs import Photograph
from femrel.results.plan import RepairPlan
from femrel.results.records import Record, Result
from femrel.results.reliability import Reliability, Safety
from femrel.results.repairs import DesignForces, WithRepairs
from femrel.results.sketch import Sketch
from femrel.results.solution import Solution
from femrel.results.unseen import InspectionPlan, UnseenTimber
from femrel.results.worked_check import WorkedCheck
from femrel.results.worked_loads import WorkedLoads
from femrel.results.works import Schedule

Reservation = Literal["design_check_not_passed", "part_of_model", "trusses_left_out", "safety_warnings"]


@dataclass(frozen=True, kw_only=True)
class Input(Record):
    """One key of the model as it was understood: at the variables' means, in N, mm and years."""

    # The key's place in the model file, such as "materials", "oak" and "f_m".
    table: str
    entry: str
    key: str
    # None for an expression of the structure's response.
    value: float | str | None
    unit: str = ""
    # The model's own text, where that differs from the value.
    given: str = ""
    # Whether the model left the key out.
    default: bool = False


@dataclass(frozen=True, kw_only=True)
class Intervention(Record):
    """The time at which decay takes β below its target. Times are in years from `origin`."""

    # "due" (below the target already), "ahead" (at `time`), "beyond" (not by `horizon`) or "unknown" (see `reason`).
    status: str
    # "the inspection", "construction" or "time 0", and its calendar year if that is known.
    origin: str
    origin_year: int | None
    # The time that the report assesses.
    now: float
    horizon: float | None = None
    time: float | None = None
    # The 95 % confidence interval of `time`, from sampling error alone.
    interval: tuple[float, float] | None = None
    # The calendar year in which the interval starts.
    year: int | None = None
    governing: FailureMode | None = None
    reason: str | None = None
    # In a roof of several trusses, the one that falls below the target first.
    truss: str | None = None


@dataclass(frozen=True, kw_only=True)
class Finding(Record):
    """The result of one entry of [studies]. If it gave none, `error` says why."""

    title: str
    # The parameters, combination and limit state that the study set, beyond the report's own options.
    settings: Mapping[str, float | str]
    result: Sweep | Crossing | None = None
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class RankedTruss(Safety):
    """One truss of a roof, with the index that is compared with the target. If it has none, `error` says why.

    That index is the lifetime or the annual one if the truss has a life, and otherwise today's β.
    """

    name: str
    # As the sheet and the inspection plan have it, such as "T1" for the name "Truss T1".
    label: str | None = None
    # False if the sheet names it without a reading. It is then assessed through [unseen], as like the others.
    reached: bool = True
    # The share of its timber's length that was seen, from 0 to 1.
    seen_share: float | None = None
    # As in a result of `run`. In the spans, each truss may have its own distribution.
    unseen: UnseenTimber | None = None
    meets_target: bool | None = None
    remaining_life: int | None = None
    # Its greatest, in the partial-factor check if the model has [design], and otherwise at the means.
    utilisation: float | None = None
    governing: FailureMode | None = None
    # The greatest decayed share of the area of any section, at the variables' means. A patch's section counts too.
    greatest_loss: float | None = None
    error: str | None = None
    drawing: Drawing | None = field(default=None, repr=False, compare=False)
    life: Life | None = field(default=None, repr=False, compare=False)
    # Its own inputs, if the model lets the trusses differ in more than their readings.
    understood: tuple[Input, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Roof(Record):
    """The assessment of all the trusses of one inspection sheet together."""

    # False if any truss misses the target. It is True only if every truss was assessed, and meets it.
    meets_target: bool | None
    # The shortest of any truss, in whole years, and that truss. None if all outlast the years that were followed.
    remaining_life: int | None
    shortest_lived: str | None
    # A lower bound on β for the failure of any assessed truss: −Φ⁻¹ of the sum of their failure probabilities.
    beta_bound: float | None
    # The trusses that the sheet names without a reading, unless [unseen] lets them be assessed.
    unassessed: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class RankedPart(Safety):
    """One member or joint, with its share of the structure's failures. β is the part's own, in today's state."""

    name: str
    # From 0 to 1.
    share: float
    # The check by which it most likely fails.
    check: str | None
    # Its greatest, in the partial-factor check if the report has one, and otherwise at the means.
    utilisation: float | None
    # A joint is inspected "in part" if only some of its members have a station near it. With [unseen], so is a
    # member that has both a station and a patch. A member that a repair has put in since is "new".
    inspected: Literal["yes", "in part", "no", "new"]
    # The share of its length that was seen. None unless it is a timber member, in a model with an inspection.
    seen_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class RankedPatch(Record):
    """A length of unseen timber, in mm from its member's first node, with the importance of its depth of decay."""

    member: str
    start: float
    end: float
    at_support: bool
    # From 0 to 1, as among the variables' `importance`.
    importance: float


@dataclass(frozen=True, kw_only=True)
class Priorities(Record):
    """The members and joints of a frame in the order in which to attend to them, and what to inspect next."""

    # The shares are of the failures within this many years. None if they are of those in today's state.
    years: int | None
    # By their share, and then by their own β.
    parts: tuple[RankedPart, ...]
    # The members in which the inspection plan has a spot. Without a plan, the timber members that matter and were
    # not inspected. There are none if the model has no inspection at all.
    inspect_next: tuple[str, ...]
    # With [unseen], the patches that matter, the most important first.
    patches: tuple[RankedPatch, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Verdict(Record):
    """What a report concludes."""

    # "met" needs the target to be met with no reservation. The report's box is green, red or amber accordingly.
    outcome: Literal["met", "missed", "open"]
    # Whether the structure, or the whole roof, meets its target. None if that is not settled, or it has no target.
    meets_target: bool | None
    # The part of the report whose index was compared with the target. None without a β.
    judged_by: Literal["life", "reliability"] | None
    # What keeps the outcome from being "met", even if the target is.
    reservations: tuple[Reservation, ...]
    # The repairs that act within the years that are judged, and so without which the verdict may not hold.
    counts_on: tuple[str, ...] = ()
    # The same as `meets_target`, but in a roof for its weakest truss alone.
    weakest_meets_target: bool | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Report(Result, WithRepairs):
    """A whole assessment of one model: the results of the other analyses, its inputs and its assumptions."""

    verdict: Verdict
    # The figures of the owner's page.
    outlook: Outlook = field(default_factory=Outlook)
    solution: Solution | None
    reliability: Reliability | None
    life: Life | None
    # The partial-factor check, if the model has [design].
    design: Solution | None
    # The governing checks, worked out line by line.
    worked: tuple[WorkedCheck, ...]
    # How the loads follow from the inputs. None if the model has neither a load nor a recurring variable.
    worked_loads: WorkedLoads | None = None
    # Why the solution, the reliability, the life, the design check, the inspection plan or the plan is missing.
    omitted: Mapping[str, str]
    # The years over which the load variables are maxima, if that is known.
    reference_period: float | None
    intervention: Intervention | None
    # The share of the timber's length that was seen, from 0 to 1. A roof's is the mean over all its trusses. None
    # without timber or without an inspection.
    seen_share: float | None = None
    # The years from now until the next inspection, or None if they are not known. The sentences say why.
    next_inspection: float | None = None
    next_inspection_reason: str = ""
    # The patches to open next, as from `inspect`. None without [unseen].
    inspection_plan: InspectionPlan | None = None
    # The forces in the parts of the `repairs`. None if none of them has such a part.
    design_forces: DesignForces | None = None
    # As from `plan`, if the target is missed and candidates have costs. No other field counts on its repairs.
    plan: RepairPlan | None = None
    # The works that are still to be done: those of the plan, and the decided ones.
    schedule: Schedule = field(default_factory=Schedule)
    # None without a β, or with neither [unseen] nor two members and joints that are checked.
    priorities: Priorities | None = None
    # Those that the site sheet names, in all the trusses that the report covers.
    photographs: tuple[Photograph, ...] = ()
    studies: Mapping[str, Finding]
    understood: tuple[Input, ...]
    assumptions: tuple[str, ...]
    # The assumptions that decide the verdict, each under a label.
    decisive_assumptions: Mapping[str, str]
    project: Mapping[str, str]
    # The engineer's own, from [project].
    recommendations: tuple[str, ...] = ()
    # The trusses of an inspection that holds several, the weakest first. The rest of the report is for the weakest,
    # except `verdict`, `roof`, `intervention`, `seen_share`, `next_inspection` and `inspection_plan`.
    trusses: tuple[RankedTruss, ...]
    roof: Roof | None = None
    # Sentences that name the sheet's trusses which the model's `where` keeps out of the verdict.
    trusses_left_out: tuple[str, ...] = field(default=(), repr=False, compare=False)
    # The warnings of the parts that the verdict rests on. `warnings` goes on with those of the studies and the plans.
    verdict_warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    sketch: Sketch | None = field(default=None, repr=False, compare=False)
    # The arguments that the report was given, the versions of the libraries, and each input file's SHA-256.
    options: Mapping[str, Any]
    libraries: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, str] = field(default_factory=dict)
    # The command that repeats it, and the model as one file. A model that holds Python objects has neither.
    command: str | None = None
    model_text: str | None = None

    @property
    def has_design(self) -> bool:
        """Whether the model asks for a partial-factor check, even if that gave no result."""
        return self.design is not None or "design" in self.omitted
