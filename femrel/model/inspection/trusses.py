"""Recognises the labels by which a sheet tells its trusses apart, in headings, titles, cells and notes."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise

from femrel.model.inspection.cells import is_no_reading, without_accents
from femrel.model.inspection.name_matching import in_other_code_pages

# A sheet may have a title above each block of rows. A row holds that title under the key TRUSS, or under BLOCK if a
# column names the trusses as well.
TRUSS = "Truss"
BLOCK = "Block"

# The word "truss", and then the words and signs for "number", in several languages.
_TRUSS = (
    r"(?:truss(?:es)?|asnas?|tesouras?|treli[cç]as?|cerchas?|armaduras?|fermes?|capriat[ae]|(?:dach)?binder|fachwerk"
    r"|gesp[aä]rre|spant(?:en)?|takstol|vazn[ií]k|wi[aą]zar|kattotuoli|ферма|ζευκτ[oοό])"
)
_NUMBERED = r"(?:(?:number|numero|número|name|id|ref|label|mark|no|nr|num|n\.?[º°o]|n)\b\.?|n[º°]|[#№])"
_HEADING = re.compile(
    rf"(?:{_NUMBERED} ?(?:of |d[aeiou] (?:la )?)?)?(?:roof )?{_TRUSS} ?{_NUMBERED}?(?: ?[\[(].*[\])])?[ .:]*", re.I
)
# Headings that may stand for trusses, but may also stand for the parts of one truss.
_LOOSE_HEADING = re.compile(rf".*{_TRUSS}.*|(?:frame|bay|axis|grid ?(?:line)?|portico|eixo|achse)\b.*", re.I)
_PREFIX = rf"\b{_TRUSS}[\s:-]*(?:{_NUMBERED}[\s:]*)?"
# "Truss" followed by a code, such as T2, 3.1, A or IV.
_IN_TITLE = re.compile(rf"{_PREFIX}((?:[^\W\d]{{1,3}}[ -]?)?\d+(?:[.-]\d+)*\w?|(?-i:[A-Z]|[IVX]+))\b", re.I)
# "Truss" beside one word, as in "North truss". The words of _NO_NAME, as in "Truss survey", name no truss.
_BY_WORD = re.compile(rf"{_PREFIX}\b(\w+)|(\w+) {_TRUSS}", re.I)
_NO_NAME = re.compile(r"survey|inspection|sheet|readings|data|members|notes|roof|timber|the|each", re.I)
_SHORT = re.compile(r"T[ -]?\d+\w?", re.I)
_NEXT_IN_LIST = re.compile(r"(?:\s*(?:[,&+–]|\b(?:and|to|und|et|e|y)\b))+\s*(\w+)")
# A longer text in the column of trusses is a remark.
_MOST_WORDS = 4
_DITTO = re.compile(r"[\"“”„〃]|''|,,|-?\|\|-?|idem|ditto|do\.?", re.I)


def names_trusses(heading: str) -> bool:
    """Whether a heading is like "Truss" or "Truss no.", in one of several languages."""
    spaced = re.sub(r"[\s_-]+", " ", heading.strip())
    return any(_HEADING.fullmatch(each) for each in (spaced, *in_other_code_pages(spaced)))


def truss_in_title(title: str) -> str:
    """Return the label in a title: T2 for "Truss T2, seen from the north", North for "North truss", or else ""."""
    title = title.strip("#:-= ")
    if match := _IN_TITLE.search(title):
        return match[1]
    if (match := _BY_WORD.fullmatch(title)) and not _NO_NAME.fullmatch(match[1] or match[2]):
        return match[1] or match[2]
    return title if _SHORT.fullmatch(title) else ""


def starts_a_truss(text: str) -> bool:
    """Whether a line between rows is plainly the title of a truss, and not a remark that mentions one."""
    text = text.strip("#:-= ")
    if match := _IN_TITLE.match(text):
        # Only a bracket may follow the label.
        return bool(re.match(r"\s*($|[(\[])", text[match.end() :]))
    return not _IN_TITLE.search(text) and bool(truss_in_title(text))


@lru_cache(4096)
def label_key(label: str) -> str:
    """Return a label's canonical form, which is the same for T1, "t-01" and "Truss T1", and for 2 and 2.0."""
    text = re.sub(f"^{_PREFIX}(?=.)", "", label.strip(), flags=re.I).casefold()
    text = re.sub(r"^(\d+)[.,]0*$", r"\1", text).replace(",", ".")
    text = re.sub(r"(?<=[^\W\d])[\s_.-]+|(?<=\d)[\s_-]+(?=[^\W\d])", "", text)
    return re.sub(r"(?<![\d.])0+(?=\d)", "", text)


def is_label(cell: object, wanted: str) -> bool:
    """Whether a cell names the wanted truss, also from a file in another code page."""
    return any(label_key(each) == label_key(wanted) for each in (str(cell), *in_other_code_pages(str(cell))))


def distinct(labels: Sequence[object]) -> list[str]:
    """Return each label once, as it is first written. Cells that hold no label are skipped."""
    found: dict[str, str] = {}
    for label in labels:
        if not is_no_reading(label):
            found.setdefault(label_key(str(label)), str(label))
    return list(found.values())


def _shape(label: str) -> str:
    """Return the pattern of a label, which is the same for T1 and T12, and for North and South. 9 marks a number."""
    key = re.sub(r"\d+", "9", label_key(label))
    if "9" in key:
        return key
    return "letter" if len(key) == 1 else f"{len(label.split())} words"


def _could_be_a_label(text: str) -> bool:
    """Whether a text is neither a sentence, nor a heading such as "Notes:"."""
    return "9" in _shape(text) or not (_NO_NAME.search(text) or text.endswith((":", ".")))


def _is_like_labels(text: str, labels: Collection[str]) -> bool:
    """Whether a text is written like one of these labels, and so seems to name another truss."""
    return _could_be_a_label(text) and _shape(text) in map(_shape, labels)


def is_further_label(cell: str, labels: Collection[str], is_row: bool) -> bool:
    """Whether a cell in the column of these labels names one more truss, and does not start a title or a footnote.

    `is_row` says that the rest of its line is filled in like a row of the table.
    """
    numbered = [shape for shape in map(_shape, labels) if "9" in shape]
    # Beside T1 and T2, `by_number` accepts "Truss 3", and `with_suffix` accepts T2/3 or T3a.
    by_number = bool(numbered) and starts_a_truss(cell) and _shape(cell) == "9"
    with_suffix = " " not in cell and _shape(cell).startswith(tuple(numbered))
    is_name = len(cell.split()) <= _MOST_WORDS and not cell.endswith(":") and _could_be_a_label(cell)
    return by_number or with_suffix or _is_like_labels(cell, labels) or (is_row and is_name)


def is_known(name: str, labels: Collection[str]) -> bool:
    """Whether a name is one of the labels, or the number of one, as "Truss 2" is of T2."""
    numbers = [re.findall(r"\d+", label_key(label)) for label in labels]
    return any(is_label(label, name) for label in labels) or [label_key(name)] in numbers


def trusses_in_note(note: str, labels: Collection[str]) -> list[str]:
    """Return the trusses that a note starts with and `labels` lacks, as in "Truss T3: no access" or "T3, T4 unseen"."""
    text = note.strip("#:-= ")
    first = re.split(r"[\s:,;]", text)[0]
    if _IN_TITLE.match(text) or starts_a_truss(text):
        name = truss_in_title(text)
    else:
        name = first if re.search(r"\d", first) and not first.isdigit() and _is_like_labels(first, labels) else ""
    if not name:
        return []
    names = [name]
    rest = text.partition(name)[2]
    while (more := _NEXT_IN_LIST.match(rest)) and _shape(more[1]) == _shape(name):
        names.append(more[1])
        rest = rest[more.end() :]
    return [each for each in names if not is_known(each, labels)]


def carried_forward(labels: Sequence[str]) -> list[str]:
    """Return the labels with each blank or ditto mark replaced by the last label before it, or "" if none is."""
    carried = []
    last = ""
    for label in labels:
        if label and not _DITTO.fullmatch(label):
            last = label
        carried.append(last)
    return carried


def filled_down(labels: Sequence[str]) -> list[str]:
    """Return the labels with each blank or ditto mark replaced by the label above it.

    In a column that otherwise repeats its labels, a blank between two trusses could belong to either, and stays blank.
    """
    repeated = any(above and above == label and not _DITTO.fullmatch(label) for above, label in pairwise(labels))
    from_above = carried_forward(labels)
    from_below = carried_forward(labels[::-1])[::-1]
    filled = []
    for label, above, below in zip(labels, from_above, from_below, strict=True):
        doubtful = not label and repeated and below and label_key(below) != label_key(above)
        filled.append("" if doubtful else above)
    return filled


def shares_members(labels: Sequence[str], members: Sequence[str]) -> bool:
    """Whether any member occurs under more than one label. Both sequences have one entry for each row."""
    pairs = {(member.casefold(), label_key(label)) for member, label in zip(members, labels, strict=True) if label}
    return len(pairs) > len({member for member, _ in pairs})


def splits_the_survey(labels: Sequence[str], members: Sequence[str]) -> bool:
    """Whether the labels cut the rows into one block each, of two rows or more, and members recur between blocks."""
    runs = Counter(labels)
    changes = sum(above != label for above, label in pairwise(labels))
    if len(runs) < 2 or changes != len(runs) - 1 or min(runs.values()) < 2 or "" in runs:
        return False
    return shares_members(labels, members)


def seems_to_name_trusses(heading: str, labels: Sequence[str], members: Sequence[str]) -> bool:
    """Whether a column plainly holds the labels of several trusses, although its heading is not like "Truss"."""
    names = distinct(labels)
    if not shares_members(labels, members) or any(len(name) > 20 for name in names):
        return False
    if all(map(starts_a_truss, names)) and (len(names) < len(labels) or not any(map(_SHORT.fullmatch, names))):
        return True
    return bool(_LOOSE_HEADING.fullmatch(without_accents(heading))) and splits_the_survey(labels, members)
