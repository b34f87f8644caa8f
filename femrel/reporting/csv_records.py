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
# The letters that a spreadsheet accepts within a number, a date or a time: a month in some languages, AM and PM, an
# exponent, and the T of ISO 8601.
_LETTERS_OF_A_VALUE = re.compile(
    r"(?<![^\W\d])(jan|gen|ene|f[eé][bv]|m[aä]r|a[pvb]r|ma[iyg]|ju[nil]|giu|lug|aug|ao[uû]|ago|se[pt]|o[ckt]t|nov"
    r"|d[eéi][cz])[^\W\d]*|(?<=[\d ])[ap]m?\b|(?<=[\d.])[et](?=[-+\d])",
    re.IGNORECASE,
)


def _reads_as_a_value(text: str) -> bool:
    """Return whether a spreadsheet may take a text for a number, a date, a truth value or an error."""
    if text.strip().upper() in ("TRUE", "FALSE") or text.startswith("#"):
        return True
    return any(map(str.isdigit, text)) and not any(map(str.isalpha, _LETTERS_OF_A_VALUE.sub("", text)))


def _cell(value: Any, decimal_mark: str, keeps_text: bool) -> Any:
    """Return a cell's value, with a quote before text that would run as a formula (against "CSV injection")."""
    if isinstance(value, float) and decimal_mark != ".":
        return str(value).replace(".", decimal_mark)
    if isinstance(value, str) and (_FORMULA_START.match(value) or (keeps_text and _reads_as_a_value(value))):
        return f"'{value}"
    return value


def csv_bytes(rows: Iterable[Sequence[Any]], csv_format: CsvFormat = PLAIN_CSV, keeps_text: bool = False) -> bytes:
    """Return the rows as a CSV file. Text beyond ASCII gets a byte-order mark, without which Excel garbles it.

    With `keeps_text`, a quote also stands before text such as "007" or "1-2", which would become a number or a date.
    """
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=csv_format.delimiter, lineterminator="\n")
    writer.writerows([_cell(value, csv_format.decimal_mark, keeps_text) for value in row] for row in rows)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def records_as_csv(table: Sequence[Mapping[str, Any]]) -> bytes:
    """Return records as a CSV file with headings. Its columns are all of their keys, the longest record's first."""
    longest_first = sorted(table, key=len, reverse=True)
    columns = list(dict.fromkeys(key for record in longest_first for key in record))
    rows = [[record.get(column) for column in columns] for record in table]
    return csv_bytes([columns, *rows])
