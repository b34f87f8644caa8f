"""The two ways in which femrel refuses to give a number, and its warning."""

import re
from collections.abc import Iterable
from difflib import get_close_matches


class FemrelError(Exception):
    """Base of every error that femrel raises on purpose."""


class InputError(FemrelError, ValueError):
    """The model, a data file or an option is wrong. The command exits with status 2."""

    def __init__(self, cause: str, place: str = "", remedy: str = "", file: str = "") -> None:
        super().__init__(cause, place, remedy, file)
        self.cause, self.place, self.remedy, self.file = cause, place, remedy, file

    def located(self, place: str = "", file: str = "") -> "InputError":
        """The same error with its place and file filled in, where it has none yet."""
        return InputError(self.cause, self.place or place, self.remedy, self.file or file)

    def __str__(self) -> str:
        message = ": ".join(part for part in (self.file, self.place, self.cause) if part)
        return f"{message}. {self.remedy}".rstrip()


class AnalysisError(FemrelError):
    """The analysis could not give a trustworthy answer. The command exits with status 3."""


class FemrelWarning(UserWarning):
    """A result stands, with a reservation that its reader should know."""


def printable(text: str) -> str:
    """Without the control characters by which text from a file could drive a terminal, or break a picture."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def listing(words: Iterable[str], most: int = 12) -> str:
    names = list(words)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the likeliest known one, or else the list."""
    names = list(known)
    close = [name for name in names if name.lower() == word.lower()] or get_close_matches(word, names, n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    return f"Use one of: {listing(names, 20)}." if names else "None is defined: add it first."
