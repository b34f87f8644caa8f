"""A model's load combinations, checked against its loads."""

from collections.abc import Collection, Sequence

from femrel.errors import InputError, suggestion
from femrel.model.evidence import cases_in_evidence
from femrel.model.expressions.formula import Formula
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import Combination, Load


def load_cases(spec: ModelFile) -> list[str]:
    """Return the cases of the model's loads, of those that any of its alterations would add, and of other trusses."""
    loads = [*spec.loads, *(load for repair in spec.repairs.values() for load in repair.loads)]
    return list(dict.fromkeys([*(load.case for load in loads if load.case is not None), *spec.cases_in_roof]))


def _refuse_unused(loads: Sequence[Load], used: Collection[str], table: str) -> None:
    """Refuse a load that has no case, or one that is not among the `used` ones."""
    for number, load in enumerate(loads, start=1):
        place = f"{table}[{number}]"
        if load.case is None:
            raise InputError("the load has no case, so factors cannot reach it", place, "Give it a case.")
        if load.case not in used:
            remedy = "Add it to a combination's factors, or remove the load."
            raise InputError(f"no combination uses the case '{load.case}'", place, remedy)


def checked_combinations(spec: ModelFile, chosen: str | None) -> dict[str, Combination]:
    """Return the model's combinations by name, or only the `chosen` one.

    A model that states none has one, "default", in which every load acts once. A load that neither a combination nor
    the evidence uses is refused. A combination may have a case that only an alteration loads, done or not.
    """
    combinations = spec.combinations or {"default": Combination()}
    cases = load_cases(spec)
    factored = {name: each.factors for name, each in combinations.items() if each.factors is not None}
    for name, factors in factored.items():
        for case in factors:
            if case not in cases:
                place = f"combinations.{name}.factors"
                raise InputError(f"no load has the case '{case}'", place, suggestion(case, cases))
        if not factors:
            raise InputError("it holds no load case", f"combinations.{name}.factors", "Add one, or remove factors.")
    if factored:
        in_service = [case for factors in factored.values() for case in factors]
        if len(factored) < len(combinations):
            in_service = cases
        # What an alteration adds is there to stay, so the case of a load test is not enough for it.
        for name, repair in spec.repairs.items():
            _refuse_unused(repair.loads, in_service, f"repairs.{name}.loads")
        _refuse_unused(spec.loads, in_service + cases_in_evidence(spec), "loads")
    if chosen is not None and chosen not in combinations:
        raise InputError(f"unknown combination '{chosen}'", "combination", suggestion(chosen, combinations))
    return combinations if chosen is None else {chosen: combinations[chosen]}


def without_cases(spec: ModelFile, combination: Combination, absent: Collection[str]) -> Combination:
    """Return the combination without the `absent` load cases. It may be left with no load at all."""
    factors = combination.factors or {str(load.case): Formula.of(1.0) for load in spec.loads}
    return combination.model_copy(
        update={"factors": {case: each for case, each in factors.items() if case not in absent}}
    )
