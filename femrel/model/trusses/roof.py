"""The chosen truss among the others of its roof: its rows of the site sheet, and the labels of them all."""

from collections.abc import Mapping
from typing import NamedTuple

from femrel.model.expressions.scope import Scope
from femrel.model.inspection.selection import Choice, Selection
from femrel.model.repairs.in_trusses import check_trusses_of_repairs, every_truss_warnings, other_truss_warnings
from femrel.model.repairs.state import Repaired, fixed_parameters
from femrel.model.source import Source
from femrel.model.trusses.choice import ChosenTruss, choice_without_sheet, unsurveyed_truss_warnings, wanted_labels
from femrel.model.trusses.evidence import check_trusses_of_evidence
from femrel.model.trusses.settings import check_own_values, replaced_value_warnings, setting_warnings
from femrel.model.trusses.tables import words_elsewhere


class InRoof(NamedTuple):
    """A truss's place in its roof. A single structure has no `choice`."""

    # The inspection's rows for it.
    inspected: Selection | None
    choice: Choice | None

    @property
    def labels(self) -> list[str]:
        """The labels of all the roof's trusses."""
        return [*self.choice.assessed, *self.choice.unassessed] if self.choice else []


def _in_roof(source: Source, truss: ChosenTruss, state: Repaired, scope: Scope) -> InRoof:
    inspection = state.spec.inspection
    if inspection is None:
        return InRoof(None, choice_without_sheet(truss, state.declared[truss.parameter]) if truss.parameter else None)
    where = wanted_labels(inspection.where, scope.parameters)
    inspected = source.selected_rows(where, state.spec.members, scope.warnings, {truss.heading: list(truss.entries)})
    scope.warnings += unsurveyed_truss_warnings(truss, inspected)
    return InRoof(inspected, inspected.choices.get(truss.heading))


def placed_in_roof(source: Source, truss: ChosenTruss, state: Repaired, scope: Scope) -> InRoof:
    """Return the truss's place in its roof, and check the labels that the repairs and the evidence name."""
    found = _in_roof(source, truss, state, scope)
    scope.used |= state.declared.labels & scope.parameters.keys()
    check_trusses_of_repairs(state.roof_repairs, source.chosen_repairs, truss.label, found.labels)
    check_trusses_of_evidence(state.spec, found.labels)
    scope.warnings += every_truss_warnings(state.schedule, found.labels)
    if not source.covers_roof:
        scope.warnings += other_truss_warnings(source.chosen_repairs, state.schedule, truss.label)
    return found


def check_settings(
    source: Source, truss: ChosenTruss, state: Repaired, scope: Scope, settings: Mapping[str, object]
) -> None:
    """Check the values that the truss and the run set, and then count as used all that only other trusses use."""
    check_own_values(truss, fixed_parameters(state), scope.used)
    elsewhere = words_elsewhere(source.document, truss)
    own_settings = [name for name in settings if name != state.time and name not in state.declared.labels]
    scope.warnings += setting_warnings(truss, own_settings, scope, elsewhere)
    scope.warnings += replaced_value_warnings(truss, state.schedule)
    scope.used |= elsewhere & {*scope.parameters, *scope.variables}
