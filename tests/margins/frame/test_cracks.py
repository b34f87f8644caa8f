"""Measured cracks. Each value is by hand, from k_cr = min(0.67, 1 − crack_depth / b_sound)."""

import pytest
from scipy.stats import norm

import femrel
from tests.builders import checks, near, tie, value, warned
from tests.margins.frame.marked import BENDING, HEEL, SHEAR, joist, roof, row
from tests.margins.frame.test_worked import function_of, worked


@pytest.mark.parametrize(("depth", "k_cr"), [(0, 0.67), (30, 0.67), (60, 0.4)])
def test_shear_takes_the_lesser_k_cr(depth, k_cr):
    found = checks(joist(row(300, crack_depth=depth), row(2000)))
    assert (found["shear"], found["section"]) == pytest.approx((SHEAR / (k_cr * 4), BENDING / 24))


@pytest.mark.parametrize("cracked", [row(2000, crack_depth=80), {"member": "beam", "x": 2000, "crack_depth": 80}])
def test_crack_holds_to_the_midpoints(cracked):
    """It starts at 1100 mm, where V is 0.45 of that at the support. A row of moisture alone does not end it."""
    model = joist(row(200), {"member": "beam", "x": 1800, "moisture": 12}, cracked, row(3000))
    assert checks(model)["shear"] == pytest.approx(0.45 * SHEAR / (0.2 * 4))


@pytest.mark.parametrize(
    "cracked", [row("all", crack_depth=60), *({"member": "beam", "x": x, "crack_depth": 60} for x in ("", 9000))]
)
def test_crack_without_a_position_holds_throughout(cracked):
    assert checks(joist(row(200), row(3800), cracked))["shear"] == pytest.approx(SHEAR / (0.4 * 4))


def test_crack_in_a_member_that_was_looked_over_holds_within_reach():
    """It starts at 2000 − 1500 mm, where V is 0.75 of that at the support."""
    assert checks(joist(row("all"), row(2000, crack_depth=80)))["shear"] == pytest.approx(0.75 * SHEAR / (0.2 * 4))


def test_sound_width_is_that_at_the_time():
    """Each face has lost 5 + 10 mm after 10 years, which leaves 70 × 170 mm, and k_cr = 1 − 42 / 70."""
    model = joist(row(300, decay=5, crack_depth=42)).decay(rate="1 mm/year", time="t")
    expected = 1.5 * 6000 / (0.4 * 70 * 170 * 4)
    assert checks(model, parameters={"t": "10 years"})["shear"] == pytest.approx(expected)
    lines = worked(function_of(model.parameter("t", "10 years")), "beam", "shear").steps
    assert [each.value for each in lines if each.symbol in ("k_cr", "utilisation")] == pytest.approx([0.4, expected])


def test_timber_that_is_split_through_fails_without_any_shear():
    model = tie().inspection([row(300, crack_depth=100)])
    assert checks(model)["shear"] == worked(function_of(model), "beam", "shear").steps[-1].value == 1e6
    assert warned(femrel.solve(model), "cracked_through", "beam (100 mm)")


def test_random_decay_narrows_the_uncracked_wood():
    """With a depth d off each side, τ = 9000 / ((100 − 2 d − 60) 200) reaches 4 MPa at d = 14.375 mm."""
    model = joist(row(300, crack_depth=60), timber={"f_m": 100}).variable("rate", "normal", mean=1, std=0.2)
    model.decay(rate="rate", time="t", faces=["front", "back"]).parameter("t", "10 years")
    assert near(femrel.run(model), (14.375 - 10) / 2)


@pytest.mark.parametrize(("member", "k_cr"), [("tie", 0.5), ("left", 0.67)])
def test_heel_has_the_cracks_of_its_chord(member, k_cr):
    model = roof((member, 200, {"crack_depth": 70}))
    assert value(model, "utilisation('foot', 'heel')") == pytest.approx(HEEL / (k_cr * 4))
    assert worked(function_of(model), "foot", "heel").steps[-1].value == pytest.approx(HEEL / (k_cr * 4))


def test_notch_and_heel_that_are_split_through():
    """The notch leaves 160 mm, and k_v follows from EN 1995-1-1, eq. 6.62, with α = 0.8 and x = 100 mm."""
    notch = {"member": "beam", "depth": 40, "distance": 100}
    notched = [joist(row(300, crack_depth=depth)).joint("end", "notch", "A", **notch) for depth in (75, 100)]
    k_v = 5 / (200**0.5 * (0.16**0.5 + 0.8 * 0.5 * (1.25 - 0.64) ** 0.5))
    cracked, split = (value(model, "utilisation('end', 'notch')") for model in notched)
    assert (cracked, split) == (pytest.approx(SHEAR / 0.8 / (0.25 * k_v * 4)), 1e6)
    assert worked(function_of(notched[0]), "end", "notch").steps[-1].value == pytest.approx(cracked)
    assert value(roof(("tie", 200, {"crack_depth": 150})), "utilisation('foot', 'heel')") == 1e6


@pytest.mark.parametrize(("time", "k_cr"), [(0, 0.67), (-5, 0.4)])
def test_new_timber_has_no_crack_unless_the_inspection_saw_it(time, k_cr):
    model = joist(row(300, crack_depth=60)).repair("new", "replace", member="beam", time=time)
    assert checks(model)["shear"] == pytest.approx(SHEAR / (k_cr * 4))


def test_earlier_proof_load_is_of_uncracked_timber():
    """It proves f_v > 0.45 / 0.67, and not f_v > 0.45 / 0.4, which would leave no chance of failure."""
    model = joist(row(300, crack_depth=60), timber={"f_v": "f_v"}).variable("f_v", "normal", mean=1.5, std=0.4)
    proved, needed = (norm.cdf((SHEAR / k_cr - 1.5) / 0.4) for k_cr in (0.67, 0.4))
    result = femrel.run(model.evidence("proof_load", factors={"dead": 1}, k_mod=1, time=-2))
    assert near(result, -norm.ppf((needed - proved) / (1 - proved)))
