"""The columns of an inspection table, and the headings that stand for them."""

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from femrel.errors import InputError, listing, suggestion
from femrel.model.inspection.cells import narrow, unit_spelling, without_accents
from femrel.model.inspection.name_matching import matches
from femrel.model.schema.structure import FACES

# The width, depth and diameter of the outer section, and of its sound core.
OUTER = ("b", "h", "d")
SOUND = ("b_sound", "h_sound", "d_sound")
# The depth of decay on the top, bottom, front and back faces.
DEPTHS = tuple(f"decay_{face}" for face in FACES)
CAVITY = ("cavity_b", "cavity_h")
# Maps each column of decay depths to the entries of DEPTHS that it fills in.
FACES_OF = {depth: (depth,) for depth in DEPTHS} | {"decay_sides": DEPTHS[2:], "decay": DEPTHS}
# Every column of heart rot. "cavity" gives both of the cavity's sizes.
HOLLOW = (*CAVITY, "cavity")
DECAY = (*SOUND, *FACES_OF, "loss", *HOLLOW)
READINGS = (*OUTER, *DECAY)
# What a row may record of the timber beside its sizes and its decay.
TRAITS = ("grade", "crack_depth", "moisture", "photo")
COLUMNS = ("member", "x", *READINGS, *TRAITS)
# A sheet may have several columns for one trait. A row then holds their cells with this between them.
SEPARATOR = "; "
# A row's keys for what no analysis uses. They stay with the model, so that a saved one still warns of them.
# NOTE is the text of a row with no reading. UNUSED and TEXT hold other numbers and other text, by their headings.
NOTE = "note"
UNUSED = "unused"
TEXT = "text"

# Maps an everyday heading to the column that it stands for, followed by the columns whose presence rules that out.
# If two headings stand for one column, the first here wins.
_PLAIN_ENGLISH = {
    "element": ("member",),
    "position": ("x",),
    "width": ("b", "d"),
    "height": ("h", "d"),
    "depth": ("h", "d"),
    "heart_rot": ("cavity", *CAVITY),
    "heartrot": ("cavity", *CAVITY),
}
# Headings that may well mean a trait, in several languages, but may also mean a crack's width or the air's humidity.
_LIKE_TRAITS = {
    "crack_depth": r"crack|split|fissur|shake|\bchecks?\b|fend[ae]|grieta|fessur|riss|scheur",
    "moisture": r"moist|mosit|\b[ew]?m\W?c\b|\bwme\b|humid|umid|humed|feucht|vocht|wilgot|damp|\bwet|water",
    "grade": r"grad(?:e|ing)|\bclass|\bclase|klass|qualit|categor|sortier",
    "photo": r"photo|foto|picture|\bpics?\b|image|\bimg\b|\bbild",
}
# A name, and then perhaps its unit: in brackets, as a percent sign, or as a last word, as in "x in cm".
_WITH_UNIT = re.compile(
    r"(.*?)\s*(?:[\[(]\s*([^\[(]*?)\s*[\])]|(%)|[\s_/,]+(?:(?:in|em|en)\s+)?(mm|cm|m|percent|мм|см|м))?",
    re.DOTALL | re.IGNORECASE,
)
_UNIT = re.compile(r"|[mcd]?m|in|inch|inches|ft|%|percent")
# The heading of a depth of decay on a face that femrel has no such name for.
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
    """Split a heading such as "Decay top [cm]" into its name and its unit: "decay_top" and "cm"."""
    match = _WITH_UNIT.fullmatch(narrow(heading).strip())
    assert match is not None
    unit = re.sub(r"^(in|em|en) ", "", (match[2] or match[3] or match[4] or "").lower())
    return Heading(_plain(match[1]), unit_spelling(unit))


def positions_of(given: str, headings: Sequence[str]) -> list[int]:
    """Return the positions at which the heading `given` stands, whatever its unit, letter case and accents.

    Only the closest kind of match counts. The whole heading comes before its name without the unit, and both come
    before a match that ignores accents or allows for another code page.
    """
    whole = _plain(given)
    names = [heading_parts(heading).name for heading in headings]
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


def trait_like(heading: str) -> str | None:
    """Return the one of TRAITS that a heading such as "MC" or "Cracks" seems to mean, or None."""
    words = without_accents(narrow(heading)).replace("_", " ")
    return next((name for name, pattern in _LIKE_TRAITS.items() if re.search(pattern, words)), None)


def headings_found(headings: Sequence[str]) -> str:
    """Return a sentence that lists the table's headings, for the remedy of an error."""
    return f"The table's headings are: {listing((' '.join(each.split()) for each in headings if each), 30)}."


def own_headings(columns: object) -> dict[str, str]:
    """Return the `columns` of [inspection], checked. It maps femrel's name for a column to the user's own heading."""
    if not isinstance(columns, Mapping) or not all(type(each) in (str, int) for each in columns.values()):
        remedy = 'Write, say, columns = { x = "Distance" }.'
        raise InputError("expected a heading in quotes for each column", "inspection.columns", remedy)
    for name, heading in columns.items():
        if name not in COLUMNS:
            remedy = f'Write {heading} = "{name}".' if heading in COLUMNS else suggestion(str(name), COLUMNS)
            raise InputError(f"unknown column '{name}'", "inspection.columns", remedy)
    return {name: str(heading) for name, heading in columns.items()}


def match_headings(headings: Sequence[str], own: Mapping[str, str], wordy: Collection[int] = ()) -> list[Column]:
    """Return the columns that a table's headings stand for, in the table's order.

    The user's `own` headings take precedence over femrel's names, and those over plain English such as "Width".
    `wordy` holds the positions of the columns without any number. A "Heart rot" column there is not read as a size.
    """
    parts = [heading_parts(heading) for heading in headings]
    found = []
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
    """Return the errors for `own` headings that the table lacks, and for headings that nearly name a column.

    A misspelt column of decay would otherwise be left out like a note.
    """
    known = {column.name for column in columns}
    taken = {column.position for column in columns}
    others = {heading_parts(heading).name: heading for i, heading in enumerate(headings) if i not in taken}
    faults = [
        InputError(f"there is no column '{heading}' for {name}", "headings", headings_found(headings))
        for name, heading in own.items()
        if name not in known
    ]
    # These columns come in pairs. Where the table has only one of a pair, look for a misspelling of the other.
    for pair in (SOUND[:2], DEPTHS[:2], DEPTHS[2:], CAVITY):
        for missing in (name for name in pair if name not in known and known & set(pair)):
            for close in get_close_matches(missing, others, n=1, cutoff=0.85):
                faults.append(InputError(f"unknown column '{others[close]}'", "headings", f"Did you mean '{missing}'?"))
    for heading in filter(_OTHER_FACE.match, others.values()):
        remedy = f"Use {', '.join(DEPTHS)}, or give the heading in `columns`."
        faults.append(InputError(f"the column '{heading}' would be left out", "headings", remedy))
    return faults
