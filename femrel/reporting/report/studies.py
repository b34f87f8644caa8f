"""A report's studies: their charts and answers for the engineer, and their tables for the annex."""

from dataclasses import replace
from functools import partial

from femrel.analyses.repairs.summary import repair_notes
from femrel.reporting.page import Page
from femrel.reporting.presentations import pictures
from femrel.reporting.views import studies
from femrel.reporting.views.verdict import settings_text
from femrel.results.parametric import Crossing, Sweep
from femrel.results.report import Finding, Report


def _basis(report: Report, finding: Finding, result: Sweep | Crossing) -> str:
    """Return what a study set, and which structure and which years its figures are for."""
    sentences = [f"For {report.trusses[0].name} alone." if report.trusses else "", settings_text(finding)]
    if result.options["years"]:
        sentences.append(result.notes[0])
    elif report.reliability and report.reliability.ages and not (isinstance(result, Sweep) and not result.has_beta):
        sentences.append("Each β is for one state of the structure, as if it then stopped ageing.")
    sentences += repair_notes(result.repairs)
    if method := studies.approximation(result):
        sentences.append(f"By {method}, an approximation whose error is unknown.")
    return " ".join(filter(None, sentences))


def studies_section(page: Page, report: Report) -> None:
    """Add the chart of each sweep of β, and where it reaches the target. The verdict's box has the value of a find."""
    for_engineer = [
        each
        for each in report.studies.values()
        if each.result is None or (isinstance(each.result, Sweep) and each.result.has_beta)
    ]
    if for_engineer:
        page.heading("Studies", 2)
    for finding in for_engineer:
        page.heading(finding.title)
        if not isinstance(finding.result, Sweep):
            page.say(f"There is no result: {finding.error}", "alarm")
            continue
        page.say(_basis(report, finding, finding.result), "aside")
        if draw := pictures(replace(finding.result, title="")).get("beta"):
            page.picture(draw, f"{finding.title}.")
        studies.crossings(page, finding.result)


def study_tables_section(page: Page, report: Report) -> None:
    """Add the figures of each study, with a chart of its outputs if it has any."""
    results = [(each, each.result) for each in report.studies.values() if each.result]
    if results:
        page.heading("The figures of the studies", 2)
    for finding, result in results:
        page.heading(finding.title)
        if isinstance(result, Crossing):
            page.say(_basis(report, finding, result), "aside")
            studies.crossing_tables(page, result)
            continue
        page.say("" if result.has_beta else _basis(report, finding, result), "aside")
        if draw := pictures(replace(result, title="")).get("outputs"):
            page.picture(partial(draw, with_beta=False), f"{finding.title}: the response at the means.")
        studies.narrow_tables(page, result)
