"""The photographs that a report shows, and the places that they are of."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from femrel.results.records import Record


@dataclass(frozen=True, kw_only=True)
class PhotographedPlace(Record):
    """A row of the site sheet that names a photograph."""

    # The label of its truss, in a roof.
    truss: str | None
    member: str
    # The distance from the member's first node in mm, or None for the whole member.
    x: float | None
    first_node: str
    # The row's depths and sound sizes in mm, and its loss as a share of the area, by column.
    readings: Mapping[str, float]
    grade: str
    crack_depth: float | None
    moisture: float | None
    note: str


@dataclass(frozen=True, kw_only=True)
class Photograph(Record):
    """One picture, however many rows name it or a copy of it."""

    # Its key in the report's `files`.
    file: str
    places: tuple[PhotographedPlace, ...]
    # The picture, scaled down.
    jpeg: bytes = field(repr=False)
