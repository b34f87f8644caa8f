"""What an alteration may not take from a member that is there already, and warnings of what else it takes.

A restated entry replaces the whole of the old one. So it can lose a node, a hinge or a check by leaving a key out, and
a search for the cheapest plan would count that as a gain.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from femrel.arrays import Array
from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.parameters import Parameter
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import BucklingLength, Member

# A new node may lie this many mm off the axis of existing timber, since a user rounds its coordinates.
_OFF_THE_AXIS = 10.0


class Tables:
    """A model's tables before or after one alteration, with the values that its parameters have then."""

    def __init__(self, spec: ModelFile, values: Mapping[str, Parameter]) -> None:
        self.spec = spec
        self._scope = Scope(spec, dict(values))

    def fixed_value(self, formula: object) -> float | None:
        """Return the value of a formula, or None if it is random or is no formula."""
        try:
            return self._scope.number(formula) if isinstance(formula, Formula) else None
        except InputError:
            return None

    def material_type(self, member: str) -> str:
        return self.spec.materials[self.spec.sections[self.spec.members[member].section].material].type

    def axis(self, member: str) -> Array | None:
        """Return the x and y of a member's nodes, or None if any is random."""
        points = [list(map(self.fixed_value, self.spec.nodes[node])) for node in self.spec.members[member].nodes]
        return None if any(None in point for point in points) else np.array(points)


def _distance(point: Array, axis: Array) -> float:
    """Return the least distance from a point to the line through these points."""
    distances = []
    for start, end in pairwise(axis):
        span = end - start
        share = np.clip((point - start) @ span / max(span @ span, 1e-12), 0, 1)
        distances.append(np.linalg.norm(point - start - share * span))
    return float(min(distances))


def _length(axis: Array) -> float:
    return float(np.linalg.norm(np.diff(axis, axis=0), axis=1).sum())


def _refuse_another_axis(before: Tables, after: Tables, name: str, place: str) -> None:
    """Refuse nodes that would bend existing timber to another shape, or are out of order along it."""
    old = before.axis(name)
    new = after.axis(name)
    if old is None or new is None or np.array_equal(old, new):
        return
    for node, point in zip(after.spec.members[name].nodes, new, strict=True):
        if (distance := _distance(point, old)) > _OFF_THE_AXIS:
            cause = f"the node '{node}' lies {distance:.0f} mm off the existing timber of members.{name}"
            raise InputError(cause, place, "Check its coordinates. An alteration cannot change a timber's shape.")
    if abs(_length(new) - _length(old)) > _OFF_THE_AXIS:
        cause = f"it would change the length of the existing timber of members.{name}"
        raise InputError(cause, place, "List the member's nodes in their order along it.")


def refuse_removal(before: Tables, after: Tables, dated: DatedRepair) -> None:
    """Refuse an alteration that takes a member off one of its nodes, reshapes its timber, or ends its checks."""
    for name, old in before.spec.members.items():
        place = f"{dated.place}.members.{name}" if name in dated.repair.entries("members") else dated.place
        if tuple(node for node in after.spec.members[name].nodes if node in old.nodes) != old.nodes:
            cause = f"'{name}' must keep its nodes {', '.join(old.nodes)}, in that order, since nothing can be removed"
            raise InputError(cause, f"{place}.nodes", "List them with any new ones, or give a new member its own name.")
        if before.material_type(name) == "timber":
            _refuse_another_axis(before, after, name, place)
        if before.material_type(name) == "metal" and after.material_type(name) != "metal":
            cause = f"it would take the checks of metal from members.{name}, and nothing can be removed"
            raise InputError(cause, place, 'Give it a material of type = "metal", or add a member of another name.')


def _changed_ends(old: Member, new: Member) -> Iterator[str]:
    """Yield in words each change to the way in which a member is joined."""
    if new.tension_only != old.tension_only:
        yield "it becomes a rod, with no check in compression" if new.tension_only else "it ceases to be a rod"
    elif new.hinges != old.hinges:
        yield f'its hinges change from "{old.hinges}" to "{new.hinges}"'
    for key in ("springs", "slip"):
        for end in ("start", "end"):
            if getattr(getattr(old, key), end) and not getattr(getattr(new, key), end):
                yield f"it loses {key}.{end}"


def _lost_lengths(before: Tables, after: Tables, name: str) -> Iterator[str]:
    """Yield in words each buckling length of a member that becomes 0, or that is no longer stated."""
    for key in BucklingLength.model_fields:
        old = getattr(before.spec.members[name].buckling_length, key)
        new = getattr(after.spec.members[name].buckling_length, key)
        if after.fixed_value(new) == 0 and before.fixed_value(old) != 0:
            yield f"buckling_length.{key} becomes 0, which ends that check"
        elif old is not None and new is None and not after.spec.members[name].tension_only:
            yield f"buckling_length.{key} falls back to its default"


def member_warnings(before: Tables, after: Tables, dated: DatedRepair) -> Iterator[CodedWarning]:
    """Yield a warning of each member whose joints an alteration changes, or from which it takes a buckling length."""
    for name, old in before.spec.members.items():
        if changes := [*_changed_ends(old, after.spec.members[name]), *_lost_lengths(before, after, name)]:
            text = f"With {dated.place}, {name} is checked on other terms: {listing(changes, 8)}."
            if name in dated.repair.entries("members"):
                text += " A restated member keeps none of its old keys."
            yield CodedWarning("alteration_changes_member_checks", dated.place, text)
