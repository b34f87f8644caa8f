"""Warnings of inputs that are valid, but are probably mistakes."""

from collections.abc import Iterator

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import InputError, listing, suggestion
from femrel.model.combinations import load_cases
from femrel.model.evidence import Observation
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.lifetime import looks_like_a_date
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile


def _typical_values(formula: Formula, scope: Scope) -> list[float]:
    """Return a fixed formula's value, or else the means, bounds and other sizes that its variables state."""
    if scope.needs(formula).fixed:
        return [scope.number(formula)]
    return [scope.number(size) for name in scope.variables_in(formula) for size in scope.variables[name].sizes()]


def _duration_warning(spec: ModelFile, scope: Scope) -> Iterator[str]:
    """Yield a warning if a duration, such as an age or a lag, looks like a calendar year."""
    lags = [zone.lag for zone in (spec.decay, *spec.decay.zones)] if spec.decay else []
    of_inspection = [spec.inspection.decayed_for, spec.inspection.interval] if spec.inspection else []
    durations = [*of_inspection, spec.analysis.age, *lags, *(each.lag for each in spec.repairs.values())]
    dated = [each.place for each in durations if each and any(map(looks_like_a_date, _typical_values(each, scope)))]
    if dated:
        yield CodedWarning(
            "duration_looks_like_date",
            ", ".join(dated),
            f"{listing(dated)}: this is taken as a duration of 1,000 years or more, but it looks like a calendar "
            "year. Give the number of years.",
        )


def _period_warning(spec: ModelFile, scope: Scope) -> Iterator[str]:
    """Yield a warning if a strength, a size or the decay of the structure depends on a recurring variable."""
    recurring = {name for name, variable in spec.variables.items() if variable.period}
    if not recurring:
        return
    decayed_for = spec.inspection.decayed_for if spec.inspection else None
    # Wet wood is heavier, so a density may well recur.
    materials = [each.model_copy(update={"density": None}) for each in spec.materials.values()]
    repairs = [each.model_copy(update={"loads": ()}) for each in spec.repairs.values()]
    tables = [materials, spec.sections, spec.joints, spec.decay, decayed_for, repairs]
    places: dict[str, str] = {}
    for formula, _ in formulas_in(tables, None):
        for name in sorted(scope.variables_in(formula) & recurring):
            places.setdefault(name, formula.place)
    if places:
        found = listing(f"{name} (in {place})" for name, place in places.items())
        yield CodedWarning(
            "recurring_resistance",
            subjects("variables", places),
            f"A period makes {found} a yearly maximum that is drawn anew each year. That suits a load, but not a "
            "strength, a size or a rate of decay. Remove its period.",
        )


def _design_factor_warning(spec: ModelFile) -> Iterator[str]:
    """Yield a warning if [design.factors] names a load case that no load has. A gamma_M there is refused."""
    cases = load_cases(spec)
    stray = [name for name in (spec.design.factors if spec.design else ()) if name not in cases]
    for name in stray:
        if name.casefold().replace("_", "") in ("gammam", "γm"):
            remedy = "Put it under the heading [design] itself, above [design.factors]."
            raise InputError("gamma_M is no load case, so it would be ignored here", f"design.factors.{name}", remedy)
    if stray:
        remedy = suggestion(stray[0], cases)
        text = f"design.factors: no load has the case {listing(stray)}, so its factor is not used. {remedy}"
        yield CodedWarning("design_factor_not_used", subjects("design.factors", stray), text)


def _future_evidence_warning(evidence: tuple[Observation, ...], now: float) -> Iterator[str]:
    """Yield a warning if evidence is later than `now`. A calendar year in a model that counts otherwise is refused."""
    later = [seen for seen in evidence if seen.time > now + 1e-9]
    for seen in later:
        if looks_like_a_date(seen.time) and not looks_like_a_date(now):
            cause = f"{seen.time:g} looks like a calendar year, but now is time {now:g}"
            remedy = "Give it as the model's time counts, such as 0 for the inspection, or -3 for three years before."
            raise InputError(cause, f"{seen.place}.time", remedy)
    if later:
        yield CodedWarning(
            "evidence_in_future",
            ", ".join(seen.place for seen in later),
            f"{listing(seen.place for seen in later)}: its time is later than now, which is time {now:g}. So it "
            "proves a state that nobody can have seen yet, and β may be too high. For the past, give a negative time.",
        )


def slip_warnings(spec: ModelFile, scope: Scope, evidence: tuple[Observation, ...], now: float) -> list[str]:
    """Return the warnings of likely mistakes, and refuse an input that cannot have been meant.

    `now` is the present, in years of the time parameter. Evidence from a later time cannot have been observed yet.
    """
    return [
        *_duration_warning(spec, scope),
        *_period_warning(spec, scope),
        *_design_factor_warning(spec),
        *_future_evidence_warning(evidence, now),
    ]
