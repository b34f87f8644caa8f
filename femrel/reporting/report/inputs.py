"""The report's section on the model's inputs, with a table for each table of the model file."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby

from femrel.errors import listing
from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR
from femrel.reporting.page import Page
from femrel.reporting.terms import ShownUnit, key_in_words, shown_unit
from femrel.reporting.views.solution import lengths_and_decay
from femrel.reporting.wording import number, percent, with_unit
from femrel.results.inputs import ModelResult
from femrel.results.report import Input, Report

# A table with more keys than this is turned, so that its entries are the columns, a few at a time.
_MOST_COLUMNS = 8
_ENTRIES_SIDE_BY_SIDE = 4
_TITLES = {
    "recorded": "Decay as recorded",
    "stations": "Inspection stations",
    "limit_states": "Limit states",
    "unseen": "Unseen timber",
    "repairs": "Repairs and candidates",
    "plan": "The terms of a plan",
}
_REMARKS = {
    "stations": "Decay is given as the sound core, and the shift of that core's centre.",
    "correlations": "Pearson's, between the physical variables. Any other pair is independent.",
    "supports": "A number is the stiffness of a spring.",
    "sections": "b is out of the plane, and h is in it. An inspected member has the sizes of its stations.",
    "materials": "Each sample uses its own strengths and stiffness, so E_05 is that sample's E unless it is given.",
    "loads": "y is up, so a negative load acts downwards.",
    "limit_states": "Each fails at 0 or less.",
}
# What has its own copy of a variable, where that is not a member.
_OWNERS = dict.fromkeys(PATCH_DEPTHS.values(), "patch") | {READING_ERROR: "station"}

# The inputs of one table of the model file, by the name of their entry and then by their key.
Entries = dict[str, dict[str, Input]]


def _unit_of(inputs: Sequence[Input]) -> ShownUnit:
    """Return the unit in which to show inputs that have the same unit in the results."""
    return shown_unit(inputs[0].unit, (each.value for each in inputs if not isinstance(each.value, str)))


def _value(each: Input, column_unit: ShownUnit | None = None) -> str:
    """Return an input's value as text. It is followed by its unit, unless its column's heading has one."""
    unit = column_unit or _unit_of([each])
    value = each.value if isinstance(each.value, str) else unit.of(each.value)
    return f"{number(value, 5)} {'' if column_unit else unit.text}".strip()


def _cell(each: Input | None, column_unit: ShownUnit | None = None) -> str:
    """Return an input's value, with the model's own text below it if that differs, or else "default" if it is."""
    if each is None:
        return ""
    if each.value is None:
        return each.given
    text = _value(each, column_unit)
    if each.given and _plain(each.given) != _plain(_value(each)):
        return f"{text}\n{each.given}"
    return f"{text}\ndefault" if each.default else text


def _plain(quantity: str) -> str:
    """Return a quantity without spaces and superscripts, so that "4 kN/m²" and "4kN/m2" compare equal."""
    return unicodedata.normalize("NFKC", quantity).replace(" ", "")


def _by_entry(inputs: Iterable[Input]) -> Entries:
    return {entry: {each.key: each for each in own} for entry, own in groupby(inputs, lambda each: each.entry)}


def _single_values(page: Page, entries: Entries) -> None:
    """Add a table whose entries are single values, such as the parameters."""
    inputs = [own[""] for own in entries.values()]
    page.table(
        ("name", "value"),
        ((each.entry, each.given if each.table == "parameters" and each.given else _cell(each)) for each in inputs),
        (0, 1),
    )


def _entries_in_rows(page: Page, entries: Entries, keys: list[str], in_words: bool) -> None:
    """Add a table with a row for each entry and a column for each key. Unless `in_words`, keys stay as written."""
    columns = [[own[key] for own in entries.values() if key in own] for key in keys]
    units = [_unit_of(column) if len({each.unit for each in column}) == 1 else None for column in columns]
    headings = [
        with_unit(key_in_words(key) if in_words else key, unit.text if unit else "")
        for key, unit in zip(keys, units, strict=True)
    ]
    rows = (
        (entry, *(_cell(own.get(key), unit) for key, unit in zip(keys, units, strict=True)))
        for entry, own in entries.items()
    )
    words = [i for i, column in enumerate(columns, start=1) if any(isinstance(each.value, str) for each in column)]
    page.table(("", *headings), rows, (0, *words))


def _entries_in_columns(page: Page, entries: Entries) -> None:
    """Add tables with a row for each key and a column for each entry."""
    names = list(entries)
    for start in range(0, len(names), _ENTRIES_SIDE_BY_SIDE):
        shown = names[start : start + _ENTRIES_SIDE_BY_SIDE]
        keys = dict.fromkeys(key for name in shown for key in entries[name])
        rows = ((key_in_words(key), *(_cell(entries[name].get(key)) for name in shown)) for key in keys)
        page.table(("key", *(name or "value" for name in shown)), rows, range(len(shown) + 1))


def _variables(page: Page, result: ModelResult, entries: Entries) -> None:
    """Add a table of the random variables, each in the unit that the model gives it in."""
    rows = []
    for name, variable in result.variables.items():
        unit = variable.declared
        given = ", ".join(
            f"{key} = {each.given or _value(each)}"
            for key, each in entries.get(name, {}).items()
            if key not in ("dist", "per_member")
        )
        mean, std, low, high = (
            number(value / unit.scale)
            for value in (variable.mean, variable.std, variable.fractile_5, variable.fractile_95)
        )
        cov = percent(variable.std / abs(variable.mean) if variable.mean else None)
        kind = f"{variable.dist}, one for each {_OWNERS.get(name, 'member')}" if variable.per_member else variable.dist
        rows.append((with_unit(name, unit.text), f"{kind}\n{given}", mean, std, cov, low, high))
    page.table(("variable", "distribution", "mean", "std", "CoV", "5 %", "95 %"), rows, (0, 1))


def inputs_section(page: Page, report: Report, result: ModelResult) -> None:
    """Add every input as it was understood, and the buckling lengths and decay that follow from them."""
    page.heading("Inputs", 2)
    page.say("As they were understood, at the variables' means. What the model says is in grey.", "aside")
    if altering := [each.name for each in report.repairs if each.in_place and each.kind == "alter"]:
        page.say(f"The parameters and the tables include the alterations of {listing(altering)}.", "aside")
    for table, inputs in groupby(report.understood, lambda each: each.table):
        entries = _by_entry(inputs)
        keys = list(dict.fromkeys(key for own in entries.values() for key in own))
        page.heading(_TITLES.get(table, table.capitalize()))
        if table != "materials" or "E_05" in keys:
            page.say(_REMARKS.get(table, ""), "aside")
        if table == "variables":
            _variables(page, result, entries)
        elif keys == [""]:
            _single_values(page, entries)
        elif len(keys) <= _MOST_COLUMNS and "" not in entries and table != "materials":
            _entries_in_rows(page, entries, keys, in_words=table != "correlations")
        else:
            _entries_in_columns(page, entries)
    if result.buckling_lengths or result.decay:
        page.heading("Derived from these")
        lengths_and_decay(page, result)
