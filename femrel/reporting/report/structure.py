"""The report's sections on the structure and its members, and on its response at the means."""

from dataclasses import replace
from functools import partial
from string import ascii_lowercase

from femrel.model.inspection.cells import THROUGHOUT
from femrel.reporting.page import Page
from femrel.reporting.plots import drawing as drawings
from femrel.reporting.plots import frame as frames
from femrel.reporting.plots.decay import decay_map
from femrel.reporting.plots.model import model_picture
from femrel.reporting.presentations.solution import solution_pictures
from femrel.reporting.terms import MEASURES
from femrel.reporting.views.reported_inspection import spots_in
from femrel.reporting.views.solution import response_tables
from femrel.reporting.wording import beta_text, fixed, percent, share_text, utilisation_text
from femrel.results.geometry import Drawing
from femrel.results.report import RankedTruss, Report
from femrel.results.sketch import Sketch
from femrel.results.solution import Response, Solution, greatest_utilisations

# Of more combinations than this, only the governing one is shown in full.
_MOST_IN_FULL = 3
# The most nodes of a plane body whose displacements are listed. An Abaqus deck may name every node.
_MOST_NODES = 20
# A frame of more members is drawn as a raster image, not as vector graphics.
_MOST_AS_LINES = 100
# A smaller loss of area is rounding error.
_LEAST_LOSS = 1e-9


def marks_of(drawing: Drawing) -> dict[str, str]:
    """Return the number of each member and the letter of each joint, as the pictures have them."""
    letters = dict.fromkeys(drawing.joints, "") | dict(zip(drawing.joints, ascii_lowercase, strict=False))
    return {name: str(count) for count, name in enumerate(drawing.members, start=1)} | letters


def _remarks_table(page: Page, drawing: Drawing) -> None:
    """Add a table of the free text that the site sheet has beside its stations, which no analysis uses."""
    rows = (
        (
            member,
            THROUGHOUT if station.throughout else fixed(station.x, digits=0),
            percent(station.profile.loss),
            station.remarks,
        )
        for member, station in drawing.remarked
    )
    page.table(("member", "x [mm]", "decay as recorded", "written on site, and not used"), rows, (0, 3))


def decay_map_and_remarks(page: Page, report: Report, drawing: Drawing, truss: RankedTruss | None = None) -> None:
    """Add the decay map of the structure or of one truss, with its spots, and the text that the site sheet has on it.

    All the maps of a roof have the same scale of colours.
    """
    spots = spots_in(report, truss)
    greatest = max((each.greatest_loss or 0.0 for each in report.trusses), default=0.0)
    caption = "The decay map, at the variables' means."
    if truss:
        caption = f"The decay map of {truss.name}{'' if truss.reached else ', which was not reached'}."
    if drawing.patches:
        caption += " Hatched timber was not seen."
    if drawing.inspected and not drawing.counts_unseen and drawing.members.keys() - drawing.inspected:
        caption += " A grey member was not inspected."
    if spots:
        caption += " The numbers in squares are the spots to open."
    page.picture(partial(decay_map, "", drawing, greatest=greatest, spots=spots), caption)
    _remarks_table(page, drawing)


def _member_table(page: Page, report: Report, drawing: Drawing) -> None:
    """Add a table of each member's length, decay, utilisation and β. A column without any value is left out."""
    parts = report.reliability.members if report.reliability else {}
    marks = marks_of(drawing)
    used = greatest_utilisations(report.solution) if report.solution else {}
    # The decay in a patch is an assumption, which must not read as a finding.
    losses = drawing.greatest_losses(with_patches=False)
    decay_heading = "greatest decay seen" if drawing.counts_unseen else "greatest decay"
    unknown_decay = "not inspected" if drawing.geometry else ""
    seen = drawing.seen_shares()
    columns: dict[str, list[str]] = {}
    for name in drawing.members:
        known = name in drawing.inspected or losses[name] > _LEAST_LOSS
        cells = {
            "": marks[name],
            "member": name,
            "length [mm]": fixed(drawing.length_of(name), digits=0),
            "seen": share_text(seen[name]) if name in seen else "new" if drawing.is_new(name) else "",
            decay_heading: percent(losses[name]) if known or drawing.is_new(name) else unknown_decay,
            "utilisation at the means": utilisation_text(used[name][0].value) if name in used else "",
            "in": page.check(used[name][0].check) if name in used else "",
            "β on its own": beta_text(parts[name]) if name in parts else "",
        }
        for heading, cell in cells.items():
            columns.setdefault(heading, []).append(cell)
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    words = [i for i, heading in enumerate(columns) if heading in ("", "member", "in")]
    page.table(list(columns), zip(*columns.values(), strict=True), words)


def _drawings(page: Page, sketch: Sketch) -> None:
    """Add the picture of a mesh, or those of a frame's dimensions and its loads."""
    frame = sketch.structure
    if not isinstance(frame, Drawing):
        draw = partial(model_picture, replace(sketch, title=""))
        page.picture(draw, "The mesh, its supports, and its loads at the means.", dense=True)
        return
    dense = len(frame.members) > _MOST_AS_LINES
    caption = "Dimensions and sections (b × h) in mm. A small circle is a hinge"
    caption += ", and a diamond a joint that is checked." if frame.joints else "."
    page.picture(partial(drawings.dimensioned_frame, sketch, frame), caption, dense)
    if count := len({load.case for load in sketch.loads}):
        which = f"the first {drawings.MOST_CASES} cases" if count > drawings.MOST_CASES else "each case"
        caption = f"The loads of {which}, at the means and without factors."
        page.picture(partial(drawings.load_cases, sketch, frame), caption, dense)


def structure_section(page: Page, report: Report, drawing: Drawing | None) -> None:
    """Add the structure's drawings, and for a frame its decay map and a table and a map of its members."""
    if report.sketch is None:
        return
    page.heading("Structure", 2)
    _drawings(page, report.sketch)
    if drawing is None:
        return
    if not report.trusses and (drawing.geometry or any(piece.loss > _LEAST_LOSS for piece in drawing.pieces)):
        decay_map_and_remarks(page, report, drawing)
    _member_table(page, report, drawing)
    if report.reliability and len(report.reliability.members) + len(report.reliability.joints) > 1:
        draw = partial(frames.member_map, replace(report.reliability, title=""), drawing)
        page.picture(draw, "β of each member and joint on its own, as it is today. One whose β is not known is grey.")


def _response_pictures(page: Page, solution: Solution, name: str, response: Response) -> None:
    """Add the force diagrams and the buckling mode, or the contours, of the combination `name`."""
    available = solution_pictures(replace(solution, title=""), name)
    if field := response.contours:
        elements = sum(len(block) for region in field.regions.values() for block in region.blocks)
        page.say(f"Mesh nodes: {len(field.points):,}. Elements: {elements:,}.", "aside")
    captions = {"forces": "Forces and the deflected shape", "buckling": "Buckling mode"} | MEASURES
    for kind in (kind for kind in captions if kind in available):
        dense = kind in MEASURES or len(response.member_forces) > _MOST_AS_LINES
        page.picture(available[kind], f"{captions[kind]}.", dense)


def response_section(page: Page, report: Report) -> None:
    """Add the response at the means, starting with the combination that governs β."""
    page.heading("Response at the means", 2)
    if report.solution is None:
        page.say(f"There is none: {report.omitted['solution']}", "alarm")
        return
    page.say("Every variable is at its mean. This is no design check, and says nothing of scatter.", "aside")
    mode = report.reliability.governing if report.reliability else None
    responses = report.solution.combinations
    # For each combination, the most utilised member or joint and its utilisation.
    worst = {
        name: max(each.utilisations.items(), key=lambda item: item[1].value)
        for name, each in responses.items()
        if each.utilisations
    }
    names = sorted(responses, key=lambda name: mode is None or name != mode.combination)
    # Without utilisations, nothing says which combinations matter least.
    if worst and len(names) > _MOST_IN_FULL:
        names[1:] = sorted(names[1:], key=lambda name: -worst[name][1].value)
        rows = (
            (name, utilisation_text(worst[name][1].value, 3), worst[name][0], page.check(worst[name][1].check))
            for name in names
        )
        page.table(("combination", "greatest utilisation", "where", "check"), rows, (0, 2, 3))
        page.say("The first follows in full. `femrel solve` gives all.", "small")
        del names[1:]
    for count, name in enumerate(names):
        response = responses[name]
        if name != "default":
            page.heading(f"Combination {name}")
        if count < (1 if response.contours else _MOST_IN_FULL):
            _response_pictures(page, report.solution, name, response)
        response_tables(replace(page, most_rows=_MOST_NODES), report.solution, response)
