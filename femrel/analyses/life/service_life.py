"""A life's indices against its target: the verdict, and the years that remain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from femrel.model.description import Description
from femrel.reliability.estimate import BetaEstimate
from femrel.reliability.lifetime.method import LifeEstimate


@dataclass(frozen=True)
class Criterion:
    """A target reliability index, with the period and the kind of index that it applies to."""

    beta: float
    # In years, if it is known.
    period: float | None
    # Whether the annual index must reach `beta`, and not the cumulative one.
    annual: bool

    @staticmethod
    def of(description: Description) -> "Criterion | None":
        """Return the criterion of the model's target, or None if it has none.

        A target of one year goes by the annual index, unless no load recurs. That index then says nothing of the loads.
        """
        if description.target is None:
            return None
        period = description.target.reference_period or description.reference_period
        return Criterion(description.target.beta, period, annual=period == 1 and bool(description.periods))

    @property
    def year(self) -> int | None:
        """The year whose index gives the verdict, or None if the period is not known."""
        return None if self.period is None else math.ceil(self.period - 1e-9)

    def indices(self, estimate: LifeEstimate) -> list[BetaEstimate]:
        """Return each year's index of the kind that is judged."""
        return estimate.annual if self.annual else estimate.cumulative

    def verdict(self, estimate: LifeEstimate) -> bool | None:
        """Return whether the target is met.

        It is None if the target lies between the index's bounds, if its year was not followed, or if the estimate is
        disputed.
        """
        if self.year is None or self.year > len(estimate.cumulative) or estimate.status == "disagreement":
            return None
        return self.indices(estimate)[self.year - 1].reaches(self.beta)

    def remaining_life(self, estimate: LifeEstimate) -> int | None:
        """Return the whole years for which the index stays at or above the target, or None if it does throughout."""
        return self.years_above(self.indices(estimate))

    def years_above(self, indices: Sequence[BetaEstimate]) -> int | None:
        """Return the remaining life from each year's index of the kind that is judged."""
        return _years_before([self._is_missed_by(index) for index in indices])

    def _is_missed_by(self, index: BetaEstimate) -> bool:
        """Return whether the best estimate lies below the target. A mere bound counts only if it proves that."""
        if index.beta is None:
            return index.reaches(self.beta) is False
        return index.beta < self.beta

    def remaining_life_bounds(self, estimate: LifeEstimate) -> tuple[int | None, int | None]:
        """Return the remaining life by the lower and by the upper 95 % bounds of the index."""
        verdicts = [index.reaches(self.beta) for index in self.indices(estimate)]
        shortest = _years_before([not verdict for verdict in verdicts])
        longest = _years_before([verdict is False for verdict in verdicts])
        return shortest, longest


def _years_before(below: Sequence[bool]) -> int | None:
    """Return the number of years before the first that is below the target, or None if none is."""
    return below.index(True) if any(below) else None
