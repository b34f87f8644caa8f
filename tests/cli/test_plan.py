"""The verb `plan`: its command, its files, and its page. tests/analyses/plan covers the search itself."""

import csv
import json
from dataclasses import replace

import pytest

import femrel
from femrel.analyses.plan import runner
from femrel.results.plan import PlanOutcome
from tests.builders import command
from tests.reporting.reading import texts, words

QUICK = {"precision": 0.1, "workers": 1}
QUICK_OPTIONS = ["--precision", 0.1, "--workers", 1]


def wearing_bar(target=2.85, period=10):
    """A strength that falls from 100 by 4 a year, under a yearly Gumbel load of mean 30 and deviation 9 (synthetic).

    By the product of the yearly Gumbel probabilities, β over 10 years is 2.10 as it is. It is 2.58 with a_little now,
    and 3.10 with a_lot in 5 years, which costs (1000 + 100) / 1.1⁵ = 683.01.
    """
    model = femrel.Model().parameter("t", "0 years").parameter("R", 100).limit_state("g", "R - 4 * t - S")
    model.variable("S", "gumbel", mean=30, std=9, period="1 year")
    model.analysis(time="t", target_beta=target, reference_period=period)
    model.repair("a_little", "alter", set={"R": 109}, cost=300)
    model.repair("a_lot", "alter", title="A stout bar", set={"R": 160}, cost=1000, excludes=["a_little"])
    return model.plan(times=[0, 5], discount_rate=0.1, visit_cost=100, currency="EUR")


@pytest.fixture(scope="module")
def plan():
    return femrel.plan(wearing_bar(), **QUICK)


@pytest.fixture
def model_file(tmp_path):
    wearing_bar().save(tmp_path / "bar.toml")
    return tmp_path / "bar.toml"


def test_the_command_writes_every_format_and_agrees_with_python(plan, model_file):
    files = [model_file.with_name(name) for name in ("a.json", "a.csv", "a.html", "a.png")]
    targets = [f"results={file}" if file.suffix == ".csv" else file for file in files]
    done = command("plan", model_file, *QUICK_OPTIONS, *(part for target in targets for part in ("--out", target)))
    assert done.stdout.startswith("The cheapest plan: a_lot in 5 years, for 683 EUR in present value.\n")
    assert json.loads(files[0].read_text()) == plan.to_dict()
    rows = list(csv.DictReader(files[1].open(encoding="utf-8-sig")))
    assert [row["kind"] for row in rows[:4]] == ["before", "option", "option", "plan"]
    assert (rows[3]["repairs"], rows[3]["optimal"]) == ("a_lot=5", "True")
    assert float(rows[3]["cost"]) == pytest.approx(683.01, abs=0.01)
    assert files[2].read_text("utf-8").count("<img") == 2
    assert not model_file.with_name("a.json.resume").exists()


def test_a_search_that_was_stopped_resumes(plan, model_file, monkeypatch):
    out = model_file.with_name("a.json")
    followed = []
    follow = runner.follow

    def stopped_at_the_third(requirement, study, **keywords):
        followed.append(study.source.chosen_repairs)
        if len(followed) == 3:
            raise KeyboardInterrupt
        return follow(requirement, study, **keywords)

    monkeypatch.setattr(runner, "follow", stopped_at_the_third)
    assert "The finished lives are kept in" in command("plan", model_file, *QUICK_OPTIONS, "--out", out).stderr
    command("plan", model_file, *QUICK_OPTIONS, "--out", out)
    assert followed.count({}) == 1
    assert json.loads(out.read_text()) == plan.to_dict()


def test_a_chosen_repair_counts_as_decided():
    plan = femrel.plan(wearing_bar(), repairs={"a_lot": 2}, **QUICK)
    assert (plan.decided, plan.plan.repairs, plan.plan.cost) == ({"a_lot": 2}, {}, 0)
    assert plan.run_options["repairs"] == {"a_lot": 2}
    assert words(plan).startswith("No repair is needed beside those that are decided.")
    assert "Decided already: a_lot in 2 years." in words(plan)


def test_the_page_gives_the_costs_the_options_and_the_assumptions(plan):
    page = words(plan)
    assert "Every cheaper plan of these candidates and times was ruled out." in page
    assert "in 5 years | A stout bar\na_lot | 1 000 | 621\n" in page
    assert "Total of the plan | 1 100 | 683" in page
    assert "1 | a_little | 400 | 2." in page
    assert "Assumed: The work on site really gives the new value of R" in page
    assert isinstance(plan.life, femrel.Life)


@pytest.mark.parametrize(("now", "calendar_year", "time"), [(0, 2026, 5), (3.5, 2026, 8.5), (2026, None, 2031)])
def test_dates_have_their_calendar_years(plan, now, calendar_year, time):
    dated = replace(plan, now=now, calendar_year=calendar_year, plan=replace(plan.plan, repairs={"a_lot": time}))
    assert words(dated).startswith("The cheapest plan: a_lot in 5 years (2031),")


@pytest.mark.parametrize(
    ("meets_target", "is_complete", "opening", "later"),
    [
        (True, False, "The cheapest plan found:", "A cheaper plan may meet the target too"),
        (False, True, "No plan meets the target. The safest: a_lot", "What still governs: g."),
        (False, False, "No plan that was tried meets the target.", "Another plan may do better"),
        (None, True, "No plan is shown to meet the target.", "Undecided against the target"),
    ],
)
def test_the_page_claims_no_more_than_the_search_showed(plan, meets_target, is_complete, opening, later):
    chosen = replace(plan.plan, meets_target=meets_target, optimal=is_complete)
    page = words(replace(plan, plan=chosen, search=replace(plan.search, is_complete=is_complete)))
    assert page.startswith(opening)
    assert later in page
    assert "ruled out" not in page


def test_a_cheaper_plan_that_is_undecided_is_not_called_ruled_out(plan):
    page = words(replace(plan, alternatives=[replace(plan.options["a_little"], meets_target=None)]))
    assert "too near to tell" in page
    assert "ruled out" not in page


def test_an_annual_target_is_shown_by_the_least_annual_index():
    plan = femrel.plan(wearing_bar(target=3.2, period=1), years=10, **QUICK)
    assert "The least annual β in 10 years is 2." in words(plan)
    assert "annual reliability index" in texts(plan.plot("life"))


def test_mere_bounds_are_shown_as_bounds(plan):
    hopeless = replace(plan.before, beta=None, beta_bounds=(None, -4.0))
    bounded = replace(plan, before=hopeless, plan=replace(plan.plan, beta=None, beta_bounds=(5.0, None)))
    assert "is below -4.00 (failure is all but certain) without this work, and above 5.00 with it" in words(bounded)
    assert "an arrow" in texts(bounded.plot("cost"))


def test_the_chart_of_the_years_marks_the_date(plan):
    figure = plan.plot("life")
    assert "a_lot" in texts(figure)
    assert [5, 5] in [list(line.get_xdata()) for line in figure.axes[0].lines]


def test_labels_of_many_alike_options_do_not_overlap(plan):
    fields = vars(plan.options["a_little"])
    options = {
        f"new_end_of_the_tie_beam_in_the_north_wall_{i}": PlanOutcome(**fields | {"cost": 400 + 100 * (i // 8)})
        for i in range(24)
    }
    figure = replace(plan, options=options).plot("cost")
    assert "24  new_end_of_the_tie_…orth_wall_23" in texts(figure)
    figure.draw_without_rendering()
    marks = [text for text in figure.axes[0].texts if text.get_text()]
    # The extent of an annotation would include its leader.
    boxes = [super(type(text), text).get_window_extent().shrunk(0.8, 0.7) for text in marks]
    assert len(boxes) > 24
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
