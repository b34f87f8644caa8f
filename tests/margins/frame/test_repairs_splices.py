"""The check of a splice, against hand calculations.

The beam is simply supported over 4 m and is 100 × 200 mm, so a splice's check reads 400 mm on either side of it.
"""

import numpy as np
import pytest
from scipy.stats import norm

import femrel
from femrel.margins.margin_function import MarginFunction
from tests.builders import STEP, beam, checks, couple, near, refusal, tie, value, warned, with_repairs
from tests.margins.frame.samples import checks_with, described, margins_at, station

W = 100 * 200**2 / 6
Q = 3.0


def bending(x, modulus=W):
    """Return the utilisation in bending at x under the even load."""
    return Q * x * (4000 - x) / 2 / modulus / 24


def new(between=(0, 800), **keys):
    return {"kind": "replace", "member": "beam", "between": list(between), "efficiency": 0.5, "time": 0} | keys


def loaded():
    return beam().load(member="beam", q=-Q).update("members", "beam", buckling_length={"out_of_plane": 0})


def in_two(**keys):
    """Return the loaded beam as two members that meet at 1500 mm. The second runs backwards, from B."""
    model = loaded().node("M", 1500, 0).update("members", "beam", nodes=["A", "M"])
    model.member("rest", ["B", "M"], "s", buckling_length={"out_of_plane": 0}, **keys)
    return model.load(member="rest", q=-Q)


def splices_of(model):
    condition = MarginFunction(described(model)).structure.structure.condition
    return [(each.repair.name, each.member, each.x) for each in condition.splices]


def test_a_splice_has_the_greatest_check_within_two_depths_over_its_efficiency():
    model = with_repairs(loaded(), end=new())
    assert checks_with(model, "beam/end")["splice"] == pytest.approx(bending(1200) / 0.5)
    assert value(model, "utilisation('beam', 'splice')") == pytest.approx(bending(1200) / 0.5)
    assert value(model, "utilisation('beam')") == pytest.approx(bending(1200) / 0.5)
    assert checks(model)["section"] == pytest.approx(bending(2000))


def test_it_reads_the_old_timber_and_takes_its_reach_from_the_members_section():
    model = loaded().inspection([station(2000, 10)]).section("deep", "rectangle", b=100, h=300, material="wood")
    found = checks_with(with_repairs(model, end=new(section="deep")), "beam/end")
    assert found["splice"] == pytest.approx(bending(1200, 80 * 180**2 / 6) / 0.5)


def test_a_piece_in_the_middle_has_two_splices():
    model = with_repairs(loaded(), middle=new((500, 3000)))
    assert splices_of(model) == [("middle", "beam", 500), ("middle", "beam", 3000)]
    assert checks(model)["splice"] == pytest.approx(bending(2600) / 0.5)


def test_shear_is_among_the_checks_that_it_reads():
    model = with_repairs(beam(f_v=0.5).load(member="beam", q=-Q), end=new())
    assert checks_with(model, "beam/end")["splice"] == pytest.approx(1.5 * Q * 1600 / (0.67 * 20_000) / 0.5 / 0.5)


@pytest.mark.parametrize(("between", "peak"), [((0, 1300), 1700), ((0, 1500), 1900)])
def test_its_reach_runs_on_into_a_member_in_line(between, peak):
    found = checks_with(with_repairs(in_two(), end=new(between)), "beam/end")
    assert found["splice"] == pytest.approx(bending(peak) / 0.5)


def test_a_whole_member_needs_an_efficiency_only_if_another_continues_it():
    whole = {"kind": "replace", "member": "beam"}
    assert "splice" not in checks(with_repairs(loaded(), whole=whole | {"time": 0}))
    assert "splice" not in checks(with_repairs(in_two().support("M", "roller"), whole=whole | {"time": 0}))
    refusal(with_repairs(in_two(), whole=whole), "repairs.whole", "efficiency", "continues it in line")


def test_a_candidates_efficiency_is_checked_though_it_is_not_applied():
    candidate = {"kind": "replace", "member": "beam", "between": [0, 800]}
    refusal(with_repairs(loaded(), end=candidate), "repairs.end", "splice at 800 mm", "efficiency")
    refusal(with_repairs(loaded(), end=candidate | {"efficiency": 0}), "repairs.end.efficiency", "above 0")


@pytest.mark.parametrize(("efficiency", "count"), [(1, 0), (60, 1)])
def test_an_efficiency_above_one_is_warned_of(efficiency, count):
    result = femrel.solve(with_repairs(loaded(), end=new(efficiency=efficiency)))
    assert warned(result, "splice_stronger_than_timber", "repairs.end") == count


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ((0, 1000), [("second", 1000)]),
        ((0, 800), [("second", 800)]),
        ((600, 4000), [("second", 600)]),
        ((0, 300), [("first", 800), ("second", 300)]),
        ((800, 4000), [("first", 800), ("second", 800)]),
    ],
)
def test_a_later_piece_takes_away_the_splices_that_it_covers(later, expected):
    model = with_repairs(loaded(), first=new(efficiency=0.1), second=new(later))
    assert [(name, x) for name, _, x in splices_of(model)] == expected
    efficiencies = {"first": 0.1, "second": 0.5}
    assert checks(model)["splice"] == pytest.approx(max(bending(x + 400) / efficiencies[name] for name, x in expected))


def test_each_repair_has_its_own_efficiency_and_each_piece_its_own_model_factor():
    model = tie().variable("eta", "lognormal", mean=0.5, cov=0.2).analysis(model_uncertainty=0.1)
    model = with_repairs(model, left=new(efficiency="eta"), right=new((3000, 4000), efficiency="eta"))
    values = {"eta[beam/left]": 0.4, "eta[beam/right]": 0.8, "analysis.model_uncertainty[beam]": 1.2}
    margins = margins_at(MarginFunction(described(model)), **values, **{"analysis.model_uncertainty[beam/right]": 1.5})
    assert np.exp(-margins["beam/left, splice"]) == pytest.approx(5 / 14 * 1.2 / 0.4)
    assert np.exp(-margins["beam/right, splice"]) == pytest.approx(5 / 14 * 1.5 / 0.8)


def test_sampling_finds_a_splice_that_fails_where_the_member_is_far_from_it():
    """The tie is used to 5/14, so the splice fails when its normal efficiency falls below that."""
    model = with_repairs(tie().variable("eta", "normal", mean=0.5, std=0.06), end=new(efficiency="eta"))
    result = femrel.run(model, method="monte-carlo", samples=100_000, limit_state="splice", seed=1, workers=1)
    assert near(result, (0.5 - 5 / 14) / 0.06)


def test_in_second_order_it_reads_the_amplified_moment():
    """A beam-column under an even load has M = (q / k²) (cos k (x - l/2) / cos (k l/2) - 1), with k² = N / EI."""
    force = 150_000
    model = loaded().load(node="B", fx=-force).analysis(second_order=True)
    model.update("members", "beam", buckling_length={"in_plane": 0, "out_of_plane": 0})
    k = np.sqrt(force / (10_000 * 100 * 200**3 / 12))
    m = Q / k**2 * (np.cos(k * 800) / np.cos(k * 2000) - 1) / W / 24
    c = force / 20_000 / 21
    found = checks_with(with_repairs(model, end=new()), "beam/end")
    assert found["splice"] == pytest.approx(max(c**2 + m, m**2 + c) / 0.5, rel=2e-3)


@pytest.mark.parametrize("slenderness", ["station", "stepped"])
def test_in_a_strut_it_reads_the_buckling_check(slenderness):
    """The new timber is like the old, so the strut has the k_c of EN 1995-1-1, eq. 6.26."""
    model = beam().load(node="B", fx=-30_000).update("members", "beam", hinges="both")
    if slenderness == "stepped":
        model.analysis(slenderness=slenderness)
    relative = 4000 / (100 / np.sqrt(12)) / np.pi * np.sqrt(21 / 10_000)
    k = 0.5 * (1 + 0.2 * (relative - 0.3) + relative**2)
    expected = 1.5 / 21 * (k + np.sqrt(k**2 - relative**2)) / 0.5
    assert checks_with(with_repairs(model, end=new()), "beam/end")["splice"] == pytest.approx(expected, rel=1e-3)


def test_it_reads_the_moment_that_a_step_joint_puts_into_its_strut():
    """The moment is N (h - t) / 2 at the foot, and falls to 0 over the rafter's 5 m."""
    model = couple().joint("foot", "step", "A", **STEP, eccentric=True)
    model.update("members", "left", buckling_length={"in_plane": 0, "out_of_plane": 0})
    m = 20_000 * (200 - 45) / 2 * (1 - 600 / 5000) / (140 * 200**2 / 6) / 24
    found = checks_with(with_repairs(model, end=new((0, 1000), member="left")), "left/end")
    assert found["splice"] == pytest.approx(((20_000 / 28_000 / 21) ** 2 + m) / 0.5)


def test_it_reads_the_check_of_plates_that_lie_near_it():
    model = tie().material("steel", "metal", E=200_000, f_y=100)
    plates = {"kind": "laminate", "member": "beam", "material": "steel", "thickness": 1, "faces": "sides", "time": 0}
    found = checks_with(with_repairs(model, end=new(), plates=plates | {"between": [1100, 2000]}), "beam/end")
    assert found["splice"] == pytest.approx(20 * 100_000 / (20_000 + 20 * 400) / 100 / 0.5)


def test_a_splice_cannot_fail_before_its_repair_or_after_it_is_taken_out():
    model = tie().parameter("t", "0 years").analysis(time="t").variable("eta", "normal", mean=0.5, std=0.06)
    model = with_repairs(model, end=new(efficiency="eta", time=2), whole=new((0, 4000), time=3))
    assert value(model, "utilisation('beam', 'splice')") == 0
    rows = femrel.life(model, years=4, limit_state="splice", method="monte-carlo", samples=50_000, seed=1).rows
    assert rows[1].beta is None
    assert abs(rows[2].beta - (0.5 - 5 / 14) / 0.06) <= 4 * rows[2].beta_error
    assert rows[3].pf == pytest.approx(rows[2].pf)


def test_the_design_check_takes_a_random_efficiency_as_it_takes_a_strength():
    model = beam().load(node="B", fx=100_000, case="dead").variable("eta", "normal", mean=0.5, std=0.06)
    model = with_repairs(model.design(factors={"dead": 1.35}), end=new(efficiency="eta"))
    assert femrel.check(model).design.utilisation == pytest.approx(1.35 * 1.3 * 5 / 14 / norm.ppf(0.05, 0.5, 0.06))


@pytest.mark.parametrize(
    ("between", "hinges", "count"), [((0, 1500), "none", 1), ((0, 1500), "end", 0), ((0, 800), "none", 0)]
)
def test_new_timber_that_is_continued_over_a_support_is_warned_of(between, hinges, count):
    result = femrel.solve(with_repairs(in_two(hinges=hinges).support("M", "roller"), end=new(between)))
    assert warned(result, "splice_over_support_not_checked", "support M", "rest") == count
