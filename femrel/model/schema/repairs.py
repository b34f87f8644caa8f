"""The [repairs] and [plan] tables."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    StrictBool,
    TypeAdapter,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from femrel.errors import InputError
from femrel.model.repairs.names import split_name
from femrel.model.schema.field_types import (
    WORD,
    Force,
    Length,
    LineLoad,
    MaterialName,
    MemberName,
    NodeName,
    Number,
    Rate,
    SchemaTable,
    SectionName,
    Time,
    TrussLabel,
    reference,
)
from femrel.model.schema.joints import Joint
from femrel.model.schema.structure import FACES, Faces, Laminate, Load, Member, Section
from femrel.model.schema.studies import Setting

# The tables of the model in which an alteration adds an entry, or replaces the one of its name.
ALTERED_TABLES = ("nodes", "sections", "members", "joints")
# For each kind of repair, its required keys and its optional ones.
_KEYS = {
    "replace": ("member", "between section efficiency lag"),
    "laminate": ("member material thickness", "between layers faces"),
    "dry": ("rate", "member between members"),
    "prop": ("node capacity", "stiffness"),
    "alter": ("", f"set {' '.join(ALTERED_TABLES)} loads"),
}
_KEYS_OF_ALL = "title cost time needs excludes trusses whole_roof"

RepairName = Annotated[str, reference("repairs")]
MemberNames = Annotated[tuple[MemberName, ...], Field(min_length=1)]


@cache
def _adapter(is_table: bool) -> TypeAdapter[Any]:
    return TypeAdapter(dict[str, Member] if is_table else MemberNames)


def _names_or_table(value: object, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> object:
    """Validate `members` in the one form that it is given in, so that an error speaks of that form alone."""
    return _adapter(isinstance(value, dict)).validate_python(value, context=info.context)


class Repair(SchemaTable):
    """A change to the structure from some time on. Its kind decides which keys it takes."""

    kind: Annotated[Literal["replace", "laminate", "dry", "prop", "alter"], WORD]
    title: str = ""
    cost: Number | None = None
    # A value of the time parameter. A repair without one is a candidate.
    time: Time | None = None
    # The repairs that must be done no later than this one, and those that cannot be done as well.
    needs: tuple[RepairName, ...] = ()
    excludes: tuple[RepairName, ...] = ()
    # In a roof, the only trusses that it is for; or that it is one repair for all of them, at one cost.
    trusses: Annotated[tuple[TrussLabel, ...], Field(min_length=1)] | None = None
    whole_roof: StrictBool = False
    member: MemberName | None = None
    # Distances along the member from its first node.
    between: tuple[Length, Length] | None = None
    # New timber: its section, the strength of its splices over that of the member, and the years before it decays.
    section: SectionName | None = None
    efficiency: Number | None = None
    lag: Time | None = None
    # Plates, as in the laminate of a section.
    material: MaterialName | None = None
    thickness: Length | None = None
    layers: Number | None = None
    faces: Faces = FACES
    # Drying: the members that are dried, and their rate of decay from then on.
    members: Annotated[MemberNames | dict[str, Member], WrapValidator(_names_or_table)] | None = None
    rate: Rate | None = None
    # A prop. Without a stiffness it is rigid.
    node: NodeName | None = None
    capacity: Force | None = None
    stiffness: LineLoad | None = None
    # An alteration: new values of parameters, and entries of the model's tables. Its `members` are a table too.
    set: dict[str, Setting] = {}
    nodes: dict[str, tuple[Length, Length]] = {}
    sections: dict[str, Section] = {}
    joints: dict[str, Joint] = {}
    loads: tuple[Load, ...] = ()

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        required, optional = _KEYS[self.kind]
        self.keys_for(f"a repair of the kind {self.kind}", f"kind {required}", f"{optional} {_KEYS_OF_ALL}")
        if self.trusses and self.whole_roof:
            raise InputError("trusses and whole_roof exclude each other", remedy="Give one of them.")
        if self.members is not None and isinstance(self.members, dict) != (self.kind == "alter"):
            wanted = "a table like [members]" if self.kind == "alter" else "a list of their names"
            raise InputError("its members are not in the right form", remedy=f"Give {wanted}.")
        if self.kind == "alter" and not any(getattr(self, key) for key in optional.split()):
            raise InputError("it alters nothing", remedy="Give set, or nodes, sections, members, joints or loads.")
        if self.kind == "dry":
            self.one_of("member", "members", needed=False)
            if self.between and not self.member:
                raise InputError("between needs the one member that it lies on", remedy="Add member.")
        return self

    def entries(self, table: str) -> dict[str, Any]:
        """Return what an alteration puts into one of the ALTERED_TABLES. Any other repair puts in nothing."""
        return getattr(self, table) or {} if self.kind == "alter" else {}

    def references(self) -> Iterator[tuple[str, str]]:
        """Yield each entry of the model that it names, as its table and its name."""
        members = [self.member, *(self.members if isinstance(self.members, tuple) else ())]
        nodes = [self.node]
        sections = [self.section]
        materials = [self.material]
        for section in self.sections.values():
            materials += [section.material, section.laminate.material if section.laminate else None]
        for member in self.entries("members").values():
            nodes += member.nodes
            sections.append(member.section)
        for joint in self.joints.values():
            nodes.append(joint.node)
            members += joint.members
        for load in self.loads:
            nodes.append(load.node)
            members.append(load.member)
        tables = {"nodes": nodes, "sections": sections, "members": members, "materials": materials}
        for table, names in tables.items():
            yield from ((table, name) for name in names if name is not None)

    @property
    def is_local(self) -> bool:
        """Whether it is work on named members or nodes, unlike drying all the timber or a new covering."""
        return bool(self.member or self.members or self.node or self.joints)

    @property
    def laminate(self) -> Laminate:
        """The plates of a repair of the kind laminate."""
        given = {key: getattr(self, key) for key in Laminate.model_fields}
        return Laminate.model_construct(**given)


def _with_the_names_that_repairs_add(
    value: object, handler: ValidatorFunctionWrapHandler, info: ValidationInfo
) -> object:
    """Validate the repairs, which may name the nodes, sections and members that any of them adds."""
    if isinstance(value, list) or (isinstance(value, dict) and isinstance(value.get("kind"), str)):
        raise InputError("each repair needs a name", "repairs", "Give each its own heading, such as [repairs.new_end].")
    if info.context is None or not isinstance(value, dict):
        return handler(value)
    for name in (name for name in value if split_name(str(name))[1] is not None):
        bare, truss = split_name(name)
        remedy = f'Name it {bare}, and give it trusses = ["{truss}"].'
        raise InputError("square brackets in a name stand for a truss", f"repairs.{name}", remedy)
    if "mesh" in info.context.document:
        _refuse_on_a_mesh(value)
    repairs = (each for each in value.values() if isinstance(each, dict))
    with info.context.extended(*({table: each.get(table) for table in ALTERED_TABLES} for each in repairs)):
        return handler(value)


def _refuse_on_a_mesh(repairs: dict[str, Any]) -> None:
    """Refuse every repair of a meshed body but an alteration of its parameters and its loads."""
    remedy = 'Use kind = "alter", with set for a parameter such as the thickness of a skin, or with loads.'
    for name, repair in repairs.items():
        if not isinstance(repair, dict):
            continue
        if repair.get("kind") in _KEYS.keys() - {"alter"}:
            raise InputError(f"a meshed body cannot take the kind {repair['kind']}", f"repairs.{name}", remedy)
        for table in (table for table in ALTERED_TABLES if table in repair):
            raise InputError(f"a meshed body has no {table}", f"repairs.{name}.{table}", remedy)


Repairs = Annotated[dict[str, Repair], WrapValidator(_with_the_names_that_repairs_add)]


class PlanTable(SchemaTable):
    """When `femrel plan` may have work done, and what that costs beside the repairs themselves."""

    # Values of the time parameter. By default work can only be done now.
    times: Annotated[tuple[Time, ...], Field(min_length=1)] | None = None
    discount_rate: Number | None = None
    # It is paid once for each time at which any work is done.
    visit_cost: Number | None = None
    currency: str = ""
