"""What the repairs of the kind alter make of a model's parameters and tables."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing, suggestion
from femrel.model import parameters
from femrel.model.dependence import acts_on
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.units import Quantity
from femrel.model.parameters import Declared, Parameter
from femrel.model.repairs.props import with_prop
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.repairs import ALTERED_TABLES, Repair
from femrel.model.schema.trusses import TrussTables


def _source(given: float | str, old: Parameter, values: Mapping[str, Parameter]) -> float | str:
    """Return a new value as a run would set it. The name of a parameter stands for that parameter's value."""
    if not isinstance(given, str):
        return given
    if given not in values:
        if any(name in values for name in re.findall(r"\w+", given)[:1]) and isinstance(old, Quantity):
            remedy = "Give the new value itself, or the name of one parameter that holds it."
            raise InputError(f'"{given}" is an expression', remedy=remedy)
        return given
    value = values[given]
    # Everywhere else a parameter without a unit is in N and mm, but here it would take the old value's unit.
    if isinstance(value, Quantity) and isinstance(old, Quantity) and not value.unit.text and old.unit.scale != 1:
        cause = f"'{given}' has no unit, but the value that it replaces is '{old}'"
        raise InputError(cause, remedy=f"Give parameters.{given} a unit.")
    return parameters.plain(value)


def new_values(
    settings: Mapping[str, float | str], owner: str, declared: Declared, values: Mapping[str, Parameter]
) -> dict[str, Parameter]:
    """Return the values in the `set` of the repair or the truss at the key `owner`.

    One may be the name of another parameter, which gives it its value.
    """
    found = {}
    for key, given in settings.items():
        place = f"{owner}.set.{key}"
        if key not in declared:
            raise InputError(f"'{key}' is not in [parameters]", place, suggestion(key, declared))
        try:
            found[key] = parameters.override(declared, key, _source(given, declared[key], values))
        except InputError as error:
            raise InputError(error.cause, place, error.remedy) from None
    return found


def parameters_in_use(owners: Iterable[Repair | TrussTables]) -> set[str]:
    """Return the texts that repairs and trusses give as new values. Any that names a parameter is a use of it."""
    return {given for each in owners for given in each.set.values() if isinstance(given, str)}


def altered_values(
    in_place: Sequence[DatedRepair], declared: Declared, values: Mapping[str, Parameter]
) -> dict[str, Parameter]:
    """Return the values of all the parameters with these repairs in place."""
    altered = dict(values)
    for each in in_place:
        altered |= new_values(each.repair.set, each.place, declared, values)
    return altered


def _refuse_missing(spec: ModelFile, dated: DatedRepair) -> None:
    """Refuse a repair that refers to an entry which only another repair adds, and which is not there yet."""
    for table, name in dated.repair.references():
        if name not in getattr(spec, table) and not spec.mesh:
            adding = next(other for other, repair in spec.repairs.items() if name in repair.entries(table))
            remedy = (
                f'Apply that one first, and add needs = ["{adding}"] to this one. At one time, the file\'s order holds.'
            )
            raise InputError(f"'{name}' is not in [{table}] until the repair '{adding}' adds it", dated.place, remedy)


def _refuse_removal(spec: ModelFile, dated: DatedRepair) -> None:
    """Refuse an alteration that would take the check of a joint away from its node."""
    for name, joint in dated.repair.joints.items():
        if name in spec.joints and spec.joints[name].node != joint.node:
            cause = f"the joint '{name}' is at the node '{spec.joints[name].node}', and cannot move away from it"
            raise InputError(cause, f"{dated.place}.joints.{name}", "Give the new joint a name of its own.")


def with_alterations(spec: ModelFile, in_place: Sequence[DatedRepair]) -> ModelFile:
    """Return the model with the entries, the loads and the props of these repairs, which act in this order."""
    for dated in in_place:
        repair = dated.repair
        if repair.kind == "alter":
            _refuse_removal(spec, dated)
            tables = {table: getattr(spec, table) | repair.entries(table) for table in ALTERED_TABLES}
            spec = spec.altered(tables | {"loads": spec.loads + repair.loads})
        elif repair.kind == "prop":
            spec = with_prop(spec, dated)
        _refuse_missing(spec, dated)
    return spec


def added_members(as_written: ModelFile, in_place: Sequence[DatedRepair]) -> dict[str, DatedRepair]:
    """Return each member that the model lacks as it is written, with the repair that added it."""
    added: dict[str, DatedRepair] = {}
    for dated in in_place:
        for name in dated.repair.entries("members").keys() - as_written.members.keys():
            added.setdefault(name, dated)
    return added


def in_its_repair(
    error: InputError, in_place: Sequence[DatedRepair], load_count: int, build: Callable[[int], object]
) -> InputError:
    """Return the error so that it names the repair that gave the entry at fault, or without which it does not arise.

    `load_count` is the number of loads that the model has with these repairs in place. `build` repeats the work that
    failed with only so many of them, and passes its own errors through this function.
    """
    if not in_place or error.place.startswith(("repairs.", "trusses.")):
        return error
    for dated in reversed(in_place):
        keys = {
            f"{table}.{name}": f"{table}.{name}" for table in ALTERED_TABLES for name in dated.repair.entries(table)
        }
        load_count -= len(dated.repair.loads)
        keys |= {f"loads[{load_count + n}]": f"loads[{n}]" for n in range(1, len(dated.repair.loads) + 1)}
        for key, own in keys.items():
            if error.place == key or error.place.startswith(f"{key}."):
                place = f"{dated.place}.{own}{error.place.removeprefix(key)}"
                return InputError(error.cause, place, error.remedy, error.file)
    try:
        build(len(in_place) - 1)
    except InputError as earlier:
        if earlier.place == error.place:
            return earlier
    return InputError(f"with {in_place[-1].place} in place, {error.cause}", error.place, error.remedy, error.file)


def changed_basis_warnings(
    before: ModelFile, after: ModelFile, dated: DatedRepair, scope: Scope
) -> Iterator[CodedWarning]:
    """Yield a warning of each parameter that a repair sets, and that acts on what building work can seldom change.

    `before` and `after` are the model without and with that repair.
    """
    bases: dict[str, object] = {
        f"the recurring load {name}": each for name, each in before.variables.items() if each.period
    }
    bases |= {f"the k_mod of {name}": each.k_mod for name, each in before.combinations.items()}
    bases |= {f"the factors of {name}": each.factors for name, each in before.combinations.items()}
    bases["the partial factors"] = before.design
    # A word is no formula, so it shows only in the tables that it changes.
    durations = {
        f"the load duration of {name}": duration
        for name, each in before.combinations.items()
        if (duration := after.combinations[name].load_duration) != each.load_duration
    }
    for name, given in dated.repair.set.items():
        reached = [what for what, value in bases.items() if acts_on(name, value, scope)]
        reached += [what for what, word in durations.items() if word in (given, scope.parameters.get(given))]
        if reached:
            text = (
                f"{dated.place} sets {name}, and so changes {listing(reached)}. Work on site seldom does that, so "
                "the gain may be only on paper."
            )
            yield CodedWarning("repair_changes_basis", f"{dated.place}.set.{name}", text)


def replaced_setting_warnings(
    schedule: Sequence[DatedRepair], settings: Mapping[str, object]
) -> Iterator[CodedWarning]:
    """Yield a warning of each parameter that a run sets, and to which a repair then gives another value."""
    for dated in schedule:
        for name in (name for name in dated.repair.set if name in settings):
            yield CodedWarning(
                "setting_replaced_by_repair",
                f"parameters.{name}",
                f"The value that this analysis gives {name} holds only until time {dated.time:g}. From then on, "
                f"{dated.place} sets it to {dated.repair.set[name]}.",
            )
