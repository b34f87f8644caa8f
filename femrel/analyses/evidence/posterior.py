"""The posterior of a model with evidence, and the fields and warnings that it adds to a result."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from femrel.coded_warning import CodedWarning
from femrel.errors import listing
from femrel.margins.evidence.observations import observations_of
from femrel.margins.margin_function import MarginFunction
from femrel.reliability.lifetime.evidence.observations import Observations
from femrel.reliability.lifetime.evidence.posterior import PosteriorEstimate, estimate_posterior
from femrel.reliability.problem import RunControl
from femrel.results.posterior import Densities, Posterior

# Evidence to which the model gives less than this probability gets a warning.
_IMPROBABLE = 0.01
# Where only β is wanted, the posterior serves as a guide, and its error may be this many times as large.
_ROUGHER = 5.0
# So many variables keep their densities, for the picture.
PICTURED = 6


def posterior_of(model: MarginFunction, control: RunControl, in_full: bool = True) -> PosteriorEstimate | None:
    """Return the posterior of the model's variables, or None if it has no evidence. See `posterior_from`."""
    return posterior_from(observations_of(model), control, in_full) if model.description.evidence else None


def posterior_from(observations: Observations, control: RunControl, in_full: bool) -> PosteriorEstimate:
    """Return the posterior that these observations give.

    Unless `in_full`, the posterior is only precise enough to guide the sampling of β. The budget of `control` grows by
    what is spent here, since the user's `samples` is that of β.
    """
    precision = control.precision * (1 if in_full else _ROUGHER)
    own = replace(control, precision=precision, budget=max(control.budget, 100_000), evaluations=0)
    posterior = estimate_posterior(observations, own)
    control.budget += own.evaluations
    control.spend(own.evaluations)
    return posterior


def _densities(model: MarginFunction, posterior: PosteriorEstimate, column: int) -> Densities:
    """Return one variable's prior and posterior densities. The prior's is the slope of its distribution function."""
    z = np.linspace(-3.5, 3.5, 141)
    x = model.joint.marginals[column].from_normal(z)
    prior = np.diff(special.ndtr(z)) / np.maximum(np.diff(x), 1e-300)
    return Densities((x[1:] + x[:-1]) / 2, prior, posterior.edges[column], posterior.densities[column])


def evidence_fields(model: MarginFunction, posterior: PosteriorEstimate | None) -> dict[str, Any]:
    """Return the fields of an `Updated` result that tell of the evidence. There are none without it."""
    if posterior is None:
        return {}
    joint = model.joint
    by_column = {
        i: Posterior(mean=posterior.means[i], std=posterior.stds[i], prior_mean=joint.means[i], prior_std=joint.stds[i])
        for i in np.flatnonzero(posterior.updating.observations.time_invariant).tolist()
    }
    for i in sorted(by_column, key=lambda i: -by_column[i].change)[:PICTURED]:
        by_column[i] = replace(by_column[i], densities=_densities(model, posterior, i))
    return {
        "evidence": tuple(map(str, model.description.evidence)),
        "evidence_probability": posterior.probability,
        "evidence_probability_error": posterior.probability_error,
        "posterior": {str(model.columns[i]): each for i, each in by_column.items()},
    }


def evidence_warnings(posterior: PosteriorEstimate | None, in_full: bool = True) -> list[str]:
    """Return the warnings that a user must read before relying on the posterior. `in_full` is as for `posterior_of`."""
    if posterior is None:
        return []
    warnings: list[str] = []
    if posterior.disputed:
        warnings.append(
            CodedWarning(
                "posterior_may_be_incomplete",
                "evidence",
                "The values that fit the evidence may not all have been found, so do not rely on β. Check it with the "
                "method monte-carlo, or with larger errors on the readings.",
            )
        )
    if posterior.probability < _IMPROBABLE:
        chance = f"of only {posterior.probability:.1g}" if in_full else f"below {_IMPROBABLE}"
        warnings.append(
            CodedWarning(
                "improbable_evidence",
                "evidence",
                f"The model hardly explains the evidence: it gives what was seen a probability {chance}. The update "
                "then rests on the far tails of its distributions. More likely its loads, strengths or decay are "
                "wrong.",
            )
        )
    if posterior.surprises:
        warnings.append(
            CodedWarning(
                "reading_in_prior_tail",
                ", ".join(posterior.surprises),
                f"{listing(posterior.surprises, 5)}: the reading lies far outside what the model expected. Check this "
                "evidence, its unit and its sign, and then the variables.",
            )
        )
    if posterior.misfits:
        warnings.append(
            CodedWarning(
                "contradictory_readings",
                ", ".join(posterior.misfits),
                f"{listing(posterior.misfits, 5)}: no values fit this reading and the rest of the evidence within "
                "their errors, so the update is too sure of itself. An error must also hold the scatter from place to "
                "place.",
            )
        )
    if in_full and not posterior.precise:
        warnings.append(
            CodedWarning(
                "posterior_precision_not_reached",
                "precision",
                "The posterior and the probability of the evidence did not reach their precision.",
            )
        )
    return warnings
