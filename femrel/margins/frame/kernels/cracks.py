"""The shear strength that is left beside the cracks which an inspection measured.

In shear, k_cr becomes the lesser of the material's and 1 − crack_depth / b_sound, with the sound width at the time
assessed. At 0 or less the timber is split through, and the check fails whatever its force.
"""

import numpy as np

from femrel.arrays import Real, larger, smaller
from femrel.jit import LANES, formula, step
from femrel.margins.frame.kernels.joints import FAILED
from femrel.margins.frame.kernels.section_now import copied, section_now


@formula
def uncracked_share(crack_depth: float, b_sound: float) -> float:
    """Return 1 − crack_depth / b_sound, or 0 if that is less. The crack's depth is above 0."""
    return 1 - crack_depth / larger(b_sound, crack_depth)


@step
def find_uncracked(given: Real, crack_depth: float, profile: Real, out: Real) -> None:
    """Put a cracked segment's uncracked share of the width into `out`, which has one number for each lane."""
    recorded = copied(profile)
    for k in range(LANES):
        out[k] = uncracked_share(crack_depth, section_now(given, recorded, k, False).sound_b)


@step
def weaken_in_shear(given: Real, r: Real) -> None:
    """Give a RESISTANCE the k_cr that its `uncracked` share leaves. `fail_if_split` deals with a share of 0."""
    for k in range(LANES):
        share = r.uncracked[k]
        r.v[k] *= given.k_cr[k] / smaller(given.k_cr[k], share if share > 0 else 1.0)


@step
def fail_if_split(r: Real, worst: Real) -> None:
    """Fail the check of shear in the lanes in which a cracked segment is split through."""
    for k in range(LANES):
        worst.shear[k] = np.maximum(worst.shear[k], 0.0 if r.uncracked[k] > 0 else FAILED)
