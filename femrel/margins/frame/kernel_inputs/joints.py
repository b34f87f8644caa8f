"""A model's joints, fitted to their members, as tables for the kernel."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from femrel.arrays import Array
from femrel.coded_warning import CodedWarning
from femrel.errors import InputError
from femrel.margins.frame.condition.pieces import Piece
from femrel.margins.frame.geometry.span_ends import End, faces, leaving
from femrel.margins.frame.kernel_inputs.joint_types import JOINT_TYPES, Fitted, Timbers
from femrel.margins.frame.kernel_inputs.measures import Measures
from femrel.margins.frame.kernels import joints as kernel
from femrel.margins.solver_inputs import POSITIVE
from femrel.model.implied_variables import model_factor
from femrel.model.schema.joints import Joint
from femrel.timber import joints as rules


def _is_same_timber(first: Piece, second: Piece) -> bool:
    """Return whether two pieces in line are one timber, which the model may have cut into two members."""
    both_original = first.address.piece is None and second.address.piece is None
    return first is second or (both_original and first.section.material == second.section.material)


class Joinery:
    """The joints of a frame, each checked to fit its members."""

    def __init__(self, timbers: Timbers, remade: Mapping[str, str]) -> None:
        """`remade` names the alteration that made each new joint, which then has a fresh copy of its model factor."""
        self._timbers = timbers
        self._remade = remade
        self._joints = timbers.spec.joints
        self.fitted = {name: self._fit(joint, f"joints.{name}") for name, joint in self._joints.items()}

    def _fit(self, joint: Joint, place: str) -> Fitted:
        fitted = JOINT_TYPES[joint.type].fit(self._timbers, joint, place)
        if joint.depth:
            depth = self._timbers.inputs.mean(joint.depth, POSITIVE)
            h = self._timbers.outer_depth(fitted.member)
            if depth >= h:
                cause = f"a cut of {depth:g} mm leaves nothing of '{joint.members[0]}', which is {h:g} mm deep there"
                raise InputError(cause, joint.depth.place, "Give the depth of the cut, and check its unit.")
        return fitted

    def _read_ends(self) -> list[tuple[End, int]]:
        """Return each end that a joint reads, with the number of the segment that gives its sizes, by span."""
        read = set()
        for fitted in self.fitted.values():
            at_node = (fitted.member, fitted.strut, fitted.beyond, *fitted.meeting)
            read |= {(end, self._timbers.stepped[end.span].number_at(end.side)) for end in at_node}
            read |= {(segment.end, segment.number) for segment in fitted.heel}
        return sorted(read)

    def tables(self, first_segments: Array, numbers: Mapping[Piece, int], measures: Measures) -> kernel.JointTables:
        """Return the kernel's tables, from the numbers in the frame of each span's first segment and of each piece."""
        timbers = self._timbers
        layout = timbers.layout
        read = self._read_ends()
        positions = {each: position for position, each in enumerate(read)}

        def position_of(end: End) -> int:
            return positions[end, timbers.stepped[end.span].number_at(end.side)]

        table = np.zeros(len(self.fitted), kernel.JOINT)
        meeting: list[int] = []
        heels: list[tuple[int, bool, float, float, int, int]] = []
        for record, (name, joint) in zip(table, self._joints.items(), strict=True):
            fitted = self.fitted[name]
            fields = {
                "kind": JOINT_TYPES[joint.type].kind,
                "node": layout.nodes[joint.node],
                "member": position_of(fitted.member),
                "strut": position_of(fitted.strut),
                "beyond": position_of(fitted.beyond),
                "first_meeting": len(meeting),
                "last_meeting": len(meeting) + len(fitted.meeting),
                "first_heel": len(heels),
                "last_heel": len(heels) + len(fitted.heel),
                "row": measures.rows_of[name, rules.CHECKS[joint.type][0]][0],
                "notched": fitted.notched,
                "outer_face": fitted.outer_face,
                "piece": numbers[timbers.segment_at(fitted.member).piece],
                "strut_piece": numbers[timbers.segment_at(fitted.strut).piece],
                "anchor_piece": numbers[timbers.segment_at(fitted.anchor or fitted.member).piece],
                "model_factor": timbers.inputs.slot(model_factor(timbers.spec), POSITIVE, name, self._remade.get(name)),
                **JOINT_TYPES[joint.type].slots(timbers, joint, fitted, f"joints.{name}"),
            }
            for key, value in fields.items():
                record[key] = value
            meeting += map(position_of, fitted.meeting)
            notched_side = leaving(layout, fitted.strut) - leaving(layout, fitted.member) * math.cos(fitted.angle)
            chord = timbers.segment_at(fitted.member).piece
            for end, number, near, far in fitted.heel:
                own = timbers.stepped[end.span].segments[number].piece
                is_chord = _is_same_timber(own, chord)
                timber = position_of(fitted.member) if is_chord else positions[end, number]
                piece = numbers[chord if is_chord else own]
                heels.append((positions[end, number], faces(layout, end.span, notched_side), near, far, timber, piece))
        bent = sorted((each, joint) for joint, fitted in enumerate(self.fitted.values()) for each in fitted.bent)
        every_span = np.arange(len(layout.ends) + 1)
        return kernel.JointTables(
            joints=table,
            ends=np.array(
                [(end.span, first_segments[end.span] + number, end.side) for end, number in read], kernel.END
            ),
            starts=np.searchsorted([end.span for end, _ in read], every_span),
            meeting=np.array(meeting, dtype=np.int64),
            heels=np.array(heels, kernel.HEEL),
            moments=np.array([(joint, each.at_start, each.at_end) for each, joint in bent], kernel.STRUT_MOMENT),
            moment_starts=np.searchsorted([each.span for each, _ in bent], every_span),
        )

    def warnings(self) -> Iterator[CodedWarning]:
        """Yield a warning of each size of a joint for which its rules were not made."""
        mean = self._timbers.inputs.mean
        for name, joint in self._joints.items():
            causes = []
            limit = self.fitted[name].deepest_cut
            if joint.depth and mean(joint.depth) > limit * (1 + 1e-9):
                causes.append(f"the notch has a depth of {mean(joint.depth):g} mm, and they allow {limit:.0f} mm")
            if joint.heel and mean(joint.heel) < rules.LEAST_HEEL:
                causes.append(f"the heel is {mean(joint.heel):g} mm long, and they ask for {rules.LEAST_HEEL:g} mm")
            if joint.k_c90 and mean(joint.k_c90) > rules.GREATEST_K_C90:
                causes.append(f"k_c90 is above {rules.GREATEST_K_C90:g}")
            for cause in causes:
                text = f"joints.{name} lies outside the range of its rules, so they may flatter it: {cause}."
                yield CodedWarning("joint_outside_its_rules", f"joints.{name}", text)
