"""What a report tells the structure's owner: chances of failure beside the accepted ones, and each truss's state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from femrel.results.records import Record

# "urgent" is far above the accepted chance. "open" is neither shown to meet the target nor to miss it, or meets it and
# fails the partial-factor check. "unassessed" has no index.
State = Literal["urgent", "missed", "open", "met", "unassessed"]


@dataclass(frozen=True, kw_only=True)
class Chance(Record):
    """A probability of failure with its 95 % bounds. If no sample failed, or every one did, only one bound is known."""

    pf: float | None = None
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, kw_only=True)
class Risk(Record):
    """The chance of failure within one period, beside the chance that the target accepts for that period."""

    # None if the model states no period.
    years: float | None
    # In a roof it is the greatest of any truss, whose label is `truss`.
    chance: Chance
    truss: str | None = None
    # It applies to each truss. None without a target, or if the target is for another period.
    accepted: float | None
    # An upper bound on the chance that any assessed truss fails: the sum of their chances. None for one structure.
    any_truss: float | None = None
    # The same as `chance`, once the report's plan is followed. None if it has no works.
    with_plan: Chance | None = None


@dataclass(frozen=True, kw_only=True)
class TrussState(Record):
    """How one truss of a roof stands, or a structure that is not part of one."""

    label: str | None
    state: State
    # False if the sheet names it without a reading.
    reached: bool = True
    # None unless the model gives a chance for one year.
    coming_year: Chance | None = None


@dataclass(frozen=True, kw_only=True)
class Outlook(Record):
    """The figures of the owner's page."""

    # None unless a load recurs, or the loads are the maxima of one year. For a target of several years, the accepted
    # chance is the target's over its period, which is its average yearly share.
    coming_year: Risk | None = None
    # Over the target's period, or else that of the loads. None without a β, or if that period is the coming year.
    whole_period: Risk | None = None
    # In the order of their numbers, or else of the sheet. A single structure is the only one. Empty without a β.
    states: tuple[TrussState, ...] = ()
    # The parameters to which the run gives other values, but for those that choose a truss.
    changed: tuple[str, ...] = ()
    # The years from now to the state that is assessed, which is 0 unless the run sets the time parameter.
    years_ahead: float = 0.0
    # The calendar year of that state, if the model has one.
    calendar_year: int | None = None
    # The most years between two inspections. None if the model has neither an inspection nor decay.
    inspection_interval: float | None = None
    # The places that have a laminate, or are to get one, under the direction in which its fibres must run.
    fibres: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Whether the model's title or one of its assumptions says that the prices are assumed.
    has_assumed_prices: bool = False
