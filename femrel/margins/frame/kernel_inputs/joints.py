"""A model's joints, fitted to their members, as tables for the kernel."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError
from femrel.margins.frame.condition.pieces import Piece
from femrel.margins.frame.condition.segments import Segment
from femrel.margins.frame.geometry.span_ends import End, ends_at, faces, leaving
from femrel.margins.frame.kernel_inputs.joint_timber import JointTimber
from femrel.margins.frame.kernel_inputs.joint_types import JOINT_TYPES, Fitted
from femrel.margins.frame.kernel_inputs.measures import Measures
from femrel.margins.frame.kernels import joints as kernel
from femrel.margins.solver_inputs import POSITIVE
from femrel.model.implied_variables import model_factor
from femrel.model.repairs.replaced_joints import remade_joints
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.joints import Joint
from femrel.timber import joints as rules


def _is_same_timber(first: Piece, second: Piece) -> bool:
    """Return whether two pieces in line are one timber, which the model may have cut into two members."""
    both_original = first.address.piece is None and second.address.piece is None
    return first is second or (both_original and first.section.material == second.section.material)


class Joinery:
    """The joints of a frame, each checked to fit its members."""

    def __init__(self, timber: JointTimber, in_place: Sequence[DatedRepair]) -> None:
        self.timber = timber
        self._in_place = in_place
        self._remade = remade_joints(timber.of_frame.spec, in_place)
        self._joints = timber.of_frame.spec.joints
        self.fitted = {name: self._fit(joint, f"joints.{name}") for name, joint in self._joints.items()}
        self._read = self._read_ends()

    def _fit(self, joint: Joint, place: str) -> Fitted:
        timbers = self.timber.at(joint.node)
        fitted = JOINT_TYPES[joint.type].fit(timbers, joint, place)
        if joint.depth:
            depth = timbers.inputs.mean(joint.depth, POSITIVE)
            h = timbers.outer_depth(fitted.member)
            if depth >= h:
                cause = f"a cut of {depth:g} mm leaves nothing of '{joint.members[0]}', which is {h:g} mm deep there"
                raise InputError(cause, joint.depth.place, "Give the depth of the cut, and check its unit.")
        return fitted

    def segment_at(self, name: str, end: End) -> tuple[Segment, int]:
        """Return the segment that the joint of this name has at an end, and its number in the kernel's tables."""
        node = self._joints[name].node
        span = self.timber.at(node).stepped[end.span]
        return span.segment_at(end.side), self.timber.number_of(node, end.span, span.number_at(end.side))

    def _read_ends(self) -> list[tuple[End, int]]:
        """Return each end that a joint reads, with the number of the segment that gives its sizes, by span."""
        read = set()
        for name, fitted in self.fitted.items():
            node = self._joints[name].node
            at_node = (fitted.member, fitted.strut, fitted.beyond, *fitted.meeting)
            read |= {(end, self.segment_at(name, end)[1]) for end in at_node}
            read |= {(each.end, self.timber.number_of(node, each.end.span, each.number)) for each in fitted.heel}
        return sorted(read)

    def _model_factor_slot(self, name: str) -> int:
        """Return the slot of a joint's model factor. New timber in it, or an alteration of it, gives a fresh copy."""
        timbers = self.timber.of_frame
        fitted = self.fitted[name]
        ends = (fitted.member, fitted.strut) if self._joints[name].members else ()
        renewing = {self._remade.get(name), *(self.segment_at(name, end)[0].piece.address.piece for end in ends)}
        latest = next((each.name for each in reversed(self._in_place) if each.name in renewing), None)
        return timbers.inputs.slot(model_factor(timbers.spec), POSITIVE, name, latest)

    def is_wet(self, name: str, wet: Collection[str]) -> bool:
        """Return whether any timber of a joint is in one of the `wet` members. A rod may be anchored in any there."""
        fitted = self.fitted[name]
        joint = self._joints[name]
        timbers = self.timber.at(joint.node)
        ends = [fitted.member, fitted.strut, *(each.end for each in fitted.heel)] if joint.members else []
        if fitted.anchor:
            ends += ends_at(timbers.layout, timbers.layout.nodes[joint.node])
        return any(timbers.segment_at(end).piece.member in wet for end in ends)

    def tables(self, numbers: Mapping[Piece, int], wet: Collection[str], measures: Measures) -> kernel.JointTables:
        """Return the kernel's tables, from the number in the frame of each piece and the names of the wet members."""
        layout = self.timber.of_frame.layout
        read = self._read
        positions = {each: position for position, each in enumerate(read)}

        def position_in(name: str, end: End) -> int:
            return positions[end, self.segment_at(name, end)[1]]

        table = np.zeros(len(self.fitted), kernel.JOINT)
        meeting: list[int] = []
        heels: list[tuple[int, bool, float, float, int, int]] = []
        for record, (name, joint) in zip(table, self._joints.items(), strict=True):
            fitted = self.fitted[name]
            timbers = self.timber.at(joint.node)
            position_of = partial(position_in, name)
            # The column of the table of k_mod at which this joint's pieces start.
            first = len(numbers) if wet and self.is_wet(name, wet) else 0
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
                "piece": first + numbers[timbers.segment_at(fitted.member).piece],
                "strut_piece": first + numbers[timbers.segment_at(fitted.strut).piece],
                "anchor_piece": first + numbers[timbers.segment_at(fitted.anchor or fitted.member).piece],
                "model_factor": self._model_factor_slot(name),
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
                position = positions[end, self.timber.number_of(joint.node, end.span, number)]
                timber = position_of(fitted.member) if is_chord else position
                piece = first + numbers[chord if is_chord else own]
                heels.append((position, faces(layout, end.span, notched_side), near, far, timber, piece))
        bent = sorted((each, joint) for joint, fitted in enumerate(self.fitted.values()) for each in fitted.bent)
        every_span = np.arange(len(layout.ends) + 1)
        return kernel.JointTables(
            joints=table,
            ends=np.array([(end.span, number, end.side) for end, number in read], kernel.END),
            starts=np.searchsorted([end.span for end, _ in read], every_span),
            meeting=np.array(meeting, dtype=np.int64),
            heels=np.array(heels, kernel.HEEL),
            moments=np.array([(joint, each.at_start, each.at_end) for each, joint in bent], kernel.STRUT_MOMENT),
            moment_starts=np.searchsorted([each.span for each, _ in bent], every_span),
        )

    def warnings(self) -> Iterator[CodedWarning]:
        """Yield a warning of each size of a joint for which its rules were not made, and of too short new timber."""
        mean = self.timber.of_frame.inputs.mean
        for name, joint in self._joints.items():
            yield from self.timber.warnings(name)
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
