"""Class values are those of EN 338 and EN 14080, and the scatter is that of the JCSS model code."""

import math

import pytest

import femrel
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe
from femrel.model.source import Source
from tests.builders import couple, near, refusal, tie


def graded(name, **keys):
    return tie().material("wood", strength_class=name, **keys)


@pytest.mark.parametrize(
    ("name", "strengths", "E", "cov"),
    [
        ("C24", (24, 14.5, 21, 4), 11000, 0.25),
        ("EN 338:2003 C24", (24, 14, 21, 2.5), 11000, 0.25),
        ("GL28h", (28, 22.3, 28, 3.5), 12600, 0.15),
    ],
)
def test_class_values_are_fractiles(name, strengths, E, cov):
    variables = femrel.solve(graded(name)).variables
    assert [variables[f"wood.{key}"].fractile_5 for key in ("f_m", "f_t0", "f_c0", "f_v")] == pytest.approx(strengths)
    assert (variables["wood.E"].mean, variables["wood.E"].std) == pytest.approx((E, 0.13 * E))
    assert variables["wood.f_m"].std / variables["wood.f_m"].mean == pytest.approx(cov)


def test_tie_of_a_class_has_the_lognormal_index():
    zeta = math.sqrt(math.log1p(0.3**2))
    assert near(femrel.run(graded("C24")), math.log(14.5 / 5) / zeta + 1.644854)


def joint(**keys):
    model = femrel.template("collar_tie", timber={"jcss": {"f_m": 25, "E": 12000, "density": 500}} | keys)
    return MarginFunction(describe(Source(model.to_dict()))).joint


def test_correlations_hold_within_each_member():
    own = joint()
    matrix = own.correlation_matrix().toarray()
    position = own.names.index
    assert matrix[position("timber.f_m[collar]"), position("timber.E[collar]")] == 0.8
    assert matrix[position("timber.f_c0[collar]"), position("timber.f_t0[collar]")] == 0.5
    assert matrix[position("timber.f_m[collar]"), position("timber.f_m[left_rafter]")] == 0
    assert joint(correlated=False).correlations == {}
    assert "timber.f_m" in joint(per_member=False).names


def test_stated_property_replaces_the_variable():
    assert "wood.f_t0" not in femrel.solve(graded("C24", f_t0=10)).variables


def test_unknown_class():
    refusal(graded("C42"), "materials.wood.strength_class", "C42")


def test_adjusted_properties_have_their_figures_and_keep_their_correlations():
    adjust = {"E": {"mean": "E_site", "cov": 0.1}, "f_m": {"cov": 0.3}, "f_v": {"characteristic": 3}}
    model = graded("C24", adjust=adjust | {"density": {"mean": "500 kg/m3"}}).parameter("E_site", "9 GPa")
    variables = femrel.solve(model, parameters={"E_site": 10}).variables
    assert (variables["wood.E"].mean, variables["wood.E"].std) == pytest.approx((10_000, 1000))
    assert variables["wood.f_m"].std / variables["wood.f_m"].mean == pytest.approx(0.3)
    assert (variables["wood.f_m"].fractile_5, variables["wood.f_v"].fractile_5) == pytest.approx((24, 3))
    assert joint(adjust={"E": {"cov": 0.1}, "f_m": {"mean": 30}}).correlations == joint().correlations


def test_adjusted_tie_has_the_lognormal_index_and_shows_in_the_report():
    report = femrel.report(graded("C24", adjust={"f_t0": {"mean": 10, "cov": 0.2}}))
    zeta = math.log1p(0.2**2) ** 0.5
    assert near(report.reliability, math.log(10 / 5) / zeta - zeta / 2)
    assert {each.key: each.value for each in report.understood}["adjust.f_t0.cov"] == 0.2
    assert "adjust" in report.to_html()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"adjust": {"E": {"mean": "10 kN"}}}, ["adjust.E.mean"]),
        ({"adjust": {"density": {"mean": "10 MPa"}}}, ["adjust.density.mean"]),
        ({"adjust": {"E": {"mean": 1e4, "characteristic": 7e3}}}, ["exclude"]),
        ({"adjust": {"E": {}}}, ["adjust.E"]),
        ({"adjust": {"fm": {"cov": 0.3}}}, ["f_m"]),
        ({"adjust": {"E": {"cov": 0.1}}, "E": 9000}, ["adjust.E", "itself"]),
        ({"adjust": {"f_m": {"cov": 0.9}}}, ["materials.wood.adjust", "correlations"]),
        ({"adjust": {"f_m": {"cov": 1.9}}}, ["materials.wood.adjust", "correlations"]),
    ],
)
def test_bad_adjustments(keys, words):
    refusal(graded("C24", **keys), *words)


def test_adjust_needs_a_short_form():
    refusal(tie(adjust={"E": {"cov": 0.1}}), "adjust")


@pytest.mark.parametrize("density", [{"mean": 300}, {"characteristic": 300 * (1 - 1.644854 * 0.2), "cov": 0.2}])
def test_the_strength_across_the_grain_follows_an_adjusted_density(density):
    """The JCSS model code gives f_c90 a mean of 0.008 times the mean density."""
    model = couple().material("wood", jcss={"f_m": 25, "E": 12000, "density": 500}, adjust={"density": density})
    means = MarginFunction(describe(model._source)).means
    assert (means["wood.density"], means["wood.f_c90"]) == pytest.approx((300, 2.4))
