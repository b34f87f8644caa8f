"""Each segment has its own decay, and each piece its own material, variables and failure modes.

The expected values are closed forms for a tie: its stress is N / A, and its elongation is the sum of N l / (E A).
"""

import numpy as np
import pytest
from scipy.stats import norm

from femrel.analyses.life.build import life
from femrel.analyses.options import Options
from femrel.errors import InputError
from femrel.margins.margin_function import MarginFunction
from femrel.margins.over_time import MarginsOverTime
from femrel.model.address import Address
from tests.builders import TIMBER, beam, couple, tie, with_repairs
from tests.margins.frame.samples import checks_with, described, margins_at

FORCE = 100_000


def renewed(model, name="splice", member="beam", between=(3000, 4000), section="new", time=30):
    """Return the model with new timber in a length of a member, whose splice is as strong as the member."""
    repair = {"member": member, "between": list(between), "section": section, "time": time, "efficiency": 1}
    return with_repairs(model, **{name: {"kind": "replace"} | repair})


def spliced_tie():
    """Return a tie of 100 × 200 mm in the material "wood", and a section "new" of 80 × 150 mm in oak."""
    model = tie(FORCE, f_t0="f_old").parameter("t", "0 years").analysis(time="t")
    model.variable("f_old", "normal", mean=14, std=3).variable("f_oak", "normal", mean=14, std=2.5)
    model.material("oak", "timber", **(TIMBER | {"E": 13_000, "f_t0": "f_oak"}))
    return model.section("new", "rectangle", b=80, h=150, material="oak").limit_state("elongation", "100 - ux('B')")


@pytest.mark.parametrize(("year", "in_place"), [(29, False), (30, True)])
def test_another_segment_has_a_new_material_from_year_30(year, in_place):
    description = described(renewed(spliced_tie())).at_time(year)
    margins = margins_at(MarginFunction(description), **{"f_old": 11, "f_oak[beam/splice]": 17})
    assert np.exp(-margins["beam, section"]) == pytest.approx(FORCE / 20_000 / 11)
    assert np.exp(-margins.get("beam/splice, section", np.inf)) == pytest.approx(FORCE / 12_000 / 17 * in_place)
    last_metre = 1000 / (13_000 * 12_000) if in_place else 1000 / (10_000 * 20_000)
    assert 100 - margins["elongation"] == pytest.approx(FORCE * (3000 / 20_000 / 10_000 + last_metre))


@pytest.mark.parametrize(("section", "beta_of_new"), [("new", (14 - FORCE / 12_000) / 2.5), ("s", 3.0)])
def test_a_life_meets_the_new_piece_in_year_30_with_variables_of_its_own(section, beta_of_new):
    """The pieces are a series system of independent strengths, even if both are of the one material."""
    description = described(renewed(spliced_tie(), section=section, time=29))
    options = Options(method="monte-carlo", samples=200_000, seed=1, workers=1)
    in_year_29, in_year_30 = life(description.at_time(28), options, years=2).rows
    before = norm.cdf(-3.0)
    after = 1 - (1 - before) * norm.cdf(beta_of_new)
    for row, pf in ((in_year_29, before), (in_year_30, after)):
        assert abs(row.beta - norm.isf(pf)) <= 4 * row.beta_error <= 0.1, row.year


def test_new_timber_decays_from_the_year_that_it_is_put_in():
    model = spliced_tie().decay(rate="0.5 mm/year", time="t", lag=0)
    margins = margins_at(MarginFunction(described(renewed(model)).at_time(40)))
    assert np.exp(-margins["beam, section"]) == pytest.approx(FORCE / (60 * 160) / 14)
    assert np.exp(-margins["beam/splice, section"]) == pytest.approx(FORCE / (70 * 140) / 14)


def test_a_member_that_is_replaced_whole_keeps_its_columns_and_its_failure_modes():
    model = spliced_tie().variable("f_old", "normal", mean=14, std=3, per_member=True).analysis(model_uncertainty=0.1)
    margins = MarginsOverTime(described(renewed(model, "second", between=(0, 4000))), [30, 31])
    copies = {str(column) for column in margins.first.columns if column.address.member}
    factors = {"analysis.model_uncertainty[beam]", "analysis.model_uncertainty[beam/second]"}
    assert copies == {"f_old[beam]", "f_oak[beam/second]", *factors}


def test_each_piece_weighs_by_its_own_density_and_length():
    model = beam(density=400).load(self_weight=True).limit_state("held", "reaction_y('A') + reaction_y('B')")
    model.material("oak", "timber", **TIMBER, density=700).section("new", "rectangle", b=80, h=150, material="oak")
    margins = margins_at(MarginFunction(described(renewed(model, between=(0, 1000), time=0))))
    assert margins["held"] == pytest.approx(9.81 * (400 * 0.02 * 3 + 700 * 0.012 * 1), rel=1e-3)


def test_a_joint_has_the_timber_that_is_at_its_node():
    """The heel's shear stress is N cos γ / (k_cr b l_v), with a horizontal thrust of 16 kN."""
    model = couple().material("oak", "timber", **(TIMBER | {"f_v": 5, "f_c90": 4}))
    model.section("new", "rectangle", b=120, h=200, material="oak")
    margins = margins_at(MarginFunction(described(renewed(model, "end", "tie", (0, 1000), time=0))))
    assert np.exp(-margins["foot, heel"]) == pytest.approx(16_000 / (0.67 * 120 * 250) / 5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"member": "baem"}, "Did you mean 'beam'"),
        ({"between": (1500, 1000)}, "no length"),
        ({"between": (3000, 6000)}, "repairs.splice.between: .* beyond 'beam', which is 4000 mm long"),
        ({"section": "steel"}, "not of timber"),
    ],
)
def test_a_change_that_could_not_act_is_refused(changes, words):
    model = spliced_tie().material("iron", "metal", E=200_000, f_y=220)
    with pytest.raises(InputError, match=words):
        MarginFunction(described(renewed(model.section("steel", "circle", d=30, material="iron"), **changes)))


def test_the_later_of_two_new_pieces_is_the_one_in_place():
    model = renewed(renewed(spliced_tie()), "earlier", section="s", time=10)
    margins = margins_at(MarginFunction(described(model).at_time(40)))
    assert np.exp(-margins["beam/splice, section"]) == pytest.approx(FORCE / 12_000 / 14)
    assert np.exp(-margins["beam/earlier, section"]) < 1e-9


def test_a_joint_keeps_its_variables_when_new_timber_covers_it_and_its_decay():
    model = couple(f_c90="across").variable("across", "lognormal", mean=2.5, cov=0.1, per_member=True)
    model.parameter("t", 0).analysis(time="t")
    model.inspection([{"member": "tie", "x": 4000, "b": 140, "h": 200, "decay": 0}])
    model.unseen(reach="10 m", in_spans={"mean": 4, "cov": 1}, at_supports={"mean": 9, "cov": 1})
    description = described(renewed(model, "end", "tie", (0, 1000), "s"))
    columns = {str(column) for column in MarginsOverTime(description, [29, 30]).first.columns}
    assert columns >= {"across[tie]", "across[tie/end]", "across[left]", "unseen.at_supports[tie, 0 to 500 mm]"}


def test_copies_and_failure_modes_name_their_truss_member_and_piece():
    model = spliced_tie().variable("f_old", "normal", mean=14, std=3, per_member=True)
    rows = [{"truss": truss, "member": "beam", "x": 0, "b": 100, "h": 200, "decay": 0} for truss in ("T1", "T2")]
    model.inspection(rows, where={"truss": "T2"})
    function = MarginFunction(described(renewed(model, time=0)))
    old = Address("T2", "beam")
    new = Address("T2", "beam", "splice")
    copies = {column.variable: column.address for column in function.columns if column.address != Address()}
    assert copies == {"f_old": old, "f_oak": new}
    assert [mode.address for mode in function.failure_modes if mode.check == "shear"] == [old, new]
    assert function.failure_modes[-1].address == Address("T2")


@pytest.mark.parametrize("rotten", [3800, 4200])
def test_a_bearing_has_the_weaker_side_of_a_member_that_runs_over_it(rotten):
    """The 10 kN on the support's node bear on 100 mm of length and the 50 mm of width that are left."""
    model = beam(f_c90=2.5).node("C", 8000, 0).update("members", "beam", nodes=["A", "B", "C"]).support("C", "roller")
    model.load(node="B", fy=-10_000).joint("seat", "bearing", "B", member="beam", length=100)
    model.inspection([("beam", x, 100, 200, 50 if x == rotten else 100, 200) for x in (3800, 4200)])
    assert checks_with(model, "seat")["bearing"] == pytest.approx(10_000 / (100 * 50) / 2.5)


def with_a_heel_beyond_the_node():
    """Return the couple roof with a node O beyond its foot, and a section "new" of half the shear strength."""
    model = couple().node("O", -300, 0).material("oak", "timber", **(TIMBER | {"f_v": 2, "f_c90": 2.5}))
    return model.section("new", "rectangle", b=140, h=200, material="oak")


def test_a_heel_has_the_strength_of_its_own_member():
    lengths = {"in_plane": 8000, "out_of_plane": 8000}
    model = with_a_heel_beyond_the_node().update("members", "tie", hinges="end")
    model.member("end", ["O", "A"], "new", buckling_length=lengths)
    assert checks_with(model, "foot")["heel"] == pytest.approx(16_000 / (0.67 * 140 * 250 * 2))


@pytest.mark.parametrize(("end", "shear_strength"), [(200, 4), (790, 4), (800, 2)])
def test_a_heel_is_new_only_if_the_piece_covers_half_a_metre_around_the_node(end, shear_strength):
    lengths = {"in_plane": 8000, "out_of_plane": 8000}
    model = with_a_heel_beyond_the_node().update("members", "tie", nodes=["O", "A", "B"], hinges="end")
    model.update("members", "tie", buckling_length=lengths)
    found = checks_with(renewed(model, "end", "tie", (0, end), time=0), "foot")
    assert found["heel"] == pytest.approx(16_000 / (0.67 * 140 * 250 * shear_strength))


def test_the_worked_check_of_each_piece_is_its_own():
    model = renewed(spliced_tie(), time=0)
    assert checks_with(model, "beam")["section"] == pytest.approx(FORCE / 20_000 / 14)
    assert checks_with(model, "beam/splice")["section"] == pytest.approx(FORCE / 12_000 / 14)
