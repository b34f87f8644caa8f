"""A deck's materials, orientations and sections, in N and mm."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrel.errors import suggestion
from femrel.io.abaqus.assembly import Key, scoped
from femrel.io.abaqus.deck import Deck, unsupported
from femrel.io.abaqus.keywords import Keyword
from femrel.io.abaqus.symbolic import Symbolic
from femrel.io.abaqus.vocabulary import NONLINEAR_BEHAVIOURS

# In MPa, for the bars that stand in for springs. Any would do.
SPRING_MODULUS = 1e5
# The names of the deck's units in an imported model.
FORCE_UNIT, LENGTH_UNIT = "deck.force", "deck.length"


@dataclass(frozen=True)
class Units:
    """The deck's units of force and length, in N and mm."""

    force: float = 1.0
    length: float = 1.0

    def of(self, value: float, force: int = 0, length: int = 0) -> float:
        """A value of the deck in N and mm, given its powers of force and length."""
        if not isinstance(value, Symbolic):
            return float(f"{value * self.force**force * self.length**length:.14g}")
        # By name, so that a parameter which is later given a unit of its own is refused, and not converted twice.
        for name, scale, power in ((FORCE_UNIT, self.force, force), (LENGTH_UNIT, self.length, length)):
            if power and (self.force, self.length) != (1, 1):
                factor = Symbolic(scale, name) ** abs(power)
                value = value * factor if power > 0 else value / factor
        return value


@dataclass(frozen=True)
class Assignment:
    """A section keyword with its elements."""

    name: str
    keyword: Keyword
    instance: str
    elements: list[Key]
    material: str
    # Times an acceleration in the deck's units, this gives the deck's force per volume.
    density: float | None
    # The *Transverse Shear Stiffness below it.
    shear: Keyword | None


def _from_stiffnesses(keyword: Keyword, values: list[float]) -> list[float]:
    """The engineering constants up to G12, from D1111, D1122, D2222, D1133, D2233, D3333 and D1212."""
    stiffness = np.array(values)[[[0, 1, 3], [1, 2, 4], [3, 4, 5]]]
    if np.linalg.eigvalsh(stiffness).min() <= 0:
        raise keyword.error("is not positive definite", "Correct the stiffnesses.")
    compliance = np.linalg.inv(stiffness)
    moduli = 1 / np.diag(compliance)
    return [*moduli.tolist(), *(-compliance * moduli[:, None])[np.triu_indices(3, 1)].tolist(), values[6]]


def _elastic(keyword: Keyword, units: Units, in_full: bool) -> dict[str, Any]:
    """The constants out of the plane are kept only `in_full`."""
    keyword.refuse_unknown_options()
    kind, line = (
        keyword.choice("type", "isotropic", "lamina", "engineeringconstants", "orthotropic"),
        keyword.first_line(),
    )
    if len(keyword.data) > (1 if kind in ("isotropic", "lamina") else 2):
        raise keyword.error("depends on temperature", "Keep one set of constants.")
    if kind == "isotropic":
        return {"type": "elastic", "E": units.of(line.real(0), 1, -2), "nu": line.real(1, 0.0)}
    names = ["E1", "E2", "nu12", "G12"] if kind == "lamina" else ["E1", "E2", "E3", "nu12", "nu13", "nu23", "G12"]
    values = [line.real(position, 0.0) for position in range(len(names))]
    values = _from_stiffnesses(keyword, values) if kind == "orthotropic" else values
    return {"type": "orthotropic"} | {
        name: value if name.startswith("nu") else units.of(value, 1, -2)
        for name, value in zip(names, values, strict=True)
        if in_full or "3" not in name
    }


def _material(
    deck: Deck, section: Keyword, name: str, units: Units, in_full: bool
) -> tuple[str, dict[str, Any], float | None]:
    # A comma keeps a name apart from that of any *Material.
    if section.name == "spring":
        return "springs, as bars", {"type": "elastic", "E": SPRING_MODULUS, "nu": 0.0}, None
    if section.name == "beamgeneralsection" and "material" not in section.options:
        if len(section.data) not in (2, 3) or section.data[-1].real(1, 0.0) <= 0:
            raise section.error("needs its size, and then E and G", "Give them on the first and the last data line.")
        E, G = (units.of(section.data[-1].real(i), 1, -2) for i in (0, 1))
        return f"{name}, section", {"type": "elastic", "E": E, "G": G}, section.number("density", 0.0) or None
    wanted = section.option("material")
    own = deck.materials.get(wanted.lower())
    for behaviour in (own[name] for name in NONLINEAR_BEHAVIOURS if own and name in own):
        raise unsupported(behaviour)
    if own is None or "elastic" not in own:
        raise section.error(f"names '{wanted}', which is no material with *Elastic", suggestion(wanted, deck.materials))
    density = own["density"].first_line().real(0) if "density" in own else None
    if section.name == "beamgeneralsection" and "density" in section.options:
        density = section.number("density")
    return own["material"].option("name"), _elastic(own["elastic"], units, in_full), density


def assignments(deck: Deck, units: Units) -> tuple[list[Assignment], dict[str, Any]]:
    """The sections, and the model's table of materials. Every element has exactly one section."""
    found, materials, owner = [], {}, dict[Key, Keyword]()
    in_full = any(element.type.is_plane_strain for element in deck.assembly.elements.values())
    for number, (keyword, instance) in enumerate(deck.sections):
        keyword.refuse_unknown_options()
        elements = deck.assembly.members("elset", keyword.option("elset"), instance, keyword.line)
        prefix = f"{deck.assembly.instances[instance][0]}." if instance and len(deck.assembly.instances) > 1 else ""
        name = prefix + keyword.option("elset")
        for key in elements:
            if key in owner:
                raise keyword.error(f"gives element {deck.assembly.label(key)} a second section", "Keep one.")
            owner[key] = keyword
        material, materials[material], density = _material(deck, keyword, name, units, in_full)
        if elements:
            found.append(
                Assignment(name, keyword, instance, elements, material, density, deck.shear_stiffnesses.get(number))
            )
    for key, element in deck.assembly.elements.items():
        if key not in owner:
            raise element.line.error(f"element {key[1]} has no section", "Add it to the set of one.")
        deck.assembly.check_nodes(element)
    return found, materials


def grain_angle(deck: Deck, assignment: Assignment) -> float:
    """The angle of a material's axes in degrees. An orientation that belongs to a part turns with its instance."""
    name = assignment.keyword.options.get("orientation")
    if name is None:
        return 0.0
    placed = deck.orientations.get(scoped(name, assignment.instance)) or deck.orientations.get(name.lower())
    if placed is None:
        raise assignment.keyword.error(f"names the unknown orientation '{name}'", suggestion(name, deck.orientations))
    keyword, instance = placed
    keyword.refuse_unknown_options()
    line, turn = keyword.first_line(), keyword.data[1] if len(keyword.data) > 1 else None
    a, b = (complex(line.real(i, 0.0) - line.real(6, 0.0), line.real(i + 1, 0.0) - line.real(7, 0.0)) for i in (0, 3))
    extra, handedness = turn.real(1, 0.0) if turn else 0.0, (a.conjugate() * b).imag
    keyword.choice("system", "rectangular")
    keyword.choice("definition", "coordinates")
    if not handedness or line.real(2, 0.0) or line.real(5, 0.0) or (turn and extra and turn.whole(0) != 3):
        raise keyword.error(
            "is not a rectangular system in the x-y plane", "Give two points in it, and turn about axis 3."
        )
    angle = math.atan2(a.imag, a.real) + math.copysign(1.0, handedness) * math.radians(extra)
    x, y, _ = deck.assembly.placement(instance).rotation @ (math.cos(angle), math.sin(angle), 0.0)
    return round(math.degrees(math.atan2(y, x)), 10)


def weight(assignment: Assignment, acceleration: float, units: Units) -> float:
    """The weight per volume."""
    if assignment.density is None:
        raise assignment.keyword.error("is under gravity, but its material has no *Density", "Add it.")
    return units.of(assignment.density * acceleration, 1, -3)
