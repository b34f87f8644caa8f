"""The [design] and [project] tables, which describe the assessment and not the structure."""

import datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from femrel.model.schema.field_types import Number, SchemaTable


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _without_blanks(value: object) -> object:
    """Return one text or several as a list, less those that are blank."""
    listed = value if isinstance(value, list | tuple) else [value]
    return [each for each in listed if not isinstance(each, str) or each.strip()]


def _as_text(value: object) -> object:
    """Return a date or a number as text, since TOML parses an unquoted date, or a revision such as 2."""
    return str(value) if isinstance(value, datetime.date) or type(value) in (int, float) else value


_NUMBER: dict[str, Any] = {"type": ["number", "string"]}
Factors = Annotated[
    tuple[Number, ...],
    Field(min_length=1, max_length=2),
    BeforeValidator(_as_list),
    WithJsonSchema({"anyOf": [_NUMBER, {"type": "array", "items": _NUMBER, "minItems": 1, "maxItems": 2}]}),
]
Label = Annotated[str | None, BeforeValidator(_as_text), WithJsonSchema(_NUMBER)]
Sentences = Annotated[
    tuple[str, ...],
    BeforeValidator(_without_blanks),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}),
]


class Design(SchemaTable):
    """The partial factors of `femrel check`. A load case has one factor, or a pair of which both are tried."""

    factors: dict[str, Factors] = {}
    # The partial factor for timber that states no gamma_M of its own.
    gamma_M: Number | None = None


class Project(SchemaTable):
    """The details of the job that head the report, and the engineer's own advice for the owner's page."""

    site: Label = None
    client: Label = None
    author: Label = None
    revision: Label = None
    date: Label = None
    recommendations: Sentences = ()
