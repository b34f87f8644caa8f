"""Whether an estimate of β and its cross-check agree, and what is reported if they do not."""

import math
from dataclasses import replace

import numpy as np

from femrel.reliability.estimate import BetaEstimate, Estimate
from femrel.reliability.simulation.subset import Repeats

# Two estimates of β disagree if their difference exceeds both this many of its standard errors and `_NEGLIGIBLE`.
_DISAGREEMENT = 3.5
_NEGLIGIBLE = 0.03
# The most runs of a rough subset simulation that goes on disagreeing.
_MOST_RUNS = 40


def agree(first: BetaEstimate, second: BetaEstimate) -> bool:
    """Return whether two values of β differ by no more than their errors explain."""
    assert first.beta is not None and second.beta is not None
    error = math.hypot(first.error or 0.0, second.error or 0.0)
    return abs(first.beta - second.beta) <= max(_DISAGREEMENT * error, _NEGLIGIBLE)


def finds_more_failure(check: BetaEstimate, index: BetaEstimate) -> bool:
    """Return whether the check's β is lower than the estimate's, by more than their errors explain."""
    if check.beta is None or index.beta is None:
        return False
    return check.beta < index.beta and not agree(index, check)


def with_disagreement(estimate: Estimate, check: BetaEstimate) -> Estimate:
    """Return the estimate with the status "disagreement", and bounds that span both estimators' results."""
    index = estimate.index
    bounds = np.array([index.lower, index.upper, check.lower, check.upper], dtype=float)
    wide = replace(index, lower=float(bounds.min()), upper=float(bounds.max()))
    return replace(estimate, index=wide, status="disagreement")


def prolonged(runs: Repeats, index: BetaEstimate) -> BetaEstimate:
    """Return β of a rough subset simulation, whose runs are doubled while it disagrees with `index` but nears it.

    The runs' estimates are skewed, so the scatter of a few is often too small. More runs end a disagreement that
    came by chance, for much less than a second attempt costs.
    """
    check = runs.index()
    while check.beta is not None and index.beta is not None and not agree(index, check):
        more = len(runs.tallies)
        if 2 * more > _MOST_RUNS or runs.control.left < 8 * more * runs.levels.cost(runs.count):
            break
        runs.add(more)
        longer = runs.index()
        # One run that finds far more failure widens the error, which must not pass for agreement.
        if longer.beta is None or abs(longer.beta - index.beta) >= abs(check.beta - index.beta):
            break
        check = longer
    return check
