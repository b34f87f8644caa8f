"""The frozen records of a report. Their fields are the keys of its JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from femrel.results.failure_mode import FailureMode
from femrel.results.geometry import Drawing
from femrel.results.life import Life
from femrel.results.parametric import Crossing, Sweep
from femrel.results.records import Record, Result
from femrel.results.reliability import Reliability, Safety
from femrel.results.sketch import Sketch
from femrel.results.solution import Solution
from femrel.results.worked_check import WorkedCheck


@dataclass(frozen=True, kw_only=True)
class Input(Record):
    """One key of the model as it was understood: at the variables' means, in N, mm and years."""

    table: str
    entry: str
    key: str
    # None for an expression of the structure's response.
    value: float | str | None
    unit: str = ""
    # As the model has it, where that differs from the value.
    given: str = ""
    default: bool = False


@dataclass(frozen=True, kw_only=True)
class Intervention(Record):
    """When decay takes β below its target. Times are in years from `origin`."""

    # due, ahead, beyond (the horizon), or unknown.
    status: str
    origin: str
    origin_year: int | None
    # The time that the report assesses.
    now: float
    horizon: float | None = None
    time: float | None = None
    interval: tuple[float, float] | None = None
    # In the calendar, for the start of the interval.
    year: int | None = None
    governing: FailureMode | None = None
    reason: str | None = None
    # Of several trusses, the one that it is for.
    truss: str | None = None


@dataclass(frozen=True, kw_only=True)
class Finding(Record):
    """One of the model's studies. If it gave no result, `error` says why."""

    title: str
    # What it set or chose, beyond the report's own options.
    settings: Mapping[str, float | str]
    result: Sweep | Crossing | None = None
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class RankedTruss(Safety):
    """One truss of a roof, with the index that its target judges. If it has none, `error` says why."""

    name: str
    meets_target: bool | None = None
    remaining_life: int | None = None
    governing: FailureMode | None = None
    error: str | None = None
    drawing: Drawing | None = field(default=None, repr=False, compare=False)
    life: Life | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Roof(Record):
    """What holds for all the trusses of one sheet together."""

    # False if any truss misses the target. It is True only if every truss was assessed, and meets it.
    meets_target: bool | None
    # The least of any truss, in whole years, and the truss that has it. None if all outlast the years followed.
    remaining_life: int | None
    shortest_lived: str | None
    # The index of the sum of the trusses' failure probabilities. That against the failure of any is at least this.
    beta_bound: float | None
    # The labels that the sheet names without a reading.
    unassessed: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Report(Result):
    solution: Solution | None
    reliability: Reliability | None
    life: Life | None
    # The partial-factor check, if the model has [design].
    design: Solution | None
    worked: tuple[WorkedCheck, ...]
    # Why the solution, the reliability, the life or the design check is missing.
    omitted: Mapping[str, str]
    reference_period: float | None
    intervention: Intervention | None
    studies: Mapping[str, Finding]
    understood: tuple[Input, ...]
    assumptions: tuple[str, ...]
    # Those that decide the verdict, each under a label.
    decisive_assumptions: Mapping[str, str]
    project: Mapping[str, str]
    # If the inspection holds several, the weakest first. All else but `intervention` is for that one.
    trusses: tuple[RankedTruss, ...]
    roof: Roof | None = None
    # A sentence for each choice among the sheet's trusses that the verdict does not go through.
    trusses_left_out: tuple[str, ...] = field(default=(), repr=False, compare=False)
    # The warnings that belong in the verdict's box. The others are those of the studies.
    verdict_warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    sketch: Sketch | None = field(default=None, repr=False, compare=False)
    # The arguments that the report was given, the versions of the libraries, and each input file's SHA-256.
    options: Mapping[str, Any]
    libraries: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, str] = field(default_factory=dict)
    # The command that repeats it, and the model as one file. A model that holds Python objects has neither.
    command: str | None = None
    model_text: str | None = None
