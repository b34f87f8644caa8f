"""Decay after new timber and drying, against depths that are worked out by hand from the definitions.

The member is a tie of 100 × 200 mm that decays alike on all faces, so its utilisation gives away the depth.
"""

import numpy as np
import pytest

import femrel
from femrel.margins.margin_function import MarginFunction
from femrel.margins.over_time import MarginsOverTime
from tests.builders import refusal, tie, value, warned, with_repairs
from tests.margins.frame.samples import ASSUMED, described, margins_at, station

FORCE = 50_000


def timed(now=0):
    return tie(FORCE).parameter("t", f"{now} years").analysis(time="t")


def decaying(rate="0.5 mm/year", **keys):
    return timed().decay(**{"rate": rate, "time": "t", "lag": 0} | keys)


def found(depth=6, **keys):
    """Return the tie with one station, whose decay took 20 years."""
    return timed().inspection([station(2000, depth)], decayed_for="20 years", **keys)


def new(time, **keys):
    return {"kind": "replace", "member": "beam", "time": time} | keys


def dry(time, rate=0.1, **keys):
    return {"kind": "dry", "rate": f"{rate} mm/year", "time": time} | keys


def depth_for(area):
    """Return the depth d for which (100 - 2 d) (200 - 2 d) is this area."""
    return (300 - np.sqrt(300**2 - 4 * (20_000 - area))) / 4


def depth_of(model, time, piece="beam", values=None, **changes):
    """Return the greatest depth of decay in a piece, with the copies of some variables at these values."""
    function = MarginFunction(described(model, **changes).at_time(time))
    given = {str(each): values[each.variable] for each in function.columns if each.variable in (values or {})}
    return depth_for(FORCE / 14 / np.exp(-margins_at(function, **given)[f"{piece}, section"]))


LEAK = "where(t < 20, 0.2, 0.8)"
# For each case: the model, its repairs, and the depth of decay after 40 years in the last new piece or else the old.
CASES = {
    "lag": (decaying, {"new": new(10, lag=5)}, 0.5 * 25),
    "lag not over": (decaying, {"new": new(10, lag=35)}, 0),
    "the model's lag has not ended": (lambda: decaying(lag=15), {"new": new(10)}, 0.5 * 25),
    "own rate": (found, {"new": new(10, lag=5)}, 0.3 * 25),
    "own rate is the faster": (lambda: found().decay(rate=0.1, time="t"), {"new": new(10)}, 0.3 * 30),
    "model's rate is the faster": (lambda: found().decay(rate=0.5, time="t"), {"new": new(10)}, 0.5 * 30),
    "changing rate": (lambda: decaying(LEAK), {"new": new(10)}, 0.2 * 10 + 0.8 * 20),
    "changing and own rate": (lambda: found().decay(rate=LEAK, time="t"), {"new": new(10)}, 0.3 * 10 + 0.8 * 20),
    "replaced twice": (found, {"first": new(5, lag=30), "new": new(20)}, 0.3 * 20),
    "dried": (decaying, {"dry": dry(10)}, 0.5 * 10 + 0.1 * 30),
    "dried within the lag": (lambda: decaying(lag=15), {"dry": dry(10)}, 0.1 * 25),
    "dried twice": (found, {"dry": dry(10), "drier": dry(30, 0.05)}, 6 + 0.3 * 10 + 0.1 * 20 + 0.05 * 10),
    "dried before a leak": (lambda: decaying(LEAK), {"dry": dry(10)}, 0.2 * 10 + 0.1 * 30),
    "dried after a leak": (lambda: found().decay(rate=LEAK, time="t"), {"dry": dry(25)}, 6 + 6 + 4 + 1.5),
    "dried until a leak": (decaying, {"dry": dry(10) | {"rate": LEAK}}, 0.5 * 10 + 0.2 * 10 + 0.8 * 20),
    "dried until a leak, within the lag": (
        lambda: decaying(lag=15),
        {"dry": dry(10) | {"rate": LEAK}},
        0.2 * 5 + 0.8 * 20,
    ),
    "dried until a leak, and again": (
        found,
        {"dry": dry(10) | {"rate": LEAK}, "again": dry(30)},
        6 + 0.3 * 10 + 0.2 * 10 + 0.8 * 10 + 0.1 * 10,
    ),
    "dried, then replaced": (found, {"dry": dry(10), "new": new(20, lag=5)}, 0.1 * 15),
    "replaced, then dried": (found, {"new": new(10), "dry": dry(20)}, 0.3 * 10 + 0.1 * 20),
    "dried within the new lag": (decaying, {"new": new(10, lag=20), "dry": dry(20)}, 0.1 * 10),
    "replaced before the inspection": (found, {"new": new(-25)}, 6 + 0.3 * 40),
    "dried before the inspection": (found, {"dry": dry(-5)}, 6 + 0.1 * 40),
    "both before, and replaced again": (found, {"dry": dry(-9), "old": new(-5), "new": new(10)}, 0.1 * 30),
}


@pytest.mark.parametrize("case", CASES)
def test_the_depth_of_decay_after_repairs(case):
    """The years of a life share one function, which must give that depth too."""
    build, repairs, depth = CASES[case]
    model = with_repairs(build(), **repairs)
    piece = "beam/new" if "new" in repairs else "beam"
    assert depth_of(model, 40, piece) == pytest.approx(depth, abs=1e-6)
    life = MarginsOverTime(
        described(model.variable("f", "normal", mean=4, std=0.1).update("materials", "wood", f_v="f")), [38, 39, 40, 41]
    )
    assert all(stage._shared for stage in life.stages)
    margins = life(np.zeros((1, len(life.first.columns))), np.array([3]))[0]
    margin = margins[list(map(str, life.failure_modes)).index(f"{piece}, section")]
    assert depth_for(FORCE / 14 / np.exp(-margin)) == pytest.approx(depth, abs=1e-6)


def test_new_timber_decays_at_the_rate_that_a_samples_patch_implies():
    model = timed().inspection([station(0), station(4000)], decayed_for="20 years").unseen(**ASSUMED)
    values = {"unseen.in_spans": 10}
    assert depth_of(with_repairs(model, new=new(10)), 40, "beam/new", values) == pytest.approx(0.5 * 30)
    assert depth_of(with_repairs(model, dry=dry(10)), 40, "beam", values) == pytest.approx(10 + 5 + 3)


@pytest.mark.parametrize(("error", "depth"), [(2, 8), (-9, 0)])
def test_a_readings_error_changes_the_rate_that_new_timber_inherits(error, depth):
    model = found(error=2)
    values = {"inspection.error": error}
    assert depth_of(with_repairs(model, new=new(10)), 40, "beam/new", values) == pytest.approx(
        depth / 20 * 30, abs=1e-6
    )
    assert depth_of(with_repairs(model, dry=dry(10)), 40, "beam", values) == pytest.approx(1.5 * depth + 3)


def test_new_timber_keeps_the_members_copy_of_a_random_rate():
    model = decaying("r").variable("r", "lognormal", mean="0.5 mm/year", cov=0.3, per_member=True)
    function = MarginFunction(described(with_repairs(model, new=new(10))))
    assert list(map(str, function.columns)) == ["r[beam]"]
    assert depth_of(with_repairs(model, new=new(10)), 40, "beam/new", {"r": 0.2}) == pytest.approx(6)


def test_a_factor_on_decay_multiplies_every_rate_after_the_inspection():
    model = with_repairs(found(), dry=dry(10))
    assert depth_of(model, 40, decay_factor=2) == pytest.approx(6 + 2 * (0.3 * 10 + 0.1 * 30))
    model = with_repairs(model, new=new(5))
    assert depth_of(model, 40, "beam/new", decay_factor=2) == pytest.approx(2 * (0.3 * 5 + 0.1 * 30))


def test_time_may_be_a_calendar_year():
    model = timed(2020).inspection([station(2000, 6)], decayed_for="20 years", year=2020)
    model.decay(rate=0.1, time="t - 2020")
    model = with_repairs(model, dry=dry(2040))
    assert depth_of(model, 2060) == pytest.approx(6 + 0.3 * 20 + 0.1 * 20)
    assert depth_of(with_repairs(model, new=new(2030, lag=5)), 2060, "beam/new") == pytest.approx(0.3 * 5 + 0.1 * 20)


def test_only_the_length_that_is_dried_slows_down():
    model = with_repairs(decaying(), dry=dry(10, member="beam", between=[0, 1000]))
    expected = FORCE / 10_000 * (1000 / (84 * 184) + 3000 / (60 * 160))
    assert value(model, "ux('B')", parameters={"t": 40}) == pytest.approx(expected)


def test_faces_outside_the_models_decay_stay_sound_through_repairs():
    model = with_repairs(decaying(faces="sides"), new=new(10), dry=dry(20))
    assert value(model, "ux('B')", parameters={"t": 40}) == pytest.approx(FORCE / 10_000 * 4000 / (86 * 200))


@pytest.mark.parametrize(("rate", "advance"), [(0.1, 0.5), (0.8, 0.8)])
def test_a_cavity_slows_down_when_it_is_dried_and_goes_with_its_timber(rate, advance):
    """The cavity of 20 × 20 mm took 20 years, so each of its sides has an own rate of 0.5 mm a year."""
    model = timed().inspection([station(2000, cavity_b=20, cavity_h=20)], decayed_for="20 years")
    model = with_repairs(model.decay(rate=rate, time="t"), dry=dry(10, 0.05))
    outside = 2 * (rate * 10 + 0.05 * 30)
    cavity = 20 + 2 * (advance * 10 + 0.05 * 30)
    area = (100 - outside) * (200 - outside) - cavity**2
    assert value(model, "ux('B')", parameters={"t": 40}) == pytest.approx(FORCE / 10_000 * 4000 / area)
    assert depth_of(with_repairs(model, new=new(20)), 40, "beam/new") == pytest.approx(0.05 * 20)


def test_a_member_that_an_alteration_adds_decays_from_then_on():
    added = {"kind": "alter", "time": 10, "members": {"twin": {"nodes": ["A", "B"], "section": "s"}}}
    model = with_repairs(decaying(), twin=added, dry=dry(30))
    areas = [(100 - 2 * depth) * (200 - 2 * depth) for depth in (0.5 * 30 + 1, 0.5 * 20 + 1)]
    assert value(model, "ux('B')", parameters={"t": 40}) == pytest.approx(FORCE / 10_000 * 4000 / sum(areas))


@pytest.mark.parametrize("now", [0, 2020])
def test_the_age_of_new_timber_counts_from_its_repair(now):
    """By Wood's line, the share of its strength that timber bears for so many hours is 0.904 - 0.063 log10(hours)."""

    def share(years):
        return 0.904 - 0.063 * np.log10(years * 8766)

    model = timed(now).analysis(age=f"{100 - now} years").combination("default", k_mod=0.6)
    model = with_repairs(model, new=new(now + 10, between=[0, 1000], efficiency=1))
    for years, new_share in ((40, 1.0), (90, share(80) / share(50))):
        margins = margins_at(MarginFunction(described(model).at_time(now + years)))
        assert np.exp(-margins["beam/new, section"]) == pytest.approx(2.5 / 14 / 0.6 / new_share, rel=1e-3)
        old_share = share(100 + years) / share(50)
        assert np.exp(-margins["beam, section"]) == pytest.approx(2.5 / 14 / 0.6 / old_share, rel=1e-3)


def test_a_stage_with_splices_and_plates_keeps_one_function_for_all_its_years():
    model = found(2, error=1).unseen(**ASSUMED).material("steel", "metal", E=200_000, f_y=235)
    model.variable("r", "lognormal", mean="0.1 mm/year", cov=0.3).decay(rate="r * where(t < 20, 1, 2)", time="t")
    plates = {"kind": "laminate", "member": "beam", "material": "steel", "thickness": 2, "time": 4}
    model = with_repairs(model, new=new(2, between=[0, 1000], efficiency=0.5), plates=plates, dry=dry(6))
    stages = MarginsOverTime(described(model), range(1, 9)).stages
    assert [stage._shared is not None for stage in stages] == [True] * 4


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"lag": "t"}, "lag: this cannot follow 't'"),
        ({"between": [0, "900 + 10 * t"]}, "between[2]: this cannot follow 't'"),
        ({"between": [0, 1.2]}, "A bare number is in mm"),
    ],
)
def test_a_length_or_a_lag_that_cannot_be_meant_is_refused(keys, words):
    refusal(with_repairs(decaying(), end=new(0, efficiency=0.6, **keys)), "repairs.end", words)


def test_a_lag_that_is_a_date_and_an_efficiency_that_recurs_are_warned_of():
    model = decaying().variable("share", "gumbel", mean=0.6, cov=0.1, period="1 year")
    result = femrel.solve(with_repairs(model, end=new(0, between=[0, 900], lag=2036, efficiency="share")))
    assert warned(result, "duration_looks_like_date", "repairs.end.lag")
    assert warned(result, "recurring_resistance", "repairs.end.efficiency")
