"""Which random variables and parameters the formulas in some of a model's tables depend on."""

from femrel.model.expressions.scope import Scope
from femrel.model.schema.field_types import formulas_in


def variables_in(tables: object, scope: Scope) -> set[str]:
    """Return the random variables that any formula within these tables depends on."""
    return {name for formula, _ in formulas_in(tables, None) for name in scope.variables_in(formula)}


def acts_on(parameter: str, tables: object, scope: Scope) -> bool:
    """Return whether a parameter acts on a formula within these tables, or on the distribution of a variable there."""
    variables = [scope.variables[name] for name in variables_in(tables, scope)]
    return any(scope.depends_on(formula, parameter) for formula, _ in formulas_in([tables, variables], None))
