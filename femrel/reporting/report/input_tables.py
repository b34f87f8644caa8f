"""Lays out one table of a model's inputs in little room: alike entries share a row, and what all share is said once."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from femrel.errors import InputError
from femrel.model.expressions.units import parse_quantity
from femrel.reporting.page import Page
from femrel.reporting.terms import ShownUnit, key_in_words, shown_unit
from femrel.reporting.wording import number, with_unit
from femrel.results.report import Input

# The inner tables whose keys are the user's own names, which stay as they are written.
_OF_NAMES = ("set", "where", "columns", "grades", "factors")
# The inputs of one table of the model file, by the name of their entry and then by their key.
Entries = dict[str, dict[str, Input]]


def by_entry(inputs: Iterable[Input]) -> Entries:
    entries: Entries = {}
    for each in inputs:
        entries.setdefault(each.entry, {})[each.key] = each
    return entries


def _unit_of(inputs: Sequence[Input]) -> ShownUnit:
    """Return the unit in which to show inputs that have the same unit in the results."""
    return shown_unit(inputs[0].unit, (each.value for each in inputs if not isinstance(each.value, str)))


def value_text(each: Input, column_unit: ShownUnit | None = None) -> str:
    """Return an input's value as text. It is followed by its unit, unless its column's heading has one."""
    unit = column_unit or _unit_of([each])
    value = each.value if isinstance(each.value, str) else unit.of(each.value)
    return f"{number(value, 5)} {'' if column_unit else unit.text}".strip()


def _plain(quantity: str) -> str:
    """Return a quantity without spaces and superscripts, so that "4 kN/m²" and "4kN/m2" compare equal."""
    return unicodedata.normalize("NFKC", quantity).replace(" ", "")


def is_quantity(text: str) -> bool:
    """Return whether a text is a number with a unit, such as "1.2 m", and not a formula or a word."""
    try:
        return parse_quantity(text) is not None
    except InputError:
        return False


def _own_text(each: Input) -> str:
    """Return the model's own text for an input, if that says more than its value."""
    return each.given if each.value is not None and _plain(each.given) != _plain(value_text(each)) else ""


def _cell(each: Input | None, column_unit: ShownUnit | None) -> str:
    """Return an input's value, with a remark that is the model's own text, or else "default" if it is."""
    if each is None:
        return ""
    if each.value is None:
        return each.given
    remark = _own_text(each) or ("default" if each.default else "")
    return f"{value_text(each, column_unit)}\n{remark}".strip()


def in_line(each: Input) -> str:
    """Return an input for running text: a quantity as the model has it, and a formula followed by its value."""
    if each.given and (each.value is None or is_quantity(each.given)):
        return each.given
    return f"{text} = {value_text(each)}" if (text := _own_text(each)) else value_text(each)


def _pairs(inputs: Iterable[Input]) -> str:
    """Return inputs as "key = value; key = value", with the keys of an inner table in braces after its name."""
    texts = []
    for inner, own in groupby(inputs, lambda each: each.key.rpartition(".")[0]):
        table, *names = inner.split(".")
        pairs = []
        for each in own:
            key = each.key.rpartition(".")[2]
            pairs.append(f"{key if table in _OF_NAMES else key_in_words(key)} = {in_line(each)}".removeprefix(" = "))
        texts += [f"{' '.join([key_in_words(table), *names])} {{{', '.join(pairs)}}}"] if inner else pairs
    return "; ".join(texts)


def pairs_text(inputs: Iterable[Input]) -> str:
    """Return inputs as running text. The defaults follow in a remark."""
    listed = list(inputs)
    defaults = _pairs(each for each in listed if each.default)
    return (_pairs(each for each in listed if not each.default) + (defaults and f"\nBy default: {defaults}")).strip()


def _alike(entries: Entries) -> Entries:
    """Return the entries with those that have the same inputs as one, under all their names."""
    names = defaultdict[tuple[object, ...], list[str]](list)
    for name, own in entries.items():
        names[tuple((key, each.value, each.given, each.default) for key, each in own.items())].append(name)
    return {", ".join(own): entries[own[0]] for own in names.values()}


def as_text(page: Page, title: str, entries: Entries, note: str = "") -> None:
    """Add a table with each entry's keys as running text, which suits entries that have few keys in common."""
    rows = ((name, pairs_text(own.values())) for name, own in _alike(entries).items())
    page.table(("", ""), rows, (0, 1), title, note)


def as_columns(page: Page, title: str, entries: Entries, note: str = "") -> None:
    """Add a table with a row for each entry and a column for each key. A key that all share goes in its note."""
    entries = _alike(entries)
    columns = {key: [own[key] for own in entries.values() if key in own] for keys in entries.values() for key in keys}
    shared = [
        column[0]
        for column in columns.values()
        if len(column) == len(entries) > 1 and len(columns) > 2 and len({_cell(each, None) for each in column}) == 1
    ]
    for each in shared:
        del columns[each.key]
    units = {key: _unit_of(own) if len({each.unit for each in own}) == 1 else None for key, own in columns.items()}
    headings = [with_unit(key_in_words(key), unit.text if unit else "") for key, unit in units.items()]
    rows = ((name, *(_cell(own.get(key), unit) for key, unit in units.items())) for name, own in entries.items())
    words = [i for i, own in enumerate(columns.values(), start=1) if any(isinstance(each.value, str) for each in own)]
    of_all = "In all: " + pairs_text(shared).replace("\n", ". ") + ". " if shared else ""
    page.table(("", *headings), rows, (0, *words), title, (of_all + note).strip())
