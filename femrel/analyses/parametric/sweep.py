"""`sweep`: β, outputs or both over a grid of parameters."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from itertools import product
from typing import cast

from femrel.analyses.parametric.checkpoint import Store
from femrel.analyses.parametric.schedule import run_settings
from femrel.analyses.parametric.setting_job import SettingJob
from femrel.analyses.parametric.study import Setting, Study, label
from femrel.analyses.parametric.target_crossings import target_crossings
from femrel.analyses.solve import output_units
from femrel.coded_warning import CodedWarning
from femrel.errors import FemrelError, InputError, listing
from femrel.model.dependence import acts_on
from femrel.model.description import Description
from femrel.model.expressions.units import parse_unit
from femrel.model.repairs.names import split_name
from femrel.model.schema.repairs import Repair
from femrel.results.parametric import Sweep, SweepRow

MOST_SETTINGS = 10_000


def _rounded(value: float, step: float) -> float:
    """Return a value of a range without its rounding error, so that 0.1 + 0.2 is 0.3 and -0.3 + 3 × 0.1 is 0."""
    return float(f"{value:.12g}") if abs(value) > 1e-12 * abs(step) else 0.0


def _range(study: Study, name: str, text: str) -> list[float | str]:
    """Return the values of "start:stop:step". The stop is always the last, even if it is less than a step away."""
    parts = [study.value(name, part) for part in text.split(":")]
    if len(parts) != 3:
        raise InputError(f"'{text}' is not a range", f"sweep of {name}", "Write start:stop:step, or a list a,b,c.")
    start, stop, step = map(float, parts)
    if step == 0 or (stop - start) / step < 0:
        raise InputError(
            f"steps of {step:g} do not lead from {start:g} to {stop:g}", f"sweep of {name}", "Check the step."
        )
    count = math.ceil(min((stop - start) / step - 1e-9, MOST_SETTINGS))
    return [*(_rounded(start + i * step, step) for i in range(count)), stop]


def _axis(study: Study, name: str, given: object) -> list[float | str]:
    """Return the values of one axis, given as a range, a text with commas, a list or a single value."""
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


def settings_of(study: Study, grid: Mapping[str, object]) -> list[Setting]:
    """Return every setting of a grid, with the first axis changing slowest."""
    axes = {name: _axis(study, name, given) for name, given in grid.items()}
    if not axes or math.prod(map(len, axes.values())) > MOST_SETTINGS:
        raise InputError(f"a sweep takes 1 to {MOST_SETTINGS:,} points", "sweep", "Give, for example, t=0:100:10.")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _with_repair_dates(rows: list[SweepRow], study: Study, model: Description) -> list[SweepRow]:
    """Return the rows with the dates of the repairs, if time is swept. `model` is at the setting of one of them."""
    if not model.roof_repairs or model.time is None or model.time not in rows[0].values:
        return rows
    formulas = [each.time for each in model.roof_repairs.values() if each.time]
    moving = [name for name in rows[0].values if any(model.scope.depends_on(each, name) for each in formulas)]
    moving += [name for name in rows[0].values if name == model.chosen_truss.parameter]
    unit = parse_unit(study.unit(model.time) or "years").scale
    dates: dict[tuple[float | str, ...], dict[str, float]] = {}
    dated = []
    for row in rows:
        key = tuple(row.values[name] for name in moving)
        if key not in dates and not row.error:
            dates[key] = {each.name: each.time / unit for each in study.describe(row.values).repairs}
        dated.append(replace(row, repair_dates=dates.get(key, {})))
    return dated


def _unapplied_candidate_warnings(model: Description, names: Collection[str]) -> Iterator[CodedWarning]:
    """Yield a warning of each swept parameter that acts only on candidates which the sweep does not apply."""

    def is_used_by(name: str, repair: Repair) -> bool:
        return name in repair.set.values() or acts_on(name, repair, model.scope)

    applied = {each.name for each in model.repairs}
    if model.chosen_truss.parameter in names:
        applied |= {split_name(text)[0] for text in model.source.chosen_repairs}
        applied |= {key for key, repair in model.roof_repairs.items() if repair.time is not None}
    without_repairs = model.spec.model_copy(update={"repairs": {}})
    for name in (name for name in names if name != model.time):
        users = [key for key, repair in model.roof_repairs.items() if is_used_by(name, repair)]
        if users and applied.isdisjoint(users) and not acts_on(name, without_repairs, model.scope):
            text = (
                f"{name} acts only on {listing(f'repairs.{key}' for key in users)}, which this sweep does not apply, "
                f"so it changes nothing. Add --repair {users[0]}."
            )
            yield CodedWarning("swept_candidate_not_applied", f"parameters.{name}", text)


def sweep(
    study: Study, settings: list[Setting], beta: bool = True, outputs: bool = False, store: Store | None = None
) -> Sweep:
    """Return a table of β, outputs or both, with a row for each setting.

    A setting that fails is kept, with its reason. If all fail, the first one's error is raised. The `store` keeps
    finished settings, so that an interrupted sweep can resume.
    """
    outcomes = run_settings(SettingJob(study, {}, beta, outputs), settings, store)
    rows = [outcome.row for outcome in outcomes]
    good = [outcome for outcome in outcomes if outcome.error is None]
    if not good:
        raise cast(FemrelError, outcomes[0].error)
    for outcome in good:
        study.warn(outcome.row.values, outcome.warnings)
    model = study.describe(good[-1].row.values)
    failed = [
        CodedWarning(
            "sweep_point_failed", study.subject(row.values), f"There is no result at {label(row.values)}: {row.error}"
        )
        for row in rows
        if row.error
    ]
    rows = _with_repair_dates(rows, study, model)
    # A lifetime index changes gradually as a repair comes nearer, so only the index of one state jumps.
    crossings, uncertain = target_crossings(rows, model.target, model.time if study.years is None else None)
    warnings = [*failed, *uncertain, *_unapplied_candidate_warnings(model, settings[0])]
    # With several combinations, an output's key is "name (combination)".
    units = output_units(model)
    return Sweep(
        axes={name: study.unit(name) for name in settings[0]},
        rows=tuple(rows),
        target=model.target,
        time=model.time,
        target_crossings=tuple(crossings),
        output_units={
            key: units.get(key, units.get(key.rpartition(" (")[0], "")) for row in rows for key in row.outputs
        },
        **study.common_fields(model, [outcome.row.values for outcome in good], warnings),
    )
