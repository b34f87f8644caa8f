"""A roof of unlike trusses, each a synthetic simply supported beam.

The expected utilisation is q L² / 8 over W f_m k_mod, or that of the same beam written out as a model of its own.
"""

import json

import jsonschema
import pytest

import femrel
from femrel.model.description import describe
from femrel.model.schema.json_schema import json_schema_text
from tests.builders import TIMBER, refusal, warned

WOOD = {"type": "timber", **TIMBER, "f_m": 24}
SECTION = {"shape": "rectangle", "b": 160, "h": 220, "material": "wood"}
HELD = {"section": "s", "buckling_length": {"out_of_plane": 0}}
FREE_END = {"in_plane": 2000, "out_of_plane": 2000}
OVERHANG = {
    "nodes": {"C": [5000, 0]},
    "members": {"eave": {"nodes": ["B", "C"], "section": "s", "buckling_length": FREE_END}},
}


def document(trusses, labels=("T1", "T2"), **tables):
    rows = [{"Truss": label, "member": "beam", "x": 2000, "b": 160, "h": 220, "decay": 0} for label in labels]
    tables = {
        "format": 1,
        "parameters": {"t": "0 years", "dead": 3, "truss": labels[0]},
        "materials": {"wood": WOOD},
        "sections": {"s": SECTION},
        "nodes": {"A": [0, 0], "B": [4000, 0]},
        "members": {"beam": {"nodes": ["A", "B"], **HELD}},
        "supports": {"A": "pinned", "B": "roller"},
        "loads": [{"case": "dead", "member": "beam", "q": "-dead"}],
        "combinations": {"all": {"factors": {"dead": 1}, "k_mod": 1}},
        "outputs": {"u": "utilisation(beam, section)"},
        "inspection": {"rows": rows, "where": {"Truss": "truss"}},
        "trusses": trusses,
    } | tables
    return {name: table for name, table in tables.items() if table is not None}


def roof(*arguments, **tables):
    return femrel.Model.from_dict(document(*arguments, **tables))


def solved(model, truss, repairs=None, **settings):
    return femrel.solve(model, parameters={"truss": truss, **settings}, repairs=repairs)


def utilisation(model, truss, **settings):
    return solved(model, truss, **settings).combinations["all"].outputs["u"]


def bending(q=3, span=4000, f_m=24):
    return pytest.approx(q * span**2 / 8 / (160 * 220**2 / 6) / f_m, rel=1e-3)


@pytest.mark.parametrize("inspection", [{}, {"inspection": None}], ids=["sheet", "no sheet"])
@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"set": {"dead": 5}}, bending(q=5)),
        ({"loads": [{"case": "dead", "member": "beam", "q": -1}]}, bending(q=4)),
        ({"nodes": {"B": ["5 m", 0]}}, bending(span=5000)),
        (
            {"materials": {"poor": WOOD | {"f_m": 18}}, "sections": {"s": SECTION | {"material": "poor"}}},
            bending(f_m=18),
        ),
        ({"supports": {"A": "fixed", "B": "fixed"}}, bending(q=3 * 8 / 12)),
    ],
)
def test_an_entry_changes_its_own_truss_alone(entry, expected, inspection):
    model = roof({"t2": entry}, **inspection)
    assert utilisation(model, "T1") == bending()
    assert utilisation(model, "T2") == expected


def test_a_label_may_be_a_number_and_where_may_give_it_outright():
    model = roof({}, labels=(1, 2)).truss(2, set={"dead": 5})
    assert utilisation(model, "02") == bending(q=5)
    outright = model.to_dict()
    outright["inspection"]["where"] = {"Truss": 2}
    assert femrel.solve(femrel.Model.from_dict(outright)).combinations["all"].outputs["u"] == bending(q=5)


def test_a_setting_of_the_run_prevails_over_the_trusss_own_and_says_so():
    model = roof({"T2": {"set": {"dead": 5}}})
    assert utilisation(model, "T2", dead=4) == bending(q=4)
    assert warned(solved(model, "T2", dead=4), "setting_replaces_truss_value", "trusses.T2")
    assert not warned(solved(model, "T1", dead=4), "setting_replaces_truss_value")


def test_an_alteration_that_ends_a_trusss_own_value_says_so():
    lighter = {"kind": "alter", "set": {"dead": 2}, "whole_roof": True, "time": 0}
    model = roof({"T2": {"set": {"dead": 5}}}, repairs={"lighter": lighter})
    assert utilisation(model, "T2") == bending(q=2)
    assert [warned(solved(model, label), "repair_replaces_truss_value") for label in ("T1", "T2")] == [0, 1]


@pytest.mark.parametrize(
    ("entry", "count"),
    [
        ({"materials": {"wood": WOOD | {"f_m": 18}}}, 1),
        ({"sections": {"s": SECTION | {"material": "poor"}}}, 1),
        ({"sections": {"s": SECTION | {"b": 170}}}, 0),
    ],
)
def test_a_grade_that_takes_the_place_of_a_trusss_own_material_says_so(entry, count):
    tables = document({"T2": entry}, materials={"wood": WOOD, "good": WOOD, "poor": WOOD | {"f_m": 18}})
    tables["inspection"] |= {"grades": {"I": "good"}}
    tables["inspection"]["rows"][1]["grade"] = "I"
    assert warned(solved(femrel.Model.from_dict(tables), "T2"), "grade_replaces_truss_material", "beam") == count


def test_a_load_case_a_parameter_and_a_variable_may_be_of_one_truss_alone():
    bell = {"loads": [{"case": "bell", "member": "beam", "q": "-swing * W"}]}
    model = roof({"T2": bell}, combinations={"all": {"factors": {"dead": 1, "bell": 2}, "k_mod": 1}})
    model.parameter("swing", 1).variable("W", "normal", mean=1, cov=0.1)
    assert utilisation(model, "T2", swing=2) == bending(q=7)
    plain = solved(model, "T1", swing=2)
    assert warned(plain, "setting_of_other_trusses", "swing")
    assert not warned(plain, "unused_variable")


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"members": {"x": {"nodes": ["A", "Z"], **HELD}}}, "trusses.T2.members.x.nodes"),
        ({"loads": [{"member": "beam", "q": -1}]}, "trusses.T2.loads[1]: the load has no case"),
        ({"sections": {"s": SECTION | {"b": "3 kN"}}}, "trusses.T2.sections.s.b"),
        ({"nodes": {"C": [0, 1]}}, "trusses.T2.nodes.C"),
        ({"set": {"deed": 1}}, "trusses.T2.set.deed"),
        ({"set": {"dead": [1]}}, "trusses.T2.set.dead"),
        ({"set": {"truss": "T1"}}, "label of a truss"),
        ({"set": {"t": 1}}, "nothing in this truss uses 't'"),
        ({"load": []}, "Did you mean 'loads'"),
        ({"members": ["beam"]}, "trusses.T2.members"),
    ],
)
def test_a_mistake_in_one_truss_is_named_whichever_is_chosen(entry, words):
    refusal(roof({"T2": entry}), words)


def test_trusses_that_cannot_be_told_apart_are_refused():
    refusal(roof({"T2": {}, "t-02": {}}), "same truss")
    refusal(roof({"set": {"dead": 5}}), "[trusses.T3]")
    refusal(roof({"T2": {}}, inspection={"rows": [{"member": "beam", "x": 2000, "decay": 0}]}), "where")
    refusal(roof({"T2": {}}, inspection=None, parameters={"dead": 3}), 'truss = "T2"')
    refusal(roof({"T2": {}}, inspection=None), "no truss 'T5'", parameters={"truss": "T5"})


def test_a_truss_that_the_sheet_lacks_is_one_that_was_not_reached():
    model = roof({"T22": {"set": {"dead": 5}}})
    assert describe(model._source).truss_choice.unassessed == ["T22"]
    assert warned(solved(model, "T1"), "truss_not_in_sheet", "T22")
    refusal(model, "no reading", parameters={"truss": "T22"})
    sound = {"mean": 0.001, "cov": 0.1}
    assert utilisation(model.unseen(in_spans=sound, at_supports=sound), "T22") == bending(q=5)


def test_repairs_evidence_and_decay_may_name_a_member_that_only_one_truss_has():
    repairs = {"new": {"kind": "replace", "member": "eave", "efficiency": 1}}
    repairs["dry"] = {"kind": "dry", "members": ["beam", "eave"], "rate": 0}
    seen = {"kind": "measured", "of": "uy(C) * k", "value": 1, "error": 1, "truss": "T2", "factors": {"dead": 1}}
    decay = {"time": "t", "rate": 0.1, "zones": [{"members": ["eave"], "rate": 1}]}
    model = roof({"T2": OVERHANG}, repairs=repairs, evidence=[seen], decay=decay)
    model.variable("k", "normal", mean=1, cov=0.1)
    plain, own = (describe(model._source, {"truss": label}) for label in ("T1", "T2"))
    assert (list(plain.spec.repairs), len(plain.evidence), len(plain.spec.decay.zones)) == (["dry"], 0, 0)
    assert (list(own.spec.repairs), len(own.evidence), len(own.spec.decay.zones)) == (["new", "dry"], 1, 1)
    refusal(model, "lacks what 'new' is done to", repairs="new[T1]")
    refusal(model.update("repairs", "new", trusses=["T1", "T2"]), "repairs.new", "'T1' has no 'eave'")


def test_a_blank_sheet_has_each_truss_with_its_own_members():
    model = roof({"T2": OVERHANG}, repairs={"dry": {"kind": "dry", "rate": 0, "whole_roof": True}})
    members = {(row["Truss"], row["member"]) for row in femrel.sheet(model)}
    assert members == {("T1", "beam"), ("T2", "beam"), ("T2", "eave")}
    assert {row["Truss"] for row in femrel.sheet(model, parameters={"truss": "T7"})} == {"T7"}


def test_the_trusses_are_saved_and_fit_the_json_schema(tmp_path):
    model = roof({"T1": {}, "3.1": OVERHANG | {"supports": {"A": "fixed"}}}, labels=("T1", "3.1"))
    model.truss("T1", loads=[{"case": "dead", "member": "beam", "q": -1}]).save(tmp_path / "roof.toml")
    assert femrel.load(tmp_path / "roof.toml").to_dict()["trusses"] == model.to_dict()["trusses"]
    jsonschema.validate(model.to_dict(), json.loads(json_schema_text()))
