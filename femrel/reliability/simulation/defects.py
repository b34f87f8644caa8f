"""Gives a sampling density a centre for each local defect that can cause failure.

A *defect* is a variable that weakens one short length of a structure, such as the depth of decay in a patch. A member
may have many, and each has a failure region of its own, far along its axis. They all share the member's few failure
modes, and most have no effect at the origin, so a search for design points finds hardly any of those regions.

So each defect gets a short search of its own, whose cost does not grow with the number of defects:

1. Bisection finds the failure on its axis, and on rays that add a heavy load or its next neighbours.
2. The ray is turned along the gradient there, which brings in the strength of the defect's own member. That is one step
   of the Hasofer-Lind iteration, in which the other defects are left out.
3. Bisection finds the failure on the new ray. The nearer of the two failures becomes a centre.
"""

import numpy as np
from scipy import special

from femrel.arrays import Array
from femrel.reliability.problem import Problem, RunControl
from femrel.reliability.simulation.mixture import Mixture

# The most loads to try with each defect, and the length of a load's axis in that ray, beside the defect's 1.
_MOST_LOADS = 2
_BESIDE = 0.6
# A member may buckle through a few short defects in a row, so each is also tried with up to so many that follow it.
_MOST_NEIGHBOURS = 2
# The rays reach this far beyond the density's centres, and are halved so many times.
_BEYOND = 3.5
_HALVINGS = 5
# A failure nearer than this to the origin is met by plain samples.
_NEAR = 0.8
# The step for the gradient, in standard deviations.
_STEP = 1e-2
# So many defects are tried at once, to bound the memory.
_AT_ONCE = 64
_MOST_CENTRES = 128
# The centres get up to the greatest share of the density. If they deserve less than the least, they are left out.
_LEAST_SHARE = 0.03
_GREATEST_SHARE = 0.8


def _failures_on(problem: Problem, control: RunControl, rays: Array, reach: float) -> Array:
    """Return the distance (n,) at which each ray (n, d) fails, or infinity if it is safe at the distance `reach`."""
    rays = rays / np.linalg.norm(rays, axis=1, keepdims=True)

    def fail(chosen: Array, distances: Array) -> Array:
        return np.asarray(control.evaluate(problem, distances[:, None] * rays[chosen], signs=True).min(axis=1) <= 0)

    distances = np.full(len(rays), reach)
    failing = np.flatnonzero(fail(np.arange(len(rays)), distances))
    for halving in range(1, _HALVINGS + 1):
        step = reach / 2**halving
        distances[failing] -= step * fail(failing, distances[failing] - step)
    return np.where(np.isin(np.arange(len(rays)), failing), distances, np.inf)


def _first_points(problem: Problem, control: RunControl, numbers: range, loads: Array, reach: float) -> Array:
    """Return failing points (n, d): for each of the defects with these numbers, one alone and one with each load."""
    rays: Array = np.zeros((len(numbers), len(loads) + 1, _MOST_NEIGHBOURS + 1, problem.dimension))
    for i, number in enumerate(numbers):
        for neighbours in range(_MOST_NEIGHBOURS + 1):
            together = list(problem.defects[number : number + neighbours + 1])
            rays[i, :, neighbours][:, together] = len(together) ** -0.5
    for i, load in enumerate(loads):
        rays[:, i, :, load] = _BESIDE
    rays = rays.reshape(-1, _MOST_NEIGHBOURS + 1, problem.dimension)
    distances = _failures_on(problem, control, rays.reshape(-1, problem.dimension), reach).reshape(rays.shape[:2])
    found = np.flatnonzero(np.isfinite(distances.min(axis=1)) & (distances.min(axis=1) > _NEAR))
    nearest = rays[found, distances[found].argmin(axis=1)]
    return np.asarray(nearest * (distances[found].min(axis=1) / np.linalg.norm(nearest, axis=1))[:, None])


def _turned(problem: Problem, control: RunControl, points: Array) -> Array:
    """Return the failing points, each replaced by the failure along its gradient if that is nearer to the origin."""
    is_defect = np.isin(np.arange(problem.dimension), problem.defects)
    rows, columns = np.nonzero(~is_defect | (points != 0))
    moved = points[rows]
    moved[np.arange(len(rows)), columns] += _STEP
    margins = np.nan_to_num(control.evaluate(problem, points), nan=np.inf)
    # Of the margins that fail, the one nearest to 0 is the least likely to have been cut off at a limit.
    modes = np.where(margins <= 0, margins, -np.inf).argmax(axis=1)
    falls = np.zeros(points.shape)
    falls[rows, columns] = margins[rows, modes[rows]] - control.evaluate(problem, moved, modes[rows])
    lengths = np.linalg.norm(falls, axis=1)
    sloping = np.flatnonzero(np.isfinite(lengths) & (lengths > 0))
    before = np.linalg.norm(points, axis=1)[sloping]
    rays = falls[sloping] / lengths[sloping, None]
    distances = _failures_on(problem, control, rays, before.max(initial=1.0))
    nearer = distances < before
    turned = points.copy()
    turned[sloping[nearer]] = rays[nearer] * distances[nearer, None]
    return turned


def _flattened_probabilities(centres: Array) -> Array:
    """Return Φ(-β)^0.7 for each centre, which is more even than its first-order probability of failure."""
    return np.asarray(np.exp(0.7 * special.log_ndtr(-np.linalg.norm(centres, axis=1))))


def with_defects(mixture: Mixture, problem: Problem, control: RunControl, loads: Array | None = None) -> Mixture:
    """Return the mixture with centres at the failures that the problem's defects cause.

    `loads` holds the positions of the variables that each defect is also tried with.
    """
    if not problem.defects:
        return mixture
    lengths = np.linalg.norm(mixture.centres, axis=1)
    reach = float(mixture.weights @ lengths) + _BEYOND
    loads = np.empty(0, dtype=int) if loads is None else loads[:_MOST_LOADS]
    count = len(problem.defects)
    groups = (range(first, min(first + _AT_ONCE, count)) for first in range(0, count, _AT_ONCE))
    points = np.vstack([_first_points(problem, control, each, loads, reach) for each in groups])
    if not len(points):
        return mixture
    centres = _turned(problem, control, points[np.argsort((points**2).sum(axis=1), kind="stable")[:_MOST_CENTRES]])
    own = _flattened_probabilities(centres)
    of_others = _flattened_probabilities(mixture.centres[(lengths > _NEAR) & (mixture.scales == 1)])
    share = min(own.sum() / max(own.sum() + of_others.max(initial=0.0), 1e-300), _GREATEST_SHARE)
    if share < _LEAST_SHARE:
        return mixture
    return Mixture.blend((1 - share, mixture), (share, Mixture.around(centres, own)))
