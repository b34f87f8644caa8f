"""A roof of several trusses: evidence on one truss, trusses that were not inspected, and the verdict on them all.

Each truss is a tie with a lognormal strength under a fixed force, so that its indices have a closed form.
"""

import math
import re

import openpyxl
import pytest
from scipy import stats

import femrel
from femrel.model.description import describe
from femrel.reporting.views.verdict import verdict_of
from tests.builders import near, refusal, tie, warned

ZETA = math.sqrt(math.log(1 + 0.2**2))
HEADINGS = "Truss,member,x,b,h,decay,notes"


def rows(label, decay=0, h=200):
    return [f"{label},beam,{x},100,{h},{decay}," for x in (200, 3800)]


def roof(tmp_path, lines, heading="Truss", **inspection):
    (tmp_path / "sheet.csv").write_text("\n".join(lines) + "\n", "utf-8")
    model = tie(f_t0="f").variable("f", "lognormal", mean=14, cov=0.2, per_member=True).parameter("truss", "T1")
    model.combination("default", k_mod=1).analysis(target_beta=3.3, reference_period=50, precision=0.03)
    return model.inspection(tmp_path / "sheet.csv", where={heading: "truss"}, **inspection)


def beta_of(area):
    return math.log(14 * area / 100_000) / ZETA - ZETA / 2


def box(report, tmp_path):
    """Return the CSS class of the report's verdict box, and the box's text."""
    report.save(tmp_path / "report.html")
    found = re.search(
        r'id="verdict" class="(\w+)">(.*?)</section>', (tmp_path / "report.html").read_text("utf-8"), re.S
    )
    return found[1], " ".join(re.sub("<[^>]+>", " ", found[2]).split())


TWO = [HEADINGS, *rows("T1"), *rows("T2", 5)]
BLOCK = HEADINGS.removeprefix("Truss,")
PLAIN = [row.removeprefix("T1,") for row in rows("T1")]
UNREACHED = [
    ([*TWO, "T3,beam,,,,,not reached"], "T3"),
    ([*TWO, "T3,,,,,,no access"], "T3"),
    ([*TWO, "T3"], "T3"),
    ([*TWO, "T3,beam,200,,,,", "T3,beam,3800,,,,"], "T3"),
    ([*TWO, "T3,beam,200,100,200,n/a,"], "T3"),
    ([*TWO, ",,,,,,T3 was behind the organ"], "T3"),
    ([*TWO, "Truss T3: no access"], "T3"),
    ([HEADINGS, *rows("1"), "2,,,,,,scaffold", *rows("3")], "2"),
    ([HEADINGS, *rows("North"), "South,,,,,,scaffold"], "South"),
    ([HEADINGS, "T0,beam,,,,,", *rows("T1"), *rows("T2")], "T0"),
    ([HEADINGS, *rows("T1"), "T2,-,-,-,-,-,", *rows("T3")], "T2"),
    ([HEADINGS, "Truss 1,,,,,,no access", *rows("Truss 2")], "Truss 1"),
    ([HEADINGS, "Truss 1", *rows("T2"), *rows("T3")], "Truss 1"),
    ([*TWO, "T2/3"], "T2/3"),
    ([*TWO, "East gable,not inspected"], "East gable"),
    ([*TWO, "East gable,,,,,,behind the organ"], "East gable"),
    (["Truss T1", BLOCK, *PLAIN, "Truss T2", "not reached"], "T2"),
    (["Truss T0", "Truss T1", BLOCK, *PLAIN], "T0"),
]


@pytest.mark.parametrize(("lines", "label"), UNREACHED)
def test_a_truss_without_a_reading_keeps_the_roof_from_meeting_its_target(lines, label, tmp_path):
    report = femrel.report(roof(tmp_path, lines).set(truss=label), method="form")
    assert (report.roof.unassessed, report.roof.meets_target) == ((label,), None)
    assert all(truss.meets_target for truss in report.trusses)
    sentence = verdict_of(report).sentence
    assert sentence.startswith(f"No verdict on the roof, since nothing is known of {label}. Those that were assessed")
    refusal(roof(tmp_path, lines).set(truss=label), "no reading", label)


@pytest.mark.parametrize("line", ["Trusses T4 and T5 could not be reached", ',,,,,,"T2, T4 & T5: only in part"'])
def test_a_note_may_name_several_trusses(line, tmp_path):
    assert femrel.report(roof(tmp_path, [*TWO, line]), method="form").roof.unassessed == ("T4", "T5")


@pytest.mark.parametrize(
    "line",
    [
        *("Surveyed in May", "Notes:", ",,,,,,Truss 2 is wet", ",,,,,,3 tiles are missing"),
        *("Weather,dry", "Notes,,,,,,all sizes are in mm", "T2 is wet", "Truss 2,,,,,,wet"),
    ],
)
def test_a_footnote_is_no_truss(line, tmp_path):
    assert femrel.report(roof(tmp_path, [*TWO, line]), method="form").roof.unassessed == ()


@pytest.mark.parametrize("by_parameter", [True, False])
def test_a_report_on_one_truss_names_the_others_and_is_not_green(by_parameter, tmp_path):
    model = roof(tmp_path, [*TWO, "T3,,,,,,no access"])
    model = model if by_parameter else model.inspection(tmp_path / "sheet.csv", where={"Truss": "T1"})
    outcome, text = box(femrel.report(model, parameters={"truss": "T1"} if by_parameter else None), tmp_path)
    assert outcome == "open"
    assert "Only Truss T1 is assessed" in text
    assert "also has T2, and has no reading for T3" in text


def test_the_trusses_of_one_wing_are_ranked(tmp_path):
    lines = [f"Wing,{HEADINGS}", *(f"north,{row}" for row in TWO[1:]), *(f"south,{row}" for row in rows("T1"))]
    (tmp_path / "wings.csv").write_text("\n".join(lines))
    model = roof(tmp_path, TWO).parameter("wing", "north")
    report = femrel.report(model.inspection(tmp_path / "wings.csv", where={"Wing": "wing", "Truss": "truss"}))
    assert [truss.name for truss in report.trusses] == ["Truss T2", "Truss T1"]
    assert near(report.trusses[0], beta_of(90 * 190))
    assert "Only Wing north is assessed" in box(report, tmp_path)[1]


def test_the_bound_for_the_roof_and_a_green_box(tmp_path):
    report = femrel.report(roof(tmp_path, TWO))
    exact = stats.norm.isf(stats.norm.sf(beta_of(100 * 200)) + stats.norm.sf(beta_of(90 * 190)))
    assert report.roof.beta_bound == pytest.approx(exact, abs=0.1)
    assert [truss.greatest_loss for truss in report.trusses] == pytest.approx([1 - 90 * 190 / (100 * 200), 0])
    outcome, text = box(report, tmp_path)
    assert (outcome, report.roof.meets_target, report.warnings) == ("met", True, ())
    assert f"at least {report.roof.beta_bound:.2f}" in text


def test_the_remaining_life_is_that_of_a_truss_that_is_not_the_weakest(tmp_path):
    """T1 is the weaker after 5 years, and T2 loses a tenth of a mm from each face each year."""
    model = roof(tmp_path, [HEADINGS, *rows("T1", 0, 160), *rows("T2", 4)], decayed_for=40, year=2026)
    report = femrel.report(model.parameter("t", 0).analysis(time="t", reference_period=5))
    years = next(t for t in range(100) if beta_of((92 - 0.2 * (t + 1)) * (192 - 0.2 * (t + 1))) < 3.3)
    assert (report.trusses[0].name, report.life.remaining_life) == ("Truss T1", None)
    assert report.roof.remaining_life == pytest.approx(years, abs=5)
    assert (report.roof.shortest_lived, report.intervention.truss) == ("Truss T2", "Truss T2")
    assert report.intervention.time == pytest.approx(report.roof.remaining_life + 0.5, abs=0.5)
    assert f"Remaining life {report.roof.remaining_life} years" in box(report, tmp_path)[1]


def test_a_warning_of_another_truss_is_in_the_box_once_for_all(tmp_path):
    lines = [HEADINGS, *rows("T1", 5), rows("T2")[0], rows("T3")[1], rows("T4")[1]]
    report = femrel.report(roof(tmp_path, lines))
    outcome, text = box(report, tmp_path)
    assert (outcome, len(report.warnings)) == ("open", 1)
    assert "beam at B (in Truss T2); beam at A (in Truss T3, Truss T4)." in text


def designed(gamma):
    model = femrel.Model.from_dict(tie(f_t0="f", E_05=7000).to_dict() | {"loads": []}).load(
        case="dead", node="B", fx=100_000
    )
    model.variable("f", "lognormal", mean=14, cov=0.2).combination("all", k_mod=1)
    return model.design(factors={"dead": gamma}).analysis(target_beta=3.3, precision=0.05)


@pytest.mark.parametrize(
    ("model", "options", "outcome", "words"),
    [
        (designed(1.35), {}, "met", "Meets the target"),
        (designed(2.0), {}, "open", "But it does NOT pass the partial-factor check"),
        (designed(1.35), {"limit_state": "section"}, "open", "only a part of the model is counted"),
        (designed(1.35).analysis(target_beta="EN 1990 RC1 50 years"), {}, "open", "presumes model uncertainty"),
        (
            designed(1.35).evidence("holds", margin="f - 1"),
            {},
            "met",
            "and 1 remark",
        ),
    ],
)
def test_the_box_is_green_only_without_a_reservation(model, options, outcome, words, tmp_path):
    found, text = box(femrel.report(model, **options), tmp_path)
    assert (found, words in text) == (outcome, True)


@pytest.mark.parametrize(
    ("gamma", "target", "options", "outcome", "reservations"),
    [
        (1.35, 3.3, {}, "met", []),
        (2.0, 3.3, {}, "open", ["design_check_not_passed"]),
        (1.35, 3.3, {"limit_state": "section"}, "open", ["part_of_model"]),
        (1.35, "EN 1990 RC1 50 years", {}, "open", ["safety_warnings"]),
        (2.0, 5.5, {}, "missed", ["design_check_not_passed"]),
    ],
)
def test_the_verdict_is_in_the_json(gamma, target, options, outcome, reservations):
    """The tie's β is beta_of(20 000) = 5.10, and its design utilisation is 0.66 γ."""
    verdict = femrel.report(designed(gamma).analysis(target_beta=target), **options).to_dict()["verdict"]
    assert verdict == {
        "outcome": outcome,
        "meets_target": outcome != "missed",
        "judged_by": "reliability",
        "counts_on": [],
        "reservations": reservations,
    }


def proved(strength):
    """Return the posterior β of T1, given that its strength exceeds this value. T1 fails below 5 MPa."""
    known = stats.lognorm(ZETA, scale=14 / math.sqrt(1 + 0.2**2))
    return stats.norm.isf(1 - known.sf(5) / known.sf(strength))


def test_an_entry_counts_for_its_own_truss_alone(tmp_path):
    model = roof(tmp_path, [HEADINGS, *rows("T1"), *rows("T2")]).evidence(
        "holds", margin="f - 4.9", member="beam", truss="t-1"
    )
    first, second = (femrel.run(model, parameters={"truss": label}) for label in ("T1", "T2"))
    assert near(first, proved(4.9))
    assert near(second, beta_of(20_000))
    assert (first.warnings, second.warnings, second.evidence) == ((), (), ())


def test_each_truss_may_have_survived_the_same_years(tmp_path):
    model = roof(tmp_path, TWO).evidence("survived", years=50, truss="T1").evidence("survived", years=20, truss="T2")
    assert [each.years for each in describe(model._source, {"truss": "T2"}).evidence] == [20]


@pytest.mark.parametrize("heading", ["Truss", "Frame"])
def test_a_table_of_readings_by_truss(heading, tmp_path):
    (tmp_path / "readings.csv").write_text(f"{heading},member,value\nT1,beam,15\n,beam,16\nT2,beam,9\n,beam,NA\n")
    model = roof(tmp_path, [HEADINGS.replace("Truss", heading), *TWO[1:]], heading)
    model.evidence("measured", of="f", error=2, file=tmp_path / "readings.csv").save(tmp_path / "saved.toml")
    for each in (model, tmp_path / "saved.toml"):
        result = femrel.run(each, parameters={"truss": "T2"}, precision=0.2)
        assert result.evidence == ("f in beam of truss T2 was measured as 9.0 ± 2",)
        assert len(femrel.run(each, precision=0.2).evidence) == 2


def test_a_reading_between_two_trusses_needs_its_label(tmp_path):
    (tmp_path / "readings.csv").write_text("Truss,value\nT1,15\nT1,16\n,9\nT2,12\n")
    with pytest.raises(femrel.InputError, match="line 4: the truss is missing"):
        roof(tmp_path, TWO).evidence("measured", of="f", member="beam", error=2, file=tmp_path / "readings.csv")


def test_a_merged_reading_counts_once_and_a_mean_not_at_all(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["member", "value"], ["beam", 15], ["beam"], ["beam", 12], ["beam", 13], ["Mean", 13.3]):
        workbook.active.append(row)
    workbook.active.merge_cells("B2:B3")
    workbook.save(tmp_path / "readings.xlsx")
    model = roof(tmp_path, TWO).evidence("measured", of="f", error=2, truss="T1", file=tmp_path / "readings.xlsx")
    assert [row["value"] for row in model.to_dict()["evidence"][0]["rows"]] == [15, 12, 13]


def test_evidence_of_one_place_that_names_no_truss(tmp_path):
    model = roof(tmp_path, TWO).variable("k", "normal", mean=1, cov=0.1).update("materials", "wood", f_m="24 * k")
    model.evidence("measured", of="k", value=1, error=0.1).evidence("survived", years=10)
    assert not warned(femrel.solve(model), "evidence_without_truss")
    model.evidence("measured", of="f", member="beam", value=15, error=2).evidence("holds", margin="9 - ux(B)")
    assert warned(femrel.solve(model), "evidence_without_truss", "evidence[3], evidence[4] names") == 1


def test_evidence_of_an_unknown_truss_is_refused(tmp_path):
    refusal(roof(tmp_path, TWO).evidence("survived", years=9, truss="T9"), "evidence[1].truss", "no truss 'T9'")
    alone = tie(f_t0="f").variable("f", "lognormal", mean=14, cov=0.2)
    alone.evidence("holds", margin="f - 4", truss="T1").evidence("holds", margin="f - 9", truss="T2")
    refusal(alone, "several trusses (T1, T2)")


def test_a_truss_that_becomes_the_weakest_only_later_is_followed_in_full(tmp_path):
    """T1 is the smaller today. T2 has lost 5 mm on each face in 10 years, and goes on so: 140 × 40 mm in year 50."""
    model = roof(tmp_path, [HEADINGS, *rows("T1", h=160), *rows("T2", 5)], decayed_for=10)
    report = femrel.report(model.parameter("t", "0 years").decay(rate=0, time="t"))
    assert [each.name for each in report.trusses] == ["Truss T2", "Truss T1"]
    assert [each.beta for each in report.trusses] == pytest.approx([beta_of(140 * 40), beta_of(160 * 100)], abs=0.1)
    assert report.life.rows == femrel.life(model, parameters={"truss": "T2"}).rows
    assert report.life.remaining_life_by_decay_rate is not None


def test_a_truss_that_was_not_assessed_is_not_said_to_be_taken_as_sound(tmp_path):
    lines = [HEADINGS, *rows("T1"), "T1,beam,2000,100,200,0,", "T2,,,,,,no access"]
    report = femrel.report(roof(tmp_path, lines), method="form")
    found = verdict_of(report)
    assert report.seen_share == 0.5
    assert "as sound" not in found.sentence + dict(found.facts)["Timber seen"]
