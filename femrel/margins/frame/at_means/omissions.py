"""Warnings of what a frame's checks leave out, each on the unsafe side."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femrel.coded_warning import CodedWarning, subjects
from femrel.errors import listing
from femrel.fem.frame import section_properties as shapes
from femrel.margins.frame.geometry.continuity import in_line
from femrel.margins.frame.geometry.layout import width_and_depth
from femrel.margins.frame.response import FORCES, FrameResponse
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.solver_inputs import SolverInputs
from femrel.model.description import Description
from femrel.model.expressions.syntax import Probe
from femrel.model.inspection.profiles import Profile, Station, least_profile, mean_profile

# In a model that gives β, loads scatter and struts are not straight, so this share of the Euler load is warned of.
_NEAR_EULER = 0.5
# A utilisation must be this much too low to be worth a warning.
_UNDERSTATED = 1.01
_LEAST_COMPRESSION = 1e-6


def unchecked_members(structure: FrameStructure, probes: list[Probe]) -> list[str]:
    """Return the members that are neither timber nor metal, and whose forces and stress no limit state reads."""
    called = {probe.names[0] for probe in probes if probe.function in (*FORCES, "stress")}
    return [name for name in structure.spec.members if name not in structure.checked and name not in called]


def unchecked_warning(names: list[str]) -> list[CodedWarning]:
    """Return a warning that nothing checks the strength of these members, if there are any."""
    if not names:
        return []
    text = (
        f"Nothing checks the strength of {listing(names)}, so the result leaves that out. Only timber and metal are "
        f"checked unasked. Add a margin for each to [limit_states], such as \"R - abs(axial('{names[0]}'))\"."
    )
    return [CodedWarning("member_not_checked", subjects("members", names), text)]


def _euler_load(structure: FrameStructure, name: str, in_plane: bool) -> float:
    """Return a member's least Euler load in N, as a pin-ended strut over its buckling lengths.

    Buckling in the plane counts only if `in_plane`. A bar without an I is taken as solid and round.
    """
    spec = structure.spec
    mean = structure.inputs.mean
    section = spec.sections[spec.members[name].section]
    if section.A:
        I_y = mean(section.I) if section.I else mean(section.A) ** 2 / (4 * np.pi)
        I_z = np.inf
    else:
        b, h = map(mean, width_and_depth(section))
        I_y = shapes.inertia(b, h, section.round)
        I_z = shapes.inertia(h, b, section.round)
    lengths = structure.bracing.lengths(name)
    length_y = max(map(mean, lengths.in_plane)) if in_plane else 0.0
    by_axis = ((I_y, length_y), (I_z, mean(lengths.out_of_plane)))
    least = min((inertia / length**2 for inertia, length in by_axis if length), default=np.inf)
    return np.pi**2 * mean(structure.condition.pieces_of[name][0].material.E or 0.0) * least


def euler_warnings(
    structure: FrameStructure, response: FrameResponse, gives_beta: bool, buckles: bool
) -> Iterator[CodedWarning]:
    """Yield warnings of members without a buckling check whose compression is near or above their Euler load.

    If the model `buckles`, the analysis itself covers the plane of the frame.
    """
    past = {}
    near = {}
    for name, spans in structure.layout.spans_of.items():
        bends = structure.layout.bends[spans[0]]
        # A bar without an I may be a tube. So it is taken as solid only in a model that gives β.
        if name in structure.checked or not (bends or gives_beta):
            continue
        if (compression := response.compression(name).max()) > _LEAST_COMPRESSION:
            share = compression / _euler_load(structure, name, in_plane=not (buckles and bends))
            if share > 1:
                past[name] = name if bends else f"{name} (if it is solid)"
            elif share > _NEAR_EULER and gives_beta and bends:
                near[name] = name
    for members, extent in ((past, "above"), (near, "over half")):
        if members:
            text = (
                f"At the variables' means the compression of {listing(members.values())} is {extent} the Euler load, "
                "and the result leaves that buckling out. Make a rod tension_only, or use a stouter section."
            )
            yield CodedWarning("euler_buckling_left_out", subjects("members", members), text)


def _has_weaker_station(stations: list[Station], chosen: Profile) -> bool:
    """Return whether any station has less area, stiffness or strength than `chosen`, or is further off centre."""

    def section_measures(p: Profile) -> np.ndarray:
        sizes = [(p.b_sound, p.h_sound), (p.h_sound, p.b_sound), (p.b, p.h), (p.h, p.b)]
        properties = [b * h**power for b, h in sizes for power in (1, 2, 3)]
        return np.array([*properties, -abs(p.shift_top), -abs(p.shift_front), -p.cavity_b, -p.cavity_h])

    return any((section_measures(station.profile) < section_measures(chosen) - 1e-6).any() for station in stations)


def geometry_warning(
    description: Description, structure: FrameStructure, response: FrameResponse
) -> list[CodedWarning]:
    """Return a warning where one section for a whole member understates its utilisation, or its joint's."""
    inspection = structure.spec.inspection
    if inspection is None or inspection.geometry not in ("minimum", "mean", "probabilistic"):
        return []
    stand_in = least_profile if inspection.geometry == "minimum" else mean_profile
    suspects = [name for name, own in structure.stations.items() if _has_weaker_station(own, stand_in(own))]
    # A joint depends on which face has decayed, so even a station that is no weaker than the stand-in may matter.
    joints = [name for name, joint in structure.spec.joints.items() if set(joint.members) & set(structure.stations)]
    if not (suspects or joints):
        return []
    spec = structure.spec.model_copy(update={"inspection": inspection.model_copy(update={"geometry": "inspected"})})
    inputs = SolverInputs(description, structure.inputs.variable_means)
    inspected = FrameStructure(replace(description, spec=spec), inputs, buckling=False).at_means()
    understated = [
        name
        for name in (*suspects, *joints)
        if name not in (*structure.checked, *joints)
        or not inspected.utilisation(name) <= _UNDERSTATED * response.utilisation(name)
    ]
    if not understated:
        return []
    taken = "the station of least area" if inspection.geometry == "minimum" else "the mean section"
    text = (
        f'The geometry "{inspection.geometry}" flatters {listing(understated)}, where a station is weaker than '
        f'{taken}. Decide from geometry = "inspected".'
    )
    return [CodedWarning("geometry_hides_weak_station", "inspection.geometry", text)]


def lateral_support_warning(structure: FrameStructure) -> list[CodedWarning]:
    """Return a warning of hinges between members in line, at which nothing could restrain them laterally."""
    spec = structure.spec
    members_at: dict[str, set[str]] = {}
    for name, member in spec.members.items():
        for node in member.nodes:
            members_at.setdefault(node, set()).add(name)
    rigid = in_line(spec, structure.layout)
    loose = {}
    for end in in_line(spec, structure.layout, through_hinges=True):
        member = spec.members[end.member]
        defaulted = end.member in structure.timber and member.buckling_length.out_of_plane is None
        if defaulted and end not in rigid and len(members_at[member.nodes[-end.side]]) == 2:
            loose[end.member] = member.nodes[-end.side]
    if not loose:
        return []
    text = (
        f"The default lengths of {listing(loose)} take the hinge at {listing(dict.fromkeys(loose.values()))} as "
        "laterally restrained, though no support or other member is there. State buckling_length.out_of_plane."
    )
    return [CodedWarning("hinge_taken_as_restrained", subjects("members", loose), text)]


def straight_strut_warning(structure: FrameStructure, response: FrameResponse) -> list[CodedWarning]:
    """Return a warning of struts with neither a bow nor a buckling check in the plane.

    Second order without a bow lets a strut reach its Euler load, so it cannot replace the buckling check.
    """
    spec = structure.spec
    mean = structure.inputs.mean
    bow = spec.analysis.imperfections.bow if spec.analysis.imperfections else 0.0
    if not spec.analysis.second_order or bow is None or mean(bow) != 0:
        return []
    exempt = [
        name
        for name, lengths in structure.buckling_lengths.items()
        if name not in structure.analysed and not any(map(mean, lengths.in_plane))
        if response.compression(name).max() > _LEAST_COMPRESSION
    ]
    if not exempt:
        return []
    text = (
        f"Neither a bow nor the buckling check in the plane covers {listing(exempt)}. Unless something holds it "
        "throughout, add imperfections = true to [analysis], or remove in_plane = 0."
    )
    return [CodedWarning("strut_without_bow_or_check", subjects("members", exempt), text)]
