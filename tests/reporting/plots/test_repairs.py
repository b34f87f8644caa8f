"""Repairs in the pictures. Their places are those that the model gives them."""

import numpy as np
import pytest
from matplotlib.colors import same_color

import femrel
from femrel.reporting.plots.canvas import SERIES
from tests.api.test_repairs import loaded_bar
from tests.builders import beam, warned
from tests.reporting.plots.test_decay_map import STATION, hatched
from tests.reporting.reading import texts


def inspected():
    """Synthetic: 4 m of timber, which is unseen from 1.8 m on."""
    model = beam().load(member="beam", q=-1).inspection([STATION]).material("steel", "metal", E=210000, f_y=235)
    return model.parameter("t", "0 years").decay(time="t", rate=0.1)


def bands(figure, colour):
    """Return the x at both ends of each band of a colour."""
    return [tuple(line.get_xdata()[[0, -1]]) for line in figure.axes[0].lines if same_color(line.get_color(), colour)]


def test_new_timber_is_outlined_with_its_splices_and_is_not_hatched():
    model = inspected().repair("piece", "replace", member="beam", between=(2500, 3000), efficiency=0.6)
    figure = femrel.solve(model, repairs="piece").plot("decay")
    assert hatched(figure) == pytest.approx(np.array([[1800, 2500], [3000, 4000]]))
    assert bands(figure, SERIES[2]) == [(2500, 3000)]
    strokes = [line.get_xdata()[0] for line in figure.axes[0].lines if line.get_markeredgewidth() > 2]
    assert strokes == [2500, 3000]
    assert "R1  piece: new timber" in texts(figure)


@pytest.mark.parametrize(("time", "unseen"), [(0, False), (-5, True)])
def test_a_whole_new_member_is_unseen_only_if_it_is_older_than_the_inspection(time, unseen):
    figure = femrel.solve(inspected().repair("all", "replace", member="beam", time=time)).plot("decay")
    assert bool(len(hatched(figure))) == unseen
    assert ("beam: new" in texts(figure)) != unseen


def test_a_repair_that_is_still_to_come_is_not_drawn():
    assert "R1" not in texts(femrel.solve(inspected().repair("all", "replace", member="beam", time=5)).plot("decay"))


def test_later_timber_takes_the_place_of_earlier():
    model = inspected().repair("end", "replace", member="beam", between=(0, 900), efficiency=0.6, time=0)
    figure = femrel.solve(model.repair("all", "replace", member="beam", time=0)).plot("decay")
    assert bands(figure, SERIES[2]) == [(0, 4000)]
    assert "end: since replaced" in texts(figure)
    assert "splice" not in texts(figure)


@pytest.mark.parametrize(("decay", "legend"), [(2, "plates |"), (9, "plates, of no use on decay")])
def test_plates_that_count_as_nothing_do_not_look_like_a_repair(decay, legend):
    model = inspected().inspection([STATION | {"decay": decay}])
    model.repair("straps", "laminate", member="beam", material="steel", thickness=5, faces="sides", time=0)
    assert f"straps: {legend}" in texts(femrel.solve(model).plot("decay")) + " |"


def test_a_life_marks_the_years_until_each_repair():
    model = loaded_bar().variable("W", "gumbel", mean=5, cov=0.3, period=1).limit_state("g", "R - S - W - 0 * t")
    life = femrel.life(model, 8, parameters={"t": 2}, repairs={"lighter": 5}, precision=0.2)
    assert [3, 3] in [list(line.get_xdata()) for line in life.plot().axes[0].lines]


def swept(times, target, **parameters):
    """β is (100 − 2 t) / 40 until the repair at 15 years, and 1.5 more from then on."""
    model = loaded_bar().limit_state("g", "R - S - 2 * t").analysis(target_beta=target)
    model.update("repairs", "lighter", time="T").parameter("T", "15 years")
    return femrel.sweep(model, {"t": times} | parameters, method="form")


def test_a_sweep_over_time_breaks_its_curves_at_each_date():
    lines = swept([0, 10, 20, 30], None, T=[5, 15]).plot().axes[0].lines
    assert [list(np.isnan(line.get_ydata())).index(True) for line in lines[:2]] == [1, 2]
    assert [list(line.get_xdata()) for line in lines[2:]] == [[5, 5], [15, 15]]


def test_a_sweep_reaches_the_target_at_the_repair_and_not_by_interpolation():
    assert swept([0, 10, 20], 2.8).target_crossings[0].value == 15


@pytest.mark.parametrize(("target", "count"), [(1.9, 1), (1.5, 0)])
def test_a_sweep_warns_if_its_points_may_miss_the_dip_before_a_repair(target, count):
    """β is 2 at the last point before the repair, and 1.75 at the repair."""
    assert warned(swept([0, 10, 20], target), "grid_too_coarse", "the repair at 15") == count
