"""A mistake in [unseen], or in the `error` or the `interval` of an inspection, is named by its key."""

import pytest

import femrel
from tests.builders import ROOT, refusal, tie, warned
from tests.margins.frame.samples import ASSUMED, station


def partly_seen(inspection=(), **unseen):
    model = tie().variable("r", "lognormal", mean=4, cov=0.3, per_member=True).variable("s", "normal", mean=4, std=1)
    model.parameter("t", "0 years").parameter("v", "1 mm/year").analysis(time="t")
    return model.inspection([station(1000, 4)], **dict(inspection)).unseen(**(ASSUMED | unseen))


NO_LENGTHS = [("4 kN", "a force"), ("10 %", "a pure number"), ("100 * s", "variable 's'"), ("100 + v * t", "on time")]


@pytest.mark.parametrize(("reach", "words"), [*NO_LENGTHS, (1.5, '"1.5 m"'), (0, "too short"), (-1500, "too short")])
def test_a_bad_reach(reach, words):
    refusal(partly_seen(reach=reach), "unseen.reach", words)


@pytest.mark.parametrize(("mean", "words"), [*NO_LENGTHS, (0, "above 0"), (-4, "above 0")])
def test_a_bad_mean(mean, words):
    refusal(partly_seen(at_supports={"mean": mean, "cov": 1}), "unseen.at_supports.mean", words)


@pytest.mark.parametrize(
    ("cov", "words"), [(80, "80 %"), (-0.8, "from 0 to 2"), ("4 mm", "a length"), ("s / 10", "'s'"), (None, "missing")]
)
def test_a_bad_cov(cov, words):
    refusal(partly_seen(in_spans={"mean": 4, "cov": cov}), "unseen.in_spans.cov", words)


@pytest.mark.parametrize(("error", "words"), [*NO_LENGTHS, (-2, "negative")])
def test_a_bad_error(error, words):
    refusal(partly_seen({"error": error}), "inspection.error", words)


@pytest.mark.parametrize(("interval", "words"), [("2 m", "a length"), (0, "no interval"), ("s", "variable 's'")])
def test_a_bad_interval(interval, words):
    refusal(partly_seen({"interval": interval}), "inspection.interval", words)


def test_too_many_patches():
    refusal(partly_seen(reach=50).node("B", "600 m", 0), "unseen.reach", "the limit is 5,000")


def test_an_unknown_key():
    refusal(partly_seen(in_span={"mean": 4, "cov": 1}), "unseen", "Did you mean 'in_spans'")
    refusal(partly_seen(in_spans={"mean": 4, "std": 2}), "unseen.in_spans", "'std'", "mean, cov")


def test_unseen_needs_an_inspection_and_timber_members():
    refusal(tie().unseen(), "unseen", "no inspection")
    mesh = femrel.load(ROOT / "models" / "laminated_column_plane.toml")
    refusal(mesh.inspection([station(1000)]).unseen(), "unseen", "no timber member")


def test_too_few_stations_are_refused_only_if_a_patch_needs_them():
    refusal(partly_seen(at_supports=None), "unseen.at_supports", "has 0 within 0.5 m", "at_supports = { mean")
    unseen = femrel.solve(tie().inspection([station(x) for x in (300, 2000, 3700)]).unseen()).unseen
    assert (unseen.patches, unseen.in_spans, unseen.at_supports) == ((), None, None)


def test_no_expression_or_correlation_can_name_the_depth_of_a_patch():
    refusal(partly_seen().output("depth", "unseen.in_spans"), "outputs.depth", "each patch")
    refusal(partly_seen().correlation("r", "unseen.in_spans", 0.8), "correlations[1]", "cannot be correlated")


def test_a_node_that_moves_with_time_is_refused():
    refusal(partly_seen().node("B", "4000 + v * t", 0), "nodes.B", "[unseen]", verb=femrel.life, years=5)


def test_a_bare_number_of_metres_and_a_date_get_a_warning():
    result = femrel.solve(partly_seen({"error": 0.002, "interval": 2030}, at_supports={"mean": 0.015, "cov": 1}))
    assert warned(result, "depth_looks_like_metres", "unseen.at_supports.mean", '"0.015 m"')
    assert warned(result, "depth_looks_like_metres", "inspection.error")
    assert warned(result, "duration_looks_like_date", "inspection.interval")
    assert not warned(femrel.solve(partly_seen({"error": "0.002 m"})), "depth_looks_like_metres")


@pytest.mark.parametrize("geometry", ["mean", "minimum", "original", "probabilistic"])
def test_another_geometry_leaves_both_out_and_says_so(geometry):
    result = femrel.solve(partly_seen({"geometry": geometry, "error": 2}))
    assert result.unseen is None
    assert warned(result, "unseen_left_out", geometry)
    assert warned(result, "reading_error_left_out", geometry)


@pytest.mark.parametrize("table", [{}, ASSUMED | {"reach": "2 m"}])
def test_the_keys_survive_saving_and_loading(table, tmp_path):
    model = tie().inspection([station(x, 3) for x in (300, 2000, 3700)], error="2 mm", interval=5).unseen(**table)
    model.save(tmp_path / "tie.toml")
    assert femrel.load(tmp_path / "tie.toml") == model
    assert femrel.solve(tmp_path / "tie.toml").unseen is not None
