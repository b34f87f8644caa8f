"""β at one time, given the evidence.

Only the lifetime method can weigh samples by evidence. So the model is posed as a life of a single "year", whose loads
are the maxima of the whole reference period.
"""

from dataclasses import dataclass, replace

import numpy as np

from femrel.analyses.options import Options
from femrel.errors import InputError
from femrel.margins.margin_function import MarginFunction
from femrel.margins.over_time import Timeless, life_problem
from femrel.reliability.estimate import Estimate
from femrel.reliability.lifetime.evidence.posterior import PosteriorEstimate
from femrel.reliability.lifetime.goal import Goal
from femrel.reliability.lifetime.method import LifeEstimate, estimate_life, simulate_lives
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.problem import RunControl
from femrel.reliability.simulation.monte_carlo import well_sampled

_GOAL = Goal(np.ones(1, dtype=bool), np.zeros(1, dtype=bool), breakdown_year=1)


def check_method(options: Options) -> None:
    """Refuse settled options whose method would have to leave the evidence out."""
    if options.method not in ("auto", "importance", "monte-carlo"):
        raise InputError(f"{options.method} cannot take evidence into account", "method", "Use auto or monte-carlo.")


@dataclass(frozen=True)
class Conditional:
    """A model as a life of one period, with the posterior on which its β is conditional."""

    problem: LifeProblem
    posterior: PosteriorEstimate

    @staticmethod
    def of(
        model: MarginFunction, posterior: PosteriorEstimate, groups: tuple[tuple[int, ...], ...] = ()
    ) -> "Conditional":
        """Return the model's conditional problem. `groups` are sets of failure modes whose own β is wanted too."""
        return Conditional(replace(life_problem(model, Timeless(model), 1), groups=groups), posterior)

    def sample(self, control: RunControl, options: Options) -> LifeEstimate:
        """Return the estimate of the whole system, by the method that the settled options name."""
        if options.method == "monte-carlo":
            return simulate_lives(self.problem, control, _GOAL, options.samples, self.posterior.updating)
        return estimate_life(self.problem, control, _GOAL, updating=self.posterior.updating)

    def part(self, modes: list[int], control: RunControl, cross_checked: bool) -> Estimate:
        """Return β of the failure modes at these positions alone. `cross_checked` is as in `Goal`."""
        goal = replace(_GOAL, cross_checked=cross_checked)
        return self.summary(estimate_life(self.problem.only(modes), control, goal, updating=self.posterior.updating))

    def summary(self, life: LifeEstimate) -> Estimate:
        """Return the estimate of the one period in the form that the methods without evidence give."""
        index = life.cumulative[0]
        shares = life.shares[0]
        groups = tuple(well_sampled(group, index) for group in life.groups)
        status = "disagreement" if self.posterior.disputed else life.status
        return Estimate(index, life.method, status, groups, shares * (index.pf or 1.0), shares)
