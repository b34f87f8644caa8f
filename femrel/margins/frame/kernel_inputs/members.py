"""The section, the material and the decay of each segment, as the records and slots that the kernels read."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from operator import mul, truediv
from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.errors import InputError
from femrel.fem.frame.section_properties import shear_area_share
from femrel.margins.frame.condition.members import Condition
from femrel.margins.frame.condition.pieces import Piece, WidthAndDepth
from femrel.margins.frame.condition.segments import BondedLaminate, Segment, SteppedSpan
from femrel.margins.frame.geometry.bracing import DesignLengths
from femrel.margins.frame.geometry.layout import Layout, width_and_depth
from femrel.margins.frame.kernel_inputs.measures import Measures, checks_of
from femrel.margins.frame.kernels.records import (
    INPUTS,
    LAMINATE_INPUTS,
    LENGTH_INPUTS,
    MATERIAL_INPUTS,
    PROFILE,
    RARE_INPUTS,
    SEGMENT,
    SHAPE_INPUTS,
)
from femrel.margins.materials import isotropic_shear_modulus, laminate_values, shear_modulus, timber_properties
from femrel.margins.solver_inputs import ANY, FRACTION, NOT_NEGATIVE, POSITIVE, Range, SolverInputs
from femrel.model.expressions.formula import Formula
from femrel.model.implied_variables import model_factor
from femrel.model.schema.model_file import ModelFile
from femrel.timber import eurocode5

# By the names in INPUTS: a formula, and the values that it may have. An input that is missing is 0.
InputFormulas = dict[str, tuple[Formula | float, Range]]


def _columns(names: tuple[str, ...]) -> list[int]:
    return [INPUTS.index(name) for name in names]


def _k_h(piece: Piece, measured: WidthAndDepth = (0.0, 0.0)) -> InputFormulas:
    """Return k_h in bending and in tension, for the size in [sections] or the `measured` one, whichever is greater."""
    if not piece.material.size_factor or piece.section.round:
        return {"k_h_m": (1.0, POSITIVE), "k_h_t": (1.0, POSITIVE)}
    k_h = eurocode5.k_h_glulam if piece.material.product == "glulam" else eurocode5.k_h_solid
    b, h = (Formula.apply(np.maximum, *sizes) for sizes in zip(width_and_depth(piece.section), measured, strict=True))
    in_bending = Formula.apply(k_h, h)
    in_tension = Formula.apply(k_h, Formula.apply(np.maximum, b, h))
    return {"k_h_m": (in_bending, POSITIVE), "k_h_t": (in_tension, POSITIVE)}


def _timber_inputs(piece: Piece) -> InputFormulas:
    formulas: InputFormulas = {key: (getattr(piece.material, key), POSITIVE) for key in ("f_m", "f_t0", "f_c0", "f_v")}
    own = timber_properties(piece.material, meshed=False)
    formulas |= {key: (own[key], POSITIVE) for key in ("G", "E_05", "gamma_M")}
    return formulas | {
        "beta_c": (own["beta_c"], FRACTION),
        "k_cr": (own["k_cr"], Range("above 0 and at most 1", 0.0, 1.0, must_be_positive=True)),
        "alpha": (own["remaining_capacity"], FRACTION),
    }


def _laminate_slots(
    spec: ModelFile, segment: Segment, bonded: BondedLaminate, up: float, inputs: SolverInputs
) -> list[int]:
    """Return the slots of the LAMINATE_INPUTS of one of a segment's laminates."""
    owner = (segment.piece.member, bonded.repair.name) if bonded.repair else segment.piece.owner
    values = laminate_values(spec, bonded.laminate, inputs)
    faces = ("top", "bottom", "front", "back") if up > 0 else ("bottom", "top", "front", "back")
    return [
        inputs.slot(values.thickness, NOT_NEGATIVE, *owner),
        inputs.slot(values.E, POSITIVE, *owner),
        inputs.slot(values.strain_limit, POSITIVE, *owner),
        *(inputs.slot(bonded.holds.get(face, 0.0), FRACTION, *segment.owner) for face in faces),
    ]


def _shear_flexibility(spec: ModelFile, piece: Piece, inputs: SolverInputs) -> Formula | float:
    """Return 1 / (G κ), where κ is the shear area's share of the area, or 0 if shear deformation does not count."""
    section = piece.section
    material = piece.material
    if not spec.analysis.shear_deformation or (section.A and not section.I) or spec.members[piece.member].tension_only:
        return 0.0
    assert material.E is not None
    if material.G or material.type == "timber":
        G = shear_modulus(material)
    elif material.nu:
        inputs.mean(material.nu, Range("between 0 and 0.5", 0.0, 0.5))
        G = Formula.apply(isotropic_shear_modulus, material.E, material.nu)
    else:
        raise InputError("shear deformation needs G or nu", f"materials.{section.material}", "Add one of them.")
    share: Formula | float = shear_area_share(section.round)
    if section.A:
        if section.A_shear is None:
            raise InputError("shear deformation needs the shear area", f"sections.{piece.section_name}", "Add A_shear.")
        inputs.mean(section.A_shear, POSITIVE)
        share = Formula.apply(truediv, section.A_shear, section.A)
    inputs.mean(G, POSITIVE)
    return Formula.apply(truediv, 1.0, Formula.apply(mul, G, share))


def _piece_inputs(spec: ModelFile, piece: Piece, inputs: SolverInputs) -> InputFormulas:
    """Return the inputs that are the same in all the segments of a piece."""
    assert piece.material.E is not None
    b, h = piece.size_factors
    b_change, h_change = piece.size_changes
    formulas: InputFormulas = {
        "b": (b, POSITIVE),
        "h": (h, POSITIVE),
        "E": (piece.material.E, POSITIVE),
        "b_change": (b_change, ANY),
        "h_change": (h_change, ANY),
        "shear_flexibility": (_shear_flexibility(spec, piece, inputs), NOT_NEGATIVE),
        **_k_h(piece),
    }
    if piece.section.laminate:
        values = laminate_values(spec, piece.section.laminate, inputs)
        # These are no INPUTS. They give the piece its copies of the laminate's variables along with its others.
        formulas |= {"thickness": (values.thickness, NOT_NEGATIVE), "E_frp": (values.E, POSITIVE)}
        formulas["strain_limit"] = (values.strain_limit, POSITIVE)
    if piece.material.type == "timber":
        formulas |= _timber_inputs(piece)
    if piece.material.f_y:
        formulas["f_y"] = (piece.material.f_y, POSITIVE)
    return formulas


def _input_slots(
    spec: ModelFile,
    layout: Layout,
    pieces_of: Mapping[str, list[Piece]],
    stepped: list[SteppedSpan],
    at_joints: list[Segment],
    buckling_lengths: Mapping[str, DesignLengths],
    inputs: SolverInputs,
) -> Array:
    """Return the slot of each of the INPUTS of each segment of the spans, and then of each of those `at_joints`."""
    # Most segments repeat their neighbours' formulas, and making a slot evaluates its formula at the means.
    slot = cache(inputs.slot)
    formulas_of: dict[Piece, InputFormulas] = {}

    @cache
    def slots_of_piece(piece: Piece) -> dict[str, int]:
        return {key: inputs.slot(*formula, *piece.owner) for key, formula in formulas_of[piece].items()}

    @cache
    def slots_of_segment(segment: Segment) -> list[int]:
        piece = segment.piece
        owner = segment.owner
        slots = slots_of_piece(piece) | {
            face: slot(each, NOT_NEGATIVE, *owner) for face, each in segment.depths.items()
        }
        slots["growth"] = slot(segment.growth, ANY, *owner)
        slots["dried"] = slot(segment.depth_since_dried, NOT_NEGATIVE, *owner)
        if segment.patch:
            slots["patch_depth"] = slot(segment.patch_depth, NOT_NEGATIVE, *owner)
        if segment.station:
            slots["reading_error"] = slot(segment.reading_error, ANY, *owner)
        if piece.is_inspected and piece.material.size_factor:
            slots |= {key: slot(*each, *piece.owner) for key, each in _k_h(piece, segment.outer_size).items()}
        return [slots.get(key, slot(0.0)) for key in INPUTS]

    table = []
    for member, spans in layout.spans_of.items():
        for piece in pieces_of[member]:
            formulas_of[piece] = _piece_inputs(spec, piece, inputs)
        for span in spans:
            rows = np.array([slots_of_segment(segment) for segment in stepped[span].segments])
            if member in buckling_lengths:
                in_plane, out_of_plane, lateral = buckling_lengths[member]
                lengths = in_plane[layout.parents[span] - layout.parents[spans[0]]], out_of_plane, lateral
                rows[:, _columns(LENGTH_INPUTS)] = [slot(length, NOT_NEGATIVE, member) for length in lengths]
            table.append(rows)
    table += [np.array([slots_of_segment(segment)]) for segment in at_joints]
    return np.concatenate(table)


def _record(segment: Segment, number: int, up: float, is_stressed: bool, is_stepped: bool) -> tuple[float, ...]:
    """Return the SEGMENT record of a segment whose piece has this number, but for its ranges and shortcuts."""
    piece = segment.piece
    section = piece.section
    shape = "round" if section.round else "rectangle"
    fields = {
        "piece": number,
        "is_general": bool(section.A),
        "is_round": section.round,
        "is_timber": piece.material.type == "timber",
        "is_metal": piece.material.type == "metal",
        "is_stressed": is_stressed,
        "is_stepped": is_stepped,
        "up": up,
        "k_m": eurocode5.K_M[shape],
        "shear_peak": eurocode5.SHEAR_PEAK[shape],
        "crack_depth": segment.crack_depth,
    }
    return tuple(fields.get(name, 0) for name in SEGMENT.names or ())


def _differs_from_previous(rows: Array) -> Array:
    """Return where each row differs from the row before it. All of the first row does."""
    differs = np.ones(rows.shape, dtype=bool)
    differs[1:] = rows[1:] != rows[:-1]
    return differs


def _mark_ranges(segments: Array, kind: str, counts: Sequence[int] | Array) -> None:
    """Give the SEGMENT records their ranges in the table of one kind of thing, of which each has so many."""
    segments[f"last_{kind}"] = np.cumsum(counts)
    segments[f"first_{kind}"] = segments[f"last_{kind}"] - counts


def _mark_shortcuts(segments: Array, profiles: Array, input_slots: Array, inputs: SolverInputs) -> Array:
    """Note in the SEGMENT records which work the kernels may leave out, and return the table of changed inputs."""
    has_rare_inputs = (input_slots[:, _columns(RARE_INPUTS)] != inputs.slot(0.0)).any(axis=1)
    has_random_sizes = np.isin(input_slots[:, _columns(("b", "h"))], inputs.random_slots).any(axis=1)
    segments["is_plain"] = ~(has_rare_inputs | has_random_sizes)

    changed = _differs_from_previous(input_slots)
    _mark_ranges(segments, "change", changed.sum(axis=1))

    material_changed = changed[:, _columns(MATERIAL_INPUTS)].any(axis=1)
    segments["has_new_material"] = material_changed | _differs_from_previous(segments["shear_peak"])

    is_laminated = segments["first_laminate"] < segments["last_laminate"]
    segments["has_new_shape"] = (
        changed[:, _columns(SHAPE_INPUTS)].any(axis=1)
        | _differs_from_previous(profiles)
        | _differs_from_previous(segments[["is_general", "is_round", "up"]])
        | _differs_from_previous(is_laminated)
        # A laminate's part in the properties depends on further inputs.
        | is_laminated
    )
    return np.column_stack([np.nonzero(changed)[1], input_slots[changed]]).astype(np.int64, order="C")


class SegmentTables(NamedTuple):
    """The fields of `arguments.Tables` that describe the segments."""

    segments: Array
    profiles: Array
    input_slots: Array
    changed_inputs: Array
    laminate_slots: Array
    pieces_of_span: Array


def segment_tables(
    spec: ModelFile,
    layout: Layout,
    condition: Condition,
    stepped: list[SteppedSpan],
    at_joints: Sequence[tuple[int, Segment]],
    buckling_lengths: Mapping[str, DesignLengths],
    stepped_members: Collection[str],
    measures: Measures,
    inputs: SolverInputs,
) -> SegmentTables:
    """Return the tables of all segments. `stepped_members` are those that have a stepped slenderness.

    `at_joints` are the segments that only a joint reads, each after its span. They follow the frame's own.
    """
    numbers = condition.numbers
    pieces_of_span = np.zeros((len(layout.ends), 2), dtype=np.int64)
    for member, spans in layout.spans_of.items():
        own = condition.pieces_of[member]
        if any(checks_of(piece) or piece in measures.stressed for piece in own):
            pieces_of_span[spans] = (numbers[own[0]], numbers[own[-1]] + 1)
    ups = [layout.up(span) for span in range(len(stepped))]
    placed = [*((span, segment) for span, own in enumerate(stepped) for segment in own.segments), *at_joints]
    records = []
    for span, segment in placed:
        piece = segment.piece
        is_stressed = piece in measures.stressed or bool(segment.laminates)
        records.append(_record(segment, numbers[piece], ups[span], is_stressed, piece.member in stepped_members))
    segments = np.array(records, dtype=SEGMENT)
    _mark_ranges(segments, "laminate", [len(segment.laminates) for _, segment in placed])
    _mark_ranges(segments, "splice", [len(segment.splices) for _, segment in placed])
    profiles = np.array([segment.profile.sizes for _, segment in placed], dtype=PROFILE)
    further = [segment for _, segment in at_joints]
    input_slots = _input_slots(spec, layout, condition.pieces_of, stepped, further, buckling_lengths, inputs)
    changed_inputs = _mark_shortcuts(segments, profiles, input_slots, inputs)

    @cache
    def of_laminates(segment: Segment, up: float) -> list[list[int]]:
        return [_laminate_slots(spec, segment, each, up, inputs) for each in segment.laminates]

    rows = [row for span, segment in placed for row in of_laminates(segment, ups[span])]
    laminate_slots = np.array(rows, dtype=np.int64).reshape(-1, len(LAMINATE_INPUTS))
    return SegmentTables(segments, profiles, input_slots, changed_inputs, laminate_slots, pieces_of_span)


def model_factor_slots(spec: ModelFile, pieces: list[Piece], inputs: SolverInputs) -> Array:
    """Return the slot of each piece's factor for model uncertainty. A piece without checks has no copy of it."""
    slots = [inputs.slot(model_factor(spec) if checks_of(piece) else 1.0, POSITIVE, *piece.owner) for piece in pieces]
    return np.array(slots, dtype=np.int64)
