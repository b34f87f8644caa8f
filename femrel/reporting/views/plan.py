"""The result of `plan`, as text and tables: the answer, the options side by side, and the alternatives."""

import math
from collections.abc import Mapping
from itertools import groupby
from string import ascii_uppercase

from femrel.analyses.result_header import years_text
from femrel.errors import listing
from femrel.model.lifetime import looks_like_a_date
from femrel.model.repairs.schedule import SAME_TIME
from femrel.reporting.page import Page
from femrel.reporting.views.repairs import design_forces_view, repair_heading
from femrel.reporting.views.unseen import unseen_view
from femrel.reporting.wording import (
    VERDICT_CELLS,
    beta_text,
    fixed,
    is_all_but_certain,
    number,
    pf_text,
    target_sentence,
    with_unit,
    with_unseen_caveat,
)
from femrel.results.plan import PlanOutcome, RepairPlan


def amount_text(plan: RepairPlan, amount: float) -> str:
    """Return a cost without its currency, such as "3 797". Costs that are all small keep their decimals."""
    greatest = max((option.cost for option in plan.options.values()), default=0.0)
    return number(amount) if greatest < 100 else f"{amount:,.0f}".replace(",", " ")


def when_text(plan: RepairPlan, time: float) -> str:
    """Return a value of the time parameter in words, such as "now" or "in 15 years (2041)"."""
    years = round(time - plan.now, 2)
    text = "now"
    if abs(time - plan.now) > SAME_TIME:
        text = f"in {years_text(years)}" if time > plan.now else f"{years_text(-years)} ago"
    if looks_like_a_date(plan.now):
        return f"{text} ({math.floor(time)})"
    if plan.calendar_year is None:
        return text
    return f"{text} ({plan.calendar_year + math.floor(time) - math.floor(plan.now)})"


def schedule_text(plan: RepairPlan, repairs: Mapping[str, float]) -> str:
    """Return repairs with their dates, such as "new_end, drying now; lighter in 15 years"."""
    visits = groupby(repairs, key=repairs.__getitem__)
    return "; ".join(f"{', '.join(names)} {when_text(plan, time)}" for time, names in visits) or baseline_name(plan)


def baseline_name(plan: RepairPlan) -> str:
    """Return the name of the structure with none of the candidates."""
    return "only the decided repairs" if plan.decided else "no repair"


def index_name(plan: RepairPlan) -> str:
    """Return the index that the target is judged by in words, such as "β over 50 years"."""
    if plan.judged_by == "annual_beta":
        return f"least annual β in {years_text(plan.years)}"
    return f"β over {years_text(plan.years)}"


def numbered_options(plan: RepairPlan) -> dict[str, str]:
    """Return the name of each option under the number that tables and pictures give it, the cheapest first."""
    names = sorted(plan.options, key=lambda name: plan.options[name].cost)
    return {str(count): name for count, name in enumerate(names, start=1)}


def lettered_alternatives(plan: RepairPlan) -> dict[str, PlanOutcome]:
    """Return each alternative under the letter that tables and pictures give it."""
    return dict(zip(ascii_uppercase, plan.alternatives, strict=False))


def plan_headline(plan: RepairPlan) -> str:
    """Return what to do, when, and for how much; or else that nothing is needed, or that nothing is enough."""
    chosen = plan.plan
    work = f"{schedule_text(plan, chosen.repairs)}, for {amount_text(plan, chosen.cost)} {plan.currency}".rstrip()
    if chosen.meets_target and not chosen.repairs:
        return "No repair is needed" + (" beside those that are decided." if plan.decided else ".")
    if chosen.meets_target:
        return f"{'The cheapest plan' if chosen.optimal else 'The cheapest plan found'}: {work}."
    opening = "No plan is shown to meet the target."
    if chosen.meets_target is False:
        opening = "No plan meets the target." if plan.search.is_complete else "No plan that was tried meets the target."
    return f"{opening} The safest: {work}." if chosen.repairs else f"{opening} No candidate was found to raise β."


def _index_text(outcome: PlanOutcome) -> str:
    text = beta_text(outcome).replace(">", "above").replace("<", "below").replace("–", "not known")
    return text + (" (failure is all but certain)" if is_all_but_certain(outcome) else "")


def index_sentence(plan: RepairPlan) -> str:
    """Return the judged index without the plan and with it."""
    name = f"The {index_name(plan)}" if plan.judged_by == "annual_beta" else index_name(plan)
    if not plan.plan.repairs:
        return f"{name} is {_index_text(plan.plan)}."
    return f"{name} is {_index_text(plan.before)} without this work, and {_index_text(plan.plan)} with it."


def search_sentence(plan: RepairPlan) -> str:
    """Return whether the plan is known to be the cheapest, or "" if there is nothing to say."""
    chosen = plan.plan
    search = plan.search
    if chosen.meets_target and not chosen.repairs:
        return ""
    if chosen.meets_target and chosen.optimal:
        cheaper = [
            each for each in (plan.before, *plan.options.values(), *plan.alternatives) if each.cost < chosen.cost
        ]
        if any(each.meets_target is not False for each in cheaper):
            return (
                "No cheaper plan of these candidates and times is shown to meet it. At least one comes too near to "
                "tell, which a smaller --precision may settle."
            )
        return "Every cheaper plan of these candidates and times was ruled out."
    if not search.is_complete:
        better = "A cheaper plan may meet the target too" if chosen.meets_target else "Another plan may do better"
        return f"The search ended at its budget of {search.budget} lives. {better}: give a larger --budget."
    if chosen.meets_target is None:
        return "Sampling leaves it open whether this one does. A smaller --precision may settle it."
    return ""


def _works_table(page: Page, plan: RepairPlan) -> None:
    """Add the plan's repairs and its visits in the order of their dates, each with its cost and its present value."""
    rows = []
    for time, works in groupby(plan.works, key=lambda work: work.time):
        items = [(f"{work.name}\n{work.title}".strip(), work.cost, work.present_value) for work in works]
        if plan.visit_cost:
            discount = (1 + plan.discount_rate) ** (time - plan.now)
            items.append(("the visit", plan.visit_cost, plan.visit_cost / discount))
        rows += [("" if count else when_text(plan, time), *item) for count, item in enumerate(items)]
    if not rows:
        return
    rows.append(("", "in all", sum(row[2] for row in rows), plan.plan.cost))
    headings = ["when", "work", with_unit("cost", plan.currency), with_unit("present value", plan.currency)]
    # Work that is all done now is worth what it costs.
    count = 4 if any(abs(cost - present) > 1e-9 * abs(cost) for *_, cost, present in rows) else 3
    cells = (
        (when, name, amount_text(plan, cost), amount_text(plan, present))[:count] for when, name, cost, present in rows
    )
    page.table(headings[:count], cells, (0, 1))


def answer_view(page: Page, plan: RepairPlan) -> None:
    """Add what to do, when and for how much, what that achieves, and whether anything cheaper could do."""
    chosen = plan.plan
    page.say(plan_headline(plan), "strong" if chosen.meets_target else "alarm")
    page.say(index_sentence(plan))
    verdict = target_sentence(plan.target, chosen.meets_target, plan.life.unchecked)
    if chosen.meets_target:
        page.say(with_unseen_caveat(verdict, plan.life), "strong")
    else:
        page.say(verdict, "alarm")
        if chosen.governing:
            page.say(f"What still governs: {page.mode(chosen.governing)}. Add a candidate that deals with it.")
    page.say(search_sentence(plan))
    if plan.decided:
        page.say(f"Decided already: {schedule_text(plan, plan.decided)}.")
    _works_table(page, plan)


def _remaining_life_text(plan: RepairPlan, outcome: PlanOutcome) -> str:
    if outcome.remaining_life is not None:
        return str(outcome.remaining_life)
    # A mere bound that does not reach the target proves neither that it holds nor that it is missed.
    is_known = outcome.beta is not None or outcome.meets_target
    return f"≥ {max(len(outcome.rows), plan.years)}" if is_known else "–"


def _outcomes_table(page: Page, plan: RepairPlan, heading: str, outcomes: list[tuple[str, str, PlanOutcome]]) -> None:
    """Add a table of outcomes, each of which is given after its mark and its name."""
    rows = (
        (
            mark,
            name,
            amount_text(plan, outcome.cost),
            beta_text(outcome) if outcome.beta is None else fixed(outcome.beta),
            VERDICT_CELLS[outcome.meets_target],
            _remaining_life_text(plan, outcome),
            page.mode(outcome.governing),
        )
        for mark, name, outcome in outcomes
    )
    headings = ("", heading, with_unit("cost", plan.currency), "β", "target", "years left", "governing")
    page.table(headings, rows, (0, 1, 4, 6))


def options_view(page: Page, plan: RepairPlan) -> None:
    """Add a table of the structure as it is, and with each candidate."""
    outcomes = [("", baseline_name(plan), plan.before)]
    for mark, name in numbered_options(plan).items():
        needs = [each for each in plan.options[name].repairs if each != name]
        outcomes.append((mark, name + (f"\nwith {listing(needs)}" if needs else ""), plan.options[name]))
    visit = ", and its cost includes the visit" if plan.visit_cost else ""
    page.say(f"\nEach candidate on its own. It is done now{visit}:", "aside")
    _outcomes_table(page, plan, "option", outcomes)
    page.say(
        f"β is the {index_name(plan).replace('β', 'index')}. The years left are those for which the target holds.",
        "small",
    )


def alternatives_view(page: Page, plan: RepairPlan) -> None:
    """Add a table of the plan among its alternatives, in the order of their present values, unless it has none."""
    if not plan.alternatives:
        return
    marked = [*lettered_alternatives(plan).items(), ("plan", plan.plan)]
    marked.sort(key=lambda item: item[1].cost)
    page.say("\nThe plan and its alternatives, with their costs as present values:", "aside")
    _outcomes_table(page, plan, "work", [(mark, schedule_text(plan, each.repairs), each) for mark, each in marked])


def assumptions_view(page: Page, plan: RepairPlan) -> None:
    """Add what each repair that the plan counts on does and assumes, and what is left to design, for which forces."""
    for repair in (each for each in plan.life.repairs if each.acts):
        page.say(f"\n{repair_heading(repair)}: {repair.does}", "aside")
        page.items([*(f"Assumed: {text}" for text in repair.assumes), *(f"To do: {text}" for text in repair.to_design)])
    if plan.design_forces:
        design_forces_view(page, plan.design_forces)


def plan_view(page: Page, plan: RepairPlan) -> None:
    """Add the answer, the options and the alternatives, what the plan assumes, and how it was found."""
    answer_view(page, plan)
    if plan.plan.repairs and plan.before.first_year_pf is not None:
        page.say(
            f"\nWithout this work, the probability of failure in the next year is {pf_text(plan.before.first_year_pf)}."
        )
    options_view(page, plan)
    alternatives_view(page, plan)
    assumptions_view(page, plan)
    unseen_view(page, plan.life)
    search = plan.search
    page.say(
        f"\nTo choose among {search.plans:,} plans, the search followed {search.lives:,} lives. "
        f"{plan.evaluations:,} evaluations, seed {plan.seed}."
    )
    for note in plan.notes:
        page.say(note)
