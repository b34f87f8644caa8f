"""The assumptions that a report lists: the model's own, and those that femrel's methods make."""

from femrel.analyses.result_header import reference_notes
from femrel.analyses.solve import EVIDENCE_LEFT_OUT
from femrel.errors import listing
from femrel.margins.margin_function import MarginFunction
from femrel.model.implied_variables import MODEL_FACTOR


def _of_periods(model: MarginFunction) -> list[str]:
    """Return the assumption on how the loads vary in time, if the model has loads or a reference period."""
    description = model.description
    if not description.periods:
        return reference_notes(description).notes[:1]
    return [
        f"Each year has its own independent maxima of {listing(description.periods)}, and those of one combination act "
        "together. Every other variable keeps one value for life."
    ]


def _of_model_uncertainty(model: MarginFunction) -> str:
    """Return the sentence that says how model uncertainty is taken into account."""
    if MODEL_FACTOR not in model.inputs.owners:
        return "There is no model uncertainty unless a variable stands for it."
    return (
        "For model uncertainty, the checks of each member and joint have their own lognormal factor, of mean 1 and "
        f"CoV {model.marginals[MODEL_FACTOR].std:.3g}."
    )


def assumptions_of(model: MarginFunction, with_beta: bool) -> list[str]:
    """Return the sentences that say what the results rest on: the model's own assumptions, and then femrel's."""
    found = list(model.description.spec.assumptions)
    if model.structure:
        found += model.structure.assumptions()
    if repairs := model.description.repairs:
        found.append(
            "Each repair is done on its date, as the section Repairs says. Where one acts, that takes the place of "
            "what is said above. Failure before a repair still counts."
        )
    if with_beta:
        found += [
            "The first limit state to fail, in any combination, counts as the failure of the whole.",
            f"The error on β is that of sampling alone. {_of_model_uncertainty(model)}",
            *_of_periods(model),
        ]
        if model.description.evidence:
            found.append(EVIDENCE_LEFT_OUT)
        if any(seen.years for seen in model.description.evidence):
            later = ", but for the later repairs" if repairs else ""
            found.append(
                "In the years survived, the structure had the permanent loads, the covering and the members that it "
                f"has now{later}, and nothing failed and was repaired unseen."
            )
    return found
