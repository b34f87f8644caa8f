"""What to attend to first: the members and joints by their share of failure, and those that nobody inspected."""

from collections.abc import Mapping

from femrel.analyses.result_header import years_text
from femrel.errors import listing
from femrel.reporting.page import Page
from femrel.reporting.report.structure import marks_of
from femrel.reporting.terms import check_in_words
from femrel.reporting.views.design import greatest_utilisations
from femrel.reporting.wording import beta_text, percent, utilisation_text
from femrel.results.geometry import Drawing
from femrel.results.life import Share
from femrel.results.reliability import Reliability, SubsystemReliability
from femrel.results.report import Report

_MOST_ROWS = 15
# An uninspected member matters from this share of failure, or from this share of the greatest utilisation.
_SHARE, _UTILISATION = 0.01, 0.4


def _unseen_that_matter(drawing: Drawing, shares: Mapping[str, float], utilisations: Mapping[str, float]) -> list[str]:
    """Decay that nobody has seen is in no share, so a member that works hard matters too. So does its joint's."""
    greatest = max(utilisations.values(), default=0.0)

    def matters(name: str) -> bool:
        return shares.get(name, 0.0) >= _SHARE or 0 < _UTILISATION * greatest <= utilisations.get(name, 0.0)

    through_joints = {member for joint, members in drawing.jointed.items() if matters(joint) for member in members}
    return [
        name for name in drawing.timber if name not in drawing.inspected and (matters(name) or name in through_joints)
    ]


def priorities_section(page: Page, report: Report, today: Reliability, drawing: Drawing) -> None:
    own = {**today.members, **today.joints}
    if len(own) < 2:
        return
    life = report.life if report.life and report.life.governing else None
    parts: Mapping[str, Share | SubsystemReliability] = {**life.members, **life.joints} if life else own
    shares = {name: parts[name].share or 0.0 if name in parts else 0.0 for name in own}
    solved = report.design or report.solution
    used = {name: each.value for name, (each, _) in greatest_utilisations(solved).items()} if solved else {}
    ranked = sorted(own, key=lambda name: (-round(shares[name], 3), own[name].beta is None, own[name].beta or 0.0))
    marks, rows = marks_of(drawing), []
    for name in ranked[:_MOST_ROWS]:
        check = (parts[name].check if shares[name] else None) or own[name].check
        near = drawing.seen_at_joints.get(name, drawing.inspected)
        seen = [member in near for member in drawing.jointed.get(name, (name,))]
        rows.append(
            (
                *(marks[name], name, percent(shares[name]), check_in_words(check) or "–", beta_text(own[name])),
                utilisation_text(used[name]) if name in used else "–",
                "yes" if all(seen) else "in part" if any(seen) else "no",
            )
        )
    page.heading("What to attend to first", 2)
    period = f"within {years_text(life.breakdown_year)}" if life else "in this state"
    page.say(f"The members and joints by their share of the failures {period}, and then by their own β.", "aside")
    headings = (
        "",
        "member or joint",
        "share of failure",
        "likeliest way",
        "its own β today" if today.ages else "its own β",
    )
    page.table(
        (*headings, "design utilisation" if report.design else "utilisation at the means", "inspected"),
        rows,
        (0, 1, 3, 6),
    )
    if len(ranked) > _MOST_ROWS:
        page.say(f"The other {len(ranked) - _MOST_ROWS} matter less.", "small")
    if drawing.inspected and (unseen := _unseen_that_matter(drawing, shares, used)):
        page.say(f"Inspect {listing(unseen, 12)}. Each is taken as sound, and matters.", "strong")
        page.say(
            f"A member matters if it or its joint has {100 * _SHARE:.0f} % of the failures, or "
            f"{100 * _UTILISATION:.0f} % of the greatest utilisation.",
            "small",
        )
