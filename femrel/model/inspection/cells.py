"""What people write in the cells of a site sheet."""

import math
import re
import unicodedata

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_AT_MOST = r"(?:<=?|≤)\s*"
_BARE_NUMBER = re.compile(f"(?:{_AT_MOST})?{_NUMBER}")
_FIGURE = r"(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[-+]?\d+)?"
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
_WIDE = {code + 0xFEE0: code for code in range(0x21, 0x7F)}

NOT_REACHED = "n/a"


def without_accents(text: str) -> str:
    """In lower case."""
    return "".join(char for char in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(char))


def narrow(text: str) -> str:
    """With the usual digits and brackets for the wide ones of East Asian keyboards."""
    return text if text.isascii() else text.translate(_WIDE)


def unit_spelling(unit: str) -> str:
    """A unit of length as femrel spells it. Any other text stays as it is."""
    lower = unit.lower()
    return _OTHER_SPELLINGS.get(lower, lower if lower in ("mm", "cm", "m") else unit)


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, also in the ways of NumPy and pandas."""
    return cell is None or str(cell).strip() in ("", "<NA>", "NaT") or (isinstance(cell, float) and math.isnan(cell))


def is_dash(cell: object) -> bool:
    return isinstance(cell, str) and bool(_DASH.fullmatch(cell.strip()))


def is_no_reading(cell: object) -> bool:
    """Whether a cell is empty, or says that nothing was measured."""
    return is_blank(cell) or is_dash(cell) or (isinstance(cell, str) and bool(_UNKNOWN.fullmatch(cell.strip())))


def says_none(cell: object) -> bool:
    return is_dash(cell) or str(cell).strip().casefold() in ("no", "none", "nil")


def is_bare_number(text: str) -> bool:
    """Whether it is a number such as 5 or <5, with no unit."""
    return bool(_BARE_NUMBER.fullmatch(text))


def upper_limit(cell: object) -> object:
    """The 5 of "<5". Any other cell stays as it is."""
    return re.sub(rf"^\s*{_AT_MOST}(?=[\d.])", "", cell) if isinstance(cell, str) else cell


def looks_measured(cell: object) -> bool:
    """Whether a cell is like 30, "<5", "12 %" or "40 x 60", and not like a date or a sentence."""
    return bool(_MEASUREMENT.fullmatch(str(cell).strip()))


def heads_a_summary(text: str) -> bool:
    """Whether a text is like "Total", "Mean of T1" or "T1 total"."""
    plain = without_accents(text).strip(" .:")
    words = re.split(r"[\s:(]+", plain)
    return any(_SUMMARY.fullmatch(part) for part in (plain, words[0])) or words[-1] in ("total", "mean", "average")
