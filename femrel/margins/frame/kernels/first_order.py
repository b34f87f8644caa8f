"""The compiled loop over blocks of samples: the sections, then the frame, then the checks of each case.

Numba compiles a step anew within each step that calls it. So the kernels call the large steps directly, to keep the
nesting shallow and the first run short.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, smaller
from femrel.fem.frame import load_cases
from femrel.fem.frame import static as solver
from femrel.fem.frame.static import Frame
from femrel.jit import LANES, kernel, lane_zeros, step
from femrel.margins.frame.kernels import connections, joints, metal, records, sections, step_joints, stepped
from femrel.margins.frame.kernels.checks import UTILISATIONS, WORST, check_segment, check_shear, may_fail
from femrel.margins.frame.kernels.laminates import UNIT_STRESS, add_laminate, find_unit_stresses, stress_segment
from femrel.margins.frame.kernels.peaks import PEAKS
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference

# What is stored of a span, from which its forces at any point follow. `fem/frame/element.py` defines them.
FORCES = ("length", "p", "w", "N", "M1", "M2")
# What is stored of a segment for its deflection: 1/EI, 1/GA, and the direction of its span.
FLEXURE = ("bending", "shear", "cos", "sin")
_UTILISATIONS = len(UTILISATIONS)


@by_reference
class Tables(NamedTuple):
    """All that the model fixes. A number that may be random is given by its slot."""

    # For each segment of the frame, span by span: its SEGMENT record, its PROFILE, and the slots of its INPUTS.
    segments: Array
    profiles: Array
    input_slots: Array
    # The column and the slot of each input that differs from that of the segment before.
    changed_inputs: Array
    # Spans × 2: the range of the pieces of each span's member. It is (0, 0) if they have no check and no stress.
    pieces_of_span: Array
    # The loads of all cases, and the index at which each case's begin.
    loads: Array
    load_starts: Array
    # Cases × pieces.
    k_mod_slots: Array
    # For each piece, the factor on its utilisations that stands for model uncertainty.
    model_factor_slots: Array
    # Pieces × MEASURES: the row of the results that each goes to, or -1.
    result_rows: Array
    # The slots that change from sample to sample, and whether a coordinate of a node is among them.
    random_slots: Array
    has_random_nodes: bool
    joints: joints.JointTables
    stepped: stepped.SteppedTables


@by_reference
class Memory(NamedTuple):
    """One thread's working arrays for the sections and the checks. The lane is the last axis of each."""

    # The value of each slot.
    values: Array
    # The inputs, the material and the properties of the segment in hand. `given_rows` is a plain view of `given`.
    given: Array
    given_rows: Array
    material: Array
    properties: Array
    # For each segment.
    resistances: Array
    unit_stresses: Array
    # Scratch space. `peak_rows` is a plain view of `peaks`.
    lanes: Array
    peaks: Array
    peak_rows: Array
    # For each piece, the least sound share of its width or depth.
    cores: Array
    # Cases × pieces of the member in hand: 1 / k_mod, and the greatest MEASURES so far, with a plain view of those.
    scales: Array
    worst: Array
    worst_rows: Array
    cases: load_cases.Cases
    joints: joints.JointMemory
    stepped: stepped.SteppedMemory


@by_reference
class Results(NamedTuple):
    """The kernels' output for a batch.

    The sample is the last axis. Of the response, only the wanted freedoms and spans are kept.
    """

    # The least relative pivot of the factorisation, which shows a mechanism.
    least_pivot: Array
    # For each piece, the least sound share of its width or depth. At 0 or less the section is lost.
    cores: Array
    # Cases × the rows of `Measures`.
    measures: Array
    # If this is false, a utilisation below 1 may be understated.
    exact: bool
    # Three pairs follow: the freedoms or spans that are wanted, and then their values in each case.
    moved: Array
    displacements: Array
    held: Array
    reactions: Array
    loaded: Array
    forces: Array
    # The span and the segment of each row of `flexures`, which holds their FLEXURE.
    flexing: Array
    flexures: Array
    # Cases × joints: the margin against an axial force that has no capacity, as when a step joint opens.
    closing: Array
    # For each case, negative if it needs a rod to take compression.
    slack_margins: Array
    # The rest come from buckling and second-order analysis, for each case.
    buckling_factors: Array
    modes: Array
    critical_margins: Array
    # The share by which the assumption of small rotations understates some compression.
    force_shortfalls: Array


def allocate(tables: Tables, values: Array, frame: Frame) -> Memory:
    """Return one thread's working memory, with the slots' `values` in every lane."""
    cases, pieces = tables.k_mod_slots.shape
    segments = len(tables.segments)
    pieces_in_a_member = max(1, int(np.diff(tables.pieces_of_span).max()))
    given = lane_zeros(1, records.SEGMENT_VALUES)
    worst = lane_zeros((cases, pieces_in_a_member), WORST)
    peaks = lane_zeros(1, PEAKS)
    lane_values = lane_zeros((len(values), LANES))
    lane_values[:] = values[:, None]
    return Memory(
        values=lane_values,
        given=given,
        given_rows=given.view("f8").reshape(-1, LANES),
        material=lane_zeros(1, sections.MATERIAL),
        properties=lane_zeros(1, sections.PROPERTIES),
        resistances=lane_zeros(segments, sections.RESISTANCE),
        unit_stresses=lane_zeros(segments, UNIT_STRESS),
        lanes=lane_zeros(LANES),
        peaks=peaks,
        peak_rows=peaks.view("f8").reshape(-1, LANES),
        cores=lane_zeros((pieces, LANES)),
        scales=lane_zeros((cases, pieces_in_a_member, LANES)),
        worst=worst,
        worst_rows=worst.view("f8").reshape(cases, pieces_in_a_member, -1, LANES),
        cases=load_cases.allocate(frame, tables.loads, tables.load_starts),
        joints=joints.allocate(tables.joints, cases),
        stepped=stepped.allocate(tables.stepped, segments),
    )


@step
def _fetch(lanes: Array, samples: Array) -> None:
    """Copy the next block of samples into the lanes. If there are too few, the last one fills the rest."""
    copy(lanes, samples)
    for k in range(len(samples), LANES):
        lanes[k] = samples[-1]


@step
def _store_product(samples: Array, lanes: Array, factors: Array) -> None:
    for k in range(min(LANES, len(samples))):
        samples[k] = lanes[k] * factors[k]


@step
def assemble(tables: Tables, memory: Memory, frame: Frame, random: Array, start: int) -> None:
    """Load the block of samples that begins at `start`, and find the resistances and the stiffness of every span."""
    for i in range(len(tables.random_slots)):
        _fetch(memory.values[tables.random_slots[i]], random[i, start:])
    clear(frame.matrix)
    given = memory.given[0]
    material = memory.material[0]
    properties = memory.properties[0]
    for piece in range(len(memory.cores)):
        solver.fill(memory.cores[piece], 1.0)
    for i in range(len(frame.spans)):
        for j in range(frame.spans[i].first_segment, frame.spans[i].last_segment):
            section = tables.segments[j]
            for change in range(section.first_change, section.last_change):
                column = tables.changed_inputs[change, 0]
                copy(memory.given_rows[column], memory.values[tables.changed_inputs[change, 1]])
            if section.has_new_material:
                sections.find_material(given, section, material)
            for end in range(tables.joints.starts[i], tables.joints.starts[i + 1]):
                if tables.joints.ends[end].segment == j:
                    joints.find_sizes(given, section.up, tables.profiles[j], memory.joints.sizes[end])
            if section.is_general:
                sections.general_compliance(given, frame.compliances[j])
                if section.is_metal:
                    metal.find_rod_resistance(given, memory.resistances[j])
                continue
            if section.has_new_shape:
                sections.find_properties(given, section, tables.profiles[j], properties)
                if section.above + section.below + section.front + section.back:
                    add_laminate(given, section, tables.profiles[j], properties)
            sections.find_compliance(given, material, properties, frame.compliances[j])
            core = memory.cores[section.piece]
            for k in range(len(core)):
                core[k] = smaller(core[k], properties.core[k])
            if section.is_timber:
                sections.find_resistance(given, material, properties, memory.resistances[j])
                if tables.profiles[j].cavity_b:
                    shear = memory.resistances[j].v
                    for k in range(LANES):
                        shear[k] *= properties.hollowness[k]
                if section.is_stepped:
                    stepped.remember(given, material, properties, memory.stepped, j)
            elif section.is_metal:
                metal.find_resistance(given, properties, memory.resistances[j])
            if section.is_stressed:
                find_unit_stresses(given, section, tables.profiles[j], properties, memory.unit_stresses[j])
        if start == 0 or tables.has_random_nodes:
            solver.place_span(frame, memory.values, i)
        solver.add_first_order_span(frame, memory.values, i)
    stepped.replace_buckling_factors(tables.stepped, memory.stepped, memory.resistances)


@step
def check_span(tables: Tables, memory: Memory, frame: Frame, out: Results, case: int, start: int, i: int) -> None:
    """Check the span i under one case. Call it after `joints.take_forces` has seen every span in that case.

    A member's spans follow each other. So its pieces' greatest values are cleared at its first span, and stored at its
    last, and the next member uses the same memory.
    """
    first_piece = tables.pieces_of_span[i, 0]
    last_piece = tables.pieces_of_span[i, 1]
    if first_piece == last_piece:
        return
    if i == 0 or tables.pieces_of_span[i - 1, 1] != last_piece:
        for piece in range(first_piece, last_piece):
            clear(memory.worst_rows[case, piece - first_piece])
            k_mod = memory.values[tables.k_mod_slots[case, piece]]
            scales = memory.scales[case, piece - first_piece]
            for k in range(len(k_mod)):
                scales[k] = 1 / k_mod[k]
    # The span is checked with and without each moment from a step joint, so that none can relieve it.
    for chosen in range(1 << (tables.joints.moment_starts[i + 1] - tables.joints.moment_starts[i])):
        e = frame.elements[i]
        if chosen:
            step_joints.bend_strut(tables.joints, memory.joints, memory.values, e, case, i, chosen)
            e = memory.joints.bent_span[0]
        for j in range(frame.spans[i].first_segment, frame.spans[i].last_segment):
            section = tables.segments[j]
            segment = frame.segments[j]
            resistance = memory.resistances[j]
            worst = memory.worst[case, section.piece - first_piece]
            if section.is_timber:
                scales = memory.scales[case, section.piece - first_piece]
                model_factor = memory.values[tables.model_factor_slots[section.piece]]
                check_shear(e, segment, resistance, scales, worst)
                if out.exact or may_fail(e, segment, resistance, scales, model_factor):
                    check_segment(e, segment, resistance, scales, section.k_m, worst, memory.peaks[0], memory.peak_rows)
            elif section.is_metal:
                metal.check_segment(e, segment, resistance, worst)
            if section.is_stressed:
                stress_segment(e, segment, memory.unit_stresses[j], worst)
    if i == len(frame.spans) - 1 or tables.pieces_of_span[i + 1, 1] != last_piece:
        for piece in range(first_piece, last_piece):
            greatest = memory.worst_rows[case, piece - first_piece]
            model_factor = memory.values[tables.model_factor_slots[piece]]
            for measure, row in enumerate(tables.result_rows[piece]):
                if row >= 0 and measure < _UTILISATIONS:
                    _store_product(out.measures[case, row, start:], greatest[measure], model_factor)
                elif row >= 0:
                    copy(out.measures[case, row, start:], greatest[measure])


@step
def check_joints(tables: Tables, memory: Memory, frame: Frame, out: Results, case: int, start: int) -> None:
    """Store each joint's utilisations. Call it after `joints.take_forces` has seen every span in this case."""
    own = tables.joints
    checks = memory.joints.checks[0]
    scratch = memory.joints.check_rows
    values = memory.values
    k_mods = tables.k_mod_slots[case]
    loads = tables.loads[tables.load_starts[case] : tables.load_starts[case + 1]]
    for number in range(len(own.joints)):
        joint = own.joints[number]
        count = 1
        if joint.first_meeting < joint.last_meeting:
            joints.sum_node_forces(joint, own, memory.joints, values, case, loads)
        if joint.kind == joints.STEP:
            step_joints.check_step(joint, own, memory.joints, frame.elements, values, k_mods, case, checks)
            count = step_joints.UTILISATIONS
        elif joint.kind == joints.BEARING:
            joints.check_bearing(joint, own, memory.joints, frame.elements, values, k_mods, case, scratch)
        elif joint.kind == joints.NOTCH:
            joints.check_notch(joint, memory.joints, values, k_mods, case, scratch)
        elif joint.kind == joints.RATED:
            connections.check_connection(joint, own, memory.joints, frame.elements, values, k_mods, case, scratch)
        elif joint.kind == joints.PROP:
            connections.check_prop(joint, memory.joints, values, scratch)
        else:
            raise NotImplementedError("this kind of joint has no check in the kernel")
        copy(out.closing[case, number, start:], checks.closing)
        for check in range(count):
            _store_product(out.measures[case, joint.row + check, start:], scratch[check], values[joint.model_factor])


@step
def store_response(frame: Frame, values: Array, loads: Array, out: Results, case: int, start: int) -> None:
    """Store the wanted displacements, forces and reactions of the case that the frame was last solved for."""
    for i in range(len(out.moved)):
        copy(out.displacements[case, i, start:], frame.by_freedom[out.moved[i]])
    for i in range(len(out.loaded)):
        e = frame.elements[out.loaded[i]]
        forces = out.forces[case, i]
        copy(forces[0, start:], e.length)
        copy(forces[1, start:], e.p)
        copy(forces[2, start:], e.w)
        copy(forces[3, start:], e.N)
        copy(forces[4, start:], e.M1)
        copy(forces[5, start:], e.M2)
    if len(out.held):
        solver.sum_nodal_forces(frame, values, loads)
        for i in range(len(out.held)):
            copy(out.reactions[case, i, start:], frame.by_freedom[out.held[i]])


@step
def factorise(memory: Memory, frame: Frame, out: Results, start: int) -> None:
    """Factorise the first-order stiffness, and store the results that no load affects."""
    solver.fill(frame.least_pivot, 1.0)
    solver.factor_assembled(frame, memory.values)
    copy(out.least_pivot[start:], frame.least_pivot)
    for piece in range(len(memory.cores)):
        copy(out.cores[piece, start:], memory.cores[piece])
    for i in range(len(out.flexing)):
        e = frame.elements[out.flexing[i, 0]]
        compliance = frame.compliances[out.flexing[i, 1]]
        copy(out.flexures[i, 0, start:], compliance.bending)
        copy(out.flexures[i, 1, start:], compliance.shear)
        copy(out.flexures[i, 2, start:], e.cos)
        copy(out.flexures[i, 3, start:], e.sin)


@kernel("the frame solver")
def evaluate(tables: Tables, memory: Memory, frame: Frame, random: Array, out: Results) -> None:
    """Fill `out` by first-order analysis. `random` is (random slots, samples)."""
    for start in range(0, len(out.least_pivot), LANES):
        assemble(tables, memory, frame, random, start)
        factorise(memory, frame, out, start)
        cases = range(len(tables.k_mod_slots))
        # If nothing but the checks is wanted, all cases are solved together.
        if len(memory.cases.by_node) and not len(out.moved) + len(out.held) + len(out.loaded):
            load_cases.solve(frame, memory.cases, memory.values, tables.loads, tables.load_starts)
            for i in range(len(frame.spans)):
                if tables.joints.starts[i] < tables.joints.starts[i + 1]:
                    for case in cases:
                        load_cases.recover_forces(frame, memory.cases, memory.values, case, i)
                        joints.take_forces(tables.joints, memory.joints, frame.elements[i], case, i)
            for i in range(len(frame.spans)):
                for case in cases:
                    load_cases.recover_forces(frame, memory.cases, memory.values, case, i)
                    check_span(tables, memory, frame, out, case, start, i)
        else:
            for case in cases:
                loads = tables.loads[tables.load_starts[case] : tables.load_starts[case + 1]]
                solver.respond(frame, memory.values, loads)
                for i in range(len(frame.spans)):
                    joints.take_forces(tables.joints, memory.joints, frame.elements[i], case, i)
                for i in range(len(frame.spans)):
                    check_span(tables, memory, frame, out, case, start, i)
                store_response(frame, memory.values, loads, out, case, start)
        for case in cases:
            check_joints(tables, memory, frame, out, case, start)
