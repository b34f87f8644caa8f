"""The loads that count as having acted in the years that were survived, and warnings where they may prove too much.

Survival is a proof load test by the loads that really acted. A permanent load did, and a recurring one is sampled for
each year. Any other, such as storage in a loft, may never have been there, and would prove a strength that nobody saw.
Such a load is called *occasional* here, unless the entry of the evidence lists its case in `acted`.

An occasional load's case is left out of the years survived if the model has permanent combinations, the case is in none
of them, and none of its loads recurs (`absent_cases`). Every other occasional load stays in, and gets a warning. A
combination is permanent by its load duration or its k_mod (`is_permanent`). An argument `seen` is one entry of the kind
survived.
"""

from collections.abc import Iterable, Iterator, Sequence

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.margin_function import MarginFunction
from femrel.margins.materials import has_permanent_load_on_timber, is_permanent
from femrel.margins.time_invariant import loads_without_period
from femrel.model.dependence import variables_in
from femrel.model.evidence import Observation
from femrel.model.schema.structure import Combination, Load


def _recurs(model: MarginFunction, load: Load) -> bool:
    """Return whether a recurring variable appears in a load, or in a combination's factor on it."""
    factors = [each.factor_of(load) for each in model.description.spec.combinations.values()]
    return any(name in model.description.periods for name in variables_in([load, factors], model.scope))


def _permanent_combinations(model: MarginFunction) -> list[Combination]:
    return [each for each in model.description.spec.combinations.values() if is_permanent(each, model.inputs)]


def _factors(model: MarginFunction, load: Load, combinations: Iterable[Combination]) -> list[float]:
    """Return a load's factor in each of these combinations, at the variables' means."""
    return [model.inputs.mean(each.factor_of(load)) for each in combinations]


def _occasional_loads(model: MarginFunction, seen: Observation) -> list[Load]:
    """Return the loads that act in service, but are not wholly permanent, do not recur, and are not listed in `acted`.

    The permanent part of a load is its least factor, by magnitude, among the permanent combinations. The load is not
    wholly permanent if any combination has a greater factor on it, or one of the other sign. In a model without a
    permanent combination, the least factor is taken among all, so a load with the same factor in all is permanent.
    """
    spec = model.description.spec
    combinations = list(spec.combinations.values())
    permanent = _permanent_combinations(model) or combinations
    found = []
    for load in spec.loads if combinations else ():
        always = min(_factors(model, load, permanent), key=abs)
        is_exceeded = any(abs(each) > abs(always) or each * always < 0 for each in _factors(model, load, combinations))
        if is_exceeded and load.case not in seen.entry.acted and not _recurs(model, load):
            found.append(load)
    return found


def absent_cases(model: MarginFunction, seen: Observation) -> tuple[str, ...]:
    """Return the load cases that are left out of the years survived, since nothing says that they ever acted."""
    if not (permanent := _permanent_combinations(model)):
        return ()
    recurring = {load.case for load in model.description.spec.loads if _recurs(model, load)}
    never_permanent = (load for load in _occasional_loads(model, seen) if not any(_factors(model, load, permanent)))
    return tuple(dict.fromkeys(str(load.case) for load in never_permanent if load.case not in recurring))


def _quoted(cases: list[str]) -> str:
    """Return the names as a TOML array."""
    return "[" + ", ".join(f'"{case}"' for case in cases) + "]"


def survival_warnings(model: MarginFunction, stood: Sequence[tuple[MarginFunction, Observation]]) -> Iterator[str]:
    """Yield the warnings of all the entries of the kind survived, one for each cause.

    `stood` holds each entry with each state of the structure in its years. Those states have the loads that acted.
    """
    spec = model.description.spec
    survivals = [seen for seen in model.description.evidence if seen.years]
    if not survivals:
        return
    absent = list(dict.fromkeys(case for state, seen in stood for case in absent_cases(state, seen)))
    if absent:
        yield CodedWarning(
            "load_case_not_survived",
            "evidence",
            f"The years survived leave out the load case {listing(absent)}, which is neither permanent nor recurring, "
            f"and may never have acted. If it did act in all of them, add acted = {_quoted(absent)} to that evidence.",
            severity="remark",
        )
    occasional = [load for state, seen in stood for load in _occasional_loads(state, seen) if load.case not in absent]
    if proved := list(dict.fromkeys(str(load.case) for load in occasional)):
        yield CodedWarning(
            "survival_proves_occasional_load",
            "evidence",
            f"The years survived prove a load of the case {listing(proved)} at its greatest factor. It does not recur, "
            "and is not that great in every permanent combination, so it may never have acted, and β may be far too "
            "high. To leave it out, give it a case of its own, beside a permanent combination without it. If it did "
            f"act, add acted = {_quoted(proved)} to that evidence.",
        )
    # A model in which nothing recurs has had a warning of that when it was read.
    if model.description.periods:
        latest, _ = max(stood, key=lambda each: len(each[0].description.in_place))
        loads = latest.description.spec.loads
        acting = [load for load in loads if load.case not in absent]
        in_loads = variables_in(acting, model.scope)
        if constant := [name for name in loads_without_period(latest) if name in in_loads or not loads]:
            yield CodedWarning(
                "survival_proves_time_invariant_load",
                subjects("variables", constant),
                f"The years survived prove {listing(constant)} at one value for life, since it has no period. If it "
                "varies from year to year, β may be far too high. Say what it is the maximum over, as in "
                'period = "1 year".',
            )
    if spec.inspection and spec.inspection.decayed_for is None and any(each.address.patch for each in model.columns):
        yield CodedWarning(
            "survival_says_little_of_patches",
            "inspection.decayed_for",
            "Without decayed_for, the timber counts as sound in the years before the inspection. So those years say "
            "nothing of the decay in timber that nobody saw. To let them, give decayed_for in [inspection].",
            severity="remark",
        )
    if spec.analysis.age is None and has_permanent_load_on_timber(spec, model.inputs):
        years = sum(seen.years for seen in survivals)
        yield CodedWarning(
            "survival_without_age",
            "analysis.age",
            "Without the timber's age, the years survived prove its permanent load for good, so a heavier roof seems "
            f"the safer one. Wood goes on weakening under that load. Add age = {years}, or more, to [analysis].",
        )
    start = min(seen.time - seen.years for seen in survivals)
    if spec.analysis.age and start < -1 - model.inputs.mean(spec.analysis.age):
        yield CodedWarning(
            "survival_exceeds_age",
            "analysis.age",
            f"The years survived start at time {start:g}, before the timber was first loaded. Check analysis.age.",
        )
