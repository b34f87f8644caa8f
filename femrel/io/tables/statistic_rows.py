"""Finds the rows of statistics in a table of results. As results, they would distort the scatter and the tails."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from femrel.io.tables.reader import Spreadsheet
from femrel.io.tables.statistic_names import Name, is_symbol_of_statistic, may_name_statistic, statistic_named
from femrel.model.inspection.cells import looks_measured
from femrel.model.specimens import is_missing

# A block of statistics has at most this many rows, and stands below at least this many results.
_LONGEST_BLOCK = 10
_FEWEST_RESULTS = 5
# With fewer digits than this, a result would too often equal the mean by chance.
_TELLING_DIGITS = 3
_LETTER_AND_NUMBER = re.compile(r"([A-Za-z])[-_ .]?(\d+)")
_DECIMAL = re.compile(r"(\d+)(?:[.,](\d+))? ?%?")


class _Label(NamedTuple):
    column: int
    name: Name


def _is_word(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not any(map(str.isdigit, cell))


def _is_code(cell: str) -> bool:
    """Whether a cell is like B07."""
    return any(map(str.isalpha, cell)) and any(map(str.isdigit, cell)) and len(cell.split()) <= 2


def _names_in(cells: list[str]) -> dict[int, Name]:
    """The statistics that a column's cells name, by index. F05 is none beside F04, or among A05, B05 and so on."""
    names = {
        i: name for i, cell in enumerate(cells) if not _DECIMAL.fullmatch(cell) and (name := statistic_named(cell))
    }
    codes = {i: found for i, cell in enumerate(cells) if (found := _LETTER_AND_NUMBER.fullmatch(cell))}
    letters = {code[1] for i, code in codes.items() if i not in names}
    numbers = Counter(code[2] for code in codes.values())
    specimens = {i for i, code in codes.items() if code[1] in letters or 2 * numbers[code[2]] > len(cells)}
    return {i: name for i, name in names.items() if i not in specimens}


def _is_serial_number(cell: str) -> bool:
    return cell.isdecimal() and len(cell) < 13


def _own_numbers(cells: list[str]) -> set[int]:
    """The rows of a column whose serial number is their own, and not the count of the results above them."""
    counts = Counter(cells)
    found = set()
    for i, (above, cell, below) in enumerate(zip(["", *cells[:-1]], cells, [*cells[1:], ""], strict=True)):
        if not _is_serial_number(cell):
            continue
        goes_on = above == str(int(cell) - 1) or (above != cell and below == str(int(cell) + 1))
        if goes_on or counts[cell] == 1:
            found.add(i)
    return found


def _is_rounding_of(cell: str, value: float) -> bool:
    number = _DECIMAL.fullmatch(cell)
    assert number is not None
    return abs(_value(cell) - value) <= max(0.5001 * 10.0 ** -len(number[2] or ""), 1e-9 * abs(value))


def _value(cell: str) -> float:
    return float(cell.rstrip(" %").replace(",", "."))


class _Finder:
    """Looks at the rows that have a value in the column of results."""

    def __init__(self, rows: list[list[str]], results: int) -> None:
        self.rows = rows
        self.results = results
        self.columns = [column for column in range(len(rows[0])) if column != results]
        self.is_sparse = [2 * sum(map(bool, cells)) < len(rows) for cells in zip(*rows, strict=True)]
        self.labels = self._labels()
        self.ordinary = [row for i, row in enumerate(rows) if i not in self.labels]
        self.numbered = [column for column in self.columns if self._holds_serial_numbers(column)]
        self.numbered_rows = {i for column in self.numbered for i in _own_numbers([row[column] for row in rows])}
        self.coded = [column for column in self.columns if self._holds_codes(column)]

    def _labels_another_number(self, row: list[str], column: int) -> bool:
        """Whether a label belongs to a small table of statistics that stands beside the results."""
        beside = [row[each] for each in takewhile(self.is_sparse.__getitem__, range(column + 1, len(row)))]
        sparse = [cell for each, cell in enumerate(row) if each > self.results and self.is_sparse[each]]
        is_heading = column > self.results and sum(bool(statistic_named(cell)) for cell in sparse) > 1
        return is_heading or (column + 1 != self.results and any(map(looks_measured, beside)))

    def _labels(self) -> dict[int, _Label]:
        """The first name of a statistic in each row. One that most rows share says what kind of results they are."""
        labels: dict[int, _Label] = {}
        for column in self.columns:
            cells = [row[column] for row in self.rows]
            names = _names_in(cells)
            counts = Counter(name.word for name in names.values())
            for i, name in names.items():
                if 2 * counts[name.word] <= len(cells) and not self._labels_another_number(self.rows[i], column):
                    labels.setdefault(i, _Label(column, name))
        return labels

    def _holds_serial_numbers(self, column: int) -> bool:
        numbers = [int(row[column]) for row in self.rows if _is_serial_number(row[column])]
        return 2 * sum(second == first + 1 for first, second in pairwise(numbers)) >= max(
            len(self.ordinary), len(numbers), 1
        )

    def _holds_codes(self, column: int) -> bool:
        return 2 * len({row[column] for row in self.ordinary if _is_code(row[column])}) > len(self.ordinary)

    def _holds_words(self, column: int) -> bool:
        return 2 * sum(_is_word(row[column]) for row in self.ordinary) > len(self.ordinary)

    def _names_a_specimen(self, i: int) -> bool:
        """Whether a row has a serial number or a code of its own."""
        codes = (self.rows[i][column] for column in self.coded)
        has_code = any(_is_code(cell) and not (statistic_named(cell) or may_name_statistic(cell)) for cell in codes)
        return has_code or i in self.numbered_rows

    def _is_borne_out(self, i: int) -> bool:
        """Whether a label is next to another statistic's, or its value is the mean or the median of the rows above."""
        label = self.labels[i]
        beside = (self.labels[each] for each in (i - 1, i + 1) if each in self.labels)
        if any(other.column == label.column and other.name.word != label.name.word for other in beside):
            return True
        series = takewhile(lambda each: each not in self.labels, reversed(range(i)))
        cells = [self.rows[each][self.results] for each in (i, *series)]
        if len(cells) < 3 or not all(map(_DECIMAL.fullmatch, cells)):
            return False
        values = list(map(_value, cells[1:]))
        return any(_is_rounding_of(cells[0], float(middle(values))) for middle in (np.mean, np.median))

    def _categories(self) -> set[_Label]:
        """The labels that are one of several kinds in a column of words, as "average" is beside "good" and "poor"."""
        counts = Counter(self.labels.values())
        repeated = {label for label, count in counts.items() if count > 1 and self._holds_words(label.column)}
        return repeated - {label for i, label in self.labels.items() if label in repeated and self._is_borne_out(i)}

    def _is_remark(self, i: int) -> bool:
        """Whether a label after the result describes that specimen, as "lowest" or a decay of "minimal" does."""
        row = self.rows[i]
        label = self.labels[i]
        if label.column < self.results or self._is_borne_out(i):
            return False
        if label.name.is_extreme and sum(other[self.results] == row[self.results] for other in self.rows) == 1:
            return True
        # In a column that every specimen fills in, a row of statistics would leave the first cell empty.
        return self.results > 0 and bool(row[0]) and self._holds_words(label.column)

    def _by_label(self) -> set[int]:
        """The rows whose label is not a specimen's grade or a remark on it, such as "average"."""
        counts = Counter(self.labels.values())
        at_the_end = set(takewhile(self.labels.__contains__, reversed(range(len(self.rows)))))
        categories = self._categories()
        found = set()
        for i, label in self.labels.items():
            if label in categories or self._is_remark(i):
                continue
            if self._names_a_specimen(i):
                heads_the_row = label.name.is_whole_label or label.column < self.results
                is_statistic = heads_the_row and i in at_the_end and counts[label] == 1
            else:
                may_be_remark = label.column > self.results and not (self.numbered or self.coded or i in at_the_end)
                is_statistic = label.name.is_whole_label or not may_be_remark
            if is_statistic:
                found.add(i)
        return found

    def _by_symbol(self) -> set[int]:
        """The last rows, if they have a symbol such as x, s or 5 % where the specimens have their numbers or codes."""

        def has_symbol(i: int) -> bool:
            return any(is_symbol_of_statistic(self.rows[i][column]) for column in (*self.numbered, *self.coded))

        return set(takewhile(has_symbol, reversed(range(len(self.rows)))))

    def _by_value(self, labelled: set[int]) -> range:
        """The last rows, if they start with the mean and then the scatter of all those above, whatever their labels."""
        cells = [row[self.results] for row in self.rows]
        numbers = list(takewhile(_DECIMAL.fullmatch, cells))
        values = np.array([_value(cell) for cell in numbers])
        for start in reversed(range(max(_FEWEST_RESULTS, len(cells) - _LONGEST_BLOCK), len(numbers) - 1)):
            above = np.delete(values[:start], [i for i in labelled if i < start])
            digits = re.sub(r"\D", "", cells[start]).lstrip("0")
            if len(digits) < _TELLING_DIGITS or len(above) < _FEWEST_RESULTS or not above.any():
                continue
            deviations = (above.std(), above.std(ddof=1))
            scatters = [each * scale for each in deviations for scale in (1, 1 / above.mean(), 100 / above.mean())]
            has_scatter = any(_is_rounding_of(cells[start + 1], scatter) for scatter in scatters)
            block = range(start, len(cells))
            if _is_rounding_of(cells[start], above.mean()) and has_scatter:
                return range(0) if any(map(self._names_a_specimen, block)) else block
        return range(0)

    def _neighbours(self, labelled: set[int]) -> set[int]:
        """The rows in a block of statistics whose own labels are unknown, or are single letters."""
        found: set[int] = set()
        for column in {self.labels[i].column for i in labelled}:
            cells = [row[column] for row in self.rows]
            holds_words = self._holds_words(column)
            counts = Counter(cells)
            symbols = {i for i, cell in enumerate(cells) if is_symbol_of_statistic(cell) or may_name_statistic(cell)}
            # In a column of words, such as species, only a symbol stands out, if no block has it more than once.
            unusual = {
                i
                for i, cell in enumerate(cells)
                if i not in labelled
                and (_is_word(cell) or may_name_statistic(cell))
                and not self._names_a_specimen(i)
                and (not holds_words or (i in symbols and counts[cell] <= len(labelled)))
            }
            for i in labelled:
                below = list(takewhile(unusual.__contains__, range(i + 1, i + _LONGEST_BLOCK)))
                end = i + 1 + len(below)
                is_closed = end == len(cells) or end in labelled or self._names_a_specimen(end)
                are_distinct = len({cells[each].split()[0] for each in below}) == len(below)
                if are_distinct and (is_closed or symbols.issuperset(below)):
                    found.update(below)
                if i - 1 in unusual and is_symbol_of_statistic(cells[i - 1]):
                    found.add(i - 1)
        return found

    def label_of(self, i: int) -> str:
        """A row's name for a message: its label, or else its value."""
        row = self.rows[i]
        if i in self.labels:
            return row[self.labels[i].column]
        labels = (row[column] for column in self.columns if _is_word(row[column]) or may_name_statistic(row[column]))
        return next(labels, row[self.results])

    def find(self) -> set[int]:
        labelled = self._by_label()
        return labelled | self._neighbours(labelled) | self._by_symbol() | set(self._by_value(labelled))


def _padded(rows: Sequence[list[str]]) -> list[list[str]]:
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def statistic_rows(table: Spreadsheet, results: int) -> dict[int, str]:
    """The label of each row that holds a statistic, such as a mean, in the column `results`, by the row's index.

    The label may stand in any column, and the row below the results, above them or between two series.
    """
    indices = [i for i, row in enumerate(table.rows) if not is_missing(row[results])]
    if not indices:
        return {}
    finder = _Finder(_padded([table.rows[i] + table.beside.get(i, [])[:3] for i in indices]), results)
    return {indices[i]: finder.label_of(i) for i in sorted(finder.find())}
