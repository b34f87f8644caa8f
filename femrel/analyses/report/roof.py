"""Ranks the trusses of a roof, whose inspection is one sheet."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from scipy.special import ndtr, ndtri

from femrel.analyses.design.check import check
from femrel.analyses.design.factored import FactoredModel
from femrel.analyses.life.build import life
from femrel.analyses.parametric.study import Study
from femrel.analyses.result_header import changes_with_time
from femrel.analyses.run.system import missing_for_beta, run
from femrel.errors import AnalysisError, InputError, listing
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import Description
from femrel.parallel.workers import concerns_cluster
from femrel.results.life import Life
from femrel.results.reliability import Safety
from femrel.results.report import RankedTruss, Roof


class Ranking(NamedTuple):
    """All assessed trusses from the weakest on, the study of each by its name, and what holds for them together."""

    trusses: list[RankedTruss]
    studies: dict[str, Study]
    roof: Roof
    # The parameter that chooses among them.
    parameter: str


def has_life(description: Description) -> bool:
    return changes_with_time(description) or bool(description.periods)


def for_life(study: Study, description: Description) -> Study:
    """A report's method is that of one β. Its count of Monte Carlo samples says nothing of a life's."""
    samples = None if study.options.settled(description).method == "monte-carlo" else study.options.samples
    return replace(study, options=replace(study.options, method="auto", samples=samples))


def _design_warning(description: Description, seed: int | None) -> list[str]:
    """A warning that a truss fails the partial-factor check. Why there is no check is told for the weakest."""
    if description.spec.design is None:
        return []
    try:
        design = check(FactoredModel(description), seed).design
    except InputError:
        return []
    except AnalysisError as error:
        return [f"The partial-factor check has no result: {error}"]
    if design is None or design.passes:
        return []
    found = (
        "no margin is left" if design.utilisation is None else f"its utilisation is {min(design.utilisation, 99):.2f}"
    )
    return [f"The partial-factor check is not passed: {found}."]


def _assessed(name: str, study: Study, model: MarginFunction, warnings: list[str]) -> RankedTruss:
    description = model.description
    try:
        lifetime = life(description, for_life(study, description).options) if has_life(description) else None
        result = lifetime or run(model, study.options)
    except AnalysisError as error:
        if concerns_cluster(error):
            raise
        warnings.append(f"There is no result: {error}")
        return RankedTruss(name=name, error=str(error))
    warnings += [*result.warnings, *_design_warning(description, study.options.seed)]
    index = result.rows[result.breakdown_year - 1].index(result.annual) if isinstance(result, Life) else result
    return RankedTruss(
        name=name,
        beta=index.beta,
        pf=index.pf,
        beta_error=index.beta_error,
        beta_bounds=index.beta_bounds,
        meets_target=result.meets_target,
        remaining_life=lifetime.remaining_life if lifetime else None,
        governing=result.governing,
        drawing=result.drawing,
        life=lifetime,
    )


def _order(index: Safety) -> float:
    """With only an upper bound it comes first, and with nothing known last."""
    lower, upper = index.beta_bounds
    if index.beta is not None:
        return index.beta
    return math.inf if lower is None and upper is None else -math.inf if lower is None else lower


def _beta_bound(trusses: list[RankedTruss]) -> float | None:
    """The index of the sum of the failure probabilities. A truss with only a lower bound on β counts with that."""
    indices = [each.beta_bounds[0] if each.beta is None else each.beta for each in trusses]
    total = sum(1.0 if index is None else float(ndtr(-index)) for index in indices)
    return float(-ndtri(total)) if 0 < total < 1 else None


def _roof_of(trusses: list[RankedTruss], unassessed: list[str]) -> Roof:
    verdicts = [each.meets_target for each in trusses]
    limited = [each for each in trusses if each.remaining_life is not None]
    shortest = min(limited, key=lambda each: each.remaining_life or 0, default=None)
    return Roof(
        meets_target=False if False in verdicts else True if all(verdicts) and not unassessed else None,
        remaining_life=shortest.remaining_life if shortest else None,
        shortest_lived=shortest.name if shortest else None,
        beta_bound=_beta_bound(trusses),
        unassessed=tuple(unassessed),
    )


def _name_of(heading: str, label: str) -> str:
    return label if label.casefold().startswith(heading.casefold()) else f"{heading} {label}"


def ranked_trusses(base: Study, by_truss: dict[str, list[str]]) -> Ranking | None:
    """Assess every truss that a parameter chooses among, unless the user set it. `by_truss` gets their warnings.

    Of several such parameters the last is varied, since its labels are those that the others leave.
    """
    free = [each for each in base.describe({}).truss_choices if each.parameter and each.parameter not in base.overrides]
    if not free:
        return None
    choice = free[-1]
    studies = {
        _name_of(choice.heading, label): replace(base, overrides={**base.overrides, str(choice.parameter): label})
        for label in choice.assessed
    }
    # A fault in any truss's rows shows before one is analysed.
    models = {name: MarginFunction(study.describe({})) for name, study in studies.items()}
    if any(map(missing_for_beta, models.values())):
        return None
    found = [
        _assessed(name, studies[name].named(name), models[name], by_truss.setdefault(name, [])) for name in studies
    ]
    found.sort(key=_order)
    return Ranking(found, studies, _roof_of(found, choice.unassessed), str(choice.parameter))


def trusses_left_out(description: Description, varied: Collection[str]) -> list[str]:
    """A sentence for each choice of `where` that keeps other trusses out of the verdict.

    `varied` holds the parameters whose trusses are all assessed.
    """
    sentences = []
    for choice in (each for each in description.truss_choices if each.parameter not in varied):
        others = [label for label in choice.assessed if label != choice.label]
        rest = [f"also has {listing(others, 40)}"] if others else []
        rest += [f"has no reading for {listing(choice.unassessed, 40)}"] if choice.unassessed else []
        only = _name_of(choice.heading, choice.label)
        sentences.append(f"Only {only} is assessed, and the roof may be less safe. The sheet {', and '.join(rest)}.")
    return sentences


def first_to_need_work(ranking: Ranking) -> list[RankedTruss]:
    """The trusses among which the earliest year of intervention lies."""
    least = ranking.roof.remaining_life
    tied = [each for each in ranking.trusses if each.life and each.remaining_life == least]
    return tied[:1] if least == 0 else tied
