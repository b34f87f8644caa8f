"""The distributions against scipy.stats, with parameters from each family's textbook moments."""

import math

import numpy as np
import pytest
from scipy import stats

import femrel
from femrel.reliability.variables import distributions as d
from femrel.reliability.variables.nataf import JointDistribution, normal_correlation
from tests.builders import plain, refusal

Z = np.array([-10, -6, -1, 0.3, 6, 10])
PEERS = {
    "normal": stats.norm(3, 2),
    "lognormal": stats.lognorm(0.4, scale=5),
    "gumbel": stats.gumbel_r(10, 3),
    "weibull": stats.weibull_min(2.7, scale=9),
    "frechet": stats.invweibull(4.5, scale=9),
    "gamma": stats.gamma(3.3, scale=2),
    "exponential": stats.expon(scale=4),
}


def tails(peer):
    return np.where(Z < 0, peer.ppf(stats.norm.cdf(Z)), peer.isf(stats.norm.sf(Z)))


def summary(dist, **keys):
    return femrel.solve(femrel.Model().variable("x", dist, **keys).output("x", "x")).variables["x"]


@pytest.mark.parametrize("family", PEERS)
def test_both_tails(family):
    peer = PEERS[family]
    assert d.BY_MOMENTS[family](peer.mean(), peer.std()).from_normal(Z) == pytest.approx(tails(peer), rel=1e-8, abs=0)


def test_bounded_families_in_both_tails():
    peer = stats.beta(6, 9, 2, 5)
    assert d.Beta(peer.mean(), peer.std(), 2, 7).from_normal(Z) == pytest.approx(tails(peer), rel=1e-10)
    assert d.Uniform(0, 4).from_normal(Z[:1]) == pytest.approx(4 * stats.norm.cdf(-10), rel=1e-12, abs=0)
    assert d.Uniform(-4, 0).from_normal(Z[-1:]) == pytest.approx(-4 * stats.norm.cdf(-10), rel=1e-12, abs=0)


@pytest.mark.parametrize(("lower", "upper"), [(-1, math.inf), (-math.inf, 0.5), (-2, 1), (8, math.inf)])
def test_truncation(lower, upper):
    own = d.Truncated(d.Normal(0, 1), lower, upper)
    peer = stats.truncnorm(lower, upper)
    z = np.array([-3, -0.5, 0.4, 3])
    assert own.from_normal(z) == pytest.approx(peer.ppf(stats.norm.cdf(z)), rel=1e-8)
    assert (own.mean, own.std) == pytest.approx((peer.mean(), peer.std()), rel=1e-6)


def test_truncation_keeps_the_open_tail():
    far = d.Truncated(d.Normal(0, 1), 0).from_normal(np.array([10.0]))
    assert far == pytest.approx(stats.norm.isf(stats.norm.sf(10) / 2))


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize("fractile", [0.1, 0.98])
def test_from_a_characteristic_value(family, fractile):
    peer = PEERS[family]
    scatter = {} if family == "exponential" else {"cov": peer.std() / peer.mean()}
    found = summary(family, characteristic=peer.ppf(fractile), fractile=fractile, **scatter)
    assert (found.mean, found.std) == pytest.approx((peer.mean(), peer.std()))


def test_beta_from_a_characteristic_value():
    peer = stats.beta(6, 9, 2, 5)
    found = summary(
        "beta", characteristic=peer.ppf(0.95), fractile=0.95, cov=peer.std() / peer.mean(), lower=2, upper=7
    )
    assert found.mean == pytest.approx(peer.mean())


def test_scipy_distribution():
    model = femrel.Model().variable("x", stats.t(5)).limit_state("g", "20 - x")
    assert femrel.run(model, method="form").beta == pytest.approx(stats.norm.isf(stats.t(5).sf(20)), abs=1e-4)


@pytest.mark.parametrize(
    ("dist", "keys", "word"),
    [
        ("lognormal", {"mean": -1, "cov": 0.1}, "mean -1"),
        ("normal", {"mean": 0, "cov": 0.1}, "std"),
        ("normal", {"mean": 1, "cov": -0.1}, "negative"),
        ("normal", {"mean": 1, "cov": 0.1, "std": 1}, "exclude"),
        ("normal", {"mean": "1 m", "std": "1 kN"}, "a force"),
        ("normal", {"characteristic": 1, "fractile": 5, "cov": 0.1}, "0.05"),
        ("uniform", {"lower": 2, "upper": 1}, "below"),
        ("exponential", {"mean": 1, "cov": 0.5}, "does not apply"),
        ("beta", {"mean": 0.5, "std": 0.6}, "no beta"),
        ("lognormal", {"mean": 1, "cov": 0.1, "upper": -1}, "no probability"),
        ("lognorm", {"mean": 1, "cov": 0.1}, "'lognormal'"),
    ],
)
def test_impossible_variables(dist, keys, word):
    refusal(femrel.Model().variable("x", dist, **keys).output("x", "x"), "variables.x", word)


def test_nataf_closed_forms():
    zeta = [math.sqrt(math.log1p(cov**2)) for cov in (0.5, 1)]
    lognormals = normal_correlation(d.Lognormal(2, 1), d.Lognormal(3, 3), 0.6)
    assert lognormals == pytest.approx(math.log1p(0.6 * 0.5) / (zeta[0] * zeta[1]))
    assert normal_correlation(d.Uniform(0, 1), d.Uniform(2, 5), -0.7) == pytest.approx(2 * math.sin(-0.7 * math.pi / 6))


def test_samples_have_the_stated_correlation():
    joint = JointDistribution([d.Gumbel(5, 2), d.Normal(0, 1), d.Weibull(3, 1)], "abc", {(0, 2): -0.6})
    samples = joint.to_physical(np.random.default_rng(0).standard_normal((200_000, 3)))
    assert np.corrcoef(samples.T)[np.triu_indices(3, 1)] == pytest.approx([0, -0.6, 0], abs=0.008)


def test_unreachable_correlation_states_the_range():
    """Two lognormals with a CoV of 1 cannot go below -1/2."""
    model = plain("a - b", a=("lognormal", 1, 1), b=("lognormal", 1, 1)).correlation("a", "b", -0.8)
    refusal(model, "correlation", "-0.500")


@pytest.mark.parametrize("cov", [0.02, 0.5, 0.8, 2.0, 8.0])
def test_the_tabulated_gamma_has_scipys_quantiles_within_the_table_and_beyond(cov):
    z = np.append(np.random.default_rng(0).uniform(-9, 9, 2000), [-8.0, 0.0, 8.0])
    exact = stats.gamma(cov**-2, scale=5 * cov**2)
    expected = np.where(z < 0, exact.ppf(stats.norm.cdf(z)), exact.isf(stats.norm.sf(z)))
    assert d.Gamma(5, 5 * cov).from_normal(z) == pytest.approx(expected, rel=1e-10, abs=0)
