"""The forces on rated joints and props at the variables' means, and warnings of what their checks leave out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.frame.at_means.diagrams import drawn_segments
from femrel.margins.frame.geometry.span_ends import End, ends_at, leaving
from femrel.margins.frame.response import FORCES, FrameResponse, force_at
from femrel.margins.frame.structure import FrameStructure
from femrel.timber.joints import NO_FORCE

# A shear below this share of the axial force, as from a strut's own weight, is only worth a remark.
_SLIGHT_SHEAR = 0.05
# A moment below this, in N·mm, is the rounding error of none.
_NO_MOMENT = 1000 * NO_FORCE
# Timber is too decayed to be taken on trust as a seat or an anchor once it has lost this share of its area.
_DECAYED = 0.1


class ConnectionForces(NamedTuple):
    """The axial force, the shear and the moment on a rated joint in each case, in N and mm."""

    N: Array
    V: Array
    M: Array
    # Whether they are what both sides of a member pass to the node, rather than the forces in one side.
    is_resultant: bool = False


def _forces_at(response: FrameResponse, end: End) -> ConnectionForces:
    of_span = response.results.forces[:, end.span, :, 0].T
    N, V, M = (np.asarray(force_at(kind, float(end.side), of_span)) for kind in FORCES)
    return ConnectionForces(N, V, M)


def forces_on_connection(structure: FrameStructure, response: FrameResponse, name: str) -> list[ConnectionForces]:
    """Return the member's forces at a rated joint. If it runs through, they are each side's and then their resultant.

    `response` must be the whole response of the sample that was solved last.
    """
    fitted = structure.joinery.fitted[name]
    sides = [_forces_at(response, end) for end in dict.fromkeys((fitted.member, fitted.strut))]
    if len(sides) == 1:
        return sides
    record = structure.tables.joints.joints[list(structure.spec.joints).index(name)]
    on_node = structure.memory().members.joints.forces[:, [record["member"], record["strut"]]]
    x, y = (on_node[axis][..., 0].sum(axis=1) for axis in "xy")
    cos, sin = leaving(structure.layout, fitted.member)
    moment = sum((1 - 2 * end.side) * side.M for end, side in zip((fitted.member, fitted.strut), sides, strict=True))
    return [*sides, ConnectionForces(x * cos + y * sin, y * cos - x * sin, np.asarray(moment), is_resultant=True)]


def prop_forces(structure: FrameStructure, response: FrameResponse, name: str) -> Array:
    """Return a prop's compression in each case, in N. It needs the whole response."""
    node = structure.layout.nodes[structure.spec.joints[name].node]
    return -response.results.reactions[:, 3 * node + 1, 0]


def _decay_at(structure: FrameStructure, node: str, members: list[str]) -> str:
    """Return the most decayed of these timbers at a node in words, or nothing if none has lost much of its area."""
    layout = structure.layout
    losses = [
        (drawn_segments(structure, member, end.span)[-end.side].loss, member)
        for member in members
        for end in ends_at(layout, layout.nodes[node], layout.spans_of[member])
    ]
    loss, member = max(losses, default=(0.0, ""))
    return f"{member} has lost {100 * loss:.0f} % of its area at the node {node}" if loss >= _DECAYED else ""


def _rated_joint_warnings(structure: FrameStructure, response: FrameResponse, name: str) -> Iterator[CodedWarning]:
    joint = structure.spec.joints[name]
    place = f"joints.{name}"
    every = forces_on_connection(structure, response, name)
    axial = np.array([each.N for each in every if not each.is_resultant])
    is_rod = structure.spec.members[str(joint.member)].tension_only
    for key, force in (("tension", axial.max()), ("compression", 0.0 if is_rod else -axial.min())):
        if getattr(joint, key) is None and force > NO_FORCE:
            text = (
                f"The rated joint {name} states no capacity in {key}, so it fails: at the means {joint.member} has "
                f"{force / 1000:.3g} kN of {key} there. Give it `{key}`."
            )
            yield CodedWarning("connection_without_capacity", place, text, severity="remark")
    if joint.shear is None and (shear := max(np.abs(each.V).max() for each in every)) > NO_FORCE:
        text = (
            f"The rated joint {name} states no capacity in shear, so its shear is not checked. That is "
            f"{shear / 1000:.3g} kN at the means. Give it `shear`."
        )
        if shear < _SLIGHT_SHEAR * np.abs(axial).max():
            yield CodedWarning("slight_shear_not_checked", place, text, severity="remark")
        else:
            yield CodedWarning("connection_shear_not_checked", place, text)
    if (moment := np.abs(every[-1].M).max()) > _NO_MOMENT:
        text = (
            f"{joint.member} is not hinged at the rated joint {name}, and puts a moment of {moment / 1e6:.3g} kNm on "
            "it at the means. That moment is not checked. Give the member a hinge there, or add a limit state."
        )
        yield CodedWarning("connection_moment_not_checked", place, text)
    elif (moment := np.abs(every[0].M).max()) > _NO_MOMENT:
        text = (
            f"{joint.member} runs through the rated joint {name} with a moment of {moment / 1e6:.3g} kNm at the means. "
            "If the joint splices it, nothing checks that moment: add a limit state, or part the member at a hinge."
        )
        yield CodedWarning("connection_may_splice_moment", place, text, severity="remark")
    at_node = (each for each in structure.spec.joints.values() if each.node == joint.node)
    checked = {member for each in at_node if each.type in ("rated", "step") for member in each.members}
    if decay := _decay_at(structure, joint.node, [member for member in structure.timber if member not in checked]):
        text = (
            f"The capacities of the rated joint {name} do not fall with the decay of the timber that {joint.member} "
            f"is fixed to, yet {decay}. Put a rated joint on that timber too."
        )
        yield CodedWarning("connection_in_decayed_timber", place, text)


def _prop_warnings(structure: FrameStructure, response: FrameResponse, name: str) -> Iterator[CodedWarning]:
    place = f"repairs.{name}"
    forces = prop_forces(structure, response, name)
    if (pulled := forces < -NO_FORCE).any():
        combinations = dict.fromkeys(case for case, is_pulled in zip(structure.cases, pulled, strict=True) if is_pulled)
        where = f" in {listing(combinations)}" if structure.spec.combinations else ""
        text = (
            f"The prop {name} is in tension at the means{where}, by up to {-forces.min() / 1000:.3g} kN, so it fails. "
            "The other forces there are those of a frame that it holds down."
        )
        yield CodedWarning("prop_in_tension", place, text, severity="remark")
    text = f"Nothing checks what the prop {name} stands on, so its capacity must allow for that."
    yield CodedWarning("prop_footing_not_checked", place, text, severity="remark")
    yield from _seat_warnings(structure, name)


def _seat_warnings(structure: FrameStructure, name: str) -> Iterator[CodedWarning]:
    """Yield warnings of the timber over a prop, unless a joint checks the force across it."""
    spec = structure.spec
    prop = spec.joints[name]
    timber = [member for member in spec.members_at(prop) if member in structure.timber]
    at_node = (each for each in spec.joints.values() if each.node == prop.node and each.member in timber)
    if not timber or any(each.type == "bearing" or each.shear for each in at_node):
        return
    remedy = f"Add a bearing joint at {prop.node}, or for round timber a rated joint with `shear`."
    text = f"Nothing checks the crushing of {listing(timber)} across the grain over the prop {name}. {remedy}"
    yield CodedWarning("prop_seat_not_checked", f"repairs.{name}", text)
    if decay := _decay_at(structure, prop.node, timber):
        text = (
            f"The prop {name} stands under decayed timber, and its capacity does not fall with decay: {decay}. "
            "Move it to sound timber, or check its seat with a joint."
        )
        yield CodedWarning("prop_under_decayed_timber", f"repairs.{name}", text)


def _uplift_warning(structure: FrameStructure, response: FrameResponse) -> Iterator[CodedWarning]:
    """Yield a warning of supports that have to hold a propped frame down, as a wall cannot unless it is anchored."""
    layout = structure.layout
    lifted = {}
    for node in structure.spec.supports:
        number = layout.nodes[node]
        uplift = response.results.reactions[:, 3 * number + 1, 0].max()
        if layout.reacting[number, 1] and uplift > NO_FORCE:
            lifted[f"{node} ({uplift / 1000:.3g} kN)"] = node
    if lifted:
        text = (
            f"With {listing(structure.spec.props)} in place, these supports hold the frame down at the means: "
            f"{listing(lifted)}. Nothing checks that. Unless it is anchored there, it lifts off, and its forces differ."
        )
        yield CodedWarning("propped_frame_lifts_off", subjects("supports", lifted.values()), text)


def connection_warnings(structure: FrameStructure, response: FrameResponse) -> Iterator[CodedWarning]:
    """Yield warnings of what the checks of the rated joints and the props leave out, and of why one fails at once."""
    props = structure.spec.props
    for name, joint in structure.spec.joints.items():
        if joint.type == "rated":
            yield from _rated_joint_warnings(structure, response, name)
        elif name in props:
            yield from _prop_warnings(structure, response, name)
    if props:
        yield from _uplift_warning(structure, response)
    if props and structure.subdivided and (structure.analysed or np.isfinite(response.results.buckling_factors).any()):
        text = (
            f"The buckling analysis takes {listing(props)} as holding the frame both up and down. A prop that carries "
            "little lets its node lift off, and the frame then buckles as it would without it."
        )
        yield CodedWarning("prop_counted_in_buckling", subjects("repairs", props), text)
