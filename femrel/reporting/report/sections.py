"""The order of a report's sections, and the sections on the life, the evidence, the studies, β and the run."""

from dataclasses import replace
from functools import partial

from femrel.analyses.repairs.summary import repair_notes
from femrel.reporting.page import Page
from femrel.reporting.plots import charts
from femrel.reporting.plots.life import life_chart
from femrel.reporting.plots.posterior import pictured, posterior_chart
from femrel.reporting.presentations import pictures
from femrel.reporting.report.design import checks_section
from femrel.reporting.report.inputs import inputs_section
from femrel.reporting.report.priorities import priorities_section
from femrel.reporting.report.repairs import plan_section, repairs_section
from femrel.reporting.report.roof import roof_section
from femrel.reporting.report.structure import response_section, structure_section
from femrel.reporting.views import life, reliability, studies
from femrel.reporting.views.evidence import evidence_view
from femrel.reporting.views.verdict import settings_text
from femrel.reporting.wording import number
from femrel.results.life import Life
from femrel.results.parametric import Crossing, Sweep
from femrel.results.reliability import Reliability
from femrel.results.report import Finding, Report

_PARTIAL_FACTORS = (
    "A partial factor here compares the design value with the characteristic value, or with the mean where the model "
    "gives none. It describes this failure, and is not a code's γ."
)


def _finding(page: Page, finding: Finding, ages: bool) -> None:
    """Add one study's charts and tables. `ages` says whether the structure changes with time."""
    page.heading(finding.title)
    page.say(settings_text(finding), "aside")
    if finding.result is None:
        page.say(f"There is no result: {finding.error}", "alarm")
        return
    result = finding.result
    if result.options["years"]:
        page.say(result.notes[0], "aside")
    elif ages and not (isinstance(result, Sweep) and not result.has_beta):
        page.say("Each β is for one state of the structure, as if it then stopped ageing.", "aside")
    for note in repair_notes(result.repairs):
        page.say(note, "aside")
    available = pictures(replace(result, title=""))
    if "beta" in available:
        page.picture(available["beta"], f"{finding.title}.")
    if isinstance(result, Sweep):
        studies.crossings(page, result)
        if "outputs" in available:
            page.picture(partial(available["outputs"], with_beta=False), f"{finding.title}: the response at the means.")
        studies.narrow_tables(page, result)
    elif isinstance(result, Crossing):
        studies.crossing_tables(page, result)
    if method := studies.approximation(result):
        page.say(f"By {method}, an approximation whose error is unknown.", "strong")


def _life(page: Page, result: Life) -> None:
    """Add the section on the reliability indices of the years to come."""
    page.heading("The years to come", 2)
    page.picture(
        partial(life_chart, result),
        "The lifetime reliability index, for surviving to the end of each year, and the annual index, for surviving "
        "that year having reached it. The bands are their 95 % intervals of sampling error.",
        narrow=True,
    )
    life.years_table(page, result)
    life.causes_tables(page, result, of_parts=False)


def _evidence(page: Page, result: Reliability) -> None:
    """Add the section on the evidence, with the prior and posterior of the variables that it changed."""
    page.heading("What was seen on site", 2)
    evidence_view(page, result)
    if pictured(result):
        draw = partial(posterior_chart, replace(result, title=""))
        page.picture(draw, "The variables that the evidence changed most, before and after it.")


def _causes(page: Page, result: Reliability) -> None:
    """Add the section on what today's β comes from: combinations, limit states, checks and variables."""
    page.heading("What matters most", 2)
    if result.ages:
        page.say("For the structure as it is today.", "aside")
    reliability.parts_table(page, "combination", result.combinations)
    reliability.parts_table(page, "limit state", result.limit_states)
    reliability.checks_table(page, result)
    if result.importance:
        draw = partial(charts.importance_chart, replace(result, title=""))
        page.picture(
            draw, "The importance of each variable for this β. At another time or setting, the order can differ."
        )
        reliability.variables_table(page, result)
        page.say(_PARTIAL_FACTORS if result.design_point else "", "small")
    else:
        page.say("This run found no design point, so it gives no importance of the variables.")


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
    page.table(("run", ""), facts.items(), (0, 1))
    page.table(("file", "SHA-256"), report.files.items(), (0, 1))
    if result:
        page.say("The steps that gave β:", "aside")
        page.items(result.steps)


def engineer_page(report: Report) -> Page:
    """Return the engineer's part, from below the verdict's box."""
    page = Page(in_words=True)
    roof_section(page, report)
    repairs_section(page, report)
    plan_section(page, report)
    priorities_section(page, report)
    if report.life:
        _life(page, report.life)
    if report.reliability and report.reliability.evidence:
        _evidence(page, report.reliability)
    return page


def annex_page(report: Report) -> Page:
    """Return the checker's annex."""
    page = Page(in_words=True)
    result = report.reliability or report.solution
    assert result is not None
    structure_section(page, report, result.drawing)
    checks_section(page, report)
    response_section(page, report)
    if report.studies:
        page.heading("Studies", 2)
        for finding in report.studies.values():
            _finding(page, finding, bool(report.reliability and report.reliability.ages))
    if report.reliability:
        _causes(page, report.reliability)
    inputs_section(page, report, result)
    page.heading("Assumptions", 2)
    page.items(report.assumptions or ["None is stated."])
    page.heading("Warnings", 2)
    in_verdict = report.verdict_warnings
    page.items(report.warnings[len(in_verdict) :], "alarm")
    if in_verdict:
        page.say("Those that bear on the verdict stand in its box.")
    elif not report.warnings:
        page.say("None.")
    _repeating(page, report)
    return page
