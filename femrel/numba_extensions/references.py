"""Named tuples that the kernels' steps pass on by their address.

Numba passes a tuple by value, with about nine machine words for each array in it. The kernels' tuples hold some eighty
arrays, so each call of a step would copy hundreds of words, which takes long to run and longer to compile.
"""

from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

from femrel.numba_extensions.lane_records import with_lane_records

Tuple = TypeVar("Tuple", bound=type)


class Reference(types.Type):
    """The address of a named tuple, which lies on the stack while a kernel runs."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "Reference", (self.target,)


def by_reference(named_tuple: Tuple) -> Tuple:
    """Make the kernels take a class of named tuples by address. They can then read its fields only by name."""

    @extending.typeof_impl.register(named_tuple)
    def _type_of(value: Any, context: Any) -> Reference:
        fields = [with_lane_records(numba.typeof(field)) for field in value]
        return Reference(types.NamedTuple(fields, named_tuple))

    return named_tuple


@extending.register_model(Reference)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, models: Any, reference: Reference) -> None:
        super().__init__(models, reference, models.lookup(reference.target).get_value_type().as_pointer())


@extending.unbox(Reference)
def _put_on_stack(reference: Reference, value: Any, unboxing: Any) -> Any:
    """Store each field as soon as it is converted. Numba's own way would keep all eighty arrays in registers."""
    builder = unboxing.builder
    address = cgutils.alloca_once(builder, unboxing.context.get_value_type(reference.target))
    failed = cgutils.false_bit
    for position, kind in enumerate(reference.target):
        field = unboxing.unbox(kind, unboxing.pyapi.tuple_getitem(value, position))
        builder.store(field.value, cgutils.gep_inbounds(builder, address, 0, position))
        failed = builder.or_(failed, field.is_error)
    return extending.NativeValue(address, failed)


@extending.infer_getattr
class _FieldType(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


def _load_constant(builder: Any, address: Any, kind: Any) -> Any:
    """Load a value word by word, and tell LLVM that no word can change.

    LLVM would otherwise fear that a loop over lanes overwrites an array's address, and leave that loop scalar.
    """
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(address)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = kind(ir.Undefined)
    for i, part in enumerate(kind.elements):
        word = _load_constant(builder, cgutils.gep_inbounds(builder, address, 0, i), part)
        value = builder.insert_value(value, word, i)
    return value


@extending.lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    position = reference.target.fields.index(name)
    kind = context.get_value_type(reference.target[position])
    return _load_constant(builder, cgutils.gep_inbounds(builder, address, 0, position), kind)
