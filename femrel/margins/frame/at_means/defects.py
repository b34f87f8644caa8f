"""Warnings of what the checks judge wrongly at one place: a rotten end, a step joint, and a short defect."""

import numpy as np

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.margins.frame.at_means.coverage import stations_near
from femrel.margins.frame.at_means.diagrams import inputs_of, profile_now
from femrel.margins.frame.at_means.old_timber import OldTimber, segments_along
from femrel.margins.frame.geometry.continuity import in_line
from femrel.margins.frame.geometry.span_ends import End, faces, leaving
from femrel.margins.frame.kernel_inputs.measures import BUCKLING_CHECKS
from femrel.margins.frame.response import FrameResponse
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.materials import is_permanent
from femrel.margins.patch_depths import depth_distribution
from femrel.model.description import Description
from femrel.model.inspection.patches import ROUNDING, SUPPORT_ZONE, Patch
from femrel.model.inspection.profiles import station_name

# Decay at an end is heavy if it has taken this share of the area.
_HEAVY = 0.25
# A defect is short below this share of its member, and counts if the rest has lost this much less of its area.
_SHORT = 0.25
_MARKED = 0.1
# A member matters if its utilisation is this share of the greatest.
_GOVERNING = 0.8
# Decay beside a step joint counts if it is deeper than that at the joint by this share of the notch's depth.
_DEEPER = 0.25
# A patch is tried as a defect with a depth of this many standard deviations above its mean, as in a likely failure.
_DEEP_PATCH = 2.0


def _unevenly_decayed(structure: FrameStructure) -> list[str]:
    """Return the timber members whose decay can differ along them, since they have a station or a patch."""
    patched = {patch.member for patch in structure.condition.patches}
    return [name for name in structure.timber if name in structure.stations or name in patched]


def _decay_at_end(structure: FrameStructure, name: str, side: int) -> tuple[float, bool]:
    """Return the share of its area that a member has lost at one end, and whether that is a patch's.

    New timber at the very end does not hide the decay of the old within 0.5 m of it.
    """
    inwards = list(segments_along(structure, name))[:: -1 if side else 1]
    (ends, _, outermost), *_ = inwards
    near = inwards[:1]
    if outermost.decays_from is not None:
        near = [each for each in inwards if abs(each[0][side] - ends[side]) < SUPPORT_ZONE - ROUNDING]
    return max(
        (profile_now(inputs_of(structure, number), segment.profile).loss, segment.patch is not None)
        for _, number, segment in near
    )


def rotten_end_warning(structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of heavy decay, recorded or in a patch, at the ends of members where no joint is described."""
    spec = structure.spec
    rotten = {}
    described = {(member, joint.node) for joint in spec.joints.values() for member in joint.members}
    continued = in_line(spec, structure.bracing.layout)
    for name in _unevenly_decayed(structure):
        for side in (0, 1):
            node = spec.members[name].nodes[-side]
            loss, is_assumed = _decay_at_end(structure, name, side)
            jointed = node in structure.bracing.touched and (name, side) not in continued
            if loss >= _HEAVY and jointed and (name, node) not in described:
                origin = ", as assumed for unseen timber" if is_assumed else ""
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


def _face(structure: FrameStructure, end: End, upper: bool) -> int:
    """Return the place in `Profile.depths` of the face on a span's local +y side if `upper`, or else of the other."""
    return 0 if upper == (structure.layout.up(end.span) > 0) else 1


def _depths_near(structure: FrameStructure, end: End, upper: bool, node: str) -> dict[str, float]:
    """Return the recorded depth of decay on one face at each station near a node, by its place in words."""
    member = next(name for name, spans in structure.layout.spans_of.items() if end.span in spans)
    face = _face(structure, end, upper)
    near = [] if OldTimber(structure).is_new_around(member, node) else stations_near(structure, member, node)
    return {station_name(member, each.recorded_x): each.profile.depths[face] for each in near}


def _depth_in_checks(structure: FrameStructure, joint: str, end: End, upper: bool) -> float:
    """Return the depth of decay that a joint's checks take on one face, at the inspection and at the means."""
    segment, number = structure.joinery.segment_at(joint, end)
    return max(segment.profile.depths[_face(structure, end, upper)], inputs_of(structure, number)["patch_depth"])


def rot_beside_step_warning(structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of decay on a bearing face near a step joint that is deeper than the joint's checks take."""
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
        in_strut = _depth_in_checks(structure, name, fitted.strut, fitted.outer_face)
        in_chord = _depth_in_checks(structure, name, fitted.member, fitted.notched)
        for used, near in ((in_strut, strut), (in_chord, chord | heel)):
            if near and near[place := max(near, key=near.__getitem__)] >= used + margin:
                found[f"{name} ({place}, {near[place]:g} mm deep)"] = name
    if not found:
        return []
    text = (
        f"Decay is deeper beside these step joints than in the section that their checks use: {listing(found)}. "
        "If it reaches the notch or the heel, record it at the joint's node."
    )
    return [CodedWarning("decay_beside_step_joint", subjects("joints", found.values()), text)]


def _is_short_defect(structure: FrameStructure, name: str, patch: Patch | None = None, depth: float = 0.0) -> bool:
    """Return whether a member is much more decayed over a short length than along the rest.

    With a `patch`, return whether that is such a length if it has this `depth` of decay in mm.
    """
    losses = []
    lengths = []
    is_tried = []
    for span in structure.layout.spans_of[name]:
        stepped = structure.stepped[span]
        lengths += list(np.diff(stepped.cuts) * structure.layout.lengths[span])
        for number, segment in enumerate(stepped.segments, start=structure.first_segment(span)):
            is_tried.append(patch is None or segment.patch == patch)
            changed = {"patch_depth": depth} if patch and segment.patch == patch else {}
            losses.append(profile_now(inputs_of(structure, number) | changed, segment.profile).loss)
    worst = np.array(losses) > max(losses) - _MARKED
    return bool(worst[is_tried].any() and np.array(lengths)[worst].sum() < _SHORT * sum(lengths))


def _patch_may_be_short_defect(description: Description, structure: FrameStructure, name: str) -> bool:
    """Return whether one of a member's patches is a short defect if its decay turns out deep."""
    for patch in (patch for patch in structure.condition.patches if patch.member == name):
        depth = depth_distribution(description, patch.key)
        if depth and _is_short_defect(structure, name, patch, depth.mean * (1 + _DEEP_PATCH * depth.cov)):
            return True
    return False


def short_defect_warning(
    description: Description, structure: FrameStructure, response: FrameResponse
) -> list[CodedWarning]:
    """Return a warning where a short defect governs through buckling, as if the whole member had its section."""
    utilisations = {(part, check): response.check(part, check).max() for part, check, _ in structure.measures.checks}
    members = {}
    for name in _unevenly_decayed(structure):
        buckling = max(utilisations.get((name, check), 0.0) for check in BUCKLING_CHECKS)
        governs = buckling >= max(_GOVERNING * max(utilisations.values()), 1.1 * utilisations[name, "section"])
        if not governs or name in structure.stepped_members:
            continue
        if _patch_may_be_short_defect(description, structure, name):
            members[name] = f"{name} (where an unseen patch may be that defect)"
        elif _is_short_defect(structure, name):
            members[name] = name
    if not members:
        return []
    remedy = 'For what it really does, set slenderness = "stepped" in [analysis].'
    if structure.spec.analysis.slenderness == "stepped":
        remedy = "The stepped slenderness needs hinges at both ends, and a buckling length within the member."
    return [
        CodedWarning(
            "short_defect_governs_buckling",
            subjects("members", members),
            f"One short defect governs {listing(members.values())} through buckling, which is checked as if the whole "
            f"length had its section. That can make β far too low, and point to the wrong timber. {remedy}",
            severity="remark",
        )
    ]
