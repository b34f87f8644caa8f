"""Which loads and which timber a structure with repairs had when something was observed in it.

Evidence is of the structure without the repairs that come at its time or later, whichever state is being assessed.
"""

import math
from collections.abc import Iterator, Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import listing
from femrel.model.dependence import variables_in
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.implied_variables import GEOMETRY_FACTORS, MODEL_FACTOR
from femrel.model.repairs.schedule import DatedRepair, count_before
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile

# A length that comes within this share of a member's of one of its ends is taken to reach it, since a user rounds.
ROUNDING = 1e-3


def _variables_of_timber(spec: ModelFile, scope: Scope) -> set[str]:
    """Return the variables that describe a piece of timber itself, with those that are correlated with them.

    The rate of decay and the loads belong to the place, and so they stay when the timber there is replaced.
    """
    found = variables_in([spec.materials, spec.sections], scope) | {MODEL_FACTOR, *GEOMETRY_FACTORS}
    of_the_place = variables_in([spec.decay, spec.loads], scope) - found
    pairs = [set(each.between) for each in spec.correlations if of_the_place.isdisjoint(each.between)]
    while correlated := {name for pair in pairs if pair & found for name in pair} - found:
        found |= correlated
    return found


def covers_its_member(spec: ModelFile, dated: DatedRepair, scope: Scope) -> bool:
    """Return whether a repair acts on the whole length of its member. That is not known if the length is random."""
    if dated.repair.between is None:
        return True
    member = spec.members[str(dated.repair.member)]
    ends = [spec.nodes[node] for node in (member.nodes[0], member.nodes[-1])]
    if not all(scope.needs(formula).fixed for formula, _ in formulas_in(ends, None)):
        return False
    length = math.dist(*([scope.number(each) for each in point] for point in ends))
    start, end = map(scope.number, dated.repair.between)
    return start <= ROUNDING * length and end >= (1 - ROUNDING) * length


class ObservedState:
    """The structure at the time of one observation."""

    def __init__(
        self, spec: ModelFile, in_place: Sequence[DatedRepair], schedule: Sequence[DatedRepair], time: float
    ) -> None:
        """`spec` is the model with the repairs `in_place`, which are the first few of the `schedule`."""
        self._earlier = schedule[: count_before(schedule, time)]
        as_written = spec.loads[: len(spec.loads) - sum(len(each.repair.loads) for each in in_place)]
        loads = as_written + tuple(load for each in self._earlier for load in each.repair.loads)
        # The model with the loads that it had at that time. Its other tables are those of the state assessed.
        self.spec = spec.model_copy(update={"loads": loads}) if schedule else spec

    def _replacements(self, member: str | None) -> list[DatedRepair]:
        """Return the repairs that had put new timber into a member, or with None into any."""
        replacements = (each for each in self._earlier if each.repair.kind == "replace")
        return [each for each in replacements if member in (None, each.repair.member)]

    def _last_whole_replacement(self, member: str | None, scope: Scope) -> DatedRepair | None:
        replacements = reversed(self._replacements(member) if member else [])
        return next((each for each in replacements if covers_its_member(self.spec, each, scope)), None)

    def pieces_read(self, formula: Formula, member: str | None, scope: Scope) -> dict[str, str]:
        """Return the variables of a formula that were observed in new timber, each with the name of that piece.

        An entry names only a member, so it reaches new timber only where that has replaced the whole of it.
        """
        if (whole := self._last_whole_replacement(member, scope)) is None:
            return {}
        of_timber = scope.needs(formula).variables & _variables_of_timber(self.spec, scope)
        return dict.fromkeys(sorted(of_timber), whole.name)

    def warnings(self, formula: Formula, member: str | None, place: str, scope: Scope) -> Iterator[CodedWarning]:
        """Yield a warning if an observation may have been made in new timber, but counts for the older timber."""
        passed_over = self._replacements(member)
        if whole := self._last_whole_replacement(member, scope):
            passed_over = passed_over[passed_over.index(whole) + 1 :]
        if not passed_over:
            return
        if observed := sorted(scope.needs(formula).variables & _variables_of_timber(self.spec, scope)):
            yield CodedWarning(
                "evidence_passes_over_new_timber",
                place,
                f"{place} is later than {listing(each.place for each in passed_over)}, but what it says of "
                f"{listing(observed)} counts only for the older timber. If it was seen in the new timber, "
                "remove it. It reaches new timber only if it names a member that was replaced as a whole.",
            )
