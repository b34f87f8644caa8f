"""Files to start from: a commented model, an imported deck, and a blank inspection sheet."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from femrel.analyses.survey import blank_sheet
from femrel.api.document import with_readers
from femrel.api.model import template
from femrel.errors import InputError
from femrel.io.abaqus.named_import import read_deck_with_names
from femrel.io.abaqus.properties import Units
from femrel.io.model_file import model_text, read_model
from femrel.io.tables.xlsx import workbook_bytes
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import Source, describe
from femrel.model.expressions.units import FORCE, LENGTH, Dimension, parse_quantity, parse_unit
from femrel.model.templates.catalogue import comments, starter_options
from femrel.reporting.csv_records import csv_bytes


def starter_text(kind: str, settings: Mapping[str, Any]) -> str:
    """A template as a commented model file. The settings are parameters, or options that change its layout."""
    values = dict(settings)
    layout = {key: values.pop(key) for key in ("panels", "ends", "iron_tie", "age") if key in values}
    layout = {key: int(value) if value.isdecimal() else value for key, value in layout.items()}
    model = template(kind, **starter_options(kind, values | layout), **layout)
    describe(model.set(**values)._source)
    return model_text(model.to_dict(), Path(), comments(kind))


class NewFile(NamedTuple):
    """The content of a file to write, and the files that it must not replace."""

    data: bytes
    inputs: list[str]


class ImportedDeck(NamedTuple):
    """A deck as the text of a model file, with the files that were read and what their reader had to assume."""

    text: str
    inputs: list[str]
    warnings: list[str]


def sheet_rows(source: Source, settings: Mapping[str, Any], spacing: str, record: str) -> list[list[float | str]]:
    """The headings and rows of a blank inspection sheet. An inspection that the model has already is ignored."""
    document = {table: content for table, content in source.document.items() if table != "inspection"}
    with with_readers(replace(source, document=document, row_places=[])) as uninspected:
        distance = parse_quantity(spacing)
        if distance is None or distance.unit.dimension not in (None, LENGTH):
            raise InputError(f"'{spacing}' is not a length", "spacing", 'Write, say, "0.5 m".')
        if "mesh" in document:
            raise InputError("a mesh has no members to inspect", remedy="Give a frame.")
        return blank_sheet(MarginFunction(describe(uninspected, settings)), distance.value, record)


def sheet_file(rows: list[list[float | str]], out: Path | None) -> bytes:
    """The rows as a workbook if `out` names one, and otherwise as CSV."""
    return workbook_bytes(rows) if out and out.suffix.lower() == ".xlsx" else csv_bytes(rows)


def sheet_bytes(path: Path, settings: Mapping[str, Any], spacing: str, record: str, out: Path | None) -> NewFile:
    """The blank inspection sheet of a model file, in the format that `out` names."""
    source = read_model(path, with_inspection=False)
    return NewFile(sheet_file(sheet_rows(source, settings, spacing, record), out), source.inputs)


def _scale(unit: str, dimension: Dimension, place: str) -> float:
    try:
        found = parse_unit(unit)
    except InputError as error:
        raise error.located(place) from None
    if found.dimension != dimension:
        raise InputError(f"'{unit}' is not {dimension}", place, f"Give a unit such as {dimension.unit}.")
    return found.scale


def _add_parameters(document: dict[str, Any]) -> None:
    """Name the moduli that the deck gave as numbers, and a factor on each step."""
    values = document.setdefault("parameters", {})

    def named(name: str, value: object) -> str:
        while name in values or name in document.get("definitions", ()):
            name += "_"
        values[name] = value
        return name

    for number, material in enumerate(document["materials"].values(), start=1):
        for key in [key for key in material if key[0] in "EG" and not isinstance(material[key], str)]:
            material[key] = named(
                key if len(document["materials"]) == 1 else f"{key}_{number}", f"{material[key]:.14g} MPa"
            )
    for number, (step, combination) in enumerate(document["combinations"].items(), start=1):
        combination["factors"][step] = named(f"load_{number}", 1)


def imported_text(deck: Path, folder: Path, force: str, length: str) -> ImportedDeck:
    """A deck as a model file for `folder`, with its own parameters, its moduli and its load factors by name."""
    units = Units(_scale(force, FORCE, "--force-unit"), _scale(length, LENGTH, "--length-unit"))
    source = read_deck_with_names(deck, units)
    own = (
        f"The deck's own parameters are bare numbers in its units, {force} and {length}.\n"
        if "parameters" in source.document
        else ""
    )
    with with_readers(replace(source, deck_statics=source.statics)) as source:
        _add_parameters(document := source.document)
        describe(source)
    notes = {
        "format": f"Imported from {deck.name!a}, whose units were taken as {force} and {length}.\n"
        "Bare numbers here are in N and mm.",
        "parameters": f"{own}The moduli, and a factor on each step's loads. "
        "To make one random, move it to [variables]:\n"
        '    load_1 = { dist = "gumbel", mean = 1, cov = 0.3 }\nThen add [limit_states], and use `femrel run`.',
        "mesh": "The deck gives only the mesh and its groups. Change materials and loads here.",
    }
    return ImportedDeck(model_text(document, folder, notes), source.inputs, source.warnings)
