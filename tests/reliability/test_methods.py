"""Each method against closed forms and SciPy's multivariate normal distribution."""

import math
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, stats

import femrel
from femrel.reliability import cross_check
from femrel.reliability.estimate import BetaEstimate
from femrel.reliability.problem import Problem, RunControl
from femrel.reliability.series import series_index
from femrel.reliability.simulation import subset
from tests.builders import CASES, near, plain, refusal, warned
from tests.reference_problems.awkward import problems, standard

NORMAL = stats.norm()
SAMPLING = ("auto", "importance", "subset")


def linear(beta):
    return standard(2, f"{beta} - (x1 + x2) / sqrt(2)")


@pytest.mark.parametrize("beta", [-6, -3, -0.5, 0, 2, 3.5, 7, 9.5])
def test_default_method_over_the_whole_range(beta):
    result = femrel.run(linear(beta))
    assert near(result, beta)
    assert result.beta_error <= 0.01
    assert (result.status, result.warnings) == ("converged", ())
    assert result.pf == pytest.approx(NORMAL.sf(result.beta))


@pytest.mark.parametrize("method", ["importance", "subset"])
@pytest.mark.parametrize("beta", [-4, 1, 5])
def test_named_sampling_methods(method, beta):
    result = femrel.run(linear(beta), method=method, precision=0.02)
    assert result.method == method
    assert near(result, beta)


@pytest.mark.parametrize("method", ["monte-carlo", "importance", "subset"])
def test_error_is_the_scatter_between_seeds(method):
    runs = [
        femrel.run(linear(2.5), method=method, precision=0.05, seed=seed, samples=None, workers=1) for seed in range(30)
    ]
    assert 0.6 < np.sqrt(np.mean([((run.beta - 2.5) / run.beta_error) ** 2 for run in runs])) < 1.4


def test_fosm_uses_only_moments_and_correlation():
    model = plain("R - S", R=("lognormal", 10, 2), S=("gumbel", 4, 1.5)).correlation("R", "S", 0.3)
    assert femrel.run(model, method="fosm").beta == pytest.approx(6 / math.sqrt(4 + 2.25 - 2 * 0.3 * 3))


@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_on_a_paraboloid(sign):
    exact = integrate.quad(lambda q: stats.chi2(2).pdf(q) * NORMAL.sf(4 + 0.1 * q), 0, 99, epsabs=0)[0]
    model = standard(3, f"{sign} * (4 + 0.1 * (x2^2 + x3^2) - x1)")
    assert femrel.run(model, method="sorm").beta == pytest.approx(sign * NORMAL.isf(exact), abs=0.003)


def test_form_converges_on_strong_curvature():
    """Plain HL-RF oscillates on this cubic. The distance is the least over its boundary, on a fine grid."""
    x1 = np.linspace(-5, 5, 200_001)
    exact = np.hypot((x1 - 10) / 5, (np.cbrt(18 - x1**3) - 9.9) / 5).min()
    result = femrel.run(plain("a^3 + b^3 - 18", a=("normal", 10, 5), b=("normal", 9.9, 5)), method="form")
    assert result.beta == pytest.approx(exact, abs=1e-4)
    assert sum(value**3 for value in result.design_point.values.values()) == pytest.approx(18, abs=1e-2)


def test_form_leaves_a_saddle_and_warns_of_the_twin_region():
    result = femrel.run(standard(2, "8 - x1^2 - x2"), method="form")
    assert result.beta == pytest.approx(math.sqrt(7.75), abs=1e-4)
    assert warned(result, "further_failure_regions")


@pytest.mark.parametrize("margin", ["min(3 - x1, 3.2 - 0.6 * x1 - 0.8 * x2)", "3 - max(x1, 0.6 * x1 + 0.8 * x2 - 0.2)"])
def test_form_combines_components_with_their_correlation(margin):
    both = integrate.quad(lambda x: NORMAL.pdf(x) * NORMAL.sf((3.2 - 0.6 * x) / 0.8), 3, 12)[0]
    exact = NORMAL.isf(NORMAL.sf(3) + NORMAL.sf(3.2) - both)
    assert femrel.run(standard(2, margin), method="form").beta == pytest.approx(exact, abs=1e-3)


def test_form_sees_both_sides_of_an_absolute_value():
    assert femrel.run(standard(1, "3 - abs(x1)"), method="form").pf == pytest.approx(2 * NORMAL.sf(3), rel=1e-3)


@pytest.mark.parametrize("beta", [-2, 0.5, 4])
def test_series_of_equicorrelated_components(beta):
    survival = integrate.quad(
        lambda z: NORMAL.pdf(z) * NORMAL.cdf((beta - 0.5**0.5 * z) / 0.5**0.5) ** 6, -12, 12, epsabs=1e-14
    )[0]
    found, shares = series_index(np.full(6, float(beta)), 0.5 + 0.5 * np.eye(6))
    assert found == pytest.approx(NORMAL.ppf(survival), abs=0.002)
    assert shares == pytest.approx(np.full(6, 1 / 6), abs=0.005)
    assert series_index(np.array([beta, beta + 0.1, beta]), np.ones((3, 3)))[0] == pytest.approx(beta, abs=0.002)


@pytest.mark.parametrize("method", ["form", "sorm", "fosm", "importance", "subset"])
def test_a_failed_search_is_never_a_number(method):
    with pytest.raises(femrel.AnalysisError):
        femrel.run(standard(1, "1 + x1^2"), method=method)


def test_form_refuses_a_jump():
    with pytest.raises(femrel.AnalysisError, match="did not converge"):
        femrel.run(standard(2, "where(x1 > 2, -1, 1)"), method="form")


@pytest.mark.parametrize(("margin", "side"), [("1 + x1^2", 0), ("-1 - x1^2", 1)])
def test_without_both_outcomes_only_a_bound_stands(margin, side):
    result = femrel.run(standard(1, margin))
    assert (result.beta, result.pf, result.beta_bounds[1 - side], result.status) == (None, None, None, "bound")
    assert abs(result.beta_bounds[side]) > 3.9


def test_budget_is_kept_and_reported():
    result = femrel.run(linear(4), samples=20_000, precision=0.001)
    assert result.status == "budget"
    assert warned(result, "precision_not_reached")
    assert result.evaluations <= 20_000


def test_a_third_route_outvotes_a_check_that_missed_a_region():
    model, exact = problems()["hidden quadrant, 20 variables"]
    result = femrel.run(model)
    assert (result.status, near(result, exact)) == ("converged", True)
    assert any("upholds the estimate" in step for step in result.steps)


def test_a_third_route_does_not_uphold_a_wrong_estimate(monkeypatch):
    honest = cross_check.RareEvent._by_importance

    def too_low(*arguments):
        return replace(honest(*arguments), index=BetaEstimate(3.5, 0.01, 3.48, 3.52))

    monkeypatch.setattr(cross_check.RareEvent, "_by_importance", too_low)
    assert femrel.run(linear(4)).status == "disagreement"


def test_disagreement_is_reported(monkeypatch):
    monkeypatch.setattr(cross_check.Repeats, "index", lambda self, event=0: BetaEstimate(3.0, 0.02, 2.96, 3.04))
    result = femrel.run(linear(4).analysis(target_beta=3.5))
    assert (result.status, result.meets_target) == ("disagreement", None)
    assert warned(result, "methods_disagree")
    assert result.beta_bounds[0] < 3 < 4 < result.beta_bounds[1] + 0.03


def check_by_runs(monkeypatch, of_first_runs, of_more_runs):
    """Make the rough subset simulation give one (β, error) from its first ten runs, and another from more."""

    def index(self, event=0):
        return BetaEstimate.from_error(*(of_first_runs if len(self.tallies) <= 10 else of_more_runs))

    monkeypatch.setattr(cross_check.Repeats, "index", index)


def test_more_runs_end_a_chance_disagreement_cheaply(monkeypatch):
    usual = femrel.run(linear(4)).evaluations
    check_by_runs(monkeypatch, (4.15, 0.02), (4.05, 0.03))
    result = femrel.run(linear(4))
    assert result.status == "converged"
    assert result.evaluations < 2 * usual


def test_runs_that_agree_by_chance_have_the_error_of_independent_samples():
    """Two levels of probability 0.1 and 400 samples each give pf the relative variance 2 × 9 / 400, a binomial's."""
    problem = Problem.standard(1, None, ("g",), 4096)
    runs = subset.Repeats(subset.SubsetLevels(subset.SystemMargin(problem, np.ones(1)), [1.0]), RunControl(), 400)
    runs.tallies = [SimpleNamespace(sums=[0.01])] * 10
    assert runs.index().error == pytest.approx(0.01 * math.sqrt(18 / 400 / 10) / NORMAL.pdf(NORMAL.isf(0.01)))


def test_a_wider_error_does_not_pass_for_agreement(monkeypatch):
    check_by_runs(monkeypatch, (3.8, 0.02), (3.5, 0.2))
    assert femrel.run(linear(4)).status == "disagreement"


def test_a_disagreement_stands_if_its_retry_has_no_check(monkeypatch):
    check_by_runs(monkeypatch, (3.0, 0.02), (3.0, 0.02))
    explore = cross_check.RareEvent._explore
    monkeypatch.setattr(cross_check.RareEvent, "_explore", lambda self, attempt: None if attempt else explore(self, 0))
    monkeypatch.setattr(cross_check.RareEvent, "_rough_importance", lambda *arguments: None)
    result = femrel.run(linear(4))
    assert result.status == "disagreement"
    assert result.beta_bounds[0] < 3


def test_subset_simulation_says_when_it_has_no_check(monkeypatch):
    monkeypatch.setattr(cross_check.RareEvent, "_rough_importance", lambda *arguments: None)
    result = femrel.run(linear(3), method="subset", precision=0.05)
    assert result.status == "unchecked"
    assert warned(result, "not_cross_checked")


@pytest.mark.parametrize("method", ["auto", "form", "sorm", "fosm", "importance", "subset"])
def test_units_do_not_change_beta(method):
    def beta(force, length):
        variables = {"R": ("lognormal", 60 * force * length, 9 * force * length), "P": ("gumbel", 8 * force, 2 * force)}
        model = plain("R - P * L", **variables, L=("normal", 2.5 * length, 0.1 * length))
        return femrel.run(model.limit_state("slip", f"{24 * force} - P"), method=method).beta

    assert beta(1e9, 1e3) == pytest.approx(beta(1, 1), abs=1e-3)
    assert beta(1e-9, 1e-3) == pytest.approx(beta(1, 1), abs=1e-3)


@pytest.mark.parametrize("method", [*SAMPLING, "monte-carlo"])
def test_workers_do_not_change_the_result(method):
    one, three = (femrel.run(linear(2.9), method=method, workers=count, precision=0.02) for count in (1, 3))
    assert one == three
    assert one.beta != femrel.run(linear(2.9), method=method, seed=7, precision=0.02).beta


def test_monte_carlo_runs_exactly_the_samples_asked_for():
    result = femrel.run(linear(1), method="monte-carlo", samples=12_345)
    assert result.evaluations == 12_345
    assert result.pf * 12_345 == pytest.approx(round(result.pf * 12_345))


def test_undefined_margin_names_the_expression_and_values():
    refusal(plain("sqrt(R) - 0.1", R=("normal", 3, 1)), "limit_states.g", "sqrt(R)", "R = -", verb=femrel.run)
    refusal(plain("where(log(R) > -9, 1, -1)", R=("normal", 3, 1)), "log(R)", verb=femrel.run)


def test_margin_that_is_undefined_only_at_absurd_values():
    assert near(femrel.run(plain("sqrt(R) - sqrt(6)", R=("normal", 10, 1))), 4)


def test_plain_problem_does_not_load_the_kernels():
    script = (
        "import femrel, sys; femrel.run(sys.argv[1]); print({'numba', 'femrel.fem', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, CASES / "reliability" / "rp22.toml"], capture_output=True, text=True
    )
    assert done.stdout == "set()\n"
