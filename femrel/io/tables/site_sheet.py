"""Turns the cells of a site sheet, which is an inspection's table as it was filled in, into the rows of a model.

A row is a station, which records one cross-section of a member, or a remark. Rows of totals are left out.
Cells that no analysis uses stay with their row, so that the model can warn of them. Throughout, `own` is the user's
`columns` of [inspection]: the sheet's heading for each of femrel's column names.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.io.tables.number_format import StoredNumber, unit_shown
from femrel.io.tables.reader import Spreadsheet
from femrel.io.tables.site_additions import added_rows, take_printed_text
from femrel.io.tables.site_labels import Labels, column_labels, label_columns, title_labels
from femrel.io.tables.site_traits import trait_cells
from femrel.model.inspection.cells import (
    NOT_REACHED,
    heads_a_summary,
    is_bare_number,
    is_no_reading,
    looks_measured,
    narrow,
    says_throughout,
)
from femrel.model.inspection.columns import (
    DECAY,
    FACES_OF,
    HOLLOW,
    NOTE,
    READINGS,
    TEXT,
    TRAITS,
    UNUSED,
    Column,
    heading_faults,
    heading_parts,
    match_headings,
)
from femrel.model.inspection.layout import PLAIN_CSV, CsvFormat, SheetLayout
from femrel.model.inspection.trusses import (
    distinct,
    is_further_label,
    is_known,
    names_trusses,
    seems_to_name_trusses,
    splits_the_survey,
    starts_a_truss,
    truss_in_title,
    trusses_in_note,
)

# The heading under which cells to the right of the last column are reported.
_BESIDE = "beside the table"


@dataclass
class SiteSheet:
    """The rows of every truss as a model holds them, with the file and line of each."""

    layout: SheetLayout
    rows: list[dict[str, Any]] = field(default_factory=list)
    places: list[tuple[str, str]] = field(default_factory=list)
    # What the reader left out or assumed, which the rows themselves do not show.
    warnings: list[CodedWarning] = field(default_factory=list)


def is_header(cells: Sequence[str], own: Mapping[str, str]) -> bool:
    """Return whether a row holds the headings of an inspection, which include those of member and x.

    "Element" and "Position" may also head a list of photographs, so they count only beside the heading of a reading.
    """
    names = {column.name for column in match_headings(cells, own)}
    spelt = {*own, *(heading_parts(cell).name for cell in cells)}
    counted = names if names & set(READINGS) else names & spelt
    return {"member", "x"} <= counted


def _is_number(cell: str) -> bool:
    """Return whether a cell looks like a measurement, even with separators between its thousands."""
    return looks_measured(cell) or bool(re.fullmatch(r"[-+−]?\d[\d., '’]*[a-z ]*", cell))


class _Reader:
    """Reads one site sheet, and changes the cells of `table` as it does so.

    In the methods, `i` is the index of a row and `at` the position of a column. `members` holds the member of each
    station and `remarks` the text of each remark, both by row index.
    """

    def __init__(self, table: Spreadsheet, own: Mapping[str, str], where: Sequence[str]) -> None:
        self.table = table
        self.own = own
        self.where = where
        self.warnings: list[CodedWarning] = []
        # The rows that give only traits, of a member that has no readings and may be none of the model's.
        self.traits_alone: set[int] = set()
        self.printed = take_printed_text(table)
        positions = range(len(table.headings))
        without_numbers = {i for i in positions if not any(looks_measured(cells[i]) for cells in table.rows)}
        self.columns = match_headings(table.headings, own, without_numbers)
        taken = {column.position for column in self.columns}
        # The cells of traits are left as they were written, so that none of them can be refused.
        self.numeric = sorted({each.position for each in self.columns if each.name not in ("member", *TRAITS)})
        for at in self.numeric:
            for cells in table.rows:
                cells[at] = narrow(cells[at])
        self.label_positions = label_columns(table, where, taken)
        self.unused_positions = [i for i in positions if i not in taken and i not in self.label_positions.values()]
        # Heart rot that is recorded in words is warned of like a column of numbers.
        self.rot_in_words = {column.position for column in match_headings(table.headings, own)} - taken
        table.faults += [fault.located(file=table.file) for fault in heading_faults(table.headings, self.columns, own)]

    def _cell(self, cells: list[str], name: str) -> str:
        """Return a row's first filled cell in the columns for `name`, such as "member", or ""."""
        return next((cells[each.position] for each in self.columns if each.name == name and cells[each.position]), "")

    def _has_reading(self, cells: list[str]) -> bool:
        """Return whether a row has a number in any column of sizes or decay."""
        return any(_is_number(cells[each.position]) for each in self.columns if each.name in READINGS)

    def _has_only_traits(self, cells: list[str], measured: Sequence[list[str]]) -> bool:
        """Return whether a row without readings gives a grade or the like for the whole of a member.

        A truss's title or a footnote may have a photograph too. `measured` are the rows that have readings.
        """
        member = self._cell(cells, "member")
        x = self._cell(cells, "x")
        has_trait = not all(is_no_reading(self._cell(cells, name)) for name in TRAITS)
        if not (has_trait and member and (is_no_reading(x) or says_throughout(x))) or truss_in_title(member):
            return False
        for at in self.label_positions.values():
            labels = {row[at] for row in measured if row[at]}
            is_label = not cells[at] or is_known(cells[at], labels) or is_further_label(cells[at], labels, False)
            if labels and (not is_label or (not cells[at] and trusses_in_note(member, labels))):
                return False
        return True

    def _classify_rows(self) -> tuple[dict[int, str], dict[int, str]]:
        """Return the member of each station and the text of each remark, by row index.

        Rows that sum up the others are emptied, with a warning. Repeated headings or units that differ from the
        first block's become faults of the table.
        """
        table = self.table
        members = {}
        remarks = {}
        summaries = []
        measured = list(filter(self._has_reading, table.rows))
        measured_members = {self._cell(cells, "member") for cells in measured}
        for i, (cells, place) in enumerate(zip(table.rows, table.places, strict=True)):
            member = self._cell(cells, "member")
            x = self._cell(cells, "x")
            written = [cell for at, cell in enumerate(cells) if cell and at not in self.label_positions.values()]
            text = " ".join(written + table.beside.get(i, []))
            first = next(filter(None, cells), "")
            # A row of just "Truss" and "2" is a title, although it has a member and an x.
            is_title = names_trusses(member) and len(written) == 2
            is_filled = len(written) + len(table.beside.get(i, [])) > 1
            # Beside "all", only the model can tell a row of means from one of a member with a name like "media".
            may_be_member = says_throughout(x) and heads_a_summary(member) and self._has_reading(cells)
            if (member and _is_number(x) and not is_title) or may_be_member:
                members[i] = member
            elif any(map(_is_number, written)) and (word := next(filter(heads_a_summary, (member, x, first)), "")):
                summaries.append(f"'{word:.40}' at {place}")
                cells[:] = [""] * len(cells)
            elif self._has_reading(cells):
                members[i] = member
            elif member and x and is_header(cells, self.own):
                cause = "the headings stand again, but differ"
                remedy = "Give every block the same columns and units."
                table.faults.append(InputError(cause, place, remedy, table.file))
            elif i in table.repeats and all(re.fullmatch(r"[\[(]?([mc]?m|%)[\])]?", cell) for cell in written or "?"):
                cause = "the units differ from the first block's"
                remedy = "Give every block the same units."
                table.faults.append(InputError(cause, place, remedy, table.file))
            elif member in measured_members and member and is_filled:
                members[i] = member
            elif self._has_only_traits(cells, measured):
                members[i] = member
                self.traits_alone.add(i)
            elif any(map(str.isalnum, text)) and text not in measured_members:
                remarks[i] = text
        if summaries:
            self.warnings.append(
                CodedWarning(
                    "summary_rows_left_out",
                    "inspection",
                    f"Rows that sum up the inspection are left out: {listing(summaries, 6, '; ')}.",
                    severity="remark",
                )
            )
        # If members have names such as T1, a line of one word heads a member, and must not pass for a truss's title.
        if any(map(starts_a_truss, measured_members)):
            remarks = {i: text for i, text in remarks.items() if len(text.split()) > 1}
        return members, remarks

    def _unit(self, cell: str, column: Column) -> str:
        """Return the unit of a bare number: that which its number format shows, or else the heading's, or ""."""
        suffix = cell.suffix if isinstance(cell, StoredNumber) else ""
        heading = self.table.headings[column.position]
        shown = "%" if suffix == "%" else unit_shown(cell).text
        if suffix and not shown:
            text = f"The inspection's column '{heading}' shows '{suffix}', which is not read as a unit."
            self.warnings.append(CodedWarning("unknown_unit_in_number_format", "inspection", text))
        elif shown and column.unit and shown != column.unit:
            text = f"The inspection's column '{heading}' has cells shown in {shown}, which are read in that unit."
            self.warnings.append(CodedWarning("cell_unit_overrides_heading", "inspection", text))
        elif not (shown or column.unit) and (meant := heading_parts(self.own.get(column.name, "")).unit) in ("cm", "m"):
            text = f"The inspection's column '{heading}' is read in mm. The {meant} in `columns` does not count."
            self.warnings.append(CodedWarning("unit_in_columns_ignored", "inspection.columns", text))
        return shown or column.unit

    def _station(self, i: int) -> dict[str, Any]:
        """Return a station's cells by column name. A bare number becomes a float, or a text if it has a unit or a <.

        A station without a reading of decay also gets the text of its other cells as a note.
        """
        cells = self.table.rows[i]
        row: dict[str, Any] = {}
        # In a row of traits alone, words under the headings of readings are a note, and no faulty numbers.
        worded = self.numeric if i in self.traits_alone else []
        filled = (column for column in self.columns if cells[column.position] and column.position not in worded)
        for column in (column for column in filled if column.name not in TRAITS):
            if column.name in row:
                cause = f"there are two columns for '{column.name}'"
                raise InputError(cause, "headings", "Keep one of them.", self.table.file)
            cell = cells[column.position]
            if column.name == "member" or not is_bare_number(cell):
                row[column.name] = str(cell)
            elif unit := self._unit(cell, column):
                row[column.name] = f"{cell} {unit}"
            else:
                row[column.name] = str(cell) if cell[0] in "<≤" else float(cell)
        # If some faces have a depth of decay, a blank in the column of another face means that it was not reached.
        if given := {face for name in row for face in FACES_OF.get(name, ())}:
            for name, faces in FACES_OF.items():
                if not given & set(faces) and any(column.name == name for column in self.columns):
                    row[name] = NOT_REACHED
                    given = given | set(faces)
        row |= trait_cells(cells, self.columns, self._unit)
        # In a table of nothing but cavities, a blank is a reading too.
        has_outer_decay = any(column.name in DECAY and column.name not in HOLLOW for column in self.columns)
        if all(is_no_reading(row.get(name)) for name in DECAY if not (has_outer_decay and name in HOLLOW)):
            texts = [cells[at] for at in worded if not says_throughout(cells[at])]
            texts += [*(cells[at] for at in self.unused_positions), *self.table.beside.get(i, [])]
            notes = (text for text in texts if not looks_measured(text))
            note = "; ".join(text for text in notes if any(map(str.isalpha, text)) and not is_no_reading(text))
            if note:
                row[NOTE] = note
        return row

    def _heading(self, at: int) -> str:
        """Return a column's heading on one line, or "column 3" and the like if it has none."""
        return " ".join(self.table.headings[at].split()) or f"column {at + 1}"

    def _text(self, i: int, unused: Collection[str]) -> dict[str, str]:
        """Return the words in a station's unused cells by heading, except under the headings in `unused`.

        Cells without a heading count as notes.
        """
        found: dict[str, list[str]] = {}
        cells = []
        for at in self.unused_positions:
            heading = self._heading(at) if self.table.headings[at] else NOTE
            cells.append((heading, self.table.rows[i][at]))
        cells += [(NOTE, cell) for cell in self.table.beside.get(i, [])]
        for heading, text in cells:
            if heading not in unused and text and not (is_no_reading(text) or looks_measured(text)):
                found.setdefault(heading, []).append(text)
        return {heading: "; ".join(texts) for heading, texts in found.items()}

    def _unused(self, members: dict[int, str], added: Collection[int]) -> Labels:
        """Return the unused cells that look like measurements or may tell trusses apart, by heading and row index."""
        table = self.table
        found: Labels = {}
        names = list(members.values())
        for at in self.unused_positions:
            heading = self._heading(at)
            filled = column_labels(table, at, members, added)
            labels = [filled[i] for i in members]
            # A note or two, filled down, would also split the rows into runs. So every station must have a cell.
            complete = all(table.rows[i][at] for i in members)
            if seems_to_name_trusses(heading, labels, names) or (complete and splits_the_survey(labels, names)):
                kept = {i: filled[i] for i in members}
            else:
                cells = {i: str(table.rows[i][at]) for i in members}
                kept = {i: cell for i, cell in cells.items() if looks_measured(cell) or at in self.rot_in_words}
            found.setdefault(heading, {}).update({i: cell for i, cell in kept.items() if cell})
        found[_BESIDE] = {i: str(cell) for i, cells in table.beside.items() for cell in cells if looks_measured(cell)}
        return found

    def _is_laid_out_as_a_station(self, cells: list[str], at: int, members: Collection[str]) -> bool:
        """Return whether a row with a label in the column `at` and no reading is a row of the table, not a footnote.

        A footnote such as "Surveyor, A. N." fills only the cell after its first.
        """
        others = {position: cell for position, cell in enumerate(cells) if cell and position != at}
        says_not_reached = any(map(is_no_reading, others.values()))
        return says_not_reached or self._cell(cells, "member") in members or bool(others.keys() - {at + 1})

    def _take_unreached(self, labels: Labels, members: dict[int, str], remarks: dict[int, str]) -> dict[int, str]:
        """Return the text of the rows that name a truss without a station, by index, and enter them in `labels`.

        They are removed from `remarks`, so that they cannot pass for the title of the stations below. Any other text
        in a column of labels is put at the start of its row's remark.
        """
        unreached = {}
        names = set(members.values())
        for key, at in self.label_positions.items():
            inspected = {labels[key].get(i, "") for i in members}
            is_of_trusses = names_trusses(key) or any(map(starts_a_truss, inspected))
            for i, cells in enumerate(self.table.rows):
                if not cells[at] or i in members or labels[key].get(i, "") in inspected:
                    continue
                remarks[i] = f"{cells[at]} {remarks.get(i, '')}".strip()
                if is_known(cells[at], inspected):
                    labels[key].pop(i, None)
                elif is_further_label(cells[at], inspected - {""}, self._is_laid_out_as_a_station(cells, at, names)):
                    labels[key][i] = str(cells[at])
                    if is_of_trusses:
                        unreached[i] = remarks.pop(i)
        return unreached

    def _titles_without_stations(self, labels: Labels) -> list[str]:
        """Return the titles, above the headings or in a comment, that name a truss with no station below them."""
        titled = [set(own.values()) for key, own in labels.items() if key not in self.label_positions]
        titles = (text for texts in self.table.titles.values() for text in texts if starts_a_truss(text))
        return [text.strip("#: ") for text in titles if titled and trusses_in_note(text, titled[0])]

    def _layout(self, labels: Labels) -> SheetLayout:
        """Return the sheet's layout. Semicolons between the cells imply a decimal comma, unless a number differs."""
        table = self.table
        names = {key: distinct(list(labels[key].values())) for key in self.label_positions}
        shared = {key: own[0] for key, own in names.items() if len(own) == 1}
        decimal_mark = table.decimal_mark or ("," if table.delimiter == ";" else ".")
        csv_format = CsvFormat(table.delimiter, decimal_mark) if table.delimiter else PLAIN_CSV
        return SheetLayout(table.headings, self.columns, self.label_positions, shared, csv_format)

    def read(self, from_file: bool) -> SiteSheet:
        """Return the sheet's rows. Only in a table `from_file` are decimal commas and thousands rewritten."""
        table = self.table
        members, remarks = self._classify_rows()
        added = added_rows(table, self.printed, remarks)
        if from_file:
            table.use_decimal_points(self.numeric)
        table.faults.refuse()
        labels = {key: column_labels(table, at, members, added) for key, at in self.label_positions.items()}
        unreached = self._take_unreached(labels, members, remarks)
        labels |= title_labels(table, members, added, remarks, labels, self.where, self.warnings)
        remarks |= unreached
        sheet = SiteSheet(self._layout(labels))
        # A label that all rows share tells nothing apart, so it is kept only if `where` asks for it.
        labels = {key: own for key, own in labels.items() if key in self.where or len(distinct([*own.values()])) > 1}
        unused = self._unused(members, added)
        for i in sorted([*members, *remarks]):
            row: dict[str, Any] = {key: own[i] for key, own in labels.items() if own.get(i)}
            row |= self._station(i) if i in members else {NOTE: remarks[i]}
            if cells := {heading: own[i] for heading, own in unused.items() if i in own}:
                row[UNUSED] = cells
            if i in members and NOTE not in row and (text := self._text(i, cells)):
                row[TEXT] = text
            sheet.rows.append(row)
            sheet.places.append((table.file, table.places[i]))
        for title in self._titles_without_stations(labels):
            sheet.rows.append({NOTE: title})
            sheet.places.append((table.file, "a title"))
        sheet.warnings = list(dict.fromkeys(self.warnings))
        return sheet


def site_sheet(table: Spreadsheet, own: Mapping[str, str], where: Sequence[str], from_file: bool) -> SiteSheet:
    """Return the rows of an inspection's table, for every truss in it.

    `where` holds the keys by which rows will be chosen later. `from_file` is False for a table from a script.
    """
    return _Reader(table, own, where).read(from_file)
