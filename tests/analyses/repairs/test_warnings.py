"""Warnings and shares stay true with repairs. The expected shares are lengths of the synthetic beam, added by hand."""

import pytest

import femrel
from tests.analyses.repairs.beams import NEW_END, ROWS, wet_beam
from tests.builders import warned

ROUGH = {"precision": 0.2, "workers": 1}
UNSEEN = {"in_spans": {"mean": 8, "cov": 0.8}, "at_supports": {"mean": 20, "cov": 0.8}}
NOW = {"time": 0}


def drying(rate):
    return {"dry": {"kind": "dry", "rate": rate, "time": 0}}


def test_a_rotten_end_is_warned_of_until_it_is_replaced():
    model = wet_beam({"end": NEW_END | {"time": 2}})
    assert warned(femrel.solve(model), "decayed_end_without_joint")
    assert not warned(femrel.solve(model, parameters={"t": 2}), "decayed_end_without_joint")
    assert warned(femrel.life(model, years=3, **ROUGH), "decayed_end_without_joint", "only until end at t = 2") == 1


def test_the_other_rotten_end_of_a_member_is_still_warned_of_after_the_first_is_replaced():
    rows = [*ROWS[:3], ROWS[3] | {"decay": 30}]
    life = femrel.life(wet_beam({"end": NEW_END | {"time": 1}}, inspection={"rows": rows}), years=2, **ROUGH)
    assert warned(life, "decayed_end_without_joint", "beam at A", "only until end") == 1
    assert warned(life, "decayed_end_without_joint", "described: beam at B", "after end") == 1


def test_a_short_new_end_does_not_hide_the_rot_beside_it():
    model = wet_beam({"end": NEW_END | NOW | {"between": [0, 200]}})
    assert warned(femrel.solve(model), "decayed_end_without_joint")


def test_a_life_and_a_sweep_of_lives_warn_of_a_later_state_with_its_date():
    model = wet_beam({"dry": {"kind": "dry", "rate": 0, "time": 2}})
    assert not warned(femrel.life(model, years=2, **ROUGH), "drying_stops_all_decay")
    assert warned(femrel.life(model, years=3, **ROUGH), "drying_stops_all_decay", "after dry at t = 2")
    assert warned(femrel.sweep(model, {"dead": [2]}, years=3, **ROUGH), "drying_stops_all_decay", "after dry at t = 2")


def test_a_member_that_is_added_later_and_that_nothing_checks_is_named_in_the_verdict():
    strut = {
        "kind": "alter",
        "time": 1,
        "sections": {"bar": {"shape": "circle", "d": 50, "material": "plain"}},
        "members": {"bar": {"nodes": ["A", "B"], "section": "bar", "hinges": "both"}},
    }
    materials = wet_beam(None).to_dict()["materials"] | {"plain": {"type": "elastic", "E": 1000}}
    assert femrel.life(wet_beam({"strut": strut}, materials=materials), years=2, **ROUGH).unchecked == ("bar",)


def test_new_timber_does_not_count_as_uninspected():
    sister = {"kind": "alter", "time": 0, "members": {"sister": {"nodes": ["A", "B"], "section": "s"}}}
    inspection = {"rows": ROWS[1:]}
    assert warned(femrel.solve(wet_beam(None, inspection=inspection)), "end_not_inspected", "beam at A")
    repaired = femrel.solve(wet_beam({"end": NEW_END | NOW, "sister": sister}, inspection=inspection))
    assert not warned(repaired, "end_not_inspected")
    assert not warned(repaired, "member_not_inspected")


def test_patches_that_were_taken_out_are_in_no_share_and_no_spot():
    analysis = {"time": "t", "target_beta": 6, "reference_period": 5}
    # One station at 4,700 mm sees from 3,200 mm on. The repair leaves 900 to 3,200 mm of the rest.
    model = wet_beam({"end": NEW_END | NOW}, inspection={"rows": ROWS[3:]}, unseen=UNSEEN, analysis=analysis)
    unseen = femrel.solve(model).unseen
    assert not any(patch.at_support for patch in unseen.patches)
    assert unseen.share == pytest.approx((3200 - 900) / (5000 - 900))
    plan = femrel.inspect(model, **ROUGH)
    assert plan.spots
    assert min(spot.start for spot in plan.spots) >= 900
    assert any("counts on end" in note for note in plan.notes)


def test_a_survey_shows_the_timber_as_it_was_recorded():
    drawing = femrel.survey(wet_beam({"end": NEW_END | NOW})).drawing
    assert drawing.greatest_losses()["beam"] == pytest.approx(1 - 100 * 180 / (160 * 240))


@pytest.mark.parametrize(
    ("rate", "tables", "code"),
    [
        (0, {}, "drying_stops_all_decay"),
        (0.2, {}, "drying_speeds_decay"),
        (0.02, {"decay": None}, "drying_without_decay"),
        (0.02, {}, None),
        # The rotten end has its own rate, of 30 mm in 60 years.
        (0.2, {"inspection": {"rows": ROWS, "decayed_for": 60}}, None),
    ],
)
def test_a_drying_that_cannot_be_meant_is_warned_of(rate, tables, code):
    details = femrel.solve(wet_beam(drying(rate), **tables)).warning_details
    assert [each.code for each in details if each.code.startswith("drying")] == ([code] if code else [])


@pytest.mark.parametrize(("time", "count"), [(-10, 1), (-60, 0)])
def test_decay_is_not_spread_in_silence_over_more_years_than_the_timber_has_stood(time, count):
    model = wet_beam({"end": NEW_END | {"time": time}}, inspection={"rows": ROWS, "decayed_for": 60})
    assert warned(femrel.solve(model), "repair_younger_than_its_decay", "6 times") == count


@pytest.mark.parametrize(("keys", "count"), [({}, 1), ({"section": "s"}, 0)])
def test_new_timber_that_is_larger_than_the_old_by_default_is_warned_of(keys, count):
    model = wet_beam({"end": NEW_END | NOW | keys}, inspection={"rows": [row | {"h": 200} for row in ROWS]})
    assert warned(femrel.solve(model), "new_timber_larger_than_measured", "160 × 240", "160 × 200") == count


def test_new_timber_in_a_wall_that_stays_wet_gets_a_remark():
    assert warned(femrel.solve(wet_beam({"end": NEW_END | NOW})), "new_timber_in_wet_wall")
    assert not warned(femrel.solve(wet_beam({"end": NEW_END | NOW} | drying(0.02))), "new_timber_in_wet_wall")


def test_new_timber_that_brings_a_drier_climate_with_it_is_warned_of():
    for repairs, count in (({}, 1), (drying(0.02), 0)):
        model = wet_beam({"end": NEW_END | NOW | {"section": "new"}} | repairs)
        model.update("materials", "wood", service_class=3).material("dry", strength_class="C24", service_class=1)
        model.section("new", "rectangle", b=160, h=240, material="dry")
        assert warned(femrel.solve(model), "new_timber_in_drier_class") == count


def test_an_alteration_that_changes_the_weather_is_warned_of():
    document = wet_beam(None).to_dict()
    document["parameters"]["snow"] = 1.0
    document["variables"]["S"]["mean"] = "snow"
    tables = {key: document[key] for key in ("parameters", "variables")}
    for name, count in (("snow", 1), ("dead", 0)):
        model = wet_beam({"less": {"kind": "alter", "set": {name: 0.5}, "time": 0}}, **tables)
        assert warned(femrel.solve(model), "repair_changes_basis") == count


def test_find_does_not_step_over_the_years_before_a_repair():
    """β = (100 - 2 t - 50) / 10 reaches 3 at t = 10, and the repair at t = 12 makes it safe for good."""
    model = femrel.Model.from_dict(
        {
            "format": 1,
            "parameters": {"t": "0 years", "gain": 0},
            "variables": {"R": {"dist": "normal", "mean": 100, "std": 10}},
            "limit_states": {"g": "R + gain - 2 * t - 50"},
            "analysis": {"time": "t", "target_beta": 3},
            "repairs": {"strengthen": {"kind": "alter", "set": {"gain": 150}, "time": 12}},
        }
    )
    assert femrel.find(model, "t", between=(0, 100), method="form").value == pytest.approx(10, abs=0.01)


def test_a_decided_repair_of_one_member_is_said_to_count_in_every_truss():
    rows = [row | {"truss": label} for label in ("T1", "T2") for row in ROWS]
    roof = {
        "inspection": {"rows": rows, "where": {"truss": "truss"}},
        "parameters": {"t": "0 years", "dead": 2.0, "truss": "T1"},
    }
    code = "repair_in_every_truss"
    assert warned(femrel.solve(wet_beam({"end": NEW_END | NOW}, **roof)), code, "repairs.end", "2 trusses")
    assert not warned(femrel.solve(wet_beam({"end": NEW_END} | drying(0.02), **roof), repairs="end"), code)


@pytest.mark.parametrize(("name", "repairs", "count"), [("length", None, 1), ("length", "end", 0), ("dead", None, 0)])
def test_a_sweep_warns_of_a_parameter_that_only_an_unapplied_candidate_uses(name, repairs, count):
    model = wet_beam({"end": NEW_END | {"between": [0, "length + dead"]}}).parameter("length", 900)
    result = femrel.sweep(model, {name: [800]}, repairs=repairs, method="fosm", workers=1)
    assert warned(result, "swept_candidate_not_applied", "--repair end") == count
