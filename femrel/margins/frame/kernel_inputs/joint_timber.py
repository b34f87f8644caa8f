"""The timber that each joint has, which is not that of the member where a new piece is too short to renew it."""

from collections.abc import Iterator

from femrel.coded_warning import CodedWarning
from femrel.margins.frame.condition.members import JOINT_COVER, Condition
from femrel.margins.frame.condition.pieces import Piece
from femrel.margins.frame.condition.segments import Segment, SteppedSpan
from femrel.margins.frame.geometry.bracing import Bracing
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.frame.kernel_inputs.joint_types import Timbers
from femrel.model.repairs.schedule import DatedRepair

_STRENGTHS = ("f_m", "f_t0", "f_c0", "f_v", "f_c90")


class JointTimber:
    """The segments that the joints at each node read, and their numbers in the kernel's tables.

    `taken_out` holds those that are not the frame's own, each after its span. Their numbers follow the frame's.
    """

    def __init__(self, layout: Layout, bracing: Bracing, stepped: list[SteppedSpan], condition: Condition) -> None:
        self.of_frame = Timbers(layout, bracing, stepped)
        self._condition = condition
        self._at_nodes: dict[str, Timbers] = {}
        self._firsts = [0]
        for span in stepped:
            self._firsts.append(self._firsts[-1] + len(span.segments))
        self.taken_out: list[tuple[int, Segment]] = []

    def _distance(self, member: str, node: str) -> float:
        return float(self.of_frame.bracing.layout.marks(member)[self.of_frame.spec.members[member].nodes.index(node)])

    def _too_short(self, node: str) -> Iterator[tuple[str, list[DatedRepair]]]:
        """Yield each member at a node that has pieces which are too short for its joints, with their repairs."""
        for name, pieces in self._condition.pieces_of.items():
            is_at_node = len(pieces) > 1 and node in self.of_frame.spec.members[name].nodes
            if is_at_node and (short := self._condition.too_short_for_joint(name, self._distance(name, node))):
                yield name, short

    def at(self, node: str) -> Timbers:
        """Return the frame's timber as the joints at a node have it."""
        if node not in self._at_nodes:
            frame = self.of_frame
            stepped = list(frame.stepped)
            for name, short in self._too_short(node):
                spans = frame.layout.spans_of[name]
                older = self._condition.without(name, short)
                stepped[spans.start : spans.stop] = older.on_spans(frame.layout.marks(name))
            is_same = all(own is other for own, other in zip(stepped, frame.stepped, strict=True))
            self._at_nodes[node] = frame if is_same else Timbers(frame.layout, frame.bracing, stepped)
        return self._at_nodes[node]

    def number_of(self, node: str, span: int, number: int) -> int:
        """Return the number in the tables of the segment that has this `number` in a span, as seen from a node.

        One that is not the frame's own joins `taken_out`, so call this for each before the tables are made.
        """
        stepped = self.at(node).stepped[span]
        if stepped is self.of_frame.stepped[span]:
            return self._firsts[span] + number
        placed = (span, stepped.segments[number])
        if placed not in self.taken_out:
            self.taken_out.append(placed)
        return self._firsts[-1] + self.taken_out.index(placed)

    def _is_weaker(self, piece: Piece, old: Segment) -> bool:
        """Return whether new timber is smaller or weaker at the means than the sound state of the old."""
        mean = self.of_frame.inputs.mean
        if piece.is_inspected:
            return False
        old_sizes = (mean(old.piece.size_factors[0]) * old.profile.b, mean(old.piece.size_factors[1]) * old.profile.h)
        pairs = list(zip(map(mean, piece.size_factors), old_sizes, strict=True))
        strengths = ((getattr(piece.material, key), getattr(old.piece.material, key)) for key in _STRENGTHS)
        pairs += [(mean(own), mean(other)) for own, other in strengths if own and other]
        return any(own < other * (1 - 1e-9) for own, other in pairs)

    def warnings(self, name: str) -> Iterator[CodedWarning]:
        """Yield a warning of each piece that comes near the joint of this name, and is too short to renew it."""
        joint = self.of_frame.spec.joints[name]
        for member, short in self._too_short(joint.node):
            if member not in joint.members:
                continue
            end = self.of_frame.ends_of(member, joint.node, f"joints.{name}", must_end=False, any_section=True)[0]
            old = self.at(joint.node).segment_at(end)
            for piece in self._condition.pieces_of[member]:
                if (dated := piece.repair) is None or not any(dated is each for each in short):
                    continue
                text = (
                    f"The new timber of {dated.place} does not cover {member} for {JOINT_COVER / 1000:g} m around the "
                    f"node {joint.node}, so the joint {name} is checked with the timber that it had before."
                )
                remedy = "Make the piece longer to renew the joint."
                if self._is_weaker(piece, old):
                    text += f" The new timber is smaller or weaker than that, so this may flatter it. {remedy}"
                    yield CodedWarning("weaker_piece_too_short_for_joint", dated.place, text)
                else:
                    yield CodedWarning("piece_too_short_for_joint", dated.place, f"{text} {remedy}", severity="remark")
