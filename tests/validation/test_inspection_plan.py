"""The forecasts of `inspect` for a tie with unseen lengths, against numerical integration.

The tie is that of `unseen_tie`, whose capacity goes by its deepest patch. A patch that is as expected has the
median of its gamma distribution. The tie and its survey are synthetic.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import femrel
from femrel.analyses.inspect.forecaster import Forecaster
from tests.builders import refusal, warned
from tests.margins.frame.samples import station
from tests.reporting.reading import words
from tests.validation.unseen_tie import (
    DEPTHS,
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

END = stats.gamma(4, scale=15 / 4)
SPAN = stats.gamma(4, scale=11 / 4)


def long_tie(length=10_000, **inspection):
    """Return a tie with two unseen ends, and a patch in the span for each 3 m beyond the first 4 m."""
    model = unseen_ends(**inspection).node("B", length, 0)
    return model.unseen(in_spans={"mean": 11, "cov": 0.5}, at_supports={"mean": 15, "cov": 0.5})


def weights(random, fixed=()):
    """Return the probability of each deepest depth (rows) with each strength, for these random and fixed patches."""
    edges = np.linspace(0, 100, len(DEPTHS) + 1)
    least = max((each.median() for each in fixed), default=0.0)
    below = np.prod([edges >= least, *(each.cdf(edges) for each in random)], axis=0)
    return np.outer(np.diff(below), prior().sum(axis=0))


@pytest.mark.parametrize("years", [None, 20])
def test_the_ends_come_first_and_each_index_is_that_with_the_spots_so_far(years):
    plan = femrel.inspect(long_tie(), years, **OPTIONS)
    patches = [END, END, SPAN, SPAN]
    exact = [beta(weights(patches[count:], patches[:count]), [1.0] * (years or 1)) for count in range(5)]
    assert [spot.at_support for spot in plan.spots] == [True, True, False, False]
    assert [spot.expected for spot in plan.spots] == pytest.approx([each.median() for each in patches])
    assert agrees(plan.beta, plan.beta_error, exact[0])
    assert agrees(plan.beta_if_all_seen, plan.beta_if_all_seen_error, exact[-1])
    assert all(agrees(spot.beta, spot.beta_error, each) for spot, each in zip(plan.spots, exact[1:], strict=True))


def test_the_list_ends_at_the_target_or_at_the_limit():
    after_the_ends = beta(weights([SPAN, SPAN], [END]))
    model = long_tie().analysis(target_beta=after_the_ends - 0.15)
    for spots, count, ending in ((None, 2, "target"), (1, 1, "limit")):
        plan = femrel.inspect(model, spots=spots, **OPTIONS)
        assert (len(plan.spots), plan.trusses[0].ends_by) == (count, ending)
        assert (plan.index, plan.meets_target, plan.meets_target_if_all_seen) == ("annual", False, True)


def test_the_last_patch_gives_the_index_with_every_patch_as_expected_even_on_a_small_budget():
    """With the target between its bounds, a second estimate could fall short and ask for a patch when none is left."""
    model = unseen_ends().analysis(target_beta=beta(weights([], [END])))
    plan = femrel.inspect(model, precision=0.001, samples=30_000, workers=1)
    assert (len(plan.spots), plan.meets_target_if_all_seen) == (2, None)
    assert plan.spots[-1].beta == plan.beta_if_all_seen


def test_an_index_for_another_period_than_the_target_gives_no_verdict():
    plan = femrel.inspect(long_tie().analysis(target_beta=1.0, reference_period=50), 2, **OPTIONS)
    assert plan.beta > 1.5
    assert (plan.meets_target, plan.meets_target_if_all_seen) == (None, None)
    assert warned(plan, "target_period_mismatch")
    assert "there is no verdict" in words(plan)


def test_small_gains_among_many_patches_rise_from_spot_to_spot():
    """Each of the 20 patches is worth less than the error of an index, which independent estimates would not show."""
    model = long_tie(64_000).inspection([station(300), station(2000), station(63_700)])
    plan = femrel.inspect(model, spots=6, **OPTIONS)
    assert len(plan.trusses[0].unseen.patches) == 20
    found = [plan.beta, *(spot.beta for spot in plan.spots)]
    assert found == sorted(found)
    assert agrees(found[-1], plan.spots[-1].beta_error, beta(weights([SPAN] * 14, [SPAN])))


def test_sampling_error_alone_lists_no_spot(monkeypatch):
    """The tie's strength goes by its deepest place, and no patch comes near the 20 mm of the station in its middle."""
    model = long_tie().inspection([station(300), station(5000, 20), station(9700)])
    model.unseen(in_spans={"mean": 1, "cov": 0.5}).analysis(target_beta=6)
    searched = Forecaster.searched
    indices = []

    def too_high_if_all_seen(forecaster, fixed):
        state = searched(forecaster, fixed)
        indices.append(state.index)
        return replace(state, index=replace(state.index, beta=indices[0].beta + 0.1)) if fixed else state

    monkeypatch.setattr(Forecaster, "searched", too_high_if_all_seen)
    plan = femrel.inspect(model, 5, precision=0.1, workers=1)
    assert plan.beta_if_all_seen > plan.beta + 0.05
    assert not plan.spots


def test_a_patch_that_is_as_expected_was_so_in_the_years_survived():
    shares = [1 - ago / 60 for ago in range(30)]
    plan = femrel.inspect(long_tie(7000, decayed_for=60).evidence("survived", years=30), **OPTIONS)
    patches = [END, END, SPAN]
    for count, spot in enumerate(plan.spots[:2], start=1):
        exact = beta(weights(patches[count:], patches[:count]) * survival(shares), [1 + 1 / 60])
        assert spot.at_support
        assert agrees(spot.beta, spot.beta_error, exact)


def test_a_reading_of_the_strength_counts_in_every_forecast():
    plan = femrel.inspect(long_tie(7000).evidence("measured", of="f", value=22, error=2), spots=1, **OPTIONS)
    likelihood = stats.norm.pdf(STRENGTHS, 22, 2)
    (spot,) = plan.spots
    assert agrees(spot.beta, spot.beta_error, beta(weights([END, SPAN], [END]) * likelihood))


def test_a_proof_load_counts_with_the_patch_as_expected():
    model = with_a_test_load(long_tie(7000), 80_000).evidence("proof_load", factors={"test": 1}, k_mod=1)
    (spot,) = femrel.inspect(model, spots=1, **OPTIONS).spots
    assert agrees(spot.beta, spot.beta_error, beta(weights([END, SPAN], [END]) * (capacity() > 80_000)))


def test_bad_input():
    refusal(long_tie(), "spots", verb=femrel.inspect, spots=-1)
    refusal(long_tie(), "years", verb=femrel.inspect, years=0)
    refusal(long_tie(geometry="mean"), "inspection.geometry", verb=femrel.inspect)
