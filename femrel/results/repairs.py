"""What results say of a model's repairs."""

from collections.abc import Iterable
from dataclasses import dataclass

from femrel.results.records import Record


@dataclass(frozen=True, kw_only=True)
class ScheduledRepair(Record):
    """A repair that is decided, or that the run applies."""

    # In a roof it is NAME[T2] for the repair of one truss, and NAME for one that all the trusses have.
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
    # Whether the model dates it before now, so that it is part of the structure as it stands.
    is_past: bool = False
    # Whether any figure of the result counts on it. One that is not in place may still act in a later year.
    acts: bool
    # In a life, the first year in which it acts, counted from 1. None if it never does, or no years are followed.
    first_year: int | None
    # The rest is in whole sentences: where in the result it acts, and what it does.
    status: str
    does: str
    # What the analysis takes for granted about it, and what femrel leaves to the engineer.
    assumes: tuple[str, ...]
    to_design: tuple[str, ...]
    # The members, the length or the node that it works on. It is empty for an alteration that names none.
    place: str = ""
    # For each truss that has it, unless it is one repair for the `whole_roof`. None if it states no fixed cost.
    cost: float | None = None
    whole_roof: bool = False


@dataclass(frozen=True, kw_only=True)
class WithRepairs(Record):
    """The fields by which a result says that it is not of the structure as it stands."""

    # In the order in which they act.
    repairs: tuple[ScheduledRepair, ...] = ()
    # The names of the repairs that have no time, and that the run does not apply.
    candidates: tuple[str, ...] = ()


def acting(repairs: Iterable[ScheduledRepair], years: int | None = None) -> list[str]:
    """Return the names of the repairs that act in a result, or only in the first `years` of its life."""
    return [each.name for each in repairs if each.acts and (years is None or (each.first_year or 1) <= years)]


# The least and the greatest value of a force.
Extremes = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class DesignForce(Record):
    """The extremes of the forces in one part of a repair, in N and N·mm, with the signs of `MemberForces`.

    They need not occur together. One that the part does not carry is None.
    """

    repair: str
    # "splice", "plate", "prop", "member" or "connection".
    part: str
    # Which one, and where, in words.
    place: str
    axial: Extremes
    shear: Extremes | None = None
    moment: Extremes | None = None


@dataclass(frozen=True, kw_only=True)
class DesignForces(Record):
    """The forces for which the engineer must design the parts of the repairs."""

    # Whether they have the partial factors of [design]. Otherwise they are at the variables' means.
    is_factored: bool
    # Sentences that say what kind of forces they are, and of which states.
    basis: str
    # In the order of the repairs.
    forces: tuple[DesignForce, ...]
