"""The result of `life`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from femrel.model.targets import Target
from femrel.reliability.lifetime.start import SamplingStart
from femrel.results.failure_mode import FailureMode
from femrel.results.posterior import Updated
from femrel.results.records import Record
from femrel.results.reliability import Bounds, Safety


@dataclass(frozen=True, kw_only=True)
class LifeRow(Safety):
    """The reliability in one year of a life.

    `beta` is the lifetime (cumulative) index, of failure at any time up to the year's end. `annual_beta` is the index
    of failure within the year, for a structure that has survived the years before.
    """

    year: int
    # The value of the time parameter, in years.
    time: float
    annual_beta: float | None = None
    annual_pf: float | None = None
    annual_beta_error: float | None = None
    annual_beta_bounds: Bounds = (None, None)
    # The mode with the largest share of the failures up to this year.
    governing: FailureMode | None = None

    def index(self, annual: bool) -> Safety:
        """Return the annual index if `annual`, and otherwise the cumulative one."""
        if not annual:
            return self
        return Safety(
            beta=self.annual_beta,
            pf=self.annual_pf,
            beta_error=self.annual_beta_error,
            beta_bounds=self.annual_beta_bounds,
        )


@dataclass(frozen=True, kw_only=True)
class Share(Record):
    """The part of a life's failures that comes from one combination, member, joint or limit state."""

    share: float
    # The check that adds most to the share, and each check's part of all the failures.
    check: str | None = None
    checks: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class DecaySensitivity(Record):
    """The remaining life in years at half and at twice the rate of decay, or None if it exceeds the years followed."""

    half: int | None
    twice: int | None


@dataclass(frozen=True, kw_only=True)
class Life(Updated):
    """The reliability of a structure in each year to come."""

    rows: tuple[LifeRow, ...]
    # The parameter that is time, and the calendar year that is now, if the model has them.
    time: str | None
    calendar_year: int | None
    target: Target | None
    # The period that the target is for, in years, if it is known.
    target_period: float | None
    # The field of the rows that is compared with the target: "beta" or "annual_beta".
    judged_by: str
    meets_target: bool | None
    # The whole years for which that index stays at or above the target, or None if it does throughout.
    remaining_life: int | None
    remaining_life_bounds: tuple[int | None, int | None]
    remaining_life_by_decay_rate: DecaySensitivity | None
    # The shares below are of the failures up to this year.
    breakdown_year: int
    governing: FailureMode | None
    combinations: Mapping[str, Share]
    members: Mapping[str, Share]
    joints: Mapping[str, Share]
    limit_states: Mapping[str, Share]
    checks: Mapping[str, float]
    importance: Mapping[str, float]
    method: str
    status: str
    evaluations: int
    steps: tuple[str, ...]
    notes: tuple[str, ...]
    options: Mapping[str, Any]
    # The density that was fitted to its failures, which spares a report's other analyses their own search. It is None
    # for plain Monte Carlo, and with evidence, since it then has the coordinates of one estimate of the posterior.
    sampling_start: SamplingStart | None = field(default=None, repr=False, compare=False)

    @property
    def annual(self) -> bool:
        """Whether the target is judged by the annual index."""
        return self.judged_by == "annual_beta"
