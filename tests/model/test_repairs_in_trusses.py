"""Which repairs act in which truss of a synthetic roof. The expected schedules follow from the keys' definitions."""

import pytest

import femrel
from femrel.model.description import describe
from femrel.model.repairs.names import name_in_truss, split_name
from tests.analyses.repairs.beams import NEW_END, ROWS, wet_beam
from tests.builders import refusal, warned

DRY = {"kind": "dry", "rate": 0.02}


def roof(repairs, labels=("T1", "T2", "T3"), **tables):
    rows = [row | {"truss": label} for label in labels for row in ROWS]
    parameters = {"t": "0 years", "dead": 2.0, "truss": labels[0]}
    return wet_beam(repairs, inspection={"rows": rows, "where": {"truss": "truss"}}, parameters=parameters, **tables)


def schedule(model, truss, chosen):
    description = describe(model._source.with_repairs(chosen), {"truss": truss})
    return {description.repair_name(each.name): each.time for each in description.repairs}


def test_a_name_is_split_from_its_truss():
    assert split_name(name_in_truss("new end", "Truss 2")) == ("new end", "Truss 2")
    assert split_name(name_in_truss("drying", None)) == ("drying", None)


def test_a_repair_of_one_truss_acts_there_alone_and_prevails_over_the_bare_name():
    model = roof({"dry": DRY, "end": NEW_END})
    chosen = {"dry[t2]": 0, "dry": 5, "end[T3]": "2 years"}
    assert schedule(model, "T1", chosen) == {"dry[T1]": 5}
    assert schedule(model, "T2", chosen) == {"dry[T2]": 0}
    assert schedule(model, "T3", chosen) == {"end[T3]": 2, "dry[T3]": 5}


def test_trusses_keeps_a_decided_and_a_chosen_repair_to_those_trusses():
    repairs = {"dry": DRY | {"trusses": [2, 3]}, "end": NEW_END | {"trusses": [3], "time": 1}}
    model = roof(repairs | {"all": DRY | {"whole_roof": True}}, labels=(1, 2, 3))
    assert schedule(model, 1, {"dry": 0, "all": 4}) == {"all": 4}
    assert schedule(model, 3, {"dry": 0}) == {"dry[3]": 0, "end[3]": 1}
    assert not warned(femrel.solve(model, parameters={"truss": 3}), "repair_in_every_truss")


@pytest.mark.parametrize(
    ("keys", "chosen", "words"),
    [
        ({}, "dry[T9]", "no truss 'T9'"),
        ({}, ["dry[T2]", "dry[t2]"], "twice"),
        ({"whole_roof": True}, "dry[T2]", "whole roof"),
        ({"trusses": ["T1"]}, "dry[T2]", "only for T1"),
        ({"trusses": ["T9"]}, None, "repairs.dry.trusses"),
        ({"trusses": ["T1"], "whole_roof": True}, None, "exclude each other"),
        ({"trusses": ["T1"], "needs": ["end"]}, None, "none of its trusses"),
    ],
)
def test_a_repair_for_the_wrong_truss_is_refused(keys, chosen, words):
    refusal(roof({"dry": DRY | keys, "end": NEW_END | {"trusses": ["T3"]}}), words, repairs=chosen)


@pytest.mark.parametrize(
    ("keys", "chosen"), [({}, "dry[T1]"), ({"trusses": ["T1"]}, None), ({"whole_roof": True}, None)]
)
def test_a_single_structure_has_no_trusses(keys, chosen):
    refusal(wet_beam({"dry": DRY | keys}), "no trusses", repairs=chosen)


def test_a_need_is_met_in_the_same_truss_and_only_where_it_can_be_done():
    model = roof({"dry": DRY | {"trusses": ["T2"]}, "end": NEW_END | {"needs": ["dry"], "whole_roof": True}})
    for truss, count in (("T1", 0), ("T2", 1)):
        result = femrel.solve(model, parameters={"truss": truss}, repairs="end")
        assert warned(result, "repair_without_its_needs") == count


def test_one_truss_that_is_given_the_repair_of_another_says_that_it_does_not_get_it():
    model = roof({"dry": DRY})
    assert warned(femrel.solve(model, repairs="dry[T2]"), "repair_of_another_truss", "'T1'", "dry[T2]")
    assert not warned(femrel.solve(model, repairs=["dry[T1]", "dry[T2]"]), "repair_of_another_truss")


def test_results_name_the_repairs_of_each_truss_and_a_sweep_has_those_of_all():
    model = roof(
        {"dry": DRY, "end": NEW_END, "old": NEW_END | {"between": [4000, 5000], "trusses": ["T1"], "time": -9}}
    )
    result = femrel.solve(model, parameters={"truss": "t2"}, repairs="end")
    assert ([each.name for each in result.repairs], result.candidates) == (["end[T2]"], ("dry[T2]",))
    grid = {"truss": ["T1", "T2", "T3"]}
    swept = femrel.sweep(model, grid, repairs=["dry", "end[T2]"], method="fosm", workers=1)
    assert [each.name for each in swept.repairs] == ["old[T1]", "dry", "end[T2]"]
    assert swept.candidates == ("end[T1]", "end[T3]")


def test_a_roofs_report_counts_on_the_repairs_of_every_truss():
    model = roof({"end": NEW_END}, labels=("T1", "T2"), decay=None, analysis={"target_beta": 1})
    model.update("variables", "S", period=None)
    report = femrel.report(model, repairs="end[T2]", method="form", workers=1)
    assert report.trusses[0].label == "T1"
    assert [each.name for each in report.repairs] == list(report.verdict.counts_on) == ["end[T2]"]
    assert {each.repair for each in report.design_forces.forces} == {"end[T2]"}
    assert "--repair 'end[T2]'" in report.command
    assert not warned(report, "repair_of_another_truss")


@pytest.mark.parametrize(("time", "is_past"), [(-40, True), (0, False)])
def test_an_old_splice_is_part_of_the_truss_as_it_stands(time, is_past):
    result = femrel.solve(roof({"old": NEW_END | {"trusses": ["T1"], "time": time}}))
    assert result.repairs[0].is_past == is_past
    assert ("not of the structure as it stands" in result._repr_html_()) != is_past


def test_a_truss_with_an_old_splice_has_a_survey_and_a_blank_sheet():
    depth = {"mean": 5, "cov": 0.5}
    old = NEW_END | {"trusses": ["T1"], "time": -40}
    model = roof({"old": old}, unseen={"in_spans": depth, "at_supports": depth})
    assert femrel.survey(model).members["beam"].stations == len(ROWS)
    assert {row["member"] for row in femrel.sheet(model)} == {"beam"}
