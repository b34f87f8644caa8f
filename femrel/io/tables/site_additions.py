"""Finds the rows that were added to a survey from a sheet of spots, which `femrel inspect` wrote.

They stand below the survey, so they break its order: they go over members again, and over trusses again. By the
usual rules they would start a further truss, or continue the last one.
"""

from femrel.io.tables.reader import Spreadsheet
from femrel.model.inspection.printed_notes import truss_in_further_title, truss_in_spot_note, without_printed_notes
from femrel.model.inspection.trusses import truss_in_title


def take_printed_text(table: Spreadsheet) -> dict[int, str]:
    """Remove the notes and titles that femrel printed from a table, and return the added rows by index.

    Each comes with the truss that its note or its title names, or with "" if the survey has no trusses in titles.
    """
    added = {}
    # The truss of the added rows that are being read, or None among the survey's own.
    current: str | None = None
    for i, cells in enumerate(table.rows):
        beside = table.beside.get(i, [])
        written = [cell for cell in (*cells, *beside) if cell]
        alone = written if len(written) == 1 else []
        if i in table.repeats or any(map(truss_in_title, [*table.titles.get(i, ()), *alone])):
            current = None
        if alone and (title := truss_in_further_title(alone[0])):
            current = title
            cells[:] = [""] * len(cells)
            continue
        noted = truss_in_spot_note(" ".join(written))
        if noted == "":
            # The inspector may have written over the notes below. The headings may have been pasted in above.
            current = ""
            table.repeats.pop(i, None)
        if (truss := noted or current) is not None:
            added[i] = truss
        cells[:] = map(without_printed_notes, cells)
        beside[:] = filter(None, map(without_printed_notes, beside))
    return added
