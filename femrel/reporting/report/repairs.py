"""The report's sections on the repairs that its verdict counts on, and on the plan that would meet its target."""

from dataclasses import replace

from femrel.analyses.repairs.later_states import undated
from femrel.coded_warning import coded
from femrel.errors import listing
from femrel.model.repairs.names import split_name
from femrel.reporting.page import Page
from femrel.reporting.presentations.plan import plan_pictures
from femrel.reporting.views.plan import answer_view, repairs_in_plan
from femrel.reporting.views.plan_options import alternatives_view, options_view, trusses_view
from femrel.reporting.views.repairs import design_forces_view, repair_in_full
from femrel.reporting.views.reported_repairs import PLAN_SECTION
from femrel.results.plan import RepairPlan
from femrel.results.report import Report


def repairs_section(page: Page, report: Report) -> None:
    """Add each decided or applied repair, with what it assumes and what is left to design, and the forces for that."""
    if not report.repairs:
        return
    page.heading("Repairs", 2)
    page.say("These repairs are decided. femrel checks each only as far as it says here.", "aside")
    if report.trusses:
        page.say(f"Each is taken as done in every truss. The forces are those of {report.trusses[0].name} alone.")
    for repair in report.repairs:
        repair_in_full(page, repair)
    if report.design_forces:
        page.heading("The forces in the repairs")
        design_forces_view(page, report.design_forces)


def _own_warnings(report: Report, plan: RepairPlan) -> list[str]:
    """Return the plan's warnings that bear on its safety, less those that the verdict's box has."""
    given = set(map(undated, report.verdict_warnings))
    return [each for each in plan.warnings if coded(each).severity == "safety" and undated(each) not in given]


def _sooner_sentence(report: Report, plan: RepairPlan) -> str:
    """Return why the plan starts before the year of intervention, if it does."""
    found = report.intervention
    first = min(plan.plan.repairs.values(), default=None)
    if first is None or found is None or found.status != "ahead" or first + 1 > (found.time or 0.0):
        return ""
    return (
        "The work starts before the year of intervention. By that year all the risk that the target allows is spent, "
        "so work that waits until then comes too late for the target's whole period."
    )


def _chosen_repairs(page: Page, plan: RepairPlan) -> None:
    """Add what each repair of the plan assumes and leaves to design, and the forces in all the repairs with it."""
    planned = {each.repair for each in plan.works}
    for repair in (each for each in repairs_in_plan(plan) if split_name(each.name)[0] in planned):
        repair_in_full(page, repair, with_status=False)
    if plan.design_forces and plan.plan.repairs:
        page.heading("The forces in the repairs, with the plan")
        design_forces_view(page, plan.design_forces)


def plan_section(page: Page, report: Report) -> None:
    """Add the plan of repairs with its pictures, its options and its alternatives, or the reason why there is none."""
    plan = report.plan
    reason = report.omitted.get("plan")
    if plan is None and reason is None:
        return
    page.heading(PLAN_SECTION, 2)
    if plan is None:
        page.say(f"There is no plan for the candidates {listing(report.candidates)}: {reason}", "alarm")
        return
    answer_view(page, plan)
    trusses_view(page, plan)
    page.say(_sooner_sentence(report, plan))
    page.say("No other section of this report counts on this work.", "small")
    page.items(_own_warnings(report, plan), "alarm")
    available = plan_pictures(replace(plan, title=""))
    if plan.plan.repairs:
        page.picture(available["life"], "The index over the years, without the plan and with it.")
        if "repairs" in available:
            page.picture(available["repairs"], "The decay map after the plan's last repair, at the variables' means.")
    _chosen_repairs(page, plan)
    page.heading("The options and the alternatives")
    options_view(page, plan)
    alternatives_view(page, plan)
    page.picture(available["cost"], "What each option and each plan costs, and the index that it reaches.")
    page.say(" ".join(plan.notes), "small")
