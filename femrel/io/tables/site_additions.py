"""Finds the rows that were added to a survey from a sheet of spots, which `femrel inspect` wrote.

They stand below the survey, so they break its order: they go over members again, and over trusses again. By the
usual rules they would start a further truss, or continue the last one.
"""

from collections.abc import Mapping
from typing import NamedTuple

from femrel.io.tables.reader import Spreadsheet
from femrel.model.inspection.printed_notes import truss_in_further_title, truss_in_spot_note, without_printed_notes
from femrel.model.inspection.trusses import truss_in_title


class PrintedTrusses(NamedTuple):
    """The truss that each printed title and each spot's note names, by row index. A note may name none, as ""."""

    in_titles: dict[int, str]
    in_notes: dict[int, str]


def take_printed_text(table: Spreadsheet) -> PrintedTrusses:
    """Remove the notes and the titles that femrel printed from a table, and return the trusses that they name."""
    printed = PrintedTrusses({}, {})
    for i, cells in enumerate(table.rows):
        beside = table.beside.get(i, [])
        text = " ".join(filter(None, (*cells, *beside)))
        if text in cells and (title := truss_in_further_title(text)):
            printed.in_titles[i] = title
            cells[:] = [""] * len(cells)
        elif (noted := truss_in_spot_note(text)) is not None:
            printed.in_notes[i] = noted
        cells[:] = map(without_printed_notes, cells)
        beside[:] = filter(None, map(without_printed_notes, beside))
    return printed


def added_rows(table: Spreadsheet, printed: PrintedTrusses, remarks: Mapping[int, str]) -> dict[int, str]:
    """Return the truss of each added row by index, or "" if the survey has no trusses in titles.

    The inspector may have written over a note, so the rows below an added one count too, up to the next title or
    row of headings. `remarks` holds the text of the rows that are not stations.
    """
    added = {}
    # The truss of the added rows that are being read, or None among the survey's own.
    current: str | None = None
    for i in range(len(table.rows)):
        if i in table.repeats or any(map(truss_in_title, [*table.titles.get(i, ()), remarks.get(i, "")])):
            current = None
        current = printed.in_titles.get(i, current)
        if printed.in_notes.get(i) == "":
            current = ""
            # Headings that were pasted in with the rows start no block.
            table.repeats.pop(i, None)
        if (truss := printed.in_notes.get(i) or current) is not None:
            added[i] = truss
    return added
