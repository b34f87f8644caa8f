"""`plan`: follows the options, searches for the plan, and joins them with its alternatives in a result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from femrel.analyses.life.build import calendar_year
from femrel.analyses.life.estimation import life_options
from femrel.analyses.options import Progress, check_whole
from femrel.analyses.parametric.checkpoint import Store
from femrel.analyses.parametric.study import Study
from femrel.analyses.plan.alternatives import alternatives_to, further_plans
from femrel.analyses.plan.candidates import Candidates, Plan, candidates_of
from femrel.analyses.plan.lives import Followed, Requirement
from femrel.analyses.plan.runner import Runner
from femrel.analyses.plan.search import Search
from femrel.analyses.plan.trials import Trials
from femrel.analyses.plan.warnings import early_risk_warning, option_warnings, search_warnings
from femrel.analyses.repairs.design_forces import design_forces
from femrel.analyses.report.parts import open_parts
from femrel.analyses.result_header import input_summary, provenance
from femrel.analyses.run.breakdown import safety_fields
from femrel.margins.margin_function import MarginFunction
from femrel.parallel.workers import Workload
from femrel.reliability.estimate import central
from femrel.results.geometry import Drawing
from femrel.results.life import Life, LifeRow
from femrel.results.plan import ChosenPlan, PlanOutcome, RepairPlan, SearchEffort, Work
from femrel.results.repairs import DesignForces

DEFAULT_BUDGET = 30
_MOST_BUDGET = 100_000
# About the time that the life of one plan takes.
_SECONDS_FOR_A_LIFE = 1.0


def _outcome_fields(
    plan: Plan, rows: Sequence[LifeRow], is_disputed: bool, candidates: Candidates, requirement: Requirement
) -> dict[str, Any]:
    """Return the fields of the `PlanOutcome` of a plan whose life has these rows."""
    index = requirement.index(rows)
    criterion = requirement.criterion
    return safety_fields(index) | {
        "repairs": dict(plan),
        "cost": candidates.cost_of(plan),
        "meets_target": None if is_disputed else index.reaches(criterion.beta),
        "remaining_life": criterion.years_above(requirement.indices(rows)),
        "governing": rows[requirement.last_year - 1].governing,
        "first_year_pf": rows[0].pf,
        "rows": rows,
    }


def _outcome(plan: Plan, search: Search, runner: Runner) -> PlanOutcome:
    """Return a plan's outcome, from its life on fresh samples if it has one, and otherwise from the search's."""
    life = search.lives[plan]
    rows = life.rows
    is_disputed = life.is_disputed
    if whole := runner.confirmations.get(plan):
        rows = whole.rows
        is_disputed = whole.status == "disagreement"
    return PlanOutcome(**_outcome_fields(plan, rows, is_disputed, search.candidates, search.requirement))


def _works(plan: Plan, candidates: Candidates, life: Life) -> list[Work]:
    does = {each.name: each.does for each in life.repairs}
    return [
        Work(
            name=name,
            repair=name,
            truss=None,
            does=does[name],
            title=candidates.repairs[name].title,
            kind=candidates.repairs[name].kind,
            time=time,
            cost=candidates.costs[name],
            present_value=candidates.costs[name] * candidates.discount(time),
        )
        for name, time in plan
    ]


def _drawing_after(study: Study, plan: Plan, candidates: Candidates, years: int) -> Drawing | None:
    """Return the frame just after the last repair that acts within the years followed."""
    times = [*dict(plan).values(), *candidates.decided.values()]
    acting = [time for time in times if candidates.first_year_of(time) <= years]
    description = replace(study, source=study.source.with_repairs(dict(plan))).describe({})
    state = description.at_time(max([candidates.start, *acting])).varied(yearly=True, repair_count=len(acting))
    drawing: Drawing | None = input_summary(MarginFunction(state)).get("drawing")
    return drawing


def _forces_under(study: Study, plan: Plan, years: int) -> DesignForces | None:
    """Return the forces for which the plan's repairs, and the decided ones, must be designed."""
    return design_forces(replace(study, source=study.source.with_repairs(dict(plan))).describe({}), years)


def _notes(candidates: Candidates, requirement: Requirement) -> list[str]:
    notes = [
        "A plan meets the target if the lower 95 % bound of its index does, on samples that took no part in choosing "
        "it. The options and the alternatives may have twice the requested sampling error.",
        f"Costs are present values at {100 * candidates.discount_rate:g} % a year, with the visits.",
    ]
    if candidates.decided:
        notes.append("The decided repairs are part of every plan, and of no cost.")
    if requirement.criterion.year == 1:
        notes.append(f"The target is for one year, so it must hold in each of the {requirement.years} years.")
    return notes


def _without_share(progress: Progress, share: float | None, text: str) -> None:
    """Report progress without a share, since nobody knows how many lives the search will need."""
    progress(None, text)


def _report_cost(progress: Progress | None, currency: str, cost: float) -> None:
    if progress:
        progress(None, f"ruling out the plans that cost {cost:,.0f} {currency}".rstrip())


def plan(study: Study, years: object = None, budget: object = None, store: Store | None = None) -> RepairPlan:
    """Return the options, the cheapest plan that meets the target, and its alternatives.

    `years` and `budget` are the user's: the years to follow, and the most lives that the search may follow beside those
    of the options. Each life is kept in the `store`, from which an interrupted search resumes.
    """
    check_whole("budget", budget, 0, _MOST_BUDGET)
    most_lives = int(budget) if isinstance(budget, Integral) else DEFAULT_BUDGET
    description = study.describe({})
    requirement = Requirement.of(description, years)
    candidates = candidates_of(description, requirement.last_year)
    progress = study.options.progress and partial(_without_share, study.options.progress)
    study = replace(study, years=None, options=replace(life_options(study.options, description), progress=progress))
    options = {name: candidates.adding((), name, candidates.now) for name in candidates.costs}

    with open_parts(study, Workload(len(options) + 1, _SECONDS_FOR_A_LIFE)) as parts:
        runner = Runner(study, requirement, parts, store)
        lives = runner.follow_all([(), *options.values()])
        trials = Trials(study, candidates, runner.search_seed, has_one_function=lives[()].failures is not None)
        report = partial(_report_cost, progress, description.spec.plan.currency)
        search = Search(candidates, requirement, trials, runner.follow, runner.confirm, report, lives, most_lives)
        chosen = search.run()
        life = runner.whole_life(chosen)
        runner.whole_life(())
        if chosen:
            search.lives |= runner.follow_all(further_plans(search, chosen))

    outcome = _outcome(chosen, search, runner)
    alternatives = alternatives_to(search, chosen, central(requirement.index(life.rows)))
    warnings = [
        *life.warnings,
        *early_risk_warning(life, chosen, candidates, requirement),
        *search_warnings(search, outcome.meets_target),
        *option_warnings({name: lives[each] for name, each in options.items()}, [*life.warnings, *lives[()].warnings]),
    ]
    followed: list[Followed | Life] = [*search.lives.values(), *runner.confirmations.values()]
    assert description.target is not None
    return RepairPlan(
        before=_outcome((), search, runner),
        options={name: _outcome(each, search, runner) for name, each in options.items()},
        plan=ChosenPlan(**vars(outcome), optimal=search.is_complete),
        alternatives=tuple(_outcome(each, search, runner) for each in alternatives),
        works=tuple(_works(chosen, candidates, life)),
        decided=candidates.decided,
        target=description.target,
        judged_by=life.judged_by,
        years=requirement.last_year,
        now=candidates.now,
        calendar_year=calendar_year(description.at_time(candidates.now)),
        times=candidates.times,
        discount_rate=candidates.discount_rate,
        visit_cost=candidates.visit_cost,
        currency=description.spec.plan.currency,
        design_forces=_forces_under(study, chosen, requirement.last_year),
        search=SearchEffort(
            plans=(len(candidates.times) + 1) ** len(candidates.costs),
            lives=len(followed),
            trials=len(search.tried),
            budget=most_lives,
            is_complete=search.is_complete,
        ),
        evaluations=trials.evaluations + sum(each.evaluations for each in followed),
        notes=tuple(_notes(candidates, requirement)),
        run_options=study.options.recorded()
        | dict(study.choices)
        | {"years": requirement.years, "budget": most_lives}
        | study.source.recorded_repairs(),
        life=life,
        drawing=_drawing_after(study, chosen, candidates, requirement.years),
        **provenance(description, study.options.seed, warnings),
    )
