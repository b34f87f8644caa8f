"""The entries of [[evidence]], checked against the rest of the model and turned into observations.

`KINDS` holds all that this layer knows of each kind of evidence. `margins.evidence` turns observations into functions.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing, suggestion
from femrel.model.address import Address
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.syntax import Literal
from femrel.model.repairs.observed_state import ObservedState
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.evidence import Evidence
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import Combination
from femrel.model.schema.studies import MOST_YEARS

# The default k_mod of a proof load. A load test is over within minutes.
PROOF_K_MOD = 1.1
MOST_ENTRIES = 2000


@dataclass(frozen=True)
class Observation:
    """One entry of the evidence, or one row of its table, with its numbers in N, mm and years."""

    entry: Evidence
    # Its key in the model file, such as "evidence[2].rows[5]".
    place: str
    # The value of the time parameter when it was made. For survival, that is the last of the years.
    time: float
    # Only for a reading: its value, and the standard deviation of its error.
    value: float = 0.0
    error: float = 0.0
    # Only for survival: the number of years.
    years: int = 0
    # The loads that acted, for a proof load or for a formula that asks for the structure's response.
    loading: Combination | None = None
    # The variables of its formula that were observed in new timber, each with the name of that piece.
    pieces: Mapping[str, str] = field(default_factory=dict)

    @property
    def kind(self) -> "EvidenceKind":
        return KINDS[self.entry.kind]

    @property
    def address(self) -> Address:
        """The truss, the member and the piece in which it was made. Without a truss, it counts for every truss."""
        return Address(self.entry.truss, self.entry.member, next(iter(self.pieces.values()), None))

    @property
    def formula(self) -> Formula | None:
        """The expression that was measured, or the margin that held. It is None for a proof load and for survival."""
        return self.entry.of or self.entry.margin

    def __str__(self) -> str:
        """Return the sentence in which a result states the observation."""
        return self.kind.sentence(self)


def _loads_text(seen: Observation) -> str:
    return " + ".join(f"{factor.text} × {case}" for case, factor in (seen.entry.factors or {}).items())


def _time_text(seen: Observation) -> str:
    return f" at time {seen.time:g}" if seen.time else ""


def _except_text(seen: Observation) -> str:
    return f", leaving out {listing(seen.entry.except_)}" if seen.entry.except_ else ""


def _structure_text(seen: Observation) -> str:
    return f"Truss {seen.address.truss}" if seen.address.truss else "It"


def _formula_text(seen: Observation) -> str:
    """Return the formula with where and when it was observed, such as "timber.E in tie of truss T2 at time 5"."""
    assert seen.formula
    member = f" in {seen.address}" if seen.address.member else ""
    truss = f" of truss {seen.address.truss}" if seen.address.truss else ""
    loads = f" under {_loads_text(seen)}" if seen.entry.factors else ""
    return f"{seen.formula.text}{member}{truss}{loads}{_time_text(seen)}"


def _measured_sentence(seen: Observation) -> str:
    assert seen.entry.value and seen.entry.error
    return f"{_formula_text(seen)} was measured as {seen.entry.value.text} ± {seen.entry.error.text}"


def _holds_sentence(seen: Observation) -> str:
    return f"{_formula_text(seen)} was above 0"


def _proof_load_sentence(seen: Observation) -> str:
    return f"{_structure_text(seen)} carried {_loads_text(seen)}{_time_text(seen)}{_except_text(seen)}"


def _survived_sentence(seen: Observation) -> str:
    under = f", also under {listing(seen.entry.acted)}" if seen.entry.acted else ""
    years = f"the {seen.years} years up to time {seen.time:g}"
    return f"{_structure_text(seen)} stood for {years}{under}{_except_text(seen)}"


@dataclass(frozen=True)
class EvidenceKind:
    """The ways in which one kind of evidence differs from the others, beyond the keys that its entries have."""

    sentence: Callable[[Observation], str]
    # Whether it always puts stated loads on one structure. Others have loads only if a formula asks for a response.
    is_load_test: bool = False
    # The k_mod under its loads, unless the entry gives one.
    k_mod: float = 1.0


# There is no default, so a kind that the schema gains is an error until it is here and in `margins.evidence`.
KINDS = {
    "measured": EvidenceKind(_measured_sentence),
    "holds": EvidenceKind(_holds_sentence),
    "proof_load": EvidenceKind(_proof_load_sentence, is_load_test=True, k_mod=PROOF_K_MOD),
    "survived": EvidenceKind(_survived_sentence),
}


def _reading(entry: Evidence, scope: Scope) -> tuple[float, float]:
    """Return a reading's value and the deviation of its error. Refuse an error that seems to lack the value's unit."""
    assert entry.of and entry.value and entry.error
    if "%" in entry.error.text and "%" not in entry.value.text:
        remedy = "Give the standard deviation of the reading in the unit of its value."
        raise InputError("the error is no share of the value", entry.error.place, remedy)
    if isinstance(entry.value.tree, Literal) and isinstance(entry.error.tree, Literal):
        unit = entry.value.tree.quantity.unit
        if unit.scale != 1 and not entry.error.tree.quantity.unit.text:
            cause = f"the value is in {unit.text}, but the error has no unit"
            raise InputError(cause, entry.error.place, f'Give it one, as in "{entry.error.text} {unit.text}".')
    scope.infer([entry.of, entry.value, entry.error])
    if not (error := scope.number(entry.error)) > 0:
        raise InputError("no reading is exact", entry.error.place, "Give the standard deviation of its error, above 0.")
    return scope.number(entry.value), error


def _years(spec: ModelFile, formula: Formula, time: float, scope: Scope) -> int:
    """Return the whole number of years that were survived up to `time`."""
    years = scope.number(formula)
    if abs(years - round(years)) > 1e-9 or not 1 <= round(years) <= MOST_YEARS:
        raise InputError(f"{years:g} is not allowed", formula.place, f"Give a whole number from 1 to {MOST_YEARS}.")
    if spec.decay and spec.decays_from_new and years > time + 1e-9:
        cause = f"time counts from construction, so at time {time:g} it cannot have stood for {years:g} years"
        raise InputError(cause, formula.place, f'Give this evidence its own time, such as time = "{years:g} years".')
    return round(years)


def _check_cases(spec: ModelFile, named: Iterable[str], place: str) -> None:
    """Refuse a named load case that no load had when the observation was made."""
    cases = dict.fromkeys(load.case for load in spec.loads if load.case)
    for case in named:
        if case not in cases:
            for name in (name for name, repair in spec.repairs.items() if case in (each.case for each in repair.loads)):
                remedy = "Evidence is of a repaired structure only if its time is later than the repair's."
                raise InputError(f"no load has the case '{case}' until repairs.{name} adds one", place, remedy)
            remedy = suggestion(case, cases) if cases else "Give the loads that acted a case, in [[loads]]."
            raise InputError(f"no load has the case '{case}'", place, remedy)


def _loading(spec: ModelFile, entry: Evidence, place: str, scope: Scope) -> Combination | None:
    """Return the load combination under which an entry was observed, or None if loads do not bear on it."""
    kind = KINDS[entry.kind]
    formula = entry.of or entry.margin
    cases = dict.fromkeys(load.case for load in spec.loads if load.case)
    if not kind.is_load_test and not (formula and scope.needs(formula).probes):
        if entry.factors:
            raise InputError("it calls for no response, so loads do not bear on it", f"{place}.factors", "Remove them.")
        return None
    if entry.factors is None and cases:
        remedy = f"Add, say, factors = {{ {next(iter(cases))} = 1 }}. The cases are {listing(cases)}."
        raise InputError("a response needs the loads under which it was seen", place, remedy)
    _check_cases(spec, entry.factors or (), f"{place}.factors")
    k_mod = entry.k_mod or Formula.of(kind.k_mod)
    return Combination.model_construct(factors=entry.factors, k_mod=k_mod)


def drawn_anew(name: str, place: str) -> InputError:
    """Return the error for evidence other than survival that involves a recurring variable."""
    cause = f"it involves '{name}', which is drawn anew each year, so nobody knows the value that it then had"
    return InputError(cause, place, "Give the load that really acted a case of its own, or use the kind survived.")


def check_survived_years(found: Sequence[Observation]) -> None:
    """Refuse years that are survived twice, or more of them than the limit."""
    survivals = sorted((seen for seen in found if seen.years), key=lambda seen: seen.time)
    if (total := sum(seen.years for seen in survivals)) > MOST_YEARS:
        cause = f"its entries have survived {total:,} years in all, and the limit is {MOST_YEARS:,}"
        raise InputError(cause, "evidence", "Leave out the earliest years, which prove the least.")
    for first, second in pairwise(survivals):
        if second.time - second.years < first.time - 1e-9:
            cause = f"its years overlap those of {first.place}, and would be survived twice"
            raise InputError(cause, second.place, "Give each interval of years once, with the time at which it ended.")


def _check_formula(entry: Evidence, formula: Formula, scope: Scope, in_new_timber: bool) -> None:
    """Refuse a formula that is constant, that involves a recurring variable, or that needs a member and has none."""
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
    if entry.member and not (copied or needs.probes or in_new_timber):
        scope.warnings.append(
            CodedWarning(
                "evidence_on_shared_variable",
                formula.place,
                f"{formula.place}: all members share {listing(sorted(needs.variables))}, so what was seen in one "
                "counts for every other too. If they differ, make it per_member.",
            )
        )


def _check_loads_recur(spec: ModelFile, scope: Scope, place: str) -> None:
    """Refuse survival under a load that has a distribution of maxima, such as Gumbel's, but no period."""
    acting = [
        load
        for load in spec.loads
        if any(each.factor_of(load) for each in spec.combinations.values()) or not spec.combinations
    ]
    formulas = [each for table in (*acting, *spec.combinations.values()) for each in _formulas_of(table)]
    formulas += [state for state in spec.limit_states.values() if isinstance(state, Formula)]
    names = {name for formula in formulas for name in scope.variables_in(formula)}
    if not all(isinstance(state, Formula) for state in spec.limit_states.values()):
        names |= scope.used  # a Python function may use any of them
    for name, variable in spec.variables.items():
        if name in names and variable.of_maxima and not variable.period:
            raise InputError(
                f"the load '{name}' has no period, so the years survived would have met its worst value already",
                place,
                f'Say in variables.{name} what it is the maximum over, as in period = "50 years".',
            )


def _formulas_of(table: object) -> list[Formula]:
    return [formula for formula, _ in formulas_in(table, None)]


def _observation(
    state: ObservedState, entry: Evidence, place: str, time: float, scope: Scope, as_filed: Scope
) -> Observation:
    """Return the checked observation of one entry or row. The schema ensures that it has the keys of its kind."""
    spec = state.spec
    pieces = {}
    if formula := entry.of or entry.margin:
        pieces = state.pieces_read(formula, entry.member, scope)
        _check_formula(entry, formula, scope, bool(pieces))
        scope.warnings += state.warnings(formula, entry.member, place, scope)
    years = 0
    if entry.years:
        _check_loads_recur(spec, scope, place)
        _check_cases(spec, [case for case in entry.acted if case not in spec.cases_in_roof], f"{place}.acted")
        years = _years(spec, entry.years, time, as_filed)
    value, error = _reading(entry, scope) if entry.of else (0.0, 0.0)
    return Observation(entry, place, time, value, error, years, _loading(spec, entry, place, scope), pieces)


def observations_of(
    spec: ModelFile,
    scope: Scope,
    as_filed: Scope,
    in_place: Sequence[DatedRepair] = (),
    schedule: Sequence[DatedRepair] = (),
    is_left_out: Callable[[str | None], bool] = lambda truss: False,
) -> tuple[Observation, ...]:
    """Return an observation for each entry of the evidence, or for each of its rows, and add warnings to `scope`.

    Times are read in `as_filed`, where the time parameter has the file's own value, so that a sweep cannot move them.
    `spec` has the repairs `in_place`, which are the first few of the `schedule`. `is_left_out` tells by the label of
    its truss whether an entry is passed over.
    """
    found = []
    for number, table in enumerate(spec.evidence, start=1):
        for row, entry in enumerate(table.each(), start=1):
            if is_left_out(entry.truss):
                continue
            place = f"evidence[{number}]" + (f".rows[{row}]" if table.rows else "")
            time = as_filed.number(entry.time) if entry.time else 0.0
            state = ObservedState(spec, in_place, schedule, time)
            found.append(_observation(state, entry, place, time, scope, as_filed))
    if len(found) > MOST_ENTRIES:
        cause = f"there are {len(found):,} entries and readings, and the limit is {MOST_ENTRIES:,}"
        raise InputError(cause, "evidence", "Give n readings of one thing as their mean, with the error over √n.")
    if any(seen.years for seen in found) and not any(variable.period for variable in spec.variables.values()):
        scope.warnings.append(
            CodedWarning(
                "survival_proves_time_invariant_load",
                "variables",
                "No variable recurs, so the years survived prove every load at its one value for life. If a load "
                "varies from year to year, give it a period, or β will be far too high.",
            )
        )
    scope.warnings += _test_load_warnings(spec)
    return tuple(found)


def cases_in_evidence(spec: ModelFile) -> list[str]:
    """Return the load cases that the evidence names in its factors."""
    return list(dict.fromkeys(case for entry in spec.evidence for case in entry.factors or ()))


def _test_load_warnings(spec: ModelFile) -> list[str]:
    """Return a warning if the evidence's loads also act in service, as they do in a combination without factors."""
    cases = cases_in_evidence(spec)
    all_have_factors = spec.combinations and all(each.factors for each in spec.combinations.values())
    if not cases or all_have_factors:
        return []
    return [
        CodedWarning(
            "test_load_acts_in_service",
            "combinations",
            f"Every load acts in service, since a combination without factors has them all: also {listing(cases)}, "
            "which the evidence names. To keep a test load out, give each of [combinations] its factors.",
        )
    ]
