"""The result of `fit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from femrel.results.records import Record, Result


@dataclass(frozen=True, kw_only=True)
class Candidate(Record):
    """One distribution that was fitted, in the unit of the table's column."""

    dist: str
    mean: float
    std: float
    fractile_5: float
    aic: float
    anderson_darling: float
    # For [variables].
    line: str
    quantiles: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Fit(Result):
    column: str
    unit: str
    where: Mapping[str, str]
    count: int
    # The best first.
    candidates: tuple[Candidate, ...]
    # "load" or "strength", which decides the order of families that fit about equally well.
    taken_as: str = "strength"
    # The time over which each result is the greatest, such as "1 year".
    period: str | None = None
    # In order, with the probability at which each is plotted.
    values: tuple[float, ...] = field(default=(), repr=False)
    probabilities: tuple[float, ...] = field(default=(), repr=False)
