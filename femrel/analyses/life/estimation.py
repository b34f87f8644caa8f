"""Runs the lifetime method on a model, for `life` and for the sweeps and finds that take `years`."""

from dataclasses import replace
from numbers import Integral

import numpy as np

from femrel.analyses.life.service_life import Criterion
from femrel.analyses.options import Options
from femrel.analyses.result_header import GIVEN_EVIDENCE, PeriodNotes, years_text
from femrel.analyses.run.system import missing_for_beta
from femrel.errors import InputError, listing
from femrel.margins.margin_function import MarginFunction
from femrel.margins.over_time import MarginsOverTime, lacks_time
from femrel.margins.time_invariant import loads_without_period
from femrel.model.description import Description
from femrel.model.lifetime import likely_times
from femrel.model.schema.studies import MOST_YEARS
from femrel.reliability.lifetime.evidence.learning import Learnt
from femrel.reliability.lifetime.method import Goal, LifeEstimate, estimate_life, simulate_lives
from femrel.reliability.problem import Mapper, RunControl

_METHODS = ("auto", "monte-carlo")
# A life takes many evaluations, so its default budget is this many times that of one β: if they are cheap, and if a
# Python function takes them one by one. That of a structure is not raised.
_CHEAP_BUDGET, _SCALAR_BUDGET = 5, 25


def checked_years(years: object) -> int:
    """The count of years to follow."""
    if isinstance(years, float) and years.is_integer():
        years = int(years)
    if isinstance(years, bool) or not isinstance(years, Integral) or not 1 <= int(years) <= MOST_YEARS:
        raise InputError(f"{years!r} is not allowed", "years", f"Give a whole number from 1 to {MOST_YEARS}.")
    return int(years)


def life_options(options: Options, description: Description) -> Options:
    """The options, settled. A method in the model file that is only for one β gives way to the default."""
    if options.method not in (None, *_METHODS):
        raise InputError(f"{options.method} cannot follow a life", "method", "Use auto or monte-carlo.")
    method = options.method or description.spec.analysis.method
    return replace(options, method=method if method in _METHODS else "auto").settled(description)


def margins_over(description: Description, years: int) -> MarginsOverTime:
    """The model in each of the next years."""
    if error := lacks_time(description):
        raise error
    if latest := [seen for seen in description.evidence if seen.time > description.now + 1e-9]:
        cause = f"the life would start at time {description.now:g}, before the evidence of time {latest[0].time:g}"
        raise InputError(cause, latest[0].place, "Let the time parameter be that of the latest evidence, or later.")
    margins = MarginsOverTime(description, [description.now + year for year in range(1, years + 1)])
    if error := missing_for_beta(margins.first):
        raise error
    return margins


def control_of(margins: MarginsOverTime, options: Options, mapper: Mapper) -> RunControl:
    """The run control for settled options."""
    control, model = options.control(margins.first, mapper), margins.first
    if any(not function.vectorised for function in model.functions):
        factor = _SCALAR_BUDGET
    else:
        factor = 1 if model.structure else _CHEAP_BUDGET
    if options.method == "monte-carlo" and options.samples:
        control.progress = replace(options, method="auto").control(model, mapper).progress
    return control if options.samples else replace(control, budget=factor * control.budget)


def estimate_with(
    margins: MarginsOverTime, control: RunControl, options: Options, goal: Goal, learnt: Learnt | None
) -> LifeEstimate:
    """The indices by the method that the settled options name, given what was learnt."""
    updating = learnt.updating if learnt else None
    if options.method == "monte-carlo":
        return simulate_lives(margins.problem(), control, goal, options.samples, updating)
    estimate = estimate_life(margins.problem(), control, goal, updating=updating)
    return replace(estimate, status="disagreement") if learnt and learnt.disputed else estimate


def last_year_goal(years: int) -> Goal:
    """Only the chance of lasting all these years is wanted."""
    return Goal(np.arange(years) == years - 1, np.zeros(years, dtype=bool), years)


def lasting_notes(description: Description, years: int) -> PeriodNotes:
    """What the β of a sweep or a find over so many years is, and a warning if the target's period is another."""
    criterion, warnings = Criterion.of(description), []
    if criterion and criterion.year not in (None, years):
        warnings.append(
            f"The target is for {years_text(criterion.period or 0)}, but β is that of lasting {years_text(years)}. "
            "The two cannot be compared."
        )
    note = f"β is that of lasting {years_text(years)}, under each year's own loads."
    return PeriodNotes([note, GIVEN_EVIDENCE] if description.evidence else [note], warnings)


def lifetime_warnings(model: MarginFunction) -> list[str]:
    """Warnings of loads that do not recur, and of a time that stands still."""
    description, warnings = model.description, []
    if lasting := loads_without_period(model):
        warnings.append(
            f"{listing(lasting)}: without a period, a load keeps one value for life, so its worst comes in the first "
            'year, and later years bring no new risk. Say what it is the maximum over, as in period = "50 years".'
        )
    if description.time is None and (times := likely_times(model.scope)):
        warnings.append(
            f"No parameter is named as time, so {listing(times)} stands still, and the structure does not age. "
            f'If it should, add time = "{times[0]}" to [analysis].'
        )
    return warnings
