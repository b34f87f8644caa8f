"""Where a sweep's curves reach the target. With g = a + b − x and a standard normal x, β = a + b exactly."""

import pytest

import femrel
from tests.builders import plain, warned


def model():
    return plain("a + b - x", x=("normal", 0, 1)).parameter("a", 1).parameter("b", 0)


def test_each_curve_has_its_crossing_or_its_side():
    result = femrel.sweep(model().analysis(target_beta=3.3), {"a": [1, 2, 4], "b": [-1, 0.5, 2.5]}, method="form")
    assert result.to_dict()["target_crossings"] == [
        {"parameter": "a", "settings": {"b": -1}, "value": None, "side": "below"},
        {"parameter": "a", "settings": {"b": 0.5}, "value": pytest.approx(2.8), "side": None},
        {"parameter": "a", "settings": {"b": 2.5}, "value": None, "side": "above"},
    ]


def test_there_is_no_crossing_without_a_target():
    assert femrel.sweep(model(), {"a": [1, 4]}, method="form").target_crossings == ()


def curved(values):
    """Return a sweep of β = 10 / (1 + a), which reaches the target of 4 at a = 1.5."""
    convex = plain("10 / (1 + a) - x", x=("normal", 0, 1)).parameter("a", 1).analysis(target_beta=4)
    return femrel.sweep(convex, {"a": values}, method="form")


@pytest.mark.parametrize("values", [[0, 10], [0, 10, 20], [20, 10, 0]])
def test_a_coarse_grid_warns_that_its_crossing_may_be_unsafe(values):
    result = curved(values)
    assert result.target_crossings[0].value == pytest.approx(6.6)
    assert warned(result, "grid_too_coarse")


@pytest.mark.parametrize("values", [[1, 1.2, 1.4, 1.6, 1.8], [0, 10, 1.4, 1.6, 1.2, 1.8]])
def test_a_fine_grid_gives_the_crossing_in_any_order(values):
    result = curved(values)
    assert result.target_crossings[0].value == pytest.approx(1.5, abs=0.005)
    assert not warned(result, "grid_too_coarse")
