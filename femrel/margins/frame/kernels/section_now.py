"""The section of a segment at the time assessed.

`section_now` is the only routine that combines what the inspection recorded with what has happened since. The members'
properties, the joints' sizes, the laminates, the pictures and the worked checks all call it.
"""

from typing import NamedTuple

from femrel.arrays import Real, larger
from femrel.jit import formula
from femrel.timber import decay

for _function in (decay.depth_since_inspection, decay.recorded_depths, decay.cavity_size):
    formula(_function)

# A size that is gone keeps this share of what it was, so that the other members' forces can still be found.
LEAST_SHARE = 1e-3


class Recorded(NamedTuple):
    """A copy of a PROFILE record."""

    b: float
    h: float
    b_sound: float
    h_sound: float
    shift_top: float
    shift_front: float
    cavity_b: float
    cavity_h: float


class SectionNow(NamedTuple):
    """The sizes of a segment in one sample at the time assessed, in mm."""

    outer_b: float
    outer_h: float
    # The sizes of the sound core, cavity included. They are 0 or less if decay has gone right through.
    sound_b: float
    sound_h: float
    # The shift of the core's centre from the member's axis, towards the top and the front face.
    shift_top: float
    shift_front: float
    cavity_b: float
    cavity_h: float
    # The whole depth of decay on each face, before and since the inspection.
    top: float
    bottom: float
    front: float
    back: float


@formula
def copied(profile: Real) -> Recorded:
    """Return a PROFILE record as plain numbers.

    A loop over lanes vectorises only if the compiler knows that the loop cannot write to what it reads.
    """
    return Recorded(
        profile.b, profile.h, profile.b_sound, profile.h_sound,
        profile.shift_top, profile.shift_front, profile.cavity_b, profile.cavity_h,
    )  # fmt: skip


@formula
def section_now(given: Real, profile: Real, k: int, is_plain: bool) -> SectionNow:
    """Return the section in lane `k`, from a segment's SEGMENT_VALUES and its recorded profile.

    The compiler inlines this routine and drops the fields that a caller does not read, so they cost nothing.
    `is_plain` is a promise that the RARE_INPUTS are 0, and that `b` and `h` are the same in every lane. The compiler
    then works out the outer section only once. False is always right.
    """
    b_factor = given.b[0 if is_plain else k]
    h_factor = given.h[0 if is_plain else k]

    recorded_top, recorded_bottom = decay.recorded_depths(profile.h, profile.h_sound, profile.shift_top)
    recorded_front, recorded_back = decay.recorded_depths(profile.b, profile.b_sound, profile.shift_front)
    recorded_top *= h_factor
    recorded_bottom *= h_factor
    recorded_front *= b_factor
    recorded_back *= b_factor
    outer_b = profile.b * b_factor
    outer_h = profile.h * h_factor
    sound_b = profile.b_sound * b_factor
    sound_h = profile.h_sound * h_factor
    shift_top = profile.shift_top * h_factor
    shift_front = profile.shift_front * b_factor
    if not is_plain:
        # What the inspection missed on each face counts from here on as if it had been recorded.
        error = given.reading_error[k]
        least = given.patch_depth[k]
        missed_top = larger(error, least - recorded_top)
        missed_bottom = larger(error, least - recorded_bottom)
        missed_front = larger(error, least - recorded_front)
        missed_back = larger(error, least - recorded_back)
        recorded_top += missed_top
        recorded_bottom += missed_bottom
        recorded_front += missed_front
        recorded_back += missed_back
        sound_b -= missed_front + missed_back
        sound_h -= missed_top + missed_bottom
        shift_top += (missed_bottom - missed_top) / 2
        shift_front += (missed_back - missed_front) / 2

    # What each face has lost since the inspection.
    top = given.top[k]
    bottom = given.bottom[k]
    front = given.front[k]
    back = given.back[k]
    growth = given.growth[k]
    dried = 0.0 if is_plain else given.dried[k]
    if not is_plain:
        top = decay.depth_since_inspection(top, recorded_top, growth)
        bottom = decay.depth_since_inspection(bottom, recorded_bottom, growth)
        front = decay.depth_since_inspection(front, recorded_front, growth)
        back = decay.depth_since_inspection(back, recorded_back, growth)
    fastest = larger(larger(top, bottom), larger(front, back))
    if not is_plain:
        outer_b = larger(outer_b + given.b_change[k], LEAST_SHARE * outer_b)
        outer_h = larger(outer_h + given.h_change[k], LEAST_SHARE * outer_h)
        sound_b += given.b_change[k]
        sound_h += given.h_change[k]

    return SectionNow(
        outer_b=outer_b,
        outer_h=outer_h,
        sound_b=sound_b - front - back,
        sound_h=sound_h - top - bottom,
        shift_top=shift_top + (bottom - top) / 2,
        shift_front=shift_front + (back - front) / 2,
        cavity_b=decay.cavity_size(profile.cavity_b * b_factor, fastest, growth, dried),
        cavity_h=decay.cavity_size(profile.cavity_h * h_factor, fastest, growth, dried),
        top=top + recorded_top,
        bottom=bottom + recorded_bottom,
        front=front + recorded_front,
        back=back + recorded_back,
    )
