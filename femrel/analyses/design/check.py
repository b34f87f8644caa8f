"""The partial-factor check: the model solved at its design values, and the envelope over its pairs of factors.

A load case with two factors, such as 1.35 and 1.0 for a permanent load that may be unfavourable or favourable, is tried
with each. `values` chooses the variables' representative values, and `factored` applies the partial factors.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from femrel.analyses.design.factored import FactoredModel
from femrel.analyses.result_header import input_summary, provenance, structure_warnings
from femrel.analyses.solve import margin_units, output_units, responses
from femrel.analyses.verdict_warnings import load_duration_warning
from femrel.coded_warning import CodedWarning, coded, subjects
from femrel.errors import AnalysisError, InputError, listing
from femrel.results.design import DesignBasis
from femrel.results.failure_mode import FailureMode
from femrel.results.solution import MemberForces, Response, Solution, Utilisation
from femrel.results.unseen import UnseenTimber

EVIDENCE_LEFT_OUT = CodedWarning(
    "evidence_left_out", "evidence", "The design check makes no use of the evidence. Only β does.", severity="remark"
)


def _at_design_values(text: str) -> str:
    """Return a solver's message with "the design values" in place of "the means", which it takes to be its inputs."""
    return text.replace("the variables' means", "the design values").replace("at the means", "at the design values")


def _utilisations(response: Response) -> dict[tuple[str, str], float]:
    """Return every utilisation of a response, by the name of its member or joint and by its check."""
    return {(name, c): value for name, each in response.utilisations.items() for c, value in each.checks.items()}


def _severity(response: Response) -> tuple[float, float]:
    """Return a key that is greater for a worse response: by its greatest utilisation, then by its least margin."""
    margins = (margin for margin in response.limit_states.values() if margin is not None)
    return max(_utilisations(response).values(), default=0.0), -min(margins, default=0.0)


def _widest(ranges: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """Return the smallest range that holds all the given ranges."""
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def _least(values: Sequence[float | None]) -> float | None:
    return min((value for value in values if value is not None), default=None)


def _envelope(worst: Response, every: Sequence[Response]) -> Response:
    """Return the `worst` response, with the extremes over `every` one in its forces, stresses, checks and margins.

    Its displacements, reactions and outputs stay as they are.
    """
    utilisations = {}
    for name, own in worst.utilisations.items():
        alike = [each.utilisations[name] for each in every]
        greatest = {check: max(alike, key=lambda each: each.checks[check]) for check in own.checks}
        checks = {check: each.checks[check] for check, each in greatest.items()}
        utilisations[name] = Utilisation.of(checks, {check: each.pieces.get(check) for check, each in greatest.items()})
    forces: dict[str, MemberForces] = {}
    for name, along in worst.member_forces.items():
        axial, shear, moment = (
            _widest([getattr(each.member_forces[name], kind) for each in every])
            for kind in ("axial", "shear", "moment")
        )
        forces[name] = replace(along, axial=axial, shear=shear, moment=moment)
    return replace(
        worst,
        utilisations=utilisations,
        member_forces=forces,
        limit_states={name: _least([each.limit_states[name] for each in every]) for name in worst.limit_states},
        buckling_factor=_least([each.buckling_factor for each in every]),
        regions={
            name: {measure: _widest([each.regions[name][measure] for each in every]) for measure in own}
            for name, own in worst.regions.items()
        },
    )


def _basis(
    model: FactoredModel, combinations: Mapping[str, Response], chosen: dict[str, dict[str, float]], used: set[str]
) -> DesignBasis:
    """Return the check's outcome, with the values and factors that it rests on.

    `chosen` holds each combination's worst choice of factors, and `used` the variables that the model depends on.
    """
    found = {
        FailureMode.of_check(model.description, combination, name, check, own.pieces.get(check)): value
        for combination, response in combinations.items()
        for name, own in response.utilisations.items()
        for check, value in own.checks.items()
    }
    governing = max(found, key=lambda mode: round(found[mode], 12), default=None)
    margins = [item for response in combinations.values() for item in response.limit_states.items()]
    exceeded = dict.fromkeys(name for name, margin in margins if margin is not None and margin <= 0)
    if governing is None and not margins:
        raise InputError("nothing in the model has a check", remedy="Give it timber or metal, or add [limit_states].")
    buckles = any(each.buckling_factor and each.buckling_factor <= 1 for each in combinations.values())
    return DesignBasis(
        passes=not exceeded and not buckles and (governing is None or found[governing] <= 1),
        utilisation=found[governing] if governing else None,
        governing=governing,
        exceeded=tuple(exceeded),
        values={name: each for name, each in model.representatives.values.items() if name in used},
        factors=model.factors,
        governing_factors=chosen,
        gamma_M=model.gamma_M,
        E_05={name: value for name, value in model.E_05.items() if value is not None},
    )


def _warnings(model: FactoredModel) -> Iterator[str]:
    """Yield the warnings that concern the partial-factor check alone."""
    yield from model.representatives.warnings()
    yield from load_duration_warning(model.description)
    if unknown := [name for name, value in model.E_05.items() if value is None]:
        text = (
            f"The design check takes the fixed E of {listing(unknown)} as its 5 % fractile, so flexural and "
            "lateral-torsional buckling may be underrated. Give E_05."
        )
        yield CodedWarning("design_without_modulus_fractile", subjects("materials", unknown), text)
    if model.description.evidence:
        yield EVIDENCE_LEFT_OUT


def _patches_warning(unseen: UnseenTimber | None, basis: DesignBasis) -> Iterator[str]:
    """Yield a warning if the check is passed with patches at their mean depth, on which no partial factor acts."""
    if unseen and unseen.patches and basis.passes:
        text = (
            f"The design check takes the {100 * unseen.share:.0f} % of the timber that nobody saw at its mean depth of "
            "decay, and no partial factor covers a deeper one. So it can be passed where β is far too low. Go by β."
        )
        yield CodedWarning("design_patches_at_mean", "unseen", text, severity="remark")


def check(model: FactoredModel, seed: int | None = None) -> Solution:
    """Return the partial-factor check: each combination's envelope over every choice of the factors."""
    choices = model.choices()
    compiled = model.under_each_choice
    try:
        solved = [responses(each) for each in compiled]
        warnings = [
            coded(warning).reworded(_at_design_values(warning))
            for each in compiled
            for warning in structure_warnings(each)
        ]
    except AnalysisError as error:
        raise AnalysisError(_at_design_values(str(error))) from None
    combinations = {}
    chosen = {}
    for name in solved[0]:
        every = [each[name] for each in solved]
        worst = every.index(max(every, key=_severity))
        combinations[name] = _envelope(every[worst], every)
        chosen[name] = choices[worst]
    inputs = input_summary(compiled[0])
    basis = _basis(model, combinations, chosen, set(inputs["variables"]))
    warnings += map(coded, [*_warnings(model), *_patches_warning(inputs.get("unseen"), basis)])
    return Solution(
        combinations=combinations,
        output_units=output_units(model.description),
        margin_units=margin_units(model.description),
        design=basis,
        **provenance(model.description, seed, warnings),
        **inputs,
    )
