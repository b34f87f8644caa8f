"""The name of a repair in one truss of a roof, such as "drying[T2]"."""

import re

_IN_TRUSS = re.compile(r"(.*?\S)\s*\[\s*(\S.*?)\s*\]")


def name_in_truss(name: str, truss: str | None) -> str:
    """Return the name of a repair in the truss with this label. With None it is the bare name."""
    return name if truss is None else f"{name}[{truss}]"


def split_name(text: str) -> tuple[str, str | None]:
    """Return the bare name of a repair, and the label of the truss that the text keeps it to, or None."""
    match = _IN_TRUSS.fullmatch(text)
    return (match[1], match[2]) if match else (text, None)
