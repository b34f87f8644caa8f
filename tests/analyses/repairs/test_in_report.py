"""A report with repairs and with a plan. The splice's moment is that of a simply supported beam."""

import pytest

import femrel
from femrel.reporting.views.reported_repairs import planned_work, taken_out_sentence
from tests.analyses.repairs.beams import NEW_END, text_of, wet_beam
from tests.builders import warned
from tests.reporting.reading import texts

ROUGH = {"precision": 0.1, "workers": 1}
# The rotten end misses this target, and a new one meets it.
ANALYSIS = {"time": "t", "target_beta": 2.5, "reference_period": "5 years"}
ROWS = [{"member": "beam", "x": x, "b": 160, "h": 240, "decay": 45 if x < 500 else 0} for x in (300, 1500, 4700)]


def rotten_beam(repairs, **tables):
    return wet_beam(repairs, **({"analysis": ANALYSIS, "inspection": {"rows": ROWS}} | tables))


@pytest.fixture(scope="module")
def planned():
    repairs = {"end": NEW_END | {"cost": 900}, "dry": {"kind": "dry", "rate": 0.02, "cost": 100}}
    return femrel.report(
        rotten_beam(repairs, plan={"times": [0, 2, 3]}, design={"factors": {"dead": 1, "snow": 0}}), **ROUGH
    )


def test_a_missed_target_gets_a_plan_with_its_forces(planned):
    assert planned.verdict.outcome == "missed"
    assert planned.repairs == ()
    plan = planned.to_dict()["plan"]
    assert plan["plan"]["repairs"] == {"end": 0}
    splice = plan["design_forces"]["forces"][0]
    assert splice["moment"] == pytest.approx([2 * 900 * (5000 - 900) / 2] * 2)


def test_the_page_shows_the_plan_and_one_figure_for_the_index_without_it(planned):
    page = planned.to_html()
    for words in ("What would make it safe enough", "The engineer must still design", "decay map after the plan"):
        assert words in page
    assert f"is {planned.life.rows[4].beta:.2f} ± " in page


def test_the_inputs_list_the_repairs_and_the_terms_of_the_plan(planned):
    values = {(each.table, each.entry, each.key): each.value for each in planned.understood}
    assert values["repairs", "end", "between.to"] == 900
    assert values["plan", "", "times.3"] == 3
    assert ("repairs", "dry", "faces") not in values


def test_a_verdict_holds_only_with_the_repairs_of_the_years_that_it_judges():
    repairs = {"end": NEW_END | {"cost": 900}, "late": {"kind": "dry", "rate": 0.02, "time": 30}}
    report = femrel.report(rotten_beam(repairs | {"other": NEW_END | {"cost": 1}}), repairs="end", **ROUGH)
    assert report.verdict.meets_target
    assert report.verdict.counts_on == ("end",)
    assert report.plan is None
    assert report.design_forces.forces[0].part == "splice"
    assert [each.entry for each in report.understood if each.key == "replaced"] == ["beam, 1"]
    page = report.to_html()
    assert "That holds only with the repair end." in page
    assert "NOT design forces" in page


def test_the_priorities_say_which_spots_the_plan_takes_out():
    unseen = {"in_spans": {"mean": 1, "cov": 0.3}, "at_supports": {"mean": 40, "cov": 0.5}}
    model = rotten_beam({"end": NEW_END | {"cost": 900}}, inspection={"rows": ROWS[1:]}, unseen=unseen)
    report = femrel.report(model, precision=0.3, workers=1)
    assert "The plan takes out beam, 0 to 500 mm" in taken_out_sentence(report)
    assert planned_work(report) == {"beam": ["end"]}


def test_a_roofs_plan_is_for_every_truss_and_has_the_report_s_own_figures():
    rows = [row | {"truss": "T1"} for row in ROWS] + [row | {"truss": "T2", "decay": 40} for row in ROWS]
    tables = {"inspection": {"rows": rows, "where": {"truss": "truss"}}}
    parameters = {"t": "0 years", "dead": 2.0, "truss": "T1"}
    repairs = {"new": {"kind": "replace", "member": "beam", "cost": 900}}
    report = femrel.report(rotten_beam(repairs, parameters=parameters, **tables), precision=0.3, workers=1)
    assert report.plan.plan.repairs == {"new[T1]": 0, "new[T2]": 0}
    assert {each.label: each.before.beta_bounds for each in report.plan.trusses} == {
        each.label: each.beta_bounds for each in report.trusses
    }
    assert "The cheapest plan: new[T1, T2] now, for 1 800." in text_of(report)


def test_a_plan_that_fails_is_left_out_with_a_warning():
    model = femrel.Model().variable("R", "normal", mean=3, std=1).parameter("S", 2).limit_state("g", "R - S")
    report = femrel.report(model.analysis(target_beta=3).repair("less", "alter", set={"S": -1}, cost=1), **ROUGH)
    assert report.plan is None
    assert "period" in report.omitted["plan"]
    assert warned(report, "no_repair_plan")
    assert "There is no plan for the candidates less" in report.to_html()


def test_a_warning_that_a_repair_ends_is_given_once_with_that_date():
    report = femrel.report(wet_beam({"end": NEW_END | {"time": 2}}, analysis=ANALYSIS), **ROUGH)
    assert warned(report, "decayed_end_without_joint", "beam at A") == 1
    assert warned(report, "decayed_end_without_joint", "only until end at t = 2") == 1


def test_a_roofs_verdict_says_that_an_applied_repair_counts_in_every_truss():
    rows = [row | {"truss": truss} for truss in ("T1", "T2") for row in ROWS]
    tables = {"inspection": {"rows": rows, "where": {"truss": "truss"}}}
    model = rotten_beam({"end": NEW_END}, parameters={"t": "0 years", "dead": 2.0, "truss": "T1"}, **tables)
    assert "done in EVERY truss" in text_of(femrel.report(model, repairs="end", precision=0.3, workers=1))


def test_the_map_of_a_plan_is_dated_by_a_later_decided_repair():
    repairs = {"end": NEW_END | {"cost": 900}, "dry": {"kind": "dry", "rate": 0.02, "time": 3}}
    plan = femrel.plan(rotten_beam(repairs), **ROUGH)
    assert plan.plan.repairs == {"end": 0}
    assert "after the last repair, in 3 years" in texts(plan.plot("repairs"))
