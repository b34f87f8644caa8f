"""The geometry that a result carries for its pictures."""

from dataclasses import dataclass, field
from typing import Any

from femrel.arrays import Array
from femrel.model.inspection.profiles import Station
from femrel.model.schema.model_file import ModelFile


@dataclass(frozen=True)
class Piece:
    """A uniform segment of a member."""

    member: str
    # Its two end points.
    ends: Array
    # The decayed share of its area.
    loss: float
    # Whether part of that is a cavity.
    hollow: bool = False


@dataclass(frozen=True)
class Drawing:
    """A frame's geometry at the variables' means, in mm."""

    nodes: dict[str, Array]
    # Each member's points.
    members: dict[str, Array]
    # Whether x, y and rotation are held.
    supports: dict[str, Array]
    hinges: dict[str, tuple[bool, bool]]
    pieces: tuple[Piece, ...]
    inspected: frozenset[str]
    # The node of each joint that is checked, the angle of each support, and the members that are rods.
    joints: dict[str, str]
    angles: dict[str, float]
    rods: frozenset[str]
    # The members of each such joint, and those that are of timber.
    jointed: dict[str, tuple[str, ...]]
    timber: tuple[str, ...]
    # The stations whose rows hold text, each with its member.
    remarked: tuple[tuple[str, Station], ...] = ()
    # For each joint, those of its members that have a station near it.
    seen_at_joints: dict[str, tuple[str, ...]] = field(default_factory=dict)


def details_of(spec: ModelFile, angles: dict[str, float]) -> dict[str, Any]:
    """The last fields of a frame's Drawing."""
    rods = frozenset(name for name, member in spec.members.items() if member.tension_only)
    materials = {name: spec.materials[spec.sections[each.section].material] for name, each in spec.members.items()}
    return {
        "joints": {name: joint.node for name, joint in spec.joints.items()},
        "angles": angles,
        "rods": rods,
        "jointed": {name: tuple(joint.members) for name, joint in spec.joints.items()},
        "timber": tuple(name for name, material in materials.items() if material.type == "timber"),
    }


@dataclass(frozen=True)
class Diagram:
    """Points along a member, each with its local y axis, its displacement and its forces."""

    points: Array
    normals: Array
    displacements: Array
    forces: dict[str, Array]


@dataclass(frozen=True)
class RegionField:
    """A region's sorted nodes, its elements, and each stress measure at those nodes."""

    nodes: Array
    blocks: list[Array]
    values: dict[str, Array]


@dataclass(frozen=True)
class Field:
    """The state of a plane body. Each array has a row of x and y for each node."""

    points: Array
    displacements: Array
    loads: Array
    reactions: Array
    regions: dict[str, RegionField]
