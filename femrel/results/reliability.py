"""The result of `run`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from femrel.model.targets import Target
from femrel.reliability.estimate import BetaEstimate
from femrel.results.failure_mode import FailureMode
from femrel.results.posterior import Updated
from femrel.results.records import Record

# The lower and the upper end of a 95 % confidence interval. None is an open end.
Bounds = tuple[float | None, float | None]


@dataclass(frozen=True, kw_only=True)
class Safety(Record):
    """A reliability index β and its probability of failure pf = Φ(−β), with their sampling error.

    `beta_error` is one standard error. If no sample failed, or every sample did, `beta` is None and only one of
    `beta_bounds` is known.
    """

    beta: float | None = None
    pf: float | None = None
    beta_error: float | None = None
    beta_bounds: Bounds = (None, None)


def estimate_of(index: Safety) -> BetaEstimate:
    """Return a result's index in the form that the reliability methods take."""
    return BetaEstimate(index.beta, index.beta_error, *index.beta_bounds)


@dataclass(frozen=True, kw_only=True)
class SubsystemReliability(Safety):
    """The reliability of one combination, member, joint or limit state on its own."""

    # Its share of the whole structure's pf, from 0 to 1.
    share: float
    # The check that adds most to its own pf.
    check: str | None = None
    # Each check's part of the share.
    checks: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class DesignPoint(Record):
    """The most probable point of failure. Unless `verified`, it is only the likeliest one that a search met."""

    mode: FailureMode
    # The point's distance from the origin of standard normal space.
    beta: float
    verified: bool
    # The variables' values there, in N, mm and years.
    values: Mapping[str, float]
    # The factor between each of those and the variable's characteristic value, or its mean if it has none.
    partial_factors: Mapping[str, float | None]


@dataclass(frozen=True, kw_only=True)
class Reliability(Safety, Updated):
    """The reliability of a structure in one state, and what its failures come from."""

    # β without the evidence. None if the model has no evidence, or if that β is not known.
    prior_beta: float | None = None
    method: str
    status: str
    evaluations: int
    target: Target | None
    # None without a target, or if the estimate does not settle it.
    meets_target: bool | None
    # Whether the structure changes with time, so that β is for one of its states and not for its life.
    ages: bool
    # The failure mode with the largest share of pf.
    governing: FailureMode | None
    combinations: Mapping[str, SubsystemReliability]
    members: Mapping[str, SubsystemReliability]
    joints: Mapping[str, SubsystemReliability]
    limit_states: Mapping[str, SubsystemReliability]
    # Each check's share of pf.
    checks: Mapping[str, float]
    importance: Mapping[str, float]
    design_point: DesignPoint | None
    # What the method did, a sentence for each step.
    steps: tuple[str, ...]
    notes: tuple[str, ...]
    options: Mapping[str, Any]

    @property
    def is_provisional(self) -> bool:
        """Whether β meets a target for more than a year only because further ageing is left out."""
        return bool(self.meets_target and self.ages and self.target and self.target.reference_period != 1)
