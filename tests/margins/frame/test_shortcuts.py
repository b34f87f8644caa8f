"""The work that the kernels leave out changes no result."""

import numpy as np
import pytest

from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe
from tests.builders import TIMBER, beam
from tests.margins.frame.test_peaks import loaded_beam


def utilisations(model, samples, member="beam"):
    """Return a member's check of its section, for samples of the model's only variable."""
    function = MarginFunction(describe(model._source))
    (column,) = (i for i, mode in enumerate(function.failure_modes) if (mode.member, mode.check) == (member, "section"))
    return np.exp(-function(samples[:, None])[:, column])


@pytest.mark.parametrize("name", ["length", "b", "h"])
def test_a_random_size_differs_in_every_lane_and_block(name):
    """Navier's formula for a simply supported beam, q l² / 8 over b h² / 6."""
    sizes = {"length": 4000.0, "b": 100.0, "h": 200.0}
    model = beam(**sizes | {name: "size"}).variable("size", "lognormal", mean=sizes[name], cov=0.1)
    sizes[name] *= np.linspace(0.8, 1.2, 150)
    expected = 2 * sizes["length"] ** 2 / 8 / (sizes["b"] * sizes["h"] ** 2 / 6) / TIMBER["f_m"]
    model.load(member="beam", q=-2).combination("only", k_mod=1)
    assert utilisations(model, sizes[name]) == pytest.approx(expected)


def test_a_member_does_not_take_its_neighbour_s_section():
    """Two ties with the same sizes, of which the second is round. The stress is N / A."""
    model = beam(b=200).variable("N", "normal", mean=1e5, cov=0.1).section("pole", "circle", d=200, material="wood")
    model.node("C", 8000, 0).member("pole", ["B", "C"], "pole").support("C", "roller")
    model.load(node="C", fx="N").combination("only", k_mod=1)
    expected = 1e5 / (np.pi * 200**2 / 4) / TIMBER["f_t0"]
    assert utilisations(model, np.array([1e5]), "pole") == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_for_sampling_misses_no_failure(seed):
    """Against the full checks, which `test_peaks.py` holds to the code's equations.

    Each sample is solved alone, since one doubtful lane has its whole block checked in full.
    """
    model = beam(f_m="f", f_t0="f", f_c0="f", f_v=1e3).variable("f", "lognormal", mean=20, cov=0.1)
    loaded_beam(np.random.default_rng(seed), model)
    function = MarginFunction(describe(model.combination("only", k_mod=1)._source))
    strengths = np.geomspace(0.01, 1000, 400)[:, None]
    failed = function(strengths) <= 0
    assert failed.any()
    assert np.array_equal([function(each[None], signs=True)[0] <= 0 for each in strengths], failed)
