"""The checks of a timber or metal member at one point, written out line by line from its forces and its section.

They take no resistance from the kernels, so the test that compares the two can find a fault in either.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from femrel.margins.frame.kernels.joints import FAILED
from femrel.margins.frame.kernels.laminates import EDGE_OF_QUARTER
from femrel.margins.frame.kernels.metal import IMPERFECTION, STOCKY
from femrel.margins.frame.worked.working import SegmentState, Working, write_k_cr
from femrel.model.consistency import LAMINATE
from femrel.timber import eurocode5

# For each axis of buckling: the input that holds its length, and the words for its plane.
AXES = {"y": ("in_plane", "in the plane"), "z": ("out_of_plane", "out of the plane")}
# Less than this, in N, is the rounding error of no force.
_NO_FORCE = 1e-6


class Point(NamedTuple):
    """A point of a member under one case. Forces are in N, and the moment in N·mm."""

    segment: SegmentState
    N: float
    V: float
    M: float
    k_mod: float
    # If the length in the plane comes from the buckling analysis, the member's compression at buckling.
    critical_load: float | None
    # For each axis about which it has a stepped slenderness, the Euler load with E_05.
    stepped_loads: Mapping[str, float]
    # What the inspection adds to the words on the material and on k_mod.
    timber_words: str = ""
    wet_words: str = ""


class _Ratios(NamedTuple):
    """The stresses in tension, compression and bending, each over its design strength."""

    t: float
    c: float
    m_y: float
    m_z: float


def _sizes(write: Working, segment: SegmentState) -> None:
    write.group = "Section"
    if segment.section.is_general:
        return
    p = segment.profile
    kind = "diameter" if segment.section.is_round else "size"
    write("b", f"outer {kind}, out of the plane", p.b, "mm")
    write("h", f"outer {kind}, in the plane", p.h, "mm")
    if p.loss > 1e-9:
        write("b_sound", "left by the decay", p.b_sound, "mm")
        write("h_sound", "left by the decay", p.h_sound, "mm")
        write.unless_zero("b_cavity", "heart rot", p.cavity_b, "mm")
        write.unless_zero("h_cavity", "heart rot", p.cavity_h, "mm")
        write("α", "each property is sound + α (outer − sound)", segment.given["alpha"])
    for laminate in segment.laminates:
        write("t_frp", "laminate, transformed by E_frp / E", laminate["thickness"], "mm")


def _normal_stresses(write: Working, point: Point) -> tuple[float, float, float]:
    """Write the section and the forces. Return the stresses of N, and of bending in and out of the plane, in MPa."""
    p = point.segment.properties
    _sizes(write, point.segment)
    write("A", "area", p["A"], "mm²")
    write.unless_zero("W_y", "section modulus in the plane", p["W_y"], "mm³")
    e_y = write.unless_zero("e_y", "shift of the centroid in the plane", p["offset_y"], "mm")
    if e_z := write.unless_zero("e_z", "shift of the centroid out of the plane", abs(p["offset_z"]), "mm"):
        write("W_z", "section modulus out of the plane", p["W_z"], "mm³")
    write.group = "Forces"
    N = write("N", "tension is positive", point.N if abs(point.N) > _NO_FORCE else 0.0, "N")
    M = abs(write("M", "from the frame", point.M if abs(point.M) > 1e3 * _NO_FORCE else 0.0, "N·mm"))
    if e_y:
        M = write("M_y", "the greater of |M| and |M + N e_y|", max(M, abs(point.M + N * e_y)), "N·mm")
    write.group = "Stresses"
    return (
        write.unless_zero("σ_t" if N > 0 else "σ_c", "|N| / A", abs(N) / p["A"], "MPa"),
        write.unless_zero("σ_m,y", f"{'M_y' if e_y else '|M|'} / W_y", M / p["W_y"] if p["W_y"] else 0.0, "MPa"),
        write.unless_zero("σ_m,z", "|N| e_z / W_z", abs(N) * e_z / p["W_z"] if e_z else 0.0, "MPa"),
    )


def _strength_factor(write: Working, point: Point) -> float:
    """Write k_mod and γ_M, and return their ratio."""
    write.group = "Strengths"
    k_mod = write("k_mod", f"load duration{point.wet_words}", point.k_mod)
    return k_mod / write("γ_M", "material", point.segment.given["gamma_M"])


def _strength(write: Working, symbol: str, key: str, point: Point, factor: float, k_h: float = 1.0) -> float:
    """Write and return the design strength that comes from the input `key`."""
    how = f"k_mod{f' × {k_h:.3f} (k_h)' if k_h != 1 else ''} × {point.segment.given[key]:.4g} MPa / γ_M"
    return write(symbol, how + point.timber_words, factor * k_h * point.segment.given[key], "MPa")


def _ratios(write: Working, point: Point) -> _Ratios:
    direct, in_plane, out_of_plane = _normal_stresses(write, point)
    factor = _strength_factor(write, point)
    given = point.segment.given
    t = c = m_y = m_z = 0.0
    if direct and point.N > 0:
        t = direct / _strength(write, "f_t,d", "f_t0", point, factor, given["k_h_t"])
    elif direct:
        c = direct / _strength(write, "f_c,d", "f_c0", point, factor)
    if in_plane:
        m_y = in_plane / _strength(write, "f_m,y,d", "f_m", point, factor, given["k_h_m"])
    if out_of_plane:
        m_z = out_of_plane / _strength(write, "f_m,z,d", "f_m", point, factor)
    return _Ratios(t, c, m_y, m_z)


def _relative_slenderness(write: Working, point: Point, axis: str) -> float:
    """Write and return λ_rel about one axis, as if the member had this section throughout."""
    given = point.segment.given
    p = point.segment.properties
    write.group = "Buckling"
    write("E_05", "modulus for buckling", given["E_05"], "MPa")
    if axis == "y" and point.critical_load:
        how = "buckling factor × greatest compression × E_05 / E"
        critical = write("N_cr", how, point.critical_load * given["E_05"] / given["E"], "N")
        return write("λ_rel", "√(A f_c0 / N_cr)", math.sqrt(p["A"] * given["f_c0"] / critical))
    key, plane = AXES[axis]
    length = write("l", f"buckling length {plane}", given[key], "mm")
    inertia = p[f"I_{axis}"]
    radius = write("i", f"√(I_{axis} / A), with I_{axis} = {inertia / 1e4:.0f} cm⁴", math.sqrt(inertia / p["A"]), "mm")
    slenderness = write("λ", "l / i", length / radius)
    how = f"(λ / π) √({given['f_c0']:.4g} MPa / E_05), eq. {'6.21' if axis == 'y' else '6.22'}"
    return write("λ_rel", how, slenderness / math.pi * math.sqrt(given["f_c0"] / given["E_05"]))


def _k_c(write: Working, point: Point, axis: str) -> float:
    """Write and return the buckling factor about one axis (EN 1995-1-1, 6.3.2).

    A stepped member has its own Euler load, but keeps the imperfection that this section would have throughout.
    """
    given = point.segment.given
    own = _relative_slenderness(write, point, axis)
    if own <= eurocode5.STOCKY:
        return write(f"k_c,{axis}", "1, since λ_rel ≤ 0.3", 1.0)
    name = "λ_rel"
    relative = own
    if axis in point.stepped_loads:
        critical = write("N_cr", "Euler load of the stepped member, with E_05", point.stepped_loads[axis], "N")
        name = "λ_cr"
        relative = write(name, "√(A f_c0 / N_cr)", math.sqrt(point.segment.properties["A"] * given["f_c0"] / critical))
    beta_c = given["beta_c"]
    k = write("k", f"0.5 (1 + {beta_c:g} (λ_rel − 0.3) + {name}²)", 0.5 * (1 + beta_c * (own - 0.3) + relative**2))
    how = f"1 / (k + √(k² − {name}²)), eq. {'6.25' if axis == 'y' else '6.26'}"
    return write(f"k_c,{axis}", how, 1 / (k + math.sqrt(k * k - relative**2)))


def _k_crit(write: Working, point: Point) -> float:
    """Write and return the factor for lateral-torsional buckling (EN 1995-1-1, 6.3.3)."""
    given = point.segment.given
    p = point.segment.properties
    write.group = "Lateral-torsional buckling"
    if not write("l_ef", "effective length", given["lateral"], "mm"):
        return write("k_crit", "1, since it is laterally restrained", 1.0)
    stiffness = write("E_05", "modulus for buckling", given["E_05"], "MPa")
    stiffness *= write("I_z", "out of the plane", p["I_z"], "mm⁴")
    stiffness *= write("G_05", "G E_05 / E", given["G"] * given["E_05"] / given["E"], "MPa")
    stiffness *= write("I_t", "torsion constant", p["I_t"], "mm⁴")
    how = "π √(E_05 I_z G_05 I_t) / (l_ef W_y), eq. 6.31"
    critical = write("σ_m,crit", how, math.pi * math.sqrt(stiffness) / (given["lateral"] * p["W_y"]), "MPa")
    relative = write("λ_rel,m", f"√({given['f_m']:.4g} MPa / σ_m,crit), eq. 6.30", math.sqrt(given["f_m"] / critical))
    return write("k_crit", "eq. 6.34", eurocode5.k_crit(relative))


def _sum(write: Working, clause: str, terms: dict[str, float]) -> None:
    """Write the last line: the utilisation, as the sum of those terms that are not 0."""
    write.group = "Check"
    write.clause = clause
    terms = {text: value for text, value in terms.items() if value} or {"no stress": 0.0}
    parts = f" = {' + '.join(f'{value:.3f}' for value in terms.values())}" if len(terms) > 1 else ""
    write("utilisation", " + ".join(terms) + parts, sum(terms.values()))


def _bending(ratios: _Ratios, k_m: float, about_y: bool) -> dict[str, float]:
    """Return the two terms of bending. That about the other axis than the one in question is reduced by k_m."""
    lesser = f"{k_m:g} " if k_m != 1 else ""
    if about_y:
        return {"σ_m,y / f_m,y,d": ratios.m_y, f"{lesser}σ_m,z / f_m,z,d": k_m * ratios.m_z}
    return {f"{lesser}σ_m,y / f_m,y,d": k_m * ratios.m_y, "σ_m,z / f_m,z,d": ratios.m_z}


def _section_check(write: Working, point: Point) -> None:
    r = _ratios(write, point)
    about_y = r.m_y >= r.m_z
    terms = {"σ_t / f_t,d": r.t, "(σ_c / f_c,d)²": r.c**2} | _bending(r, point.segment.section.k_m, about_y)
    if r.c > sum(terms.values()):
        _sum(write, "EN 1995-1-1, 6.1.4, eq. 6.2", {"σ_c / f_c,d": r.c})
    elif r.c:
        _sum(write, f"EN 1995-1-1, 6.2.4, eq. {'6.19' if about_y else '6.20'}", terms)
    else:
        _sum(write, f"EN 1995-1-1, 6.2.3, eq. {'6.17' if about_y else '6.18'}", terms)


def _buckling_check(axis: str, write: Working, point: Point) -> None:
    r = _ratios(write, point)
    terms = {f"σ_c / (k_c,{axis} f_c,d)": r.c / _k_c(write, point, axis)}
    terms |= _bending(r, point.segment.section.k_m, axis == "y")
    # By 6.3.2(2), a member that is stocky about both axes has only the check of its section.
    slender = any(_relative_slenderness(Working(), point, each) > eurocode5.STOCKY for each in AXES)
    _sum(write, f"EN 1995-1-1, 6.3.2, eq. {'6.23' if axis == 'y' else '6.24'}", terms if r.c and slender else {})


def _lateral_torsional_check(write: Working, point: Point) -> None:
    r = _ratios(write, point)
    bending = r.m_y / _k_crit(write, point)
    direct = r.c / _k_c(write, point, "z") if r.c else 0.0
    if bending >= bending**2 + direct:
        _sum(write, "EN 1995-1-1, 6.3.3, eq. 6.33", {"σ_m,y / (k_crit f_m,y,d)": bending})
    else:
        terms = {"(σ_m,y / (k_crit f_m,y,d))²": bending**2, "σ_c / (k_c,z f_c,d)": direct}
        _sum(write, "EN 1995-1-1, 6.3.3, eq. 6.35", terms)


def _shear_check(write: Working, point: Point) -> None:
    segment = point.segment
    _sizes(write, segment)
    area = segment.properties["A_bare"] / (segment.properties["hollowness"] or 1.0)
    write("A_v", "area for shear" + (", less for the cavity" if segment.profile.cavity_b else ""), area, "mm²")
    k_cr = write_k_cr(write, segment.given["k_cr"], segment.section.crack_depth, segment.profile.b_sound)
    if not k_cr:
        _sum(write, "EN 1995-1-1, 6.1.7", {"the timber is split through": FAILED})
        return
    write.group = "Forces"
    V = write("V", "from the frame", abs(point.V), "N")
    write.group = "Stresses"
    peak = segment.section.shear_peak
    stress = write("τ", f"{peak:.3g} V / (k_cr A_v), with k_cr = {k_cr:g}", peak * V / (k_cr * area), "MPa")
    strength = _strength(write, "f_v,d", "f_v", point, _strength_factor(write, point))
    _sum(write, "EN 1995-1-1, 6.1.7, eq. 6.13", {"τ / f_v,d": stress / strength})


def _metal_ratios(write: Working, point: Point) -> tuple[float, dict[str, float]]:
    """Write a metal's stresses and strength. Return the direct stress over f_y, and the terms of bending."""
    direct, in_plane, out_of_plane = _normal_stresses(write, point)
    write.group = "Strengths"
    f_y = write("f_y", "yield strength", point.segment.given["f_y"], "MPa")
    return direct / f_y, {"σ_m,y / f_y": in_plane / f_y, "σ_m,z / f_y": out_of_plane / f_y}


def _yield_check(write: Working, point: Point) -> None:
    direct, bending = _metal_ratios(write, point)
    _sum(write, "first yield", {f"{'σ_t' if point.N > 0 else 'σ_c'} / f_y": direct} | bending)


def _metal_buckling_check(write: Working, point: Point) -> None:
    direct, bending = _metal_ratios(write, point)
    if point.N >= -_NO_FORCE or point.segment.section.is_general:
        _sum(write, "buckling", {})
        return
    given = point.segment.given
    p = point.segment.properties
    weaker = max(AXES, key=lambda axis: given[AXES[axis][0]] ** 2 / p[f"I_{axis}"])
    key, plane = AXES[weaker]
    write.group = "Buckling"
    length = write("l", f"buckling length {plane}", given[key], "mm")
    stiffness = write("E", "modulus", given["E"], "MPa") * write("I", plane, p[f"I_{weaker}"], "mm⁴")
    relative = write(
        "λ_rel", "(l / π) √(A f_y / (E I))", length / math.pi * math.sqrt(p["A"] * given["f_y"] / stiffness)
    )
    bow = IMPERFECTION * (relative - STOCKY)
    how = f"1 / (k + √(k² − λ_rel²)) ≤ 1, with k = 0.5 (1 + {IMPERFECTION} (λ_rel − {STOCKY}) + λ_rel²)"
    chi = write("χ", how, 1 / eurocode5.inverse_reduction(bow, relative**2))
    _sum(write, "buckling, with curve c of EN 1993-1-1", {"σ_c / (χ f_y)": direct / chi} | bending)


def _laminate_fibres(laminate: Mapping[str, float], is_round: bool) -> tuple[float, float]:
    """Return the local y of a laminate's highest and lowest fibres, in mm from the centre of all that it lies on."""
    half = laminate["h"] / 2
    thickness = laminate["thickness"]
    if laminate["front"] or laminate["back"] or (laminate["above"] and laminate["below"]):
        return half + laminate["above"] * thickness, -half - laminate["below"] * thickness
    inner = EDGE_OF_QUARTER * half if is_round else half
    return (half + thickness, inner) if laminate["above"] else (-inner, -half - thickness)


def _laminate_strain(write: Working, point: Point, laminate: Mapping[str, float]) -> Working:
    """Write the forces, and the strain of one laminate over its limit."""
    p = point.segment.properties
    write.group = "Forces"
    N = write("N", "tension is positive", point.N, "N")
    M = write("M", "about the centroid", point.M + N * p["offset_y"], "N·mm")
    write.group = "Strains"
    E = write("E", "of the timber", point.segment.given["E"], "MPa")
    even = write("ε_N", "N / (E A)", N / (E * p["A"]))
    fibres = _laminate_fibres(laminate, point.segment.section.is_round)
    strains = (M * (p["offset_y"] - laminate["y"] - y) / (E * p["I_y"]) for y in fibres)
    bent = write("ε_M", "M y / (E I_y), at the laminate's extreme fibre y", max(strains, key=lambda e: abs(even + e)))
    furthest = laminate["b"] / 2 + laminate["thickness"] + abs(p["offset_z"] - laminate["z"])
    how = "from the centroid's shift out of the plane"
    aside = write.unless_zero("ε_z", how, abs(N * p["offset_z"]) * furthest / (E * p["I_z"]))
    limit = write("ε_u", "strain limit", laminate["strain_limit"])
    terms = {"|ε_N + ε_M| / ε_u": abs(even + bent) / limit, "ε_z / ε_u": aside / limit}
    _sum(write, "the laminate's strain limit", terms)
    return write


def _laminate_check(write: Working, point: Point) -> None:
    segment = point.segment
    _sizes(write, segment)
    write("A", "area", segment.properties["A"], "mm²")
    write("I_y", "in the plane", segment.properties["I_y"], "mm⁴")
    if not segment.laminates:
        _sum(write, "the laminate's strain limit", {})
        return
    worst = max(segment.laminates, key=lambda each: _laminate_strain(Working(), point, each).result)
    _laminate_strain(write, point, worst)


# Every built-in check of a member, with the function that works it out.
MEMBER_CHECKS: dict[str, Callable[[Working, Point], None]] = {
    "section": _section_check,
    "buckling_in_plane": partial(_buckling_check, "y"),
    "buckling_out_of_plane": partial(_buckling_check, "z"),
    "lateral_torsional": _lateral_torsional_check,
    "shear": _shear_check,
    "yield": _yield_check,
    "buckling": _metal_buckling_check,
    LAMINATE: _laminate_check,
}
