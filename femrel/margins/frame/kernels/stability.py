"""The compiled loop for a frame that needs buckling or second-order analysis, or has rods."""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame import rods, second_order, snap_through
from femrel.fem.frame import static as solver
from femrel.fem.frame.second_order import Stability
from femrel.fem.frame.snap_through import SnapThrough
from femrel.fem.frame.static import Frame
from femrel.jit import LANES, kernel, step
from femrel.margins.frame.kernels import first_order, joints, splices
from femrel.margins.frame.kernels.arguments import Memory, Results, Tables
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference
from femrel.timber import eurocode5

# What a bow of 1 (over its length) and a sway of 1 radian do to a span: the turn of its chord, and its change of slope.
IMPERFECTION = np.dtype([(name, "f8") for name in ("bow_tilt", "bow_bend", "sway_tilt")])


@by_reference
class Plan(NamedTuple):
    """Which stability analyses to run, and with which imperfections."""

    second_order: bool
    find_factors: bool
    # Cases × spans.
    imperfections: Array
    # For each case, 1 if a shifted centroid bends its member, and else 0.
    eccentric: Array
    bow_slot: int
    sway_slot: int
    # The range of spans of each member that takes its length in the plane from the buckling factor.
    analysed: Array


@step
def _take_slenderness(plan: Plan, frame: Frame, state: Stability, memory: Memory, factors: Array) -> None:
    """Set the buckling factors in the plane of the members whose length is "from_analysis".

    λ_rel² is the segment's squash load over the member's greatest compression at buckling. `factors` are the frame's
    buckling factors in this case.
    """
    compression = state.high
    for member in range(len(plan.analysed)):
        clear(compression)
        for i in range(plan.analysed[member, 0], plan.analysed[member, 1]):
            e = frame.elements[i]
            for k in range(LANES):
                compression[k] = max(compression[k], -e.N[k], e.p[k] * e.length[k] - e.N[k])
        for j in range(
            frame.spans[plan.analysed[member, 0]].first_segment, frame.spans[plan.analysed[member, 1] - 1].last_segment
        ):
            r = memory.resistances[j]
            for k in range(LANES):
                compressed = compression[k] > 1e-9 * state.largest_force[k]
                slenderness = np.sqrt(r.squash[k] / (factors[k] * compression[k])) if compressed else 0.0
                r.inverse_k_cy[k] = eurocode5.inverse_k_c(slenderness, r.beta_c[k])
                r.slender[k] = max(r.slender_z[k], 1.0 * (slenderness > eurocode5.STOCKY))


@step
def _set_imperfections(plan: Plan, state: Stability, values: Array, case: int) -> None:
    """Give each span its initial tilt and bend in this case."""
    bow = values[plan.bow_slot]
    sway = values[plan.sway_slot]
    for i in range(len(state.spans)):
        span = state.spans[i]
        shape = plan.imperfections[case, i]
        for k in range(LANES):
            span.tilt[k] = bow[k] * shape.bow_tilt + sway[k] * shape.sway_tilt
            span.bend[k] = bow[k] * shape.bow_bend


@step
def _respond_in_second_order(
    frame: Frame, values: Array, state: Stability, ties: rods.Rods, loads: Array, margins: Array, latest: Array
) -> None:
    """Solve in second order, and again each time that a rod goes slack or taut.

    `margins` gets each lane's margin against the critical load. A lane that is once past that load stays so.
    """
    solver.fill(margins, 1.0)
    for _ in range(rods.most_steps(ties)):
        second_order.respond_in_second_order(frame, values, state, loads, latest)
        for k in range(LANES):
            margins[k] = latest[k] if margins[k] > 0 else margins[k]
        if not rods.change_worst(frame, ties, margins):
            break


@kernel("the solver for buckling and rods")
def evaluate(
    tables: Tables,
    memory: Memory,
    frame: Frame,
    random: Array,
    out: Results,
    plan: Plan,
    state: Stability,
    snap: SnapThrough,
    ties: rods.Rods,
) -> None:
    """Fill `out` by buckling or second-order analysis, as `plan` says."""
    values = memory.values
    lanes = memory.lanes
    for start in range(0, len(out.least_pivot), LANES):
        first_order.assemble(tables, memory, frame, random, start)
        first_order.factorise(memory, frame, out, start)
        second_order.remember_first_order(frame, state)
        rods.remember(frame, ties)
        for case in range(len(tables.k_mod_slots)):
            loads = tables.loads[tables.load_starts[case] : tables.load_starts[case + 1]]
            solver.respond(frame, values, loads)
            rods.settle(frame, values, ties, loads, lanes)
            second_order.take_axial_forces(frame, state)
            if plan.find_factors:
                second_order.find_buckling_factor(frame, values, state, lanes)
                copy(out.buckling_factors[case, start:], lanes)
                if out.modes.shape[1]:
                    second_order.find_mode(frame, values, state)
                    for freedom in range(len(state.mode)):
                        copy(out.modes[case, freedom, start:], state.mode[freedom])
                _take_slenderness(plan, frame, state, memory, lanes)
            if plan.second_order:
                _set_imperfections(plan, state, values, case)
                second_order.set_eccentricity(frame, state, plan.eccentric[case])
                _respond_in_second_order(frame, values, state, ties, loads, lanes, snap.stable)
                snap_through.remember(frame, snap)
            if len(ties.table):
                rods.release(frame, ties, ties.wrong)
                copy(out.slack_margins[case, start:], ties.wrong)
            for i in range(len(frame.spans)):
                joints.take_forces(tables.joints, memory.joints, frame.elements[i], case, i)
            for i in range(len(frame.spans)):
                first_order.check_span(tables, memory, frame, out, case, start, i)
            first_order.check_joints(tables, memory, frame, out, case, start)
            splices.store(tables.splices, memory.near_splices[case], values, out.measures[case], start)
            first_order.store_response(frame, values, loads, out, case, start)
            if plan.second_order:
                snap_through.check(frame, values, state, snap, loads, lanes)
                copy(out.critical_margins[case, start:], lanes)
                copy(out.force_shortfalls[case, start:], snap.shortfall)
            rods.tighten(frame, ties)
            second_order.restore_first_order(frame, values, state)
