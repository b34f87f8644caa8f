"""What a report, a life and a run say of the timber that nobody saw. All surveys are synthetic.

The structure is a tie of 4 m with a lognormal strength under a fixed force. It fails in its most decayed patch, so its
index is one integral over the greatest depth, which SciPy gives. Lengths follow from the manual's rules for patches.
"""

import math
from dataclasses import replace

import pytest
from scipy import integrate, stats

import femrel
from femrel.analyses.inspect import build as inspect_build
from femrel.errors import AnalysisError
from femrel.reporting.views.verdict import verdict_of
from tests.builders import command, near, tie, warned

ZETA = math.sqrt(math.log(1 + 0.2**2))
STRENGTH = stats.lognorm(ZETA, scale=14 / math.sqrt(1 + 0.2**2))
DEPTHS = {"in_spans": {"mean": 2, "cov": 0.5}, "at_supports": {"mean": 8, "cov": 0.5}}
IN_SPAN = stats.gamma(4, scale=2 / 4)
AT_SUPPORT = stats.gamma(4, scale=8 / 4)
ALL_SEEN = (200, 2000, 3800)
AS_SOUND = "That takes unseen timber as sound"


def exact_beta(*depths):
    """Return β with these independent patches, by pf = ∫ P(the deepest exceeds what the strength f allows) dF(f)."""

    def failing(strength):
        allowed = (300 - math.sqrt(300**2 - 4 * (20_000 - 100_000 / strength))) / 4
        return STRENGTH.pdf(strength) * (1 - math.prod(each.cdf(allowed) for each in depths))

    return stats.norm.isf(STRENGTH.cdf(5) + integrate.quad(failing, 5, 40, points=[6, 8, 12], epsabs=1e-12)[0])


def structure(target=3.3):
    model = tie(f_t0="f").variable("f", "lognormal", mean=14, cov=0.2).combination("default", k_mod=1)
    return model.analysis(target_beta=target, reference_period=50, precision=0.03)


def rows(*positions):
    return [{"member": "beam", "x": x, "b": 100, "h": 200, "decay": 0} for x in positions]


def roof(folder, trusses, target=3.3):
    """Return a roof with sound stations at these positions in each truss. One without any was not reached."""
    lines = ["Truss,member,x,b,h,decay"]
    for label, positions in trusses.items():
        lines += [f"{label},beam,{x},100,200,{2 if label == 'weak' else 0}" for x in positions] or [label]
    (folder / "sheet.csv").write_text("\n".join(lines), "utf-8")
    return structure(target).parameter("truss", "T1").inspection(folder / "sheet.csv", where={"Truss": "truss"})


def page(report, folder):
    report.save(folder / "report.html")
    return (folder / "report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def partly_reached(tmp_path_factory):
    """T2 has its last support zone unseen. T3 has both, and one patch of 3 m between them."""
    trusses = {"T1": ALL_SEEN, "T2": (200, 2000), "T3": ()}
    return roof(tmp_path_factory.mktemp("roof"), trusses, target=3.4).unseen(**DEPTHS)


@pytest.fixture(scope="module")
def report(partly_reached):
    return femrel.report(partly_reached)


def test_a_truss_that_was_not_reached_is_ranked_with_the_others(report):
    found = report.to_dict()
    ranked = [(each["name"], each["reached"], each["seen_share"]) for each in found["trusses"]]
    assert ranked == [("Truss T3", False, 0), ("Truss T2", True, 0.875), ("Truss T1", True, 1)]
    assert near(report.trusses[0], exact_beta(AT_SUPPORT, IN_SPAN, AT_SUPPORT))
    assert near(report.trusses[1], exact_beta(AT_SUPPORT))
    assert (found["roof"]["unassessed"], found["seen_share"]) == ([], 0.625)


def test_the_verdict_says_what_was_seen_and_what_is_assumed(report):
    box = verdict_of(report)
    facts = dict(box.facts)
    assert box.headline.endswith("for Truss T3, which was not reached")
    assert facts["Not reached"].startswith("Truss T3\n")
    assert facts["Timber seen"].startswith("62 % in the roof, and 0 % in Truss T3")
    assert "mean 2 mm, CoV 0.5, assumed" in dict(box.assumptions)["Unseen in the spans"]
    assert "mean 8 mm, CoV 0.5, assumed" in dict(box.assumptions)["Unseen at supports"]
    assert not [each for each in report.assumptions if "as sound" in each]


def test_the_verdict_states_the_reach_by_which_all_was_seen():
    report = femrel.report(structure().inspection(rows(200, 3800)).unseen(reach="10 m", **DEPTHS))
    seen = dict(verdict_of(report).facts)["Timber seen"]
    assert seen == "100 %\nThat is by length, with a station seeing 10 m to each side."


def test_the_plan_covers_the_roof_and_replaces_the_rule_of_thumb(report, tmp_path):
    plan = report.to_dict()["inspection_plan"]
    assert {each["truss"] for each in plan["trusses"]} == {"T1", "T2", "T3"}
    assert (plan["spots"][0]["truss"], plan["spots"][0]["at_support"]) == ("T3", True)
    assert report.priorities.inspect_next == ("beam",)
    assert (report.priorities.patches[0].start, report.priorities.patches[0].end) in {(0, 500), (3500, 4000)}
    assert warned(report, "truss_not_reached") == 1
    text = page(report, tmp_path)
    assert "The numbers in squares are the spots" in text
    assert "A member matters if" not in text
    assert isinstance(report.inspection_plan, femrel.InspectionPlan)


def test_the_page_has_one_figure_and_one_verdict_for_each_truss(report, tmp_path):
    """The plan's own estimates are replaced by some that no page may show."""
    plan = report.inspection_plan
    other = tuple(replace(each, beta=7.77, meets_target=True) for each in plan.trusses)
    changed = replace(report, inspection_plan=replace(plan, beta=7.77, meets_target=True, trusses=other))
    for text in (page(changed, tmp_path), changed._repr_html_()):
        assert "Where to look next" in text
        assert "7.77" not in text
        assert "No patch needs opening" not in text
        assert "judged it otherwise" in " ".join(text.split())


def test_a_truss_without_a_patch_has_one_figure_in_both_columns(report, tmp_path):
    plan = report.inspection_plan
    other = tuple(each if each.unseen.patches else replace(each, beta_if_all_seen=0.123) for each in plan.trusses)
    changed = replace(report, inspection_plan=replace(plan, beta_if_all_seen=0.123, trusses=other))
    assert "0.12 ±" not in page(changed, tmp_path)
    assert "β = 0.12" not in page(changed, tmp_path)


def test_one_truss_that_was_not_reached_says_so_in_its_title(partly_reached):
    assert femrel.solve(partly_reached, parameters={"truss": "T3"}).title == "Truss T3 (not reached) alone, of 3"
    assert femrel.solve(partly_reached).title == "Truss T1 alone, of 3"


def test_a_sweep_takes_a_truss_that_was_not_reached(partly_reached):
    sweep = femrel.sweep(partly_reached, {"truss": ["T2", "T3"]})
    assert near(sweep.rows[1], exact_beta(AT_SUPPORT, IN_SPAN, AT_SUPPORT))
    assert warned(sweep, "truss_not_reached", "T3") == 1


def test_a_plan_that_fails_is_left_out_with_its_reason(monkeypatch, tmp_path):
    def fails(*arguments):
        raise AnalysisError("the solver gave up.")

    monkeypatch.setattr(inspect_build, "plan_for_truss", fails)
    report = femrel.report(structure().inspection(rows(200)).unseen(**DEPTHS), method="form", workers=1)
    assert (report.inspection_plan, report.omitted["inspection_plan"]) == (None, "the solver gave up.")
    assert warned(report, "no_inspection_plan", "In the inspection plan") == 1
    assert [each.inspected for each in report.priorities.parts] == ["in part"]
    assert "There is no inspection plan: the solver gave up." in page(report, tmp_path)


def test_the_inputs_hold_the_fitted_figures():
    """The four stations in the span have a mean of 4 mm and a deviation of 2 / √3 mm, and none is at a support."""
    survey = [row | {"decay": decay} for row, decay in zip(rows(900, 1500, 2000, 3000), (3, 5, 3, 5), strict=True)]
    model = structure(None).inspection(survey, error=1.5).unseen(at_supports=DEPTHS["at_supports"])
    report = femrel.report(model, precision=0.2)
    understood = {(each.table, each.entry, each.key): each.value for each in report.understood}
    assert understood["variables", "unseen.in_spans", "mean"] == pytest.approx(4 + 1 / math.sqrt(3))
    assert understood["variables", "unseen.at_supports", "mean"] == 8
    assert understood["unseen", "", "reach"] == 1500
    assert "mean 4.58 mm, CoV 0.5, fitted to 4 stations" in report.decisive_assumptions["Unseen in the spans"]
    assert "1.5 mm" in report.decisive_assumptions["Readings"]


@pytest.mark.parametrize(
    ("model", "says_so"),
    [
        (structure().inspection(rows(200, 2000)), True),
        (structure().inspection(rows(200, 2000), geometry="minimum").unseen(**DEPTHS), True),
        (structure().inspection(rows(*ALL_SEEN)), False),
        (structure().inspection(rows(200, 2000)).unseen(**DEPTHS), False),
        (structure(target=6).inspection(rows(200, 2000)), False),
    ],
)
def test_a_target_that_is_met_says_if_it_takes_unseen_timber_as_sound(model, says_so, tmp_path):
    report = femrel.report(model, precision=0.05)
    sentence = verdict_of(report).sentence
    assert (AS_SOUND in sentence) == (f"{AS_SOUND}, and 12 % of the timber" in sentence) == says_so
    assert (report.inspection_plan is None) == (report.reliability.unseen is None)
    model.save(tmp_path / "tie.toml")
    for verb in (["run"], ["life", "--years", 50]):
        printed = " ".join(command(*verb, tmp_path / "tie.toml", "--precision", 0.05).stdout.split())
        assert (AS_SOUND in printed) == (f"Meets the target β = 3.3. {AS_SOUND}" in printed) == says_so


def test_unseen_timber_in_a_truss_that_is_not_the_weakest_counts_too(tmp_path):
    report = femrel.report(roof(tmp_path, {"weak": ALL_SEEN, "T1": (200, 2000)}), method="form")
    assert (report.trusses[0].name, report.trusses[0].seen_share) == ("Truss weak", 1)
    assert verdict_of(report).sentence.startswith(f"Meets the target β = 3.3. {AS_SOUND}, and 6 % of")


def test_the_inspection_plan_starts_from_the_life_of_each_truss(tmp_path):
    """A second estimate would cost as much again. The load that gives the tie a life can never fail it."""
    model = roof(tmp_path, {"T1": (200, 2000), "T2": ()}, target=2.55).unseen(**DEPTHS)
    model.variable("S", "gumbel", mean=1, cov=0.2, period="1 year").limit_state("far", "100 - S")
    report = femrel.report(model)
    forecasts = {each.truss: each for each in report.inspection_plan.trusses}
    assert {label: each.beta for label, each in forecasts.items()} == {each.label: each.beta for each in report.trusses}
    depth = AT_SUPPORT.median()
    as_expected = stats.norm.isf(STRENGTH.cdf(100_000 / ((100 - 2 * depth) * (200 - 2 * depth))))
    for each in forecasts.values():
        assert each.beta_if_all_seen == pytest.approx(as_expected, abs=4 * each.beta_if_all_seen_error)


def test_a_truss_at_its_target_gets_the_requested_precision_though_it_is_not_the_weakest(tmp_path):
    model = roof(tmp_path, {"T1": (200, 2000), "T2": ()}, target=exact_beta(AT_SUPPORT)).unseen(**DEPTHS)
    model.variable("S", "gumbel", mean=1, cov=0.2, period="1 year").limit_state("far", "100 - S")
    _, at_target = femrel.report(model, precision=0.01).trusses
    assert (at_target.label, at_target.meets_target) == ("T1", None)
    assert at_target.beta_error <= 0.01
