"""The years in which fixed loads fail a structure, against margins whose roots are known."""

import numpy as np
import pytest

from femrel.reliability.lifetime.first_failure import Screening, ScreeningFails
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.lifetime.trial_loads import Trials

YEARS = np.arange(100) + 1
# Each life's one variable is the time at which its margin reaches 0.
ROOTS = np.linspace(-20.3, 130.3, 1000)


def follow(margin, weakens_until=100):
    def margins(u, years, strict=False, signs=False):
        with np.errstate(invalid="ignore"):
            return margin(u[:, 0], years)[:, None]

    trials = Trials(LifeProblem(margins, ("g",), np.array([False]), 100, np.eye(0)), ROOTS[None])
    audit = trials.follow(Screening(np.broadcast_to(weakens_until, 100), np.ones(0)), np.random.default_rng(0), 0.0)
    return trials, audit


@pytest.mark.parametrize(
    ("margin", "most_evaluations"),
    [
        (lambda root, year: (root - year) / 200, 4),
        (lambda root, year: 1 - np.exp((year - root) / 5), 8),
        (lambda root, year: np.where(year < root, 1e-6, -1e6), 10),
    ],
    ids=["linear", "soaring", "a step"],
)
def test_the_first_year_is_found_whatever_the_shape_of_the_margin(margin, most_evaluations):
    trials, audit = follow(margin)
    assert (trials.fails == (ROOTS[:, None] <= YEARS)).all()
    assert trials.evaluations < most_evaluations * len(ROOTS)
    audit.check()


def test_a_repair_starts_the_search_again():
    trials, audit = follow(lambda root, year: root - (year - 1) % 60, np.where(YEARS <= 60, 60, 100))
    assert (trials.fails == (ROOTS[:, None] <= (YEARS - 1) % 60)).all()
    audit.check()


def test_the_audit_finds_a_repair_that_screening_was_not_told_of():
    _, audit = follow(lambda root, year: root - (year - 1) % 60)
    with pytest.raises(ScreeningFails):
        audit.check()


def test_a_margin_that_is_undefined_after_failure_does_not_hide_it():
    trials, _ = follow(lambda root, year: np.sqrt(root + 9 - year) - 3)
    in_life = ROOTS > 0
    assert (trials.fails == (ROOTS[:, None] <= YEARS))[in_life].all()
    assert (trials.undefined[in_life] == 101).all()
    assert (trials.undefined[ROOTS < -9] == 1).all()
