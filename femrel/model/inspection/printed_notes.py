"""The text that femrel prints on a site sheet, and the patterns by which it knows that text when the sheet comes back.

It is no remark of the inspector's, so no warning and no report quotes it. It holds no comma and no semicolon, so that
it stays one cell whatever separates the cells.
"""

import re
from collections.abc import Sequence

from femrel.model.inspection.cells import THROUGHOUT, without_accents

# The heading of the column for these notes, unless the survey has one for remarks.
NOTES = "notes"
IN_SUPPORT_ZONE = "Needed for the support zone."
THROUGHOUT_HINT = f"If the member is alike throughout then one row with x = {THROUGHOUT} will do for its span."

_DIRECTION = r"x from node \S+ towards [^\s,;]+"
_SPOT = re.compile(
    r"Open \d+ to \d+ mm from node .+?(?: in truss (.+?))? and record the worst section\. "
    r"Decay about [\d.]+ mm deep is expected\."
)
_PRINTED = re.compile(
    rf"(?:{_DIRECTION}|{_SPOT.pattern}|{re.escape(IN_SUPPORT_ZONE)}|{re.escape(THROUGHOUT_HINT)})[\s,;]*"
)
_TITLE = re.compile(r"Truss (.+) \(further stations\)")
_HEADS_REMARKS = re.compile(
    r"(?:site |field |general )?(?:notes?|notas?|remarks?|remarques?|comments?|comm?entar\w*|commentaires?|commenti"
    r"|obs\.?|observa\w*|osservazion[ei]|(?:be|an)merkung(?:en)?|opmerking(?:en)?|uwagi|poznamk[ay])"
)


def heads_remarks(heading: str) -> bool:
    """Whether a heading is like "Notes" or "Remarks / comments", in one of several languages."""
    parts = re.split(r"\s*(?:[/,&]|\band\b)\s*", without_accents(heading).strip(" :"))
    return all(_HEADS_REMARKS.fullmatch(part) for part in parts)


def direction_note(nodes: Sequence[str]) -> str:
    """Return the note that says from which end of a member x is measured."""
    return f"x from node {nodes[0]} towards {nodes[-1]}"


def spot_note(start: float, end: float, node: str, truss: str, expected: float) -> str:
    """Return the note that says what to open, and what depth of decay to expect. All three numbers are in mm.

    `truss` is the label of a sheet that has its trusses in titles, and else "". With it, a row that is pasted
    without its title still goes to its own truss.
    """
    place = f"{start:.0f} to {end:.0f} mm from node {node}" + (f" in truss {truss}" if truss else "")
    return f"Open {place} and record the worst section. Decay about {round(expected, 1):g} mm deep is expected."


def truss_in_spot_note(text: str) -> str | None:
    """Return the truss that a `spot_note` in a text names, "" if it names none, or None if there is no such note."""
    match = _SPOT.search(text)
    return match and (match[1] or "")


def further_title(truss: str) -> str:
    """Return the title above rows that are to be added to a truss."""
    return f"Truss {truss} (further stations)"


def truss_in_further_title(text: str) -> str | None:
    """Return the truss that a `further_title` names, or None for any other text."""
    match = _TITLE.fullmatch(text)
    return match and match[1]


def is_note_beyond(headings: Sequence[str], extra: Sequence[str]) -> bool:
    """Whether the `extra` cells of a row, beyond the headings, are just a spot's note that the table has no column for.

    In a table that has such a column, the note can only have been pushed out by a stray separator.
    """
    is_note = bool(extra) and truss_in_spot_note(extra[0]) is not None
    return is_note and not any(extra[1:]) and not any(map(heads_remarks, headings))


def without_printed_notes(text: str) -> str:
    """Return what the inspector wrote in a cell."""
    return _PRINTED.sub("", text).strip() if _PRINTED.search(text) else text
