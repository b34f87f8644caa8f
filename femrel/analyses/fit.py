"""`fit`: the distributions that suit a column of test results."""

import re
from collections.abc import Mapping

import numpy as np

from femrel.analyses.fit_heading import is_load, period_of
from femrel.analyses.fit_order import ordered_for_load, ordered_for_strength, rivals_of_the_best
from femrel.analyses.result_header import provenance
from femrel.errors import InputError
from femrel.model.description import Source, describe
from femrel.model.expressions.units import parse_quantity
from femrel.model.specimens import Data
from femrel.reliability.variables.distributions import BY_MOMENTS, quantile
from femrel.reliability.variables.fitting import Fitted, fit_families
from femrel.results.fit import Candidate, Fit

_FEWEST, _FEW = 5, 30
# About the 1 % point of the Anderson-Darling statistic, with fitted parameters.
_POOR_FIT = 1.04


def _candidate(fitted: Fitted, name: str, unit: str, period: str | None, probabilities: np.ndarray) -> Candidate:
    distribution = BY_MOMENTS[fitted.family](fitted.mean, fitted.std)

    def written(value: float) -> str:
        return f'"{value:.5g} {unit}"' if unit else f"{value:.5g}"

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
    """A bare number is in the heading's unit."""
    try:
        number = parse_quantity(given)
    except InputError:
        number = None
    return str(given) if number is None else number.value * (1 if number.unit.text else data.units[column].scale)


def _ordered(fits: list[Fitted], column: str, as_load: bool, warnings: list[str]) -> list[Fitted]:
    """The fits, which come with the likeliest first, in the order in which they are offered."""
    best = fits[0]
    for_load = ordered_for_load(fits)
    if rivals := [other.family for other in rivals_of_the_best(fits)]:
        choice = (
            f" For a load {for_load[0].family} comes first, since its upper tail is the heaviest." if as_load else ""
        )
        warnings.append(f"The data do not tell {best.family} from {', '.join(rivals)}, and their tails differ.{choice}")
    if best.anderson_darling > _POOR_FIT:
        warnings.append("Even the best distribution fits poorly. The results may come from several groups.")
    return for_load if as_load else ordered_for_strength(fits, column, warnings)


def fit(data: Data, column: str, where: Mapping[str, object], inputs: list[str], given_period: object = None) -> Fit:
    """Distributions fitted to one column of test results, in the rows that `where` selects."""
    warnings: list[str] = []
    rows = data.rows({name: _wanted(data, name, given) for name, given in where.items()}, column, warnings)
    values, unit = np.sort(data.numbers(column, rows)), data.units[column]
    if len(values) < _FEWEST or values[0] == values[-1]:
        cause = f"{len(values)} results, of {len(set(values))} different values, cannot fix a distribution"
        raise InputError(cause, f"column {column}", f"Give at least {_FEWEST}.", data.file)
    fits, name = fit_families(values), re.sub(r"\W+|^(?=\d)", "_", column.split("[")[0].strip(), flags=re.ASCII)
    probabilities = (np.arange(len(values)) + 0.625) / (len(values) + 0.25)  # Blom's plotting positions
    if len(values) < _FEW:
        warnings.append(f"With only {len(values)} results the fit is itself uncertain, and the line leaves that out.")
    period = period_of(column, unit.text, given_period, warnings)
    as_load = period is not None or is_load(column, unit.text)
    fits = _ordered(fits, column, as_load, warnings)
    if unit.text and unit.dimension is None:
        warnings.append(f"femrel does not know the unit '{unit.text}', so the line has bare numbers.")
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
