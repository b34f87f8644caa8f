"""The initial bow and sway of a second-order analysis (EN 1995-1-1, 5.4.4), in each direction that is tried."""

from itertools import product
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.fem.frame.mechanism import chord_rotations
from femrel.margins.frame.geometry.bracing import Bracing
from femrel.margins.frame.geometry.continuity import PhysicalMember
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.frame.kernels.stability import IMPERFECTION
from femrel.margins.solver_inputs import Range, SolverInputs
from femrel.model.schema.model_file import ModelFile
from femrel.timber import eurocode5

_SMALL_ANGLE = Range("a ratio such as 0.0025, up to 0.1", -0.1, 0.1)
# A member that bends less than this share of the most takes no part in a buckling mode.
_IN_THE_MODE = 1e-4


class Directions(NamedTuple):
    """One choice of the imperfections. Each combination is solved under every choice."""

    # Each is 1 or -1, or 0 if the model has no such imperfection.
    bow: float
    sway: float
    # 1 if a shifted centroid bends its member, and else 0. Both are tried, so that a shift never relieves.
    eccentric: float


class Imperfections(NamedTuple):
    """The slots of the sizes of the bow and the sway, and every choice of their directions."""

    bow_slot: int
    sway_slot: int
    choices: list[Directions]


def imperfections_of(spec: ModelFile, layout: Layout, inputs: SolverInputs, may_be_eccentric: bool) -> Imperfections:
    """Return the imperfections that [analysis] asks for. A size that it does not state is the code's."""
    given = spec.analysis.imperfections
    height = np.ptp(layout.coordinates[:, 1])
    default_sway = eurocode5.inclination(height) if height else 0.0
    bow_slot = inputs.slot((given.bow or eurocode5.BOW) if given else 0.0, _SMALL_ANGLE)
    sway_slot = inputs.slot((given.sway or default_sway) if given else 0.0, _SMALL_ANGLE)
    bows, sways = ((1.0, -1.0) if slot != inputs.slot(0.0) else (0.0,) for slot in (bow_slot, sway_slot))
    eccentricities = (1.0, 0.0) if spec.analysis.second_order and may_be_eccentric else (0.0,)
    return Imperfections(bow_slot, sway_slot, [Directions(*each) for each in product(bows, sways, eccentricities)])


class _Bow(NamedTuple):
    """The elements of a bowed member, with the rotation of the chord and the change of slope of each."""

    spans: Array
    tilts: Array
    bends: Array


def _waves(layout: Layout, whole: PhysicalMember, bays: list[range], turns: Array) -> _Bow:
    """Return a bow of half a sine wave on each bay, whose amplitude is the bay's length.

    Each wave bows the way that the buckling mode bends it, or else the opposite way to the one before.
    """
    parts = []
    sign = -1.0
    for bay in bays:
        steps = {whole.spans[i]: 1 if whole.forward[i] else -1 for i in bay}
        spans = np.concatenate([np.flatnonzero(layout.parents == parent)[::step] for parent, step in steps.items()])
        marks = np.concatenate([[0.0], np.cumsum(layout.lengths[spans])])
        angles = np.pi * marks / marks[-1]
        tilts = np.diff(np.sin(angles)) * marks[-1] / layout.lengths[spans]
        likeness = (turns[spans] * tilts) @ layout.lengths[spans] / marks[-1]
        sign = np.sign(likeness) if abs(likeness) > _IN_THE_MODE * np.abs(turns).max() else -sign
        directions = np.array([steps[parent] for parent in layout.parents[spans]])
        parts.append((spans, sign * tilts, sign * directions * np.pi * np.diff(np.cos(angles))))
    return _Bow(*(np.concatenate(each) for each in zip(*parts, strict=True)))


def imperfection_shapes(layout: Layout, bracing: Bracing, mode: Array, directions: Directions) -> Array:
    """Return the IMPERFECTION record of each span: a sway of the frame, and a bow of each member.

    `mode` is the buckling mode by freedom, which the bows follow. A positive sway leans towards +x.
    """
    turns = chord_rotations(layout.coordinates, layout.ends, np.nan_to_num(mode).reshape(-1, 3))
    shapes = np.zeros(len(layout.ends), IMPERFECTION)
    shapes["sway_tilt"] = -((np.diff(layout.coordinates[layout.ends, 1], axis=1)[:, 0] / layout.lengths) ** 2)
    for whole in bracing.physical_members:
        if layout.bends[layout.spans_of[whole.members[0]][0]]:
            # What touches an inner node need not brace it. If the mode ignores those nodes, so does the bow.
            choices = [_waves(layout, whole, bays, turns) for bays in (bracing.bays(whole), [range(len(whole.spans))])]
            lengths = layout.lengths[choices[0].spans]
            split, single = (abs((turns[bow.spans] * bow.tilts) @ lengths) / lengths.sum() for bow in choices)
            least = _IN_THE_MODE * np.abs(turns).max()
            bow = choices[int(single > max(split, least))]
            if bracing.propped.intersection(whole.nodes[1:-1]):
                # The mode may have a point of inflection at a prop, and a bow across that would not excite it.
                propped = _waves(layout, whole, bracing.bays(whole, at_props=True), turns)
                if abs((turns[propped.spans] * propped.tilts) @ lengths) / lengths.sum() > max(split, single, least):
                    bow = propped
            shapes["bow_tilt"][bow.spans] = bow.tilts
            shapes["bow_bend"][bow.spans] = bow.bends
    shapes["bow_tilt"] *= directions.bow
    shapes["bow_bend"] *= directions.bow
    shapes["sway_tilt"] *= directions.sway
    return shapes
