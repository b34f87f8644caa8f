"""Linear static analysis of a frame by the direct stiffness method, for a block of samples.

The spans' stiffnesses are assembled into K, which is factorised once. Each load case then solves K u = f, where f holds
the nodal loads and the fixed-end forces of the spans. `values[slot]` is a solver input, with one number per lane.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real
from femrel.fem.frame import element
from femrel.fem.frame.skyline_ldlt import factorise, substitute
from femrel.fem.frame.topology import Topology
from femrel.jit import LANES, lane_zeros, step
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference

# The kinds of load. After SETTLEMENT come the line loads, in N/mm: along global x or y per length of the span
# (ALONG), along global x or y per length of its projection across the load (PROJECTED), and along local y (NORMAL).
NODAL, SETTLEMENT, ALONG_X, ALONG_Y, PROJECTED_Y, NORMAL, PROJECTED_X = range(7)
# `target` is a freedom for a nodal load or a settlement, and a span for a line load. `value` and `factor` are slots.
LOAD = np.dtype([("kind", "i8"), ("target", "i8"), ("value", "i8"), ("factor", "i8")])
# If a pivot divided by its diagonal entry is below this, rounding has left too few digits to trust.
LEAST_PIVOT = 1e-13


@by_reference
class Frame(NamedTuple):
    """A frame's topology, with the working memory of one thread. `Topology` describes the fields that they share."""

    spans: Array
    segments: Array
    entries: Array
    equations: Array
    without_equation: Array
    # The slots of each node's x and y.
    coordinates: Array
    # (spans, 4): the slots of the joints' flexibilities, in rotation at the start and the end, and then in axial slip
    # at the start and the end. A joint that does not slip has -1.
    joints: Array
    turned: Array
    # For each spring support, its place in the matrix and the slot of its stiffness.
    springs: Array
    compliances: Array
    elements: Array
    # Whether each span may have fixed-end forces. The others are skipped when the load vector is built.
    loaded: Array
    # The stiffness in skyline storage, (entries, lanes), and after factorising its LDLᵀ factors.
    matrix: Array
    # In each lane, the least ratio of a pivot to its diagonal entry.
    least_pivot: Array
    scratch: Array
    # Three views of one array, which holds the loads before solving and the displacements after. Their shapes are
    # (freedoms, lanes), (nodes, 3 × lanes) and (1, freedoms, lanes).
    by_freedom: Array
    by_node: Array
    as_case: Array
    # Two views of the supports' prescribed displacements, (freedoms, lanes) and (nodes, 3 × lanes).
    settled: Array
    settled_by_node: Array


def allocate(topology: Topology, coordinates: Array, joints: Array, springs: list[tuple[int, int]]) -> Frame:
    """Return a frame with new working memory. `springs` holds the freedom and the slot of each spring support."""
    equations = topology.equations
    diagonals = dict(zip(equations["freedom"], equations["offset"] + np.arange(len(equations)), strict=True))
    by_node, settled = lane_zeros((2, len(coordinates), 3 * LANES))
    return Frame(
        topology.spans,
        topology.segments,
        topology.entries,
        topology.equations,
        topology.without_equation,
        coordinates,
        joints,
        topology.turned,
        np.array([(diagonals[freedom], slot) for freedom, slot in springs], dtype=np.int64).reshape(-1, 2),
        lane_zeros(len(topology.segments), element.COMPLIANCE),
        lane_zeros(len(topology.spans), element.ELEMENT),
        np.zeros(len(topology.spans), bool),
        lane_zeros((topology.matrix_size, LANES)),
        lane_zeros(LANES),
        lane_zeros(element.TERMS * LANES),
        by_node.reshape(-1, LANES),
        by_node,
        by_node.reshape(1, -1, LANES),
        settled.reshape(-1, LANES),
        settled,
    )


@step
def fill(lanes: Array, value: float) -> None:
    for k in range(LANES):
        lanes[k] = value


@step
def _add_span(frame: Frame, values: Array, i: int) -> None:
    """Invert the flexibility of span i with its joints' springs, and add the stiffness to the matrix."""
    span = frame.spans[i]
    e = frame.elements[i]
    joints = frame.joints[i]
    element.invert_flexibility(e, span, values[joints[0]], values[joints[1]])
    element.assemble(e, span, frame.entries, frame.scratch, frame.matrix)


@step
def place_span(frame: Frame, values: Array, i: int) -> None:
    """Set the length and the direction of span i from the coordinates of its nodes."""
    start = frame.coordinates[frame.spans[i].start]
    end = frame.coordinates[frame.spans[i].end]
    element.place(frame.elements[i], values[start[0]], values[start[1]], values[end[0]], values[end[1]])


@step
def add_first_order_span(frame: Frame, values: Array, i: int) -> None:
    """Add the first-order stiffness of span i, which must have been placed, to the matrix.

    Call it straight after setting the span's compliances. A large frame is faster if they are still in the CPU's cache.
    """
    span = frame.spans[i]
    e = frame.elements[i]
    element.integrate_flexibility(e, span, frame.segments, frame.compliances)
    for side in range(2):
        if frame.joints[i, 2 + side] >= 0:
            element.add_slip(e, side, values[frame.joints[i, 2 + side]])
    _add_span(frame, values, i)


@step
def factor_assembled(frame: Frame, values: Array) -> None:
    """Add the spring supports to the assembled matrix and factorise it, which may lower `frame.least_pivot`."""
    for i in range(len(frame.springs)):
        diagonal = frame.matrix[frame.springs[i, 0]]
        stiffness = values[frame.springs[i, 1]]
        for k in range(len(diagonal)):
            diagonal[k] += stiffness[k]
    factorise(frame.equations, frame.matrix, frame.least_pivot, frame.scratch)


@step
def factor(frame: Frame, values: Array) -> None:
    """Assemble and factorise the stiffness from the elements' present flexibilities."""
    clear(frame.matrix)
    for i in range(len(frame.spans)):
        _add_span(frame, values, i)
    factor_assembled(frame, values)


@step
def load_span(frame: Frame, values: Array, load: Real) -> None:
    """Resolve a line load along and across its span, and add it to the element's p and w."""
    e = frame.elements[load.target]
    kind = load.kind
    value = values[load.value]
    factor = values[load.factor]
    frame.loaded[load.target] = True
    # Weights of 0 or 1 select the kind, so that the loop over lanes has no branch.
    along_x = 1.0 * (kind == ALONG_X)
    along_y = 1.0 * (kind == ALONG_Y)
    projected_y = 1.0 * (kind == PROJECTED_Y)
    normal = 1.0 * (kind == NORMAL)
    projected_x = 1.0 * (kind == PROJECTED_X)
    for k in range(LANES):
        q = value[k] * factor[k]
        vertical = along_y + projected_y * abs(e.cos[k])
        horizontal = along_x + projected_x * abs(e.sin[k])
        e.p[k] += q * (horizontal * e.cos[k] + vertical * e.sin[k])
        e.w[k] += q * (vertical * e.cos[k] - horizontal * e.sin[k] + normal)


@step
def add_nodal(rows: Array, values: Array, loads: Array, kind: int) -> None:
    """Add the factored loads of one kind to the rows of their freedoms."""
    for load in loads:
        if load.kind == kind:
            target = rows[load.target]
            value = values[load.value]
            factor = values[load.factor]
            for k in range(len(target)):
                target[k] += value[k] * factor[k]


@step
def sum_nodal_forces(frame: Frame, values: Array, loads: Array) -> None:
    """Overwrite `by_freedom` with the nodal loads plus the spans' end forces, which sum to minus the reactions."""
    clear(frame.by_freedom)
    add_nodal(frame.by_freedom, values, loads, NODAL)
    for i in range(len(frame.spans)):
        element.add_end_forces(
            frame.elements[i], frame.by_node[frame.spans[i].start], frame.by_node[frame.spans[i].end]
        )


@step
def unload(frame: Frame, i: int) -> None:
    """Remove the line loads from span i."""
    if frame.loaded[i]:
        clear(frame.elements[i].p)
        clear(frame.elements[i].w)
        frame.loaded[i] = False


@step
def load_spans(frame: Frame, values: Array, loads: Array) -> None:
    """Replace the line loads and settlements with those in `loads`."""
    for i in range(len(frame.spans)):
        unload(frame, i)
    for freedom in frame.without_equation:
        clear(frame.settled[freedom])
    add_nodal(frame.settled, values, loads, SETTLEMENT)
    for load in loads:
        if load.kind > SETTLEMENT:
            load_span(frame, values, load)
        elif load.kind == SETTLEMENT:
            mark_all_loaded(frame)


@step
def mark_all_loaded(frame: Frame) -> None:
    """Note that any span may have fixed-end forces, as when a support settles or in second-order analysis."""
    for i in range(len(frame.spans)):
        frame.loaded[i] = True


@step
def turn(frame: Frame, rows: Array, direction: float) -> None:
    """Rotate the x and y of each inclined support in `rows`, (freedoms, lanes).

    A `direction` of 1 goes from global axes to the support's own, in which the equations are written. -1 goes back.
    """
    for node in frame.turned:
        x = rows[node.freedom]
        y = rows[node.freedom + 1]
        cos = node.cos
        sin = direction * node.sin
        for k in range(len(x)):
            x[k], y[k] = cos * x[k] + sin * y[k], cos * y[k] - sin * x[k]


@step
def solve_loaded(frame: Frame, values: Array, loads: Array) -> None:
    """Find the displacements and the elements' forces. Call it after `load_spans`."""
    clear(frame.by_freedom)
    add_nodal(frame.by_freedom, values, loads, NODAL)
    for i in range(len(frame.spans)):
        if frame.loaded[i]:
            span = frame.spans[i]
            e = frame.elements[i]
            element.find_forces(e, frame.settled_by_node[span.start], frame.settled_by_node[span.end])
            element.add_end_forces(e, frame.by_node[span.start], frame.by_node[span.end])
    turn(frame, frame.by_freedom, 1.0)
    substitute(frame.equations, frame.matrix, frame.as_case)
    for freedom in frame.without_equation:
        copy(frame.by_freedom[freedom], frame.settled[freedom])
    turn(frame, frame.by_freedom, -1.0)
    for i in range(len(frame.spans)):
        element.find_forces(frame.elements[i], frame.by_node[frame.spans[i].start], frame.by_node[frame.spans[i].end])


@step
def respond(frame: Frame, values: Array, loads: Array) -> None:
    """Solve one load case on the factorised frame. `by_freedom` gets the displacements, and the elements the forces."""
    load_spans(frame, values, loads)
    solve_loaded(frame, values, loads)
