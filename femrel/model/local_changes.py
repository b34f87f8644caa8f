"""Changes to one length of a member, beyond what the inspection and [decay] say of it.

Distances are in mm along the member from its first node.

Only a frame's condition knows of these changes. A key of the model file that makes them must also tell the parts that
read the file itself: the partial factors and the short forms of materials, the evidence, and the warnings about decay.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from femrel.errors import InputError, suggestion
from femrel.model.schema.model_file import ModelFile


@dataclass(frozen=True)
class NewPiece:
    """Sound timber that takes the place of a length of a member, from a value of the time parameter on.

    It has its own failure modes, and its own copy of every variable in its section and its material.
    From its time on, its faces lose what [decay] takes from the member's. It has no lag, and no rate from
    `decayed_for`.
    It keeps the member's buckling lengths and `age`. Its weight is spread evenly over each span that it lies in.
    It is rigidly joined to the rest of the member, and nothing checks that joint.
    """

    member: str
    name: str
    between: tuple[float, float]
    # An entry of [sections].
    section: str
    # In years.
    time: float


def check_local_changes(
    spec: ModelFile, changes: Sequence[NewPiece], timber_lengths: Mapping[str, float], has_time: bool
) -> None:
    """Raise an InputError for a change that would otherwise do nothing, or not what it says."""
    names = Counter((change.member, change.name) for change in changes)
    for change in changes:
        place = f"members.{change.member}"
        if change.member not in timber_lengths:
            raise InputError("this is no timber member", place, suggestion(change.member, timber_lengths))
        start, end = change.between
        if not (start < end and start < timber_lengths[change.member] and end > 0):
            raise InputError(f"from {start:g} to {end:g} mm is no length of this member", place)
        section = spec.sections.get(change.section)
        if section is None or spec.materials[section.material].type != "timber":
            raise InputError(f"the new piece '{change.name}' needs a section of timber", place)
        if names[change.member, change.name] > 1:
            raise InputError(f"two new pieces are named '{change.name}'", place)
        if change.time > 0 and not has_time:
            raise InputError(
                f"the time of the new piece '{change.name}' never comes, since no parameter is time", place
            )
