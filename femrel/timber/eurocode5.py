"""Member checks of EN 1995-1-1:2004 (Eurocode 5), one function per equation. Clauses and equations are that code's.

Forces are in N, lengths in mm, and stresses and moduli in MPa. Factors and utilisations have no unit, and a check
fails above 1. In the checks, each argument is a stress over its design strength, and none is negative: t for tension,
c for compression, m_y for bending in the plane of the frame and m_z for bending out of it.

The formulas that the compiled kernels call use only arithmetic and NumPy's elementwise functions.
"""

import numpy as np

from femrel.arrays import Real, larger, smaller

CHECKS = ("section", "buckling_in_plane", "buckling_out_of_plane", "lateral_torsional", "shear")
# At or below this relative slenderness a column does not buckle, 6.3.2.
STOCKY = 0.3
# At or below this relative slenderness a beam has no lateral-torsional buckling, 6.3.3, eq. 6.34.
STOCKY_IN_BENDING = 0.75
# k_m, the factor on one of the two bending stresses in biaxial bending, 6.1.6(2).
K_M = {"rectangle": 0.7, "round": 1.0}
# The peak of the elastic shear stress over its mean.
SHEAR_PEAK = {"rectangle": 1.5, "round": 4 / 3}
# k_cr, the share of the width that cracks leave to carry shear, 6.1.7(2).
K_CR = 0.67
# β_c, the straightness factor of a column, 6.3.2, eq. 6.29.
BETA_C = {"solid": 0.2, "glulam": 0.1}

# The initial bow of a member, over its length between nodes, 5.4.4.
BOW = 0.0025

LOAD_DURATIONS = ("permanent", "long", "medium", "short", "instantaneous")
# Table 3.1: for each service class, k_mod in the order of LOAD_DURATIONS.
_K_MOD = {1: (0.6, 0.7, 0.8, 0.9, 1.1), 2: (0.6, 0.7, 0.8, 0.9, 1.1), 3: (0.5, 0.55, 0.65, 0.7, 0.9)}


def k_mod(service_class: int, load_duration: str) -> float:
    """Return k_mod, the factor on the strength of solid timber and glulam for load duration and moisture, Table 3.1."""
    return _K_MOD[service_class][LOAD_DURATIONS.index(load_duration)]


def inclination(height: float) -> float:
    """Return the initial sway, in radians, of a structure whose height is in mm, 5.4.4."""
    return 0.005 * min(1.0, (5000 / height) ** 0.5)


def k_h_solid(depth: Real) -> Real:
    """Return k_h, the size factor of solid timber whose depth is in mm, 3.2, eq. 3.1."""
    return np.clip((150 / depth) ** 0.2, 1.0, 1.3)


def k_h_glulam(depth: Real) -> Real:
    """Return k_h, the size factor of glulam whose depth is in mm, 3.3, eq. 3.2."""
    return np.clip((600 / depth) ** 0.1, 1.0, 1.1)


def relative_slenderness(slenderness: Real, f_c0: Real, E_05: Real) -> Real:
    """Return a column's relative slenderness λ_rel = (λ / π) √(f_c0 / E_05), 6.3.2.

    `slenderness` is λ, the buckling length over the radius of gyration. The strength and the modulus are in MPa.
    """
    return slenderness / np.pi * np.sqrt(f_c0 / E_05)


def inverse_reduction(bow: Real, lambda_squared: Real) -> Real:
    """Return 1 over the Ayrton-Perry buckling factor: k + √(k² - λ²), where k = (1 + bow + λ²) / 2.

    `bow` is the imperfection term, which in 6.3.2 is β_c (λ_rel - 0.3). A negative one counts as zero. With no bow the
    result is 1 up to λ = 1.
    """
    k = 0.5 * (1 + larger(0.0, bow) + lambda_squared)
    return k + np.sqrt(larger(0.0, k * k - lambda_squared))


def inverse_k_c(lambda_rel: Real, beta_c: Real) -> Real:
    """Return 1 / k_c, where k_c is the column buckling factor of 6.3.2. It is 1 for a stocky column."""
    slender = larger(STOCKY, lambda_rel)
    return inverse_reduction(beta_c * (slender - STOCKY), slender * slender)


def stepped_inverse_k_c(lambda_station: Real, lambda_squared: Real, beta_c: Real) -> Real:
    """Return 1 / k_c at one station of a column whose section varies. It extends 6.3.2, which has no such rule.

    `lambda_squared` is A f_c0 / N_cr, with the station's area and the Euler load of the whole stepped column. The bow
    comes from `lambda_station`, the relative slenderness that the column would have with the station's section
    throughout. The result is 1 if that is stocky.
    """
    return inverse_reduction(beta_c * (lambda_station - STOCKY), (lambda_station > STOCKY) * lambda_squared)


def k_c(lambda_rel: Real, beta_c: Real = BETA_C["solid"]) -> Real:
    """Return k_c, the factor on a column's compressive strength for flexural buckling, 6.3.2."""
    return 1 / inverse_k_c(lambda_rel, beta_c)


def length_under_top_load(length: Real, depth: Real) -> Real:
    """Return the effective length for lateral-torsional buckling of a beam loaded on its compressed edge, in mm.

    It is 0.9 l + 2 h by Table 6.1, but no less than the length l. A length of 0 stands for a laterally restrained
    member, and stays 0.
    """
    return (length > 0) * np.maximum(length, 0.9 * length + 2 * depth)


def bending_slenderness_to_the_fourth(f_m: Real, length: Real, W_y: Real, EI_z: Real, GI_t: Real) -> Real:
    """Return λ_rel,m⁴, where λ_rel,m = √(f_m / σ_m,crit) is the relative slenderness in bending, 6.3.3, eq. 6.30.

    The critical stress is σ_m,crit = π √(EI_z GI_t) / (l_ef W_y), eq. 6.31. The fourth power needs no roots.

    Parameters
    ----------
    f_m
        The bending strength, in MPa.
    length
        The effective length l_ef, in mm. It is 0 for a laterally restrained member, and then so is the result.
    W_y
        The section modulus for bending in the plane, in mm³.
    EI_z, GI_t
        The stiffnesses in bending out of the plane and in torsion, in N mm².
    """
    moment_by_length = f_m * length * W_y * (1 / np.pi)
    return moment_by_length * moment_by_length / (EI_z * GI_t)


def inverse_k_crit(lambda_rel_m: Real) -> Real:
    """Return 1 / k_crit, where k_crit is the lateral-torsional buckling factor of 6.3.3, eq. 6.34."""
    middle = 1 / (1.56 - 0.75 * smaller(1.4, lambda_rel_m))
    is_middle = (lambda_rel_m > STOCKY_IN_BENDING) & (lambda_rel_m <= 1.4)
    is_stocky = lambda_rel_m <= STOCKY_IN_BENDING
    is_slender = lambda_rel_m > 1.4
    # Exactly one flag is 1. A sum in place of a branch lets the kernels vectorise.
    return is_stocky + is_middle * middle + is_slender * lambda_rel_m * lambda_rel_m


def k_crit(lambda_rel_m: Real) -> Real:
    """Return k_crit, the factor on the bending strength for lateral-torsional buckling, 6.3.3, eq. 6.34."""
    return 1 / inverse_k_crit(lambda_rel_m)


def section_check(t: Real, c: Real, m_y: Real, m_z: Real, k_m: Real) -> Real:
    """Return the utilisation of a section in bending with axial force. At most one of t and c is above zero.

    It is the greatest of eq. 6.2 (compression, 6.1.4), eqs. 6.17 and 6.18 (bending with tension, 6.2.3), and eqs. 6.19
    and 6.20 (bending with compression, 6.2.4).
    """
    return larger(t + c * c + larger(m_y + k_m * m_z, k_m * m_y + m_z), c)


def buckling_check(c_over_k_c: Real, m_own_axis: Real, m_other_axis: Real, k_m: Real) -> Real:
    """Return the utilisation in flexural buckling about one axis, 6.3.2, eqs. 6.23 and 6.24.

    It applies to a compressed member, unless that is stocky about both axes. `m_own_axis` is the bending about the axis
    of buckling.
    """
    return c_over_k_c + m_own_axis + k_m * m_other_axis


def lateral_torsional_check(m_over_k_crit: Real, c_over_k_cz: Real) -> Real:
    """Return the utilisation in lateral-torsional buckling, 6.3.3: the greater of eq. 6.33 and eq. 6.35.

    `c_over_k_cz` uses the column buckling factor out of the plane.
    """
    return larger(m_over_k_crit, m_over_k_crit * m_over_k_crit + c_over_k_cz)


def shear_stress(V: Real, A: Real, k_cr: Real, peak: Real) -> Real:
    """Return the peak shear stress τ in MPa for 6.1.7, eq. 6.13, on the width that cracks leave (eq. 6.13a).

    V is in N and A in mm². `peak` is the section's entry in SHEAR_PEAK.
    """
    return peak * V / (k_cr * A)
