"""A frame's response at the variables' means, as records."""

from collections import defaultdict
from typing import Any

import numpy as np

from femrel.margins.frame.at_means.diagrams import diagram, drawing, mode_shape
from femrel.margins.frame.at_means.old_timber import OldTimber
from femrel.margins.frame.response import FrameResponse
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.patch_depths import depth_distribution
from femrel.model.description import Description
from femrel.model.unseen import counts_unseen
from femrel.results.inputs import BucklingLengths, DecaySummary
from femrel.results.solution import MemberForces, Utilisation
from femrel.results.unseen import UnseenTimber


def _analysed_lengths(structure: FrameStructure, response: FrameResponse, member: str) -> tuple[float | None, ...]:
    """Return the buckling length π √(EI / N_cr) that the analysis implies for each of a member's spans.

    EI is that of the span's weakest segment, and N_cr the least over the combinations. A member that is never
    compressed has None.
    """
    layout = structure.layout
    spans = layout.spans_of[member]
    compression = response.compression(member)
    compressed = compression > 1e-6
    critical = (response.results.buckling_factors[compressed, 0] * compression[compressed]).min(initial=np.inf)
    segments = structure.topology.spans[spans.start : spans.stop]
    bending = structure.memory().frame.compliances["bending"][:, 0]
    softest: dict[int, float] = {}
    for parent, span in zip(layout.parents[spans], segments, strict=True):
        softest[parent] = max(softest.get(parent, 0.0), bending[span["first_segment"] : span["last_segment"]].max())
    return tuple(
        np.pi / np.sqrt(compliance * critical) if np.isfinite(critical) else None for compliance in softest.values()
    )


def unseen_timber(description: Description, structure: FrameStructure) -> UnseenTimber | None:
    """Return the patches and the distributions of their depths, or None if the model does not count them."""
    if not counts_unseen(structure.spec):
        return None
    old = OldTimber(structure)
    return UnseenTimber(
        in_spans=depth_distribution(description, "in_spans"),
        at_supports=depth_distribution(description, "at_supports"),
        patches=tuple(old.patches),
        share=old.unseen_share,
        reach=structure.condition.coverage.reach,
    )


def input_summary(structure: FrameStructure) -> dict[str, Any]:
    """Return the fields of a ModelResult that come from the structure."""
    mean = structure.inputs.mean
    lengths = {}
    analysed = {}
    if structure.analysed:
        response = structure.at_means()
        analysed = {name: _analysed_lengths(structure, response, name) for name in structure.analysed}
    for name, (in_plane, out_of_plane, lateral) in structure.buckling_lengths.items():
        own = analysed.get(name) or tuple(map(mean, in_plane))
        lengths[name] = BucklingLengths(in_plane=own, out_of_plane=mean(out_of_plane), lateral=mean(lateral))
    decay = [
        DecaySummary(members=zone.members, faces=zone.faces, rate=zone.rate, lag=zone.lag, depth=mean(zone.depth))
        for zone in structure.condition.decay_zones
    ]
    return {"buckling_lengths": lengths, "decay": decay, "drawing": drawing(structure)}


def worst_case(structure: FrameStructure, response: FrameResponse, combination: str) -> int:
    """Return the combination's case with the highest utilisation. Among equals, it has the greatest end moment."""
    results = response.results

    def severity(case: int) -> tuple[float, float]:
        utilisation = results.measures[case, : len(structure.measures.checks)].max(initial=0.0)
        return round(utilisation, 9), float(f"{np.abs(results.forces[case, :, 4:]).max():.9g}")

    return max((case for case, name in enumerate(structure.cases) if name == combination), key=severity)


def _utilisations(structure: FrameStructure, response: FrameResponse, case: int) -> dict[str, Utilisation]:
    """Return the utilisations of each member and joint, the greatest over all the cases of this case's combination."""
    alike = [other for other, name in enumerate(structure.cases) if name == structure.cases[case]]
    greatest = response.results.measures[alike, :, 0].max(axis=0)
    checks = defaultdict[str, dict[str, float]](dict)
    pieces = defaultdict[str, dict[str, str | None]](dict)
    for part, check, _ in structure.measures.checks:
        rows = structure.measures.rows_of[part, check]
        row = rows[greatest[rows].argmax()]
        checks[part][check] = greatest[row]
        pieces[part][check] = structure.measures.all[row].piece
    return {part: Utilisation.of(checks[part], pieces[part]) for part in checks}


def response_fields(structure: FrameStructure, response: FrameResponse, case: int) -> dict[str, Any]:
    """Return the fields of a Response that come from the structure."""
    layout = structure.layout
    results = response.results
    moves = results.displacements[case, :, 0].reshape(-1, 3)
    reactions = np.where(layout.reacting, 0.0 - results.reactions[case, :, 0].reshape(-1, 3), 0.0)
    member_forces = {}
    for name in structure.spec.members:
        along = diagram(structure, response, case, name)
        extremes = {kind: (values.min(), values.max()) for kind, values in along.forces.items()}
        member_forces[name] = MemberForces(**extremes, diagram=along)
    held = dict.fromkeys([*structure.spec.supports, *(prop.node for prop in structure.spec.props.values())])
    fields = {
        "displacements": {
            name: (*moves[node, :2], moves[node, 2] if layout.has_rotation(node) else None)
            for name, node in layout.nodes.items()
        },
        "reactions": {name: tuple(reactions[layout.nodes[name]]) for name in held},
        "member_forces": member_forces,
        "utilisations": _utilisations(structure, response, case),
    }
    if results.modes.shape[1] and np.isfinite(factor := results.buckling_factors[case, 0]):
        fields |= {"buckling_factor": factor, "buckling_mode": mode_shape(layout, results.modes[case, :, 0])}
    return fields
