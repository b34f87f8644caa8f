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
# Each truss's model file, and the parameters to set in it.
TRUSSES = {
    "a king post with few stations": (_ROOT / "tests" / "cases" / "speed" / "few_stations.toml", {}),
    **{f"the roof's {name}": (_ROOT / "models" / "roof.toml", {"truss": name}) for name in ("T1", "T2", "T3", "T4")},
}
# An index that rests on fewer simulated failures than this is too rough to compare with.
_FEWEST_FAILURES = 100


def _indices(failures: np.ndarray, lives: np.ndarray | int) -> tuple[np.ndarray, np.ndarray]:
    """Return β and its binomial standard error from counts, or NaN where there are too few failures."""
    pf = np.where(failures >= _FEWEST_FAILURES, failures, np.nan) / lives
    beta = stats.norm.isf(pf)
    return beta, np.sqrt(pf * (1 - pf) / lives) / stats.norm.pdf(beta)


def _simulated(name: str) -> Exact:
    path, parameters = TRUSSES[name]
    model = femrel.load(path)
    for parameter, value in parameters.items():
        model.parameter(parameter, value)
    counts = json.loads(COUNTS.read_text())[name]
    failures = np.array(counts["first_failures"])
    so_far = np.cumsum(failures)
    beta, error = _indices(so_far, counts["lives"])
    annual_beta, annual_error = _indices(failures, counts["lives"] - so_far + failures)
    return Exact(model, beta, annual_beta, error, annual_error)


PROBLEMS: dict[str, Callable[[], Exact]] = {name: partial(_simulated, name) for name in TRUSSES}
