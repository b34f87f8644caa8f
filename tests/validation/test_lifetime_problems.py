"""`life` on problems whose indices are known by quadrature, with each year's loads in closed form."""

import statistics

import pytest

import femrel
from tests.builders import agrees_in_every_year
from tests.reference_problems.lifetime import PROBLEMS


@pytest.mark.parametrize("name", PROBLEMS)
def test_both_indices_are_right_in_every_year(name):
    problem = PROBLEMS[name]()
    life = femrel.life(problem.model, len(problem.beta), precision=0.025, seed=2024)
    assert life.status == "converged"
    agrees_in_every_year(life, problem)
    assert max(row.beta_error for row in life.rows) <= 0.025
    assert statistics.median(row.annual_beta_error for row in life.rows) <= 0.075
