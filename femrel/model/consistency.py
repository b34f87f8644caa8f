"""Checks that the tables of a model fit together."""

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, suggestion
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.functions import FRAME_RESPONSES, PLANE_RESPONSES, RESPONSES
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.syntax import Probe, walk
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import FROM_ANALYSIS
from femrel.timber import joints
from femrel.timber.eurocode5 import CHECKS

# The names of the built-in checks of a laminate, of a splice, and of a metal member.
LAMINATE = "laminate"
SPLICE = "splice"
METAL_CHECKS = ("yield", "buckling")
MEMBER_CHECKS = (*CHECKS, *METAL_CHECKS, LAMINATE, SPLICE)
# The tables whose formulas may call for the structure's response.
_MAY_PROBE = ("outputs", "limit_states", "definitions")
_FRAME_TABLES = ("nodes", "members", "joints", "sections", "inspection", "decay")


def _refuse_entry_of_a_repair(spec: ModelFile, table: str, name: str, place: str) -> None:
    """Refuse the name of a node or a member that is not there yet, if some repair adds it."""
    for adding, repair in spec.repairs.items() if table in ("nodes", "members") else ():
        if name in repair.entries(table):
            cause = f"'{name}' is not in [{table}] until the repair '{adding}' adds it"
            remedy = (
                "Outputs and limit states hold before a repair too. `solve` lists its response once it is in place."
            )
            raise InputError(cause, place, remedy)


def check_probes(spec: ModelFile, scope: Scope, formula: Formula) -> None:
    """Refuse a formula's probes if they may not stand in its place, or ask for something that the structure lacks.

    A probe is a call for the structure's response, such as `uy(node)` or `utilisation(member)`.
    """
    probes = scope.needs(formula).probes
    is_observed = formula.place.startswith("evidence") and formula.place.endswith((".of", ".margin"))
    if probes and not formula.place.startswith(_MAY_PROBE) and not is_observed:
        cause = f"the structure cannot depend on its own response, {min(probe.function for probe in probes)}()"
        raise InputError(cause, formula.place, "Call it in [outputs] or [limit_states].")
    for probe in (node for node in walk(formula.tree) if isinstance(node, Probe)):
        if not spec.members and not spec.mesh:
            raise InputError(f"{probe.function}() needs a structure", formula.place, "Add [members] or a [mesh].")
        kind = "mesh" if spec.mesh else "frame"
        known = PLANE_RESPONSES if spec.mesh else FRAME_RESPONSES
        if probe.function not in known or (len(probe.operands) == 2 and not spec.mesh):
            cause = f"a {kind} has no {probe.function}() with these arguments"
            raise InputError(cause, formula.place, f"It has {', '.join(known)}.")
        if spec.mesh:  # its groups are checked once it is read
            continue
        tables = {"node": list(spec.nodes), "member": list(spec.members), "check": list(MEMBER_CHECKS)}
        if probe.function == "utilisation":
            # A joint's check is 0 while a repair has yet to put it in, or once one has replaced it.
            types = spec.joint_types_at_any_time()
            tables["member"] += types
            if probe.names[0] in types:
                tables["check"] = [check for each in types[probe.names[0]] for check in joints.CHECKS[each]]
        for kind, name in zip(RESPONSES[probe.function].arguments, probe.names, strict=False):
            if name not in tables[kind] and (name or kind != "check"):
                _refuse_entry_of_a_repair(spec, f"{kind}s", name, formula.place)
                raise InputError(f"unknown {kind} '{name}'", formula.place, suggestion(name, tables[kind]))


def _check_kind(spec: ModelFile) -> None:
    """Refuse tables and loads that do not suit the kind of model: a frame, a mesh, or one without a structure."""
    shared = ("loads", "combinations", "supports")
    allowed: tuple[str, ...] = ()
    if spec.mesh:
        allowed = ("regions", "skins", *shared)
    elif spec.members:
        allowed = (*_FRAME_TABLES, *shared)
    for table in (*_FRAME_TABLES, "regions", "skins", *shared):
        if getattr(spec, table) and table not in allowed:
            cause = (
                "a model with a [mesh] cannot have this" if spec.mesh else "this needs a structure that the model lacks"
            )
            raise InputError(
                cause, table, "A frame has [nodes] and [members], and a plane body a [mesh] and [regions]."
            )
    if spec.mesh and not spec.regions:
        raise InputError("the mesh has no material", "regions", 'Add all = { material = "...", thickness = ... }.')
    foreign = {"member", "moment", "rotation"} if spec.mesh else {"edge", "point", "region"}
    for number, load in enumerate(spec.loads, start=1):
        for key in load.model_fields_set & foreign:
            raise InputError(
                f"a {'mesh' if spec.mesh else 'frame'} takes no load with '{key}'", f"loads[{number}]", "Remove it."
            )


def _check_sections(spec: ModelFile) -> None:
    """Refuse a section whose shape or laminate does not suit its material."""
    for name, section in spec.sections.items():
        kind = spec.materials[section.material].type
        if section.shape == "general" and kind == "timber":
            remedy = "Use a rectangle, circle or ellipse, or an elastic material."
            raise InputError("timber checks need the shape of the section", f"sections.{name}", remedy)
        bending = [n for n, member in spec.members.items() if member.section == name and not member.tension_only]
        if section.shape == "general" and kind == "metal" and bending:
            remedy = f"Give it a shape, or make '{bending[0]}' tension_only, or use an elastic material."
            raise InputError("the checks of metal need the shape of the section", f"sections.{name}", remedy)
        if kind in ("frp", "orthotropic"):
            raise InputError(
                f"a member cannot be {kind}", f"sections.{name}.material", "Use timber, metal or an elastic material."
            )
        if section.laminate and spec.materials[section.laminate.material].type != "frp":
            raise InputError("a laminate must be of frp", f"sections.{name}.laminate.material", 'Give it type = "frp".')


def check_structure(spec: ModelFile, warnings: list[str]) -> None:
    """Refuse tables of the structure that do not fit together, and add to `warnings` for keys without effect."""
    _check_sections(spec)
    for key in ("shear_deformation", "buckling", "second_order"):
        if getattr(spec.analysis, key) and not spec.members:
            raise InputError("this needs a structure, and the model has no members", f"analysis.{key}", "Remove it.")
    for name, member in spec.members.items():
        kind = spec.materials[spec.sections[member.section].material].type
        if member.buckling_length.model_fields_set and kind == "elastic":
            place = f"members.{name}.buckling_length"
            text = f"{place} makes no check, since only timber and metal have one."
            warnings.append(CodedWarning("buckling_length_without_check", place, text))
        if member.buckling_length.in_plane == FROM_ANALYSIS and kind == "metal":
            raise InputError("only timber can take this", f"members.{name}.buckling_length.in_plane", "State a length.")
        if name in spec.joints:
            raise InputError("a member has this name too", f"joints.{name}", "Rename one of them.")
    for number, load in enumerate(spec.loads, start=1):
        if load.member and spec.members[load.member].tension_only and not load.self_weight:
            raise InputError(
                f"the rod '{load.member}' carries no bending", f"loads[{number}]", "Put the load on a node."
            )
    for name in spec.materials_in_use if spec.mesh else ():
        if spec.materials[name].type == "metal":
            raise InputError(
                "a mesh has no checks for metal", f"materials.{name}", "Make it elastic, and add a limit state."
            )
    _check_kind(spec)
    connected = {node for member in spec.members.values() for node in member.nodes}
    for name in spec.nodes:
        if name not in connected:
            raise InputError(
                "no member reaches this node", f"nodes.{name}", "Add it to a member's nodes, or remove it."
            )
    if (spec.members or spec.mesh) and not spec.loads:
        raise InputError("the structure carries no load", "loads", "Add [[loads]].")
