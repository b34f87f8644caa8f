"""The kernels' view of a `lane_record`, in which each field is a plain pointer to its lanes.

Numba would build a whole array, with a shape and strides, each time that a kernel reads a field such as `e.N[k]`. The
kernels do that a thousand times, and it would be most of the code that LLVM has to simplify.

So within a kernel a field can be indexed from 0 to LANES - 1, copied and cleared, but it has no `len` and no slices.
"""

from typing import Any

from numba import extending, types
from numba.core import cgutils

from femrel.jit import LANES

FIELD = types.CPointer(types.float64)


class LaneRecord(types.Record):
    """A record whose fields each hold one float per lane."""

    def typeof(self, name: str) -> Any:
        return FIELD if name in self.fields else None


extending.register_model(LaneRecord)(extending.models.RecordModel)


@extending.lower_getattr_generic(LaneRecord)
def _point_to_field(context: Any, builder: Any, record: LaneRecord, address: Any, name: str) -> Any:
    return cgutils.get_record_member(builder, address, record.offset(name), context.get_data_type(types.float64))


def with_lane_records(kind: Any) -> Any:
    """Return a Numba type as it is, or with LaneRecord elements if it is an array of a `lane_record`."""
    if not isinstance(kind, types.Array) or not isinstance(kind.dtype, types.Record):
        return kind
    record = kind.dtype
    if any(field != types.NestedArray(types.float64, (LANES,)) for _, field in record.members):
        return kind
    fields = [(name, {"type": field, "offset": record.offset(name)}) for name, field in record.members]
    return kind.copy(dtype=LaneRecord(fields, record.size, record.aligned))
