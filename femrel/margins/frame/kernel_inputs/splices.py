"""The splices of new timber, as tables for the kernel."""

import numpy as np

from femrel.margins.frame.condition.segments import SteppedSpan
from femrel.margins.frame.condition.splices import Splice
from femrel.margins.frame.kernel_inputs.measures import Measure, Measures
from femrel.margins.frame.kernels import splices as kernel
from femrel.margins.solver_inputs import POSITIVE, SolverInputs
from femrel.model.consistency import SPLICE


def splice_tables(
    splices: list[Splice], stepped: list[SteppedSpan], measures: Measures, inputs: SolverInputs
) -> kernel.SpliceTables:
    """Return the tables of the splices. The two splices of one piece share their efficiency and their check."""
    of_repair = {each.repair.name: each for each in splices}
    records = []
    for name, splice in of_repair.items():
        efficiency = inputs.slot(splice.repair.repair.efficiency or 0.0, POSITIVE, splice.member, name)
        records.append((efficiency, measures.all.index(Measure(splice.member, SPLICE, name))))
    near = [list(of_repair).index(name) for span in stepped for segment in span.segments for name in segment.splices]
    return kernel.SpliceTables(np.array(records, kernel.SPLICE), np.array(near, dtype=np.int64))
