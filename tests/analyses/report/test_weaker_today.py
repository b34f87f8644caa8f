"""A roof whose weakest truss over the years is not its weakest today. The data is synthetic."""

import pytest

import femrel
from femrel.reporting.views.verdict import verdict_of
from tests.builders import tie


@pytest.fixture(scope="module")
def report():
    """T1 is sound and decays fast. T2 does not decay, and has half the strength.

    Each carries 100 kN on 20 000 mm². With a factor of 1.5 that is 7.5 MPa, which only T2's 5 % fractile is below.
    """
    model = femrel.Model.from_dict(tie(f_t0="f", E_05=7000).to_dict() | {"loads": []})
    model.load(case="dead", node="B", fx=100_000).parameter("truss", "T1").parameter("t", "0 years")
    model.parameter("strength", 14).parameter("rate", "0.3 mm/year")
    model.variable("f", "lognormal", mean="strength", cov=0.2).decay(rate="rate", time="t")
    model.combination("default", k_mod=1).design({"dead": 1.5}, gamma_M=1)
    model.truss("T2", set={"strength": 7, "rate": 0})
    return femrel.report(model, precision=0.1, workers=1)


def test_the_box_names_the_truss_that_is_more_at_risk_today(report):
    box = verdict_of(report)
    facts = dict(box.facts)
    assert report.trusses[0].label == "T1"
    assert "today" not in box.headline
    assert "T2 may be lower" in facts["Today's β"]


def test_a_design_check_that_fails_in_another_truss_is_not_shown_as_passed(report):
    assert report.design.design.passes
    assert dict(verdict_of(report).facts)["Partial-factor check, today"].startswith("NOT passed in Truss T2.")
    assert "design_check_not_passed" in report.verdict.reservations
