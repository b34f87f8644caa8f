"""Tables of test results."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from femrel.errors import InputError
from femrel.io.tables.number_format import unit_shown
from femrel.io.tables.reader import read_table
from femrel.io.tables.statistic_rows import statistic_rows
from femrel.model.expressions.units import BARE_UNIT, Unit, parse_unit
from femrel.model.specimens import Data

_HEADING = re.compile(r"(.*?)\s*(?:[\[(]\s*([^\])]*?)\s*[\])])?\s*", re.DOTALL)


def name_and_unit(heading: str) -> tuple[str, str]:
    """The name in lower case, and the unit in its brackets, or ""."""
    match = _HEADING.fullmatch(heading)
    assert match is not None
    return re.sub(r"[\s_]+", "_", match[1].casefold()), match[2] or ""


def _unit(text: str) -> Unit:
    """One that femrel does not convert, such as °C, only labels the numbers."""
    try:
        return parse_unit(text) if text else BARE_UNIT
    except InputError:
        return Unit(text)


def _in_one_unit(cells: list[str], unit: Unit) -> tuple[list[str], Unit]:
    """A column in its heading's unit, or without one in the first that a number format shows."""
    shown = [unit_shown(cell) for cell in cells]
    unit = unit if unit.text else next((own for own in shown if own.text), unit)

    def converted(cell: str, own: Unit) -> str:
        if not own.text or unit.dimension is None:
            return str(cell)
        same_kind = own.dimension == unit.dimension
        return f"{float(cell) * own.scale / unit.scale:.15g}" if same_kind else f"{cell} {own.text}"

    return list(map(converted, cells, shown)), unit


def read_data(file: str, columns: Sequence[str], sheet: str | None = None) -> Data:
    """The named columns of a table of test results. The first of them holds the results."""
    wanted = {column: name_and_unit(column)[0] for column in columns}

    def is_header(cells: list[str]) -> bool:
        return set(wanted.values()) <= {name_and_unit(cell)[0] for cell in cells}

    table = read_table(Path(file), is_header, ", ".join(wanted), sheet)
    names, units = zip(*map(name_and_unit, table.headings), strict=True)
    positions = {}
    for column, name in wanted.items():
        alike = [i for i in range(len(names)) if names[i] == name]
        exact = [i for i in alike if table.headings[i].startswith(column)]
        if len(exact or alike) > 1:
            raise InputError(f"there are two columns for '{column}'", "headings", "Keep one of them.", file)
        positions[column] = (exact or alike)[0]
    results = positions[columns[0]]
    statistics = statistic_rows(table, results)
    table.use_decimal_points(list(positions.values()), statistics)
    data = Data(file, {}, {}, table.places, table.origins(results), statistics)
    for column, i in positions.items():
        data.cells[column], data.units[column] = _in_one_unit([row[i] for row in table.rows], _unit(units[i]))
    return data


class DataReader:
    """Reads each table once, so that one which is edited meanwhile cannot change a study halfway."""

    def __init__(self) -> None:
        self._read = cache(read_data)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return DataReader, ()

    def __call__(self, file: str, columns: Sequence[str], sheet: str | None) -> Data:
        return self._read(file, tuple(columns), sheet)
