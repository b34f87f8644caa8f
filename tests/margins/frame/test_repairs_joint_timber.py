"""A joint has new timber only if the piece covers its member for 0.5 m around the node.

The expected values are closed forms for the couple roof, whose tie of 140 × 200 mm carries 16 kN. Its sides have
decayed by 20 mm, and the new timber is stronger.
"""

import numpy as np
import pytest

import femrel
from femrel.margins.margin_function import MarginFunction
from tests.builders import TIMBER, checks, couple, warned, with_repairs
from tests.margins.frame.samples import ASSUMED, checks_with, described, margins_at

THRUST = 16_000
OLD_HEEL = THRUST / (0.67 * 100 * 250) / 4
NEW_HEEL = THRUST / (0.67 * 140 * 250) / 5


def rotten():
    model = couple().material("oak", "timber", **(TIMBER | {"f_v": 5, "f_c90": 4, "f_t0": 20}))
    model.section("new", "rectangle", b=140, h=200, material="oak").parameter("t", "0 years").analysis(time="t")
    row = {"member": "tie", "x": 4000, "b": 140, "h": 200, "b_sound": 100, "h_sound": 200}
    return model.inspection([row])


def new(start, end, **keys):
    given = {"kind": "replace", "member": "tie", "between": [start, end], "section": "new", "efficiency": 1, "time": 0}
    return given | keys


@pytest.mark.parametrize(("end", "is_new"), [(490, False), (500, True)])
def test_every_type_of_joint_has_the_new_timber_from_half_a_metre_on(end, is_new):
    model = rotten().joint("seat", "bearing", "A", member="tie", length=100)
    model.joint("bolt", "rated", "A", member="tie", tension=40_000, compression=40_000).load(member="tie", q=-0.1)
    model = with_repairs(
        model.joint("cut", "notch", "A", member="tie", depth=50, distance=0, slope=10), end=new(0, end)
    )
    width = 140 if is_new else 100
    assert checks_with(model, "foot")["heel"] == pytest.approx(NEW_HEEL if is_new else OLD_HEEL)
    assert checks_with(model, "seat")["bearing"] == pytest.approx(12_400 / (width * 100) / (4 if is_new else 2.5))
    assert checks_with(model, "bolt")["connection"] == pytest.approx(THRUST / 40_000 * 140 / width)
    assert checks_with(model, "cut")["notch"] == pytest.approx(1.5 * 400 / (0.67 * width * 150) / (5 if is_new else 4))
    result = femrel.solve(model)
    assert warned(result, "piece_too_short_for_joint", "repairs.end", "joint foot") == (not is_new)


def test_the_member_has_a_short_piece_though_its_joint_does_not():
    model = with_repairs(rotten(), end=new(0, 300)).output("stretch", "ux('B')")
    assert checks_with(model, "tie/end")["section"] == pytest.approx(THRUST / 28_000 / 20)
    stretch = femrel.solve(model).combinations["default"].outputs["stretch"]
    assert stretch == pytest.approx(THRUST / 10_000 * (300 / 28_000 + 7700 / 20_000))


def test_the_old_timber_of_the_joint_goes_on_decaying_with_its_own_k_mod_until_it_is_dried():
    model = rotten().decay(rate="1 mm/year", time="t", members=["tie"], faces="sides")
    model.update("materials", "wood", service_class=3).update("materials", "oak", service_class=1)
    model.combination("default", load_duration="permanent")
    model = with_repairs(model, end=new(0, 300), dry={"kind": "dry", "rate": 0, "time": 10})
    found = checks(model, "foot", parameters={"t": 30})
    assert found["heel"] == pytest.approx(THRUST / (0.67 * 80 * 250) / (0.5 * 4))


def test_the_joint_keeps_the_patch_and_the_strength_of_the_old_timber_in_each_sample():
    model = rotten().variable("f_v", "normal", mean=4, std=0.4, per_member=True).update("materials", "wood", f_v="f_v")
    model = with_repairs(model.unseen(**ASSUMED), end=new(0, 300))
    values = {"f_v[tie]": 3, "unseen.at_supports[tie, 0 to 500 mm]": 25}
    function = MarginFunction(described(model))
    assert np.exp(-margins_at(function, **values)["foot, heel"]) == pytest.approx(THRUST / (0.67 * 90 * 8 * 20) / 3)
    checks_with(model, "foot")


@pytest.mark.parametrize(
    ("first", "second", "heel", "warnings"),
    [
        ((0, 300), (300, 900), OLD_HEEL, 2),
        ((0, 300), (0, 900), NEW_HEEL, 0),
        ((0, 900), (0, 300), NEW_HEEL, 1),
        ((600, 900), (7000, 8000), OLD_HEEL, 0),
    ],
)
def test_one_piece_must_cover_the_joint_by_itself(first, second, heel, warnings):
    model = with_repairs(rotten(), first=new(*first), second=new(*second))
    assert checks(model, "foot")["heel"] == pytest.approx(heel)
    assert warned(femrel.solve(model), "piece_too_short_for_joint") == warnings


@pytest.mark.parametrize(("between", "width"), [((3500, 4500), 140), ((3500, 4400), 100), ((4000, 8000), 100)])
def test_at_an_inner_node_the_piece_must_cover_both_sides(between, width):
    model = rotten().node("M", 4000, 0).update("members", "tie", nodes=["A", "M", "B"])
    model = with_repairs(
        model.joint("bolt", "rated", "M", member="tie", tension=40_000, compression=40_000), middle=new(*between)
    )
    assert checks_with(model, "bolt")["connection"] == pytest.approx(THRUST / 40_000 * 140 / width)


def test_a_short_piece_that_is_weaker_than_the_timber_of_its_joint_bears_on_safety():
    model = with_repairs(rotten().update("sections", "new", b=120), end=new(0, 300))
    assert warned(femrel.solve(model), "weaker_piece_too_short_for_joint", "repairs.end", "foot")


@pytest.mark.parametrize(
    ("member", "end", "copy"), [("tie", 300, "foot"), ("tie", 900, "foot/end"), ("left", 900, "foot/end")]
)
def test_a_joint_in_new_timber_has_a_fresh_model_factor_and_keeps_the_variables_of_its_sizes(member, end, copy):
    model = rotten().analysis(model_uncertainty=0.1).variable("heel", "normal", mean=250, std=10, per_member=True)
    model = with_repairs(model.update("joints", "foot", heel="heel"), end=new(0, end, member=member))
    values = {f"analysis.model_uncertainty[{copy}]": 1.5, "heel[tie]": 200}
    heel = NEW_HEEL if (member, end) == ("tie", 900) else OLD_HEEL
    margins = margins_at(MarginFunction(described(model)), **values)
    assert np.exp(-margins["foot, heel"]) == pytest.approx(1.5 * heel * 250 / 200)
