"""A roof of unlike trusses without a frame, whose lifetime index under any plan has a closed form.

A truss fails if its yearly load, a standard normal variable, exceeds its capacity, which falls by 0.03 a year. The
years are independent, so its chance of surviving is the product of Φ(capacity) over them.
"""

from itertools import product

import numpy as np
from scipy.stats import norm

import femrel

YEARS = 10
TIMES = (0, 5)
VISIT = 120
RATE = 0.04
TIES = 50
# For each truss: its capacity now, and what the ties, which are one repair for the whole roof, add to that.
TRUSSES = {"A": (3.2, 0.5), "B": (3.45, 0.5), "C": (3.8, -0.5)}
# For each candidate of a single truss: its cost, and what it adds.
OWN = {"strap": (100, 0.45), "post": (700, 1.1)}


def model(target, trusses=TRUSSES, ties=TIES, period=YEARS):
    """Return the roof with these trusses, in which the ties have this cost."""
    gains = " + ".join(f"{gain} * has_{name}" for name, (_, gain) in OWN.items())
    repairs = {name: {"kind": "alter", "set": {f"has_{name}": 1}, "cost": cost} for name, (cost, _) in OWN.items()}
    repairs["ties"] = {"kind": "alter", "set": {"has_ties": 1}, "cost": ties, "whole_roof": True}
    document = {
        "format": 1,
        "parameters": {"truss": next(iter(trusses)), "t": 0, "now": 0, "tied": 0} | {f"has_{n}": 0 for n in repairs},
        "variables": {"S": {"dist": "normal", "mean": 0, "std": 1, "period": "1 year"}},
        "limit_states": {"g": f"now + tied * has_ties + {gains} - 0.03 * t - S"},
        "trusses": {label: {"set": {"now": now, "tied": tied}} for label, (now, tied) in trusses.items()},
        "analysis": {"time": "t", "target_beta": target, "reference_period": period, "precision": 0.02},
        "repairs": repairs,
        "plan": {"times": list(TIMES), "visit_cost": VISIT, "discount_rate": RATE},
    }
    return femrel.Model.from_dict(document)


def annual_pf(plan, label, trusses=TRUSSES):
    """Return a truss's probability of failure in each year. A repair at T acts from the year that ends at T + 1."""
    years = np.arange(1, YEARS + 1)
    now, tied = trusses[label]
    gains = {f"{name}[{label}]": gain for name, (_, gain) in OWN.items()} | {"ties": tied}
    return norm.sf(now - 0.03 * years + sum(gain * (years > plan.get(name, YEARS)) for name, gain in gains.items()))


def beta_in(plan, label, trusses=TRUSSES):
    return norm.ppf(np.prod(1 - annual_pf(plan, label, trusses)))


def roof_beta(plan, trusses=TRUSSES):
    return min(beta_in(plan, label, trusses) for label in trusses)


def cost_of(plan, ties=TIES):
    costs = {name: cost for name, (cost, _) in OWN.items()} | {"ties": ties}
    payments = [(costs[name.partition("[")[0]], time) for name, time in plan.items()]
    payments += [(VISIT, time) for time in set(plan.values())]
    return sum(cost / (1 + RATE) ** time for cost, time in payments)


def every_plan(trusses=TRUSSES, ties=TIES):
    """Return all the plans, 2187 for three trusses, the cheapest first."""
    names = ["ties", *(f"{name}[{label}]" for name in OWN for label in trusses)]
    choices = product((None, *TIMES), repeat=len(names))
    plans = [{name: time for name, time in zip(names, times, strict=True) if time is not None} for times in choices]
    return sorted(plans, key=lambda plan: cost_of(plan, ties))
