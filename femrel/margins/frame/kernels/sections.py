"""From a member's dimensions, decay and material to the stiffness and resistance of each of its segments."""

from collections import namedtuple

import numpy as np

from femrel.arrays import Real, larger, smaller
from femrel.fem.frame import section_properties as shapes
from femrel.jit import LANES, formula, lane_record, step
from femrel.timber import decay, eurocode5

for _function in (
    *(shapes.area, shapes.inertia, shapes.modulus, shapes.torsion_constant, decay.with_remaining_capacity),
    *(decay.depth_since_inspection, decay.recorded_depths, decay.cavity_size),
    *(shapes.hollow_shear_area, eurocode5.inverse_reduction),
    *(eurocode5.relative_slenderness, eurocode5.inverse_k_c, eurocode5.shear_stress),
    *(eurocode5.bending_slenderness_to_the_fourth, eurocode5.inverse_k_crit),
):
    formula(_function)

# What may change from sample to sample in a segment. `b` and `h` multiply the dimensions of its profile, and for a
# general section they are A and I. The two changes are added to its outer and its sound sizes. The four faces hold the
# model's depths of decay, and `growth` is the share by which the recorded ones have grown.
SHAPE_INPUTS = (
    *("b", "h", "b_change", "h_change"),
    *("top", "bottom", "front", "back", "growth", "alpha", "shear_flexibility"),
)
MATERIAL_INPUTS = ("E", "G", "E_05", "f_m", "f_t0", "f_c0", "f_v", "gamma_M", "beta_c", "k_cr", "k_h_m", "k_h_t")
LAMINATE_INPUTS = ("thickness", "E_frp", "strain_limit")
INPUTS = (*MATERIAL_INPUTS, *SHAPE_INPUTS, *LAMINATE_INPUTS, "f_y", "in_plane", "out_of_plane", "lateral")
SPAN_VALUES = lane_record(" ".join(INPUTS))

# `up` is 1 if the top face is on the span's local +y side, and otherwise -1. `measured` counts the members
# with checks or stresses. The last four are 1 where a laminate covers that face; `above` is the local +y side.
SPAN_SECTION = np.dtype(
    [
        *[(name, "i8") for name in ("member", "measured", "is_general", "is_round", "is_timber", "is_stressed")],
        *[(name, "i8") for name in ("is_metal", "is_stepped")],
        *[(name, "f8") for name in ("up", "k_m", "shear_peak", "above", "below", "front", "back")],
    ]
)
_Profile = namedtuple("_Profile", "b h b_sound h_sound shift_top shift_front cavity_b cavity_h")
PROFILE = np.dtype([(name, "f8") for name in _Profile._fields])

# What a span's material gives each of its segments: the first five are stress ratios of a unit stress.
MATERIAL = lane_record("t c m_y m_z v inverse_E per_slenderness squash G_05")
# `core` is the lesser sound share of width and depth. `offset_y` and `offset_z` are those of the centroid.
# `hollowness` is the factor by which a cavity raises the shear stress beyond what its loss of area does.
PROPERTIES = lane_record(
    "core A A_bare I_y I_z W_y W_z I_t offset_y offset_z inverse_A inverse_A_bare inverse_I_y hollowness"
)
# The stress ratios of a unit force or moment at k_mod = 1, and the factors for buckling. The last
# three serve a slenderness that comes from the buckling analysis.
RESISTANCE = lane_record(
    "t c m_y m_z v offset inverse_k_cy inverse_k_cz inverse_k_crit slender slender_z squash beta_c"
)
# A lost core keeps this share of its size, so that the other members' forces can still be found.
_LEAST_CORE = 1e-3


@step
def general_compliance(given: Real, compliance: Real) -> None:
    """Set 1/EA, 1/EI and 1/GA of a section that is given by A and I."""
    for k in range(LANES):
        compliance.axial[k] = 1 / (given.E[k] * given.b[k])
        compliance.bending[k] = 1 / (given.E[k] * given.h[k])
        compliance.shear[k] = given.shear_flexibility[k] / given.b[k]


@formula
def outer_sizes(given: Real, profile: Real, k: int) -> tuple[float, float]:
    """The outer width and depth at the time assessed. Like a lost core, a size that is gone keeps a little."""
    b = profile.b * given.b[k]
    h = profile.h * given.h[k]
    return larger(b + given.b_change[k], _LEAST_CORE * b), larger(h + given.h_change[k], _LEAST_CORE * h)


@formula
def decayed_depths(given: Real, profile: Real, k: int) -> tuple[float, float, float, float]:
    """What the top, bottom, front and back have lost since the inspection."""
    on_top, on_bottom = decay.recorded_depths(profile.h, profile.h_sound, profile.shift_top)
    on_front, on_back = decay.recorded_depths(profile.b, profile.b_sound, profile.shift_front)
    return (
        decay.depth_since_inspection(given.top[k], on_top * given.h[k], given.growth[k]),
        decay.depth_since_inspection(given.bottom[k], on_bottom * given.h[k], given.growth[k]),
        decay.depth_since_inspection(given.front[k], on_front * given.b[k], given.growth[k]),
        decay.depth_since_inspection(given.back[k], on_back * given.b[k], given.growth[k]),
    )


@formula
def grown_cavity(
    given: Real, profile: Real, k: int, top: float, bottom: float, front: float, back: float
) -> tuple[float, float]:
    """The width and the depth of a recorded cavity, once the faces have lost so much since."""
    fastest = larger(larger(top, bottom), larger(front, back))
    return (
        decay.cavity_size(profile.cavity_b * given.b[k], fastest, given.growth[k]),
        decay.cavity_size(profile.cavity_h * given.h[k], fastest, given.growth[k]),
    )


@formula
def _properties(given: Real, up: float, record: Real, out: Real, is_round: bool, hollow: bool) -> None:
    # Copied, so that the compiler knows that the loop cannot change them.
    profile = _Profile(
        record.b, record.h, record.b_sound, record.h_sound,
        record.shift_top, record.shift_front, record.cavity_b, record.cavity_h,
    )  # fmt: skip
    for k in range(LANES):
        B, H = outer_sizes(given, profile, k)
        alpha = given.alpha[k]
        top, bottom, front, back = decayed_depths(given, profile, k)
        b = profile.b_sound * given.b[k] + given.b_change[k] - front - back
        h = profile.h_sound * given.h[k] + given.h_change[k] - top - bottom
        inner_b, inner_h = grown_cavity(given, profile, k, top, bottom, front, back) if hollow else (0.0, 0.0)
        out.core[k] = smaller((b - inner_b) * H, (h - inner_h) * B) / (B * H)
        b, h = larger(b, _LEAST_CORE * B), larger(h, _LEAST_CORE * H)
        A, I_t = shapes.area(b, h, is_round), shapes.torsion_constant(b, h, is_round)
        I_y, I_z = shapes.inertia(b, h, is_round), shapes.inertia(h, b, is_round)
        W_y, W_z = shapes.modulus(b, h, is_round), shapes.modulus(h, b, is_round)
        outer_area = shapes.area(B, H, is_round)
        if hollow:
            inner_b = larger(smaller(inner_b, (1 - _LEAST_CORE) * b), 1e-9 * b)
            inner_h = larger(smaller(inner_h, (1 - _LEAST_CORE) * h), 1e-9 * h)
            A, I_t = (
                A - shapes.area(inner_b, inner_h, is_round),
                I_t - shapes.torsion_constant(inner_b, inner_h, is_round),
            )
            I_y, I_z = (
                I_y - shapes.inertia(inner_b, inner_h, is_round),
                I_z - shapes.inertia(inner_h, inner_b, is_round),
            )
            W_y, W_z, in_shear = 2 * I_y / h, 2 * I_z / b, shapes.hollow_shear_area(b, h, inner_b, inner_h, is_round)
            out.hollowness[k] = decay.with_remaining_capacity(A, outer_area, alpha) / decay.with_remaining_capacity(
                in_shear, outer_area, alpha
            )
        out.A[k] = out.A_bare[k] = decay.with_remaining_capacity(A, outer_area, alpha)
        out.I_y[k] = decay.with_remaining_capacity(I_y, shapes.inertia(B, H, is_round), alpha)
        out.I_z[k] = decay.with_remaining_capacity(I_z, shapes.inertia(H, B, is_round), alpha)
        out.W_y[k] = decay.with_remaining_capacity(W_y, shapes.modulus(B, H, is_round), alpha)
        out.W_z[k] = decay.with_remaining_capacity(W_z, shapes.modulus(H, B, is_round), alpha)
        out.I_t[k] = decay.with_remaining_capacity(I_t, shapes.torsion_constant(B, H, is_round), alpha)
        # The share α of the outer section stays centred on the member's axis.
        off_centre = (1 - alpha) * A / out.A[k]
        out.offset_y[k] = off_centre * up * (profile.shift_top * given.h[k] + (bottom - top) / 2)
        out.offset_z[k] = off_centre * (profile.shift_front * given.b[k] + (back - front) / 2)


@step
def find_properties(given: Real, section: Real, profile: Real, out: Real) -> None:
    """Set the section properties of a segment after decay."""
    # Each solid shape gets a loop of its own, which does not work out the other's formulas too.
    if profile.cavity_b:
        _properties(given, section.up, profile, out, section.is_round != 0, True)
    elif section.is_round:
        _properties(given, section.up, profile, out, True, False)
    else:
        _properties(given, section.up, profile, out, False, False)


@step
def find_material(given: Real, section: Real, out: Real) -> None:
    """Set the stress ratios and moduli that depend only on the material.

    Once for spans of one material and shape, since divisions and roots are what a segment costs.
    """
    peak = section.shear_peak
    for k in range(LANES):
        gamma_M, f_c0, E_05 = given.gamma_M[k], given.f_c0[k], given.E_05[k]
        out.inverse_E[k] = 1 / given.E[k]
        out.t[k], out.c[k] = gamma_M / (given.k_h_t[k] * given.f_t0[k]), gamma_M / f_c0
        out.m_y[k], out.m_z[k] = gamma_M / (given.k_h_m[k] * given.f_m[k]), gamma_M / given.f_m[k]
        out.v[k] = eurocode5.shear_stress(gamma_M, given.f_v[k], given.k_cr[k], peak)
        out.per_slenderness[k] = eurocode5.relative_slenderness(1.0, f_c0, E_05)
        out.squash[k], out.G_05[k] = f_c0 * given.E[k] / E_05, E_05 * given.G[k] * out.inverse_E[k]


@step
def find_compliance(given: Real, material: Real, p: Real, compliance: Real) -> None:
    """Set a segment's 1/EA, 1/EI, 1/GA and centroid offset, and the inverses in `p`."""
    for k in range(LANES):
        inverse = 1 / (p.A[k] * p.I_y[k] * p.A_bare[k])
        p.inverse_A[k], p.inverse_I_y[k] = inverse * p.I_y[k] * p.A_bare[k], inverse * p.A[k] * p.A_bare[k]
        p.inverse_A_bare[k] = inverse * p.A[k] * p.I_y[k]
        compliance.axial[k] = material.inverse_E[k] * p.inverse_A[k]
        compliance.bending[k] = material.inverse_E[k] * p.inverse_I_y[k]
        compliance.shear[k] = given.shear_flexibility[k] * p.inverse_A_bare[k]
        compliance.offset[k] = p.offset_y[k]


@step
def find_resistance(given: Real, material: Real, p: Real, out: Real) -> None:
    """Set a timber segment's stress ratios for unit forces, and its buckling factors."""
    for k in range(LANES):
        out.t[k], out.c[k] = material.t[k] * p.inverse_A[k], material.c[k] * p.inverse_A[k]
        inverse = 1 / (p.W_y[k] * p.W_z[k])
        out.m_y[k] = material.m_y[k] * inverse * p.W_z[k]
        out.m_z[k] = material.m_z[k] * abs(p.offset_z[k]) * inverse * p.W_y[k]
        out.v[k] = material.v[k] * p.inverse_A_bare[k]
        out.offset[k], out.squash[k] = p.offset_y[k], p.A[k] * material.squash[k]
    # Short loops let the processor overlap the roots of several lanes. The factors hold their slenderness at first.
    for k in range(LANES):
        lambda_y = material.per_slenderness[k] * given.in_plane[k] * np.sqrt(p.A[k] * p.inverse_I_y[k])
        lambda_z = material.per_slenderness[k] * given.out_of_plane[k] * np.sqrt(p.A[k] / p.I_z[k])
        out.inverse_k_cy[k], out.inverse_k_cz[k], out.beta_c[k] = lambda_y, lambda_z, given.beta_c[k]
    lateral_buckling = 0
    for k in range(LANES):
        fourth = eurocode5.bending_slenderness_to_the_fourth(
            given.f_m[k], given.lateral[k], p.W_y[k], given.E_05[k] * p.I_z[k], material.G_05[k] * p.I_t[k]
        )
        out.inverse_k_crit[k] = fourth
        lateral_buckling += 0 if fourth <= eurocode5.STOCKY_IN_BENDING**4 else 1
    if lateral_buckling:
        for k in range(LANES):
            out.inverse_k_crit[k] = eurocode5.inverse_k_crit(np.sqrt(np.sqrt(out.inverse_k_crit[k])))
    else:
        for k in range(LANES):
            out.inverse_k_crit[k] = 1.0
    for k in range(LANES):
        lambda_y, lambda_z = out.inverse_k_cy[k], out.inverse_k_cz[k]
        out.slender[k] = 1.0 if larger(lambda_y, lambda_z) > eurocode5.STOCKY else 0.0
        out.slender_z[k] = 1.0 if lambda_z > eurocode5.STOCKY else 0.0
        out.inverse_k_cy[k] = eurocode5.inverse_k_c(lambda_y, out.beta_c[k])
        out.inverse_k_cz[k] = eurocode5.inverse_k_c(lambda_z, out.beta_c[k])
    for k in range(LANES):
        # Of the checks only shear keeps a NaN for sure, so it is given any that the others would meet.
        ratios = out.t[k] + out.c[k] + out.m_y[k] + out.m_z[k]
        out.v[k] += 0.0 * (ratios + out.inverse_k_cy[k] + out.inverse_k_cz[k] + out.inverse_k_crit[k])
