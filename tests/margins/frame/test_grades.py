"""Grades. The material "poor" has half the strengths of "wood", so each value follows by hand."""

import pytest

import femrel
from tests.builders import TIMBER, checks, near, refusal, value, warned
from tests.margins.frame.marked import BENDING, HEEL, joist, roof, row
from tests.margins.frame.test_worked import function_of, worked

GRADES = {"I": "wood", "II": "poor"}


@pytest.mark.parametrize(("first", "f_m"), [("II", 12), ("ii", 12), ("I", 24), ("", 24), ("n/a", 24)])
def test_member_has_its_worst_grade(first, f_m):
    model = joist(row(300, grade=first), row(2000, grade="I"), grades=GRADES)
    assert checks(model)["section"] == pytest.approx(BENDING / f_m)


def test_grades_may_be_numbers_and_keep_their_order_when_saved(tmp_path):
    joist(row(300, grade=1.0), row(2000, grade=2), grades={2: "wood", 1: "poor"}).save(tmp_path / "saved.toml")
    assert checks(femrel.load(tmp_path / "saved.toml"))["section"] == pytest.approx(BENDING / 12)


def test_mistakes():
    refusal(joist(row(300, grade="reject"), grades=GRADES), "reject", "grades", "row 1")
    refusal(joist(row(300, grade="I"), grades={"I": "wod"}), "inspection.grades.I", "wood")
    steel = joist(row(300, grade="I"), grades={"I": "steel"}).material("steel", "elastic", E=210_000)
    refusal(steel, "not of timber")
    assert warned(femrel.solve(joist(row(300, grade="reject"))), "grades_not_mapped", "reject")
    assert warned(femrel.solve(joist(row(300), grades=GRADES)), "grades_without_rows")
    assert warned(femrel.solve(joist(row(300, grade="I"), grades={"II": "poor", "I": "wood"})), "grades_out_of_order")


def test_joint_and_worked_checks_have_the_grade():
    model = roof(("tie", 4000, {"grade": "II"}), grades=GRADES)
    assert value(model, "utilisation('foot', 'heel')") == pytest.approx(HEEL / (0.67 * 2))
    for part, check in (("foot", "heel"), ("tie", "section")):
        assert any("poor (grade II)" in each.how for each in worked(function_of(model), part, check).steps)
    assert warned(femrel.solve(model), "ungraded_better_than_graded", "left, right")


def test_poor_grade_in_another_truss_casts_doubt_on_ungraded_timber():
    rows = [row(300, Truss="T1"), row(300, Truss="T2", grade="II")]
    result = femrel.solve(joist(*rows, grades=GRADES, where={"Truss": "T1"}))
    assert warned(result, "ungraded_better_than_graded", "beam", "grade II")


def test_grade_brings_its_own_variables_and_design_values():
    """C16 has f_m,k = 16 MPa, so the design check is 1.35 × 9 / (16 / 1.3). The joint gets its f_c90 too."""
    model = joist(row(300, grade="II"), grades={"I": "wood", "II": "graded"}).material("graded", strength_class="C16")
    model.joint("wall", "bearing", "A", member="beam", length=200).design(factors={"dead": 1.35})
    (designed,) = femrel.check(model).combinations.values()
    assert designed.utilisations["beam"].checks["section"] == pytest.approx(1.35 * BENDING * 1.3 / 16)


def test_evidence_reaches_the_variables_of_the_grade():
    """A reading of 15 ± 2 on a prior of 13 ± 2 gives 14 ± √2, against a stress of 9 MPa."""
    model = joist(row(300, grade="II"), grades=GRADES).material("poor", "timber", **TIMBER | {"f_m": "weak"})
    model.update("materials", "wood", f_m="strong")
    for name, mean in (("weak", 13), ("strong", 24)):
        model.variable(name, "normal", mean=mean, std=2, per_member=True)
        model.evidence("measured", of=name, member="beam", value=15, error=2)
    result = femrel.run(model)
    assert near(result, 5 / 2**0.5)
    assert warned(result, "evidence_on_unused_variable", "strong")


@pytest.mark.parametrize(("time", "graded_at", "f_m"), [(0, 2000, 24), (-5, 2000, 12), (-5, 100, 24)])
def test_new_timber_has_a_grade_only_if_the_inspection_gave_it_one(time, graded_at, f_m):
    """The old ends reach to 300 mm, where M is 0.28 of that in the middle, so they and the splices do not govern."""
    model = joist(row(graded_at, grade="II"), grades=GRADES)
    model.repair("new", "replace", member="beam", between=[300, 3700], efficiency=1, time=time)
    assert checks(model)["section"] == pytest.approx(BENDING / f_m)


def test_alteration_cannot_change_the_material_of_a_grade():
    model = joist(row(300, grade="II"), grades=GRADES).parameter("weak", 12).update("materials", "poor", f_m="weak")
    refusal(model.repair("magic", "alter", set={"weak": 24}, time=0), "the grade II")


@pytest.mark.parametrize(("grade", "warnings"), [("I", 0), ("II", 1)])
def test_setting_that_misses_graded_timber_gets_a_warning(grade, warnings):
    model = joist(row(300, grade=grade), grades=GRADES).parameter("f_m", 24).update("materials", "wood", f_m="f_m")
    result = femrel.solve(model, parameters={"f_m": 30})
    assert warned(result, "parameter_does_not_reach_graded_timber", "f_m", "beam") == warnings
