"""The sizes and the forces at the ends of the spans that meet in joints, and the checks of bearings and notches."""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real, larger, smaller
from femrel.fem.frame.element import ELEMENT, axial_at, shear_at
from femrel.fem.frame.static import NODAL
from femrel.jit import LANES, formula, lane_record, lane_zeros, step
from femrel.margins.frame.kernels.section_now import copied, section_now
from femrel.numba_extensions.memory import clear
from femrel.numba_extensions.references import by_reference
from femrel.timber import eurocode5, joints

formula(joints.k_v)

STEP, BEARING, NOTCH, RATED, PROP = range(5)
# One end of a span at a joint, with the segment whose sizes count. `side` is 0 at the span's start, and 1 at its end.
END = np.dtype([(name, "i8") for name in ("span", "segment", "side")])
_JOINT_FIELDS = (
    *("kind", "node"),
    # The END of the member that is checked, or of a step's chord. A step also has its strut's, and that of the chord
    # beyond the node. For a bearing or a rated joint, `strut` and the other fields of that name are the member's
    # other side.
    *("member", "strut", "beyond"),
    # The range of a bearing's or a prop's ends in `meeting`, and of a step's segments in `heels`.
    *("first_meeting", "last_meeting", "first_heel", "last_heel"),
    # The first of its rows in the results.
    "row",
    # These are 1 if the notch lies in the chord's local +y face, and if the strut's local +y face looks to the heel.
    *("notched", "outer_face"),
    # The columns of `k_mod_slots` for its pieces. A rated joint on a member that is not timber is anchored in the last.
    *("piece", "strut_piece", "anchor_piece"),
    # The rest are slots. `length` is a step's heel, a bearing's length, or a notch's distance from the support.
    # `factor` is a bearing's k_c90 or a notch's k_n.
    *("depth", "length", "strap", "factor", "slope", "f_c90", "strut_f_c90", "model_factor"),
    # The capacities of a rated joint or a prop, and a fixed force that makes its margin in `closing` a pure number.
    *("tension", "compression", "shear", "force_scale"),
)
JOINT = np.dtype([(name, "i8") for name in _JOINT_FIELDS])
# One segment of a heel: its END, whether the notch lies in its local +y face, and its distances from the node.
# `timber` and `piece` are the END and the piece that give its strength.
HEEL = np.dtype([("end", "i8"), ("notched", "i8"), ("near", "f8"), ("far", "f8"), ("timber", "i8"), ("piece", "i8")])
# The share of a step joint's moment N e that sags a span of its strut, at the span's start and at its end.
STRUT_MOMENT = np.dtype([("joint", "i8"), ("at_start", "f8"), ("at_end", "f8")])
# `b` and `h` are what decay has left of an end.
# `upper` and `lower` are the depths that its local +y and -y faces have lost.
# `front` and `back` are the edges of the remaining width, and `cavity_front` and `cavity_back` those of a cavity.
# They are measured from the plane of the frame, towards the front. Strengths are over gamma_M.
# `area_share` is what is left of the outer area, in a section of any shape. It is 0 or less if nothing is.
# `uncracked` is the share of the sound width that measured cracks leave. It stays at 1 in an end without any.
SIZES = lane_record(
    "b h outer_b outer_h upper lower front back cavity_front cavity_back f_m f_t0 f_c0 f_v k_cr inverse_gamma_M "
    "area_share uncracked"
)
# The axial force, shear and moment at an end, and the global x and y of the force that it exerts on its node.
END_FORCES = lane_record("N V M x y")
# A step's utilisations, and then its margin against opening.
# The design-point search needs that, since the utilisation is 0, with no gradient, while the strut is compressed.
# A rated joint and a prop keep there their margin against an axial force for which they have no capacity.
STEP_CHECKS = lane_record(" ".join((*joints.CHECKS["step"], "closing")))
# The utilisation of a joint that is gone, or opens without a strap.
FAILED = 1e6


@by_reference
class JointTables(NamedTuple):
    """The joints, and the ends that they read."""

    joints: Array
    # The ends of span i are `ends[starts[i]:starts[i + 1]]`.
    ends: Array
    starts: Array
    meeting: Array
    heels: Array
    # The moments that bend span i are `moments[moment_starts[i]:moment_starts[i + 1]]`.
    moments: Array
    moment_starts: Array


@by_reference
class JointMemory(NamedTuple):
    """One thread's working arrays for the joints."""

    sizes: Array  # (ends,)
    forces: Array  # (cases, ends)
    # The x and y of a reaction.
    reaction: Array
    # One span of a strut, with the moments of its step joints added to its forces.
    bent_span: Array
    # The STEP_CHECKS of the joint in hand, and a plain view of them, whose first row serves any other joint.
    checks: Array
    check_rows: Array


def allocate(tables: JointTables, cases: int) -> JointMemory:
    count = len(tables.ends)
    checks = lane_zeros(1, STEP_CHECKS)
    sizes = lane_zeros(count, SIZES)
    sizes["uncracked"] = 1.0
    return JointMemory(
        sizes=sizes,
        forces=lane_zeros((cases, count), END_FORCES),
        reaction=lane_zeros((2, LANES)),
        bent_span=lane_zeros(1, ELEMENT),
        checks=checks,
        check_rows=checks.view("f8").reshape(-1, LANES),
    )


@step
def find_sizes(given: Real, up: float, profile: Real, out: Real) -> None:
    """Set the SIZES of a segment that a joint reads. `up` is 1 if its top face is on the span's local +y side.

    Decayed wood keeps the share α of its capacity, so each face counts as having lost (1 - α) times its depth of decay.
    A cavity takes the same share of its width from b.
    """
    recorded = copied(profile)
    for k in range(LANES):
        now = section_now(given, recorded, k, False)
        lost = 1 - given.alpha[k]
        cavity = lost * now.cavity_b
        out.outer_b[k] = now.outer_b
        out.outer_h[k] = now.outer_h
        out.b[k] = now.outer_b - lost * (now.front + now.back) - cavity
        out.h[k] = now.outer_h - lost * (now.top + now.bottom)
        out.upper[k] = lost * (now.top if up > 0 else now.bottom)
        out.lower[k] = lost * (now.bottom if up > 0 else now.top)
        out.front[k] = now.outer_b / 2 - lost * now.front
        out.back[k] = lost * now.back - now.outer_b / 2
        out.cavity_front[k] = (now.back - now.front + cavity) / 2
        out.cavity_back[k] = (now.back - now.front - cavity) / 2
        sound = larger(0.0, larger(0.0, now.sound_b) * larger(0.0, now.sound_h) - now.cavity_b * now.cavity_h)
        out.area_share[k] = given.alpha[k] + lost * sound / (now.outer_b * now.outer_h)
    for k in range(LANES):
        out.inverse_gamma_M[k] = inverse = 1 / given.gamma_M[k]
        out.f_m[k] = inverse * given.f_m[k]
        out.f_t0[k] = inverse * given.f_t0[k]
        out.f_c0[k] = inverse * given.f_c0[k]
        out.f_v[k] = inverse * given.f_v[k]
        out.k_cr[k] = given.k_cr[k]


@step
def take_forces(tables: JointTables, memory: JointMemory, e: Real, case: int, span: int) -> None:
    """Keep the forces at those ends of a span that a joint reads. `e` is the span in its state under this case."""
    for end in range(tables.starts[span], tables.starts[span + 1]):
        side = tables.ends[end].side
        sign = 1.0 - 2 * side
        out = memory.forces[case, end]
        for k in range(LANES):
            out.N[k] = axial_at(side, e.length[k], e.N[k], e.p[k])
            out.V[k] = shear_at(side, e.length[k], e.M1[k], e.M2[k], e.w[k])
            out.M[k] = e.M2[k] if side else e.M1[k]
            along = sign * out.N[k]
            # In second order, the force across the undeformed axis differs from V by the lean and the bow of the span.
            across = sign * (e.lean[k] - out.V[k] + e.bowing[k] * e.length[k] * (side - 0.5))
            out.x[k] = e.cos[k] * along - e.sin[k] * across
            out.y[k] = e.sin[k] * along + e.cos[k] * across


@formula
def unless_gone(utilisation: float, least_size: float) -> float:
    """Return the utilisation, or FAILED if a size that it rests on has decayed to nothing."""
    return smaller(FAILED, utilisation) if least_size > 0 else FAILED


@step
def sum_node_forces(
    joint: Real, tables: JointTables, memory: JointMemory, values: Array, case: int, loads: Array
) -> None:
    """Set `memory.reaction` to the sum of what the spans and the loads put on a joint's node.

    That is what a support or a prop has to balance.
    """
    x = memory.reaction[0]
    y = memory.reaction[1]
    clear(x)
    clear(y)
    for i in range(joint.first_meeting, joint.last_meeting):
        forces = memory.forces[case, tables.meeting[i]]
        for k in range(LANES):
            x[k] += forces.x[k]
            y[k] += forces.y[k]
    for load in loads:
        if load.kind == NODAL and 3 * joint.node <= load.target <= 3 * joint.node + 1:
            target = memory.reaction[load.target % 3]
            value = values[load.value]
            factor = values[load.factor]
            for k in range(len(target)):
                target[k] += value[k] * factor[k]


@step
def check_bearing(
    joint: Real,
    tables: JointTables,
    memory: JointMemory,
    elements: Array,
    values: Array,
    k_mods: Array,
    case: int,
    out: Array,
) -> None:
    """Put a bearing's utilisation across the grain into the first row of `out` (EN 1995-1-1, 6.1.5).

    Call it after `sum_node_forces`. A member that runs on over its support has a segment on each side of it, and the
    weaker one counts in each sample.
    """
    x = memory.reaction[0]
    y = memory.reaction[1]
    e = elements[tables.ends[joint.member].span]
    length = values[joint.length]
    k_c90 = values[joint.factor]
    clear(out[0])
    for side in range(2):
        own = memory.sizes[joint.strut if side else joint.member]
        f_c90 = values[joint.strut_f_c90 if side else joint.f_c90]
        k_mod = values[k_mods[joint.strut_piece if side else joint.piece]]
        for k in range(LANES):
            strength = k_mod[k] * k_c90[k] * f_c90[k] * own.inverse_gamma_M[k]
            across = abs(y[k] * e.cos[k] - x[k] * e.sin[k])
            out[0, k] = np.maximum(out[0, k], unless_gone(across / (own.b[k] * length[k] * strength), own.b[k]))


@step
def check_notch(joint: Real, memory: JointMemory, values: Array, k_mods: Array, case: int, out: Array) -> None:
    """Put a notched end's utilisation in shear into the first row of `out` (EN 1995-1-1, 6.5.2)."""
    own = memory.sizes[joint.member]
    V = memory.forces[case, joint.member].V
    k_mod = values[k_mods[joint.piece]]
    depth = values[joint.depth]
    distance = values[joint.length]
    slope = values[joint.slope]
    k_n = values[joint.factor]
    for k in range(LANES):
        h_ef = own.h[k] - depth[k]
        strength = k_mod[k] * own.f_v[k] * joints.k_v(own.h[k], h_ef, distance[k], slope[k], k_n[k])
        k_cr = smaller(own.k_cr[k], own.uncracked[k])
        stress = eurocode5.shear_stress(abs(V[k]), own.b[k] * h_ef, k_cr, 1.5)
        out[0, k] = unless_gone(stress / strength, smaller(k_cr, smaller(own.b[k], h_ef)))
