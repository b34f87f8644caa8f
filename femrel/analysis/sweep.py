"""`sweep`: β, outputs or both over a grid of parameters."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from itertools import product

from femrel.analysis.compiled import Compiled
from femrel.analysis.context import structure_warnings
from femrel.analysis.options import workers
from femrel.analysis.results import Sweep, SweepRow
from femrel.analysis.solve import output_units, responses
from femrel.analysis.study import Point, Study, label
from femrel.errors import FemrelError, InputError
from femrel.reliability.problem import Mapper

MOST_POINTS = 10_000


def _range(study: Study, name: str, text: str) -> list[float | str]:
    """start:stop:step, with the stop itself as the last value."""
    parts = [study.value(name, part) for part in text.split(":")]
    if len(parts) != 3:
        raise InputError(f"'{text}' is not a range", f"sweep of {name}", "Write start:stop:step, or a list a,b,c.")
    start, stop, step = map(float, parts)
    if step == 0 or (stop - start) / step < 0:
        raise InputError(
            f"steps of {step:g} do not lead from {start:g} to {stop:g}", f"sweep of {name}", "Check the step."
        )
    count = math.ceil(min((stop - start) / step - 1e-9, MOST_POINTS))
    return [
        *(
            float(f"{start + i * step:.12g}") if abs(start + i * step) > 1e-12 * abs(step) else 0.0
            for i in range(count)
        ),
        stop,
    ]


def _axis(study: Study, name: str, given: object) -> list[float | str]:
    if name in {each.name for each in fields(SweepRow)}:
        raise InputError("a sweep's rows use this name themselves", f"sweep of {name}", "Rename the parameter.")
    if isinstance(given, str):
        numeric = not isinstance(study.declared.get(name, ""), str)
        if ":" in given and numeric:
            return _range(study, name, given)
        given = [part.strip() for part in given.split(",")]
    values = [study.value(name, value) for value in (given if isinstance(given, Iterable) else [given])]
    if not values:
        raise InputError("there are no values", f"sweep of {name}", "Give at least one.")
    return values


def _outputs(model: Compiled) -> dict[str, float | None]:
    if not model.description.spec.outputs:
        raise InputError("the model has no outputs to tabulate", "outputs", "Add [outputs].")
    found = responses(Compiled(model.description, for_outputs=True), in_full=False)
    return {
        name if len(found) == 1 else f"{name} ({combination})": value
        for combination, response in found.items()
        for name, value in response.outputs.items()
    }


def _row(study: Study, point: Point, model: Compiled, mapper: Mapper, beta: bool, outputs: bool) -> SweepRow:
    if not beta:
        study.warn(point, [*model.scope.warnings, *structure_warnings(model)])
        return SweepRow(values=point, outputs=_outputs(model))
    row = study.estimate(point, model, mapper)
    if not outputs:
        return row
    try:
        return replace(row, outputs=_outputs(model))
    except FemrelError as error:
        if not model.description.spec.outputs:
            raise
        study.warn(point, [f"There are no outputs, because {error}"])
        return row


def points_of(study: Study, grid: Mapping[str, object]) -> list[Point]:
    """The first axis changes slowest."""
    axes = {name: _axis(study, name, given) for name, given in grid.items()}
    if not axes or math.prod(map(len, axes.values())) > MOST_POINTS:
        raise InputError(f"a sweep takes 1 to {MOST_POINTS:,} points", "sweep", "Give, for example, t=0:100:10.")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def sweep(study: Study, grid: Mapping[str, object], beta: bool = True, outputs: bool = False) -> Sweep:
    """A point that fails is kept, with its reason."""
    points, axes = points_of(study, grid), list(grid)
    progress, rows, faults, model = study.options.progress, [], [], None
    study = replace(study, options=replace(study.options, progress=None))
    for number, point in enumerate(points):
        if progress is not None:
            progress(number / len(points), label(point))
        try:
            current = study.compile(point)
            with workers(study.options.settled(current).workers) as mapper:
                rows.append(_row(study, point, current, mapper, beta, outputs))
            model = current
        except FemrelError as error:
            # A misspelt word is a mistake in the sweep itself, and no property of the point.
            if isinstance(error, InputError) and any(
                f"'{v}'" in error.cause for v in point.values() if isinstance(v, str)
            ):
                raise
            faults.append(error)
            rows.append(SweepRow(values=point, error=str(error)))
    if model is None:
        raise faults[0]
    failed = [f"There is no result at {label(row.values)}: {row.error}" for row in rows if row.error]
    units = output_units(model)
    return Sweep(
        axes={name: study.unit(name) for name in axes},
        rows=tuple(rows),
        target=model.description.target,
        output_units={
            key: units.get(key, units.get(key.rpartition(" (")[0], "")) for row in rows for key in row.outputs
        },
        **study.common_fields(model, list(axes), failed),
    )
