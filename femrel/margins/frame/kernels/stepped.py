"""Buckling factors from the Euler load of a stepped member, in place of that of each station's section throughout.

The Euler load comes from Vianello's method of successive approximations, which is the power method for a column. See
the worked examples of ESDEP, working group 6 (fgg-web.fgg.uni-lj.si/~/pmoze/ESDEP/master/wg06/l_we6.htm).

A pin-ended strut under the load N deflects by y = N G(c y), where c is its compliance 1/EI and G turns curvature into
deflection. So 1 / N_cr is the greatest eigenvalue of y -> G(c y). Two steps from half a sine wave give it as a Rayleigh
quotient, with the compliance lumped at Gauss points. Divided by the same result for c = 1, it is the compliance of the
uniform strut that has the same Euler load.
"""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real, larger
from femrel.jit import LANES, formula, lane_record, lane_zeros, step
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference
from femrel.timber import eurocode5

formula(eurocode5.stepped_inverse_k_c)

# A Gauss point: its position and its weight as shares of the buckling length, and the sine wave's value there.
POINT = np.dtype([("segment", "i8"), ("x", "f8"), ("weight", "f8"), ("wave", "f8")])
# One place of the buckling length along its member: the range of its points, and 1 over the eigenvalue for c = 1.
TRIAL = np.dtype([("first", "i8"), ("last", "i8"), ("scale", "f8")])
# The segments `targets[first_target:last_target]` share one buckling length in the plane (axis 0) or out of it (1).
STRUT = np.dtype([(name, "i8") for name in ("axis", "first_trial", "last_trial", "first_target", "last_target")])
# The number of deflections that `_try_place` makes.
POWER_STEPS = 2
# The conjugate beam's running sums for the first deflection and for the next, and the sums of the Rayleigh quotient.
# `weakest` is the greatest compliance of a strut's trials so far, and `factor` the 1 / k_c of the segment in hand.
_SUMS = lane_record("slope moment next_slope next_moment numerator denominator weakest factor")


@by_reference
class SteppedTables(NamedTuple):
    """The struts, the trials of each that may be the weakest, and their Gauss points."""

    struts: Array
    trials: Array
    points: Array
    targets: Array


@by_reference
class SteppedMemory(NamedTuple):
    """One thread's working arrays for the stepped struts."""

    # Segments × axes: 1 / (E_05 I), and the relative slenderness that the segment's section would have throughout.
    compliances: Array
    slenderness: Array
    # For each Gauss point of the trial in hand.
    curvature: Array
    sums: Array


def allocate(tables: SteppedTables, segments: int) -> SteppedMemory:
    most = int((tables.trials["last"] - tables.trials["first"]).max(initial=0))
    by_segment = lane_zeros((2, segments if most else 0, 2, LANES))
    return SteppedMemory(by_segment[0], by_segment[1], lane_zeros((most, LANES)), lane_zeros(1, _SUMS))


@step
def remember(given: Real, material: Real, p: Real, memory: SteppedMemory, j: int) -> None:
    """Keep the compliances and the slenderness of the segment j, whose properties are `p`."""
    compliances = memory.compliances[j]
    slenderness = memory.slenderness[j]
    for k in range(LANES):
        compliances[0, k] = p.inverse_I_y[k] / given.E_05[k]
        compliances[1, k] = 1 / (p.I_z[k] * given.E_05[k])
        root = material.per_slenderness[k] * np.sqrt(p.A[k] * given.E_05[k])
        slenderness[0, k] = root * given.in_plane[k] * np.sqrt(compliances[0, k])
        slenderness[1, k] = root * given.out_of_plane[k] * np.sqrt(compliances[1, k])


@step
def _try_place(points: Array, scale: float, memory: SteppedMemory, axis: int) -> None:
    """Raise the `weakest` compliance to that of one trial, by deflecting the sine wave twice.

    This is the conjugate-beam method. The curvatures are point loads on a simply supported beam, whose bending moment
    is the deflection. A deflection needs the beam's left reaction, which is the strut's slope there. So each pass over
    the points sums that reaction for the next.
    """
    sums = memory.sums[0]
    for k in range(LANES):
        sums.slope[k] = sums.moment[k] = sums.next_slope[k] = sums.next_moment[k] = 0.0
        sums.numerator[k] = sums.denominator[k] = 0.0
    for point in points:
        lever = (1 - point.x) * point.weight * point.wave
        compliance = memory.compliances[point.segment, axis]
        for k in range(len(compliance)):
            sums.slope[k] += lever * compliance[k]
    for i in range(len(points)):
        x = points[i].x
        weight = points[i].weight
        wave = points[i].wave
        compliance = memory.compliances[points[i].segment, axis]
        curvature = memory.curvature[i]
        for k in range(LANES):
            flexibility = weight * compliance[k]
            load = flexibility * wave
            next_load = flexibility * (x * sums.slope[k] + sums.moment[k])
            sums.slope[k] -= load
            sums.moment[k] += x * load
            sums.next_slope[k] += (1 - x) * next_load
            curvature[k] = next_load
    for i in range(len(points)):
        x = points[i].x
        weight = points[i].weight
        compliance = memory.compliances[points[i].segment, axis]
        curvature = memory.curvature[i]
        for k in range(LANES):
            flexibility = weight * compliance[k]
            load = curvature[k]
            y = x * sums.next_slope[k] + sums.next_moment[k]
            sums.next_slope[k] -= load
            sums.next_moment[k] += x * load
            sums.numerator[k] += flexibility * y * y
            sums.denominator[k] += load * y
    for k in range(LANES):
        sums.weakest[k] = larger(sums.weakest[k], scale * sums.numerator[k] / sums.denominator[k])


@step
def replace_buckling_factors(tables: SteppedTables, memory: SteppedMemory, resistances: Array) -> None:
    """Give the segments of every stepped strut the factor 1 / k_c that follows from its least Euler load."""
    sums = memory.sums[0]
    for strut in tables.struts:
        clear(sums.weakest)
        for number in range(strut.first_trial, strut.last_trial):
            trial = tables.trials[number]
            _try_place(tables.points[trial.first : trial.last], trial.scale, memory, strut.axis)
        for target in range(strut.first_target, strut.last_target):
            j = tables.targets[target]
            r = resistances[j]
            slenderness = memory.slenderness[j, strut.axis]
            compliance = memory.compliances[j, strut.axis]
            # The loop vectorises only if it writes to another record than the one that it reads `beta_c` from.
            for k in range(LANES):
                # λ² is in proportion to the compliance.
                squared = slenderness[k] * slenderness[k] * sums.weakest[k] / compliance[k]
                sums.factor[k] = eurocode5.stepped_inverse_k_c(slenderness[k], squared, r.beta_c[k])
            copy(r.inverse_k_cz if strut.axis else r.inverse_k_cy, sums.factor)
