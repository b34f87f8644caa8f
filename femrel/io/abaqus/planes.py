"""A deck of plane elements as a mesh, and the tables that refer to its groups."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from femrel.io.abaqus.assembly import Key
from femrel.io.abaqus.deck import Deck
from femrel.io.abaqus.keywords import Line
from femrel.io.abaqus.projection import Projection
from femrel.io.abaqus.properties import Assignment, Units, grain_angle, weight
from femrel.io.abaqus.steps import Step
from femrel.io.abaqus.symbolic import text_of
from femrel.model.mesh import Mesh, check_size


class Groups:
    """The mesh. What a load acts on becomes a group, named as the deck names it."""

    def __init__(self, deck: Deck) -> None:
        self.assembly = assembly = deck.assembly
        elements = {key: element for key, element in assembly.elements.items() if element.corners}
        used = {node for element in elements.values() for node in element.nodes}
        check_size(len(used))
        self.node = {key: i for i, key in enumerate(key for key in assembly.nodes if key in used)}
        # A quadrilateral with one node twice is a triangle.
        nodes = {
            key: list(dict.fromkeys(own.nodes)) if len(own.nodes) == 4 else own.nodes for key, own in elements.items()
        }
        ordered = sorted(nodes, key=lambda key: len(nodes[key]))
        self.element = {key: i for i, key in enumerate(ordered)}
        blocks, types = defaultdict(list), [assembly.elements[key].type for key in ordered]
        for key in ordered:
            if len(nodes[key]) < 3:
                raise assembly.elements[key].line.error("the element has no area", "Give it distinct nodes.")
            blocks[len(nodes[key])].append([self.node[node] for node in nodes[key]])
        self.mesh = Mesh(
            np.array([assembly.nodes[key][:2] for key in self.node]),
            [np.array(cells) for cells in blocks.values()],
            incompatible=[
                i for i, key in enumerate(ordered) if types[i].has_incompatible_modes and len(nodes[key]) == 4
            ],
            plane_strain=[i for i, kind in enumerate(types) if kind.is_plane_strain],
            node_labels=list(map(assembly.label, self.node)),
            element_labels=list(map(assembly.label, ordered)),
            shares_names=False,
        )

    def side(self, key: Key, face: int, line: Line) -> tuple[int, int]:
        start, end = self.assembly.face_ends(key, face, line)
        return self.node[start], self.node[end]

    def named(self, kind: str, hint: str, members: list[Any]) -> str:
        """The name of a group of nodes, edges or surfaces with these members."""
        table, array = getattr(self.mesh, kind), np.array(sorted(members))
        hint = (
            f"{'node' if kind == 'nodes' else 'element'} {hint}"
            if hint.isdigit() or hint in (self.mesh.node_labels or ())
            else hint or "loaded"
        )
        for name in (hint, *(f"{hint} ({number})" for number in range(2, len(table) + 3))):
            if np.array_equal(table.setdefault(name, array), array):
                break
        return name


def _loads(groups: Groups, step: Step, units: Units, sections: dict[Key, Assignment]) -> list[dict[str, Any]]:
    # Two parameters of one value are two loads.
    alike: dict[tuple[str, str, str, float, str, str], list[Any]] = defaultdict(list)
    for (source, key, kind, face), (value, line) in step.loads.items():
        if source in ("cload", "boundary"):
            if kind == "rotation":
                raise line.error("this is no freedom of a plane element", "Load the node in 1 or 2.")
            entry = (f"f{kind}", units.of(value, 1)) if source == "cload" else (f"u{kind}", units.of(value, 0, 1))
            alike["nodes", "node", *entry, text_of(entry[1]), line.text(0)].append(groups.node[key])
        elif face or re.fullmatch("P[1-4]", kind):
            entry = kind.lower() if kind[0] == "T" else "pressure", units.of(value, 1, -2)
            alike["edges", "edge", *entry, text_of(entry[1]), line.text(0)].append(
                groups.side(key, face or int(kind[1]), line)
            )
        elif kind in ("BX", "BY", "GRAVX", "GRAVY"):
            value = weight(sections[key], value, units) if kind[0] == "G" else units.of(value, 1, -3)
            alike["surfaces", "region", f"b{kind[-1].lower()}", value, text_of(value), line.text(0)].append(
                groups.element[key]
            )
        else:
            raise line.error(f"femrel has no load {kind:.20} on a plane element", "Use P1 to P4, BX, BY or GRAV.")
    loads = [
        {"case": step.name, target: groups.named(kind, hint, members), name: value}
        for (kind, target, name, value, _, hint), members in alike.items()
    ]
    return loads or [{"case": step.name, "region": "all", "by": 0.0}]


def _supports(groups: Groups, plane: Projection) -> dict[str, Any]:
    held: dict[tuple[str, str, float], list[int]] = defaultdict(list)
    freedoms = [(own, node, name) for node, support in plane.supports.items() for name, own in support.held.items()]
    # In the deck's order, which decides the names that stored models know the groups by.
    for (_, line), node, freedom in sorted(freedoms, key=lambda each: each[0].rank):
        if freedom != "rotation":
            held[line.text(0), freedom, plane.supports[node].angle].append(groups.node[node])
    supports: dict[str, Any] = {}
    for (hint, freedom, angle), nodes in held.items():
        name = groups.named("nodes", f"{hint} at {angle:.6g}°" if angle else hint, nodes)
        supports[name] = {"x": True, "angle": f"{angle:.12g} deg"} if angle else [*supports.get(name, ()), freedom]
    return supports


def plane_tables(plane: Projection, assignments: list[Assignment], units: Units) -> tuple[dict[str, Any], Mesh]:
    """The model's tables and the mesh for a deck of plane elements."""
    deck = plane.deck
    for keyword in (*(step.buckle for step in plane.steps), *(keyword for keyword, _ in deck.releases)):
        if keyword is not None:
            raise keyword.error("is supported only for beams", "Remove it.")
    groups, regions = Groups(deck), {}
    for assignment in assignments:
        keyword = assignment.keyword
        states = {deck.assembly.elements[key].type.is_plane_strain for key in assignment.elements}
        if keyword.name != "solidsection" or len(states) > 1:
            raise keyword.error("does not suit its plane elements", "Use one *Solid Section for CPS, and one for CPE.")
        thickness = units.of(keyword.data[0].real(0, 1.0) if keyword.data else 1.0, length=1)
        name = groups.named("surfaces", assignment.name, [groups.element[key] for key in assignment.elements])
        optional = {"angle": grain_angle(deck, assignment), "plane_strain": states.pop()}
        regions[name] = {"material": assignment.material, "thickness": thickness}
        regions[name] |= {key: value for key, value in optional.items() if value}
    supports = _supports(groups, plane)
    loads = [load for step in plane.steps for load in _loads(groups, step, units, plane.sections)]
    return {"regions": regions, "supports": supports, "loads": loads}, groups.mesh
