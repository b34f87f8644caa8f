"""`fit`: the distributions that suit a column of test results.

Each family is fitted by maximum likelihood, and gets Akaike's information criterion AIC = 2k − 2 ln L, where L is the
likelihood and k = 2 the number of parameters. `fit_order` decides the order in which the families are offered.
"""

import re
from collections.abc import Mapping

import numpy as np

from femrel.analyses.fit_heading import is_load, period_of
from femrel.analyses.fit_order import ordered_for_load, ordered_for_strength, rivals_of_the_best
from femrel.analyses.result_header import provenance
from femrel.arrays import Array
from femrel.coded_warning import CodedWarning
from femrel.errors import InputError
from femrel.model.description import describe
from femrel.model.expressions.units import parse_quantity
from femrel.model.source import Source
from femrel.model.specimens import Data
from femrel.reliability.variables.distributions import BY_MOMENTS, quantile
from femrel.reliability.variables.fitting import Fitted, fit_families
from femrel.results.fit import Candidate, Fit

# Fewer results than this are refused.
_FEWEST = 5
# Fewer results than this get a warning.
_FEW = 30
# About the 1 % point of the Anderson-Darling statistic, with fitted parameters.
_POOR_FIT = 1.04


def _candidate(fitted: Fitted, name: str, unit: str, period: str | None, probabilities: Array) -> Candidate:
    """Return the record of one fit, with the TOML line that declares it as the variable `name`."""
    distribution = BY_MOMENTS[fitted.family](fitted.mean, fitted.std)

    def written(value: float) -> str:
        return f'"{value:.5g} {unit}"' if unit else f"{value:.5g}"

    # A CoV says little about a variable whose mean is near or below 0.
    scatter = (
        f"cov = {fitted.std / fitted.mean:.4g}" if fitted.mean > fitted.std / 2 else f"std = {written(fitted.std)}"
    )
    recurrence = f', period = "{period}"' if period else ""
    return Candidate(
        dist=fitted.family,
        mean=fitted.mean,
        std=fitted.std,
        fractile_5=quantile(distribution, 0.05),
        aic=4 - 2 * fitted.log_likelihood,
        anderson_darling=fitted.anderson_darling,
        line=f'{name} = {{ dist = "{fitted.family}", mean = {written(fitted.mean)}, {scatter}{recurrence} }}',
        quantiles=tuple(quantile(distribution, p) for p in probabilities),
    )


def _wanted(data: Data, column: str, given: object) -> float | str:
    """Return the value that selects rows by `column`: a number in N, mm and years, or else the text.

    A number without a unit is taken to be in the unit of the column's heading.
    """
    try:
        number = parse_quantity(given)
    except InputError:
        number = None
    if number is None:
        return str(given)
    return data.value_of(number, column)


def _plotting_positions(count: int) -> Array:
    """Return Blom's plotting positions, (i − 3/8) / (n + 1/4) for the ranks i = 1 to n.

    See "scipy.stats.mstats.plotting_positions" in the SciPy manual.
    """
    return (np.arange(count) + 0.625) / (count + 0.25)


def _variable_name(column: str) -> str:
    """Return a column's heading without its unit, as a name that a model file allows."""
    return re.sub(r"\W+|^(?=\d)", "_", column.split("[")[0].strip(), flags=re.ASCII)


def _ordered(fits: list[Fitted], column: str, as_load: bool, warnings: list[str]) -> list[Fitted]:
    """Return the fits in the order in which they are offered, and add any doubts about them to `warnings`.

    `fits` must be sorted by likelihood, the greatest first.
    """
    best = fits[0]
    for_load = ordered_for_load(fits)
    if rivals := [other.family for other in rivals_of_the_best(fits)]:
        choice = (
            f" For a load {for_load[0].family} comes first, since its upper tail is the heaviest." if as_load else ""
        )
        text = f"The data do not tell {best.family} from {', '.join(rivals)}, and their tails differ.{choice}"
        warnings.append(CodedWarning("distribution_undecided", f"column {column}", text))
    if best.anderson_darling > _POOR_FIT:
        text = "Even the best distribution fits poorly. The results may come from several groups."
        warnings.append(CodedWarning("poor_fit", f"column {column}", text))
    return for_load if as_load else ordered_for_strength(fits, column, warnings)


def fit(data: Data, column: str, where: Mapping[str, object], inputs: list[str], given_period: object = None) -> Fit:
    """Return the distributions fitted to one column of test results.

    Parameters
    ----------
    where
        For some columns, the value that a row must have there to count.
    inputs
        The files that the data were read from.
    given_period
        The time over which each result is a maximum, if the user states it, such as "1 year".
    """
    warnings: list[str] = []
    rows = data.rows({name: _wanted(data, name, given) for name, given in where.items()}, column, warnings)
    values = np.sort(data.numbers(column, rows))
    unit = data.units[column]
    if len(values) < _FEWEST or values[0] == values[-1]:
        cause = f"{len(values)} results, of {len(set(values))} different values, cannot fix a distribution"
        raise InputError(cause, f"column {column}", f"Give at least {_FEWEST}.", data.file)
    fits = fit_families(values)
    name = _variable_name(column)
    probabilities = _plotting_positions(len(values))
    if len(values) < _FEW:
        text = f"With only {len(values)} results the fit is itself uncertain, and the line leaves that out."
        warnings.append(CodedWarning("few_test_results", f"column {column}", text))
    period = period_of(column, unit.text, given_period, warnings)
    as_load = period is not None or is_load(column, unit.text)
    fits = _ordered(fits, column, as_load, warnings)
    if unit.text and unit.dimension is None:
        text = f"femrel does not know the unit '{unit.text}', so the line has bare numbers."
        warnings.append(CodedWarning("unknown_unit", f"column {column}", text))
    known_unit = unit.text if unit.dimension else ""
    fields = provenance(describe(Source({"format": 1, "title": column}, inputs=inputs)), None, warnings)
    return Fit(
        column=column,
        unit=unit.text,
        where={key: str(given) for key, given in where.items()},
        count=len(values),
        candidates=tuple(_candidate(each, name, known_unit, period, probabilities) for each in fits),
        taken_as="load" if as_load else "strength",
        period=period,
        values=tuple(values),
        probabilities=tuple(probabilities),
        **fields,
    )
