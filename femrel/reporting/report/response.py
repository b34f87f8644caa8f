"""A report's section on the response at the variables' means."""

from dataclasses import replace

from femrel.reporting.page import Page
from femrel.reporting.presentations.solution import solution_pictures
from femrel.reporting.report.structure import MOST_AS_LINES
from femrel.reporting.terms import MEASURES
from femrel.reporting.views.solution import response_tables
from femrel.results.report import Report
from femrel.results.solution import Response, Solution

# Of more combinations than this, only the governing one has its tables.
_MOST_IN_FULL = 3
# The most nodes of a plane body whose displacements are listed. An Abaqus deck may name every node.
_MOST_NODES = 20


def _kinds(response: Response) -> dict[str, str]:
    """Return the kinds of picture to show, with their captions. The tables have the extremes of every stress."""

    def greatest(measure: str) -> float:
        return max(abs(end) for region in response.regions.values() for end in region[measure])

    if not response.contours:
        return {"forces": "Forces and the deflected shape", "buckling": "Buckling mode"}
    stress = max(("stress_xx", "stress_yy", "stress_xy"), key=greatest)
    return {kind: MEASURES[kind] for kind in ("von_mises", stress, "tsai_hill", "displacement")}


def _pictures(page: Page, solution: Solution, name: str, response: Response) -> None:
    """Add the force diagrams and the buckling mode, or the contours, of the combination `name`."""
    available = solution_pictures(replace(solution, title=""), name)
    if field := response.contours:
        elements = sum(len(block) for region in field.regions.values() for block in region.blocks)
        page.say(f"Mesh nodes: {len(field.points):,}. Elements: {elements:,}.", "aside")
    for kind, caption in _kinds(response).items():
        if kind in available:
            dense = kind in MEASURES or len(response.member_forces) > MOST_AS_LINES
            page.picture(available[kind], f"{caption}.", dense, narrow=kind != "forces", tall=kind == "forces")


def response_section(page: Page, report: Report) -> None:
    """Add the response at the means, starting with the combination that governs β."""
    page.heading("Response at the means", 2)
    if report.solution is None:
        page.say(f"There is none: {report.omitted['solution']}", "alarm")
        return
    page.say("Every variable is at its mean. This is no design check, and says nothing of scatter.", "aside")
    mode = report.reliability.governing if report.reliability else None
    responses = report.solution.combinations
    # For each combination that checks anything, its greatest utilisation.
    greatest = {
        name: max(utilisation.value for utilisation in each.utilisations.values())
        for name, each in responses.items()
        if each.utilisations
    }
    names = sorted(responses, key=lambda name: (mode is None or name != mode.combination, -greatest.get(name, 0.0)))
    # Without utilisations, nothing says which combinations matter least.
    if greatest and len(names) > _MOST_IN_FULL:
        page.say(f"Of the {len(names)} combinations, this one governs. `femrel solve` gives all.", "aside")
        del names[1:]
    for count, name in enumerate(names):
        response = responses[name]
        if name != "default":
            page.heading(f"Combination {name}")
        if count == 0:
            _pictures(page, report.solution, name, response)
        # The table of the members and joints has their utilisations.
        response_tables(replace(page, most_rows=_MOST_NODES), report.solution, response, bool(response.regions))
