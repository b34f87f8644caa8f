"""Numbers of a result in words, the same in every output."""

from collections.abc import Sequence
from itertools import pairwise

from femrel.errors import listing
from femrel.model.targets import Target
from femrel.results.parametric import Sweep, SweepRow
from femrel.results.posterior import Updated
from femrel.results.reliability import Reliability, Safety

_ALL_BUT_CERTAIN = -3.09
CERTAIN_FAILURE = "Failure is all but certain"


def number(value: float | str | None, digits: int = 4) -> str:
    if value is None or isinstance(value, str):
        return "–" if value is None else value
    return f"{value:,.0f}".replace(",", " ") if 10**digits <= abs(value) < 1e10 else f"{value + 0.0:.{digits}g}"


def fixed(value: float | None, unit: float = 1.0, digits: int = 2) -> str:
    return "–" if value is None else f"{round(value / unit, digits) + 0.0:.{digits}f}"


def utilisation_text(value: float, digits: int = 2) -> str:
    """A value just above 1 must not read as 1.00, and that of a joint that is gone is no number."""
    if value >= 1e6:
        return "no capacity"
    return fixed(max(value, 1 + 10**-digits) if value > 1 else value, digits=digits)


def percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"


def beta_text(safety: Safety) -> str:
    """β as text, such as "3.42 ± 0.01", or "> 4.30" where only a bound is known."""
    lower, upper = safety.beta_bounds
    if safety.beta is not None:
        error = safety.beta_error
        digits = 3 if error is None or error < 0.002 else 2
        return f"{safety.beta:.{digits}f}" + ("" if error is None else f" ± {max(error, 10**-digits):.{digits}f}")
    return f"> {lower:.2f}" if lower is not None else f"< {upper:.2f}" if upper is not None else "–"


def headline_text(safety: Safety) -> str:
    return f"β {beta_text(safety)}" if safety.beta is None else f"β = {safety.beta:.2f}"


def is_all_but_certain(safety: Safety) -> bool:
    """Whether failure is so likely that β says little more: every sample failed, or more than 999 in 1,000."""
    lower, upper = safety.beta_bounds
    if safety.beta is None:
        return lower is None and upper is not None and upper < 0
    return safety.beta < _ALL_BUT_CERTAIN


def pf_text(pf: float | None) -> str:
    if pf is None:
        return "–"
    return f"1 − {1 - pf:.2g}" if 0.999 < pf < 1 else f"{pf:.3g}"


def target_text(target: Target) -> str:
    return f"target β = {target.beta:g}" + (f" ({target.name})" if target.name else "")


def target_sentence(target: Target, meets: bool | None, unchecked: Sequence[str]) -> str:
    """A verdict, with what it leaves out."""
    opening = {True: "Meets the", False: "Does NOT meet the", None: "Undecided against the"}[meets]
    return f"{opening} {target_text(target)}{left_out(unchecked)}."


def left_out(unchecked: Sequence[str]) -> str:
    return f", leaving out {listing(unchecked, 4)}, which nothing checks" if unchecked else ""


def is_provisional(result: Reliability) -> bool:
    """Whether β meets the target only for a structure that would stop ageing."""
    return bool(result.meets_target and result.ages and result.target and result.target.reference_period != 1)


def verdict_text(result: Reliability) -> str:
    """The verdict of `run`, or "" without a target."""
    if result.target is None:
        return ""
    if is_provisional(result):
        return (
            f"In this state β is above {result.target.beta:g}{left_out(result.unchecked)}. The structure ages, so "
            "that is no verdict on its target: `femrel life` gives one."
        )
    return target_sentence(result.target, result.meets_target, result.unchecked)


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def curves(sweep: Sweep, along: str) -> dict[str, list[SweepRow]]:
    """The rows as a family of curves along one axis, each named by its values on the other axes."""
    family: dict[str, list[SweepRow]] = {}
    for row in sweep.rows:
        others = (
            f"{name} = {number(row.values[name], 6)} {unit}".strip()
            for name, unit in sweep.axes.items()
            if name != along
        )
        family.setdefault(", ".join(others), []).append(row)
    return family


def first_crossing(rows: Sequence[SweepRow], along: str, beta: float) -> float | None:
    """Where a straight line between two neighbouring points first reaches `beta`."""
    for first, second in pairwise(rows):
        a, b = first.values[along], second.values[along]
        if first.beta is None or second.beta is None or isinstance(a, str) or isinstance(b, str):
            continue
        if (first.beta - beta) * (second.beta - beta) <= 0 and first.beta != second.beta:
            return a + (b - a) * (beta - first.beta) / (second.beta - first.beta)
    return None


def changed_variables(result: Updated) -> list[str]:
    """Those that the evidence changed by more than sampling explains, the most first."""
    names = (name for name, each in result.posterior.items() if each.change > 0.1)
    return sorted(names, key=lambda name: -result.posterior[name].change)
