"""A weighted sample of a life's failures, from which bounds on the failure of other structures follow.

Let a structure first fail in the year K, under the time-invariant variables z and the loads s. If another structure
also fails at (z, s, K), then it has failed by that year too. The loads of later years are independent of that failure,
so the other structure may as well be tried at z in any of them, under loads that are drawn anew. So for any year k,

    P(the other has failed by k) ≥ P(this has failed by k) × (the share of those in which the other fails by k).

That takes a few evaluations of the other structure for each failure, and assumes nothing of how the two differ.
"""

from dataclasses import dataclass

import numpy as np

from femrel.arrays import Array
from femrel.reliability.lifetime.evidence.updating import Updating
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.lifetime.sampler import LifeSampler, Plan
from femrel.reliability.lifetime.start import SamplingStart
from femrel.reliability.lifetime.weighted_lives import Screenings
from femrel.reliability.problem import RunControl

_LIVES = 1500
# A share counts as this many standard errors less than was sampled, since the best of many shares is picked.
_DEVIATIONS = 2.5
# The random streams of these lives begin here, so that they are not those of the estimate.
_FIRST_STREAM = 1 << 21


@dataclass(frozen=True)
class FailureSample:
    """Independent failures of one structure, each in the year in which it first fails."""

    # (n, d): the time-invariant variables and that year's loads, in the prior's standard normal space.
    points: Array
    years: Array
    # Only their ratios have a meaning.
    weights: Array

    def least_share(self, part: Array, whole: Array) -> float:
        """Return a lower bound on the share of the failures in the mask `whole` that are also in the mask `part`."""
        weights = self.weights[whole]
        inside = part[whole]
        if not inside.any():
            return 0.0
        weights = weights / weights.sum()
        share = float(weights @ inside)
        return max(share - _DEVIATIONS * float(np.linalg.norm(weights * (inside - share))), 0.0)


def sampled_failures(
    problem: LifeProblem, start: SamplingStart, updating: Updating | None, control: RunControl
) -> FailureSample:
    """Return the failures of fresh lives, drawn from the density that an estimate has fitted."""
    screening = start.screening_for(problem)
    plan = Plan(problem, start.density, Screenings(screening, screening), updating, keeps_failures=True)
    tally = LifeSampler(control, _FIRST_STREAM).draw(plan, _LIVES)
    return FailureSample(*map(np.concatenate, zip(*tally.failures, strict=True)))
