"""The schema's building blocks: the base class of its tables, and the types of their fields.

A "word" is a text value, such as "pinned" or the name of a section. A parameter may hold one, and a field that takes a
word then also takes that parameter's name.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic.fields import FieldInfo

from femrel.errors import InputError, listing, suggestion
from femrel.model.expressions import units
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.units import Dimension


@dataclass
class ValidationContext:
    """What a field's validator needs to know about the rest of the model."""

    # The parameters whose values are words.
    values: dict[str, str]
    # Validators add the name of each such parameter that they resolve.
    used: set[str]
    # The whole model as plain data.
    document: dict[str, Any]
    # By table, the entries that any truss of the roof has. Repairs and evidence may name those.
    in_roof: Mapping[str, dict[str, Any]] = field(default_factory=dict)

    @contextmanager
    def extended(self, *additions: Mapping[str, Any]) -> Iterator[None]:
        """Let the fields that are validated in the block name the entries of these tables, and those `in_roof`."""
        document = self.document
        self.document = dict(document)
        for tables in (self.in_roof, *additions):
            for name, entries in tables.items():
                if isinstance(entries, dict) and isinstance(self.document.get(name, {}), dict):
                    self.document[name] = self.document.get(name, {}) | entries
        try:
            yield
        finally:
            self.document = document


def resolve_word(value: object, info: ValidationInfo) -> object:
    """Return the word held by the parameter that `value` names, or `value` itself if it names no such parameter."""
    if info.context and isinstance(value, str) and value in info.context.values:
        info.context.used.add(value)
        return info.context.values[value]
    return value


def _word_or_parameter(value: object, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> object:
    try:
        return handler(value)
    except ValidationError:
        return handler(resolve_word(value, info))


# For a field with a fixed set of words. Its own words take precedence over parameters of the same name.
WORD = WrapValidator(_word_or_parameter)
# For a field that takes any text. The name of a parameter takes precedence over the literal text.
ANY_WORD = BeforeValidator(resolve_word)


def reference(table: str) -> BeforeValidator:
    """Return the validator of a field that names an entry of the model's `table`, directly or through a parameter."""

    def resolve(value: object, info: ValidationInfo) -> object:
        value = str(value) if type(value) is int else value
        known = info.context.document.get(table, {}) if info.context else None
        if table == "nodes" and info.context and "mesh" in info.context.document:
            return value  # a group of the mesh, which is not read yet
        if not isinstance(value, str) or not isinstance(known, dict) or value in known:
            return value
        value = str(resolve_word(value, info))
        if value not in known:
            raise InputError(f"'{value}' is not in [{table}]", remedy=suggestion(value, known))
        return value

    return BeforeValidator(resolve)


def _label(value: object) -> object:
    return f"{value:.12g}" if type(value) in (int, float) else value


TrussLabel = Annotated[str, BeforeValidator(_label, json_schema_input_type=str | float)]
NodeName = Annotated[str, reference("nodes")]
MemberName = Annotated[str, reference("members")]
SectionName = Annotated[str, reference("sections")]
MaterialName = Annotated[str, reference("materials")]

# Each of these takes a number, a quantity or an expression. `formulas_in` reads the dimension, for it to be checked.
Number = Annotated[Formula, units.NUMBER]
Length = Annotated[Formula, units.LENGTH]
Area = Annotated[Formula, units.AREA]
Inertia = Annotated[Formula, units.INERTIA]
Force = Annotated[Formula, units.FORCE]
Moment = Annotated[Formula, units.MOMENT]
LineLoad = Annotated[Formula, units.LINE_LOAD]
Stress = Annotated[Formula, units.STRESS]
Time = Annotated[Formula, units.TIME]
Rate = Annotated[Formula, units.RATE]
Weight = Annotated[Formula, units.WEIGHT]
Density = Annotated[Formula, units.DENSITY]


class SchemaTable(BaseModel):
    """A table of the model file. A key that it does not know, or cannot use, is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = [info.alias or name for name, info in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise InputError(f"unknown key '{key}'", remedy=suggestion(str(key), known))
        return data

    def keys_for(self, kind: str, required: str, optional: str = "") -> None:
        """Refuse the table if it lacks a `required` key, or was given one that is neither required nor `optional`.

        Both are names separated by spaces. `kind` names the table in the message, such as "a metal".
        """
        needed = required.split()
        allowed = needed + optional.split()
        if stray := sorted(self.model_fields_set - set(allowed)):
            # A field named after a Python keyword, such as except_, has an underscore that its key lacks.
            remedy = f"Its keys are: {listing((key.rstrip('_') for key in allowed), 30)}."
            raise InputError(f"'{stray[0].rstrip('_')}' does not apply to {kind}", remedy=remedy)
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise InputError(f"{kind} needs {listing(missing)}", remedy="Add what is missing.")

    def one_of(self, *keys: str, needed: bool = True) -> str:
        """Return the one of `keys` that was given, and refuse several.

        If none was given, the table is refused when one is `needed`, and otherwise the result is "".
        """
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1 or (needed and not given):
            cause = f"{' and '.join(given)} exclude each other" if given else f"{' or '.join(keys)} is missing"
            raise InputError(cause, remedy="Give one of them.")
        return given[0] if given else ""


def _dimension_in(annotation: Any) -> Dimension | None:
    """Return the first dimension at any depth of a type annotation, such as `tuple[Length, Length] | None`."""
    if isinstance(annotation, Dimension):
        return annotation
    return next((found for part in get_args(annotation) if (found := _dimension_in(part)) is not None), None)


def dimension_of(info: FieldInfo) -> Dimension | None:
    """Return the dimension that a field's annotation asks for, or None if it takes any."""
    # Pydantic moves the extras of an outermost Annotated into `metadata`, and leaves nested ones in the annotation.
    outermost = next((part for part in info.metadata if isinstance(part, Dimension)), None)
    return outermost or _dimension_in(info.annotation)


@cache
def _dimensions_of(table: type[SchemaTable]) -> dict[str, Dimension | None]:
    """Return the dimension that each field of a table asks for."""
    return {key: dimension_of(info) for key, info in table.model_fields.items()}


def formulas_in(
    value: object, place: str | None, dimension: Dimension | None = None
) -> Iterator[tuple[Formula, Dimension | None]]:
    """Yield every formula within a table, dict or list, with the dimension that its field needs.

    `place` is the key of `value` in the model file, which is "" for the whole file. Each formula's `place` is then
    overwritten with its own key, such as "loads[2].fy". With None, the formulas are left unchanged.
    """

    def below(step: str) -> str | None:
        return None if place is None else f"{place}{step}".lstrip(".")

    if isinstance(value, Formula):
        value.place = value.place if place is None else place
        yield value, dimension
    elif isinstance(value, SchemaTable):
        for key, wanted in _dimensions_of(type(value)).items():
            if (item := getattr(value, key)) is not None and not isinstance(item, str | bool):
                yield from formulas_in(item, below(f".{key}"), wanted)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from formulas_in(item, below(f".{key}"), dimension)
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, start=1):
            yield from formulas_in(item, below(f"[{number}]"), dimension)
