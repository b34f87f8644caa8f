"""Where each check can peak inside a segment whose axial force varies.

A linear check is in proportion to |M| + lever × |N|, where the lever arm is the ratio of the utilisations of a unit
force and a unit moment. Under the line loads w across the span and p along it, M is a parabola and N a straight line.
Setting the slope of the sum to 0 puts its peak beside the moment's own, towards the greater force:

    xi = xi_M ± lever × p / (|w| × length)

To check a point that is no peak does no harm. So each position need only be right for a check that does peak inside the
segment. The equations are those of EN 1995-1-1.
"""

from femrel.arrays import Array, Real, larger, smaller
from femrel.fem.frame.element import axial_at, moment_at, shear_at
from femrel.jit import LANES, formula, lane_record, step

# The positions that `find_peaks` fills in. The first IN_TENSION matter only where there is tension.
PEAKS = lane_record(
    "tensioned tension_y tension_z  compressed in_plane out_of_plane compression_y compression_z lateral change_of_sign"
)
IN_TENSION = 3
# Where the axial force changes sign, buckling is checked this share of the span inside the compressed part.
_NUDGE = 1e-4


@formula
def may_peak_off_the_moment(start: float, end: float, k: int, e: Real) -> bool:
    """Return False if the axial force is constant, or if it and the moment both grow from one end to the other."""
    length = e.length[k]
    both = e.w[k] * e.p[k]
    first = axial_at(start, length, e.N[k], e.p[k])
    last = axial_at(end, length, e.N[k], e.p[k])
    growth = smaller(
        both * first * shear_at(start, length, e.M1[k], e.M2[k], e.w[k]),
        both * last * shear_at(end, length, e.M1[k], e.M2[k], e.w[k]),
    )
    return (e.p[k] != 0) & ((growth < 0) | (first * last <= 0))


@step
def find_peaks(e: Real, r: Real, scales: Array, k_m: float, peaks: Real) -> None:
    """Fill `peaks` with the positions at which the checks may peak.

    They are shares of the span `e`, and may lie off the segment or be NaN. `r` is the segment's RESISTANCE, and
    `scales` holds 1 / k_mod.
    """
    for k in range(LANES):
        length = e.length[k]
        p = e.p[k]
        w = e.w[k]
        scale = scales[k]
        # The sign of the moment's bulge, its second derivative by xi, and the position of its own peak.
        side = -1.0 if w > 0 else 1.0
        curvature = abs(w) * length * length
        moment_peak = 0.5 + side * (e.M2[k] - e.M1[k]) / curvature
        # How far a peak moves for each mm of lever arm that compression has.
        drift = p * length / curvature
        # A shifted centroid gives the axial force a lever arm, where that adds to the moment.
        compression_lever = larger(0.0, -side * r.offset[k])
        tension_lever = larger(0.0, side * r.offset[k])
        peaks.compressed[k] = compressed = moment_peak + drift * compression_lever
        peaks.tensioned[k] = tensioned = moment_peak - drift * tension_lever
        # The lever arms of compression, of tension, and of the bending out of the plane that either causes.
        per_moment = 1 / r.m_y[k]
        c = r.c[k] * per_moment
        t = r.t[k] * per_moment
        m_z = r.m_z[k] * per_moment
        inverse_k_m = 1 / k_m

        # Eqs. 6.23 and 6.24, and then 6.17 and 6.18.
        peaks.in_plane[k] = compressed + drift * (c * r.inverse_k_cy[k] + k_m * m_z)
        peaks.out_of_plane[k] = compressed + drift * (c * r.inverse_k_cz[k] + m_z) * inverse_k_m
        peaks.tension_y[k] = tensioned - drift * (t + k_m * m_z)
        peaks.tension_z[k] = tensioned - drift * (t + m_z) * inverse_k_m

        # In eqs. 6.19 and 6.20 the compression is squared, so its lever arm grows with it.
        compression = -axial_at(compressed, length, e.N[k], p)
        growth = 2 * scale * c * r.c[k]
        feedback = growth * drift * p * length
        peaks.compression_y[k] = compressed + drift * (growth * compression + k_m * m_z) / (1 - feedback)
        peaks.compression_z[k] = compressed + drift * (growth * compression + m_z) / (k_m - feedback)

        # In eq. 6.35 the moment is squared. Two fixed-point steps find its peak, which lies before the moment has
        # fallen by a third.
        inverse = 1 / (side * moment_at(compressed, length, e.M1[k], e.M2[k], w) + compression_lever * compression)
        first = drift * c * r.inverse_k_cz[k] * per_moment * inverse / (2 * scale * r.inverse_k_crit[k] ** 2)
        shift = first / larger(2 / 3, 1 - 0.5 * curvature * inverse * first * first)
        peaks.lateral[k] = compressed + first / larger(2 / 3, 1 - 0.5 * curvature * inverse * shift * shift)

        # The buckling checks begin where the axial force turns to compression.
        peaks.change_of_sign[k] = e.N[k] / (p * length) + (_NUDGE if p > 0 else -_NUDGE)
