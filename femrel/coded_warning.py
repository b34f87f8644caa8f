"""A warning's text, with the code, subject and severity by which a program can recognise it."""

from collections.abc import Iterable
from typing import Any, Literal

# "safety" means that the result may be too favourable, so a report's verdict cannot be green.
# "remark" means that the cause cannot make a verdict too favourable.
Severity = Literal["safety", "remark"]


class CodedWarning(str):
    """The text of a warning, which also says what kind of warning it is.

    It is a string because the `warnings` of a result are strings to the programs that read them.

    Parameters
    ----------
    code : str
        The cause in snake case, such as "no_load_duration". Programs rely on it, so it is never renamed.
    subject : str
        What the warning concerns, named as an InputError names its place: a key of the model file, such as
        "members.tie", an option or a file. Several subjects are joined by commas, as `subjects` joins them.
    text : str
        Whole sentences for the user, which may be reworded at any time.
    severity : {"safety", "remark"}
        Whether the cause can make a verdict too favourable.
    """

    code: str
    subject: str
    severity: Severity

    def __new__(cls, code: str, subject: str, text: str, severity: Severity = "safety") -> "CodedWarning":
        warning = super().__new__(cls, text)
        warning.code = code
        warning.subject = subject
        warning.severity = severity
        return warning

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return CodedWarning, (self.code, self.subject, str(self), self.severity)

    def reworded(self, text: str) -> "CodedWarning":
        """Return the same warning with another text, such as one that also names a truss."""
        return CodedWarning(self.code, self.subject, text, self.severity)


def subjects(table: str, names: Iterable[str]) -> str:
    """Return the subject of a warning about entries of one table, such as "members.tie, members.post"."""
    return ", ".join(f"{table}.{name}" for name in dict.fromkeys(names))


def coded(warning: str) -> CodedWarning:
    """Return the warning with a code. Plain text, which a user's program may put in a result, bears on safety."""
    return warning if isinstance(warning, CodedWarning) else CodedWarning("other", "", warning)
