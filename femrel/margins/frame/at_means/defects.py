"""Warnings of what the checks judge wrongly at one place: a rotten end, a step joint, and a short defect."""

import numpy as np

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.frame.at_means.coverage import stations_near
from femrel.margins.frame.at_means.diagrams import drawn_segments
from femrel.margins.frame.geometry.continuity import in_line
from femrel.margins.frame.geometry.span_ends import End, faces, leaving
from femrel.margins.frame.kernel_inputs.measures import BUCKLING_CHECKS
from femrel.margins.frame.response import FrameResponse
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.materials import is_permanent
from femrel.model.description import Description
from femrel.model.inspection.profiles import station_name
from femrel.timber.decay import recorded_depths

# Decay at an end is heavy if it has taken this share of the area.
_HEAVY = 0.25
# A defect is short below this share of its member, and counts if the rest has lost this much less of its area.
_SHORT = 0.25
_MARKED = 0.1
# A member matters if its utilisation is this share of the greatest.
_GOVERNING = 0.8
# Decay beside a step joint counts if it is deeper than that at the joint by this share of the notch's depth.
_DEEPER = 0.25


def _unevenly_decayed(structure: FrameStructure) -> list[str]:
    """Return the timber members whose decay can differ along them, since they have a station or a patch."""
    patched = {patch.member for patch in structure.condition.patches}
    return [name for name in structure.timber if name in structure.stations or name in patched]


def rotten_end_warning(structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of heavy decay, recorded or in a patch, at the ends of members where no joint is described."""
    spec = structure.spec
    rotten = {}
    described = {(member, joint.node) for joint in spec.joints.values() for member in joint.members}
    continued = in_line(spec, structure.bracing.layout)
    for name in _unevenly_decayed(structure):
        for side in (0, 1):
            node = spec.members[name].nodes[-side]
            span = structure.layout.spans_of[name][-side]
            loss = drawn_segments(structure, name, span)[-side].loss
            jointed = node in structure.bracing.touched and (name, side) not in continued
            if loss >= _HEAVY and jointed and (name, node) not in described:
                origin = ", as assumed for unseen timber" if structure.stepped[span].segment_at(side).patch else ""
                rotten[f"{name} at {node} ({100 * loss:.0f} %{origin})"] = name
    if not rotten:
        return []
    text = (
        f"Decay is heavy at these ends, where no joint is described: {listing(rotten)}. Old roofs fail there, and "
        "the result leaves that out. Add it to [joints]."
    )
    return [CodedWarning("decayed_end_without_joint", subjects("members", rotten.values()), text)]


def open_step_warning(
    description: Description, structure: FrameStructure, response: FrameResponse
) -> list[CodedWarning]:
    """Return a warning of step joints whose strut is in tension under permanent load, or else in every combination."""
    permanent = [is_permanent(description.combinations[name], structure.inputs) for name in structure.cases]
    opened = {}
    for name, joint in structure.spec.joints.items():
        if joint.strut:
            in_tension = response.check(name, "opening") > 0
            always = description.combination is None and in_tension.all()
            if in_tension[permanent].any() if any(permanent) else always:
                opened[f"{name} ({joint.strut})"] = name
    if not opened:
        return []
    text = (
        f"The strut of the step joint {listing(opened)} is in tension under permanent load, though such a joint "
        "carries only compression. Check that strut and chord are not swapped, and the signs of the loads."
    )
    return [CodedWarning("step_joint_in_tension", subjects("joints", opened.values()), text)]


def _depths_near(structure: FrameStructure, end: End, upper: bool, node: str) -> dict[str, float]:
    """Return the recorded depth of decay on one face at each station near a node, the nearest first.

    `upper` says whether that face is the one on the span's local +y side.
    """
    member = next(name for name, spans in structure.layout.spans_of.items() if end.span in spans)
    face = 0 if upper == (structure.layout.up(end.span) > 0) else 1
    profiles = {station_name(member, each.recorded_x): each.profile for each in stations_near(structure, member, node)}
    return {place: recorded_depths(each.h, each.h_sound, each.shift_top)[face] for place, each in profiles.items()}


def rot_beside_step_warning(structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of decay on a bearing face near a step joint that is deeper than at the joint's own station."""
    if structure.spec.inspection is None or structure.spec.inspection.geometry != "inspected":
        return []
    found = {}
    for name, joint in structure.spec.joints.items():
        if not (joint.strut and joint.depth):
            continue
        fitted = structure.joinery.fitted[name]
        margin = _DEEPER * structure.inputs.mean(joint.depth)
        strut = _depths_near(structure, fitted.strut, fitted.outer_face, joint.node)
        chord = _depths_near(structure, fitted.member, fitted.notched, joint.node)
        notched_beyond = faces(structure.layout, fitted.beyond.span, leaving(structure.layout, fitted.strut))
        heel = _depths_near(structure, fitted.beyond, notched_beyond, joint.node)
        for own, near in ((strut, strut), (chord, chord | heel)):
            # The joint's checks use the nearest station.
            used = next(iter(own.values()), 0.0)
            if near and near[place := max(near, key=near.__getitem__)] >= used + margin:
                found[f"{name} ({place}, {near[place]:g} mm deep)"] = name
    if not found:
        return []
    text = (
        f"Decay is deeper beside these step joints than at the station that their checks use: {listing(found)}. "
        "If it reaches the notch or the heel, record it at the joint's node."
    )
    return [CodedWarning("decay_beside_step_joint", subjects("joints", found.values()), text)]


def _has_short_defect(structure: FrameStructure, name: str) -> bool:
    """Return whether a member is much more decayed over a short length than along the rest."""
    segments = [each for span in structure.layout.spans_of[name] for each in drawn_segments(structure, name, span)]
    losses, lengths = np.array([(each.loss, np.linalg.norm(each.ends[1] - each.ends[0])) for each in segments]).T
    return bool(lengths[losses > losses.max() - _MARKED].sum() < _SHORT * lengths.sum())


def short_defect_warning(structure: FrameStructure, response: FrameResponse) -> list[CodedWarning]:
    """Return a warning where a short defect governs through buckling, as if the whole member had its section."""
    utilisations = {(part, check): response.check(part, check).max() for part, check, _ in structure.measures.checks}
    members = []
    for name in _unevenly_decayed(structure):
        buckling = max(utilisations.get((name, check), 0.0) for check in BUCKLING_CHECKS)
        governs = buckling >= max(_GOVERNING * max(utilisations.values()), 1.1 * utilisations[name, "section"])
        if governs and name not in structure.stepped_members and _has_short_defect(structure, name):
            members.append(name)
    if not members:
        return []
    remedy = 'For what it really does, set slenderness = "stepped" in [analysis].'
    if structure.spec.analysis.slenderness == "stepped":
        remedy = "The stepped slenderness needs hinges at both ends, and a buckling length within the member."
    return [
        CodedWarning(
            "short_defect_governs_buckling",
            subjects("members", members),
            f"One short defect governs {listing(members)} through buckling, which is checked as if the whole length "
            f"had its section. That can make β far too low, and point to the wrong timber. {remedy}",
            severity="remark",
        )
    ]
