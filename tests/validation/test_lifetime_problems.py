"""`life` on problems whose indices are known by quadrature, with each year's loads in closed form, or by simulation."""

import statistics

import numpy as np
import pytest

import femrel
from tests.builders import agrees_in_every_year
from tests.reference_problems import repairs, trusses
from tests.reference_problems.lifetime import PROBLEMS


@pytest.mark.parametrize("name", PROBLEMS)
def test_both_indices_are_right_in_every_year(name):
    problem = PROBLEMS[name]()
    life = femrel.life(problem.model, len(problem.beta), precision=0.025, seed=2024)
    assert life.status == "converged"
    agrees_in_every_year(life, problem)
    assert max(row.beta_error for row in life.rows) <= 0.025
    assert statistics.median(row.annual_beta_error for row in life.rows) <= 0.075


@pytest.mark.parametrize("name", repairs.PROBLEMS)
def test_both_indices_are_right_before_and_after_repairs(name):
    problem = repairs.PROBLEMS[name]()
    life = femrel.life(problem.model, len(problem.beta), precision=0.04, seed=2024, workers=1)
    assert life.status == "converged"
    agrees_in_every_year(life, problem)


@pytest.mark.parametrize("name", ["a king post with few stations", "the granary's T2", "a king post with 34 patches"])
def test_a_real_truss_agrees_with_a_long_plain_simulation_at_a_small_cost(name):
    problem = trusses.PROBLEMS[name]()
    life = femrel.life(problem.model, precision=0.03, seed=2024)
    assert life.status == "converged"
    assert life.evaluations < 300_000
    beta, error = np.array([(row.beta, row.beta_error) for row in life.rows]).T
    deviations = (beta - problem.beta) / np.hypot(error, problem.beta_error)
    assert np.isfinite(deviations).sum() > 40
    assert np.nanmax(np.abs(deviations)) < 4
