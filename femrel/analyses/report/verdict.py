"""Decides what a report concludes: whether the target is met, and what speaks against relying on that."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from femrel.coded_warning import coded
from femrel.results.life import Life
from femrel.results.reliability import Reliability
from femrel.results.repairs import ScheduledRepair, acting
from femrel.results.report import Reservation, Roof, Verdict
from femrel.results.solution import Solution


def reservations_of(
    design: Solution | None, choices: Mapping[str, str | None], trusses_left_out: Sequence[str], warnings: Iterable[str]
) -> list[Reservation]:
    """Return the reasons why a target that is met would not show the structure to be safe.

    `choices` holds the combination and the limit state that the user chose to count alone, or None for each.
    `warnings` are those of the verdict, without those of the studies.
    """
    found: list[Reservation] = []
    details = [coded(warning) for warning in warnings]
    # `design` is of a roof's weakest truss. Any other that fails the check has a warning.
    fails_elsewhere = any(each.code == "design_check_not_passed" for each in details)
    if fails_elsewhere or (design and design.design and not design.design.passes):
        found.append("design_check_not_passed")
    if choices["combination"] or choices["limit_state"]:
        found.append("part_of_model")
    if trusses_left_out:
        found.append("trusses_left_out")
    if any(each.severity == "safety" for each in details):
        found.append("safety_warnings")
    return found


def verdict_on(
    today: Reliability | None,
    life: Life | None,
    roof: Roof | None,
    reservations: Sequence[Reservation],
    repairs: Sequence[ScheduledRepair] = (),
) -> Verdict:
    """Return the verdict on a structure, or on a roof whose weakest truss has these results.

    The life decides if the target has a period. Otherwise today's β does, but it cannot show that a structure which
    ages meets its target. A roof misses the target if any truss does, and meets it only if all are known to.
    `repairs` are those of all the trusses, for the years of the life.
    """
    judged_by: Literal["life", "reliability"] | None = None
    weakest_meets = None
    counts_on = []
    if life and life.target_period is not None:
        judged_by = "life"
        weakest_meets = life.meets_target
        counts_on = acting(repairs, life.breakdown_year)
    elif today:
        judged_by = "reliability"
        weakest_meets = None if today.is_provisional else today.meets_target
        counts_on = [each.name for each in repairs if each.in_place]

    meets = weakest_meets
    if roof and (weakest_meets or roof.meets_target is False):
        meets = roof.meets_target

    outcome: Literal["met", "missed", "open"] = "open"
    if meets is False:
        outcome = "missed"
    elif meets and not reservations:
        outcome = "met"
    return Verdict(
        outcome=outcome,
        meets_target=meets,
        judged_by=judged_by,
        reservations=tuple(reservations),
        counts_on=tuple(counts_on),
        weakest_meets_target=weakest_meets,
    )
