"""What pages say of unseen timber. Shares follow from the definition of a patch, and all surveys are synthetic."""

import html
from dataclasses import replace

import pytest

import femrel
from femrel.reporting.views.unseen import importance_lines
from tests.builders import beam, warned
from tests.reporting.partly_seen import DEPTHS, QUICK, joist
from tests.reporting.reading import texts, words


@pytest.fixture(scope="module")
def results():
    model = joist(error="2 mm").unseen(**DEPTHS)
    return {
        "solve": femrel.solve(model),
        "check": femrel.check(model),
        "run": femrel.run(model, **QUICK),
        "life": femrel.life(model, 2, **QUICK),
    }


@pytest.mark.parametrize("verb", ["solve", "check", "run", "life"])
def test_each_page_gives_the_share_seen_and_the_assumptions(results, verb):
    page = words(results[verb])
    assert "saw 45 % of the timber's length. The rest is 2 patches, whose depths of decay are an assumption" in page
    assert "in the spans: mean 4 mm, CoV 0.8, assumed (1 patch)" in page
    assert "at the supports: mean 15 mm, CoV 0.6, assumed (1 patch)" in page
    assert "assumed error with a standard deviation of 2 mm" in page
    assert ("taken here at its mean" in page) == (verb in ("solve", "check"))


def test_notebook_says_so_too(results):
    assert "saw 45 % of the timber's length" in html.unescape(results["life"]._repr_html_())


def test_fitted_distribution_names_its_stations():
    """Depths of 2, 2, 2 and 6 have m = 3 and s = 2, so the mean is 3 + 2 / √4 and the CoV 2 / 3."""
    model = joist([(600, 2), (700, 2), (800, 2), (900, 6)]).unseen(at_supports=DEPTHS["at_supports"])
    assert "in the spans: mean 4 mm, CoV 0.67, fitted to 4 stations" in words(femrel.solve(model))


def test_page_says_what_unseen_timber_is_taken_for_without_the_table():
    assert "45 % of the timber's length. The rest is taken as sound, or as like its nearest" in words(
        femrel.solve(joist())
    )
    assert "inspection saw" not in words(femrel.solve(beam().load(member="beam", q=-1)))


@pytest.mark.parametrize("counted", [True, False])
def test_page_says_if_all_was_seen(counted):
    model = joist([(300, 2), (2000, 2), (3700, 2)])
    assert "saw all of the timber" in words(femrel.solve(model.unseen() if counted else model))


@pytest.mark.parametrize("verb", ["run", "life"])
def test_importance_names_a_patch_by_its_place(results, verb):
    assert "unseen: beam, 3500 to 4000 mm" in words(results[verb])
    assert "unseen: beam, 3500 to 4000 mm" in texts(results[verb].plot("importance"))


def test_patch_has_its_own_distribution_and_design_value_in_the_table(results):
    run = results["run"]
    key = "unseen.at_supports[beam, 3500 to 4000 mm]"
    cells = next(line for line in words(run).splitlines() if line.startswith("unseen: beam, 3500")).split(" | ")
    assert cells[1:4] == ["gamma", "15", "9"]
    assert float(cells[5]) == pytest.approx(run.design_point.values[key], rel=1e-3)


def test_hundreds_of_patches_take_a_few_lines_and_lose_no_share(results):
    patches = {f"unseen.in_spans[m{i}, 0 to 900 mm]": 0.01 if i < 20 else 0.001 for i in range(300)}
    importance = {"q": 0.42, "unseen.at_supports[m0, 900 to 1400 mm]": 0.1} | patches
    lines = {line.label: line.share for line in importance_lines(importance)}
    assert list(lines)[:4] == [
        "unseen: 295 other patches in the spans",
        "q",
        "unseen: m0, 900 to 1400 mm",
        "unseen: m0, 0 to 900 mm",
    ]
    assert len(lines) == 8
    assert sum(lines.values()) == pytest.approx(1)
    for verb in ("run", "life"):
        assert words(replace(results[verb], importance=importance)).count("unseen: ") == 7


@pytest.mark.parametrize(("mean", "warnings"), [(1, 1), (40, 0)])
def test_a_check_that_is_passed_with_patches_at_their_mean_says_so(mean, warnings):
    depth = {"mean": mean, "cov": 0.8}
    result = femrel.check(joist().design({"snow": 0.8}).unseen(in_spans=depth, at_supports=depth))
    assert warned(result, "design_patches_at_mean", "55 %") == warnings


@pytest.mark.parametrize(("error", "warnings"), [("2 mm", 1), (None, 0)])
def test_a_forecast_says_that_it_leaves_out_the_error_of_a_reading(error, warnings):
    plan = femrel.inspect(joist(error=error).unseen(**DEPTHS).analysis(target_beta=9), spots=1, **QUICK)
    assert len(plan.spots) == 1
    assert warned(plan, "forecast_without_reading_error") == warnings


@pytest.mark.parametrize("verb", ["run", "life"])
def test_an_index_of_one_member_says_that_the_rest_is_left_out(verb, results):
    assert "Only the" not in words(results[verb])
    years = {"years": 2} if verb == "life" else {}
    assert "'beam' is counted" in words(getattr(femrel, verb)(joist(), limit_state="beam", **years, **QUICK))
