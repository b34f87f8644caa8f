"""The rows of one truss among those of a sheet."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from femrel.errors import InputError, listing
from femrel.model.inspection.cells import heads_a_summary, is_no_reading
from femrel.model.inspection.columns import COLUMNS, NOTE, READINGS, TEXT, UNUSED, positions_of
from femrel.model.inspection.faults import Faults
from femrel.model.inspection.name_matching import matches
from femrel.model.inspection.rows import Row, refuse_several
from femrel.model.inspection.trusses import (
    BLOCK,
    distinct,
    is_label,
    names_trusses,
)
from femrel.model.inspection.unread import remarks_of, unread_warnings


@dataclass(frozen=True)
class Selection:
    """The rows that give one truss's stations, without their labels and notes."""

    rows: list[Row]
    # The columns that any truss's rows fill in, and the headings of the table if it had its own.
    columns: frozenset[str]
    headings: Sequence[str]
    # For each heading of `where`: the label that was chosen, and all that the table has there.
    choices: Mapping[str, tuple[str, list[str]]]
    # By the place of a row: all that it holds beside its readings.
    remarks: Mapping[str, str]


def _is_station(row: Row) -> bool:
    return any(key in row.cells for key in ("x", *READINGS))


def _kept(rows: list[Row], key: str, wanted: str) -> list[Row]:
    """The rows with this label, and the notes with none, which are for every truss."""
    faults, known = Faults(), [row.cells.get(key) for row in rows if _is_station(row)]
    for row in rows:
        if is_no_reading(row.cells.get(key)) and any(name in row.cells for name in READINGS):
            faults.append(InputError(f"{key} is missing", row.place, "Say which truss the row is of.", row.file))
    faults.refuse()
    chosen = {label for label in map(str, set(map(str, known))) if is_label(label, wanted)}
    if not chosen:
        remedy = f"The table has: {listing(distinct(known), 40) or 'none'}."
        raise InputError(f"no row has {key} = '{wanted}'", "inspection.where", remedy)
    return [row for row in rows if key not in row.cells or is_label(row.cells[key], wanted)]


def select_rows(
    rows: list[Row], where: Mapping[str, str], members: Collection[str], headings: Sequence[str], warnings: list[str]
) -> Selection:
    """The rows that have the values of `where`. They must be those of one truss."""
    columns = frozenset(key for row in rows for key in row.cells if key in COLUMNS)
    keys = list(dict.fromkeys(key for row in rows for key in row.cells if key not in (NOTE, UNUSED, TEXT)))
    labels = {key for key in keys if names_trusses(key) or key == BLOCK}
    sums = [row for row in rows if heads_a_summary(name := str(row.cells.get("member"))) and not matches(name, members)]
    if sums:
        found = listing((f"'{row.cells['member']:.40}' at {row.place}" for row in sums), 6, "; ")
        warnings.append(f"Rows that sum up the inspection are left out: {found}.")
        rows = [row for row in rows if row not in sums]
    choices = {}
    for given, wanted in where.items() if rows else ():
        if not (positions := positions_of(given, keys)):
            raise InputError(
                f"no row has a value for '{given}'", "inspection.where", f"They have: {listing(keys, 30)}."
            )
        there = distinct([row.cells.get(keys[positions[0]]) for row in rows if _is_station(row)])
        choices[given] = next((label for label in there if is_label(label, wanted)), wanted), there
        rows = _kept(rows, keys[positions[0]], wanted)
        labels |= {keys[positions[0]]} - set(COLUMNS)
    stations = [row for row in rows if _is_station(row)]
    for key in sorted(labels, reverse=True) if stations else ():
        refuse_several(key, [row.cells.get(key) for row in stations], stations[0].file)
    warnings += unread_warnings(rows)
    aside = {*labels, NOTE, UNUSED, TEXT}
    bare = [row._replace(cells={key: cell for key, cell in row.cells.items() if key not in aside}) for row in rows]
    # A row of a name alone is a footnote, or a heading between the members.
    remarks = {row.place: text for row in rows if (text := remarks_of(row))}
    return Selection([row for row in bare if row.cells.keys() - {"member"}], columns, headings, choices, remarks)
