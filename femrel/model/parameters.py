"""Parameters, as the file declares them and as a run sets them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from femrel.errors import InputError, suggestion
from femrel.model.expressions.units import Quantity, parse_quantity
from femrel.model.inspection.trusses import is_label

Parameter = Quantity | str

# The parameter that chooses among [trusses] in a model without an inspection.
TRUSS_PARAMETER = "truss"

_WORD = re.compile(r"[^\W\d][\w :.-]*")


def _parse(source: object) -> Parameter:
    """Return a parameter's value as a quantity or a word. Anything else, such as an expression, is refused."""
    quantity = parse_quantity(source)
    if quantity is not None:
        return quantity
    if _WORD.fullmatch(str(source).strip()):
        return str(source).strip()
    if re.match(r"\s*[-+]?\d+,\d", str(source)):
        raise InputError(f'"{source}" has a comma', remedy="Write decimals with a point.")
    raise InputError(
        f'"{source!s:.60}" is not a number, a quantity or a word', remedy="An expression belongs in [definitions]."
    )


def _parse_label(source: object) -> Parameter:
    """Return the value of a parameter that holds a truss's label, which may be any text.

    A bare number stays a number, so that expressions can use it.
    """
    with suppress(InputError):
        quantity = parse_quantity(source)
        # The label 1.10 is not the label 1.1.
        if quantity and not quantity.unit.text and is_label(source, f"{quantity.magnitude:.12g}"):
            return quantity
    return str(source).strip()


class Declared(dict[str, Parameter]):
    """The parsed entries of [parameters], by name."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        table = document.get("parameters", {})
        if not isinstance(table, Mapping):
            raise InputError("expected a table", "parameters", "Write [parameters], and then name = value.")
        inspection = document.get("inspection")
        where = inspection.get("where") if isinstance(inspection, Mapping) else None
        # The values in the inspection's `where`. A parameter that is named there holds a truss's label.
        self.labels = {str(name) for name in where.values()} if isinstance(where, Mapping) else set()
        if inspection is None and document.get("trusses"):
            self.labels.add(TRUSS_PARAMETER)
        for name, source in table.items():
            try:
                self[name] = _parse_label(source) if name in self.labels else _parse(source)
            except InputError as error:
                raise error.located(f"parameters.{name}") from None


def override(parameters: Declared, name: str, source: object) -> Parameter:
    """Return `source` as the new value of the parameter `name`, in the unit that the file declared it in.

    A bare number is taken to be in that unit. A change of dimension, or between a word and a number, is refused.
    """
    place = f"setting {name}"
    if name not in parameters:
        raise InputError(f"'{name}' is not in [parameters]", place, suggestion(name, parameters))
    if name in parameters.labels:
        return str(source).strip() if isinstance(parameters[name], str) else _parse_label(source)
    old = parameters[name]
    try:
        new = _parse(source)
    except InputError as error:
        raise error.located(place) from None
    if isinstance(old, str) or isinstance(new, str):
        if type(old) is not type(new):
            kind = "a word" if isinstance(old, str) else "a number"
            raise InputError(f"'{source}' is not {kind}", place, f"The model declares it as '{old}'.")
        return new
    if new.unit.dimension is None:
        return Quantity(new.magnitude, old.unit)
    if old.unit.dimension is None:
        return new
    if new.unit.dimension != old.unit.dimension:
        raise InputError(f"'{source}' is {new.unit.dimension}", place, f"Give {old.unit.dimension}, such as '{old}'.")
    return Quantity(new.value / old.unit.scale, old.unit)


def plain(parameter: Parameter) -> float | str:
    """Return a parameter's value as a model file would give it: a bare number, or text such as "5 kN"."""
    return parameter.magnitude if isinstance(parameter, Quantity) and not parameter.unit.text else str(parameter)
