"""The date of the next inspection, of one tie and of a roof of ties. All surveys are synthetic.

A tie has a lognormal strength, and its force and its rate of decay are fixed. So its index in each year has a closed
form, which gives the remaining life at any rate.
"""

import math

import pytest

import femrel
from femrel.analyses.life import build as life_build
from femrel.analyses.report import next_inspection
from femrel.errors import AnalysisError
from femrel.reporting.views.verdict import verdict_of
from tests.builders import tie

ZETA = math.sqrt(math.log(1 + 0.2**2))
TARGET = 3.3


def exact_life(rate, b=100, h=200, growth=0.0):
    """Return the whole years for which β stays at the target, as each face decays at this rate and the force grows."""

    def beta(t):
        area = (b - 2 * rate * t) * (h - 2 * rate * t)
        return math.log(14 * area / (100_000 * (1 + growth * t))) / ZETA - ZETA / 2

    return next(t for t in range(200) if beta(t + 1) < TARGET)


def rows(decay=0, h=200, **label):
    return [{"member": "beam", "x": x, "b": 100, "h": h, "decay": decay} | label for x in (200, 2000, 3800)]


def uninspected(force=100_000, **analysis):
    model = tie(force, f_t0="f").variable("f", "lognormal", mean=14, cov=0.2).combination("default", k_mod=1)
    return model.analysis(**({"target_beta": TARGET, "reference_period": 2, "precision": 0.03} | analysis))


def decaying(model, rate):
    return model.parameter("t", "0 years").decay(rate=rate, time="t")


def roof(tmp_path, model, trusses, further="", **inspection):
    """Return the model with a sheet that gives each truss's depth of decay and its h, and a `further` line."""
    lines = [f"{label},beam,{x},100,{h},{decay}" for label, (decay, h) in trusses.items() for x in (200, 2000, 3800)]
    (tmp_path / "sheet.csv").write_text("\n".join(["Truss,member,x,b,h,decay", *lines, further]), "utf-8")
    return model.parameter("truss", "T1").inspection(tmp_path / "sheet.csv", where={"Truss": "truss"}, **inspection)


def shown(report):
    return dict(verdict_of(report).facts).get("Next inspection")


def fails(*arguments, **keywords):
    raise AnalysisError("the solver gave up.")


def test_it_is_the_remaining_life_at_twice_the_rate():
    report = femrel.report(decaying(uninspected(), 1).inspection(rows(), year=2026))
    assert report.to_dict()["next_inspection"] == exact_life(2) == 5
    assert shown(report).startswith("Within 5 years, by 2031\nIt is the remaining life at twice the rate of decay")


@pytest.mark.parametrize(
    ("rate", "interval", "years", "words"),
    [(0.3, None, 10, "the default interval"), (0.3, "30 months", 2.5, "the interval in"), (0.4, 25, 13, "twice")],
)
def test_the_interval_limits_it(rate, interval, years, words):
    report = femrel.report(decaying(uninspected(), rate).inspection(rows(), interval=interval))
    assert years == min(exact_life(2 * rate), {None: 10, "30 months": 2.5, 25: 25}[interval])
    # Only a remaining life has a sampling error.
    assert report.next_inspection == pytest.approx(years, abs=1 if words == "twice" else 1e-9)
    assert words in report.next_inspection_reason


@pytest.mark.parametrize(("rate", "cause"), [(7, "first year at twice the rate of decay."), (15, "the first year.")])
def test_what_0_means(rate, cause):
    report = femrel.report(decaying(uninspected(), rate).inspection(rows()))
    assert report.next_inspection == exact_life(2 * rate) == 0
    assert shown(report).startswith("Now\n")
    assert cause in shown(report)


@pytest.mark.parametrize(
    ("model", "years", "words"),
    [
        (uninspected().inspection(rows()), 10, "no further decay"),
        (uninspected().inspection(rows(decay=15)), 0, "missed already"),
        (decaying(uninspected(target_beta=None), 0.1).inspection(rows()), None, "no target"),
        (decaying(uninspected(), 0.1), 10, "no inspection"),
    ],
)
def test_a_model_that_lacks_something_says_so(model, years, words):
    report = femrel.report(model)
    assert report.next_inspection == years
    assert words in shown(report)


def test_there_is_none_with_neither_decay_nor_an_inspection():
    report = femrel.report(uninspected(), method="form")
    assert (report.next_inspection, shown(report)) == (None, None)


def test_a_growing_load_limits_it_without_decay():
    model = uninspected("100000 * (1 + 0.08 * t)", time="t").parameter("t", 0).inspection(rows())
    assert femrel.report(model).next_inspection == exact_life(0, growth=0.08) == 5


def test_a_life_at_twice_the_rate_that_failed_is_sought_again_and_never_gives_the_interval(monkeypatch):
    model = decaying(uninspected(), 0.7).inspection(rows())
    monkeypatch.setattr(life_build, "_remaining_life_at", fails)
    assert femrel.report(model, workers=1).next_inspection == exact_life(1.4) == 7
    monkeypatch.setattr(next_inspection, "life", fails)
    report = femrel.report(model, workers=1)
    assert report.next_inspection is None
    assert shown(report).startswith("No date\nIt is not known, because the life at twice the rate of decay could not")


def test_a_truss_that_is_neither_the_weakest_nor_the_shortest_lived_may_set_it(tmp_path):
    """The force grows, which ends the life of T1 first. T2 loses 2 mm a year, and T1 nothing."""
    model = uninspected("100000 * (1 + 0.032 * t)", time="t").parameter("t", 0)
    report = femrel.report(roof(tmp_path, model, {"T1": (0, 167), "T2": (2, 300)}, decayed_for=1))
    assert (report.trusses[0].name, report.roof.shortest_lived) == ("Truss T1", "Truss T1")
    assert report.next_inspection == exact_life(4, 96, 296, growth=0.032) == 4
    assert report.next_inspection < report.roof.remaining_life
    assert "of Truss T2" in report.next_inspection_reason


@pytest.mark.parametrize(("now", "years"), [(0, 10), (5, 10), (4.5, None)])
def test_a_truss_that_lasts_twice_the_time_needs_no_further_life(now, years, tmp_path, monkeypatch):
    """Half a year has no row in the life, so a further life is then needed. Here that fails."""
    monkeypatch.setattr(next_inspection, "life", fails)
    model = roof(tmp_path, decaying(uninspected(), 0.25), {"T1": (0, 200), "T2": (2, 200)})
    assert exact_life(0.5, 96, 196) > now + 10
    assert femrel.report(model, parameters={"t": now}, workers=1).next_inspection == years


@pytest.mark.parametrize(("decay", "years"), [(0, None), (15, 0)])
def test_a_truss_of_which_nothing_is_known_leaves_it_open_unless_it_is_now(decay, years, tmp_path):
    report = femrel.report(roof(tmp_path, uninspected(), {"T1": (decay, 200)}, "T2"), method="form")
    assert report.next_inspection == years
    assert ("nothing is known of T2" in report.next_inspection_reason) == (years is None)
