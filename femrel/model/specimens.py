"""Columns of test results."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from femrel.arrays import Array
from femrel.errors import InputError, listing
from femrel.model.expressions.units import Quantity, Unit, parse_quantity
from femrel.model.inspection.cells import is_no_reading
from femrel.model.inspection.name_matching import matches

# What statistics programs and laboratories write for a missing value, besides what a site sheet may hold.
_MISSING = re.compile(
    r"nan|null|none|missing|unknown|[./]|k\. ?a\.?|s/d|n\.?[tv]\.?|n\.v\.t\.?|no (data|result|value)"
    r"|not (tested|available|applicable|determined|recorded)",
    re.IGNORECASE,
)


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says that there is no result, as NA, n/a and a dash do."""
    return is_no_reading(cell) or bool(_MISSING.fullmatch(cell))


def _quantity(cell: str) -> Quantity | None:
    try:
        return parse_quantity(cell)
    except InputError:
        return None


@dataclass(frozen=True)
class Data:
    """The cells of the wanted columns, with the unit in each heading and the place of each row."""

    file: str
    cells: dict[str, list[str]]
    units: dict[str, Unit]
    places: list[str]
    # For each row, the place where its result was typed. The rows of one merged cell share it.
    origins: list[str]
    # By the index of its row, the label of each statistic that stands among the results.
    statistics: dict[int, str]

    def _matches(self, column: str, cell: str, wanted: float | str) -> bool:
        if isinstance(wanted, str):
            return bool(matches(cell, [wanted]))
        number = _quantity(cell)
        return number is not None and bool(np.isclose(number.value * self.units[column].scale, wanted, 1e-9, 0))

    def _selected(self, where: Mapping[str, float | str]) -> list[int]:
        rows = list(range(len(self.places)))
        for column, wanted in where.items():
            cells = self.cells[column]
            known, rows = (
                dict.fromkeys(cells[i] for i in rows),
                [i for i in rows if self._matches(column, cells[i], wanted)],
            )
            if not rows:
                shown = wanted if isinstance(wanted, str) else f"{wanted / self.units[column].scale:g}"
                raise InputError(
                    f"no result has {column} = {shown}",
                    remedy=f"The table has: {listing(filter(None, known)) or 'none'}.",
                    file=self.file,
                )
        return rows

    def _without_statistics(self, rows: list[int], where: Mapping[str, float | str], warnings: list[str]) -> list[int]:
        """The rows that are no statistics. Those that `where` asks for by their label, such as "max", stay."""
        asked_for = [wanted for wanted in where.values() if isinstance(wanted, str)]
        left_out = {i: label for i in rows if (label := self.statistics.get(i)) and not matches(label, asked_for)}
        if left_out:
            labels = listing((f"'{label:.40}' at {self.places[i]}" for i, label in left_out.items()), 8, "; ")
            warnings.append(f"Rows of statistics are left out: {labels}. If one is a result, give it another label.")
        return [i for i in rows if i not in left_out]

    def _with_values(self, rows: list[int], columns: Sequence[str], warnings: list[str]) -> list[int]:
        """The rows that have a value in each of the columns."""
        gaps = {i: column for i in rows for column in columns if is_missing(self.cells[column][i])}
        if gaps:
            lacking = " or ".join(dict.fromkeys(gaps.values()))
            places = listing((self.places[i] for i in gaps), 5, "; ")
            warnings.append(f"Rows without a value of {lacking} are left out: {places}.")
        return [i for i in rows if i not in gaps]

    def _counted_once(
        self, rows: list[int], measured: str, predictors: Sequence[str], warnings: list[str]
    ) -> list[int]:
        """The rows without those that only repeat a merged result."""
        first_rows: dict[str, int] = {}
        ambiguous = []
        for i in rows:
            first = first_rows.setdefault(self.origins[i], i)
            if any(self.cells[column][i] not in ("", self.cells[column][first]) for column in predictors):
                ambiguous.append(self.places[first])
        if ambiguous:
            warnings.append(
                f"A value of {measured} is merged over rows that differ in {listing(predictors)}. It counts once, "
                f"with its first row: {listing(dict.fromkeys(ambiguous), 5, '; ')}."
            )
        return list(first_rows.values())

    def rows(
        self, where: Mapping[str, float | str], measured: str, warnings: list[str], predictors: Sequence[str] = ()
    ) -> list[int]:
        """The indices of the rows that hold one result each, in the group that `where` selects.

        Numbers in `where` are in N and mm. `predictors` are the columns on which a regression depends.
        """
        rows = self._without_statistics(self._selected(where), where, warnings)
        rows = self._with_values(rows, [measured], warnings)
        rows = self._counted_once(rows, measured, predictors, warnings)
        return self._with_values(rows, predictors, warnings)

    def numbers(self, column: str, rows: list[int]) -> Array:
        """In the heading's unit."""
        values = []
        for i in rows:
            number = _quantity(self.cells[column][i])
            if number is None or number.unit.text:
                cause = f"{column} is '{self.cells[column][i]:.40}', which is not a plain number"
                raise InputError(
                    cause, self.places[i], 'Give a number, and put its unit in the heading: "f [MPa]".', self.file
                )
            values.append(number.magnitude)
        return np.array(values)
