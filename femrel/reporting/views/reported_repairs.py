"""What a report's verdict and its priorities say of the repairs that are decided, and of the plan."""

import re
from collections.abc import Collection
from dataclasses import replace

from femrel.errors import listing
from femrel.model.repairs.names import split_name
from femrel.reporting.views.plan import index_sentence, plan_headline
from femrel.reporting.views.plan_wording import schedule_text
from femrel.results.geometry import MemberLength
from femrel.results.repairs import ScheduledRepair
from femrel.results.report import Report

_PLAN_LABEL = "What would make it safe enough"
# The box must fit its page, so it only counts the works of a longer plan.
_MOST_WORKS = 6


def decided_repairs(report: Report) -> dict[ScheduledRepair, list[str]]:
    """Return each decided or applied repair under its bare name, with the labels of the trusses that it is kept to."""
    found: dict[ScheduledRepair, list[str]] = {}
    for repair in report.repairs:
        name, truss = split_name(repair.name)
        found.setdefault(replace(repair, name=name), []).extend([truss] if truss else [])
    return found


def in_trusses(report: Report, labels: Collection[str]) -> str:
    """Return the words that say which of a roof's trusses have a repair, or "" for a single structure."""
    if labels and len(labels) != len(report.trusses):
        return f", in {listing(labels, 12)}"
    return ", done in EVERY truss" if report.trusses else ""


def _past_text(report: Report, repair: ScheduledRepair, labels: Collection[str]) -> str:
    """Return a repair of the past by its title, with its calendar year alone if its date ends in one."""
    year = re.search(r"\((\d+)\)$", repair.date)
    return f"{repair.title or repair.name}, {year[1] if year else repair.date}{in_trusses(report, labels)}"


def decided_facts(report: Report) -> list[tuple[str, str]]:
    """Return the facts of the verdict's box that name the repairs of the past and the decided ones, if any."""
    every = decided_repairs(report)
    past = [_past_text(report, each, labels) for each, labels in every.items() if each.is_past]
    facts = [("Old repairs", listing(past, 6, "; "))] if past else []
    if not (decided := {each: labels for each, labels in every.items() if not each.is_past}):
        return facts
    dates = (f"{each.name} {each.date}{in_trusses(report, labels)}" for each, labels in decided.items())
    remarks = ["The figures below count on each from its date on, and on what the annex assumes of it."]
    if to_come := dict.fromkeys(each.name for each in decided if not each.in_place):
        remarks.append(f"Today's figures are without {listing(to_come)}.")
    if idle := [each.name for each in report.repairs if each.name not in report.verdict.counts_on]:
        remarks.append(f"The verdict does not count on {listing(idle)}, for which it does not look far enough ahead.")
    return [*facts, ("Repairs", f"{listing(dates, 6, '; ')}\n{' '.join(remarks)}")]


def plan_facts(report: Report) -> list[tuple[str, str]]:
    """Return the fact of the verdict's box on the plan, or else on the candidates that are not applied."""
    if plan := report.plan:
        remark = f"{index_sentence(plan)} All else in this box is without that work."
        headline = plan_headline(plan)
        if len(plan.works) > _MOST_WORKS:
            count = f"{len(plan.works)} works, as scheduled"
            headline = headline.replace(schedule_text(plan, plan.plan.repairs), count)
        return [(_PLAN_LABEL, f"{headline}\n{remark}")]
    if reason := report.omitted.get("plan"):
        return [(_PLAN_LABEL, f"No plan\n{reason}")]
    return [("Candidates not applied", listing(report.candidates))] if report.candidates else []


def planned_work(report: Report) -> dict[str, list[str]]:
    """Return the repairs of the plan that act on each member and each joint of the frame, by its name."""
    plan = report.plan
    if plan is None or plan.drawing is None:
        return {}
    found: dict[str, list[str]] = {}
    for drawn in (each for each in plan.drawing.repairs if each.name in plan.plan.repairs):
        members = [each.member for each in drawn.lengths]
        joints = [name for name, node in plan.drawing.joints.items() if node in drawn.nodes]
        for name in dict.fromkeys([*members, *joints]):
            found.setdefault(name, []).append(drawn.name)
    return found


def taken_out_sentence(report: Report) -> str:
    """Return which of the timber that the report asks to inspect the plan replaces, or "" if none."""
    if not (taken_out := _taken_out(report)):
        return ""
    return f"The plan takes out {listing(taken_out, 6, '; ')}, so look there only if that could change the plan."


def _taken_out(report: Report) -> list[str]:
    plan = report.plan
    if plan is None or not plan.plan.repairs:
        return []
    drawings = {each.label: each.drawing for each in plan.trusses}
    weakest = report.trusses[0].label if report.trusses else None
    if report.inspection_plan is None:
        drawing = drawings.get(weakest or "", plan.drawing)
        members = report.priorities.inspect_next if report.priorities else ()
        return [name for name in members if drawing and drawing.is_new(name)]
    gone = []
    for spot in report.inspection_plan.spots:
        drawing = drawings.get(spot.truss or "") if report.trusses else plan.drawing
        if drawing and not MemberLength(spot.member, spot.start, spot.end).outside(drawing.new_lengths):
            where = f" in {spot.truss}" if report.trusses else ""
            gone.append(f"{spot.member}, {spot.start:.0f} to {spot.end:.0f} mm{where}")
    return gone
