"""Copying and clearing of arrays within the kernels, by LLVM's own memmove and memset.

Written as loops, these would be inlined, vectorised and unrolled at each of their many uses. That would be much of
the kernels' machine code, which the first run has to wait for.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from femrel.jit import LANES
from femrel.numba_extensions.lane_records import FIELD

_BYTES_OF_A_FLOAT = 8


def _is_block_of_floats(kind: Any) -> bool:
    return kind == FIELD or (isinstance(kind, types.Array) and kind.layout == "C" and kind.dtype == types.float64)


def _start_and_count(context: Any, builder: Any, kind: Any, block: Any) -> tuple[Any, Any]:
    """Return the address of the first float of an array or of a record's field, and the number of its floats."""
    if kind == FIELD:
        return block, context.get_constant(types.intp, LANES)
    array = context.make_array(kind)(context, builder, block)
    return array.data, array.nitems


def _copy(typing: Any, target: Any, source: Any) -> Any:
    """Copy floats from the start of `source` to the start of `target`, as many as the shorter of them holds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        written, room = _start_and_count(context, builder, target, arguments[0])
        read, supply = _start_and_count(context, builder, source, arguments[1])
        count = builder.select(builder.icmp_signed("<", room, supply), room, supply)
        cgutils.raw_memmove(builder, written, read, count, _BYTES_OF_A_FLOAT)

    if _is_block_of_floats(target) and _is_block_of_floats(source):
        return types.void(target, source), generate
    return None


def _clear(typing: Any, block: Any) -> Any:
    """Set every float of an array, or of a record's field, to zero."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start, count = _start_and_count(context, builder, block, arguments[0])
        cgutils.memset(builder, start, builder.mul(count, count.type(_BYTES_OF_A_FLOAT)), 0)

    if _is_block_of_floats(block):
        return types.void(block), generate
    return None


# Kernels call these as copy(target, source) and clear(block). An array with gaps is refused when they are compiled.
copy = intrinsic(_copy)
clear = intrinsic(_clear)
