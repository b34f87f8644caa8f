"""The records in which the kernels receive a segment: what is fixed about it, and what changes between samples.

Lengths are in mm, and moduli and strengths in MPa. The width b lies out of the plane of the frame, and the depth h
in it. A kernel solves a block of samples at once, and a lane is one sample of the block.
"""

import numpy as np

from femrel.jit import lane_record

SHAPE_INPUTS = (
    # These multiply the sizes of the segment's PROFILE. For a general section they are A and I.
    *("b", "h"),
    # The change of the outer and the sound size since the inspection, such as by corrosion.
    *("b_change", "h_change"),
    # The depth that the model's decay has taken from each face since the inspection.
    *("top", "bottom", "front", "back"),
    # The error that is added to each recorded depth, and the least depth that a face has in a patch.
    *("reading_error", "patch_depth"),
    # The share by which the recorded depths of decay have grown since the inspection, at their own rates.
    "growth",
    # The depth by which a cavity has advanced on each side since the timber was dried, which ended that growth.
    "dried",
    # The share α of its capacity that decayed wood keeps.
    "alpha",
    # 1 / G, over the shear area's share of the area. It is 0 without shear deformation.
    "shear_flexibility",
)
# Most segments have none of these, and the kernels then leave them out of the section.
RARE_INPUTS = ("b_change", "h_change", "reading_error", "patch_depth", "growth", "dried")
# `k_h_m` and `k_h_t` are the size factors in bending and in tension.
MATERIAL_INPUTS = ("E", "G", "E_05", "f_m", "f_t0", "f_c0", "f_v", "gamma_M", "beta_c", "k_cr", "k_h_m", "k_h_t")
# The buckling lengths in the plane and out of it, and the effective length for lateral-torsional buckling.
LENGTH_INPUTS = ("in_plane", "out_of_plane", "lateral")
# Every number of a segment that may be random.
INPUTS = (*MATERIAL_INPUTS, *SHAPE_INPUTS, "f_y", *LENGTH_INPUTS)
SEGMENT_VALUES = lane_record(" ".join(INPUTS))
# Every number of one of a segment's laminates. The last four are 1 if it holds on that face, and otherwise 0.
# `above` is the span's local +y side.
LAMINATE_INPUTS = ("thickness", "E", "strain_limit", "above", "below", "front", "back")

# The fields of a `Profile`: the sizes that the inspection recorded.
PROFILE = np.dtype(
    [(name, "f8") for name in ("b", "h", "b_sound", "h_sound", "shift_top", "shift_front", "cavity_b", "cavity_h")]
)

_SEGMENT_FLAGS = (
    # The number in the frame of the piece that the segment is part of.
    "piece",
    # A general section is given by A and I.
    *("is_general", "is_round", "is_timber", "is_metal"),
    # Whether its stresses are wanted, and whether its member has a stepped slenderness.
    *("is_stressed", "is_stepped"),
    # Whether all its RARE_INPUTS are 0, and `b` and `h` are not random.
    "is_plain",
    # Neighbours share most of their inputs, so the kernels work out only what differs from the segment before.
    # These are its rows of the changed inputs, and whether its material and its section properties differ.
    *("first_change", "last_change", "has_new_material", "has_new_shape"),
    # The range of its laminates among the frame's, and that of the splices near it in `SpliceTables.near`.
    *("first_laminate", "last_laminate", "first_splice", "last_splice"),
)
_SEGMENT_NUMBERS = (
    # 1 if the top face is on the span's local +y side, and otherwise -1.
    "up",
    # The factor k_m for bending about two axes, and the peak of the shear stress over its mean.
    *("k_m", "shear_peak"),
    # The total depth of the cracks in its two sides, or 0.
    "crack_depth",
)
SEGMENT = np.dtype([*((name, "i8") for name in _SEGMENT_FLAGS), *((name, "f8") for name in _SEGMENT_NUMBERS)])
