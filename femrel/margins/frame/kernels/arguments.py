"""The arguments of the frame's kernels: what the model fixes, one thread's working memory, and the results."""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame import load_cases
from femrel.fem.frame.static import Frame
from femrel.jit import LANES, lane_zeros
from femrel.margins.frame.kernels import joints, laminates, records, sections, splices, stepped
from femrel.margins.frame.kernels.checks import WORST
from femrel.margins.frame.kernels.peaks import PEAKS
from femrel.numba_extensions.references import by_reference

# What is stored of a span, from which its forces at any point follow. `fem/frame/element.py` defines them.
FORCES = ("length", "p", "w", "N", "M1", "M2")
# What is stored of a segment for its deflection: 1/EI, 1/GA, and the direction of its span.
FLEXURE = ("bending", "shear", "cos", "sin")


@by_reference
class Tables(NamedTuple):
    """All that the model fixes. A number that may be random is given by its slot."""

    # For each segment of the frame, span by span: its SEGMENT record, its PROFILE, and the slots of its INPUTS.
    # After those come the segments that only a joint reads, since new timber has taken their place in the member.
    segments: Array
    profiles: Array
    input_slots: Array
    # The column and the slot of each input that differs from that of the segment before.
    changed_inputs: Array
    # For each laminate of each segment, the slots of its LAMINATE_INPUTS.
    laminate_slots: Array
    # Spans × 2: the range of the pieces of each span's member. It is (0, 0) if they have no check and no stress.
    pieces_of_span: Array
    # The loads of all cases, and the index at which each case's begin.
    loads: Array
    load_starts: Array
    # Cases × pieces. In a frame with wet timber the pieces follow once more, in service class 3, for the joints.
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
    splices: splices.SpliceTables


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
    # The MEASURES have one more place than there are pieces, for a single segment near a splice.
    scales: Array
    worst: Array
    worst_rows: Array
    # Cases × splices: the greatest member check near each so far.
    near_splices: Array
    cases: load_cases.Cases
    laminates: laminates.LaminateMemory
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
    cases = len(tables.k_mod_slots)
    pieces = len(tables.model_factor_slots)
    segments = len(tables.segments)
    pieces_in_a_member = max(1, int(np.diff(tables.pieces_of_span).max()))
    given = lane_zeros(1, records.SEGMENT_VALUES)
    worst = lane_zeros((cases, pieces_in_a_member + 1), WORST)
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
        unit_stresses=lane_zeros(segments, laminates.UNIT_STRESS),
        lanes=lane_zeros(LANES),
        peaks=peaks,
        peak_rows=peaks.view("f8").reshape(-1, LANES),
        cores=lane_zeros((pieces, LANES)),
        scales=lane_zeros((cases, pieces_in_a_member, LANES)),
        worst=worst,
        worst_rows=worst.view("f8").reshape(cases, pieces_in_a_member + 1, -1, LANES),
        near_splices=lane_zeros((cases, len(tables.splices.splices), LANES)),
        laminates=laminates.allocate(len(tables.laminate_slots)),
        cases=load_cases.allocate(frame, tables.loads, tables.load_starts),
        joints=joints.allocate(tables.joints, cases),
        stepped=stepped.allocate(tables.stepped, segments),
    )
