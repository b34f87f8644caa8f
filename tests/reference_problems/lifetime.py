"""Time-dependent reliability problems with exact lifetime and annual indices.

Up to two time-invariant variables are integrated on a grid. Given those, the years are independent, and each year's
probability of survival has a closed form.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

import femrel

# Two standard normal variables on a grid, as a column and a row.
_AXIS = np.linspace(-10, 10, 1201)
U = _AXIS[:, None]
V = _AXIS[None, ::8]
_DENSITY = np.exp(-(U**2 + V**2) / 2)


@dataclass(frozen=True)
class Exact:
    """A model, and its exact cumulative and annual indices for each year."""

    model: femrel.Model
    beta: np.ndarray
    annual_beta: np.ndarray
    # Indices that were simulated have standard errors, and are NaN where too few lives failed.
    beta_error: np.ndarray | None = None
    annual_beta_error: np.ndarray | None = None


def lognormal(mean: float, cov: float, u: np.ndarray) -> np.ndarray:
    """Return the values of a lognormal variable at the standard normal values u."""
    zeta = math.sqrt(math.log1p(cov**2))
    return mean * np.exp(zeta * u - zeta**2 / 2)


def log_gumbel(mean: float, cov: float, x: np.ndarray) -> np.ndarray:
    """Return the log of the probability that a Gumbel variable stays below x."""
    scale = mean * cov * math.sqrt(6) / math.pi
    return -np.exp(np.minimum(-(x - mean) / scale - np.euler_gamma, 700))


def _index(failed: float, survived: float) -> float:
    """Return β from the weights of failure and survival. The smaller is used, to keep the digits of either tail."""
    rarer = min(failed, survived) / (failed + survived)
    return float(math.copysign(special.ndtri(rarer), survived - failed))


def exact(
    model: femrel.Model, years: int, log_survival: Callable[[int], np.ndarray], weight=1.0, density=_DENSITY
) -> Exact:
    """Return the model with its exact indices, by quadrature on the grid of U and V.

    `log_survival(year)` gives the log of the probability of surviving that year, at each point of the grid.
    `weight` is the likelihood of any evidence at those points. For another grid, give its `density`.
    """
    alive = density * weight
    failed = 0.0
    beta = []
    annual = []
    for year in range(1, years + 1):
        log = log_survival(year)
        failed_this_year = (alive * -np.expm1(log)).sum()
        alive = alive * np.exp(log)
        failed += failed_this_year
        beta.append(_index(failed, alive.sum()))
        annual.append(_index(failed_this_year, alive.sum()))
    return Exact(model, np.array(beta), np.array(annual))


def ageing(margin: str, strength: float = 100, cov: float = 0.2, load_cov: float = 0.3) -> femrel.Model:
    """Return a model with a lognormal strength R, a yearly Gumbel load S of mean 30, and the time t."""
    model = femrel.Model().parameter("t", 0).analysis(time="t").limit_state("g", margin)
    model.variable("R", "lognormal", mean=strength, cov=cov)
    return model.variable("S", "gumbel", mean=30, cov=load_cov, period="1 year")


def weakening(margin: str, factor: Callable[[int], object], years: int, strength=100, cov=0.2) -> Exact:
    """Return the `ageing` model with its exact indices. `margin` must equal R × factor(t) − S."""
    R = lognormal(strength, cov, U)
    return exact(ageing(margin, strength, cov), years, lambda t: log_gumbel(30, 0.3, R * factor(t)))


def _random_rate() -> Exact:
    problem = weakening("R * (1 - a * t) - S", lambda t: 1 - lognormal(0.003, 0.5, V) * t, 100, strength=150)
    problem.model.variable("a", "lognormal", mean=0.003, cov=0.5)
    return problem


def _with_normal_loads(margin: str, strength: float, **loads: tuple[float, float]) -> femrel.Model:
    model = femrel.Model().parameter("t", 0).analysis(time="t").limit_state("g", margin)
    for name, (mean, std) in loads.items():
        model.variable(name, "normal", mean=mean, std=std, period="1 year")
    return model.variable("R", "lognormal", mean=strength, cov=0.15)


def _two_loads() -> Exact:
    model = _with_normal_loads("R * (1 - 0.003 * t) - S - W", 130, S=(30, 10), W=(20, 8)).correlation("S", "W", -0.3)
    R = lognormal(130, 0.15, U)
    std = math.sqrt(100 + 64 - 2 * 0.3 * 80)  # of S + W
    return exact(model, 60, lambda t: special.log_ndtr((R * (1 - 0.003 * t) - 50) / std))


def _either_sign() -> Exact:
    model = _with_normal_loads("(R * (1 - 0.004 * t))^2 - W^2", 80, W=(3, 15))
    R = lognormal(80, 0.15, U)

    def log_survival(t: int) -> np.ndarray:
        limit = R * (1 - 0.004 * t)
        return np.log1p(-special.ndtr((3 - limit) / 15) - special.ndtr((-limit - 3) / 15))

    return exact(model, 50, log_survival)


def _low_is_harmful() -> Exact:
    model = _with_normal_loads("R + B - 90 - 0.2 * t", 100, B=(40, 8))
    return exact(model, 50, lambda t: special.log_ndtr((lognormal(100, 0.15, U) - 50 - 0.2 * t) / 8))


def _growing_load() -> Exact:
    model = ageing("R - S").variable("S", "gumbel", mean="30 + 0.1 * t", cov=0.3, period="1 year")
    return exact(model, 40, lambda t: log_gumbel(30 + 0.1 * t, 0.3, lognormal(100, 0.2, U)))


def _mode_changes() -> Exact:
    model = ageing("R - S", 140).limit_state("joint", "J * (1 - 0.008 * t) - W")
    model.variable("J", "lognormal", mean=220, cov=0.15).variable("W", "gumbel", mean=30, cov=0.3, period="1 year")
    R = lognormal(140, 0.2, U)
    J = lognormal(220, 0.15, V)
    return exact(model, 90, lambda t: log_gumbel(30, 0.3, R) + log_gumbel(30, 0.3, J * (1 - 0.008 * t)))


def _many_variables() -> Exact:
    model = ageing(f"R * (1 - 0.003 * t) + {' + '.join(f'x{i}' for i in range(36))} - S", 130)
    for i in range(36):
        model.variable(f"x{i}", "normal", mean=0, std=2)
    return exact(model, 50, lambda t: log_gumbel(30, 0.3, lognormal(130, 0.2, U) * (1 - 0.003 * t) + 12 * V))


def _no_load_recurs() -> Exact:
    model = femrel.Model().parameter("t", 0).analysis(time="t").limit_state("g", "R - 50 - 0.4 * t")
    model.variable("R", "normal", mean=100, std=10)
    beta = 5 - 0.04 * np.arange(1, 61)
    failed = stats.norm.sf(beta)
    return Exact(model, beta, stats.norm.isf(np.diff(failed, prepend=0) / (1 - np.append(0, failed[:-1]))))


PROBLEMS: dict[str, Callable[[], Exact]] = {
    "no decay": lambda: weakening("R - S + 0 * t", lambda t: 1, 100),
    "steady loss": lambda: weakening("R * (1 - 0.004 * t) - S", lambda t: 1 - 0.004 * t, 100),
    "random rate": _random_rate,
    "from β = 7": lambda: weakening("R * (1 - 0.005 * t) - S", lambda t: 1 - 0.005 * t, 100, strength=330),
    "to pf near 1": lambda: weakening("R * (1 - 0.01 * t) - S", lambda t: 1 - 0.01 * t, 70),
    "repair in year 30": lambda: weakening(
        "R * (1 - 0.01 * t + where(t >= 30, 0.5, 0)) - S", lambda t: 1 - 0.01 * t + 0.5 * (t >= 30), 60
    ),
    "weak in year 17 alone": lambda: weakening(
        "R * where(abs(t - 17) < 0.5, 0.4, 1) - S", lambda t: 0.4 if t == 17 else 1, 40, strength=180
    ),
    "the load decides": lambda: weakening("R - S + 0 * t", lambda t: 1, 100, strength=70, cov=0.02),
    "two correlated loads": _two_loads,
    "a load of either sign": _either_sign,
    "a low value harms": _low_is_harmful,
    "a load that grows": _growing_load,
    "the mode changes": _mode_changes,
    "37 time-invariant variables": _many_variables,
    "no load recurs": _no_load_recurs,
}
