"""The geometry that a result carries for its pictures."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.model.inspection.patches import ROUNDING, Patch
from femrel.model.inspection.profiles import Station
from femrel.model.inspection.traits import Traits
from femrel.model.schema.model_file import ModelFile


@dataclass(frozen=True)
class Piece:
    """A uniform segment of a member."""

    member: str
    # Shape (2, 2): x and y of its start and of its end, in mm.
    ends: Array
    # The decayed share of its area.
    loss: float
    # Whether part of the loss is a cavity.
    hollow: bool = False
    # Whether it has the depth of decay of a patch, which only [unseen] gives.
    in_patch: bool = False
    # Whether a repair has put it in since the inspection, which thus says nothing of it.
    is_new: bool = False
    # The total depth of the cracks in its two sides, in mm.
    crack_depth: float = 0.0


class MemberLength(NamedTuple):
    """A length of a member, between two distances from its first node in mm."""

    member: str
    start: float
    end: float

    def outside(self, others: Iterable["MemberLength"]) -> list["MemberLength"]:
        """Return the parts of this length that lie in none of the others."""
        parts = []
        start = self.start
        for other in sorted(each for each in others if each.member == self.member):
            parts.append(self._replace(start=start, end=min(other.start, self.end)))
            start = max(start, other.end)
        parts.append(self._replace(start=start))
        return [part for part in parts if part.end - part.start > ROUNDING]


def total_length(lengths: Iterable[MemberLength]) -> float:
    return sum(each.end - each.start for each in lengths)


@dataclass(frozen=True)
class DrawnRepair:
    """A repair that is in place, with the places at which a picture shows it."""

    name: str
    kind: str
    # Its new timber, its plates, the timber that it dried, or the members that it added.
    lengths: tuple[MemberLength, ...] = ()
    # Each splice, as a member and the distance from its first node in mm.
    splices: tuple[tuple[str, float], ...] = ()
    # The node of a prop, or the nodes of the joints that an alteration states.
    nodes: tuple[str, ...] = ()
    # Whether any of its plates lie on decay, and so count as nothing. A length on which none counts is left out above.
    is_on_decay: bool = False


@dataclass(frozen=True)
class Drawing:
    """A frame's geometry at the variables' means, in mm."""

    # x and y of each node.
    nodes: dict[str, Array]
    # For each member, shape (nodes, 2): the coordinates of its nodes, in order.
    members: dict[str, Array]
    # For each supported node, whether x, y and rotation are restrained.
    supports: dict[str, Array]
    # For each member, whether its start and its end are hinged.
    hinges: dict[str, tuple[bool, bool]]
    pieces: tuple[Piece, ...]
    # The members that have at least one inspection station.
    inspected: frozenset[str]
    # The node of each joint that is checked.
    joints: dict[str, str]
    # The angle by which each support is inclined.
    angles: dict[str, float]
    # The members that carry tension only.
    rods: frozenset[str]
    # The members of each joint that is checked. Those of a prop are all that meet over it.
    jointed: dict[str, tuple[str, ...]]
    # The members that are of timber.
    timber: tuple[str, ...]
    # The names of the joints that are props.
    props: tuple[str, ...] = ()
    # Each inspection station whose row holds free text, after the name of its member.
    remarked: tuple[tuple[str, Station], ...] = ()
    # The grade, cracks, moisture and photograph of each row that has any, even if its timber was replaced since.
    # A station has the same `place` as its row's traits. A row without a reading of decay has traits and no station.
    traits: tuple[Traits, ...] = ()
    # The grade that gives each graded member its material, and the members that are wet in this state.
    grades: dict[str, str] = field(default_factory=dict)
    wet: frozenset[str] = frozenset()
    # For each joint, its members that have an inspection station near it.
    seen_at_joints: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # The timber that the inspection did not see, with [unseen] or without it, and its share of the old timber.
    patches: tuple[Patch, ...] = ()
    unseen_share: float = 0.0
    # Whether the patches have a depth of decay of their own, whose mean is then part of the pieces' losses.
    counts_unseen: bool = False
    # How the inspection's stations became sections, or None without an inspection.
    geometry: str | None = None
    # The repairs that are in place, in the order in which they were done.
    repairs: tuple[DrawnRepair, ...] = ()
    # The lengths that they have put in since the inspection. Its patches there are gone with the old timber.
    new_lengths: tuple[MemberLength, ...] = ()

    def length_of(self, member: str) -> float:
        """Return a member's length in mm."""
        return float(np.linalg.norm(np.diff(self.members[member], axis=0), axis=1).sum())

    def is_new(self, member: str) -> bool:
        """Return whether repairs have put in all of a member since the inspection."""
        return not MemberLength(member, 0.0, self.length_of(member)).outside(self.new_lengths)

    def unseen_lengths(self) -> list[MemberLength]:
        """Return what is left of the patches, in their order, once the repairs have taken old timber out."""
        lengths = (MemberLength(patch.member, patch.start, patch.end) for patch in self.patches)
        return [part for length in lengths for part in length.outside(self.new_lengths)]

    def old_length_of(self, member: str) -> float:
        """Return the length in mm of a member that no repair has put in since the inspection."""
        return total_length(MemberLength(member, 0.0, self.length_of(member)).outside(self.new_lengths))

    def greatest_losses(self, with_patches: bool = True) -> dict[str, float]:
        """Return the greatest decayed share of the area along each member, or only outside its patches."""
        losses = dict.fromkeys(self.members, 0.0)
        for piece in (piece for piece in self.pieces if with_patches or not piece.in_patch):
            losses[piece.member] = max(losses[piece.member], piece.loss)
        return losses

    @property
    def seen_share(self) -> float | None:
        """The share of the timber's length that was seen, or None without old timber or without an inspection."""
        has_old_timber = any(map(self.old_length_of, self.timber))
        return 1 - self.unseen_share if has_old_timber and (self.inspected or self.patches) else None

    def seen_shares(self) -> dict[str, float]:
        """Return the share of each member's old timber that was seen. There are none without an inspection."""
        shares = dict.fromkeys(() if self.seen_share is None else filter(self.old_length_of, self.timber), 1.0)
        for part in self.unseen_lengths():
            shares[part.member] -= (part.end - part.start) / self.old_length_of(part.member)
        # Rounding leaves a member that is all patches with a share of some 1e-16.
        return {name: max(round(float(share), 9), 0.0) for name, share in shares.items()}


def details_of(spec: ModelFile, angles: dict[str, float]) -> dict[str, Any]:
    """Return the fields of a Drawing from `joints` to `props`, which need no geometry but the supports' `angles`."""
    rods = frozenset(name for name, member in spec.members.items() if member.tension_only)
    return {
        "joints": {name: joint.node for name, joint in spec.joints.items()},
        "angles": angles,
        "rods": rods,
        "jointed": {name: spec.members_at(joint) for name, joint in spec.joints.items()},
        "timber": tuple(filter(spec.is_timber, spec.members)),
        "props": tuple(spec.props),
    }


@dataclass(frozen=True)
class Diagram:
    """The displacements and internal forces at points along one member, in N and mm."""

    # Shape (points, 2) each, in global x and y. A normal is the unit vector along the member's local y axis.
    points: Array
    normals: Array
    displacements: Array
    # "axial", "shear" and "moment" at each point, with the signs of `MemberForces`.
    forces: dict[str, Array]


@dataclass(frozen=True)
class RegionField:
    """The stresses in one region of a plane body."""

    # The numbers of the region's nodes, in ascending order.
    nodes: Array
    # The region's elements, as rows of nodes, with one array for each type of element.
    blocks: list[Array]
    # Each stress measure at `nodes`.
    values: dict[str, Array]


@dataclass(frozen=True)
class Field:
    """The solution of a plane body, in N and mm. Each array has the shape (nodes, 2), for x and y."""

    points: Array
    displacements: Array
    loads: Array
    reactions: Array
    regions: dict[str, RegionField]
