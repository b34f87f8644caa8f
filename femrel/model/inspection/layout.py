"""How a survey's table is laid out, so that further rows can be written to match it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from femrel.model.inspection.columns import COLUMNS, NOTE, TEXT, UNUSED, Column


@dataclass(frozen=True)
class CsvFormat:
    """The character between the cells of a text file, and the decimal mark of its numbers."""

    delimiter: str = ","
    decimal_mark: str = "."


PLAIN_CSV = CsvFormat()


@dataclass(frozen=True)
class SheetLayout:
    """The headings of an inspection's table, as the user wrote them, and what each stands for."""

    headings: Sequence[str]
    columns: Sequence[Column]
    # The position of each column of labels, by its key in a row. Any other label stands in a title above its rows.
    label_positions: Mapping[str, int]
    # The labels that every row has, by key. The rows themselves hold them only if `where` asks for them.
    shared_labels: Mapping[str, str] = field(default_factory=dict)
    csv_format: CsvFormat = PLAIN_CSV

    def unit_of(self, name: str) -> str:
        """Return the unit in the heading of a column such as "x", or "" if it has none."""
        return next((column.unit for column in self.columns if column.name == name), "")

    @staticmethod
    def of_inline_rows(rows: Sequence[Mapping[str, Any]]) -> "SheetLayout":
        """Return the layout of a table whose headings are the keys of these rows, and then that of a note."""
        keys = list(dict.fromkeys(key for row in rows for key in row if key not in (NOTE, UNUSED, TEXT)))
        columns = [Column(key, position, "") for position, key in enumerate(keys) if key in COLUMNS]
        labels = {key: position for position, key in enumerate(keys) if key not in COLUMNS}
        return SheetLayout([*keys, NOTE], columns, labels)
