"""The values that parameters have in one truss: the file's, then the truss's own, and then those that a run sets."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError
from femrel.model.expressions.scope import Scope
from femrel.model.parameters import Declared, Parameter
from femrel.model.repairs.alterations import new_values
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.trusses.choice import ChosenTruss


def own_values(truss: ChosenTruss, declared: Declared, values: Mapping[str, Parameter]) -> dict[str, Parameter]:
    """Return the values that a truss sets. One may be the name of another parameter, which gives it its value."""
    return new_values(truss.entry.get("set", {}), f"trusses.{truss.key}", declared, values)


def check_own_values(truss: ChosenTruss, fixed: Mapping[str, str], used: Collection[str]) -> None:
    """Refuse a truss's value for a parameter that is not `used`, or that is `fixed` as what it stands for."""
    place = f"trusses.{truss.key}.set"
    for name in truss.entry.get("set", ()):
        if name in fixed:
            raise InputError(f"no truss can set '{name}', which is {fixed[name]}", place, "Remove it.")
        if name not in used:
            raise InputError(f"nothing in this truss uses '{name}'", place, "Use it, or leave it alone.")


def setting_warnings(
    truss: ChosenTruss, settings: Collection[str], scope: Scope, used_elsewhere: Collection[str]
) -> Iterator[CodedWarning]:
    """Yield a warning of each parameter that a run sets, and that the truss sets too or does not use."""
    own = truss.entry.get("set", {})
    for name in settings:
        if name in own:
            text = (
                f"The value that this analysis gives {name} takes the place of the truss's own, which "
                f"trusses.{truss.key} sets to {own[name]}."
            )
            yield CodedWarning("setting_replaces_truss_value", f"trusses.{truss.key}.set.{name}", text)
        elif name not in scope.used and name in used_elsewhere:
            text = f"Only other trusses use {name}, so its value changes nothing in this one."
            yield CodedWarning("setting_of_other_trusses", f"parameters.{name}", text, severity="remark")


def replaced_value_warnings(truss: ChosenTruss, schedule: Sequence[DatedRepair]) -> Iterator[CodedWarning]:
    """Yield a warning of each value of the truss's own that is lost to a repair which is written for any truss."""
    own = truss.entry.get("set", {})
    for dated in (each for each in schedule if not each.repair.trusses):
        for name in (name for name in dated.repair.set if name in own):
            text = (
                f"{dated.place} sets {name} to {dated.repair.set[name]}, and so also ends the value {own[name]} that "
                f"trusses.{truss.key} gives it. If that difference outlasts the work, give it a parameter or a load "
                "of its own."
            )
            yield CodedWarning("repair_replaces_truss_value", f"{dated.place}.set.{name}", text)
