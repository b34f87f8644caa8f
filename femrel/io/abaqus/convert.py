"""Runs the stages that convert a deck into a model, and warns of what they assume."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing
from femrel.io.abaqus.bare_mesh import bare_mesh
from femrel.io.abaqus.beam_sections import is_ellipse
from femrel.io.abaqus.deck import Deck, sort_keywords
from femrel.io.abaqus.frames import frame_tables, unjoined_nodes
from femrel.io.abaqus.keywords import read_keywords
from femrel.io.abaqus.parameters import Parameters, read_parameters, substitute
from femrel.io.abaqus.planes import plane_tables
from femrel.io.abaqus.projection import Projection, project
from femrel.io.abaqus.properties import Units, assignments
from femrel.io.abaqus.steps import Step, read_steps
from femrel.model.mesh import Mesh
from femrel.model.source import Source


@dataclass(frozen=True)
class Converted:
    """A deck as a femrel model, with its mesh if it is a plane body."""

    source: Source
    mesh: Mesh | None
    parameters: Parameters


def _follower_warnings(steps: list[Step]) -> Iterator[CodedWarning]:
    """Yield a warning for each buckling step with a follower load, whose direction femrel keeps fixed."""
    for step in steps:
        if step.buckle and (step.has_pressure or step.has_follower):
            load = "a pressure" if step.has_pressure else "a follower force"
            text = (
                f"In the buckling step '{step.name}', Abaqus lets {load} follow the structure as it turns, "
                "but femrel keeps its direction. The buckling factor may be too high: by a third for a ring under "
                "pressure. Check it in a program with follower loads, or, if the load does keep its direction, "
                "give it as PX and PY or as a plain *Cload."
            )
            yield CodedWarning("follower_load_in_buckling", f"combinations.{step.name}", text)


def _assumptions_in_space(plane: Projection, steps: list[Step]) -> Iterator[CodedWarning]:
    """Yield warnings of what is assumed when bars and beams in space are solved in one plane."""
    deck = plane.deck
    if plane.name != "x-y":
        x, y = plane.name.split("-")
        text = f"The deck lies in its {x}-{y} plane. Its {x} is x here, its {y} is y, and rotations turn from x to y."
        yield CodedWarning("deck_axes_renamed", deck.file_name, text)
    if any(element.type.in_space and element.type.family != "spring" for element in deck.assembly.elements.values()):
        if any(step.buckle for step in steps):
            text = (
                f"The buckling factor is that in the {plane.name} plane. The deck's elements can also buckle out of "
                "it, or twist, at a load that may be lower. Check that in a program for three dimensions."
            )
            yield CodedWarning("buckling_only_in_plane", deck.file_name, text)
        if any(step.has_pressure for step in steps):
            text = (
                "P1 and P2 on beams are read as CalculiX reads them, as a pressure on a face."
                if deck.is_for_calculix
                else "P1 and P2 on beams are read as Abaqus reads them, as a force per length. CalculiX takes them as "
                "a pressure on a face. If the deck is for CalculiX, add SOLVER=SPOOLES to its *Static."
            )
            yield CodedWarning("ambiguous_beam_pressure", deck.file_name, text)


def _reading_warnings(deck: Deck) -> Iterator[CodedWarning]:
    """Yield warnings of where the deck's own program might read, solve or print something else."""
    for kind in dict.fromkeys(element.type for element in deck.assembly.elements.values()):
        if kind.substitute_element:
            text = f"{kind.name} is solved as {kind.substitute_element}."
            yield CodedWarning("element_type_substituted", deck.file_name, text)
    if deck.transforms:
        text = "Displacements and reactions are given along x and y, also at the nodes of a *Transform."
        yield CodedWarning("results_in_global_axes", deck.file_name, text)
    if any(is_ellipse(keyword) for keyword, _ in deck.sections):
        text = "A CIRC section with two sizes is read as CalculiX reads it, as two diameters. For a radius, give one."
        yield CodedWarning("ambiguous_circular_section", deck.file_name, text)
    if lines := deck.assembly.redefinitions:
        places = (f"{line.text(0)} on line {line.number}" for line in lines)
        text = f"These nodes are defined again elsewhere, and the last definition counts: {listing(places, 4)}."
        yield CodedWarning("nodes_redefined", deck.file_name, text)


def read_deck(path: Path, units: Units | None = None, kept: Mapping[str, float] | None = None) -> Converted:
    """Return the model that a deck describes. A plane model refers to the deck for its mesh.

    Without `units`, the deck is read in N and mm, with a warning. The parameters in `kept` take the given values,
    and each number that follows from them is a `Symbolic`, which remembers its expression.
    """
    deck, parameters, files = _sorted_deck(path, kept or {})
    return _converted(path, deck, parameters, files, units)


def read_deck_mesh(path: Path) -> Mesh | None:
    """Return the mesh of a deck, or None if it has no plane elements. The deck needs no step."""
    deck, parameters, files = _sorted_deck(path, {})
    if not any(element.corners for element in deck.assembly.elements.values()):
        return None
    return _converted(path, deck, parameters, files, None).mesh if deck.steps else bare_mesh(deck, str(path))


def _sorted_deck(path: Path, kept: Mapping[str, float]) -> tuple[Deck, Parameters, list[str]]:
    """Return the deck with its parameters filled in, those parameters, and every file that was read."""
    keywords, files = read_keywords(path)
    parameters = read_parameters(keywords, kept)
    return sort_keywords(substitute(keywords, parameters), path.name), parameters, files


def _converted(path: Path, deck: Deck, parameters: Parameters, files: list[str], units: Units | None) -> Converted:
    """Return a sorted deck as the model of a frame or of a plane body."""
    elements = list(deck.assembly.elements.values())
    if not elements:
        raise InputError("the deck has no element", remedy="Export the whole job.", file=str(path))
    if not deck.steps:
        remedy = "Export the whole job. A plane mesh alone can be the `file` of a model's [mesh]."
        raise InputError("the deck has no *Step", remedy=remedy, file=str(path))
    for element in (each for each in elements if bool(each.corners) != bool(elements[0].corners)):
        raise element.line.error(
            "the deck mixes bars, beams or springs with plane elements", "Model a bonded layer in [skins]."
        )
    warnings: list[str] = []
    if units is None:
        units = Units()
        text = "A deck has no units. It is read in N, mm and MPa; `femrel import` can convert others."
        warnings.append(CodedWarning("deck_units_assumed", deck.file_name, text))
    sections, materials = assignments(deck, units)
    steps = read_steps(deck)
    plane = project(deck, sections, steps)
    warnings += _reading_warnings(deck)
    if elements[0].corners:
        tables, mesh = plane_tables(plane, sections, units)
        tables["mesh"] = {"file": str(path.resolve())}
        if units.length != 1:
            tables["mesh"]["scale"] = units.length
    else:
        mesh = None
        tables = frame_tables(plane, materials, units)
        warnings += unjoined_nodes(tables["nodes"])
    document = {"format": 1, "title": deck.title or path.stem, "materials": materials} | tables
    document["combinations"] = {step.name: {"factors": {step.name: 1}} for step in steps}
    assumptions = [*deck.assumptions, *_assumptions_in_space(plane, steps), *_follower_warnings(steps)]
    if assumptions:
        document["assumptions"] = list(map(str, assumptions))  # a document holds plain data
        warnings += assumptions
    return Converted(Source(document, str(path), inputs=files, warnings=warnings), mesh, parameters)
