"""Every result says which repairs it counts on. The expected dates follow from the definitions in docs/repairs.md."""

import pytest

import femrel
from tests.analyses.repairs.beams import NEW_END, text_of, wet_beam

ROUGH = {"precision": 0.2, "workers": 1}
DRYING = {"kind": "dry", "rate": 0.02}


def test_a_solution_says_what_is_in_place_what_is_to_come_and_what_is_not_applied():
    lighter = {"kind": "alter", "set": {"dead": 1}}
    solution = femrel.solve(wet_beam({"end": NEW_END | {"time": 0}, "dry": DRYING | {"time": 5}, "lighter": lighter}))
    end, drying = solution.to_dict()["repairs"]
    assert (end["name"], end["time"], end["in_place"], end["acts"]) == ("end", 0, True, True)
    assert (drying["in_place"], drying["acts"]) == (False, False)
    assert solution.candidates == ("lighter",)
    text = text_of(solution)
    for words in (
        "beam from 0 m to 0.9 m",
        "efficiency of 0.8",
        "rots as fast",
        "NOT yet in place",
        "not applied: lig",
    ):
        assert words in text
    assert "beetles" not in text


def test_a_model_without_repairs_says_nothing_of_them():
    assert "repair" not in text_of(femrel.solve(wet_beam(None)))


def test_a_life_says_from_which_year_a_repair_acts_or_that_it_never_does():
    repairs = {"end": NEW_END | {"time": 2}, "dry": DRYING | {"time": 2.5}, "late": DRYING | {"time": 4}}
    end, drying, late = femrel.life(wet_beam(repairs), years=4, **ROUGH).repairs
    assert "from year 3 on" in end.status
    assert "from year 4 on" in drying.status
    assert (end.acts, end.in_place, late.acts) == (True, False, False)


@pytest.mark.parametrize(("times", "in_place", "acts"), [([0, 5], False, False), ([0, 10], False, True), ([10], 1, 1)])
def test_a_sweep_over_time_says_whether_its_points_have_the_repair(times, in_place, acts):
    sweep = femrel.sweep(wet_beam({"end": NEW_END | {"time": 10}}), {"t": times}, method="form")
    assert (sweep.repairs[0].in_place, sweep.repairs[0].acts) == (in_place, acts)
    assert any("counts on end" in note for note in sweep.notes) == acts
    assert "end, at t = 10" in text_of(sweep)


def test_a_sweep_of_a_repairs_own_keys_gives_no_number_for_them():
    parameters = {"t": "0 years", "dead": 2.0, "T": 0, "reach": 900}
    model = wet_beam({"end": NEW_END | {"time": "T", "between": [0, "reach"]}}, parameters=parameters)
    (end,) = femrel.sweep(model, {"T": [0, 5], "reach": [900, 1200]}, method="form").repairs
    assert end.time is None
    assert "'reach'" in end.does


def test_a_failure_in_new_timber_is_told_from_one_in_the_old():
    sections = {
        "s": {"shape": "rectangle", "b": 160, "h": 240, "material": "wood"},
        "thin": {"shape": "rectangle", "b": 80, "h": 160, "material": "wood"},
    }
    repair = {"kind": "replace", "member": "beam", "section": "thin", "time": 5}
    design = {"factors": {"dead": 1.35, "snow": 1.5}}
    model = wet_beam({"new": repair}, sections=sections, design=design)
    assert femrel.check(model).to_dict()["design"]["governing"]["piece"] is None
    checked = femrel.check(model, parameters={"t": 5})
    assert checked.to_dict()["design"]["governing"]["piece"] == "new"
    assert checked.combinations["snow"].utilisations["beam"].piece == "new"
    assert "Governing: beam/new" in text_of(checked)


def test_a_bare_new_value_is_given_with_its_parameters_unit():
    lighter = {"kind": "alter", "set": {"dead": 900}, "time": 0}
    result = femrel.solve(wet_beam({"lighter": lighter}, parameters={"t": "0 years", "dead": "2000 N/m"}))
    assert result.repairs[0].does == "Sets dead to 900 N/m."
