"""Wet timber. EN 1995-1-1, Table 3.1 gives a permanent load k_mod = 0.6 in service class 2, and 0.5 in class 3."""

import pytest
from scipy.stats import norm

import femrel
from tests.builders import checks, near, value, warned
from tests.margins.frame.marked import BENDING, HEEL, joist, roof, row
from tests.margins.frame.test_worked import function_of, worked

CLASS_2 = {"service_class": 2}


def permanent(model):
    return model.combination("long", load_duration="permanent")


def wet_joist(**timber):
    return permanent(joist(row(300, moisture=24), row(2000, moisture=14), timber=CLASS_2 | timber))


def k_mod_of(model, **options):
    return BENDING / 24 / checks(model, **options)["section"]


@pytest.mark.parametrize(("moisture", "k_mod"), [(20, 0.6), (20.5, 0.5), (">20", 0.5)])
def test_wet_above_20_percent(moisture, k_mod):
    model = permanent(joist(row(300, moisture=moisture), timber=CLASS_2))
    assert k_mod_of(model) == pytest.approx(k_mod)
    assert warned(femrel.solve(model), "wet_timber_in_service_class_3", "beam at x = 300") == (k_mod == 0.5)


def test_stated_k_mod_is_kept():
    model = joist(row(300, moisture=24)).combination("stated", k_mod=0.8)
    assert k_mod_of(model) == pytest.approx(0.8)
    result = femrel.solve(model)
    assert warned(result, "k_mod_kept_for_wet_timber", "stated was kept")
    assert not warned(result, "wet_timber_in_service_class_3")


@pytest.mark.parametrize(
    ("done", "between", "time", "k_mod"),
    [
        *[(5, [0, 500], 5.9, 0.5), (5, [0, 500], 6, 0.6), (5, [500, 4000], 20, 0.5), (5, None, 6, 0.6)],
        *[(-3, None, 10, 0.5), (5, None, -1, 0.6)],
    ],
)
def test_wet_from_the_inspection_until_a_year_after_drying(done, between, time, k_mod):
    model = wet_joist().repair("drying", "dry", member="beam", between=between, rate=0.1, time=done)
    assert k_mod_of(model, parameters={"t": f"{time} years"}) == pytest.approx(k_mod)


def test_every_wet_station_must_be_dried_and_new_timber_is_wet_too():
    model = permanent(joist(row(300, moisture=24), row(3800, moisture=22), timber=CLASS_2))
    model.repair("new", "replace", member="beam", time=0)
    model.repair("left", "dry", member="beam", between=[0, 500], rate=0, time=0)
    model.repair("right", "dry", member="beam", between=[3500, 4000], rate=0, time=4)
    assert [k_mod_of(model, parameters={"t": time}) for time in ("3 years", "5 years")] == pytest.approx([0.5, 0.6])


@pytest.mark.parametrize(("member", "k_mod"), [("tie", 0.5), ("left", 0.5), ("right", 0.6)])
def test_joint_is_wet_if_any_of_its_members_is(member, k_mod):
    model = permanent(roof((member, 2000, {"moisture": 25}), timber=CLASS_2))
    expected = HEEL / (0.67 * 4 * k_mod)
    assert value(model, "utilisation('foot', 'heel')") == pytest.approx(expected)
    lines = worked(function_of(model), "foot", "heel").steps
    assert lines[-1].value == pytest.approx(expected)
    assert any("service class 3" in each.how for each in lines) == (k_mod == 0.5)


def test_rated_joints_of_wet_timber_and_of_a_rod_in_it():
    """The tie pulls 16 kN on 40 kN. As a steel rod, it is anchored in the wet rafter."""
    wet_tie = roof(("tie", 2000, {"moisture": 25}), timber=CLASS_2)
    rod = roof(("right", 2000, {"moisture": 25}), timber=CLASS_2).material("steel", "elastic", E=210_000)
    rod.section("rod", "circle", d=20, material="steel").update("members", "tie", section="rod").remove(
        "joints", "foot"
    )
    for model in (wet_tie, rod):
        permanent(model).joint("shoe", "rated", "B", member="tie", tension="40 kN")
        assert value(model, "utilisation('shoe', 'connection')") == pytest.approx(0.4 / 0.5)


def test_design_check():
    (designed,) = femrel.check(wet_joist().design(factors={"dead": 1.35})).combinations.values()
    assert designed.utilisations["beam"].checks["section"] == pytest.approx(1.35 * BENDING * 1.3 / (0.5 * 24))


def snowed_on():
    """Each year's stress is normal, 9 ± 1.2 MPa, against 12 MPa while wet and 14.4 MPa once dry."""
    model = wet_joist().variable("snow", "normal", mean=0, std=0.4, period="1 year")
    return model.load(member="beam", q="-snow", case="snow").analysis(time="t", reference_period="5 years")


@pytest.mark.parametrize("has_time", [True, False])
def test_life_is_wet_through_the_year_after_drying(has_time):
    model = snowed_on().repair("drying", "dry", rate=0, time=1)
    if not has_time:
        model = femrel.Model.from_dict(model.to_dict() | {"parameters": {}, "analysis": {"reference_period": 5}})
    rows = femrel.life(model, years=4).rows
    assert [each.annual_beta for each in rows] == pytest.approx([2.5, 2.5, 4.5, 4.5], abs=0.15)


def test_life_that_starts_before_the_inspection_warns_of_its_wet_years():
    result = femrel.life(snowed_on(), years=2, parameters={"t": "-1 years"}, precision=0.05)
    assert [each.annual_beta for each in result.rows] == pytest.approx([4.5, 2.5], abs=0.2)
    assert warned(result, "wet_timber_in_service_class_3")


def test_years_survived_before_the_inspection_were_not_wet():
    """Twenty years prove f_m > 9 / 0.6. Had they been wet, they would prove 9 / 0.5, and leave no chance of failure."""
    model = wet_joist(f_m="f_m").variable("f_m", "normal", mean=22, std=4).evidence("survived", years=20)
    proved, needed = norm.cdf((15 - 22) / 4), norm.cdf((18 - 22) / 4)
    assert near(femrel.run(model), -norm.ppf((needed - proved) / (1 - proved)))


def test_plan_dries_in_time():
    """Two wet years give β = 2.24, and one gives 2.5. So only drying at once meets 2.4, though later is cheaper."""
    model = snowed_on().repair("drying", "dry", rate=0, cost=100).plan(times=[0, 1, 2])
    found = femrel.plan(model.analysis(time="t", reference_period="5 years", target_beta=2.4), years=5)
    assert (found.plan.repairs, found.plan.meets_target) == ({"drying": 0}, True)


@pytest.mark.parametrize(("bonded", "count"), [(0, 1), (2, 1), (3, 0)])
def test_plates_that_are_bonded_before_the_timber_is_dry_get_a_warning(bonded, count):
    model = wet_joist().material("steel", "metal", E=210_000, f_y=235).repair("drying", "dry", rate=0.1, time=2)
    model.repair("plates", "laminate", member="beam", material="steel", thickness=2, faces="sides", time=bonded)
    assert warned(femrel.solve(model, parameters={"t": 5}), "plates_on_wet_timber", "x = 300 mm") == count
