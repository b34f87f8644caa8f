"""A structure of two parts without a frame, whose lifetime index under any plan has a closed form.

Each part fails if its own yearly load, a standard normal variable, exceeds its capacity, which falls by 0.02 a year.
All years and both parts are independent, so the chance of surviving is the product of Φ(capacity) over all of them.
"""

from itertools import product

import numpy as np
from scipy.stats import norm

import femrel

YEARS = 20
TIMES = (0, 10)
VISIT = 50
RATE = 0.03
# For each candidate, its cost and the parameter that it sets to 1.
COSTS = {"left": 400, "right": 500, "shoe": 90, "bolt": 110, "harm": 5, "paint": 20}


def capacities(left=0, right=0, shoe=0, bolt=0, harm=0, paint=0, t=0):
    """The shoe and the bolt help only together. One repair only harms, and the paint does nothing."""
    return 3.4 + 1.2 * left + 0.5 * shoe * bolt - 0.4 * harm - 0.02 * t, 3.9 + 0.9 * right - 0.02 * t


def model(target, period=YEARS):
    found = femrel.Model("Two parts").parameter("t", 0)
    for name, cost in COSTS.items():
        found.parameter(f"has_{name}", 0).repair(name, "alter", set={f"has_{name}": 1}, cost=cost)
    for name in ("S1", "S2"):
        found.variable(name, "normal", mean=0, std=1, period="1 year")
    found.limit_state("first", "3.4 + 1.2 * has_left + 0.5 * has_shoe * has_bolt - 0.4 * has_harm - 0.02 * t - S1")
    found.limit_state("second", "3.9 + 0.9 * has_right + 0 * has_paint - 0.02 * t - S2")
    found.analysis(time="t", target_beta=target, reference_period=period, precision=0.02)
    return found.plan(times=list(TIMES), visit_cost=VISIT, discount_rate=RATE)


def annual_pf(plan):
    """Return the probability of failure in each year. A repair at T acts from the year that ends at T + 1."""
    years = np.arange(1, YEARS + 1)
    first, second = capacities(**{name: years > time for name, time in plan.items()}, t=years)
    return 1 - norm.cdf(first) * norm.cdf(second)


def lifetime_beta(plan):
    return norm.ppf(np.prod(1 - annual_pf(plan)))


def least_annual_beta(plan):
    return norm.isf(annual_pf(plan).max())


def cost_of(plan):
    payments = [*((COSTS[name], time) for name, time in plan.items()), *((VISIT, time) for time in set(plan.values()))]
    return sum(cost / (1 + RATE) ** time for cost, time in payments)


def every_plan():
    """Return all 729 plans, the cheapest first."""
    choices = product((None, *TIMES), repeat=len(COSTS))
    plans = [{name: time for name, time in zip(COSTS, times, strict=True) if time is not None} for times in choices]
    return sorted(plans, key=cost_of)
