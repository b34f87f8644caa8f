"""`find` on a parameter that the model takes only as a whole number, such as a laminate's layers."""

import math

import numpy as np

from femrel.analyses.parametric.search import SCAN_POINTS, Located, Search
from femrel.analyses.parametric.study import Study
from femrel.errors import FemrelError, InputError
from femrel.margins.margin_function import MarginFunction

# No small multiple of this is a whole number.
_FRACTION = 0.4321


def _is_refused(study: Study, name: str, value: float) -> bool:
    try:
        MarginFunction(study.describe({name: value}))
    except FemrelError as error:
        return isinstance(error, InputError)
    return False


def takes_whole_numbers(study: Study, name: str, low: float, high: float) -> bool:
    """Whether the model takes the first two whole numbers of the interval, and refuses a value between them."""
    first = float(math.ceil(low))
    if first + 1 > high or not _is_refused(study, name, first + _FRACTION):
        return False
    return not (_is_refused(study, name, first) or _is_refused(study, name, first + 1))


def locate_whole(search: Search, low: float, high: float) -> Located | None:
    """The least whole number that meets the target, or the greatest if β falls as it rises. None if none does.

    A coarse scan finds the first change of side, which bisection narrows to two neighbours.
    """

    def serves(x: float) -> bool:
        return search.excess(x) >= 0

    scan = [float(x) for x in np.unique(np.round(np.linspace(low, high, SCAN_POINTS)))]
    change = next((i for i, x in enumerate(scan) if serves(x) != serves(low)), None)
    if change is None:
        warning = f"Every value of {search.name} that was tried meets the target. This is the least of the interval."
        return Located(low, (low, low), search.at(low), (warning,)) if serves(low) else None
    below, above = scan[change - 1], scan[change]
    while above - below > 1:
        middle = float((below + above) // 2)
        below, above = (middle, above) if serves(middle) == serves(low) else (below, middle)
    value, failing = (below, above) if serves(low) else (above, below)
    plausible = [value] if search.side(failing) else [value, failing]
    warnings = []
    if not search.side(value):
        plausible.append(2 * value - failing)
        warnings.append(f"At {search.name} = {value:g}, β is within sampling error of the target, and may miss it.")
    return Located(value, (min(plausible), max(plausible)), search.at(value), tuple(warnings))
