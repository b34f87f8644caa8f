"""Summaries of a model's inputs, which results repeat so that a user can see how the model was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from femrel.model.expressions.units import BARE_UNIT, Unit
from femrel.results.geometry import Drawing
from femrel.results.records import Record, Result
from femrel.results.repairs import WithRepairs
from femrel.results.unseen import UnseenTimber


@dataclass(frozen=True, kw_only=True)
class VariableSummary(Record):
    """The distribution of a random variable, in N, mm and years."""

    dist: str
    mean: float
    std: float
    fractile_5: float
    fractile_95: float
    unit: str
    # Whether each member has its own copy of the variable.
    per_member: bool
    # For a recurring load, the figures above describe its maximum over this many years.
    period: float | None = None
    # The unit that the model gives it in, for display.
    declared: Unit = field(default=BARE_UNIT, repr=False)


@dataclass(frozen=True, kw_only=True)
class BucklingLengths(Record):
    """The effective lengths of one member, in mm."""

    # One for each of the member's spans.
    in_plane: tuple[float | None, ...]
    out_of_plane: float
    # For lateral-torsional buckling.
    lateral: float


@dataclass(frozen=True, kw_only=True)
class DecaySummary(Record):
    """The decay of one zone at the variables' means, in mm and years."""

    members: tuple[str, ...]
    faces: tuple[str, ...]
    rate: float
    # The time before decay starts.
    lag: float
    # The depth that decay has reached at the time that is analysed.
    depth: float


@dataclass(frozen=True, kw_only=True)
class ModelResult(Result, WithRepairs):
    """A result for one model at one setting of its parameters, with a summary of its inputs."""

    variables: Mapping[str, VariableSummary]
    buckling_lengths: Mapping[str, BucklingLengths]
    decay: tuple[DecaySummary, ...]
    # The members whose strength neither a check nor a limit state covers.
    unchecked: tuple[str, ...] = ()
    # None unless the model has [unseen], and the inspected geometry.
    unseen: UnseenTimber | None = None
    drawing: Drawing | None = field(default=None, repr=False, compare=False)
