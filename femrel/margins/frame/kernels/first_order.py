"""The compiled loop over blocks of samples: the sections, then the frame, then the checks of each case.

Numba compiles a step anew within each step that calls it. So the kernels call the large steps directly, to keep the
nesting shallow and the first run short.
"""

from femrel.arrays import Array, smaller
from femrel.fem.frame import load_cases
from femrel.fem.frame import static as solver
from femrel.fem.frame.static import Frame
from femrel.jit import LANES, kernel, step
from femrel.margins.frame.kernels import (
    connections,
    cracks,
    joints,
    laminates,
    metal,
    sections,
    splices,
    step_joints,
    stepped,
)
from femrel.margins.frame.kernels.arguments import Memory, Results, Tables
from femrel.margins.frame.kernels.checks import UTILISATIONS, check_segment, check_shear, may_fail
from femrel.numba_extensions.memory import clear, copy

_UTILISATIONS = len(UTILISATIONS)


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
def _load_segment(tables: Tables, memory: Memory, j: int) -> None:
    """Put the inputs of the segment j into `memory.given`, which holds those of the segment before."""
    for change in range(tables.segments[j].first_change, tables.segments[j].last_change):
        copy(memory.given_rows[tables.changed_inputs[change, 0]], memory.values[tables.changed_inputs[change, 1]])


@step
def _find_joint_sizes(tables: Tables, memory: Memory, j: int, first_end: int, last_end: int) -> None:
    """Set the SIZES of those ends in a range that read the segment j, whose inputs are in `memory.given`."""
    section = tables.segments[j]
    for end in range(first_end, last_end):
        if tables.joints.ends[end].segment == j:
            sizes = memory.joints.sizes[end]
            joints.find_sizes(memory.given[0], section.up, tables.profiles[j], sizes)
            if section.crack_depth:
                cracks.find_uncracked(memory.given[0], section.crack_depth, tables.profiles[j], sizes.uncracked)


@step
def assemble(tables: Tables, memory: Memory, frame: Frame, random: Array, start: int) -> None:
    """Load the block of samples that begins at `start`, and find the resistances and the stiffness of every span."""
    for i in range(len(tables.random_slots)):
        _fetch(memory.values[tables.random_slots[i]], random[i, start:])
    clear(frame.matrix)
    clear(memory.near_splices)
    laminates.load_inputs(tables.laminate_slots, memory.values, memory.laminates)
    bonded = memory.laminates.records
    given = memory.given[0]
    material = memory.material[0]
    properties = memory.properties[0]
    for piece in range(len(memory.cores)):
        solver.fill(memory.cores[piece], 1.0)
    for i in range(len(frame.spans)):
        for j in range(frame.spans[i].first_segment, frame.spans[i].last_segment):
            section = tables.segments[j]
            _load_segment(tables, memory, j)
            if section.has_new_material:
                sections.find_material(given, section, material)
            if tables.joints.starts[i] < tables.joints.starts[i + 1]:
                _find_joint_sizes(tables, memory, j, tables.joints.starts[i], tables.joints.starts[i + 1])
            if section.is_general:
                sections.general_compliance(given, frame.compliances[j])
                if section.is_metal:
                    metal.find_rod_resistance(given, memory.resistances[j])
                continue
            if section.has_new_shape:
                sections.find_properties(given, section, tables.profiles[j], properties)
                if section.first_laminate < section.last_laminate:
                    stack = memory.laminates.stack[0]
                    laminates.add_laminates(given, section, tables.profiles[j], bonded, stack, properties)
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
                if section.crack_depth:
                    resistance = memory.resistances[j]
                    cracks.find_uncracked(given, section.crack_depth, tables.profiles[j], resistance.uncracked)
                    cracks.weaken_in_shear(given, resistance)
                if section.is_stepped:
                    stepped.remember(given, material, properties, memory.stepped, j)
            elif section.is_metal:
                metal.find_resistance(given, properties, memory.resistances[j])
            if section.is_stressed:
                laminates.find_unit_stresses(given, section, properties, bonded, memory.unit_stresses[j])
        if start == 0 or tables.has_random_nodes:
            solver.place_span(frame, memory.values, i)
        solver.add_first_order_span(frame, memory.values, i)
    for j in range(len(frame.segments), len(tables.segments)):
        _load_segment(tables, memory, j)
        _find_joint_sizes(tables, memory, j, 0, len(tables.joints.ends))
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
            place = section.piece - first_piece
            model_factor = memory.values[tables.model_factor_slots[section.piece]]
            # A splice can fail where the member does not. So a segment near one is checked apart, and always in full.
            near_splice = section.first_splice < section.last_splice
            if near_splice:
                clear(memory.worst_rows[case, -1])
            worst = memory.worst[case, -1 if near_splice else place]
            if section.is_timber:
                scales = memory.scales[case, place]
                check_shear(e, segment, resistance, scales, worst)
                if section.crack_depth:
                    cracks.fail_if_split(resistance, worst)
                if out.exact or near_splice or may_fail(e, segment, resistance, scales, model_factor):
                    check_segment(e, segment, resistance, scales, section.k_m, worst, memory.peaks[0], memory.peak_rows)
            elif section.is_metal:
                metal.check_segment(e, segment, resistance, worst)
            if section.is_stressed:
                laminates.stress_segment(e, segment, section, memory.unit_stresses[j], memory.laminates.records, worst)
            if near_splice:
                numbers = tables.splices.near[section.first_splice : section.last_splice]
                rows = memory.worst_rows[case]
                splices.take_segment(numbers, rows[-1], model_factor, rows[place], memory.near_splices[case])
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
            splices.store(tables.splices, memory.near_splices[case], memory.values, out.measures[case], start)
