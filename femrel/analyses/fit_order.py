"""The order of fitted families. On a near tie, the one whose tail flatters the structure does not come first."""

from femrel.reliability.variables.distributions import BY_MOMENTS, quantile
from femrel.reliability.variables.fitting import Fitted

# Log-likelihoods closer than this do not tell two families apart.
UNDECIDED = 2.0
_OF_MAXIMA = ("gumbel", "frechet")
# Upper tails are compared at the value that is exceeded once in a thousand periods, near a load's design point.
_FAR_TAIL = 0.999


def rivals_of_the_best(fits: list[Fitted]) -> list[Fitted]:
    """The fits that the data do not tell from the first, which is the likeliest."""
    return [other for other in fits[1:] if fits[0].log_likelihood - other.log_likelihood < UNDECIDED]


def _far_value(fitted: Fitted) -> float:
    return quantile(BY_MOMENTS[fitted.family](fitted.mean, fitted.std), _FAR_TAIL)


def ordered_for_load(fits: list[Fitted]) -> list[Fitted]:
    """The fits in the order in which to offer them for a load.

    `fits` come with the likeliest first. It and its rivals are sorted by their upper tails, the heaviest first.
    """
    tied = [fits[0], *rivals_of_the_best(fits)]
    return [*sorted(tied, key=_far_value, reverse=True), *fits[len(tied) :]]


def ordered_for_strength(fits: list[Fitted], column: str, warnings: list[str]) -> list[Fitted]:
    """The fits in the order in which to offer them for a strength.

    `fits` come with the likeliest first. At most one of them moves, to the front.
    """
    best = fits[0]
    if best.family not in _OF_MAXIMA:
        return fits
    reason = (
        f"'{column}' is taken as a strength or modulus. {best.family} has the lowest AIC, but is a distribution of "
        "maxima, whose short lower tail makes β too high."
    )
    other = next((each for each in fits if each.family not in _OF_MAXIMA), None)
    if other is None or best.log_likelihood - other.log_likelihood >= UNDECIDED:
        warnings.append(f"{reason} Unless this is a load, look for outliers or groups, and consider a lognormal.")
        return fits
    warnings.append(
        f"{reason} So {other.family}, which fits about as well, comes first. For a load, take {best.family}."
    )
    return [other, *(each for each in fits if each is not other)]
