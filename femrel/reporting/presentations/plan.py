"""The CSV rows and the pictures of a `RepairPlan`."""

from functools import partial
from typing import Any

from femrel.reporting.csv_records import Records
from femrel.reporting.presentations.shared import Pictures, governing_columns, safety_columns
from femrel.reporting.views.plan_wording import is_for_several, lettered_alternatives
from femrel.results.plan import PlanOutcome, RepairPlan


def _outcome_columns(outcome: PlanOutcome) -> dict[str, Any]:
    # The repairs are written as --repair takes them.
    repairs = "; ".join(f"{name}={time:.12g}" for name, time in outcome.repairs.items())
    verdict = {key: getattr(outcome, key) for key in ("meets_target", "remaining_life", "first_year_pf")}
    columns = {"repairs": repairs, "cost": outcome.cost} | safety_columns(outcome)
    return columns | verdict | governing_columns(outcome.governing)


def plan_rows(plan: RepairPlan) -> Records:
    """Return a row for the structure with no candidate, for each option, for the plan, and for each alternative.

    A roof's rows name the truss that their index is of. The rows of each truss on its own follow them.
    """
    outcomes: list[tuple[str, str | None, PlanOutcome]] = [("before", None, plan.before)]
    outcomes += [("option", name, outcome) for name, outcome in plan.options.items()]
    outcomes += [("plan", None, plan.plan)]
    outcomes += [("alternative", letter, outcome) for letter, outcome in lettered_alternatives(plan).items()]
    for truss in plan.trusses if is_for_several(plan) else ():
        outcomes += [("truss_before", None, truss.before)]
        outcomes += [("truss_option", name, outcome) for name, outcome in truss.options.items()]
        outcomes += [("truss_plan", None, truss.after)]
    return [
        {"kind": kind, "name": name}
        | ({"truss": outcome.truss} if plan.trusses else {})
        | _outcome_columns(outcome)
        | {"optimal": getattr(outcome, "optimal", None)}
        for kind, name, outcome in outcomes
    ]


def plan_pictures(plan: RepairPlan) -> Pictures:
    from femrel.reporting.plots.plan import cost_chart, plan_life_chart, repairs_map, roof_repairs_map

    found: Pictures = {"life": partial(plan_life_chart, plan), "cost": partial(cost_chart, plan)}
    if plan.drawing is None:
        return found
    repaired = [each for each in plan.trusses if each.after.repairs]
    if len(repaired) > 1:
        return found | {"repairs": partial(roof_repairs_map, plan, repaired)}
    truss = next(iter(repaired or (each for each in plan.trusses if each.label == plan.plan.truss)), None)
    return found | {"repairs": partial(repairs_map, plan, (truss and truss.drawing) or plan.drawing, truss)}
