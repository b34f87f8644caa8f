"""Props, against the statics of a beam of two spans and closed forms for β."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import femrel
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe
from tests.builders import beam, checks, couple, near, refusal, response, value, warned, with_repairs

FAILED = 1e6
EI = 10_000 * 100 * 200**3 / 12


def bare(q=-8):
    """A beam of 4 m with a node in its middle, where a rigid prop carries 5/8 of the load."""
    model = beam(f_c90=2.5).node("M", 2000, 0).update("members", "beam", nodes=["A", "M", "B"])
    return model.load(member="beam", q=q, case="dead")


def propped(model=None, **keys):
    return with_repairs(model or bare(), shore={"kind": "prop", "node": "M", "capacity": 40_000, "time": 0} | keys)


@pytest.mark.parametrize("second_order", [False, True])
def test_a_rigid_prop_is_the_middle_support_of_two_spans(second_order):
    model = propped(bare().combination("only", k_mod=0.6).analysis(second_order=second_order))
    assert checks(model, "shore") == {"prop": pytest.approx(0.5)}
    assert response(model).reactions["M"] == pytest.approx((0, 20_000, 0))
    assert value(model, "moment(beam, 0.5)") == pytest.approx(-4e6)
    assert value(model, "reaction_y(M)") == pytest.approx(20_000)


def test_a_prop_as_stiff_as_the_beam_carries_half_as_much():
    assert checks(propped(stiffness=48 * EI / 4000**3), "shore")["prop"] == pytest.approx(0.25)


def test_a_load_on_its_node_goes_into_it():
    assert checks(propped(bare().load(node="M", fy=-10_000)), "shore")["prop"] == pytest.approx(0.75)


def test_it_fails_in_tension():
    assert checks(propped(bare(q=0.01)), "shore")["prop"] == FAILED
    assert warned(femrel.solve(propped(bare(q=8))), "prop_in_tension", "20 kN")


@pytest.mark.parametrize("method", ["form", "auto"])
def test_the_search_finds_an_uplift(method):
    """The load is normal, and 4 standard deviations from lifting the beam."""
    model = propped(bare("q").variable("q", "normal", mean=-1, std=0.25))
    result = femrel.run(model, method=method, precision=0.05)
    assert result.beta == pytest.approx(4, abs=0.05)
    assert (result.governing.joint, result.governing.check) == ("shore", "prop")


def test_its_capacity_and_its_model_factor_are_lognormal_resistances():
    model = bare(-4).variable("R", "lognormal", mean=20_000, cov=0.2).analysis(model_uncertainty=0.1)
    result = femrel.run(propped(model, capacity="R"), precision=0.05)
    of_R = math.log(1.04)
    of_factor = math.log(1.01)
    assert near(result, (math.log(2) - of_R / 2 + of_factor / 2) / math.sqrt(of_R + of_factor))
    assert "shore" in result.joints


def test_a_life_has_its_failures_only_from_its_year_on():
    """The capacity is normal, and 2 standard deviations above the force. Nothing else can fail."""
    model = bare(-2).parameter("t", "0 years").analysis(time="t").variable("R", "normal", mean=7000, std=1000)
    life = femrel.life(propped(model, capacity="R", time=2), years=4, precision=0.05)
    assert not life.rows[1].pf
    assert life.rows[2].beta == pytest.approx(2, abs=0.1)
    assert list(life.joints) == ["shore"]


def test_its_utilisation_is_0_until_it_is_in_place():
    model = propped(bare().parameter("t", "0 years").analysis(time="t"), time=5)
    assert value(model, "utilisation('shore', 'prop')") == 0
    assert value(model, "utilisation('shore', 'prop')", parameters={"t": "5 years"}) == pytest.approx(0.5)
    refusal(model.copy().output("u", "utilisation(shore, heel)"), "unknown check 'heel'")


def test_the_design_check_takes_a_fractile_over_gamma_M():
    model = bare().variable("R", "normal", mean=60_000, std=5000).design(factors={"dead": 1.35})
    found = femrel.check(propped(model, capacity="R")).combinations["default"].utilisations["shore"].value
    assert found == pytest.approx(27_000 * 1.3 / (60_000 + norm.ppf(0.05) * 5000))


def test_it_changes_no_buckling_length_and_no_patch():
    rows = [{"member": "beam", "x": x, "b": 100, "h": 200, "decay": 5} for x in (0, 4000)]
    without = femrel.solve(bare().inspection(rows))
    with_it = femrel.solve(propped(bare().inspection(rows)))
    assert with_it.buckling_lengths == without.buckling_lengths
    assert with_it.drawing.patches == without.drawing.patches
    assert list(with_it.drawing.supports) == ["A", "B"]


def test_the_bow_follows_a_mode_that_changes_its_direction_at_the_prop():
    """Each half is a pin-ended strut with a bow of 2000 / 400 mm, whose moment is N e / (1 - N / N_cr)."""
    force = 0.5 * math.pi**2 * EI / 2000**2
    model = bare(q=0).load(node="B", fx=-force).analysis(second_order=True, imperfections={"bow": 0.0025, "sway": 0})
    moments = response(propped(model)).member_forces["beam"].moment
    assert max(map(abs, moments)) == pytest.approx(force * 5 * 2, rel=0.02)


def test_a_buckling_analysis_that_counts_it_is_warned_of():
    model = bare().load(node="B", fx=-1000)
    assert not warned(femrel.solve(propped(model)), "prop_counted_in_buckling")
    model.update("members", "beam", buckling_length={"in_plane": "from_analysis"})
    assert warned(femrel.solve(propped(model)), "prop_counted_in_buckling", "shore")


def test_a_support_that_it_lifts_is_warned_of():
    """With spans of 1 m and 3 m, the moment of 7 kNm over the prop lifts A with 7 kN, against 4 kN of load."""
    assert warned(femrel.solve(propped(bare().node("M", 1000, 0))), "propped_frame_lifts_off", "A (3 kN)")
    assert not warned(femrel.solve(propped()), "propped_frame_lifts_off")


def test_under_a_stepped_strut_it_takes_a_quarter_of_the_joints_moment():
    """That is the carry-over of two equal spans. It is tried beside the moment of the rafter without the prop."""
    model = couple().node("M", 2000, 1500).update("members", "left", nodes=["A", "M", "C"])
    frame = MarginFunction(describe(propped(model)._source)).structure.structure
    shares = [(each.at_start, each.at_end) for each in frame.joinery.fitted["foot"].bent]
    assert shares == pytest.approx(np.array([(1, 0.5), (0.5, 0), (0, -0.25), (-0.25, 0)]))


def test_a_bearing_checks_the_timber_over_it():
    rotten = bare().inspection([{"member": "beam", "x": 2000, "b": 100, "h": 200, "decay": 10}])
    result = femrel.solve(propped(rotten))
    assert warned(result, "prop_seat_not_checked", "beam")
    assert warned(result, "prop_under_decayed_timber", "28 %")
    assert warned(result, "prop_footing_not_checked", "shore")
    seated = propped(rotten.joint("seat", "bearing", "M", member="beam", length=200))
    assert checks(seated, "seat")["bearing"] == pytest.approx(20_000 / (80 * 200 * 2.5))
    assert not warned(femrel.solve(seated), "prop_seat_not_checked")
    waiting = with_repairs(rotten, shore={"kind": "prop", "node": "M", "capacity": 1})
    assert checks(waiting, "seat")["bearing"] == pytest.approx(0, abs=1e-9)


def test_a_step_joint_that_it_pulls_open_fails():
    """A prop under the ridge lets the rafters take a pull on the foot, which the tie took alone."""
    model = couple().load(node="B", fx=5000)
    assert checks(model, "foot")["opening"] == 0
    assert checks(propped(model, node="C"), "foot")["opening"] == FAILED


def test_a_rod_may_go_slack_where_a_prop_carries_the_frame():
    document = couple().to_dict()
    del document["joints"]
    model = femrel.Model.from_dict(document).material("iron", "metal", E=200_000, f_y=200).load(node="B", fx=-20_000)
    model.section("rod", "general", A=300, material="iron").member("tie", ["A", "B"], "rod", tension_only=True)
    with pytest.raises(femrel.AnalysisError, match="slack"):
        femrel.solve(model)
    # The thrust of 20 kN lifts the ridge with 30 kN, which is 6 kN more than its load.
    assert response(propped(model, node="C")).reactions["C"][1] == pytest.approx(-6000, rel=1e-3)


def test_bad_input_names_the_repair():
    refusal(propped(node="A"), "repairs.shore.node", "held already")
    refusal(propped(bare().support("M", {"y": 500})), "repairs.shore.node", "held already")
    refusal(propped(bare().support("M", {"x": True, "angle": "30 deg"})), "repairs.shore.node", "held already")
    refusal(propped(capacity=0), "repairs.shore.capacity")
    refusal(propped(stiffness=-1), "repairs.shore.stiffness")
    second = {"kind": "prop", "node": "M", "capacity": 1, "time": 0}
    refusal(with_repairs(propped(), other=second), "repairs.other.node", "'shore'")
    refusal(with_repairs(bare(), beam=second), "repairs.beam", "[members]")
    refusal(with_repairs(bare().joint("wall", "bearing", "A", member="beam", length=99), wall=second), "repairs.wall")
