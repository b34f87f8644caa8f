"""The table of joints, and the props that results list among them."""

from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from femrel.errors import InputError
from femrel.model.expressions.formula import Formula
from femrel.model.schema.field_types import WORD, Force, Length, LineLoad, MemberName, NodeName, Number, SchemaTable

# The keys of a rated joint that are capacities.
RATED_CAPACITIES = ("tension", "compression", "shear")
_KEYS = {
    "step": ("strut chord depth heel", "strap eccentric"),
    "bearing": ("member length", "k_c90"),
    "notch": ("member depth distance", "slope"),
    "rated": ("member", " ".join(RATED_CAPACITIES)),
}


class Joint(SchemaTable):
    """A step joint, a bearing, a notched end or a rated connection. Its type decides which keys it takes."""

    type: Annotated[Literal["step", "bearing", "notch", "rated"], WORD]
    node: NodeName
    strut: MemberName | None = None
    chord: MemberName | None = None
    member: MemberName | None = None
    depth: Length | None = None
    heel: Length | None = None
    strap: Force | None = None
    # Whether the force of a step enters its strut near the outer face, and so bends it.
    eccentric: StrictBool = True
    length: Length | None = None
    k_c90: Number | None = None
    distance: Length | None = None
    slope: Number | None = None
    # A rated joint's short-term capacities in sound timber, for its member's forces at the node.
    tension: Force | None = None
    compression: Force | None = None
    shear: Force | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        required, optional = _KEYS[self.type]
        self.keys_for(f"a {self.type} joint", f"type node {required}", optional)
        if self.type == "rated" and not self.capacities:
            raise InputError("a rated joint needs a capacity", remedy="Give tension, compression or shear.")
        return self

    @property
    def capacities(self) -> dict[str, Formula]:
        """The stated capacities of a rated joint, by their keys. Any other joint has none."""
        return {key: getattr(self, key) for key in RATED_CAPACITIES if getattr(self, key) is not None}

    @property
    def members(self) -> tuple[str, ...]:
        """The member that is cut or that bears, and then a step's strut."""
        return tuple(filter(None, (self.member, self.chord, self.strut)))


class Prop(Joint):
    """A prop under a node, as a joint without members. Only a repair makes one, so it is no part of the file."""

    type: Literal["prop"]  # type: ignore[assignment]
    capacity: Force
    # Without one it is rigid.
    stiffness: LineLoad | None = None

    @property
    def capacities(self) -> dict[str, Formula]:
        return {"capacity": self.capacity}
