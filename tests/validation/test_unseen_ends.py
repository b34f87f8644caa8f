"""Every analysis of a tie whose two ends nobody saw, against the numerical integration in `unseen_tie`."""

import numpy as np
import pytest
from scipy import optimize, stats

import femrel
from tests.builders import near, warned
from tests.margins.frame.samples import station
from tests.validation.unseen_tie import (
    DEPTHS,
    LOAD,
    OPTIONS,
    STRENGTHS,
    agrees,
    beta,
    capacity,
    prior,
    survival,
    unseen_ends,
    with_a_test_load,
)


@pytest.mark.parametrize("method", ["auto", "monte-carlo", "importance", "subset"])
def test_each_sampling_method(method):
    result = femrel.run(unseen_ends(), method=method, **OPTIONS)
    assert near(result, beta(prior()))


@pytest.mark.parametrize("method", ["form", "sorm", "fosm"])
def test_an_approximation_sees_one_end_at_most_and_says_that_it_is_one(method):
    result = femrel.run(unseen_ends(), method=method)
    assert warned(result, "approximate_method")
    if method != "fosm":
        assert result.beta == pytest.approx(beta(prior(patches=1)), abs=0.08)


def test_a_patch_that_a_deeper_reading_hides_at_its_median_is_still_found():
    """Up to the recorded 20 mm the patches change nothing, so the margin has no gradient towards them."""
    model = unseen_ends(10).inspection([station(2000, 20)]).variable("f", "lognormal", mean=32, cov=0.15)
    depths = np.maximum(DEPTHS, 20)
    capacities = np.outer(np.maximum(100 - 2 * depths, 0) * np.abs(200 - 2 * depths), 1.6 * STRENGTHS)
    exact = stats.norm.isf((prior(10) * LOAD.sf(capacities)).sum())
    assert near(femrel.run(model, **OPTIONS), exact)


@pytest.mark.parametrize("decayed_for", [60, None])
def test_having_stood_makes_the_hidden_ends_look_better(decayed_for):
    """Without `decayed_for` the past counts as sound, so only the year of the inspection tests the ends."""
    shares = [1 - ago / decayed_for if decayed_for else float(ago == 0) for ago in range(30)]
    model = unseen_ends(22, decayed_for=decayed_for).evidence("survived", years=30)
    result = femrel.run(model, **OPTIONS)
    assert near(result, beta(prior(22) * survival(shares)))
    assert result.beta > result.prior_beta + 0.7
    assert warned(result, "survival_says_little_of_patches") == (decayed_for is None)

    # If the deeper end has the depth d, the other has the mean of the gamma distribution below d.
    weights = (prior(22) * survival(shares)).sum(axis=1)
    other = 22 * stats.gamma(5, scale=5.5).cdf(DEPTHS) / stats.gamma(4, scale=5.5).cdf(DEPTHS)
    exact = weights @ (DEPTHS + other) / 2 / weights.sum()
    ends = [each.mean for name, each in result.posterior.items() if name.startswith("unseen.at_supports")]
    assert ends == pytest.approx([exact, exact], abs=0.8)
    assert exact < 19.5


def test_a_proof_load_reaches_the_patches():
    model = with_a_test_load(unseen_ends(), 90_000).evidence("proof_load", factors={"test": 1}, k_mod=1)
    assert near(femrel.run(model, **OPTIONS), beta(prior() * (capacity() > 90_000)))


@pytest.mark.parametrize("kind", ["measured", "holds"])
def test_an_elongation_that_was_seen_reaches_the_one_patch(kind):
    """A station sees one end. Under 100 kN the other 500 mm lengthen by 5,000 / A, and the rest by 1.75 mm."""
    model = with_a_test_load(unseen_ends().inspection([station(300), station(2000)]), 100_000)
    elongations = 1.75 + 5000 / np.maximum(capacity() / STRENGTHS, 1)
    if kind == "measured":
        model.evidence(kind, of="ux('B')", value=2.4, error=0.1, factors={"test": 1})
        likelihood = stats.norm.pdf(elongations, 2.4, 0.1)
    else:
        model.evidence(kind, margin="2.643 - ux('B')", factors={"test": 1})
        likelihood = elongations < 2.643
    assert near(femrel.run(model, **OPTIONS), beta(prior(patches=1) * likelihood))


def test_a_life_and_those_at_half_and_twice_the_rate():
    model = unseen_ends(9, decayed_for=40).analysis(target_beta=2.5, reference_period=30)
    life = femrel.life(model, 30, **OPTIONS)

    def lifetime_indices(factor):
        alive = np.cumprod([survival([1 + factor * year / 40]) for year in range(1, 31)], axis=0)
        return stats.norm.ppf((prior(9) * alive).sum(axis=(1, 2)))

    exact = lifetime_indices(1)
    assert all(abs(life.rows[i].beta - exact[i]) <= 4 * life.rows[i].beta_error <= 0.2 for i in (0, 9, 29))
    by_rate = life.remaining_life_by_decay_rate
    expected = [(lifetime_indices(factor) >= 2.5).sum() for factor in (0.5, 1, 2)]
    assert [by_rate.half, life.remaining_life, by_rate.twice] == pytest.approx(expected, abs=2)


def test_a_sweep_that_changes_the_number_of_patches_and_its_checkpoint(tmp_path):
    """Each further 3 m is one more patch, so the design points of one length do not fit the next."""
    model = unseen_ends().parameter("L", 4000).node("B", "L", 0)
    grid = {"L": [3500, 4000, 7000, 10_000]}
    swept = femrel.sweep(model, grid, resume=tmp_path / "journal", **OPTIONS)
    assert all(near(row, beta(prior(patches=count))) for row, count in zip(swept.rows, (2, 2, 3, 4), strict=True))
    assert femrel.sweep(model, grid, resume=tmp_path / "journal", **OPTIONS).rows == swept.rows


def test_a_sweep_over_time():
    swept = femrel.sweep(unseen_ends(decayed_for=50), {"t": [-20, 0, 10]}, **OPTIONS)
    assert all(near(row, beta(prior(), [share])) for row, share in zip(swept.rows, (0.6, 1, 1.2), strict=True))


def test_find_gives_the_mean_depth_that_just_meets_a_target():
    exact = optimize.brentq(lambda mean: beta(prior(mean)) - 3, 5, 20)
    assert femrel.find(unseen_ends(), "mean", between=(5, 20), beta=3, **OPTIONS).value == pytest.approx(exact, abs=0.3)


def test_a_life_finds_each_of_sixty_patches_far_in_its_tail():
    model = unseen_ends(6).node("B", 178_000, 0).variable("f", "lognormal", mean=20, cov=0.15)
    life = femrel.life(model, 5, **OPTIONS)
    assert len(life.unseen.patches) == 60
    assert life.status == "converged"
    assert agrees(life.rows[-1].beta, life.rows[-1].beta_error, beta(prior(6, patches=60), [1.0] * 5))


def test_two_ends_that_are_alike_have_about_the_same_importance():
    importance = femrel.run(unseen_ends(), **OPTIONS).importance
    first, second = (share for name, share in importance.items() if name.startswith("unseen.at_supports"))
    assert min(first, second) > 0.25
