"""A life that starts from the density of a longer one, against the closed form for independent years."""

import numpy as np
import pytest
from scipy import special

from femrel.reliability.lifetime.goal import Goal
from femrel.reliability.lifetime.method import estimate_life
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.problem import RunControl


def yearly_beta(years):
    return 4.5 - 0.02 * years


def problem_of(years):
    """One load recurs against a resistance that falls, so every year fails on its own."""

    def margins(u, years, strict=False, signs=False):
        return (yearly_beta(years) - u[:, 0])[:, None]

    return LifeProblem(margins, ("g",), np.array([True, False]), years, np.eye(1), costly=True)


def estimated(years, start=None):
    goal = Goal(np.ones(years, dtype=bool), np.zeros(years, dtype=bool))
    return estimate_life(problem_of(years), RunControl(seed=1, precision=0.02, budget=10**6), goal, start)


@pytest.mark.parametrize("years", [1, 20, 32, 60])
def test_the_first_years_of_a_life_can_start_from_its_density(years):
    start = estimated(60).warm_start.for_first(years)
    assert [year for band in start.density.bands for year in band.years] == list(range(1, years + 2))
    exact = special.ndtri(special.ndtr(yearly_beta(np.arange(1, years + 1))).prod())
    assert estimated(years, start).cumulative[-1].beta == pytest.approx(exact, abs=0.06)
