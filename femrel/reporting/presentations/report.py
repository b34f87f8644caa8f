"""The CSV rows and the pictures of a `Report`, which are those of the results that it holds."""

from functools import partial

from femrel.reporting.csv_records import Records
from femrel.reporting.presentations.life import life_pictures
from femrel.reporting.presentations.parametric import crossing_rows, sweep_rows
from femrel.reporting.presentations.plan import plan_pictures
from femrel.reporting.presentations.reliability import reliability_pictures, reliability_rows
from femrel.reporting.presentations.shared import Pictures
from femrel.reporting.presentations.solution import solution_pictures, solution_rows
from femrel.reporting.views.reported_inspection import spots_in
from femrel.results.geometry import Drawing
from femrel.results.parametric import Sweep
from femrel.results.report import Finding, Report


def _main_rows(report: Report) -> Records:
    if report.reliability:
        return reliability_rows(report.reliability)
    return solution_rows(report.solution) if report.solution else []


def _study_rows(finding: Finding) -> Records:
    if finding.result is None:
        return [{"error": finding.error}]
    return sweep_rows(finding.result) if isinstance(finding.result, Sweep) else crossing_rows(finding.result)


def report_rows(report: Report) -> Records:
    """Return the rows of the report's reliability, or else of its solution, and then the rows of each study."""
    rows = [{"study": None} | row for row in _main_rows(report)]
    for name, finding in report.studies.items():
        rows += [{"study": name} | row for row in _study_rows(finding)]
    return rows


def roof_drawings(report: Report) -> dict[str | None, Drawing]:
    """Return each truss's drawing under its label, or a single frame's under None. A column or a beam has none."""
    result = report.reliability
    if report.roof and any(each.label for each in report.outlook.states):
        return {each.label: each.drawing for each in report.trusses if each.drawing}
    return {None: result.drawing} if result and result.drawing and len(result.drawing.members) > 1 else {}


def report_pictures(report: Report) -> Pictures:
    from femrel.reporting.plots.roof import roof_picture

    found: Pictures = {}
    if report.reliability:
        found |= reliability_pictures(report.reliability)
    if report.solution:
        found |= solution_pictures(report.solution)
    if "decay" in found:
        found["decay"] = partial(found["decay"], spots=spots_in(report))
    if report.life:
        found["life"] = life_pictures(report.life)["life"]
    if report.plan:
        found |= {f"plan_{kind}": draw for kind, draw in plan_pictures(report.plan).items()}
    if drawings := roof_drawings(report):
        found["roof"] = partial(roof_picture, report.outlook.states, drawings)
    return found
