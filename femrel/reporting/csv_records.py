"""Tables as CSV files that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from femrel.model.inspection.layout import PLAIN_CSV, CsvFormat

# A flat table, in which each row maps the columns' names to its values.
Records = list[dict[str, Any]]

# The start of a text that a spreadsheet would run as a formula. Full-width signs count too.
_FORMULA_START = re.compile(r"\s*[-+=@＝＋－＠]|[\t\r]")


def _cell(value: Any, decimal_mark: str) -> Any:
    """Return a cell's value, with a quote before text that would run as a formula (against "CSV injection")."""
    if isinstance(value, float) and decimal_mark != ".":
        return str(value).replace(".", decimal_mark)
    return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value


def csv_bytes(rows: Iterable[Sequence[Any]], csv_format: CsvFormat = PLAIN_CSV) -> bytes:
    """Return the rows as a CSV file. Text beyond ASCII gets a byte-order mark, without which Excel garbles it."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=csv_format.delimiter, lineterminator="\n")
    writer.writerows([_cell(value, csv_format.decimal_mark) for value in row] for row in rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def records_as_csv(table: Sequence[Mapping[str, Any]]) -> bytes:
    """Return records as a CSV file with headings. Its columns are all of their keys, the longest record's first."""
    longest_first = sorted(table, key=len, reverse=True)
    columns = list(dict.fromkeys(key for record in longest_first for key in record))
    rows = [[record.get(column) for column in columns] for record in table]
    return csv_bytes([columns, *rows])
