"""Recognises what people write in the cells of a site sheet, the table that is filled in during an inspection."""

import math
import re
import unicodedata

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_AT_MOST = r"(?:<=?|≤)\s*"
_BARE_NUMBER = re.compile(f"(?:{_AT_MOST})?{_NUMBER}")
_FIGURE = r"(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[-+]?\d+)?"
# A number, or a pair such as 40 x 60, with an optional sign or qualifier before it and a short unit after it.
_MEASUREMENT = re.compile(
    rf"[-+±<>≤≥=~≈ø⌀ ]*{_FIGURE}(?:\s*[-–x×/]\s*{_FIGURE})?\s*(?:%|°c?|\"|[a-zµ]{{1,3}}(?:/\w{{1,4}})?)?\??", re.I
)
_DASH = re.compile(r"[-‐‑‒–—―−]+")
_UNKNOWN = re.compile(
    r"\?+|#?n[./ ]{0,2}[adr]\.?|no access|inaccessible|unreachable"
    r"|not (reached|accessible|measured|inspected|surveyed|seen)",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"(grand |sub-? ?)?(totals?|totale|totaal|totais|sum|suma|soma|somma|somme|summe|gesamt|razem|celkem|итого|всего)"
    r"|means?|averages?|avg|median|media|promedio|moyenne|mittel(wert)?|durchschnitt|gemiddelde?|srednia"
    r"|min(imum|imo)?|max(imum|imo)?|count|st\.? ?d(ev)?|standard deviation"
)
_OTHER_SPELLINGS = {"мм": "mm", "см": "cm", "м": "m", '"': "in", "″": "in", "cms": "cm", "mms": "mm"}
# Maps Unicode's fullwidth forms to the ASCII characters that they stand for.
_FULLWIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}

# The cell of a face that the inspector could not reach.
NOT_REACHED = "n/a"
# The x of a row which says that its member was looked over, and found so throughout.
THROUGHOUT = "all"


def without_accents(text: str) -> str:
    """Return the text in lower case and without accents."""
    return "".join(char for char in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(char))


def narrow(text: str) -> str:
    """Return the text with ASCII in place of the fullwidth digits, letters and signs of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULLWIDTH)


def unit_spelling(unit: str) -> str:
    """Return a unit of length as femrel spells it. Any other text is returned unchanged."""
    lower = unit.lower()
    return _OTHER_SPELLINGS.get(lower, lower if lower in ("mm", "cm", "m") else unit)


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, or holds one of NumPy's or pandas' missing values."""
    return cell is None or str(cell).strip() in ("", "<NA>", "NaT") or (isinstance(cell, float) and math.isnan(cell))


def is_dash(cell: object) -> bool:
    return isinstance(cell, str) and bool(_DASH.fullmatch(cell.strip()))


def is_no_reading(cell: object) -> bool:
    """Whether a cell is empty, or says that nothing was measured."""
    return is_blank(cell) or is_dash(cell) or (isinstance(cell, str) and bool(_UNKNOWN.fullmatch(cell.strip())))


def cell_text(cell: object) -> str:
    """Return a grade or a file's name as text, or "" for none. The number 2.0 is the grade "2"."""
    if is_no_reading(cell):
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def says_none(cell: object) -> bool:
    """Whether a cell says that there is nothing, such as no cavity, by a dash, "no", "none" or "nil"."""
    return is_dash(cell) or str(cell).strip().casefold() in ("no", "none", "nil")


def says_throughout(cell: object) -> bool:
    """Whether a cell holds the word "all", in any letter case."""
    return isinstance(cell, str) and narrow(cell).strip().removesuffix(".").casefold() == THROUGHOUT


def is_bare_number(text: str) -> bool:
    """Whether a text is a number such as 5 or <5, with no unit."""
    return bool(_BARE_NUMBER.fullmatch(text))


def upper_limit(cell: object) -> object:
    """Return "5" for a cell such as "<5". Any other cell is returned unchanged."""
    return re.sub(rf"^\s*{_AT_MOST}(?=[\d.])", "", cell) if isinstance(cell, str) else cell


def looks_measured(cell: object) -> bool:
    """Whether a cell is like 30, "<5", "12 %" or "40 x 60", and not like a date or a sentence."""
    return bool(_MEASUREMENT.fullmatch(str(cell).strip()))


def heads_a_summary(text: str) -> bool:
    """Whether a text labels a row of totals or statistics, such as "Total", "Mean of T1" or "T1 total"."""
    plain = without_accents(text).strip(" .:")
    words = re.split(r"[\s:(]+", plain)
    return any(_SUMMARY.fullmatch(part) for part in (plain, words[0])) or words[-1] in ("total", "mean", "average")
