"""What a report's verdict and its priorities say of the repairs that are decided, and of the plan."""

from femrel.errors import listing
from femrel.reporting.views.plan import index_sentence, plan_headline
from femrel.results.geometry import MemberLength
from femrel.results.report import Report

PLAN_SECTION = "What would make it safe enough"


def _decided_text(report: Report) -> str:
    dates = "; ".join(f"{each.name} {each.date}" for each in report.repairs)
    remarks = ["The figures below count on each from its date on, and on what the section Repairs assumes of it."]
    if report.trusses:
        remarks.append("Each is taken as done in EVERY truss.")
    if to_come := [each.name for each in report.repairs if not each.in_place]:
        remarks.append(f"Today's figures are without {listing(to_come)}.")
    if idle := [each.name for each in report.repairs if each.name not in report.verdict.counts_on]:
        remarks.append(f"The verdict does not count on {listing(idle)}, for which it does not look far enough ahead.")
    return f"{dates}\n{' '.join(remarks)}"


def decided_facts(report: Report) -> list[tuple[str, str]]:
    """Return the fact of the verdict's box that names the decided repairs, if there are any."""
    return [("Repairs", _decided_text(report))] if report.repairs else []


def plan_facts(report: Report) -> list[tuple[str, str]]:
    """Return the fact of the verdict's box on the plan, or else on the candidates that are not applied."""
    if plan := report.plan:
        remarks = [index_sentence(plan), "All else in this box is without that work."]
        return [(PLAN_SECTION, f"{plan_headline(plan)}\n{' '.join(filter(None, remarks))}")]
    if reason := report.omitted.get("plan"):
        return [(PLAN_SECTION, f"No plan\n{reason}")]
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


def priorities_sentence(report: Report) -> str:
    """Return how the ranking and the advice on where to look stand to the plan, or "" without one."""
    plan = report.plan
    if plan is None or not plan.plan.repairs:
        return ""
    text = (
        "This section is of the structure without the plan above, so it says where the risk lies, and not what to do. "
        "The plan weighs the costs too, and may relieve a part without working on it."
    )
    if taken_out := _taken_out(report):
        text += f" The plan takes out {listing(taken_out, 6, '; ')}, so look there only if that could change the plan."
    return text


def _taken_out(report: Report) -> list[str]:
    """Return the timber that the report asks to inspect, and that the plan replaces."""
    drawing = report.plan and report.plan.drawing
    if not drawing or report.priorities is None:
        return []
    if report.inspection_plan is None:
        return [name for name in report.priorities.inspect_next if drawing.is_new(name)]
    truss = report.trusses[0].label if report.trusses else None
    spots = (each for each in report.inspection_plan.spots if truss in (None, each.truss))
    lengths = (MemberLength(each.member, each.start, each.end) for each in spots)
    gone = (each for each in lengths if not each.outside(drawing.new_lengths))
    return [f"{member}, {start:.0f} to {end:.0f} mm" for member, start, end in gone]
