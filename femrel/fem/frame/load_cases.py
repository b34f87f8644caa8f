"""The solution of all load cases together, in one pass over the matrix and two over the spans.

A large frame's time goes into such passes over memory, so this is faster than `static.respond` for each case.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame import static as solver
from femrel.fem.frame.element import add_end_forces, find_fixed_end_forces, find_forces
from femrel.fem.frame.skyline_ldlt import substitute
from femrel.fem.frame.static import NODAL, SETTLEMENT, Frame
from femrel.jit import lane_zeros, step
from femrel.numba_extensions.memory import clear
from femrel.numba_extensions.references import by_reference


@by_reference
class Cases(NamedTuple):
    """Working memory for solving all load cases together.

    It holds no cases if a support settles, since they must then be solved one by one.
    """

    # The loads or displacements, laid out as in `Frame`, with a first axis for the case.
    by_freedom: Array
    by_node: Array
    # The line loads, sorted by span and then by case.
    line_loads: Array
    # The first row of `line_loads` for each span and case, at the index span × cases + case.
    starts: Array


def allocate(frame: Frame, loads: Array, starts: Array) -> Cases:
    """Return the working memory for the LOAD records `loads`. Case c has the rows from starts[c] to starts[c + 1]."""
    count = len(starts) - 1
    on_spans = loads["kind"] > SETTLEMENT
    case_of_load = np.repeat(np.arange(count), np.diff(starts))
    pairs = (loads["target"] * count + case_of_load)[on_spans]
    order = np.argsort(pairs, kind="stable")
    solved_together = 0 if SETTLEMENT in loads["kind"] else count
    by_node = lane_zeros((solved_together, *frame.by_node.shape))
    return Cases(
        by_node.reshape(len(by_node), *frame.by_freedom.shape),
        by_node,
        loads[on_spans][order],
        np.searchsorted(pairs[order], np.arange(len(frame.spans) * count + 1)),
    )


@step
def _load(frame: Frame, cases: Cases, values: Array, case: int, i: int) -> None:
    """Replace the line loads on span i with those of one case."""
    solver.unload(frame, i)
    pair = i * len(cases.by_node) + case
    for j in range(cases.starts[pair], cases.starts[pair + 1]):
        solver.load_span(frame, values, cases.line_loads[j])


@step
def solve(frame: Frame, cases: Cases, values: Array, loads: Array, starts: Array) -> None:
    """Solve every load case on the factorised frame, leaving the displacements in `cases.by_freedom`."""
    for case in range(len(cases.by_node)):
        clear(cases.by_freedom[case])
        solver.add_nodal(cases.by_freedom[case], values, loads[starts[case] : starts[case + 1]], NODAL)
    for i in range(len(frame.spans)):
        span = frame.spans[i]
        e = frame.elements[i]
        for case in range(len(cases.by_node)):
            _load(frame, cases, values, case, i)
            if frame.loaded[i]:
                find_fixed_end_forces(e)
                add_end_forces(e, cases.by_node[case, span.start], cases.by_node[case, span.end])
    for case in range(len(cases.by_node)):
        solver.turn(frame, cases.by_freedom[case], 1.0)
    substitute(frame.equations, frame.matrix, cases.by_freedom)
    for case in range(len(cases.by_node)):
        for freedom in frame.without_equation:
            clear(cases.by_freedom[case, freedom])
        solver.turn(frame, cases.by_freedom[case], -1.0)


@step
def recover_forces(frame: Frame, cases: Cases, values: Array, case: int, i: int) -> None:
    """Set the loads and forces of span i to those of one case. Call it after `solve`."""
    _load(frame, cases, values, case, i)
    find_forces(frame.elements[i], cases.by_node[case, frame.spans[i].start], cases.by_node[case, frame.spans[i].end])
