"""A test of a second-order equilibrium for snap-through, for a block of samples.

Second-order analysis leaves out that a span which rotates also draws its ends together. A flat truss or arch fails by
just that. So Newton's method seeks the equilibrium again with each chord where it really lies, as in a co-rotational
formulation, which separates a span's rigid-body motion from its deformation. That solution only judges the
second-order one. Its forces are not used, since they would credit timber joints with the action of a cable.

For the formulation, which is Crisfield's, see L. L. Yaw (2011), "3D Co-rotational Truss Formulation", Walla Walla
University. Here the whole load is applied at once, and no path is followed.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame import element, second_order
from femrel.fem.frame.second_order import Stability
from femrel.fem.frame.static import Frame
from femrel.jit import LANES, formula, lane_record, lane_zeros, step
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference

# A span's direction and imperfection before loading, and its axial force and chord rotation in second-order analysis.
BEFORE = lane_record("cos sin tilt N turn")
# A frame is tested only if second order raises some compression by this factor. At snap-through that is about 1.35.
_LEAST_AMPLIFICATION = 1.02
# A compression below this share of the largest force decides nothing.
_SLIGHT = 1e-3
# A span that rotates this many times as far as in second-order analysis has snapped through. At the limit point the
# ratio is 1.6.
_SNAPPED_TURN = 2.5
_MOST_ITERATIONS = 20
# The iteration stops when no axial force changes by more than this share of the largest force.
_CONVERGED = 1e-7


@by_reference
class SnapThrough(NamedTuple):
    """One thread's working memory for the snap-through test."""

    spans: Array
    displacements: Array
    # 1 in the lanes that are tested and still stable, -1 in those that have snapped through, and 0 in the rest.
    stable: Array
    # The greatest rotation of any chord in second-order analysis, in radians.
    largest_turn: Array
    # The greatest share by which second-order analysis understates a compression that grows with the deflection.
    shortfall: Array


def allocate(frame: Frame) -> SnapThrough:
    """Return the working memory for testing a frame."""
    return SnapThrough(lane_zeros(len(frame.spans), BEFORE), np.zeros_like(frame.by_freedom), *lane_zeros((3, LANES)))


@formula
def _grows(state: Stability, i: int, N: float, k: int) -> bool:
    """Return whether the axial force N of span i, in lane k, is a compression that second order has amplified."""
    first = state.spans[i].first_N[k]
    return (first < -_SLIGHT * state.largest_force[k]) & (_LEAST_AMPLIFICATION * first > N)


@step
def remember(frame: Frame, snap: SnapThrough) -> None:
    """Store the displacements of a second-order solution. Call it before finding the reactions overwrites them."""
    for freedom in range(len(snap.displacements)):
        copy(snap.displacements[freedom], frame.by_freedom[freedom])


@step
def _begin(frame: Frame, state: Stability, snap: SnapThrough, margins: Array) -> bool:
    """Restore the second-order solution, mark the lanes that need the test, and return whether there are any."""
    clear(snap.stable)
    clear(snap.largest_turn)
    clear(snap.shortfall)
    for freedom in range(len(snap.displacements)):
        copy(frame.by_freedom[freedom], snap.displacements[freedom])
    suspects = 0
    for i in range(len(frame.spans)):
        e = frame.elements[i]
        g = state.spans[i]
        before = snap.spans[i]
        start = frame.by_node[frame.spans[i].start]
        end = frame.by_node[frame.spans[i].end]
        for k in range(LANES):
            before.cos[k] = e.cos[k]
            before.sin[k] = e.sin[k]
            before.tilt[k] = g.tilt[k]
            before.N[k] = g.N[k]
            before.turn[k] = element.chord_turn(e, start, end, k)
            snap.largest_turn[k] = max(snap.largest_turn[k], abs(before.turn[k]))
            if margins[k] > 0 and _grows(state, i, g.N[k], k):
                snap.stable[k] = 1.0
                suspects = suspects + 1
    return suspects > 0


@step
def _follow_chords(frame: Frame, state: Stability, snap: SnapThrough) -> None:
    """Linearise each span about its displaced chord. Mark lanes where a compressed span has snapped through."""
    for i in range(len(frame.spans)):
        e = frame.elements[i]
        g = state.spans[i]
        before = snap.spans[i]
        start = frame.by_node[frame.spans[i].start]
        end = frame.by_node[frame.spans[i].end]
        for k in range(LANES):
            length = e.length[k]
            dx = end[k] - start[k]
            dy = end[LANES + k] - start[LANES + k]
            x = length * before.cos[k] + dx
            y = length * before.sin[k] + dy
            chord = np.sqrt(x * x + y * y)
            e.cos[k] = x / chord
            e.sin[k] = y / chord
            turn = element.chord_turn(e, start, end, k)
            # `turn` is the sine of the chord's rotation, so d0 = L (1 - cos), in a form that loses no digits.
            e.d0[k] = length * turn * turn / (1 + np.sqrt(abs(1 - turn * turn)))
            g.tilt[k] = before.tilt[k] - turn
            far = (
                abs(turn) > _SNAPPED_TURN * abs(before.turn[k])
                and abs(turn - before.turn[k]) > snap.largest_turn[k] / 2
            )
            if far and before.N[k] < 0:
                snap.stable[k] = -abs(snap.stable[k])


@step
def _end(frame: Frame, state: Stability, snap: SnapThrough) -> None:
    """Give the spans their undeformed directions again, and set `snap.shortfall`."""
    for i in range(len(frame.spans)):
        e = frame.elements[i]
        g = state.spans[i]
        before = snap.spans[i]
        for k in range(LANES):
            e.cos[k] = before.cos[k]
            e.sin[k] = before.sin[k]
            e.d0[k] = 0.0
            if snap.stable[k] > 0 and _grows(state, i, before.N[k], k) and before.N[k] < -0.1 * state.largest_force[k]:
                snap.shortfall[k] = max(snap.shortfall[k], g.N[k] / before.N[k] - 1)


@step
def check(frame: Frame, values: Array, state: Stability, snap: SnapThrough, loads: Array, margins: Array) -> None:
    """Lower the stability `margins` of a second-order solution, and make them negative past snap-through.

    Call `remember` first. The frame's forces and displacements are overwritten.
    """
    if not _begin(frame, state, snap, margins):
        return
    for _ in range(_MOST_ITERATIONS):
        _follow_chords(frame, state, snap)
        second_order.factor_under(frame, values, state, state.trial)
        second_order.respond(frame, values, state, loads)
        second_order.take_axial_forces(frame, state)
        unconverged = 0
        for k in range(LANES):
            if snap.stable[k] > 0 and not frame.least_pivot[k] > 0:
                snap.stable[k] = -1.0
            unconverged += snap.stable[k] > 0 and state.change[k] > _CONVERGED
        if not unconverged:
            break
    for k in range(LANES):
        if snap.stable[k] > 0:
            margins[k] = min(margins[k], max(second_order.determinant_ratio(frame, state, k), 1e-300))
        elif snap.stable[k] < 0:
            margins[k] = -min(margins[k], 1.0)
    _end(frame, state, snap)
