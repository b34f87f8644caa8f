"""What a page says of the repairs that its result counts on."""

from femrel.errors import listing
from femrel.reporting.page import Page
from femrel.results.repairs import ScheduledRepair, WithRepairs


def repair_heading(repair: ScheduledRepair) -> str:
    """Return a repair's name with its title and its date, such as "new_end (New beam end), at t = 10"."""
    title = f" ({repair.title})" if repair.title else ""
    return f"{repair.name}{title}, {repair.date}"


def with_repairs_caveat(verdict: str, result: WithRepairs) -> str:
    """Return a favourable verdict, followed by a sentence if it counts on repairs."""
    if acting := [each.name for each in result.repairs if each.acts]:
        return f"{verdict} That holds only with the repair{'s' if len(acting) > 1 else ''} {listing(acting)}."
    return verdict


def _repair_text(repair: ScheduledRepair) -> str:
    sentences = [f"{repair_heading(repair)}: {repair.does}", repair.status]
    if repair.acts and repair.assumes:
        sentences += ["Assumed:", *repair.assumes]
    return " ".join(sentences)


def repairs_view(page: Page, result: WithRepairs) -> None:
    """Add each scheduled repair with what it does and assumes, and the candidates that are not applied."""
    if any(each.acts for each in result.repairs):
        page.say("\nThis result counts on repairs, so it is not of the structure as it stands:", "aside")
    elif result.repairs:
        page.say("\nThis result is without the repairs that are still to come:", "aside")
    page.items(map(_repair_text, result.repairs))
    if result.candidates:
        page.say(f"\nCandidate repairs that are not applied: {listing(result.candidates)}. --repair NAME applies one.")
