"""The timber that an inspection did not reach: whole members, supported ends and joints."""

from femrel.errors import listing
from femrel.margins.frame.structure import FrameStructure
from femrel.model.inspection.profiles import Station

# In mm. A station speaks for an end or a joint only within this distance.
_REACH = 500.0
_ROUNDING = 1.0
_MOST_NAMES = 60


def stations_near(structure: FrameStructure, member: str, node: str) -> list[Station]:
    """The member's stations that speak for one of its nodes, the nearest first."""
    nodes = structure.spec.members[member].nodes
    position = structure.bracing.layout.marks(member)[nodes.index(node)]
    near = (each for each in structure.stations.get(member, ()) if abs(each.x - position) <= _REACH + _ROUNDING)
    return sorted(near, key=lambda each: abs(each.x - position))


def seen_at_joints(structure: FrameStructure) -> dict[str, tuple[str, ...]]:
    """For each joint, those of its members that have a station near it."""
    return {
        name: tuple(member for member in joint.members if stations_near(structure, member, joint.node))
        for name, joint in structure.spec.joints.items()
    }


def _unseen_ends(structure: FrameStructure) -> list[str]:
    """The supported ends and the joints of inspected members that have no station near them."""
    spec = structure.spec
    places = []
    for member in (name for name in structure.timber if name in structure.stations):
        for node in spec.members[member].nodes:
            joints = [name for name, joint in spec.joints.items() if joint.node == node and member in joint.members]
            if (joints or node in spec.supports) and not stations_near(structure, member, node):
                places.append(f"{member} at {node}" + (f" ({', '.join(joints)})" if joints else ""))
    return places


def coverage_warnings(structure: FrameStructure) -> list[str]:
    """Warnings of the timber members without a station, and of the ends and joints without one near them."""
    if structure.spec.inspection is None:
        return []
    warnings = []
    seen = seen_at_joints(structure)
    members = []
    for member in (name for name in structure.timber if name not in structure.stations):
        joints = [name for name in seen if member in structure.spec.joints[name].members]
        members.append(member + (f" (with {', '.join(joints)})" if joints else ""))
    if members:
        warnings.append(
            f"These timber members have no station: {listing(members, _MOST_NAMES)}. "
            "They count as sound, though they were not inspected."
        )
    if ends := _unseen_ends(structure):
        warnings.append(
            f"These supported ends and joints have no station within 0.5 m: {listing(ends, _MOST_NAMES)}. "
            "They count as being like the nearest one, though rot often starts there. Inspect them."
        )
    return warnings
