"""The [inspection] and [unseen] tables. The rows are checked against the members in `femrel.model.inspection`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictInt, model_validator

from femrel.model.schema.field_types import WORD, Length, Number, SchemaTable, Time, TrussLabel


class Inspection(SchemaTable):
    """Measured sizes and decay along the members, from a file or as rows, and how the model uses them."""

    file: str | None = None
    sheet: str | None = None
    rows: list[dict[str, Any]] | None = None
    # Maps femrel's name for a column to the heading that the user's table has for it.
    columns: dict[str, str] = {}
    # Maps a heading to the value that a row must have there to be kept, or to a parameter that holds the value.
    where: dict[str, TrussLabel] = {}
    # Maps each grade in the table to its material, from the best to the worst.
    grades: dict[str, str] = {}
    # The calendar year of the inspection.
    year: Annotated[StrictInt, Field(ge=1000, le=9999)] | None = None
    geometry: Annotated[Literal["inspected", "mean", "minimum", "probabilistic", "original"], WORD] = "inspected"
    # The CoV of the factors on widths and depths, under the probabilistic geometry.
    cov: Number | None = None
    # The time over which the recorded decay grew.
    decayed_for: Time | None = None
    # The standard deviation of the error in each station's depths of decay.
    error: Length | None = None
    # The most time that may pass until the next inspection.
    interval: Time | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        self.one_of("file", "rows")
        self.one_of("sheet", "rows", needed=False)
        return self


class PatchDepth(SchemaTable):
    """The gamma distribution of the depth of decay in a length of timber that nobody saw."""

    mean: Length
    cov: Number


class Unseen(SchemaTable):
    """Decay in the timber that the inspection did not see. A distribution that is not given is fitted to the survey."""

    # The distance within which a station speaks for its member.
    reach: Length | None = None
    in_spans: PatchDepth | None = None
    at_supports: PatchDepth | None = None
