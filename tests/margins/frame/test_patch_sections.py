"""The section in a patch, and at a station whose reading has an error.

The expected values are closed forms for a tie of 100 × 200 mm, for a strut and for joints. All surveys are synthetic.
"""

import math

import numpy as np
import pytest

import femrel
from femrel.margins.margin_function import MarginFunction
from femrel.results.failure_mode import SECTION_LOST
from tests.builders import beam, couple, tie, value, warned
from tests.margins.frame.samples import ASSUMED, checks_with, described, margins_at, station

FORCE = 100_000
FOOT = "unseen.at_supports[beam, 0 to 500 mm]"
FAR_END = "unseen.at_supports[beam, 3500 to 4000 mm]"


def utilisation(model, mode="beam, section", year=0, **values):
    """Return one check's utilisation, with no depth in any patch but those in `values`."""
    function = MarginFunction(described(model).at_time(year))
    assert values.keys() <= set(map(str, function.columns))
    sound = {str(column): 0 for column in function.columns if column.address.patch}
    return np.exp(-margins_at(function, **sound | values)[mode])


def in_tension(b, h):
    return FORCE / (b * h * 14)


def seen_in_the_middle(decay=0, model=None, inspection=(), **cells):
    return (model or tie()).inspection([station(2000, decay, **cells)], **dict(inspection)).unseen(**ASSUMED)


@pytest.mark.parametrize(("depth", "b", "h"), [(2, 90, 176), (8, 84, 176), (20, 60, 160)])
def test_each_face_has_the_greater_of_the_patch_s_depth_and_the_station_s(depth, b, h):
    model = seen_in_the_middle((12, 12, 5, 5))
    assert utilisation(model, **{FOOT: depth}) == pytest.approx(in_tension(b, h))


def test_a_patch_evens_out_decay_on_one_side_and_its_shift_of_the_centroid():
    """With 30 mm on top and 20 mm on the other faces, the core of 60 × 150 mm lies 5 mm below the axis."""
    model = seen_in_the_middle((30, 0, 0, 0))
    bending = FORCE * 5 / (60 * 150**2 / 6) / 24
    assert utilisation(model, **{FOOT: 20}) == pytest.approx(in_tension(60, 150) + bending)


def test_a_patch_keeps_the_measured_outer_size_and_the_cavity():
    model = seen_in_the_middle(b=110, h=190, cavity_b=30, cavity_h=50)
    assert utilisation(model, **{FOOT: 10}) == pytest.approx(FORCE / (90 * 170 - 30 * 50) / 14)


def test_a_round_member_loses_the_depth_all_round():
    model = tie().section("s", "circle", d=160, material="wood")
    model.inspection([{"member": "beam", "x": 2000, "d": 150, "decay": 0}]).unseen(**ASSUMED)
    assert utilisation(model, **{FOOT: 10}) == pytest.approx(FORCE / (math.pi * 65**2) / 14)


def test_decayed_wood_in_a_patch_keeps_its_remaining_capacity():
    model = seen_in_the_middle(model=tie(remaining_capacity=0.25))
    assert utilisation(model, **{FOOT: 10}) == pytest.approx(FORCE / (14_400 + 0.25 * 5600) / 14)


def test_a_patch_that_is_decayed_right_through_fails():
    margins = margins_at(MarginFunction(described(seen_in_the_middle())), **{FAR_END: 51})
    assert margins[f"beam, {SECTION_LOST}"] == pytest.approx(-0.02)


def not_reached(model):
    rows = [station(2000, truss="T1"), {"truss": "T2", "member": "beam", "notes": "not reached"}]
    return model.inspection(rows, where={"truss": "T2"}).unseen(**ASSUMED)


def test_a_member_without_a_station_has_its_drawn_size_less_the_mean_depths():
    expected = FORCE / 10_000 * (1000 / (70 * 170) + 3000 / (92 * 192))
    assert value(not_reached(tie()), "ux('B')") == pytest.approx(expected)


def test_a_timber_rod_has_its_patches():
    model = not_reached(tie().update("members", "beam", tension_only=True))
    assert utilisation(model, **{FAR_END: 10}) == pytest.approx(in_tension(80, 180))


def test_a_laminate_adds_its_stiffness_to_the_core_of_a_patch_and_its_bond_is_doubted():
    model = not_reached(tie()).material("frp", "frp", E=150_000, strain_limit=0.01)
    model.update("sections", "s", laminate={"material": "frp", "thickness": 1, "faces": ["top", "bottom"]})
    laminate = 15 * 2 * 100
    expected = FORCE / 10_000 * (1000 / (70 * 170 + laminate) + 3000 / (92 * 192 + laminate))
    assert value(model, "ux('B')") == pytest.approx(expected)
    assert warned(femrel.solve(model), "laminate_on_decayed_timber")


def test_decayed_wood_in_a_patch_still_weighs():
    model = not_reached(beam(density=400).load(self_weight=True))
    assert value(model, "reaction_y('A')") == pytest.approx(9.81 * 400 * 0.02 * 2, rel=1e-3)


def test_check_takes_the_mean_depth_and_no_error():
    model = beam().load(node="B", fx=FORCE, case="dead").design(gamma_M=1.3, factors={"dead": 1.35})
    model = seen_in_the_middle(model=model, inspection={"error": 5})
    (found,) = femrel.check(model).combinations.values()
    assert found.utilisations["beam"].checks["section"] == pytest.approx(1.3 * 1.35 * in_tension(70, 170))


@pytest.mark.parametrize(("year", "depth"), [(-80, 0), (-25, 5), (0, 10), (25, 15)])
def test_the_depth_of_a_patch_grows_at_its_own_rate(year, depth):
    model = seen_in_the_middle(inspection={"decayed_for": 50}).parameter("t", 0).analysis(time="t")
    assert utilisation(model, year=year, **{FOOT: 10}) == pytest.approx(in_tension(100 - 2 * depth, 200 - 2 * depth))


def test_a_patch_follows_the_greater_of_its_own_rate_and_a_rate_that_changes():
    """Its own 0.2 mm a year hold for ten years, and then the leak's 0.5 mm a year for ten more."""
    model = seen_in_the_middle(inspection={"decayed_for": 50}).parameter("t", 0).analysis(time="t")
    model.decay(time="t", rate="where(t > 10, 0.5, 0.05)")
    assert utilisation(model, year=20, **{FOOT: 10}) == pytest.approx(in_tension(66, 166), rel=2e-3)


def test_the_joints_at_a_support_have_the_mean_depth_of_its_patches():
    """The tie's end keeps 110 mm of its width, on which 12 kN bear.

    The heel takes a thrust of 16 kN. It counts up to 8 times the 30 mm that decay leaves of the notch.
    """
    model = couple().joint("seat", "bearing", "A", member="tie", length=100)
    model.inspection([station(4000, 0, "tie", b=140)]).unseen(**ASSUMED)
    assert checks_with(model, "seat")["bearing"] == pytest.approx(12_000 / (110 * 100 * 2.5))
    assert checks_with(model, "foot")["heel"] == pytest.approx(16_000 / (0.67 * 110 * 240 * 4))


def test_each_of_two_members_that_meet_over_a_support_has_its_own_zone():
    model = tie().node("C", 8000, 0).member("next", ["B", "C"], "s").support("C", "roller")
    result = femrel.solve(model.inspection([station(x) for x in (100, 2000, 3900)]).unseen(**ASSUMED))
    assert [str(each) for each in result.unseen.patches if each.at_support] == [
        "next, 0 to 500 mm",
        "next, 3500 to 4000 mm",
    ]


def test_the_warnings_of_a_decayed_end_reach_a_member_without_a_station():
    result = femrel.solve(not_reached(tie(-20_000)))
    assert warned(result, "decayed_end_without_joint", "beam at A (40 %, as assumed for unseen timber)")
    model = not_reached(tie(-20_000, length=5000))
    assert warned(femrel.solve(model), "short_defect_governs_buckling", "beam")


def with_errors(*rows):
    return tie().inspection(rows, error="2 mm")


def test_each_station_has_one_error_of_its_own_even_beside_an_equal_reading():
    model = with_errors(station(1000, 5), station(3000, 5)).limit_state("elongation", "-ux('B')")
    function = MarginFunction(described(model))
    assert list(map(str, function.columns)) == [f"inspection.error[beam, at {x} mm]" for x in (1000, 3000)]
    assert (list(function.joint.means), list(function.joint.stds)) == ([0, 0], [2, 2])
    margins = margins_at(function, **{"inspection.error[beam, at 1000 mm]": 3})
    assert -margins["elongation"] == pytest.approx(FORCE / 10_000 * (2000 / (84 * 184) + 2000 / (90 * 190)))


@pytest.mark.parametrize(("error", "b", "h"), [(3, 90, 174), (-5, 100, 190), (-50, 100, 200)])
def test_an_error_is_added_to_every_face_and_no_depth_falls_below_0(error, b, h):
    model = with_errors(station(2000, (10, 10, 2, 2)))
    assert utilisation(model, **{"inspection.error[beam, at 2000 mm]": error}) == pytest.approx(in_tension(b, h))


@pytest.mark.parametrize(("error", "depth"), [(-4, 10), (1, 10), (5, 13)])
def test_an_error_acts_on_the_station_s_depth_in_a_patch_and_not_on_the_patch_s_own(error, depth):
    model = with_errors(station(2000, 8)).unseen(**ASSUMED)
    values = {"inspection.error[beam, at 2000 mm]": error, FOOT: 10}
    assert utilisation(model, **values) == pytest.approx(in_tension(100 - 2 * depth, 200 - 2 * depth))
