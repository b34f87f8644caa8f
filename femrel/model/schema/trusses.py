"""The [trusses] table: what sets each truss of a roof apart from the model."""

from femrel.model.schema.field_types import Length, NodeName, SchemaTable
from femrel.model.schema.joints import Joint
from femrel.model.schema.structure import Load, Material, Member, Section, Support
from femrel.model.schema.studies import Setting

# The tables of the model in which a truss adds an entry, or replaces the one of its name.
TRUSS_TABLES = ("materials", "nodes", "sections", "members", "supports", "joints")


class TrussTables(SchemaTable):
    """One truss's own values of parameters, entries of the model's tables, and further loads."""

    set: dict[str, Setting] = {}
    materials: dict[str, Material] = {}
    nodes: dict[str, tuple[Length, Length]] = {}
    sections: dict[str, Section] = {}
    members: dict[str, Member] = {}
    supports: dict[NodeName, Support] = {}
    joints: dict[str, Joint] = {}
    loads: tuple[Load, ...] = ()
