"""A quick guess at a roof's weakest truss, whose life a report follows in full. A wrong guess costs only time."""

import contextlib
from collections.abc import Mapping

from femrel.errors import FemrelError
from femrel.margins.margin_function import MarginFunction
from femrel.reliability.problem import stream

# So many samples are drawn with each of these standard deviations. Plain samples rank weak trusses best, and only
# scattered ones fail a sound truss at all.
_SAMPLES = 500
_SCATTERS = (1.0, 1.5, 2.0)
# The least scatter decides at which some truss has this many failures.
_ENOUGH_FAILURES = 20


def _after_the_period(model: MarginFunction) -> MarginFunction:
    """Return the model at the end of its reference period, or as it is if it has no state then."""
    description = model.description
    if description.time and description.reference_period:
        with contextlib.suppress(FemrelError):
            later = MarginFunction(description.at_time(description.now + description.reference_period))
            later.prepare()
            return later
    model.prepare()
    return model


def failure_counts(model: MarginFunction) -> list[int]:
    """Return how many samples of each scatter fail a truss, once it has aged."""
    aged = _after_the_period(model)
    u = stream(0, "weakness").standard_normal((_SAMPLES, len(aged.columns)))
    margins = (aged(aged.joint.to_physical(scatter * u), signs=True) for scatter in _SCATTERS)
    return [int((each.min(axis=1) <= 0).sum()) for each in margins]


def seeming_weakest(counts: Mapping[str, list[int]]) -> list[str]:
    """Return the names of the trusses with the most failures, from the `failure_counts` of each."""
    by_scatter = [dict(zip(counts, each, strict=True)) for each in zip(*counts.values(), strict=True)]
    telling = next((each for each in by_scatter if max(each.values()) >= _ENOUGH_FAILURES), by_scatter[-1])
    return [name for name, count in telling.items() if count == max(telling.values())]
