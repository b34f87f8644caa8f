"""Connections of stated capacity, against statics by hand and closed forms for β."""

import math

import pytest
from scipy.stats import norm

import femrel
from tests.builders import beam, checks, couple, near, refusal, tie, value, warned, with_repairs

FAILED = 1e6


def bolted(force=20_000, q=-3, **capacities):
    """A beam of 4 m under an axial force, whose shear at A is 2 m × q."""
    model = tie(force).load(member="beam", q=q)
    return model.joint("bolts", "rated", "A", member="beam", **capacities)


def connection(model, name="bolts"):
    return checks(model, name)["connection"]


def test_the_axial_force_and_the_shear_interact_and_k_mod_divides_them():
    model = bolted(tension=50_000, compression=1000, shear=20_000).combination("only", k_mod=0.8)
    assert connection(model) == pytest.approx(math.hypot(0.4, 0.3) / 0.8)


def test_a_compression_meets_its_own_capacity():
    assert connection(bolted(-20_000, tension=1000, compression=25_000, shear=10_000)) == pytest.approx(1.0)


@pytest.mark.parametrize(("force", "stated"), [(20, "compression"), (-20, "tension"), (20, "shear")])
def test_an_axial_force_without_a_capacity_fails_it(force, stated):
    model = bolted(force, **{stated: 1e9})
    assert connection(model) == FAILED
    assert warned(femrel.solve(model), "connection_without_capacity", "bolts", "0.02 kN")


def test_the_rounding_error_of_no_axial_force_does_not():
    """A sloping beam on a roller that slopes with it, under a load across it, has no axial force."""
    model = beam().node("B", 3000, 4000).load(member="beam", q=-2, direction="normal")
    model.support("B", {"y": True, "angle": f"{math.atan2(4, 3)} rad"}).joint(
        "bolts", "rated", "A", member="beam", shear=1e4
    )
    assert connection(model.analysis(second_order=True)) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("shape", "alpha", "row", "share"),
    [
        ("rectangle", 0, {"decay": 10}, 80 * 180 / 20_000),
        ("rectangle", 0.25, {"decay": 10}, 0.25 + 0.75 * 80 * 180 / 20_000),
        ("rectangle", 0, {"decay": 0, "cavity": 50}, 1 - 2500 / 20_000),
        ("ellipse", 0, {"decay": 10}, 80 * 180 / 20_000),
    ],
)
def test_the_capacities_scale_with_the_area_that_is_left(shape, alpha, row, share):
    model = bolted(tension=50_000, shear=20_000).update("materials", "wood", remaining_capacity=alpha)
    model.update("sections", "s", shape=shape).inspection([{"member": "beam", "x": 0, "b": 100, "h": 200} | row])
    assert connection(model) == pytest.approx(0.5 / share)


def test_unchecked_shear_and_moment_are_said():
    model = bolted(tension=50_000)
    assert connection(model) == pytest.approx(0.4)
    assert warned(femrel.solve(model), "connection_shear_not_checked", "6 kN")
    assert not warned(femrel.solve(model), "connection_moment_not_checked")
    # A propped cantilever has q L² / 8 at its root.
    assert warned(femrel.solve(model.support("A", "fixed")), "connection_moment_not_checked", "6 kNm")
    assert warned(femrel.solve(bolted(q=-0.1, tension=50_000)), "slight_shear_not_checked")


def test_a_member_that_runs_through_is_checked_on_each_side_and_for_what_it_passes_on():
    model = beam().node("M", 2000, 0).update("members", "beam", nodes=["A", "M", "B"]).load(node="M", fy=-8000)
    model.joint("bolts", "rated", "M", member="beam", tension=50_000, shear=10_000)
    assert connection(model) == pytest.approx(0.8)
    assert not warned(femrel.solve(model), "connection_moment_not_checked")
    assert warned(femrel.solve(model), "connection_may_splice_moment", "8 kNm")
    # Each side now has a tension of 45 kN and a shear of 4 kN.
    assert connection(model.load(node="B", fx=45_000)) == pytest.approx(math.hypot(0.9, 0.4))


def rodded():
    """The couple roof, whose tie is an iron rod that carries 16 kN."""
    document = couple().to_dict()
    del document["joints"]
    model = femrel.Model.from_dict(document).material("iron", "metal", E=200_000, f_y=200)
    model.section("rod", "general", A=300, material="iron").member("tie", ["A", "B"], "rod", tension_only=True)
    return model.joint("bolts", "rated", "A", member="tie", tension=40_000).combination("only", k_mod=0.8)


def test_the_anchor_of_a_rod_takes_the_k_mod_of_the_timber_and_warns_of_its_decay():
    assert connection(rodded()) == pytest.approx(0.4 / 0.8)
    assert not warned(femrel.solve(rodded()), "connection_in_decayed_timber")
    rotten = rodded().inspection([{"member": "left", "x": 0, "b": 140, "h": 200, "decay": 10}])
    assert connection(rotten) == pytest.approx(0.4 / 0.8)
    assert warned(femrel.solve(rotten), "connection_in_decayed_timber", "left", "23 %")
    rotten.joint("seat", "rated", "A", member="left", compression=50_000)
    assert not warned(femrel.solve(rotten), "connection_in_decayed_timber")


def test_it_describes_a_rotten_end():
    rows = [{"member": "beam", "x": 0, "b": 100, "h": 200, "decay": 15}]
    result = femrel.solve(bolted(tension=50_000, shear=20_000).inspection(rows))
    assert warned(result, "decayed_end_without_joint", "beam at B")
    assert not warned(result, "decayed_end_without_joint", "beam at A")


@pytest.mark.parametrize("method", ["form", "auto"])
def test_the_search_finds_a_tension_that_has_no_capacity(method):
    """The force is normal, and 4 standard deviations from a tension."""
    model = bolted("F", q=-0.1, compression=1e6, shear=1e6).variable("F", "normal", mean=-4000, std=1000)
    result = femrel.run(model, method=method, precision=0.05)
    assert result.beta == pytest.approx(4, abs=0.05)
    assert result.governing.joint == "bolts"


def test_a_random_capacity_gives_the_index_of_a_lognormal_resistance():
    model = bolted(q=-0.1, tension="R", shear=1e9).variable("R", "lognormal", mean=40_000, cov=0.2, per_member=True)
    sigma = math.sqrt(math.log(1.04))
    assert near(femrel.run(model, precision=0.05), (math.log(2) - sigma**2 / 2) / sigma)


def test_the_design_check_takes_a_fractile_over_gamma_M():
    model = beam().load(node="B", fx=20_000, case="dead").variable("R", "normal", mean=60_000, std=5000)
    model.joint("bolts", "rated", "A", member="beam", tension="R").combination("only", k_mod=0.8)
    fractile = 60_000 + norm.ppf(0.05) * 5000
    for stated, gamma_M in (({}, 1.3), ({"gamma_M": 1.5}, 1.5)):
        result = femrel.check(model.copy().design(factors={"dead": 1.35}, **stated))
        found = result.combinations["only"].utilisations["bolts"].value
        assert found == pytest.approx(27_000 * gamma_M / (0.8 * fractile))


def test_a_joint_that_a_repair_has_yet_to_add_has_a_utilisation_of_0():
    joint = {"type": "rated", "node": "A", "member": "beam", "tension": 200_000}
    model = with_repairs(tie(), strap={"kind": "alter", "joints": {"bolts": joint}})
    assert value(model, "utilisation(bolts, connection)") == 0
    model = with_repairs(tie(), strap={"kind": "alter", "joints": {"bolts": joint}, "time": 0})
    assert value(model, "utilisation(bolts, connection)") == pytest.approx(0.5)


def test_bad_input_is_refused():
    refusal(bolted(), "joints.bolts", "needs a capacity")
    refusal(bolted(tension=-5), "joints.bolts.tension", "0 or more")
    refusal(bolted(tension=5, depth=20), "'depth' does not apply")
    refusal(couple().joint("bolts", "rated", "C", member="tie", tension=5), "joints.bolts", "does not reach")
