"""The checker's annex: the order of its sections, and those on the evidence and on the run."""

from dataclasses import replace
from functools import partial

from femrel.reporting.page import Page
from femrel.reporting.plots.posterior import pictured, posterior_chart
from femrel.reporting.report.causes import causes_section
from femrel.reporting.report.design import checks_section
from femrel.reporting.report.engineer import borrowed_section
from femrel.reporting.report.inputs import inputs_section
from femrel.reporting.report.loads import loads_section
from femrel.reporting.report.repairs import repairs_in_full_section
from femrel.reporting.report.response import response_section
from femrel.reporting.report.structure import structure_section
from femrel.reporting.report.studies import study_tables_section
from femrel.reporting.views.evidence import evidence_view
from femrel.reporting.views.verdict import remarks_of
from femrel.reporting.wording import number
from femrel.results.reliability import Reliability
from femrel.results.report import Report


def _evidence(page: Page, result: Reliability) -> None:
    """Add the section on the evidence, with the prior and posterior of the variables that it changed."""
    page.heading("What was seen on site", 2)
    evidence_view(page, result)
    if pictured(result):
        draw = partial(posterior_chart, replace(result, title=""))
        page.picture(draw, "The variables that the evidence changed most, before and after it.")


def _repeating(page: Page, report: Report) -> None:
    """Add the section on how to repeat the run: its command, versions, seed and files."""
    page.heading("Repeating this run", 2)
    if report.command:
        page.say(report.command, "code")
    else:
        page.say("The model holds Python objects, so only its script can repeat the run.")
    facts = {"femrel": report.version, **report.libraries, "seed": str(report.seed)}
    if result := report.reliability:
        asked = result.options
        facts["method"] = " → ".join(dict.fromkeys((asked["method"], result.method)))
        facts |= {"precision asked for": number(asked["precision"]), "evaluations for β": f"{result.evaluations:,}"}
    page.items((f"{name}: {text}" for name, text in facts.items()), "run-in")
    page.table(("file", "SHA-256"), report.files.items(), (0, 1))
    if result:
        page.say("An index's ± is one standard error of sampling. These steps gave β:", "aside")
        page.items(result.steps)


def annex_page(report: Report) -> Page:
    """Return the sections of the annex, in order."""
    page = Page(in_words=True)
    result = report.reliability or report.solution
    assert result is not None
    if report.trusses:
        page.say(f"This annex is for {report.trusses[0].name}, the weakest, unless it names another truss.", "strong")
    structure_section(page, report, result.drawing)
    loads_section(page, report, result)
    checks_section(page, report)
    for section in (response_section, causes_section):
        if section is not borrowed_section(report):
            section(page, report)
    if report.reliability and report.reliability.evidence:
        _evidence(page, report.reliability)
    repairs_in_full_section(page, report)
    study_tables_section(page, report)
    inputs_section(page, report, result)
    page.heading("Assumptions", 2)
    page.items(report.assumptions or ["None is stated."], "columns")
    if remarks := remarks_of(report):
        page.heading("Remarks", 2)
        page.say("These warnings do not count against the verdict.", "aside")
        page.items(remarks)
    _repeating(page, report)
    return page
