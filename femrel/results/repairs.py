"""What results say of a model's repairs."""

from dataclasses import dataclass

from femrel.results.records import Record


@dataclass(frozen=True, kw_only=True)
class ScheduledRepair(Record):
    """A repair that is decided, or that the run applies."""

    name: str
    kind: str
    title: str
    # The value of the time parameter in years, or None if a sweep or a find varies it.
    time: float | None
    # That time in words, such as "at t = 10 (2030)".
    date: str
    # Whether it is in place at the time assessed, which for a life is its start. In a sweep or a find, whether that
    # holds at every point.
    in_place: bool
    # Whether any figure of the result counts on it. One that is not in place may still act in a later year.
    acts: bool
    # The rest is in whole sentences: where in the result it acts, and what it does.
    status: str
    does: str
    # What the analysis takes for granted about it, and what femrel leaves to the engineer.
    assumes: tuple[str, ...]
    to_design: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class WithRepairs(Record):
    """The fields by which a result says that it is not of the structure as it stands."""

    # In the order in which they act.
    repairs: tuple[ScheduledRepair, ...] = ()
    # The names of the repairs that have no time, and that the run does not apply.
    candidates: tuple[str, ...] = ()
