"""The result of `survey`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from femrel.results.geometry import Drawing
from femrel.results.records import Record, Result


@dataclass(frozen=True, kw_only=True)
class Statistic(Record):
    """The statistics of one dimension over a member's inspection stations, in mm."""

    mean: float
    # The coefficient of variation. None for a single station.
    cov: float | None
    least: float


@dataclass(frozen=True, kw_only=True)
class MemberSurvey(Record):
    """What the inspection recorded of one member."""

    # The number of its stations.
    stations: int
    dimensions: Mapping[str, Statistic]
    # The decayed share of the outer area, from 0 to 1.
    mean_loss: float
    greatest_loss: float
    # In mm along the member. None if it is that of the row for the whole member.
    greatest_loss_at: float | None


@dataclass(frozen=True, kw_only=True)
class Survey(Result):
    """The summary of an inspection, by member."""

    members: Mapping[str, MemberSurvey]
    drawing: Drawing | None = field(default=None, repr=False, compare=False)
