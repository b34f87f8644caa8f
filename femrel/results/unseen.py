"""What results say of the timber that nobody saw, and the result of `inspect`. Lengths and depths are in mm."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from femrel.model.inspection.depth_fit import DepthDistribution
from femrel.model.inspection.layout import PLAIN_CSV, CsvFormat
from femrel.model.inspection.patches import Patch
from femrel.model.targets import Target
from femrel.results.geometry import Drawing
from femrel.results.records import Record, Result
from femrel.results.repairs import WithRepairs


@dataclass(frozen=True, kw_only=True)
class UnseenTimber(Record):
    """The patches of one structure, and the distributions of their depths of decay."""

    # Each is None if no patch needs it, and the survey has too few stations to fit it to.
    in_spans: DepthDistribution | None
    at_supports: DepthDistribution | None
    # In the order of the members, and then along each.
    patches: tuple[Patch, ...]
    # The share of the timber's length that lies in patches, from 0 to 1.
    share: float
    # The distance within which a station speaks for its member.
    reach: float


@dataclass(frozen=True, kw_only=True)
class Spot(Record):
    """A patch to open. "As expected" means that its depth of decay turns out to be the median."""

    # The truss as the inspection table labels it, or None if the model chooses none.
    truss: str | None
    member: str
    start: float
    end: float
    at_support: bool
    # The median depth of decay.
    expected: float
    # The truss's index with this spot and those before it as expected. None if it has only a bound.
    beta: float | None
    beta_error: float | None
    beta_bounds: tuple[float | None, float | None] = (None, None)


@dataclass(frozen=True, kw_only=True)
class Forecast(Record):
    """The index of a structure as things stand, and with every patch as expected. None where it has only a bound."""

    beta: float | None
    beta_error: float | None
    beta_if_all_seen: float | None
    beta_if_all_seen_error: float | None
    # The 95 % bounds of the two. An end that is open is None.
    beta_bounds: tuple[float | None, float | None] = (None, None)
    beta_if_all_seen_bounds: tuple[float | None, float | None] = (None, None)
    # Each is None without a target, or if the sampling error leaves it open.
    meets_target: bool | None
    meets_target_if_all_seen: bool | None


@dataclass(frozen=True, kw_only=True)
class TrussForecast(Forecast):
    """The forecast for one truss, or for a structure that is not part of a roof."""

    truss: str | None
    # Why its list of spots ends: the target is met, further spots would add next to nothing, or no more were asked for.
    ends_by: Literal["target", "all_seen", "limit"]
    unseen: UnseenTimber
    # The members whose strength neither a check nor a limit state covers.
    unchecked: tuple[str, ...] = ()
    drawing: Drawing | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class InspectionPlan(Result, Forecast, WithRepairs):
    """The patches to open next, with what each would be worth. In a roof, each index is the least of any truss."""

    # Truss by truss, the weakest first, and within a truss in the order in which to open them.
    spots: tuple[Spot, ...]
    # The weakest first. A structure that is not part of a roof is the only one.
    trusses: tuple[TrussForecast, ...]
    target: Target | None
    # Whether the index is the one that the target is for.
    is_comparable: bool = field(default=True, repr=False)
    # The index: the "lifetime" one over `years`, the "annual" one of the coming year, or that of the "present" state.
    index: Literal["lifetime", "annual", "present"]
    years: int | None
    evaluations: int
    notes: tuple[str, ...]
    options: Mapping[str, Any]
    # The headings, and a row to fill in for each spot.
    site_sheet: tuple[tuple[float | str, ...], ...] = field(default=(), repr=False, compare=False)
    # How the survey separates its cells and its decimals, which that sheet follows as CSV.
    csv_format: CsvFormat = field(default=PLAIN_CSV, repr=False, compare=False)

    @property
    def gives_verdict(self) -> bool:
        """Whether there is a target that the index can be held against."""
        return self.target is not None and self.is_comparable
