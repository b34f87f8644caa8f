"""What a page says of the repairs that its result counts on."""

from collections.abc import Sequence

from femrel.errors import listing
from femrel.reporting.page import Page
from femrel.reporting.wording import fixed
from femrel.results.repairs import DesignForces, Extremes, ScheduledRepair, WithRepairs


def repair_heading(repair: ScheduledRepair) -> str:
    """Return a repair's name with its title and its date, such as "new_end (New beam end), at t = 10"."""
    title = f" ({repair.title})" if repair.title else ""
    return f"{repair.name}{title}, {repair.date}"


def with_repairs_caveat(verdict: str, names: Sequence[str]) -> str:
    """Return a favourable verdict, followed by a sentence if it counts on repairs, which have these names."""
    if not names:
        return verdict
    return f"{verdict} That holds only with the repair{'s' if len(names) > 1 else ''} {listing(names)}."


def _repair_text(repair: ScheduledRepair) -> str:
    sentences = [f"{repair_heading(repair)}: {repair.does}", repair.status]
    if repair.acts and repair.assumes:
        sentences += ["Assumed:", *repair.assumes]
    return " ".join(sentences)


def repairs_view(page: Page, result: WithRepairs) -> None:
    """Add each scheduled repair with what it does and assumes, and the candidates that are not applied."""
    acting = [each for each in result.repairs if each.acts]
    if acting and all(each.is_past for each in acting):
        page.say("\nThis result counts on repairs that were done in the past:", "aside")
    elif acting:
        page.say("\nThis result counts on repairs, so it is not of the structure as it stands:", "aside")
    elif result.repairs:
        page.say("\nThis result is without the repairs that are still to come:", "aside")
    page.items(map(_repair_text, result.repairs))
    if result.candidates:
        page.say(f"\nCandidate repairs that are not applied: {listing(result.candidates)}. --repair NAME applies one.")


def extremes_text(extremes: Extremes | None, unit: float) -> str:
    """Return two extremes in a unit, such as "-1.20 to 3.40", or one number if they read the same."""
    return " to ".join(dict.fromkeys(fixed(value, unit) for value in extremes)) if extremes else "–"


def design_forces_view(page: Page, found: DesignForces) -> None:
    """Add what kind of forces these are, and a table of them."""
    page.say(f"\n{found.basis}", "" if found.is_factored else "strong")
    rows = (
        (
            each.repair,
            each.place if each.part == "plate" else f"{each.part}: {each.place}",
            extremes_text(each.axial, 1e3),
            extremes_text(each.shear, 1e3),
            extremes_text(each.moment, 1e6),
        )
        for each in found.forces
    )
    page.table(("repair", "part", "N [kN]", "V [kN]", "M [kNm]"), rows, (0, 1))
    anchorage = " The anchorage beyond each end of a plate must take its forces at that end."
    has_plates = any(each.part == "plate" for each in found.forces)
    page.say(f"Tension is positive. The extremes need not occur together.{anchorage if has_plates else ''}", "small")
