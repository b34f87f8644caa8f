"""A warning that holds at only some points of a sweep or a find."""

from typing import Any

from femrel.coded_warning import CodedWarning


class WarningAtPoints(CodedWarning):
    """A warning whose text starts with the points that it holds at, as in "At (t = 50), (t = 100): ...".

    It keeps the `original` warning and the text of the `points` apart, so that a report can recognise a warning that it
    has already given, and can name the study before the points.
    """

    original: CodedWarning
    points: str

    def __new__(cls, original: CodedWarning, points: str) -> "WarningAtPoints":
        warning = super().__new__(cls, original.code, original.subject, f"At {points}: {original}", original.severity)
        assert isinstance(warning, WarningAtPoints)
        warning.original = original
        warning.points = points
        return warning

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return WarningAtPoints, (self.original, self.points)
