"""A tie whose two ends nobody saw, with its index by numerical integration.

The tie's capacity is f (100 - 2 d) (200 - 2 d), where d is the deeper of two independent gamma depths. Given d and f,
its survival of the yearly Gumbel loads is a closed form. The tie and its survey are synthetic.
"""

import numpy as np
from scipy import stats

import femrel
from tests.builders import tie
from tests.margins.frame.samples import station

OPTIONS = {"precision": 0.03, "workers": 1}
_EDGES = np.linspace(0, 100, 1001)
DEPTHS = (_EDGES[1:] + _EDGES[:-1]) / 2
_NORMALS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
_SIGMA = np.sqrt(np.log(1 + 0.15**2))
STRENGTHS = 20 * np.exp(_SIGMA * _NORMALS - _SIGMA**2 / 2)
_SCALE = 0.15 * 70_000 * np.sqrt(6) / np.pi
LOAD = stats.gumbel_r(70_000 - np.euler_gamma * _SCALE, _SCALE)


def unseen_ends(mean=15, **inspection):
    model = tie("S", f_t0="f").variable("f", "lognormal", mean=20, cov=0.15)
    model.variable("S", "gumbel", mean=70_000, cov=0.15, period=1).parameter("t", 0).parameter("mean", mean)
    model.analysis(time="t", reference_period=1).inspection([station(2000)], **inspection)
    return model.unseen(in_spans={"mean": "mean", "cov": 0.5}, at_supports={"mean": "mean", "cov": 0.5})


def prior(mean=15, patches=2):
    """Return the probability of each depth in the deepest patch (rows) with each strength (columns)."""
    return np.outer(np.diff(stats.gamma(4, scale=mean / 4).cdf(_EDGES) ** patches), _WEIGHTS / _WEIGHTS.sum())


def capacity(share=1.0):
    """Return the capacity in N with this share of each depth."""
    return np.outer(np.maximum(100 - 2 * share * DEPTHS, 0) * np.maximum(200 - 2 * share * DEPTHS, 0), STRENGTHS)


def survival(shares):
    """Return the chance to survive one year at each of these shares of the depths."""
    return np.prod([LOAD.cdf(capacity(share)) for share in shares], axis=0)


def beta(weights, shares=(1.0,)):
    return stats.norm.ppf((weights * survival(shares)).sum() / weights.sum())


def agrees(found, error, exact):
    """The grid of depths adds an error of about 0.005."""
    return abs(found - exact) <= 4 * error + 0.005 <= 0.25


def with_a_test_load(model, force):
    document = model.to_dict()
    document["loads"] = [{"node": "B", "fx": "S", "case": "snow"}, {"node": "B", "fx": force, "case": "test"}]
    document["combinations"] = {"service": {"factors": {"snow": 1}}}
    return femrel.Model.from_dict(document)
