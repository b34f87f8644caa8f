"""The plates of a repair, against transformed sections that are worked out by hand.

The timber is 100 × 200 mm with E = 10 GPa, and the steel is 20 times as stiff.
"""

import numpy as np
import pytest
from scipy.stats import norm

import femrel
from femrel.margins.frame.worked.euler_load import euler_load
from femrel.margins.margin_function import MarginFunction
from tests.builders import beam, checks, couple, near, refusal, tie, value, warned, with_repairs
from tests.margins.frame.samples import ASSUMED, checks_with, described, margins_at, station

FORCE = 100_000
Q = 3.0
BARE = 100 * 200**3 / 12


def plates(**keys):
    given = {"kind": "laminate", "member": "beam", "material": "steel", "thickness": 2, "faces": "sides", "time": 0}
    return given | keys


def with_plates(model, **keys):
    return with_repairs(model.material("steel", "metal", E=200_000, f_y=235), plates=plates(**keys))


def loaded():
    return beam().load(member="beam", q=-Q).update("members", "beam", buckling_length={"out_of_plane": 0})


def ageing(model):
    return model.parameter("t", "0 years").analysis(time="t")


def plated_lengths(model):
    condition = MarginFunction(described(model)).structure.structure.condition
    return [(each.start, each.end, each.holding) for each in condition.plates]


def test_side_plates_strengthen_their_length_and_yield_by_their_own_check():
    inertia = BARE + 20 * 4 * 200**3 / 12
    found = checks_with(with_plates(loaded(), between=[500, 3500]), "beam")
    assert found["section"] == pytest.approx(Q * 4000**2 / 8 * 100 / inertia / 24)
    assert found["laminate"] == pytest.approx(20 * Q * 4000**2 / 8 * 100 / inertia / 235)
    short = checks(with_plates(loaded(), between=[1500, 2500]))
    assert short["section"] == pytest.approx(Q * 1500 * 2500 / 2 * 100 / BARE / 24)


def test_plates_stiffen_only_their_length():
    model = with_plates(tie(), between=[1000, 2000], layers=2)
    assert value(model, "ux('B')") == pytest.approx(FORCE / 10_000 * (3000 / 20_000 + 1000 / (20_000 + 20 * 1600)))


def test_frp_wraps_a_round_member():
    model = tie().section("s", "circle", d=200, material="wood").material("frp", "frp", E=150_000, strain_limit=0.005)
    area = np.pi * (100**2 + 15 * (101**2 - 100**2))
    found = checks_with(with_plates(model, material="frp", thickness=1, faces="all"), "beam")
    assert found["section"] == pytest.approx(FORCE / area / 14)
    assert found["laminate"] == pytest.approx(FORCE / area / 10_000 / 0.005)


def test_plates_help_neither_shear_nor_a_joint():
    assert checks(with_plates(loaded(), faces="all"))["shear"] == pytest.approx(1.5 * Q * 2000 / (0.67 * 20_000) / 4)
    found = checks(with_plates(couple(), member="tie", faces="all"), "foot")
    assert found["heel"] == pytest.approx(16_000 / (0.67 * 140 * 250) / 4)
    assert found == pytest.approx(checks(couple(), "foot"))


def test_a_short_plate_does_not_flatter_the_buckling_of_a_strut():
    """The bare timber keeps the k_c of EN 1995-1-1, eq. 6.26, or under a stepped slenderness has that Euler load."""
    model = beam().load(node="B", fx=-30_000).update("members", "beam", hinges="both")
    relative = 4000 / (100 / np.sqrt(12)) / np.pi * np.sqrt(21 / 10_000)

    def expected(squared):
        k = 0.5 * (1 + 0.2 * (relative - 0.3) + squared)
        return 1.5 / 21 * (k + np.sqrt(k**2 - squared))

    model = with_plates(model, between=[1800, 2200])
    assert checks(model)["buckling_out_of_plane"] == pytest.approx(expected(relative**2))
    bare = 10_000 * 200 * 100**3 / 12
    critical = euler_load([1800, 400, 1800], [bare, bare + 200_000 * 200 * (104**3 - 100**3) / 12, bare])
    found = checks_with(model.analysis(slenderness="stepped"), "beam")["buckling_out_of_plane"]
    assert found == pytest.approx(expected(20_000 * 21 / critical), rel=2e-3)


@pytest.mark.parametrize(("f_y", "force", "count"), [(235, -30_000, 1), (500, -30_000, 0), (235, 30_000, 0)])
def test_metal_that_would_yield_as_a_strut_bows_is_warned_of(f_y, force, count):
    model = with_plates(beam().load(node="B", fx=force)).update("materials", "steel", f_y=f_y)
    assert warned(femrel.solve(model), "plates_yield_before_buckling", "repairs.plates") == count


def test_plates_lie_on_the_outside_of_earlier_ones():
    """Under the timber lie the section's own 1 mm of FRP, 2 mm of steel, and then 3 mm of a weaker steel."""
    model = loaded().material("frp", "frp", E=100_000, strain_limit=0.01).material("mild", "metal", E=200_000, f_y=100)
    model.update("sections", "s", laminate={"material": "frp", "thickness": 1, "faces": "bottom"})
    model = with_repairs(with_plates(model, faces="bottom"), more=plates(material="mild", thickness=3, faces="bottom"))
    depths = np.array([200, 1, 2, 3])
    areas = 100 * depths * np.array([1, 10, 20, 20])
    centres = np.cumsum(depths) - depths / 2
    centroid = areas @ centres / areas.sum()
    inertia = areas @ ((centres - centroid) ** 2 + depths**2 / 12)
    found = checks_with(model, "beam")
    assert found["section"] == pytest.approx(Q * 4000**2 / 8 * centroid / inertia / 24)
    assert found["laminate"] == pytest.approx(20 * Q * 4000**2 / 8 * (206 - centroid) / inertia / 100)


def test_two_wraps_are_one_of_both_thicknesses():
    model = with_repairs(with_plates(loaded(), faces="all"), more=plates(thickness=3, faces="all"))
    inertia = BARE + 20 * (110 * 210**3 / 12 - BARE)
    assert checks_with(model, "beam")["laminate"] == pytest.approx(20 * Q * 4000**2 / 8 * 105 / inertia / 235)


@pytest.mark.parametrize(("depth", "holds"), [(5, True), (5.1, False)])
def test_plates_count_as_nothing_on_over_five_millimetres_of_decay(depth, holds):
    model = with_plates(tie().inspection([station(2000, depth)]))
    area = (100 - 2 * depth) * (200 - 2 * depth) + holds * 20 * 800
    found = checks_with(model, "beam")
    assert found["section"] == pytest.approx(FORCE / area / 14)
    assert found["laminate"] == pytest.approx(holds * 20 * FORCE / area / 235, abs=1e-9)
    assert warned(femrel.solve(model), "plates_on_decay", "repairs.plates", "decay") == (not holds)


def test_the_rule_is_for_each_face_and_each_segment():
    model = with_plates(tie().inspection([station(1000), station(3000, (0, 0, 8, 0))]), between=[500, 3500])
    assert plated_lengths(model) == [(500, 2000, ("front", "back")), (2000, 3500, ("back",))]
    lengths = {20_000: 500, 20_000 + 20 * 800: 1500, 92 * 200 + 20 * 400: 1500, 92 * 200: 500}
    assert value(model, "ux('B')") == pytest.approx(FORCE / 10_000 * sum(each / area for area, each in lengths.items()))
    assert warned(femrel.solve(model), "plates_on_decay", "from 2000 to 3500 mm (front)")


@pytest.mark.parametrize(("bonded", "holds"), [(10, True), (11, False)])
def test_the_decay_at_bonding_decides_and_goes_on_beneath(bonded, holds):
    model = with_plates(ageing(tie()).decay(rate="0.5 mm/year", time="t", lag=0), time=bonded)
    assert checks(model, parameters={"t": 40})["section"] == pytest.approx(FORCE / (60 * 160 + holds * 20 * 800) / 14)


@pytest.mark.parametrize(("dried", "holds"), [(2, True), (3, False)])
def test_a_faces_own_rate_and_its_drying_count_towards_that_decay(dried, holds):
    model = ageing(tie()).inspection([station(2000, 4)], decayed_for="10 years")
    model = with_plates(with_repairs(model, dry={"kind": "dry", "rate": 0, "time": dried}), time=20)
    lost = 2 * (4 + 0.4 * dried)
    area = (100 - lost) * (200 - lost) + holds * 20 * 800
    assert checks(model, parameters={"t": 30})["section"] == pytest.approx(FORCE / area / 14)


@pytest.mark.parametrize(("depth", "holds"), [(4.0, True), (6.0, False)])
@pytest.mark.parametrize("cause", ["rate", "patch", "error"])
def test_each_sample_has_its_own_decay_at_bonding(cause, depth, holds):
    model = ageing(tie())
    if cause == "rate":
        model.variable("r", "lognormal", mean="0.2 mm/year", cov=0.5).decay(rate="r", time="t", lag=0)
    elif cause == "patch":
        model.inspection([station(0), station(4000)]).unseen(**ASSUMED)
    else:
        model.inspection([station(2000, 3)], error=1)
    function = MarginFunction(described(with_plates(model, time=10)).at_time(10))
    values = {"r": depth / 10, "unseen.in_spans": depth, "inspection.error": depth - 3}
    margins = margins_at(function, **{str(each): values[each.variable] for each in function.columns})
    area = (100 - 2 * depth) * (200 - 2 * depth) + holds * 20 * 800
    assert np.exp(-margins["beam, section"]) == pytest.approx(FORCE / area / 14)


def tie_that_needs_its_plates(beta):
    """Return a tie that all but surely stands with its plates and falls without, where the latter has this index."""
    model = ageing(tie(400_000, f_t0="f")).variable("f", "lognormal", mean=14, cov=0.1).parameter("t", "10 years")
    model.variable("r", "normal", mean="0.3 mm/year", std=f"{0.2 / beta} mm/year").decay(rate="r", time="t", lag=0)
    return with_plates(model, time=10, thickness=6)


@pytest.mark.parametrize("beta", [2.0, 4.0])
def test_beta_allows_for_the_chance_that_plates_do_not_hold(beta):
    result = femrel.run(tie_that_needs_its_plates(beta), precision=0.05, seed=1, workers=1)
    assert near(result, beta)
    assert warned(result, "plates_may_be_on_decay", "repairs.plates", "decay", "about 2 %") == (norm.sf(beta) > 0.01)


@pytest.mark.parametrize("plates_first", [True, False])
def test_plates_hold_on_new_timber_and_go_with_timber_that_is_taken_out(plates_first):
    model = ageing(tie()).inspection([station(1000, 20), station(3000)])
    end = {"kind": "replace", "member": "beam", "between": [0, 2500], "efficiency": 1}
    model = with_plates(with_repairs(model, end=end | {"time": 2 if plates_first else 0}), time=1)
    assert plated_lengths(model.parameter("t", "5 years")) == [(2500 if plates_first else 0, 4000, ("front", "back"))]
    assert checks(model)["section"] == pytest.approx(FORCE / (20_000 if plates_first else 36_000) / 14)


def test_plates_have_their_own_copies_of_the_variables_that_are_per_member():
    model = with_repairs(with_plates(tie(), between=[0, 2000]), more=plates(between=[2000, 4000]))
    model.variable("f_y", "normal", mean=235, std=10, per_member=True).variable("E_s", "normal", mean=2e5, std=1e3)
    function = MarginFunction(described(model.update("materials", "steel", f_y="f_y", E="E_s")))
    assert set(map(str, function.columns)) == {"f_y[beam/plates]", "f_y[beam/more]", "E_s"}
    margins = margins_at(function, **{"f_y[beam/more]": 100})
    assert np.exp(-margins["beam, laminate"]) == pytest.approx(20 * FORCE / 36_000 / 100)


def test_a_plate_on_one_face_bends_a_strut_in_second_order():
    """The secant formula gives the deflection e (sec(k l / 2) - 1) of a strut that is loaded off its centroid."""
    model = with_plates(beam().load(node="B", fx=-200_000).analysis(second_order=True), faces="bottom")
    model.update("members", "beam", buckling_length={"in_plane": 0, "out_of_plane": 0})
    shift = 4000 * 101 / 24_000
    inertia = BARE + 4000 * (101**2 + 2**2 / 12) - 24_000 * shift**2
    moment = 200_000 * shift / np.cos(np.sqrt(200_000 / (10_000 * inertia)) * 2000)
    expected = (200_000 / 24_000 / 21) ** 2 + moment * (100 + shift) / inertia / 24
    assert checks(model)["section"] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("density", [7850, None])
def test_plates_weigh_if_they_have_a_density(density):
    model = with_plates(beam(density=400).load(self_weight=True), between=[0, 1000])
    if density:
        model.update("materials", "steel", density=density)
    mass = 400 * 0.02 * 4 + (density or 0) * 0.0008
    assert value(model, "reaction_y('A') + reaction_y('B')") == pytest.approx(9.81 * mass, rel=1e-3)
    assert warned(femrel.solve(model), "plates_without_weight", "repairs.plates") == (not density)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"material": "wood"}, "frp or of metal"),
        ({"material": "brittle"}, "materials.brittle.strain_limit"),
        ({"thickness": -1}, "0 or more"),
        ({"layers": 1.5}, "number of layers"),
        ({"between": [0, 5000]}, "beyond"),
    ],
)
def test_bad_plates_are_refused_even_as_a_candidate(keys, words):
    model = with_plates(tie().material("brittle", "frp", E=100_000, strain_limit=7))
    candidate = {key: each for key, each in plates(**keys).items() if key != "time"}
    refusal(with_repairs(model, bad=candidate), "repairs.bad", words)


@pytest.mark.parametrize(("depth", "thickness", "count"), [(8, 2, 1), (2, 2, 0), (8, 0.5, 0)])
def test_an_alteration_that_thickens_a_laminate_on_decay_is_warned_of(depth, thickness, count):
    model = tie().parameter("wrap", "1 mm").material("frp", "frp", E=100_000, strain_limit=0.01)
    model.update("sections", "s", laminate={"material": "frp", "thickness": "wrap"}).inspection([station(2000, depth)])
    model = with_repairs(model, thicker={"kind": "alter", "set": {"wrap": f"{thickness} mm"}, "time": 0})
    assert warned(femrel.solve(model), "laminate_altered_on_decay", "repairs.thicker", "decay") == count


@pytest.mark.parametrize(("time", "between", "count"), [(0, [0, 2500], 1), (0, [3000, 4000], 0), (2, [0, 2500], 0)])
def test_plates_that_are_cut_out_as_they_are_bonded_get_a_remark(time, between, count):
    end = {"kind": "replace", "member": "beam", "between": between, "efficiency": 1, "time": time}
    model = with_repairs(with_plates(ageing(tie()), between=[500, 3000]), end=end)
    assert warned(femrel.solve(model, parameters={"t": 5}), "plates_taken_out_at_once", "500 to 2500 mm") == count
