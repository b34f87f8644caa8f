"""A report's sections on repairs: the works for the engineer, and their forces and alternatives for the annex."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from femrel.errors import listing
from femrel.model.repairs.names import split_name
from femrel.reporting.page import Page
from femrel.reporting.plots.plan import repairs_map
from femrel.reporting.views.plan import outcome_view, repairs_in_plan, search_sentence
from femrel.reporting.views.plan_options import alternatives_view, options_view
from femrel.reporting.views.repairs import design_forces_view, repair_heading
from femrel.reporting.views.reported_repairs import decided_repairs, in_trusses
from femrel.reporting.views.works import schedule_view
from femrel.results.plan import RepairPlan
from femrel.results.repairs import ScheduledRepair
from femrel.results.report import Report


def _planned_repairs(plan: RepairPlan | None) -> list[ScheduledRepair]:
    """Return the repairs that the plan chose, in any truss."""
    chosen = {work.repair for work in plan.works} if plan else set()
    return [each for each in repairs_in_plan(plan) if split_name(each.name)[0] in chosen] if plan else []


def _by_sentence(page: Page, opening: str, sentences: Iterable[tuple[str, str]]) -> None:
    """Add a list in which each sentence stands once, after the names of the repairs that it is said of."""
    owners = defaultdict[str, dict[str, None]](dict)
    for name, sentence in sentences:
        owners[sentence][split_name(name)[0]] = None
    together = defaultdict[str, list[str]](list)
    for sentence, names in owners.items():
        together[", ".join(names)].append(sentence)
    if together:
        page.heading(opening)
        page.items(f"{names}: {' '.join(own)}" for names, own in together.items())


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


def works_section(page: Page, report: Report) -> None:
    """Add the schedule of the decided and the planned repairs, and what is left to design for them."""
    plan = report.plan
    reason = report.omitted.get("plan")
    decided = decided_repairs(report)
    if not (plan or reason or any(not each.is_past for each in decided)):
        return
    page.heading("Schedule of works", 2)
    page.say(f"There is no plan for the candidates {listing(report.candidates)}: {reason}" if reason else "", "alarm")
    if plan:
        outcome_view(page, plan, "With the plan: " if plan.plan.repairs else "")
        page.say(_sooner_sentence(report, plan))
    schedule_view(page, report.schedule)
    # Any other work would leave this map much the same as that of today's decay.
    has_places = plan and any(each.kind in ("replace", "laminate", "prop") for each in plan.works)
    if plan and plan.drawing and has_places and not report.trusses:
        draw = partial(repairs_map, replace(plan, title=""), plan.drawing)
        page.picture(draw, "The decay map after the plan's last repair, at the variables' means.")
    repairs = [*(each for each in decided if not each.is_past), *_planned_repairs(plan)]
    _by_sentence(
        page, "The engineer must still design", ((each.name, text) for each in repairs for text in each.to_design)
    )
    if repairs:
        page.say("The annex has what the analysis assumes of each repair, and the forces to design it for.", "small")


def repairs_in_full_section(page: Page, report: Report) -> None:
    """Add what each repair does and assumes, the forces in the repairs, and the plan's options and alternatives."""
    plan = report.plan
    decided = decided_repairs(report)
    if not (plan or decided):
        return
    page.heading("Repairs", 2)
    if decided:
        page.heading("Decided")
        page.items(
            f"{repair_heading(each)}{in_trusses(report, trusses)}: {each.does} {each.status}"
            for each, trusses in decided.items()
        )
    planned = _planned_repairs(plan)
    _by_sentence(page, "Planned", ((each.name, each.does) for each in planned))
    sentences = ((each.name, text) for each in (*decided, *planned) for text in each.assumes)
    _by_sentence(page, "What the analysis assumes of them", sentences)
    if report.design_forces:
        page.heading("The forces in the decided repairs")
        design_forces_view(page, report.design_forces)
    if plan is None:
        return
    unchanged = report.design_forces.forces if report.design_forces else ()
    if plan.design_forces and (forces := [each for each in plan.design_forces.forces if each not in unchanged]):
        page.heading("The forces in the repairs, with the plan")
        design_forces_view(page, replace(plan.design_forces, forces=tuple(forces)))
    page.heading("How the plan was chosen")
    page.say(search_sentence(plan))
    options_view(page, plan)
    alternatives_view(page, plan)
    page.say(" ".join(plan.notes), "small")
