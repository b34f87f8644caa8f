"""A report's partial-factor check, and the checks that it works out in full."""

from femrel.analyses.design.check import check
from femrel.analyses.design.factored import FactoredModel
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import Description
from femrel.results.failure_mode import FailureMode
from femrel.results.solution import Solution
from femrel.results.worked_check import WorkedCheck


def _modes_to_work(description: Description, solution: Solution) -> list[FailureMode]:
    """Return the check of greatest utilisation. If that is a joint's, the greatest check of a member follows it."""
    found = {
        FailureMode.of_check(description, combination, name, each.check, each.piece): each.value
        for combination, response in solution.combinations.items()
        for name, each in response.utilisations.items()
    }
    ranked = sorted((mode for mode in found if found[mode] > 0), key=lambda mode: -round(found[mode], 9))
    of_members = [mode for mode in ranked if mode.member]
    return list(dict.fromkeys([*ranked[:1], *of_members[:1]]))


def _worked(model: MarginFunction, mode: FailureMode, factors: dict[str, float]) -> WorkedCheck | None:
    return model.structure.worked_check(mode, factors) if model.structure else None


def worked_at_means(model: MarginFunction, solution: Solution) -> list[WorkedCheck]:
    """Return the governing checks of the solution at the means, worked out line by line."""
    return [worked for mode in _modes_to_work(model.description, solution) if (worked := _worked(model, mode, {}))]


def checked_and_worked(description: Description, seed: int | None) -> tuple[Solution, list[WorkedCheck]]:
    """Return the partial-factor check, and its governing checks under the choice of factors that gave each."""
    factored = FactoredModel(description)
    solution = check(factored, seed)
    if not (modes := _modes_to_work(description, solution)):
        return solution, []
    models = list(zip(factored.under_each_choice, factored.choices(), strict=True))
    worked = []
    for mode in modes:
        cases = description.combinations[str(mode.combination)].factors or factored.factors
        tried = [_worked(model, mode, {case: choice[case] for case in cases}) for model, choice in models]
        if found := [each for each in tried if each]:
            worked.append(max(found, key=lambda each: each.steps[-1].value))
    return solution, worked
