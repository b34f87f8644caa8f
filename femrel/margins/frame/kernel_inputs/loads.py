"""The loads and the k_mod of each combination, as tables of slots."""

from collections.abc import Collection, Mapping
from functools import partial
from itertools import pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array, Real
from femrel.errors import InputError
from femrel.fem.frame import section_properties as shapes
from femrel.fem.frame import static as frame
from femrel.fem.frame.laminate import layer_area
from femrel.margins.frame.condition.pieces import Piece
from femrel.margins.frame.condition.segments import SteppedSpan
from femrel.margins.frame.geometry.layout import Layout
from femrel.margins.frame.geometry.load_points import is_local, reach_of
from femrel.margins.materials import k_mod, laminate_values, weight_per_volume
from femrel.margins.solver_inputs import ANY, POSITIVE, SolverInputs
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import Combination, Load

_KINDS = {
    "x": frame.ALONG_X,
    "y": frame.ALONG_Y,
    "y-projected": frame.PROJECTED_Y,
    "x-projected": frame.PROJECTED_X,
    "normal": frame.NORMAL,
}


def _weight(per_volume: Real, b: Real, h: Real, unit_area: Real) -> Real:
    return per_volume * b * h * unit_area


def _changed_weight(
    weight: Real, per_volume: Real, b: Real, h: Real, b_change: Real, h_change: Real, unit_area: Real, share: Real
) -> Real:
    """Return a piece's weight per length of its span, after the sizes of all its stations have changed alike.

    `share` is the part of the span that the piece takes up. b and h are its sizes, averaged over the whole span.
    """
    return weight + per_volume * unit_area * (b * h_change + h * b_change + b_change * h_change * share)


_flat_plates = partial(layer_area, is_round=False)
_round_plates = partial(layer_area, is_round=True)


def _added(weight: Real, per_volume: Real, area: Real, share: Real) -> Real:
    return weight + per_volume * area * share


def _intensity(q: Real, q_end: Real, position: Real, covered: Real) -> Real:
    return covered * (q + position * (q_end - q))


def _half_weight(per_length: Real, x1: Real, y1: Real, x2: Real, y2: Real) -> Real:
    return per_length * np.hypot(x2 - x1, y2 - y1) / 2


class _Term(NamedTuple):
    """A load before its combination factor: the first three fields of a LOAD record."""

    kind: int
    target: int  # a freedom or a span
    slot: int


class LoadTable(NamedTuple):
    """The LOAD records of all cases, and the index at which each case begins."""

    loads: Array
    starts: Array  # (cases + 1,)


class Loading:
    """Turns a model's loads into the solver's LOAD records."""

    def __init__(
        self,
        spec: ModelFile,
        layout: Layout,
        inputs: SolverInputs,
        stepped: list[SteppedSpan],
        pieces_of: Mapping[str, list[Piece]],
    ) -> None:
        self.spec = spec
        self.layout = layout
        self.inputs = inputs
        self.stepped = stepped
        self.pieces_of = pieces_of

    def _nodal(self, load: Load, place: str) -> list[_Term]:
        """Return the forces and the moment on a node, or the settlements of its support."""
        layout = self.layout
        node = layout.nodes[str(load.node)]
        if load.moment and not layout.has_rotation(node):
            cause = f"the structure is a mechanism: every member is hinged at '{load.node}', so it is free in rotation"
            raise InputError(cause, f"{place}.moment", "Remove a hinge there, or the moment.")
        moves = (load.ux, load.uy, load.rotation)
        for axis, move in enumerate(moves):
            if move and axis < 2 and layout.angles[node]:
                raise InputError("a support with an angle cannot be moved", move.place, "Remove its angle, or this.")
            if move and not layout.held[node, axis]:
                raise InputError(f"'{load.node}' is not held in this freedom", move.place, "Hold it in [supports] too.")
        kind = frame.SETTLEMENT if any(moves) else frame.NODAL
        values = moves if any(moves) else (load.fx, load.fy, load.moment)
        return [_Term(kind, 3 * node + axis, self.inputs.slot(value)) for axis, value in enumerate(values) if value]

    def _weight_on(self, span: int, piece: Piece, per_volume: Formula) -> Formula:
        """Return the weight of a piece's segments in a span, spread evenly over that span, in N/mm.

        It is the weight of the outer section, since decayed wood still weighs.
        """
        section = piece.section
        stepped = self.stepped[span]
        is_own = np.array([segment.piece is piece for segment in stepped.segments])
        shares = np.diff(stepped.cuts) * is_own
        profiles = [segment.profile for segment in stepped.segments]
        b, h = piece.size_factors
        area = float(shares @ [shapes.area(p.b, p.h, section.round) for p in profiles])
        weight = Formula.apply(_weight, per_volume, b, 1.0 if section.A else h, area)
        if not any(piece.size_changes):
            return weight
        mean_b, mean_h = map(float, shares @ [(p.b, p.h) for p in profiles])
        sizes = Formula.apply(mul, b, mean_b), Formula.apply(mul, h, mean_h)
        unit_area = shapes.area(1.0, 1.0, section.round)
        share = 1.0 if is_own.all() else float(shares.sum())
        return Formula.apply(_changed_weight, weight, per_volume, *sizes, *piece.size_changes, unit_area, share)

    def mean_area(self, piece: Piece) -> Formula:
        """Return the outer area by which a piece weighs, as a mean over its length, in mm²."""
        spans = self.layout.spans_of[piece.member]
        lengths = self.layout.lengths[list(spans)]
        is_own = ([segment.piece is piece for segment in self.stepped[span].segments] for span in spans)
        shares = [np.diff(self.stepped[span].cuts) @ own for span, own in zip(spans, is_own, strict=True)]
        weights = lengths / (lengths @ shares or 1.0)
        areas = (self._weight_on(span, piece, Formula.of(1.0)) for span in spans)
        return Formula.apply(lambda *each: weights @ each, *areas)

    def _weighing(self, span: int, member: str, weight: Formula, piece: str | None) -> list[_Term]:
        """Return the terms of a weight in N/mm along a span, which reads the copies of one piece of its member."""
        if not self.spec.members[member].tension_only:
            return [_Term(frame.ALONG_Y, span, self.inputs.slot(weight, ANY, member, piece))]
        # A rod cannot bend, so each of its nodes carries half of it.
        ends = self.layout.ends[span]
        coordinates = [value for end in ends for value in self.layout.coordinate_formulas[end]]
        slot = self.inputs.slot(Formula.apply(_half_weight, weight, *coordinates), ANY, member, piece)
        return [_Term(frame.NODAL, 3 * end + 1, slot) for end in ends]

    def _self_weight(self, piece: Piece, place: str) -> list[_Term]:
        per_volume = weight_per_volume(self.spec, piece.section.material, place, self.inputs)
        terms = []
        for span in self.layout.spans_of[piece.member]:
            if any(segment.piece is piece for segment in self.stepped[span].segments):
                weight = self._weight_on(span, piece, per_volume)
                terms += self._weighing(span, piece.member, weight, piece.address.piece)
        return terms

    def _weight_of_plates(self, member: str, place: str) -> list[_Term]:
        """Return the weight of those plates of a member that have a density, spread evenly over each span.

        They weigh whether or not they hold, and are cut to the timber's outer size at the means.
        """
        terms = []
        for span in self.layout.spans_of[member]:
            stepped = self.stepped[span]
            weights: dict[str, Formula] = {}
            for share, segment in zip(np.diff(stepped.cuts), stepped.segments, strict=True):
                for plates in segment.plates:
                    laminate = plates.laminate
                    if plates.repair and self.spec.materials[laminate.material].density:
                        on_b, on_h = map(self.inputs.mean, segment.piece.size_factors)
                        sizes = segment.profile.b * on_b, segment.profile.h * on_h
                        across_h = len({"top", "bottom"} & set(laminate.faces))
                        faces = across_h, len(laminate.faces) - across_h
                        thickness = laminate_values(self.spec, laminate, self.inputs).thickness
                        area_of = _round_plates if segment.piece.section.round else _flat_plates
                        area = Formula.apply(area_of, *sizes, thickness, *faces)
                        per_volume = weight_per_volume(self.spec, laminate.material, place, self.inputs)
                        so_far = weights.get(plates.repair.name, 0.0)
                        weights[plates.repair.name] = Formula.apply(_added, so_far, per_volume, area, float(share))
            for name, weight in weights.items():
                terms += self._weighing(span, member, weight, name)
        return terms

    def _point(self, load: Load, member: str) -> list[_Term]:
        """Return a point load on a member, which acts at the node that `load_points.py` made for it.

        A load too near another node to have its own is shared between the two nodes of its span by the lever rule.
        """
        layout = self.layout
        spans = layout.spans_of[member]
        marks = layout.marks(member)
        x = reach_of(load, layout, self.inputs)[0]
        i = min(int(np.searchsorted(marks, x, side="right")), len(spans)) - 1
        share = round((x - marks[i]) / (marks[i + 1] - marks[i]), 12)
        ends = layout.ends[spans[i]]
        terms = [
            _Term(frame.NODAL, 3 * node + axis, self.inputs.slot(Formula.apply(mul, force, part), ANY, member))
            for axis, force in enumerate((load.fx, load.fy))
            for node, part in zip(ends, (1 - share, share), strict=True)
            if force and part
        ]
        if load.moment:
            # A moment goes to the nearer node, unless a hinge there would keep it from the member.
            side = int(share > 0.5) ^ int(layout.hinged[spans[i], int(share > 0.5)])
            terms.append(_Term(frame.NODAL, 3 * ends[side] + 2, self.inputs.slot(load.moment, ANY, member)))
        return terms

    def _local_line(self, load: Load, q: Formula, member: str) -> list[_Term]:
        """Return a line load that slopes or covers only part of its member, as an even load on each span."""
        layout = self.layout
        start, end = reach_of(load, layout, self.inputs)
        terms = []
        for span, (first, last) in zip(layout.spans_of[member], pairwise(layout.marks(member)), strict=True):
            if (covered := round((min(last, end) - max(first, start)) / (last - first), 9)) > 0:
                position = np.clip((layout.sampled_at[span] - start) / (end - start), 0, 1) if load.q_end else 0.0
                intensity = Formula.apply(_intensity, q, load.q_end or q, float(position), covered)
                terms.append(_Term(_KINDS[load.direction], span, self.inputs.slot(intensity, ANY, member)))
        return terms

    def _terms(self, load: Load, place: str) -> list[_Term]:
        if load.self_weight:
            members = [load.member] if load.member else self.spec.members
            pieces = [piece for name in members for piece in self.pieces_of[name]]
            of_plates = [term for name in members for term in self._weight_of_plates(name, place)]
            return [term for piece in pieces for term in self._self_weight(piece, place)] + of_plates
        if load.member is None:
            return self._nodal(load, place)
        if load.q is None:
            return self._point(load, load.member)
        if is_local(load):
            return self._local_line(load, load.q, load.member)
        slot = self.inputs.slot(load.q, ANY, load.member)
        return [_Term(_KINDS[load.direction], span, slot) for span in self.layout.spans_of[load.member]]

    def table(self, combinations: list[Combination]) -> LoadTable:
        """Return the loads of all combinations, and the index at which each combination's begin."""
        terms = [self._terms(load, f"loads[{number}]") for number, load in enumerate(self.spec.loads, start=1)]
        table: list[tuple[int, ...]] = []
        starts = [0]
        for combination in combinations:
            for load, own in zip(self.spec.loads, terms, strict=True):
                if factor := combination.factor_of(load):
                    factor_slot = self.inputs.slot(factor)
                    table += [(*term, factor_slot) for term in own]
            starts.append(len(table))
        return LoadTable(np.array(table, dtype=frame.LOAD), np.array(starts))


def k_mod_table(
    description: Description, cases: list[str], pieces: list[Piece], wet: Collection[str], inputs: SolverInputs
) -> Array:
    """Return the slot of k_mod for each case and each piece, by the service class of the piece's material.

    The pieces of `wet` members are in service class 3. If there are any, each row goes on with the k_mod of every
    piece in that class, which a joint takes for all its timber if some of that is wet.

    A random k_mod reads the member's copies of its variables, since it stands for the load and the climate.
    """
    columns = [(piece, piece.member in wet) for piece in pieces] + [(piece, True) for piece in pieces if wet]
    timbers = [(each.section.material, each.repair.time if each.repair else None, is_wet) for each, is_wet in columns]
    table = []
    for case in cases:
        values = {each: k_mod(description, case, each[0], inputs, *each[1:]) for each in dict.fromkeys(timbers)}
        own = zip(timbers, columns, strict=True)
        table.append([inputs.slot(values[timber], POSITIVE, piece.member) for timber, (piece, _) in own])
    return np.array(table, dtype=np.int64)
