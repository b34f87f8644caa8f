"""The columns of an inspection table, and the headings that stand for them."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from femrel.errors import InputError, listing, suggestion
from femrel.model.inspection.cells import narrow, unit_spelling, without_accents
from femrel.model.inspection.name_matching import matches
from femrel.model.schema.structure import FACES

OUTER = ("b", "h", "d")
SOUND = ("b_sound", "h_sound", "d_sound")
DEPTHS = tuple(f"decay_{face}" for face in FACES)
CAVITY = ("cavity_b", "cavity_h")
# Each column of depths, with the faces that it gives.
FACES_OF = {depth: (depth,) for depth in DEPTHS} | {"decay_sides": DEPTHS[2:], "decay": DEPTHS}
HOLLOW = (*CAVITY, "cavity")
DECAY = (*SOUND, *FACES_OF, "loss", *HOLLOW)
READINGS = (*OUTER, *DECAY)
COLUMNS = ("member", "x", *READINGS)
# A row's keys for what no analysis uses. They stay with the model, so that a saved one still warns of them.
# NOTE is the text of a row with no reading. UNUSED and TEXT hold other numbers and other text, by their headings.
NOTE, UNUSED, TEXT = "note", "unused", "text"

# Each with its column, and the others that make it needless. Of two for one column, the first wins.
_PLAIN_ENGLISH = {
    "element": ("member",),
    "position": ("x",),
    "width": ("b", "d"),
    "height": ("h", "d"),
    "depth": ("h", "d"),
    "heart_rot": ("cavity", *CAVITY),
    "heartrot": ("cavity", *CAVITY),
}
_WITH_UNIT = re.compile(
    r"(.*?)\s*(?:[\[(]\s*([^\[(]*?)\s*[\])]|(%)|[\s_/,]+(?:(?:in|em|en)\s+)?(mm|cm|m|percent|мм|см|м))?",
    re.DOTALL | re.IGNORECASE,
)
_UNIT = re.compile(r"|[mcd]?m|in|inch|inches|ft|%|percent")
_OTHER_FACE = re.compile(r"\s*decay[\s_-]+(left|right|side|upper|lower|north|south|east|west)\b", re.IGNORECASE)


class Heading(NamedTuple):
    """A column's name and unit in lower case. The unit is "" if the heading has none."""

    name: str
    unit: str


class Column(NamedTuple):
    """One of `COLUMNS`, its position in a table, and the unit in its heading."""

    name: str
    position: int
    unit: str


def _plain(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", narrow(text).strip().lower())


def heading_parts(heading: str) -> Heading:
    match = _WITH_UNIT.fullmatch(narrow(heading).strip())
    assert match is not None
    unit = re.sub(r"^(in|em|en) ", "", (match[2] or match[3] or match[4] or "").lower())
    return Heading(_plain(match[1]), unit_spelling(unit))


def positions_of(given: str, headings: Sequence[str]) -> list[int]:
    """Where a heading stands, whatever its unit, letter case and accents. The closest spelling wins."""
    whole, names = _plain(given), [heading_parts(heading).name for heading in headings]
    tries = [(whole, list(map(_plain, headings))), (whole, names)]
    if _UNIT.fullmatch(heading_parts(given).unit):
        tries.append((heading_parts(given).name, names))
    for wanted, spellings in tries:
        if found := [i for i, text in enumerate(spellings) if text and text == wanted]:
            return found
    for wanted, spellings in tries:
        originals = (heading[: len(text)] for heading, text in zip(headings, spellings, strict=True))
        found = [
            i
            for i, (text, original) in enumerate(zip(spellings, originals, strict=True))
            if text and (without_accents(text) == without_accents(wanted) or matches(original, [wanted]))
        ]
        if found:
            return found
    return []


def headings_found(headings: Sequence[str]) -> str:
    return f"The table's headings are: {listing((' '.join(each.split()) for each in headings if each), 30)}."


def own_headings(columns: object) -> dict[str, str]:
    """The checked `columns` of [inspection]."""
    if not isinstance(columns, Mapping) or not all(type(each) in (str, int) for each in columns.values()):
        remedy = 'Write, say, columns = { x = "Distance" }.'
        raise InputError("expected a heading in quotes for each column", "inspection.columns", remedy)
    for name, heading in columns.items():
        if name not in COLUMNS:
            remedy = f'Write {heading} = "{name}".' if heading in COLUMNS else suggestion(str(name), COLUMNS)
            raise InputError(f"unknown column '{name}'", "inspection.columns", remedy)
    return {name: str(heading) for name, heading in columns.items()}


def match_headings(headings: Sequence[str], own: Mapping[str, str], wordy: Collection[int] = ()) -> list[Column]:
    """The columns that headings stand for: by the user's `own` map, else by our names, else in plain English.

    The columns at the positions `wordy` hold no number, so plain English does not make them sizes.
    """
    parts, found = [heading_parts(heading) for heading in headings], []
    for name, given in own.items():
        for i in positions_of(given, headings):
            # In "Rot (top)" beside "Rot (bottom)", the brackets hold no unit.
            qualified = not _UNIT.fullmatch(parts[i].unit) and sum(each.name == parts[i].name for each in parts) > 1
            found.append(Column(name, i, "" if qualified else parts[i].unit))
    free = {i: each for i, each in enumerate(parts) if all(column.position != i for column in found)}
    found += [Column(name, i, unit) for i, (name, unit) in free.items() if name in COLUMNS and name not in own]
    for english, (name, *instead) in _PLAIN_ENGLISH.items():
        if not {name, *instead} & {*own, *(column.name for column in found)}:
            found += [
                Column(name, i, each.unit)
                for i, each in free.items()
                if each.name == english and (name != "cavity" or (i not in wordy and each.unit not in ("%", "percent")))
            ]
    return sorted(found, key=lambda column: column.position)


def heading_faults(headings: Sequence[str], columns: Sequence[Column], own: Mapping[str, str]) -> list[InputError]:
    """The mapped headings that are absent, and those that nearly spell a column and would be left out like a note."""
    known, taken = {column.name for column in columns}, {column.position for column in columns}
    others = {heading_parts(heading).name: heading for i, heading in enumerate(headings) if i not in taken}
    faults = [
        InputError(f"there is no column '{heading}' for {name}", "headings", headings_found(headings))
        for name, heading in own.items()
        if name not in known
    ]
    for fellows in (SOUND[:2], DEPTHS[:2], DEPTHS[2:], CAVITY):
        for missing in (name for name in fellows if name not in known and known & set(fellows)):
            for close in get_close_matches(missing, others, n=1, cutoff=0.85):
                faults.append(InputError(f"unknown column '{others[close]}'", "headings", f"Did you mean '{missing}'?"))
    for heading in filter(_OTHER_FACE.match, others.values()):
        remedy = f"Use {', '.join(DEPTHS)}, or give the heading in `columns`."
        faults.append(InputError(f"the column '{heading}' would be left out", "headings", remedy))
    return faults
