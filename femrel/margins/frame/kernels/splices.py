"""The check of a splice: the greatest member check near it, over its efficiency."""

from typing import NamedTuple

import numpy as np

from femrel.arrays import Array
from femrel.jit import LANES, step
from femrel.margins.frame.kernels.checks import UTILISATIONS
from femrel.numba_extensions.references import by_reference

# The splices of one piece of new timber: the slot of their efficiency, and the row of their check in the results.
SPLICE = np.dtype([("efficiency", "i8"), ("row", "i8")])
_UTILISATIONS = len(UTILISATIONS)


@by_reference
class SpliceTables(NamedTuple):
    """The splices, and which of them each segment lies near."""

    splices: Array
    # The numbers of the splices near a segment are `near[first_splice:last_splice]`, by its SEGMENT record.
    near: Array


@step
def take_segment(numbers: Array, own: Array, model_factor: Array, of_piece: Array, of_splices: Array) -> None:
    """Pass on the MEASURES `own` of one segment to those of its piece, and to the splices that have these `numbers`.

    `of_splices` holds for each splice the greatest member check so far, with the model factor of the piece it is in.
    """
    for measure in range(len(own)):
        for k in range(LANES):
            of_piece[measure, k] = np.maximum(of_piece[measure, k], own[measure, k])
    for number in numbers:
        for measure in range(_UTILISATIONS):
            for k in range(LANES):
                of_splices[number, k] = np.maximum(of_splices[number, k], own[measure, k] * model_factor[k])


@step
def store(tables: SpliceTables, of_splices: Array, values: Array, measures: Array, start: int) -> None:
    """Put each splice's utilisation into the `measures` of one case. Call it once every span has been checked."""
    for number in range(len(tables.splices)):
        splice = tables.splices[number]
        efficiency = values[splice.efficiency]
        samples = measures[splice.row, start:]
        for k in range(min(LANES, len(samples))):
            samples[k] = of_splices[number, k] / efficiency[k]
