"""What was seen on site, checked against the rest of the model."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from femrel.errors import InputError, listing, suggestion
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.syntax import Literal
from femrel.model.schema.evidence import Evidence
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import Combination
from femrel.model.schema.studies import MOST_YEARS

# A load test is over within minutes.
PROOF_K_MOD = 1.1
MOST_ENTRIES = 2000


@dataclass(frozen=True)
class Observation:
    """One entry of the evidence, or one row of its table, with its numbers in N, mm and years."""

    entry: Evidence
    place: str
    time: float
    # Of a reading.
    value: float = 0.0
    error: float = 0.0
    # Of survival.
    years: int = 0
    # The loads that acted, if the structure's response is wanted under some.
    loading: Combination | None = None

    @property
    def formula(self) -> Formula | None:
        """What was measured, or held."""
        return self.entry.of or self.entry.margin

    def __str__(self) -> str:
        entry, member = self.entry, f" in {self.entry.member}" if self.entry.member else ""
        member += f" of truss {entry.truss}" if entry.truss and self.formula else ""
        subject = f"Truss {entry.truss}" if entry.truss else "It"
        loads = " + ".join(f"{factor.text} × {case}" for case, factor in (entry.factors or {}).items())
        when = f" at time {self.time:g}" if self.time else ""
        circumstances = member + (f" under {loads}" if loads else "") + when
        but = f", leaving out {listing(entry.except_)}" if entry.except_ else ""
        if entry.of and entry.value and entry.error:
            return f"{entry.of.text}{circumstances} was measured as {entry.value.text} ± {entry.error.text}"
        if entry.margin:
            return f"{entry.margin.text}{circumstances} was above 0"
        if entry.kind == "survived":
            under = f", also under {listing(entry.acted)}" if entry.acted else ""
            return f"{subject} stood for the {self.years} years up to time {self.time:g}{under}{but}"
        return f"{subject} carried {loads}{when}{but}"


def _reading(entry: Evidence, scope: Scope) -> dict[str, float]:
    assert entry.of and entry.value and entry.error
    if "%" in entry.error.text and "%" not in entry.value.text:
        remedy = "Give the standard deviation of the reading in the unit of its value."
        raise InputError("the error is no share of the value", entry.error.place, remedy)
    units = [each.tree.quantity.unit if isinstance(each.tree, Literal) else None for each in (entry.value, entry.error)]
    if units[0] and units[1] and units[0].scale != 1 and not units[1].text:
        cause = f"the value is in {units[0].text}, but the error has no unit"
        raise InputError(cause, entry.error.place, f'Give it one, as in "{entry.error.text} {units[0].text}".')
    scope.infer([entry.of, entry.value, entry.error])
    if not (error := scope.number(entry.error)) > 0:
        raise InputError("no reading is exact", entry.error.place, "Give the standard deviation of its error, above 0.")
    return {"value": scope.number(entry.value), "error": error}


def _years(spec: ModelFile, formula: Formula, time: float, scope: Scope) -> int:
    years = scope.number(formula)
    if abs(years - round(years)) > 1e-9 or not 1 <= round(years) <= MOST_YEARS:
        raise InputError(f"{years:g} is not allowed", formula.place, f"Give a whole number from 1 to {MOST_YEARS}.")
    if spec.decay and spec.decays_from_new and years > time + 1e-9:
        cause = f"time counts from construction, so at time {time:g} it cannot have stood for {years:g} years"
        raise InputError(cause, formula.place, f'Give this evidence its own time, such as time = "{years:g} years".')
    return round(years)


def _check_cases(spec: ModelFile, named: Iterable[str], place: str) -> None:
    cases = dict.fromkeys(load.case for load in spec.loads if load.case)
    for case in named:
        if case not in cases:
            remedy = suggestion(case, cases) if cases else "Give the loads that acted a case, in [[loads]]."
            raise InputError(f"no load has the case '{case}'", place, remedy)


def _loading(spec: ModelFile, entry: Evidence, place: str, scope: Scope) -> Combination | None:
    formula, cases = entry.of or entry.margin, dict.fromkeys(load.case for load in spec.loads if load.case)
    if entry.kind != "proof_load" and not (formula and scope.needs(formula).probes):
        if entry.factors:
            raise InputError("it calls for no response, so loads do not bear on it", f"{place}.factors", "Remove them.")
        return None
    if entry.factors is None and cases:
        remedy = f"Add, say, factors = {{ {next(iter(cases))} = 1 }}. The cases are {listing(cases)}."
        raise InputError("a response needs the loads under which it was seen", place, remedy)
    _check_cases(spec, entry.factors or (), f"{place}.factors")
    k_mod = entry.k_mod or Formula.of(PROOF_K_MOD if entry.kind == "proof_load" else 1.0)
    return Combination.model_construct(factors=entry.factors, k_mod=k_mod)


def drawn_anew(name: str, place: str) -> InputError:
    """The error for evidence other than survival that involves a recurring variable."""
    cause = f"it involves '{name}', which is drawn anew each year, so nobody knows the value that it then had"
    return InputError(cause, place, "Give the load that really acted a case of its own, or use the kind survived.")


def check_pasts(found: Sequence[Observation]) -> None:
    """Refuse years that are survived twice, or more of them than the limit."""
    pasts = sorted((seen for seen in found if seen.years), key=lambda seen: seen.time)
    if (total := sum(seen.years for seen in pasts)) > MOST_YEARS:
        cause = f"its entries have survived {total:,} years in all, and the limit is {MOST_YEARS:,}"
        raise InputError(cause, "evidence", "Leave out the earliest years, which prove the least.")
    for first, second in pairwise(pasts):
        if second.time - second.years < first.time - 1e-9:
            cause = f"its years overlap those of {first.place}, and would be survived twice"
            raise InputError(cause, second.place, "Give each stretch of years once, with the time at which it ended.")


def _check_member(entry: Evidence, formula: Formula, scope: Scope) -> None:
    needs = scope.needs(formula)
    copied = sorted(name for name in needs.variables if scope.variables[name].per_member)
    if needs.fixed:
        raise InputError(
            "nothing in it is random, so it tells nothing", formula.place, "Name a variable or a response."
        )
    if recurring := sorted(name for name in needs.variables if scope.variables[name].period):
        raise drawn_anew(recurring[0], formula.place)
    if copied and entry.member is None:
        raise InputError(f"each member has its own '{copied[0]}'", formula.place, 'Say whose, as in member = "rafter".')
    if entry.member and not copied and not needs.probes:
        scope.warnings.append(
            f"{formula.place}: all members share {listing(sorted(needs.variables))}, so what was seen in one counts "
            "for every other too. If they differ, make it per_member."
        )


def _check_loads_recur(spec: ModelFile, scope: Scope, place: str) -> None:
    """Refuse survival under a load of maxima that keeps one value for life."""
    acting = [
        load
        for load in spec.loads
        if any(each.factor_of(load) for each in spec.combinations.values()) or not spec.combinations
    ]
    formulas = [each for table in (*acting, *spec.combinations.values()) for each in _formulas_of(table)]
    formulas += [state for state in spec.limit_states.values() if isinstance(state, Formula)]
    names = {name for formula in formulas for name in scope.variables_in(formula)}
    if not all(isinstance(state, Formula) for state in spec.limit_states.values()):
        names |= scope.used
    for name, variable in spec.variables.items():
        if name in names and variable.of_maxima and not variable.period:
            raise InputError(
                f"the load '{name}' has no period, so the years survived would have met its worst value already",
                place,
                f'Say in variables.{name} what it is the maximum over, as in period = "50 years".',
            )


def _formulas_of(table: object) -> list[Formula]:
    return [formula for formula, _ in formulas_in(table, None)]


def observations_of(spec: ModelFile, scope: Scope, as_filed: Scope) -> tuple[Observation, ...]:
    """The model's evidence. Its times are read in `as_filed`, where the time parameter has the file's own value."""
    found = []
    for number, whole in enumerate(spec.evidence, start=1):
        for row, entry in enumerate(whole.each(), start=1):
            place = f"evidence[{number}]" + (f".rows[{row}]" if whole.rows else "")
            time = as_filed.number(entry.time) if entry.time else 0.0
            if formula := entry.of or entry.margin:
                _check_member(entry, formula, scope)
            if entry.years:
                _check_loads_recur(spec, scope, place)
                _check_cases(spec, entry.acted, f"{place}.acted")
            found.append(
                Observation(
                    entry,
                    place,
                    time,
                    **(_reading(entry, scope) if entry.of else {}),
                    years=_years(spec, entry.years, time, as_filed) if entry.years else 0,
                    loading=_loading(spec, entry, place, scope),
                )
            )
    if len(found) > MOST_ENTRIES:
        cause = f"there are {len(found):,} entries and readings, and the limit is {MOST_ENTRIES:,}"
        raise InputError(cause, "evidence", "Give n readings of one thing as their mean, with the error over √n.")
    if any(seen.years for seen in found) and not any(variable.period for variable in spec.variables.values()):
        scope.warnings.append(
            "No variable recurs, so the years survived prove every load at its one value for life. If a load varies "
            "from year to year, give it a period, or β will be far too high."
        )
    scope.warnings += _test_load_warnings(spec)
    return tuple(found)


def cases_in_evidence(spec: ModelFile) -> list[str]:
    return list(dict.fromkeys(case for entry in spec.evidence for case in entry.factors or ()))


def _test_load_warnings(spec: ModelFile) -> list[str]:
    """A combination without factors has every load, so no case is the evidence's alone."""
    if not (cases := cases_in_evidence(spec)) or (
        spec.combinations and all(c.factors for c in spec.combinations.values())
    ):
        return []
    return [
        f"Every load acts in service, since a combination without factors has them all: also {listing(cases)}, which "
        "the evidence names. To keep a test load out, give each of [combinations] its factors."
    ]
