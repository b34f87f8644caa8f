"""The kinds of field that the schema is made of."""

from collections.abc import Iterator
from dataclasses import dataclass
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
class Words:
    """The context of validation: the parameters that are words, which of them were used, and the whole document."""

    values: dict[str, str]
    used: set[str]
    document: dict[str, Any]


def resolve_word(value: object, info: ValidationInfo) -> object:
    """The word that a parameter of this name holds, or else the value itself."""
    if info.context and isinstance(value, str) and value in info.context.values:
        info.context.used.add(value)
        return info.context.values[value]
    return value


def _word_or_parameter(value: object, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> object:
    try:
        return handler(value)
    except ValidationError:
        return handler(resolve_word(value, info))


# A field with a fixed set of words takes its own words first. One that takes any text takes a parameter first.
WORD, ANY_WORD = WrapValidator(_word_or_parameter), BeforeValidator(resolve_word)


def reference(table: str) -> BeforeValidator:
    """A name that the model's `table` defines, or a parameter that holds one."""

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
        """Check the keys that were given against those of this kind of table."""
        needed, allowed = required.split(), (required + " " + optional).split()
        if stray := sorted(self.model_fields_set - set(allowed)):
            # A key that is a word of Python has an underscore after it here.
            remedy = f"Its keys are: {listing((key.rstrip('_') for key in allowed), 30)}."
            raise InputError(f"'{stray[0].rstrip('_')}' does not apply to {kind}", remedy=remedy)
        if missing := [key for key in needed if getattr(self, key) is None]:
            raise InputError(f"{kind} needs {listing(missing)}", remedy="Add what is missing.")

    def one_of(self, *keys: str, needed: bool = True) -> str:
        """Which of the keys was given."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) > 1 or (needed and not given):
            cause = f"{' and '.join(given)} exclude each other" if given else f"{' or '.join(keys)} is missing"
            raise InputError(cause, remedy="Give one of them.")
        return given[0] if given else ""


def _dimension_in(annotation: Any) -> Dimension | None:
    if isinstance(annotation, Dimension):
        return annotation
    return next((found for part in get_args(annotation) if (found := _dimension_in(part)) is not None), None)


def dimension_of(field: FieldInfo) -> Dimension | None:
    """The dimension that a field's annotation asks for, if any."""
    return next((part for part in field.metadata if isinstance(part, Dimension)), None) or _dimension_in(
        field.annotation
    )


def formulas_in(
    value: object, place: str | None, dimension: Dimension | None = None
) -> Iterator[tuple[Formula, Dimension | None]]:
    """Every formula below `value`, and the dimension that its field needs. With a `place`, each is given its own."""

    def below(step: str) -> str | None:
        return None if place is None else f"{place}{step}".lstrip(".")

    if isinstance(value, Formula):
        value.place = value.place if place is None else place
        yield value, dimension
    elif isinstance(value, SchemaTable):
        for key, info in type(value).model_fields.items():
            if (item := getattr(value, key)) is not None and not isinstance(item, str):
                yield from formulas_in(item, below(f".{key}"), dimension_of(info))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from formulas_in(item, below(f".{key}"), dimension)
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, start=1):
            yield from formulas_in(item, below(f"[{number}]"), dimension)
