"""Real trusses, whose lifetime indices come from a long plain Monte Carlo simulation.

`scripts/simulate_trusses.py` counted the first failures of each year in `trusses.json`. It takes the margins from
femrel, and nothing from its lifetime method. So these problems test that method, and not the solver.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

import femrel
from tests.reference_problems.lifetime import Exact

_ROOT = Path(__file__).parents[2]
COUNTS = Path(__file__).with_name("trusses.json")


def _few_stations() -> femrel.Model:
    return femrel.load(_ROOT / "tests" / "cases" / "speed" / "few_stations.toml")


def _of_the_granary(name: str) -> femrel.Model:
    return femrel.load(_ROOT / "models" / "granary.toml").parameter("truss", name)


def _with_patches(reach: float, in_spans: float, at_supports: float, cov: float) -> femrel.Model:
    """Return the king post with few stations, and with these assumed mean depths in mm where nobody looked."""
    depths = {"in_spans": {"mean": in_spans, "cov": cov}, "at_supports": {"mean": at_supports, "cov": cov}}
    return _few_stations().unseen(reach=reach, **depths)


def _fitted_with_errors() -> femrel.Model:
    model = _of_the_granary("T4").unseen()
    model._source.document["inspection"] |= {"error": "2 mm", "decayed_for": "120 years"}
    return model


TRUSSES: dict[str, Callable[[], femrel.Model]] = {
    "a king post with few stations": _few_stations,
    **{f"the granary's {name}": partial(_of_the_granary, name) for name in ("T1", "T2", "T3", "T4")},
}
WITH_PATCHES: dict[str, Callable[[], femrel.Model]] = {
    "a king post with 5 patches": partial(_with_patches, 1500, 4, 15, 0.8),
    "a king post with 34 patches": partial(_with_patches, 400, 4, 8, 1.0),
    "the granary's T4 with fitted patches and reading errors": _fitted_with_errors,
}
# These are simulated at one time, under the loads of their reference period.
AT_ONE_TIME = {"a king post with 34 patches, at one time": WITH_PATCHES["a king post with 34 patches"]}
MODELS = TRUSSES | WITH_PATCHES | AT_ONE_TIME
# An index that rests on fewer simulated failures than this is too rough to compare with.
_FEWEST_FAILURES = 100


def _indices(failures: np.ndarray, lives: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """Return β and its binomial standard error from counts, or NaN where there are too few failures."""
    pf = np.where(failures >= _FEWEST_FAILURES, failures, np.nan) / lives
    beta = stats.norm.isf(pf)
    return beta, np.sqrt(pf * (1 - pf) / lives) / stats.norm.pdf(beta)


def _simulated(name: str) -> Exact:
    counts = json.loads(COUNTS.read_text())[name]
    failures = np.array(counts["first_failures"])
    so_far = np.cumsum(failures)
    beta, error = _indices(so_far, counts["lives"])
    annual_beta, annual_error = _indices(failures, counts["lives"] - so_far + failures)
    return Exact(MODELS[name](), beta, annual_beta, error, annual_error)


PROBLEMS: dict[str, Callable[[], Exact]] = {name: partial(_simulated, name) for name in MODELS}
