"""A piece of timber, or of metal, with its section, its material and its own random variables."""

from dataclasses import dataclass, replace
from operator import sub

from femrel.margins.clock import Clock
from femrel.margins.frame.geometry.layout import width_and_depth
from femrel.model.address import Address
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.syntax import Name
from femrel.model.implied_variables import GEOMETRY_FACTORS
from femrel.model.inspection.grades import Grade
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.structure import Material, Section

WidthAndDepth = tuple[Formula | float, Formula | float]


@dataclass(frozen=True, eq=False)
class Piece:
    """A member's original timber, or new timber in a length of it. Any of its formulas may depend on time."""

    address: Address
    section_name: str
    section: Section
    material: Material
    # These multiply the widths and depths of its segments' profiles. For a general section they are A and I.
    size_factors: WidthAndDepth
    # Whether its profiles are measured sizes. Otherwise they are 1 × 1, and `size_factors` are the sizes in mm.
    is_inspected: bool = False
    # By how much its sizes in [sections] have changed since the inspection, in mm.
    size_changes: WidthAndDepth = (0.0, 0.0)
    # The share by which its recorded depths of decay have grown since the inspection.
    growth: Formula | float = 0.0
    # The repair that put it in, or None for original timber.
    repair: DatedRepair | None = None
    # The grade that gave it its material in the place of the one in [sections], if any did.
    grade: str | None = None

    @property
    def member(self) -> str:
        return str(self.address.member)

    @property
    def owner(self) -> tuple[str, str | None]:
        """The member and the piece, as `SolverInputs.slot` takes them to choose this piece's copies of variables."""
        return self.member, self.address.piece


def drawn_piece(description: Description, member: str, repair: DatedRepair | None = None) -> Piece:
    """Return a member's original timber, or that which a `repair` puts in, with its sizes in [sections]."""
    spec = description.spec
    section_name = (repair and repair.repair.section) or spec.members[member].section
    section = spec.sections[section_name]
    sizes: WidthAndDepth = (section.A, section.I or 1.0) if section.A else width_and_depth(section)
    address = Address(description.truss, member, repair.name if repair else None)
    return Piece(address, section_name, section, spec.materials[section.material], sizes, repair=repair)


def as_graded(description: Description, drawn: Piece, grade: Grade) -> Piece:
    """Return the piece with the material of a grade."""
    section = drawn.section.model_copy(update={"material": grade.material})
    return replace(drawn, section=section, material=description.spec.materials[grade.material], grade=grade.label)


def as_inspected(description: Description, drawn: Piece, clock: Clock) -> Piece:
    """Return the piece with its measured sizes in the place of those in [sections]."""
    inspection = description.spec.inspection
    factors: WidthAndDepth = (1.0, 1.0)
    if inspection and inspection.geometry == "probabilistic":
        on_b, on_h = (Formula(Name(name), name, "inspection.cov") for name in GEOMETRY_FACTORS)
        factors = (on_b, on_h)
    b_change, h_change = (
        Formula.apply(sub, size, clock.at_origin(size)) if clock.changes(size) else 0.0
        for size in width_and_depth(drawn.section)
    )
    return replace(drawn, size_factors=factors, is_inspected=True, size_changes=(b_change, h_change))
