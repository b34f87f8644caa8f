"""The shortcuts for a structure's own checks, on margins in 40 variables whose β follows from a quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from femrel.reliability.cross_check import RareEvent
from femrel.reliability.design_points.multi_start import Regions
from femrel.reliability.methods import auto
from femrel.reliability.problem import Problem, RunControl

NORMAL = stats.norm()


def joint(distance):
    """Return a joint under the load x₀ that fails in the weaker of the timbers x₁ and x₂, and its exact β.

    Each timber alone has a design point at that `distance`.
    """

    def margins(x, strict=False, signs=False):
        return (distance - 0.6 * x[:, 0] + 0.8 * np.minimum(x[:, 1], x[:, 2]))[:, None]

    def failing(load):
        one = NORMAL.sf((distance - 0.6 * load) / 0.8)
        return NORMAL.pdf(load) * one * (2 - one)

    exact = NORMAL.isf(integrate.quad(failing, -10, 12, epsabs=0)[0])
    return replace(Problem.standard(40, margins, ("joint",), 4096), smooth=True), exact


def test_a_tie_at_the_origin_does_not_mislead_the_ray():
    regions = Regions(joint(4)[0], RunControl())
    regions.from_origin(most_searches=0)
    assert regions.nearest() == pytest.approx(4, abs=0.05)


def test_the_opposite_point_leads_to_the_other_timber():
    regions = Regions(joint(4)[0], RunControl())
    regions.from_origin()
    regions.from_opposite_points(8)
    found = sorted(tuple(point.u[:3].round(2)) for point in regions.points)
    assert found == [(2.4, -3.2, 0), (2.4, 0, -3.2)]


def test_a_heavy_sample_leads_to_a_region_that_the_searches_missed():
    """A run that meets the second region must find its point, since averaging its weight away would cost more."""
    problem, exact = joint(4)
    repaired = []
    for seed in range(10):
        control = RunControl(seed)
        event = RareEvent(problem, control)
        event.regions.points = event.regions.relevant()[:1]
        estimate = event.importance()
        assert control.evaluations < 60_000
        if len(estimate.points) == 2:
            repaired.append(estimate.index.beta)
    assert repaired
    assert repaired == pytest.approx([exact] * len(repaired), abs=0.03)


def test_a_coarser_precision_costs_less():
    fine, coarse = (RunControl(precision=precision) for precision in (0.01, 0.03))
    for control in (fine, coarse):
        auto(joint(4)[0], control)
    assert coarse.evaluations < 0.8 * fine.evaluations


def test_common_failure_takes_fewer_samples_than_monte_carlo_with_honest_errors():
    problem, exact = joint(2.2)
    pf = NORMAL.sf(exact)
    plain_samples = pf * (1 - pf) / (0.01 * NORMAL.pdf(exact)) ** 2
    misses = []
    for seed in range(20):
        control = RunControl(seed)
        index = auto(problem, control).index
        misses.append((index.beta - exact) / index.error)
        assert control.evaluations < plain_samples / 2
    assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.4
