"""The checks of a step joint, and the moment that it adds to the checks of its strut."""

from femrel.arrays import Array, Real, larger, smaller
from femrel.jit import LANES, formula, step
from femrel.margins.frame.kernels.joints import FAILED, JointMemory, JointTables, unless_gone
from femrel.numba_extensions.memory import clear, copy
from femrel.timber import joints

for _function in (
    *(joints.strength_at_angle, joints.front_face_stress, joints.common_length, joints.effective_heel),
    *(joints.heel_stress, joints.net_section_check, joints.strut_eccentricity),
):
    formula(_function)

UTILISATIONS = len(joints.CHECKS["step"])
_LEAST_SIZE = 1e-6
# A tension below this share of the strut's strength is the rounding error of none.
_NO_TENSION = 1e-9


@formula
def contact_width(chord: Real, strut: Real, k: int) -> float:
    """Return the width over which both members have wood left, from their SIZES. It is 0 or less if there is none.

    The two cavities are taken from the width that the members share, and their overlap is counted only once.
    """
    back = larger(chord.back[k], strut.back[k])
    front = smaller(chord.front[k], strut.front[k])
    in_chord = joints.common_length(back, front, chord.cavity_back[k], chord.cavity_front[k])
    in_strut = joints.common_length(back, front, strut.cavity_back[k], strut.cavity_front[k])
    in_both = joints.common_length(
        larger(back, chord.cavity_back[k]),
        smaller(front, chord.cavity_front[k]),
        strut.cavity_back[k],
        strut.cavity_front[k],
    )
    return front - back - in_chord - in_strut + in_both


@step
def find_heel_area(joint: Real, tables: JointTables, sizes: Array, values: Array, k_mods: Array, area: Array) -> None:
    """Sum the area that carries the heel's shear. A segment that has decayed as deep as the notch has none.

    A segment of other timber than the chord counts by the ratio of their shear strengths, and so does a cracked
    one. A crack in the chord at the node runs on into a heel of the same timber.
    """
    chord = sizes[joint.member]
    chord_loss = chord.upper if joint.notched else chord.lower
    strut_width = sizes[joint.strut].outer_b
    depth = values[joint.depth]
    heel = values[joint.length]
    chord_k_mod = values[k_mods[joint.piece]]
    clear(area)
    for segment in tables.heels[joint.first_heel : joint.last_heel]:
        own = sizes[segment.end]
        loss = own.upper if segment.notched else own.lower
        timber = sizes[segment.timber]
        k_mod = values[k_mods[segment.piece]]
        near = segment.near
        far = segment.far
        for k in range(LANES):
            length = joints.common_length(near, far, 0.0, joints.effective_heel(heel[k], depth[k] - chord_loss[k]))
            width = larger(0.0, smaller(own.b[k], strut_width[k]))
            k_cr = smaller(timber.k_cr[k], smaller(timber.uncracked[k], own.uncracked[k]))
            ratio = k_mod[k] * k_cr * timber.f_v[k] / (chord_k_mod[k] * chord.k_cr[k] * chord.f_v[k])
            area[k] += length * width * ratio if loss[k] < depth[k] else 0.0


@step
def check_step(
    joint: Real,
    tables: JointTables,
    memory: JointMemory,
    elements: Array,
    values: Array,
    k_mods: Array,
    case: int,
    out: Real,
) -> None:
    """Fill the STEP_CHECKS record `out`, by the rules in `timber/joints.py`."""
    chord = memory.sizes[joint.member]
    strut = memory.sizes[joint.strut]
    chord_end = tables.ends[joint.member]
    strut_end = tables.ends[joint.strut]
    a = elements[chord_end.span]
    b = elements[strut_end.span]
    sign = 1.0 if chord_end.side == strut_end.side else -1.0
    chord_loss = chord.upper if joint.notched else chord.lower
    strut_loss = strut.upper if joint.outer_face else strut.lower
    depth = values[joint.depth]
    strap = values[joint.strap]
    model_factor = values[joint.model_factor]
    k_mod = values[k_mods[joint.piece]]
    strut_k_mod = values[k_mods[joint.strut_piece]]
    f_c90 = values[joint.f_c90]
    strut_f_c90 = values[joint.strut_f_c90]
    in_chord = memory.forces[case, joint.member]
    beyond = memory.forces[case, joint.beyond]
    in_strut = memory.forces[case, joint.strut]
    find_heel_area(joint, tables, memory.sizes, values, k_mods, out.heel)
    for k in range(LANES):
        cos = sign * (a.cos[k] * b.cos[k] + a.sin[k] * b.sin[k])
        # The front face halves the angle γ between the members, and this is cos²(γ/2).
        half = (1 + cos) / 2
        N = larger(0.0, -in_strut.N[k])

        face = depth[k] - larger(chord_loss[k], strut_loss[k])
        width = contact_width(chord, strut, k)
        strength = smaller(
            k_mod[k] * joints.strength_at_angle(chord.f_c0[k], f_c90[k] * chord.inverse_gamma_M[k], half),
            strut_k_mod[k] * joints.strength_at_angle(strut.f_c0[k], strut_f_c90[k] * strut.inverse_gamma_M[k], half),
        )
        out.front_face[k] = unless_gone(joints.front_face_stress(N, cos, width, face) / strength, smaller(face, width))

        area = out.heel[k]
        out.heel[k] = unless_gone(joints.heel_stress(N, cos, area, chord.k_cr[k]) / (k_mod[k] * chord.f_v[k]), area)

        t = larger(depth[k] - chord_loss[k], _LEAST_SIZE)
        T = larger(0.0, in_chord.N[k])
        M = larger(abs(in_chord.M[k]), abs(beyond.M[k]))
        net = joints.net_section_check(T, M, chord.b[k], chord.h[k], t, chord.f_t0[k], chord.f_m[k])
        out.net_section[k] = unless_gone(net / k_mod[k], smaller(chord.b[k], chord.h[k] - t))

        # A force of the size that the joint can carry makes the margin against opening a pure number.
        scale = depth[k] * depth[k] * strut.f_c0[k]
        tension = in_strut.N[k] - _NO_TENSION * scale
        opening = smaller(FAILED, tension / strap[k])
        out.opening[k] = opening if tension > 0 else 0.0
        out.closing[k] = (strap[k] - model_factor[k] * tension) / scale


@step
def bend_strut(
    tables: JointTables, memory: JointMemory, values: Array, e: Real, case: int, span: int, chosen: int
) -> None:
    """Put the span `e` into `memory.bent_span`, with some of its step joints' moments N e added.

    Bit i of `chosen` says whether the span's moment number i is among them.
    """
    bent = memory.bent_span[0]
    copy(bent.length, e.length)
    copy(bent.p, e.p)
    copy(bent.w, e.w)
    copy(bent.N, e.N)
    copy(bent.M1, e.M1)
    copy(bent.M2, e.M2)
    for bit, shares in enumerate(tables.moments[tables.moment_starts[span] : tables.moment_starts[span + 1]]):
        if chosen >> bit & 1:
            joint = tables.joints[shares.joint]
            chord = memory.sizes[joint.member]
            loss = chord.upper if joint.notched else chord.lower
            depth = values[joint.depth]
            h = memory.sizes[joint.strut].outer_h
            N = memory.forces[case, joint.strut].N
            at_start = shares.at_start
            at_end = shares.at_end
            for k in range(LANES):
                moment = larger(0.0, -N[k]) * joints.strut_eccentricity(h[k], depth[k] - loss[k])
                bent.M1[k] += at_start * moment
                bent.M2[k] += at_end * moment
