"""What a column's heading says of its results: whether they are loads, and over what period each is the greatest."""

import re

from femrel.errors import InputError
from femrel.model.expressions.units import TIME, parse_quantity
from femrel.model.inspection.cells import without_accents

_RESISTANCE = re.compile(
    r"strength|modul|stiff|resist|capacit|fail|ultim|\bbreak(ing|age)?\b|ruptur|yield|crush|buckl|\bmo[er]\b"
)
_ACTION = re.compile(
    r"\b(snow\w*|winds?|gusts?|imposed|live|traffic|flood|rain\w*|decay|loss"
    r"|schnee\w*|wind(last|druck|speed)\w*|sneeuw\w*|neige|neve|nieve|vento?|viento)\b"
)
_YEARLY = re.compile(
    r"(?<!semi )(?<!bi )(?<!half )\b(annual(ly|e|i)?|yearly|annuel(le)?s?|anua(l|is|les)|jahrlich\w*"
    r"|jahres(max|hochst)\w*|(per|each|every) (year|winter))\b"
)
_LOAD = re.compile(r"\b(loads?|loading|actions?|pressures?)\b")
# The greatest load that a specimen took is its strength.
_OF_A_TEST = re.compile(r"\b(max|peak|test|proof|crack|collapse)")
_GROWTH = re.compile(r"\b(rings?|growth|increments?)\b")
# High values of these do harm, but they are not drawn anew each year.
_TIME_INVARIANT = re.compile(r"\b(decay|loss|rot|corrosion|rates?|dead|permanent|self)\b")
_MAXIMUM = re.compile(r"\b(max\w*|peaks?|extremes?|greatest|highest|largest)\b")
_OTHER_STATISTIC = re.compile(r"\b(means?|averages?|median|min|minim\w+|lowest|totals?|sums?)\b")
_STRENGTH_UNITS = ("mpa", "gpa", "n/mm2", "kn/mm2", "kn/cm2", "psi", "ksi")
_LOAD_UNITS = ("kn/m2", "kpa", "kn/m", "psf", "plf", "m/s", "km/h")


def _words(heading: str, unit: str) -> str:
    """The heading's words in lower case, with those in its brackets, as in "Snow (annual maximum)"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", f"{heading} {unit}")
    return re.sub(r"[\W_\d]+", " ", without_accents(spaced))


def is_load(heading: str, unit: str) -> bool:
    """Whether a column plainly holds something whose high values do the harm. In doubt it does not."""
    words = _words(heading, unit)
    unit = re.sub(r"[\s^]", "", unit).replace("²", "2").lower()
    if _RESISTANCE.search(words) or _GROWTH.search(words):
        return False
    if _ACTION.search(words) or _YEARLY.search(words):
        return True
    if unit in _STRENGTH_UNITS or _OF_A_TEST.search(words):
        return False
    return bool(_LOAD.search(words)) or unit in _LOAD_UNITS


def _stated_period(given: object) -> str:
    """The period as a model file writes it. A bare number is in years."""
    try:
        period = parse_quantity(given)
    except InputError:
        period = None
    if period is None or period.unit.dimension not in (None, TIME) or period.value <= 0:
        remedy = 'Give the time over which each result is the greatest, such as "1 year", "1 month" or "7 days".'
        raise InputError(f"'{given!s:.40}' is not a period", "period", remedy)
    return str(period) if period.unit.text else f"{period} year{'s' * (period.value != 1)}"


def period_of(heading: str, unit: str, given: object, warnings: list[str]) -> str | None:
    """The period over which each result is a maximum: the given one, or else a year if the heading says so.

    A load that varies in time, and is left without a period, gets a warning.
    """
    words = _words(heading, unit)
    if given is not None:
        period = _stated_period(given)
        if _RESISTANCE.search(words) or _TIME_INVARIANT.search(words):
            warnings.append(
                f"'{heading}' does not look like a load that recurs. With a period it is drawn anew each time, and "
                "its greatest value counts. Leave the period out for a strength, a rate of decay or a permanent load."
            )
        return period
    if not is_load(heading, unit) or _TIME_INVARIANT.search(words):
        return None
    if _YEARLY.search(words) and (_MAXIMUM.search(words) or not _OTHER_STATISTIC.search(words)):
        return "1 year"
    warnings.append(
        f"'{heading}' is taken as a load, and its line has no period. Without one it is drawn once for a whole life, "
        'so β may be far too high. If each result is the greatest of a year, say, add period = "1 year" to the line, '
        'or give --period "1 year".'
    )
    return None
