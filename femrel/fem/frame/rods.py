"""Tension-only members (rods), which go slack rather than take compression, for a block of samples.

The method is an active-set iteration. All rods start taut. A taut rod is in the wrong state if it is compressed, and a
slack one if it is stretched. In each step, each lane switches the one rod that is wrong by the greatest force, and the
frame is solved again. So of two crossed rods that both shorten, one stays taut and holds the frame.

A slack rod keeps a trace of its stiffness. If that has to carry a force, nothing else can, and the frame has no
equilibrium.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame import static as solver
from femrel.fem.frame.static import Frame
from femrel.jit import LANES, lane_zeros, step
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference

# A rod is `essential` if removing it alone makes the frame a mechanism.
ROD = np.dtype([("span", "i8"), ("essential", "i8")])
# The share of its stiffness that a slack rod keeps.
_TRACE = 1e-8
# A force below this share of the largest force is rounding error.
_NOISE = 1e-9
# A slack rod with more compression than this share of the largest force is holding the frame up.
_CARRIED = 1e-4
# A rod's margin is its force divided by the force that would give it this strain.
_STRAIN = 1e-3


@by_reference
class Rods(NamedTuple):
    """A frame's rods, with one thread's working memory."""

    table: Array
    # (rods, lanes): the axial flexibility of each rod when it is taut, in mm/N.
    flexibilities: Array
    # (rods, lanes): 1 where a rod is slack, and 0 where it is taut.
    slack: Array
    # In each lane, the scale of the frame's forces, in N.
    largest_force: Array
    # In each lane, the greatest force by which a rod is in the wrong state, and the index of that rod, or -1.
    wrong: Array
    worst: Array


def allocate(table: Array) -> Rods:
    """Return the working memory for the ROD records in `table`."""
    return Rods(table, *lane_zeros((2, len(table), LANES)), *lane_zeros((3, LANES)))


@step
def most_steps(rods: Rods) -> int:
    """Return the number of switches after which the iteration gives up."""
    return 4 * len(rods.table) + 10


@step
def remember(frame: Frame, rods: Rods) -> None:
    """Store the rods' taut flexibilities. Call it straight after the frame is assembled."""
    for i in range(len(rods.table)):
        copy(rods.flexibilities[i], frame.elements[rods.table[i].span].f0)


@step
def tighten(frame: Frame, rods: Rods) -> None:
    """Make every rod taut. The frame must then be factorised again."""
    for i in range(len(rods.table)):
        copy(frame.elements[rods.table[i].span].f0, rods.flexibilities[i])
        clear(rods.slack[i])


@step
def change_worst(frame: Frame, rods: Rods, standing: Array) -> bool:
    """Switch the rod whose state is most wrong in each lane, and return whether any was switched.

    Lanes in which `standing` is not positive are left alone.
    """
    if not len(rods.table):
        return False
    solver.fill(rods.largest_force, 1e-300)
    for i in range(len(frame.spans)):
        e = frame.elements[i]
        for k in range(LANES):
            bending = (abs(e.M1[k]) + abs(e.M2[k])) / e.length[k] + abs(e.w[k]) * e.length[k]
            rods.largest_force[k] = max(rods.largest_force[k], abs(e.N[k]), bending)
    for k in range(LANES):
        rods.wrong[k] = _NOISE * rods.largest_force[k]
        rods.worst[k] = -1.0
    for i in range(len(rods.table)):
        N = frame.elements[rods.table[i].span].N
        for k in range(LANES):
            wrong = N[k] / _TRACE if rods.slack[i, k] else -N[k]
            if wrong > rods.wrong[k] and standing[k] > 0:
                rods.wrong[k] = wrong
                rods.worst[k] = i
    changed = False
    for k in range(LANES):
        worst = np.int64(rods.worst[k])
        if worst >= 0:
            changed = True
            rods.slack[worst, k] = 1 - rods.slack[worst, k]
            e = frame.elements[rods.table[worst].span]
            e.f0[k] = rods.flexibilities[worst, k] / (_TRACE if rods.slack[worst, k] else 1.0)
    return changed


@step
def settle(frame: Frame, values: Array, rods: Rods, loads: Array, standing: Array) -> None:
    """Switch rods and solve again until every rod's state is right. Call it on a first-order solution with taut rods.

    `standing` is scratch space, with one number per lane.
    """
    solver.fill(standing, 1.0)
    for _ in range(most_steps(rods)):
        if not change_worst(frame, rods, standing):
            break
        solver.factor(frame, values)
        solver.respond(frame, values, loads)


@step
def release(frame: Frame, rods: Rods, margins: Array) -> None:
    """Set `margins` to the rods' margin against going slack, and zero the compression that is left in them.

    A lane's margin is negative if the frame needs a slack rod to stand, and NaN if the states have not settled.
    """
    for k in range(LANES):
        margins[k] = 1.0 if rods.worst[k] < 0 else np.nan
    for i in range(len(rods.table)):
        e = frame.elements[rods.table[i].span]
        for k in range(LANES):
            spare = e.N[k] + _CARRIED * rods.largest_force[k]
            if rods.table[i].essential or spare < 0:
                margins[k] = np.minimum(margins[k], spare * rods.flexibilities[i, k] / (_STRAIN * e.length[k]) + 1e-300)
            e.N[k] = 0.0 if e.N[k] < 0 else e.N[k]
