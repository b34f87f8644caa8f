"""A variable's distribution from a regression on a table of test results."""

import numpy as np

from femrel.errors import InputError
from femrel.model.description import Description
from femrel.model.schema.model_file import Regression
from femrel.reliability.variables.fitting import Prediction, predict


def prediction(description: Description, name: str, regression: Regression) -> Prediction:
    """The distribution that a regression on test results predicts for the variable `name`."""
    scope, place = description.scope, f"variables.{name}.regression"
    assert description.source.read_data is not None
    columns = [regression.y, *regression.x, *regression.where]
    data = description.source.read_data(regression.file, columns, regression.sheet)
    where = {
        column: given if isinstance(given, str) else scope.number(given) for column, given in regression.where.items()
    }
    rows = data.rows(where, regression.y, scope.warnings, list(regression.x))
    unit = data.units[regression.y]
    if not rows:
        raise InputError("there are no results", f"column {regression.y}", "Fill them in.", data.file)
    if unit.text and unit.dimension is None:
        raise InputError(
            f"'{unit.text}' is not a known unit", f"column {regression.y}", "Convert the column.", data.file
        )
    x = (
        np.array([data.numbers(column, rows) * data.units[column].scale for column in regression.x])
        .reshape(-1, len(rows))
        .T
    )
    at = np.array([scope.number(formula) for formula in regression.x.values()])
    for (column, formula), values, value in zip(regression.x.items(), x.T, at, strict=True):
        own = data.units[column]
        scope.infer([formula], own.dimension)
        if not values.min() - 1e-9 * np.ptp(values) <= value <= values.max() + 1e-9 * np.ptp(values):
            low, high = values.min() / own.scale, values.max() / own.scale
            scope.warnings.append(
                f"{place}: {column} = {value / own.scale:g} is outside the tests, {low:g} to {high:g}. "
                "This is extrapolation."
            )
    found = predict(x, data.numbers(regression.y, rows) * unit.scale, at, regression.degree)
    if regression.positive and found.mean <= 0:
        remedy = "A strength must be above 0, so stay where the fit holds. For another quantity, set positive = false."
        raise InputError(f"the regression gives {found.mean / unit.scale:.3g} {unit.text}".strip(), place, remedy)
    return found
