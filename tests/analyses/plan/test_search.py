"""The search against an exhaustive one, on a structure whose index under every plan has a closed form."""

import pytest

import femrel
from femrel.analyses.plan import runner
from tests.analyses.plan.two_parts import annual_pf, cost_of, every_plan, least_annual_beta, lifetime_beta, model

pytestmark = pytest.mark.filterwarnings("ignore::femrel.FemrelWarning")


def codes(result):
    return {each.code for each in result.warning_details}


@pytest.fixture(scope="module")
def result():
    return femrel.plan(model(3.0), workers=1)


@pytest.mark.parametrize("target", [2.5, 3.65])
def test_the_plan_is_the_cheapest_of_all_that_meet_the_target(target):
    """At these targets, two candidates are needed that gain nothing alone, and whose gain a third would undo."""
    cheapest = next(plan for plan in every_plan() if lifetime_beta(plan) >= target)
    found = femrel.plan(model(target), workers=1)
    assert found.plan.repairs == cheapest
    assert found.plan.optimal and found.plan.meets_target
    assert found.search.lives < 30 < found.search.plans == len(every_plan())


def test_a_target_for_one_year_holds_in_each_of_the_years():
    cheapest = next(plan for plan in every_plan() if least_annual_beta(plan) >= 3.6)
    found = femrel.plan(model(3.6, period=1), years=20, precision=0.005, workers=1)
    assert found.plan.repairs == cheapest
    assert found.plan.beta == pytest.approx(least_annual_beta(cheapest), abs=0.06)


def test_every_outcome_has_the_cost_and_the_index_of_its_own_repairs(result):
    assert result.plan.repairs == {"left": 0, "right": 10}
    for outcome in (result.before, result.plan, *result.options.values(), *result.alternatives):
        assert outcome.cost == pytest.approx(cost_of(outcome.repairs))
        assert outcome.beta == pytest.approx(lifetime_beta(outcome.repairs), abs=4 * outcome.beta_error)
        assert outcome.first_year_pf == pytest.approx(annual_pf(outcome.repairs)[0], rel=0.5)


def test_the_alternatives_are_cheaper_and_miss_or_dearer_and_buy_much_more(result):
    cheaper = [each for each in result.alternatives if each.cost < result.plan.cost]
    dearer = [each for each in result.alternatives if each.cost > result.plan.cost]
    assert cheaper and all(lifetime_beta(each.repairs) < 3.0 for each in cheaper)
    assert dearer and all(lifetime_beta(each.repairs) > lifetime_beta(result.plan.repairs) + 0.2 for each in dearer)


def test_life_repeats_the_index_of_the_plan(result):
    again = femrel.life(model(3.0), 20, repairs=dict(result.plan.repairs), workers=1)
    assert again.rows[-1].beta == result.plan.beta


def test_without_a_plan_that_suffices_the_strongest_has_no_useless_repair():
    found = femrel.plan(model(5.0), workers=1)
    assert found.plan.repairs == max(every_plan(), key=lambda plan: round(lifetime_beta(plan), 9))
    assert found.plan.meets_target is False


def test_past_its_budget_the_best_plan_so_far_is_not_called_optimal():
    found = femrel.plan(model(3.0), budget=1, workers=1)
    assert lifetime_beta(found.plan.repairs) >= 3.0
    assert found.plan.meets_target and not found.plan.optimal
    assert "plan_search_incomplete" in codes(found)


def test_a_plan_that_misses_by_chance_gets_no_second_try_with_a_useless_repair(monkeypatch):
    tried = []
    confirm = runner.Runner.confirm

    def unlucky_at_first(self, plan, expected):
        tried.append(dict(plan))
        return len(tried) > 1 and (yield from confirm(self, plan, expected))

    monkeypatch.setattr(runner.Runner, "confirm", unlucky_at_first)
    found = femrel.plan(model(2.78), workers=1)
    assert found.plan.repairs == tried[1]
    for dropped in tried[1]:
        fewer = {name: time for name, time in tried[1].items() if name != dropped}
        assert lifetime_beta(fewer) < lifetime_beta(tried[1])


def test_needs_and_excludes_bind_the_plan():
    bound = model(2.7).update("repairs", "left", needs=["paint"]).update("repairs", "shoe", excludes=["bolt"])
    found = femrel.plan(bound, workers=1)
    assert found.plan.repairs == found.options["left"].repairs == {"left": 0, "paint": 0}


@pytest.mark.parametrize(
    ("time", "decided", "remedies"),
    [(2, {}, ["leave the later times out of [plan]."]), (0, {"left": 2}, ["give an earlier time."]), (0, {}, [])],
)
def test_work_that_is_put_off_may_spend_the_risk_early(time, decided, remedies):
    """The target allows 0.00041 a year on average. Until the repair, each year has 0.0026, which is six times that."""
    weak = model(2.4).limit_state("third", "2.85 + 3 * has_left - S3").plan(times=[time])
    weak.variable("S3", "normal", mean=0, std=1, period="1 year")
    found = femrel.plan(weak, repairs=decided, workers=1)
    assert found.plan.meets_target
    assert [text.partition("For that, ")[2] for text in found.warnings if "spends the risk early" in text] == remedies


def test_an_interrupted_search_resumes_to_the_same_result(result, tmp_path, monkeypatch):
    followed = []
    follow = runner.follow

    def interrupted(*arguments, **keywords):
        followed.append(None)
        if len(followed) == 9:
            raise KeyboardInterrupt
        return follow(*arguments, **keywords)

    monkeypatch.setattr(runner, "follow", interrupted)
    with pytest.raises(KeyboardInterrupt):
        femrel.plan(model(3.0), workers=1, resume=tmp_path / "plan.checkpoint")
    assert femrel.plan(model(3.0), workers=1, resume=tmp_path / "plan.checkpoint").to_json() == result.to_json()
    # Two of the result's lives are confirmations, and one life was begun twice.
    assert len(followed) == result.search.lives - 2 + 1


def test_the_number_of_workers_changes_nothing(result):
    assert femrel.plan(model(3.0), workers=2).to_json() == result.to_json()


def with_many_candidates(found):
    for number in range(19):
        found.repair(f"coat_{number}", "alter", set={"has_paint": number}, cost=1)
    return found


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: m.repair("free", "alter", set={"has_paint": 2}), "repairs.free: a candidate needs a cost"),
        (lambda m: m.update("repairs", "left", cost=-1), "repairs.left.cost: -1 is negative"),
        (lambda m: m.plan(times=[-5]), r"plan.times\[1\]: time -5 is past"),
        (lambda m: m.plan(times=[20]), "acts in none of the 20 years"),
        (lambda m: m.plan(times=[2030]), "looks like a calendar year"),
        (lambda m: m.plan(discount_rate=2), "Write 0.02"),
        (with_many_candidates, "there are 25 candidates, and a plan can choose among 24"),
    ],
)
def test_bad_terms_are_refused(change, words):
    with pytest.raises(femrel.InputError, match=words):
        femrel.plan(change(model(3.0)))


def test_fewer_years_than_the_target_s_cannot_judge_a_plan():
    with pytest.raises(femrel.InputError, match="the target is for 20 years"):
        femrel.plan(model(3.0), years=10)
