"""The Eurocode 5 checks of one segment, at its two ends and wherever one of them peaks between.

In these steps `e` is the span with its forces in one case, `r` the segment's RESISTANCE, and `k` a lane. A position xi
is a share of the span. `scales` holds 1 / k_mod for each lane, and `worst` the greatest MEASURES of the piece so far.
"""

import numpy as np

from femrel.arrays import Array, Real, larger, smaller
from femrel.fem.frame.element import axial_at, moment_at, shear_at
from femrel.jit import LANES, formula, lane_record, step
from femrel.margins.frame.kernels.peaks import IN_TENSION, find_peaks, may_peak_off_the_moment
from femrel.timber import eurocode5

for _function in (eurocode5.section_check, eurocode5.buckling_check, eurocode5.lateral_torsional_check):
    formula(_function)

# The greatest utilisations and stresses along a member.
UTILISATIONS = (*eurocode5.CHECKS, "laminate")
MEASURES = (*UTILISATIONS, "stress", "laminate_stress")
WORST = lane_record(" ".join(MEASURES))
# Less compression than this share of the strength is the rounding error of none.
_NO_COMPRESSION = 1e-9


@formula
def _check_point(xi: float, k: int, e: Real, r: Real, scale: float, k_m: float, worst: Real) -> None:
    """Raise `worst` to the utilisations in normal stress at one point."""
    N = axial_at(xi, e.length[k], e.N[k], e.p[k])
    M = moment_at(xi, e.length[k], e.M1[k], e.M2[k], e.w[k])
    # Where the axial force really acts is too uncertain to let a shifted centroid relieve the member.
    M = larger(abs(M), abs(M + N * r.offset[k]))
    t = scale * r.t[k] * larger(0.0, N)
    c = scale * r.c[k] * larger(0.0, -N)
    m_y = scale * r.m_y[k] * M
    m_z = scale * r.m_z[k] * abs(N)
    buckles = r.slender[k] if c > _NO_COMPRESSION else 0.0
    c_z = c * r.inverse_k_cz[k]
    in_plane = buckles * eurocode5.buckling_check(c * r.inverse_k_cy[k], m_y, m_z, k_m)
    out_of_plane = buckles * eurocode5.buckling_check(c_z, m_z, m_y, k_m)
    lateral = eurocode5.lateral_torsional_check(m_y * r.inverse_k_crit[k], c_z)
    worst.section[k] = larger(worst.section[k], eurocode5.section_check(t, c, m_y, m_z, k_m))
    worst.buckling_in_plane[k] = larger(worst.buckling_in_plane[k], in_plane)
    worst.buckling_out_of_plane[k] = larger(worst.buckling_out_of_plane[k], out_of_plane)
    worst.lateral_torsional[k] = larger(worst.lateral_torsional[k], lateral)


@formula
def _slope(xi: float, k: int, e: Real, lever: float) -> float:
    """Return the slope of M + lever × N along the span."""
    return shear_at(xi, e.length[k], e.M1[k], e.M2[k], e.w[k]) - e.p[k] * lever


@formula
def peak_of_moment(start: float, end: float, k: int, e: Real, lever: float) -> float:
    """Return where M + lever × N peaks between `start` and `end`, or `start` if it has no peak there."""
    first = _slope(start, k, e, lever)
    second = _slope(end, k, e, lever)
    return start + (end - start) * first / (first - second) if first * second < 0 else start


@step
def check_shear(e: Real, segment: Real, r: Real, scales: Array, worst: Real) -> None:
    """Raise `worst` to the segment's utilisation in shear, which is greatest at one of its ends.

    A NaN in the forces or the resistances stays in this check, and so makes the sample undefined.
    """
    start = segment.start
    end = segment.end
    for k in range(LANES):
        V1 = shear_at(start, e.length[k], e.M1[k], e.M2[k], e.w[k])
        V2 = shear_at(end, e.length[k], e.M1[k], e.M2[k], e.w[k])
        worst.shear[k] = np.maximum(worst.shear[k], scales[k] * r.v[k] * larger(abs(V1), abs(V2)))


@step
def may_fail(e: Real, segment: Real, r: Real, scales: Array, model_factor: Array) -> bool:
    """Return False if no lane can fail a check of normal stress, so that sampling may skip `check_segment`.

    The bound puts the greatest force and a bound on the moment at one point, and adds their utilisations.
    x² ≤ x for x ≤ 1, and 1/k_c ≥ 1, so this linear sum bounds every check. A new check must keep that true.
    A model factor below 1 does not count, since the bound holds only up to 1.
    """
    start = segment.start
    end = segment.end
    # The moment is a parabola, which departs from the line between its ends by at most w l² / 8.
    sag_share = (end - start) * (end - start) / 8
    doubtful = 0
    for k in range(LANES):
        length = e.length[k]
        first = axial_at(start, length, e.N[k], e.p[k])
        last = axial_at(end, length, e.N[k], e.p[k])
        tension = larger(first, last)
        compression = -smaller(first, last)
        N = larger(tension, compression)
        M_start = moment_at(start, length, e.M1[k], e.M2[k], e.w[k])
        M_end = moment_at(end, length, e.M1[k], e.M2[k], e.w[k])
        sag = -sag_share * e.w[k] * length * length
        sagging = larger(M_start, M_end) + larger(0.0, sag)
        hogging = -(smaller(M_start, M_end) + smaller(0.0, sag))
        M = larger(sagging, hogging) + N * abs(r.offset[k])
        direct = larger(tension * r.t[k], compression * r.c[k] * larger(r.inverse_k_cy[k], r.inverse_k_cz[k]))
        bound = scales[k] * (direct + M * r.m_y[k] * larger(1.0, r.inverse_k_crit[k]) + N * r.m_z[k])
        doubtful += 0 if bound * larger(1.0, model_factor[k]) < 1 else 1
    return doubtful > 0


@step
def check_segment(
    e: Real, segment: Real, r: Real, scales: Array, k_m: float, worst: Real, peaks: Real, peak_rows: Array
) -> None:
    """Raise `worst` to the segment's utilisations in normal stress.

    `peaks` is a PEAKS record for scratch space, and `peak_rows` a plain view of it.
    """
    start = segment.start
    end = segment.end
    for k in range(LANES):
        _check_point(start, k, e, r, scales[k], k_m, worst)
        _check_point(end, k, e, r, scales[k], k_m, worst)
    varying = 0
    stretched = 0
    for k in range(LANES):
        varying += 1 if may_peak_off_the_moment(start, end, k, e) else 0
        stretched += 0 if axial_at(start, e.length[k], e.N[k], e.p[k]) < 0 else 1
        stretched += 0 if axial_at(end, e.length[k], e.N[k], e.p[k]) < 0 else 1
    if varying:
        find_peaks(e, r, scales, k_m, peaks)
        first_row = 0 if stretched else IN_TENSION
        last_row = len(peak_rows)
    else:
        for k in range(LANES):
            peak_rows[0, k] = peak_of_moment(start, end, k, e, 0.0)
        first_row = 0
        last_row = 1
    for row in range(first_row, last_row):
        xi = peak_rows[row]
        inside = 0
        for k in range(LANES):
            inside += 1 if (xi[k] > start) & (xi[k] < end) else 0
        if inside:  # most segments hold no peak, in any lane
            for k in range(LANES):
                _check_point(xi[k] if (xi[k] > start) & (xi[k] < end) else start, k, e, r, scales[k], k_m, worst)
