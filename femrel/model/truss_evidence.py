"""The evidence that counts for one truss of a roof."""

from collections.abc import Sequence

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing, suggestion
from femrel.model.evidence import Observation
from femrel.model.expressions.scope import Scope
from femrel.model.inspection.selection import Choice, Selection
from femrel.model.inspection.trusses import distinct, is_label, names_trusses


def truss_heading(inspected: Selection | None) -> str | None:
    """Return the heading in the inspection's `where` that chooses a truss, or None if `where` chooses nothing.

    It is the heading that names trusses, or else the one whose column has the most labels.
    """
    choices = inspected.choices if inspected else {}
    return max(choices, key=lambda each: (names_trusses(each), len(choices[each].assessed)), default=None)


def truss_choice(inspected: Selection | None) -> Choice | None:
    """Return the choice under the `truss_heading`, or None if there is no such heading."""
    heading = truss_heading(inspected)
    return inspected.choices[heading] if inspected and heading is not None else None


def _is_of_one_truss(seen: Observation, scope: Scope) -> bool:
    """Return whether an observation can only have been made on one truss: a load test, a member or a response."""
    has_response = seen.formula and scope.needs(seen.formula).probes
    return bool(seen.kind.is_load_test or seen.address.member or has_response)


def _entries(evidence: Sequence[Observation]) -> list[str]:
    """Return the keys of the entries, such as "evidence[2]", each once however many rows it has."""
    return list(dict.fromkeys(seen.place.partition(".")[0] for seen in evidence))


def evidence_for_truss(evidence: Sequence[Observation], inspected: Selection | None, scope: Scope) -> list[Observation]:
    """Return the observations that name the truss which the inspection chooses, and those that name no truss.

    If no truss is chosen, all count, and they may name only one.
    """
    labelled = [seen for seen in evidence if seen.address.truss is not None]
    choice = truss_choice(inspected)
    if choice is None:
        labels = distinct([seen.address.truss for seen in labelled])
        if len(labels) > 1:
            remedy = 'Choose one with where = { Truss = "T1" } in [inspection], or keep the evidence of one alone.'
            cause = f"it is of several trusses ({listing(labels)}), and the model does not say which one it is"
            raise InputError(cause, listing(_entries(labelled)), remedy)
        return list(evidence)
    known = [*choice.assessed, *choice.unassessed]
    for seen in labelled:
        truss = str(seen.address.truss)
        if not any(is_label(label, truss) for label in known):
            raise InputError(f"the inspection has no truss '{truss}'", f"{seen.place}.truss", suggestion(truss, known))
    unplaced = _entries([seen for seen in evidence if seen.address.truss is None and _is_of_one_truss(seen, scope)])
    if unplaced and len(known) > 1:
        scope.warnings.append(
            CodedWarning(
                "evidence_without_truss",
                ", ".join(unplaced),
                f"{listing(unplaced)} names no truss, so what was seen in one counts for every other too, and β may be "
                f'too high. Say where it was seen, as in truss = "{known[0]}".',
            )
        )
    return [seen for seen in evidence if seen.address.truss is None or is_label(choice.label, seen.address.truss)]
