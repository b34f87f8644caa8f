"""Which repairs are in place when, and the repairs that are refused. The expectations are the definitions' own."""

import pytest

import femrel
from femrel.model.description import describe
from tests.builders import TIMBER, beam, warned


def timed():
    model = beam(f_m="f").parameter("t", 0).parameter("q", 2).parameter("width", 100).parameter("strength", 24)
    model.variable("f", "lognormal", mean="strength", cov=0.2).parameter("wet", 0.1).decay(rate="wet", time="t")
    return model.section("s", "rectangle", b="width", h=200, material="wood").load(member="beam", q="-q")


def test_repairs_act_in_the_order_of_their_times_and_then_of_the_file():
    model = timed().repair("last", "alter", set={"q": 5}, time=20).repair("first", "alter", set={"q": 3}, time=10)
    model.repair("second", "alter", set={"q": 4}, time="10 years").repair("never", "alter", set={"q": 9})
    loads = [describe(model._source, {"t": t}).scope.parameters["q"].value for t in (9.9, 10, 19, 20)]
    assert loads == [2, 4, 4, 5]


def test_now_is_the_time_in_the_file_whatever_a_run_sets():
    source = timed().parameter("t", 5).repair("lighter", "alter", set={"q": 1})._source.with_repairs({"lighter": None})
    assert [len(describe(source, {"t": t}).in_place) for t in (4, 5, 30)] == [0, 1, 1]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"set": {"width": 300}}, "'width' would change the existing timber of members.beam"),
        ({"set": {"strength": 40}}, "'strength' would change the existing timber"),
        ({"set": {"wet": 0}}, r"'wet' would change \[decay\].*dry"),
        ({"set": {"t": 0}}, "time itself"),
        ({"set": {"qq": 0}}, "Did you mean 'q'"),
        ({"nodes": {"B": [3000, 0]}}, "existing timber of members.beam"),
        ({"members": {"beam": {"nodes": ["A", "B"], "section": "oak"}}}, "replace"),
        ({"members": {"rod": {"nodes": ["A", "Z"], "section": "oak"}}}, r"repairs.change.members.rod.nodes\[2\]"),
        ({"members": ["beam"]}, "a table like"),
        ({}, "alters nothing"),
    ],
)
def test_an_alteration_cannot_improve_old_timber_even_as_a_candidate(keys, words):
    model = timed().material("oak", "timber", **(TIMBER | {"f_m": 50}))
    model.section("oak", "rectangle", b="width", h=200, material="oak")
    with pytest.raises(femrel.InputError, match=words) as error:
        describe(model.repair("change", "alter", **keys)._source)
    assert error.value.place.startswith("repairs.change")


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ({"kind": "replace", "member": "beam", "section": "new"}, {"set": {"size": 400}}),
        (
            {"kind": "replace", "member": "beam", "section": "new"},
            {"sections": {"new": {"shape": "rectangle", "b": 100, "h": 400, "material": "wood"}}},
        ),
        ({"kind": "replace", "member": "beam", "between": [0, "size"], "efficiency": 0.6}, {"set": {"size": 400}}),
        ({"kind": "laminate", "member": "beam", "material": "steel", "thickness": "size"}, {"set": {"size": 400}}),
        ({"kind": "dry", "rate": "size"}, {"set": {"size": 0}}),
    ],
)
def test_an_alteration_cannot_rewrite_an_earlier_repair(earlier, later):
    model = timed().parameter("size", 200).material("steel", "metal", E=210_000, f_y=235)
    model.section("new", "rectangle", b=100, h="size", material="wood").repair("change", "alter", time=10, **later)
    with pytest.raises(femrel.InputError, match=r"repairs\.change.* would change the earlier work of repairs\.work"):
        describe(model.copy().repair("work", time=0, **earlier)._source)
    assert len(describe(model.repair("work", time=20, **earlier)._source, {"t": 20}).in_place) == 2


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"needs": ["b"]}, {"needs": ["a"]}, "circle: a → b → a"),
        ({"needs": ["b"]}, {"excludes": ["a"]}, "repairs.a: it can never be done"),
        ({"needs": ["c"]}, {}, r"repairs.a.needs\[1\]: 'c' is not in \[repairs\]"),
        ({"time": 2030}, {}, "repairs.a.time: 2030 looks like a calendar year"),
        ({"time": "t + 1"}, {}, "repairs.a.time: this cannot follow 't'"),
    ],
)
def test_needs_and_times_that_cannot_hold_are_refused(first, second, words):
    with pytest.raises(femrel.InputError, match=words):
        describe(timed().repair("a", "dry", rate=0, **first).repair("b", "dry", rate=0, **second)._source)


def test_a_run_is_warned_of_a_missing_need_and_of_a_setting_that_a_repair_replaces():
    model = timed().repair("a", "alter", set={"q": 1}, needs=["b"], time=10).repair("b", "dry", rate=0, time=11)
    codes = {warning.code for warning in describe(model._source, {"q": 3}).scope.warnings}
    assert codes >= {"repair_without_its_needs", "setting_replaced_by_repair"}


def test_a_meshed_body_takes_only_an_alteration():
    document = {"format": 1, "mesh": {"file": "x.msh"}, "repairs": {"end": {"kind": "replace", "member": "beam"}}}
    with pytest.raises(femrel.InputError, match=r"repairs\.end: a meshed body cannot take the kind replace"):
        describe(femrel.Model.from_dict(document)._source)


@pytest.mark.parametrize(
    ("given", "words"), [("bare", "'bare' has no unit"), ("q / 2", "Give the new value itself"), (True, "True")]
)
def test_a_new_value_that_could_be_misread_is_refused(given, words):
    model = timed().parameter("q", "2000 N/m").parameter("bare", 1).repair("light", "alter", set={"q": given})
    with pytest.raises(femrel.InputError, match=rf"repairs\.light\.set\.q.*{words}"):
        describe(model._source)


@pytest.mark.parametrize(("change", "words"), [({"duration": "short"}, "load duration"), ({"psi": 0.5}, "factors")])
def test_an_alteration_that_eases_a_combination_is_warned_of(change, words):
    model = beam(service_class=2).parameter("duration", "long").parameter("psi", 1)
    model.load(member="beam", q=-2, case="snow").combination(
        "winter", factors={"snow": "psi"}, load_duration="duration"
    )
    result = femrel.solve(model.repair("paper", "alter", set=change, time=0))
    assert warned(result, "repair_changes_basis", f"the {words} of winter") == 1


@pytest.mark.parametrize(("own_time", "chosen", "count"), [(None, {"dry": 15}, 1), (None, {"dry": 95}, 0), (15, {}, 0)])
def test_a_candidate_that_a_run_dates_before_now_is_warned_of(own_time, chosen, count):
    result = femrel.solve(timed().parameter("t", 80).repair("dry", "dry", rate=0.01, time=own_time), repairs=chosen)
    assert warned(result, "candidate_dated_in_past", "65 years ago") == count


@pytest.mark.parametrize(
    ("repairs", "words"),
    [
        ([{"kind": "dry", "rate": 0}], r"needs a name.*\[repairs\.new_end\]"),
        ({"kind": "dry", "rate": 0}, "needs a name"),
        ({"gutter": {"kind": "dry", "rate": 0}}, r"repairs\.gutter: the model has no member to dry"),
    ],
)
def test_a_repair_without_a_name_or_without_timber_is_refused(repairs, words):
    with pytest.raises(femrel.InputError, match=words):
        describe(femrel.Model.from_dict({"format": 1, "limit_states": {"g": "1"}, "repairs": repairs})._source)


@pytest.mark.parametrize(("margin", "count"), [("f - stress(beam)", 1), ("20 - deflection(beam)", 0)])
def test_a_limit_state_that_keeps_the_strength_of_replaced_timber_is_warned_of(margin, count):
    model = timed().limit_state("own", margin).repair("new", "replace", member="beam")
    assert warned(femrel.solve(model, repairs="new"), "limit_state_reads_old_timber", "limit_states.own") == count
    assert not warned(femrel.solve(model), "limit_state_reads_old_timber")


@pytest.mark.parametrize(("shear", "count"), [("2 * old + 2000 * f", 1), ("2000 * f", 0)])
def test_a_new_joint_that_keeps_the_proven_capacity_of_the_old_one_is_warned_of(shear, count):
    model = timed().variable("old", "lognormal", mean=2e4, cov=0.3).evidence("holds", margin="old - 2e4")
    model.joint("seat", "rated", node="B", member="beam", shear="old + 100 * f")
    shoe = {"seat": {"type": "rated", "node": "B", "member": "beam", "shear": shear}}
    result = femrel.solve(model.repair("shoe", "alter", joints=shoe, time=0))
    assert warned(result, "new_joint_inherits_evidence", "shares old with") == count


@pytest.mark.parametrize(
    ("loss", "change", "count"),
    [
        ("rate * t", "rate", 1),
        ("pit * sqrt(age)", "rate", 1),
        ("rate * t", "size", 0),
        ("size * (0.5 + rate * t)", "size", 0),
        ("rate * min(t, changed) + 0.01 * max(t - changed, 0)", "changed", 0),
    ],
)
def test_a_rate_that_is_set_for_the_past_too_is_warned_of(loss, change, count):
    model = femrel.Model().parameter("t", 0).parameter("rate", 0.1).parameter("size", 20).parameter("changed", 100)
    model.variable("pit", "lognormal", mean="rate", cov=0.3).definition("age", "t + 5").analysis(time="t")
    model.limit_state("rod", f"size - ({loss})").repair("paint", "alter", set={change: 0.01}, time=30)
    assert warned(femrel.solve(model), "repair_changes_past_rate", "limit_states.rod") == count
