"""Ranks the trusses of a roof, whose inspection is one sheet."""

import math
from dataclasses import replace
from typing import NamedTuple

from femrel.analyses.life.build import life
from femrel.analyses.parametric.study import Study
from femrel.analyses.result_header import changes_with_time
from femrel.analyses.run.system import missing_for_beta, run
from femrel.errors import AnalysisError
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import Description
from femrel.parallel.workers import concerns_cluster
from femrel.results.life import Life
from femrel.results.reliability import Safety
from femrel.results.report import RankedTruss


class Roof(NamedTuple):
    """The study of the weakest truss, all trusses from that one on, and its life if that was followed."""

    weakest: Study
    trusses: list[RankedTruss]
    life: Life | None


def has_life(description: Description) -> bool:
    return changes_with_time(description) or bool(description.periods)


def for_life(study: Study, description: Description) -> Study:
    """A report's method is that of one β. Its count of Monte Carlo samples says nothing of a life's."""
    samples = None if study.options.settled(description).method == "monte-carlo" else study.options.samples
    return replace(study, options=replace(study.options, method="auto", samples=samples))


def _assessed(name: str, study: Study, model: MarginFunction, warnings: list[str]) -> tuple[RankedTruss, Life | None]:
    description = model.description
    try:
        lifetime = life(description, for_life(study, description).options) if has_life(description) else None
        result = lifetime or run(model, study.options)
    except AnalysisError as error:
        if concerns_cluster(error):
            raise
        warnings.append(f"There is no result: {error}")
        return RankedTruss(name=name, error=str(error)), None
    warnings += result.warnings
    index = result.rows[result.breakdown_year - 1].index(result.annual) if isinstance(result, Life) else result
    truss = RankedTruss(
        name=name,
        beta=index.beta,
        pf=index.pf,
        beta_error=index.beta_error,
        beta_bounds=index.beta_bounds,
        meets_target=result.meets_target,
        remaining_life=lifetime.remaining_life if lifetime else None,
        governing=result.governing,
        drawing=result.drawing,
    )
    return truss, lifetime


def _order(index: Safety) -> float:
    """With only an upper bound it comes first, and with nothing known last."""
    lower, upper = index.beta_bounds
    if index.beta is not None:
        return index.beta
    return math.inf if lower is None and upper is None else -math.inf if lower is None else lower


def ranked_trusses(base: Study, by_part: dict[str, list[str]]) -> Roof:
    """Assess every truss that a parameter chooses among, unless the user set it. `by_part` gets their warnings."""
    free = [each for each in base.describe({}).truss_choices if each.parameter and each.parameter not in base.overrides]
    if len(free) != 1:
        return Roof(base, [], None)
    (choice,) = free
    studies = {
        label if label.casefold().startswith(choice.heading.casefold()) else f"{choice.heading} {label}": replace(
            base, overrides={**base.overrides, str(choice.parameter): label}
        )
        for label in choice.assessed
    }
    # A fault in any truss's rows shows before one is analysed.
    models = {name: MarginFunction(study.describe({})) for name, study in studies.items()}
    if any(map(missing_for_beta, models.values())):
        return Roof(base, [], None)
    found = [_assessed(name, studies[name].named(name), models[name], by_part.setdefault(name, [])) for name in studies]
    found.sort(key=lambda each: _order(each[0]))
    return Roof(studies[found[0][0].name], [truss for truss, _ in found], found[0][1])
