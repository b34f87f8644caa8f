"""The fit of the patches' depths to a survey, and the warnings where it may be too kind.

The expected values are worked by hand from the rules of the fit. All surveys are synthetic.
"""

import math

import pytest

import femrel
from tests.builders import couple, refusal, tie, warned
from tests.margins.frame.samples import ASSUMED, station

IN_SPAN = (1000, 1200, 1400, 1600)
# The depths 2, 4, 6 and 12 have a mean of 6 and a sample deviation of √(56/3).
DEPTHS = (2, 4, 6, 12)
DEVIATION = math.sqrt(56 / 3)


def rows_of(depths, **labels):
    """Return stations in the span, which leave a patch between them and the far support."""
    return [station(600 + 20 * number, depth, **labels) for number, depth in enumerate(depths)]


def roof(rows, where=None, **unseen):
    model = tie().parameter("truss", "T1") if where is None else tie()
    model.inspection(rows, where={"truss": "truss"} if where is None else where)
    return model.unseen(**({"at_supports": ASSUMED["at_supports"]} | unseen))


def fit(model, key="in_spans", **options):
    found = getattr(femrel.solve(model, **options).unseen, key)
    return found.mean, found.cov, found.stations


@pytest.mark.parametrize(
    ("depths", "mean", "cov"),
    [
        pytest.param(DEPTHS, 6 + DEVIATION / 2, DEVIATION / 6, id="one standard error above the mean"),
        pytest.param((5, 5, 5, 5), 5, 0.5, id="the least CoV"),
        pytest.param((0, 0, 0, 20), 10, 1, id="the greatest CoV"),
        pytest.param((0.5, 0.5, 0.5, 0.5), 1, 0.5, id="the least mean"),
        pytest.param((0, 0, 0, 0), 1, 1, id="no decay"),
    ],
)
def test_the_mean_and_the_cov(depths, mean, cov):
    assert fit(roof(rows_of(depths), {})) == pytest.approx((mean, cov, 4))


def test_a_support_takes_the_deepest_face_and_a_span_the_mean_of_the_faces():
    rows = [station(x, (20, 4, 0, 0)) for x in (100, 200, 300, 500, *IN_SPAN)]
    model = roof(rows, {}, at_supports=None)
    assert fit(model, "at_supports") == pytest.approx((20, 0.5, 4))
    assert fit(model, "in_spans") == pytest.approx((6, 0.5, 4))


@pytest.mark.parametrize(
    ("cells", "depth"),
    [
        # A depth of 10 mm all round leaves 80 × 180 mm, and so takes 5,600 mm², which is 28 %.
        pytest.param({"decay": None, "loss": 28}, 10, id="a loss of area"),
        pytest.param({"decay": None, "b_sound": 90, "h_sound": 170}, 10, id="a sound core"),
        pytest.param({"cavity_b": 56, "cavity_h": 100}, 10, id="a cavity"),
        pytest.param({"decay": 5, "cavity_b": 27, "cavity_h": 100}, 10, id="a cavity and decay"),
    ],
)
def test_each_way_to_record_decay_counts_as_a_depth(cells, depth):
    assert fit(roof([station(x) | cells for x in IN_SPAN], {}))[0] == pytest.approx(depth)


def test_a_small_cavity_does_not_hide_the_deepest_face_at_a_support():
    rows = [station(x, (30, 0, 0, 0), cavity=10) for x in (100, 200, 300, 400)]
    assert fit(roof(rows, {}, **ASSUMED | {"at_supports": None}), "at_supports")[0] == pytest.approx(30)


def test_a_row_for_the_whole_member_is_one_station_in_the_span():
    assert fit(roof([*rows_of(DEPTHS[:3]), station("all", DEPTHS[3])], {}))[::2] == pytest.approx(
        (6 + DEVIATION / 2, 4)
    )


def test_stations_on_metal_are_left_out():
    model = roof([*rows_of((5, 5, 5, 5)), station(500, 20, "strap")], {})
    model.material("iron", "metal", E=200_000, f_y=220).section("bar", "rectangle", b=100, h=200, material="iron")
    assert fit(model.node("C", 5000, 0).support("C", "roller").member("strap", ["B", "C"], "bar")) == pytest.approx(
        (5, 0.5, 4)
    )


# T1 has four stations in its span, T2 has three, and T3 has none. Each of the first two has two at a support.
THREE_TRUSSES = [
    *rows_of((3, 3, 3, 3), truss="T1"),
    *rows_of((10, 10, 10), truss="T2"),
    *(
        station(x, depth, truss=truss)
        for x, depth, truss in zip((100, 200) * 2, DEPTHS, ("T1", "T1", "T2", "T2"), strict=True)
    ),
    {"truss": "T3", "member": "beam", "notes": "not reached"},
]
# The seven stations in the spans have a mean of 6 and a sample variance of 14.
OF_ALL_TRUSSES = (6 + math.sqrt(2), math.sqrt(14) / 6, 7)


@pytest.mark.parametrize("by_parameter", [True, False])
@pytest.mark.parametrize(("truss", "in_spans"), [("T1", (3, 0.5, 4)), ("T2", OF_ALL_TRUSSES), ("T3", OF_ALL_TRUSSES)])
def test_the_spans_take_a_truss_s_own_four_stations_and_the_supports_those_of_all(truss, in_spans, by_parameter):
    model = roof(THREE_TRUSSES, None if by_parameter else {"truss": truss}, at_supports=None)
    options = {"parameters": {"truss": truss}} if by_parameter else {}
    assert fit(model, **options) == pytest.approx(in_spans)
    assert fit(model, "at_supports", **options) == pytest.approx((6 + DEVIATION / 2, DEVIATION / 6, 4))


def test_a_truss_that_was_not_reached_is_all_patches():
    result = femrel.solve(roof(THREE_TRUSSES), parameters={"truss": "T3"})
    assert result.unseen.share == 1
    assert warned(result, "truss_not_reached", "T3")


@pytest.mark.parametrize("headings", [("wing", "truss"), ("truss", "wing")])
def test_a_second_heading_of_where_keeps_the_fit_to_its_own_rows(headings):
    south = [row for truss in ("T2", "T7") for row in rows_of((30, 30), truss=truss, wing="south")]
    rows = [*(row | {"wing": "north"} for row in THREE_TRUSSES), *south]
    where = {heading: {"wing": "north", "truss": "T2"}[heading] for heading in headings}
    assert fit(roof(rows, where)) == pytest.approx(OF_ALL_TRUSSES)


def test_a_faulty_row_in_another_truss_is_named_with_the_reason_that_it_matters():
    rows = [*THREE_TRUSSES, station(900, 3, "post", truss="T4")]
    refusal(roof(rows), "row 13", "unknown member 'post'", "'T4'", "[unseen] is fitted to all trusses")
    assert fit(roof(rows, **ASSUMED)) == (4, 0.8, None)


def test_a_life_with_loads_of_two_periods_needs_no_reference_period_for_the_fit():
    model = roof(THREE_TRUSSES).load(node="B", fx="snow + wind")
    for name, period in (("snow", 1), ("wind", 50)):
        model.variable(name, "gumbel", mean=30_000, cov=0.2, period=period)
    assert femrel.life(model, 1, method="monte-carlo", samples=100).unseen.in_spans.mean == pytest.approx(3)


def elongation(length, depth):
    return 100_000 * length / (10_000 * (100 - 2 * depth) * (200 - 2 * depth))


def test_a_sweep_fits_each_truss_and_each_geometry_anew():
    """With a length of 4.4 m the station at 4 m lies in a support zone, and otherwise it is in the span."""
    rows = [station(x, 4, truss="T1") for x in IN_SPAN] + [station(4000, 14, truss="T1"), THREE_TRUSSES[-1]]
    model = roof(rows, at_supports={"mean": 15, "cov": 1}).parameter("L", 4400).node("B", "L", 0).output("u", "ux('B')")
    swept = femrel.sweep(model, {"L": [4400, 5000], "truss": ["T1", "T3"]}, beta=False, workers=1)
    found = {row.values["L"]: row.outputs["u"] for row in swept.rows if row.values["truss"] == "T3"}
    # The depths 4, 4, 4, 4 and 14 have a mean of 6 and a standard error of 2.
    at_supports = elongation(1000, 15)
    assert found == pytest.approx({4400: at_supports + elongation(3400, 4), 5000: at_supports + elongation(4000, 8)})


def test_a_model_that_is_edited_is_fitted_anew():
    model = roof(rows_of((5, 5, 5, 5)), {})
    assert fit(model)[0] == pytest.approx(5)
    assert fit(model.inspection(rows_of((9, 9, 9, 9))))[0] == pytest.approx(9)


@pytest.mark.parametrize(("depth", "warnings"), [(4.9, 1), (5.1, 0)])
def test_dry_ends_get_a_warning(depth, warnings):
    model = roof([station(x, depth) for x in (100, 200, 300, 400)], {}, **ASSUMED | {"at_supports": None})
    assert warned(femrel.solve(model), "fitted_supports_may_be_too_sound") == warnings


@pytest.mark.parametrize(("others", "warnings"), [(20, 1), (4, 0)])
def test_a_fit_to_four_sound_stations_in_a_rotten_roof_gets_a_warning(others, warnings):
    model = roof([*rows_of((0, 0, 0, 0), truss="T1"), *rows_of([others] * 4, truss="T2")])
    result = femrel.solve(model)
    assert warned(result, "unseen_sounder_than_survey") == warnings
    assert warned(result, "unseen_sounder_than_survey", "own 4 stations", "10.0 mm") == warnings


@pytest.mark.parametrize(("found", "warnings"), [(9, 1), (7, 0)])
def test_an_assumed_depth_far_below_the_survey_s_gets_a_warning(found, warnings):
    result = femrel.solve(roof(rows_of([found] * 3), {}, **ASSUMED))
    assert warned(result, "unseen_sounder_than_survey", "unseen.in_spans", "assumes") == warnings


@pytest.mark.parametrize(("count", "warnings"), [(15, 1), (14, 0)])
def test_a_fit_that_rules_out_the_one_leak_that_was_found_gets_a_warning(count, warnings):
    """One depth D among n sound stations gives an exponential fit of mean 2 D / n, which expects n exp(-n / 2) such."""
    result = femrel.solve(roof(rows_of([40] + [0] * (count - 1)), {}))
    assert warned(result, "fit_misses_deepest_station", "unseen.in_spans", "40 mm") == warnings


@pytest.mark.parametrize(("truss", "h", "warnings"), [("T3", 170, 1), ("T3", 190, 0), ("T1", 170, 0)])
def test_an_unseen_member_that_is_larger_than_all_those_measured_gets_a_warning(truss, h, warnings):
    model = roof([row | {"h": h} if "h" in row else row for row in THREE_TRUSSES]).set(truss=truss)
    result = femrel.solve(model)
    assert warned(result, "unseen_larger_than_measured") == warnings
    assert warned(result, "unseen_larger_than_measured", "beam", "85 %") == warnings


@pytest.mark.parametrize(
    ("inset", "depths", "warnings"),
    [
        (300, {1200: 2}, 1),
        (300, {"all": 2}, 1),
        (300, {400: 2}, 0),
        (600, {1200: 2}, 0),
        pytest.param(300, {400: "n/a", 1200: 2}, 1, id="a row with sizes alone"),
    ],
)
def test_a_rafter_s_foot_beside_a_support_that_is_not_its_node_gets_a_warning(inset, depths, warnings):
    model = couple().node("W", -inset, 0).update("members", "tie", nodes=["W", "A", "B"])
    document = model.to_dict()
    document["supports"]["W"] = document["supports"].pop("A")
    rows = [station(x, depth, "left", b=140) for x, depth in depths.items()]
    model = femrel.Model.from_dict(document).inspection(rows).unseen(**ASSUMED)
    assert warned(femrel.solve(model), "end_beside_support_not_inspected", "near them: left at A.") == warnings


def test_a_row_with_sizes_alone_leaves_its_patch_unseen_and_is_in_no_fit():
    unseen = femrel.solve(roof([*rows_of(DEPTHS), station(200, "n/a"), station(3000, "n/a")], {})).unseen
    assert [(patch.start, patch.end) for patch in unseen.patches] == [(0, 500), (2160, 3500), (3500, 4000)]
    assert unseen.in_spans.stations == 4


@pytest.mark.parametrize(
    ("reach", "slenderness", "warnings"), [(400, "stepped", 1), (400, "station", 0), (1500, "stepped", 0)]
)
def test_a_short_reach_that_is_kind_to_a_strut_gets_a_warning(reach, slenderness, warnings):
    model = couple().inspection([station(4000, member="tie", b=140)]).analysis(slenderness=slenderness)
    assert warned(femrel.solve(model.unseen(reach=reach, **ASSUMED)), "short_patches_average_out", "left") == warnings


def test_a_sweep_over_time_states_the_distributions():
    model = roof(rows_of(DEPTHS), {}).parameter("t", 0).decay(time="t", rate=0.1).output("sag", "ux('B')")
    notes = femrel.sweep(model, {"t": [0, 10]}, outputs="only").notes
    assert f"in_spans has mean {6 + DEVIATION / 2:.3g} mm" in notes[-1]
    assert "fitted to 4 stations" in notes[-1]


@pytest.mark.parametrize(
    ("found", "said"),
    [
        ({"moisture": 28}, "taken as dry wherever it has no reading, though the survey found wet timber elsewhere"),
        ({"moisture": ">20", "crack_depth": 30}, "taken as dry and uncracked"),
        ({"moisture": 15, "crack_depth": 0}, None),
    ],
)
def test_a_truss_that_was_not_reached_is_said_to_lack_the_wetness_and_cracks_of_others(found, said):
    rows = [THREE_TRUSSES[0] | found, *THREE_TRUSSES[1:]]
    result = femrel.solve(roof(rows), parameters={"truss": "T3"})
    assert warned(result, "truss_not_reached") == 1
    assert any((said or "taken as dry") in each for each in result.warnings) == bool(said)
    severities = [each.severity for each in result.warning_details if each.code == "unreached_truss_spared_defects"]
    assert severities == ["safety"] * bool(said)
