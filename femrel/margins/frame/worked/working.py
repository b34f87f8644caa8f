"""The lines of a calculation as they are written down, and the segment that the calculation is about."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.margins.frame.at_means.diagrams import inputs_of, profile_now
from femrel.margins.frame.condition.pieces import Piece
from femrel.margins.frame.condition.segments import Segment
from femrel.margins.frame.kernels import laminates, records, sections
from femrel.margins.frame.structure import FrameStructure
from femrel.model.inspection.profiles import Profile
from femrel.results.failure_mode import FailureMode
from femrel.results.worked_check import WorkedCheck, WorkedStep


class Working:
    """A calculation so far. Each line goes under the heading in `group`, and the last line is the result."""

    def __init__(self) -> None:
        self.group = ""
        self.clause = ""
        self._lines: list[tuple[str, str, str, float, str]] = []

    def __call__(self, symbol: str, how: str, value: float, unit: str = "") -> float:
        """Write a line, and return its value."""
        self._lines.append((self.group, symbol, how, float(value), unit))
        return float(value)

    def unless_zero(self, symbol: str, how: str, value: float, unit: str = "") -> float:
        """Write a line unless its value is 0, and return the value."""
        return self(symbol, how, value, unit) if abs(value) > 1e-9 else 0.0

    @property
    def result(self) -> float:
        return self._lines[-1][3]

    def record(self, mode: FailureMode, factors: dict[str, float]) -> WorkedCheck:
        keys = ("group", "symbol", "how", "value", "unit")
        steps = (WorkedStep(**dict[str, Any](zip(keys, line, strict=True))) for line in self._lines)
        return WorkedCheck(mode=mode, clause=self.clause, factors=factors, steps=tuple(steps))


def write_patch(write: Working, structure: FrameStructure, segment: Segment, number: int) -> None:
    """Write the depth of decay of a segment, which has this number in the frame, if it lies in a patch."""
    if patch := segment.patch:
        depth = inputs_of(structure, number)["patch_depth"]
        write("d_unseen", f"mean depth of decay in the unseen patch {patch}, the least on any face", depth, "mm")


def write_k_cr(write: Working, k_cr: float, crack_depth: float, b_sound: float) -> float:
    """Return the k_cr of a segment, from its material's. For a cracked one, write how it follows from the cracks."""
    if not crack_depth:
        return k_cr
    write("d_crack", "total depth of the cracks in the two sides", crack_depth, "mm")
    share = 1 - crack_depth / b_sound if b_sound > crack_depth else 0.0
    return write(
        "k_cr", f"the lesser of {k_cr:g} and 1 − d_crack / b_sound, with b_sound = {b_sound:.4g} mm", min(k_cr, share)
    )


def timber_words(piece: Piece) -> str:
    """Return the words that follow a strength if a grade gave the timber its material, or else ""."""
    return f", of {piece.section.material} (grade {piece.grade})" if piece.grade else ""


def wet_words(structure: FrameStructure, case: int, is_wet: bool) -> str:
    """Return the words that follow a k_mod if it is that of wet timber, or else ""."""
    if not is_wet:
        return ""
    has_duration = structure.description.combinations[structure.cases[case]].load_duration is not None
    return ", in service class 3, since the timber is wet" if has_duration else ", as stated, though the timber is wet"


def first_lane(record: Array) -> dict[str, float]:
    """Return the fields of a kernel's record for the first sample of its block."""
    return {name: float(record[name][0]) for name in record.dtype.names or ()}


def _by_attribute(record: Array) -> Any:
    """Return a record's fields as attributes, as the kernels read them. A field with lanes is a view of the record's.

    NumPy's own record arrays take far longer to find an attribute, and a step asks in every lane.
    """
    return SimpleNamespace(**{name: record[name] for name in record.dtype.names or ()})


class SegmentState(NamedTuple):
    """A segment at the variables' means, by the names that the kernels use."""

    # Its INPUTS, its present sizes, its PROPERTIES and its SEGMENT record.
    given: dict[str, float]
    profile: Profile
    properties: dict[str, float]
    section: Any
    # The LAMINATE record of each of its laminates that has a thickness and holds on some face. Each also has its
    # `number` among all the segment's laminates.
    laminates: list[dict[str, float]]


def segment_state(structure: FrameStructure, number: int) -> SegmentState:
    """Return the state of the segment that has this number in the frame.

    The kernels keep no section properties, so their own steps for those are run again here, uncompiled. That is all
    that a member's worked check shares with them: it finds its strengths, its buckling factors and its sums by itself.
    """
    given = inputs_of(structure, number)
    lanes = np.zeros(1, records.SEGMENT_VALUES)[0]
    for name, value in given.items():
        lanes[name] = value
    section = _by_attribute(structure.tables.segments[number])
    profile = _by_attribute(structure.tables.profiles[number])
    properties = np.zeros(1, sections.PROPERTIES)[0]
    bonded = {}
    for position in range(section.first_laminate, section.last_laminate):
        bonded[position] = np.zeros(1, laminates.LAMINATE)[0]
        for name, slot in zip(records.LAMINATE_INPUTS, structure.tables.laminate_slots[position], strict=True):
            bonded[position][name] = structure.inputs.means[slot]
    if section.is_general:
        properties["A"] = given["b"]
    else:
        sections.find_properties(_by_attribute(lanes), section, profile, _by_attribute(properties))
        if bonded:
            own: Any = {position: _by_attribute(record) for position, record in bonded.items()}
            stack = _by_attribute(np.zeros(1, laminates.STACK)[0])
            laminates.add_laminates(_by_attribute(lanes), section, profile, own, stack, _by_attribute(properties))
    acting = [
        each | {"number": number}
        for number, each in enumerate(map(first_lane, bonded.values()))
        if each["thickness"] and any(each[face] for face in ("above", "below", "front", "back"))
    ]
    return SegmentState(given, profile_now(given, profile), first_lane(properties), section, acting)
