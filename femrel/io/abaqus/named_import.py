"""Converts a deck into a model that keeps the names of the deck's parameters.

A name is kept only if changing it in the model has the same effect as changing it in the deck. That is tested by
converting the deck again with other values. It fails, for example, for a parameter that moves a plane mesh.
"""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.io.abaqus.convert import Converted, read_deck
from femrel.io.abaqus.properties import FORCE_UNIT, LENGTH_UNIT, Units
from femrel.io.abaqus.symbolic import Symbolic
from femrel.model.expressions.formula import Formula, evaluate
from femrel.model.expressions.scope import no_response
from femrel.model.source import Source


def _leaves(value: Any, place: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Yield each plain value in nested dictionaries and lists, after the path of keys and indices that leads to it."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*place, key))
    else:
        yield place, value


def _model_follows_deck(path: Path, units: Units, kept: Mapping[str, float], changed: Mapping[str, float]) -> bool:
    """Return whether a model with the named parameters `kept` agrees with the deck at the values `changed`."""
    try:
        model = read_deck(path, units, kept)
        deck = read_deck(path, units, changed)
    except InputError:
        return False
    if model.mesh and deck.mesh and not np.array_equal(model.mesh.coordinates, deck.mesh.coordinates):
        return False

    def value_of(name: str) -> float:
        return float((deck.parameters.values | {FORCE_UNIT: units.force, LENGTH_UNIT: units.length})[name])

    def agrees(value: Any, expected: Any) -> bool:
        if not isinstance(value, Symbolic):
            return bool(value == expected)
        evaluated = evaluate(Formula.of(value.text).tree, value_of, no_response)
        return math.isclose(float(evaluated), expected, rel_tol=1e-9)

    # The assumptions are texts that may quote numbers, so they are not compared.
    ours = dict(_leaves(model.source.document | {"assumptions": []}))
    theirs = dict(_leaves(deck.source.document | {"assumptions": []}))
    return ours.keys() == theirs.keys() and all(agrees(value, theirs[place]) for place, value in ours.items())


def _written(value: Any) -> Any:
    """Return nested data with each `Symbolic` replaced by its expression."""
    if isinstance(value, dict):
        return {key: _written(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_written, value))
    return value.text if isinstance(value, Symbolic) else value


def _names_in_use(converted: Converted) -> set[str]:
    """Return the names that the model's expressions use, directly or through the definitions of other parameters."""
    texts = [value.text for _, value in _leaves(converted.source.document) if isinstance(value, Symbolic)]
    used = set(re.findall(r"[\w.]+", " ".join(texts)))
    for name, text in reversed(converted.parameters.definitions.items()):
        if name in used:
            used |= set(re.findall(r"[\w.]+", text))
    return used


def read_deck_with_names(path: Path, units: Units) -> Source:
    """Return the deck's model, with [parameters] and [definitions] in the deck's own units.

    A warning lists the parameters whose names could not be kept.
    """
    converted = read_deck(path, units)
    independent = converted.parameters.independent
    if not independent:
        return converted.source
    # For the test, each parameter changes by a different fraction, so that no two stay equal. A zero becomes 0.001.
    changed = {
        name: value * (1.01 + 1e-3 * math.sqrt(i)) or 1e-3 for i, (name, value) in enumerate(independent.items())
    }
    kept = independent
    if not _model_follows_deck(path, units, kept, changed):
        kept = {
            name: value
            for name, value in kept.items()
            if _model_follows_deck(path, units, {name: value}, {name: changed[name]})
        }
    converted = read_deck(path, units, kept)
    source = converted.source
    used = _names_in_use(converted)
    scales = {FORCE_UNIT: f"{units.force:.15g} N", LENGTH_UNIT: f"{units.length:.15g} mm"}
    tables: dict[str, Mapping[str, object]] = {
        "parameters": kept,
        "definitions": scales | converted.parameters.definitions,
    }
    source.document = _written(source.document)
    for table, entries in tables.items():
        if own := {name: value for name, value in entries.items() if name in used}:
            source.document[table] = own
    if fixed := [name for name in independent if name not in kept or name not in used]:
        text = (
            f"These parameters of the deck are not kept by name, since the model could not follow a change of them, "
            f"or does not use them: {listing(fixed)}. To change one, edit the deck and import it again."
        )
        source.warnings.append(CodedWarning("deck_parameters_fixed", path.name, text))
    return source
