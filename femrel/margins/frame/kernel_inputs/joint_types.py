"""Each type of joint: how it fits its members, and which numbers its check reads.

JOINT_TYPES is the only place where a frame's tables tell one type from another.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femrel.errors import InputError
from femrel.margins.frame.condition.segments import Segment, SteppedSpan
from femrel.margins.frame.geometry.bracing import Bracing
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.frame.geometry.span_ends import End, ends_at, faces, leaving
from femrel.margins.frame.kernel_inputs.step_joints import (
    HeelSegment,
    StrutSpan,
    bent_spans,
    continuation,
    heel_segments,
)
from femrel.margins.frame.kernels import joints as kernel
from femrel.margins.solver_inputs import NOT_NEGATIVE, POSITIVE
from femrel.model.expressions.formula import Formula
from femrel.model.schema.joints import Joint, Prop
from femrel.timber import joints as rules

# Nearer than this to lying along its chord, or to standing square on it, a strut cannot be stepped into it.
_LEAST_ANGLE = math.radians(1)
# A random heel may be longer than its mean, so the chord is followed for this many times as far.
_HEEL_SCATTER = 2
# The capacity in N for a force that is not checked.
_UNLIMITED = 1e30
# In N. It serves as the size of a joint's forces if none of its capacities is greater.
_LEAST_FORCE_SCALE = 1000.0


class Fitted(NamedTuple):
    """The ends of the spans that a joint reads. Those that its type does not have repeat `member`."""

    # The end of the member that is cut or that bears. For a step joint, that is the chord.
    member: End
    # A step's strut, or the other side of a member that runs on past a bearing or a rated joint.
    strut: End
    # The chord's end on the other side of the node, or `member` again if the chord stops there.
    beyond: End
    # The deepest cut for which the joint's rules were made, in mm.
    deepest_cut: float = math.inf
    # For a bearing or a prop: the ends whose forces add up to its reaction.
    meeting: tuple[End, ...] = ()
    # For a rated joint on a member that is not timber: the timber at its node whose k_mod it takes, if there is any.
    anchor: End | None = None
    # Whether it lacks a capacity in tension or in compression, and so has a second margin beside its check's.
    lacks_capacity: bool = False
    # The rest are for a step joint. The angle between its strut and its chord is in radians.
    angle: float = 0.0
    # Whether the step lies in the chord's local +y face, and whether the strut's local +y face looks to the heel.
    notched: bool = False
    outer_face: bool = False
    heel: tuple[HeelSegment, ...] = ()
    bent: tuple[StrutSpan, ...] = ()


class Timbers:
    """The spans and segments of a frame, as its joints ask about them."""

    def __init__(self, layout: Layout, bracing: Bracing, stepped: list[SteppedSpan]) -> None:
        self.spec = bracing.spec
        self.inputs = bracing.inputs
        self.layout = layout
        self.bracing = bracing
        self.stepped = stepped
        # The spans of rectangular timber, for which alone the rules were made.
        self.rectangular = {
            span
            for span, own in enumerate(stepped)
            if all(s.piece.material.type == "timber" and s.piece.section.shape == "rectangle" for s in own.segments)
        }

    def segment_at(self, end: End) -> Segment:
        return self.stepped[end.span].segment_at(end.side)

    def outer_depth(self, end: End) -> float:
        """Return the depth of the timber at an end, in mm at the variables' means."""
        segment = self.segment_at(end)
        factor = self.inputs.mean(segment.piece.size_factors[1])
        change = self.inputs.mean(segment.piece.size_changes[1])
        return segment.profile.h * factor + change

    def ends_of(self, member: str, node: str, place: str, must_end: bool, any_section: bool = False) -> list[End]:
        """Return a member's one or two ends at a joint's node. If it `must_end` there, two are an error."""
        spans = self.layout.spans_of[member]
        if not (any_section or self.rectangular.issuperset(spans)):
            remedy = 'Give the member a rectangle of timber, or state the capacity of the joint, with type = "rated".'
            raise InputError(f"the rules are for rectangular timber, which '{member}' is not", place, remedy)
        ends = ends_at(self.layout, self.layout.nodes[node], spans)
        if not ends or (must_end and len(ends) > 1):
            cause = f"'{member}' does not {'end at' if must_end else 'reach'} the node '{node}'"
            raise InputError(cause, place, f"Its nodes are {', '.join(self.spec.members[member].nodes)}.")
        return ends

    def f_c90_slot(self, end: End, place: str) -> int:
        """Return the slot of the compressive strength across the grain of the timber at an end."""
        piece = self.segment_at(end).piece
        if piece.material.f_c90 is None:
            remedy = f"Add f_c90 to materials.{piece.section.material}."
            raise InputError(f"it needs the strength of '{piece.member}' across the grain", place, remedy)
        return self.inputs.slot(piece.material.f_c90, POSITIVE, *piece.owner)


def _fit_step(timbers: Timbers, joint: Joint, place: str) -> Fitted:
    layout = timbers.layout
    if joint.strut == joint.chord:
        raise InputError("the strut and the chord are one member", place, "Name the two that meet.")
    (strut,) = timbers.ends_of(str(joint.strut), joint.node, place, must_end=True)
    towards = leaving(layout, strut)
    # A chord that runs on past the joint is in tension on the side to which the strut leans.
    chord_ends = timbers.ends_of(str(joint.chord), joint.node, place, must_end=False)
    chord = max(chord_ends, key=lambda end: leaving(layout, end) @ towards)
    angle = math.acos(np.clip(leaving(layout, chord) @ towards, -1, 1))
    if not _LEAST_ANGLE < angle < math.pi / 2 - _LEAST_ANGLE:
        cause = f"'{joint.strut}' meets '{joint.chord}' at {math.degrees(angle):.0f}°, so it has no heel to push on"
        raise InputError(cause, place, "A step joint needs an acute angle. Check the node and the two members.")
    outer_face = faces(layout, strut.span, -leaving(layout, chord))
    heel, depth = (timbers.inputs.mean(size or 0.0, POSITIVE) for size in (joint.heel, joint.depth))
    reach = _HEEL_SCATTER * rules.effective_heel(heel, depth)
    bent = bent_spans(layout, timbers.bracing, str(joint.strut), strut, outer_face) if joint.eccentric else ()
    return Fitted(
        member=chord,
        strut=strut,
        beyond=continuation(layout, chord, timbers.rectangular) or chord,
        deepest_cut=rules.deepest_step(timbers.outer_depth(chord), angle),
        angle=angle,
        notched=faces(layout, chord.span, towards),
        outer_face=outer_face,
        heel=tuple(heel_segments(layout, timbers.stepped, chord, timbers.rectangular, reach)),
        bent=tuple(bent),
    )


def _step_slots(timbers: Timbers, joint: Joint, fitted: Fitted, place: str) -> dict[str, int]:
    slot = timbers.inputs.slot
    return {
        "depth": slot(joint.depth or 0.0, POSITIVE, joint.chord),
        "length": slot(joint.heel or 0.0, POSITIVE, joint.chord),
        "strap": slot(joint.strap or 0.0, NOT_NEGATIVE, joint.chord),
        "f_c90": timbers.f_c90_slot(fitted.member, place),
        "strut_f_c90": timbers.f_c90_slot(fitted.strut, place),
    }


def _fit_bearing(timbers: Timbers, joint: Joint, place: str) -> Fitted:
    ends = timbers.ends_of(str(joint.member), joint.node, place, must_end=False)
    # The kernel checks the timber on both sides. The side that was recorded as narrower gives the member's direction.
    ends.sort(key=lambda end: timbers.segment_at(end).profile.b_sound)
    # A bearing may wait for a prop, and carries nothing until that is in place.
    propped = [repair.node for repair in timbers.spec.repairs.values() if repair.kind == "prop"]
    if joint.node not in (*timbers.spec.supports, *propped):
        cause = f"'{joint.node}' has no support, so no reaction to bear"
        raise InputError(cause, place, "Name a node from [supports], or one that a repair props.")
    meeting = tuple(ends_at(timbers.layout, timbers.layout.nodes[joint.node]))
    return Fitted(ends[0], ends[-1], ends[0], meeting=meeting)


def _bearing_slots(timbers: Timbers, joint: Joint, fitted: Fitted, place: str) -> dict[str, int]:
    slot = timbers.inputs.slot
    return {
        "length": slot(joint.length or 0.0, POSITIVE, joint.member),
        "factor": slot(joint.k_c90 or 1.0, POSITIVE, joint.member),
        "f_c90": timbers.f_c90_slot(fitted.member, place),
        "strut_f_c90": timbers.f_c90_slot(fitted.strut, place),
    }


def _fit_notch(timbers: Timbers, joint: Joint, place: str) -> Fitted:
    (end,) = timbers.ends_of(str(joint.member), joint.node, place, must_end=True)
    return Fitted(end, end, end, deepest_cut=timbers.outer_depth(end) / 2)


def _notch_slots(timbers: Timbers, joint: Joint, fitted: Fitted, place: str) -> dict[str, int]:
    slot = timbers.inputs.slot
    product = timbers.segment_at(fitted.member).piece.material.product or "solid"
    return {
        "depth": slot(joint.depth or 0.0, POSITIVE, joint.member),
        "length": slot(joint.distance or 0.0, NOT_NEGATIVE, joint.member),
        "factor": slot(rules.K_N[product]),
        "slope": slot(joint.slope or 0.0, NOT_NEGATIVE, joint.member),
    }


def _anchor(timbers: Timbers, node: str) -> End | None:
    """Return the end of the timber at a node that has the least k_mod: that of the wettest class, and the oldest."""

    def wetness_and_age(end: End) -> tuple[float, bool]:
        piece = timbers.segment_at(end).piece
        return timbers.inputs.mean(piece.material.service_class or 0.0), piece.repair is None

    ends = ends_at(timbers.layout, timbers.layout.nodes[node])
    in_timber = [end for end in ends if timbers.segment_at(end).piece.material.type == "timber"]
    return max(in_timber, key=wetness_and_age, default=None)


def _axial_capacities(timbers: Timbers, joint: Joint) -> dict[str, Formula | float]:
    """Return a rated joint's capacities in tension and in compression, with 0 for one that it does not state."""
    # A rod goes slack rather than push, and what follows from that is a failure mode of the frame.
    is_rod = timbers.spec.members[str(joint.member)].tension_only
    return {"tension": joint.tension or 0.0, "compression": _UNLIMITED if is_rod else joint.compression or 0.0}


def _force_scale_slot(timbers: Timbers, joint: Joint) -> int:
    means = [timbers.inputs.mean(each, NOT_NEGATIVE) for each in joint.capacities.values()]
    return timbers.inputs.slot(max(_LEAST_FORCE_SCALE, *means))


def _fit_rated(timbers: Timbers, joint: Joint, place: str) -> Fitted:
    ends = timbers.ends_of(str(joint.member), joint.node, place, must_end=False, any_section=True)
    is_timber = timbers.segment_at(ends[0]).piece.material.type == "timber"
    return Fitted(
        member=ends[0],
        strut=ends[-1],
        beyond=ends[0],
        anchor=None if is_timber else _anchor(timbers, joint.node),
        lacks_capacity=not all(map(timbers.inputs.mean, _axial_capacities(timbers, joint).values())),
    )


def _rated_slots(timbers: Timbers, joint: Joint, fitted: Fitted, place: str) -> dict[str, int]:
    # A capacity may be a formula of the timber's strength or density, so it reads the copies of the piece at the node.
    owner = timbers.segment_at(fitted.member).piece.owner
    capacities = _axial_capacities(timbers, joint) | {"shear": joint.shear or _UNLIMITED}
    slots = {key: timbers.inputs.slot(capacity, NOT_NEGATIVE, *owner) for key, capacity in capacities.items()}
    return slots | {"force_scale": _force_scale_slot(timbers, joint)}


def _fit_prop(timbers: Timbers, joint: Joint, place: str) -> Fitted:
    meeting = tuple(ends_at(timbers.layout, timbers.layout.nodes[joint.node]))
    return Fitted(meeting[0], meeting[0], meeting[0], meeting=meeting, lacks_capacity=True)


def _prop_slots(timbers: Timbers, joint: Joint, fitted: Fitted, place: str) -> dict[str, int]:
    assert isinstance(joint, Prop)
    # Like a member, a prop has its own copy of a per_member variable.
    name = place.removeprefix("joints.")
    timbers.inputs.mean(joint.capacity, POSITIVE)
    capacity = timbers.inputs.slot(joint.capacity, NOT_NEGATIVE, name)
    return {"compression": capacity, "force_scale": _force_scale_slot(timbers, joint)}


class JointType(NamedTuple):
    """What a frame needs to know of one type of joint. The last argument of each function is the joint's place."""

    # The number by which the kernel chooses its check.
    kind: int
    # Checks that the joint fits its members, and finds the ends that it reads.
    fit: Callable[[Timbers, Joint, str], Fitted]
    # Gives those slots of the JOINT record that its check reads.
    slots: Callable[[Timbers, Joint, Fitted, str], dict[str, int]]


JOINT_TYPES = {
    "step": JointType(kernel.STEP, _fit_step, _step_slots),
    "bearing": JointType(kernel.BEARING, _fit_bearing, _bearing_slots),
    "notch": JointType(kernel.NOTCH, _fit_notch, _notch_slots),
    "rated": JointType(kernel.RATED, _fit_rated, _rated_slots),
    "prop": JointType(kernel.PROP, _fit_prop, _prop_slots),
}
