"""Tries a plan on the failures of another plan, to see which of them it still has, and in which part."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from femrel.analyses.life.estimation import margins_over
from femrel.analyses.parametric.study import Study
from femrel.analyses.plan.candidates import Candidates, Plan
from femrel.analyses.plan.lives import Followed
from femrel.arrays import Array
from femrel.margins.margin_function import MarginFunction
from femrel.margins.moisture import DRYING_TIME, dries_wet_timber
from femrel.model.description import Variant, describe
from femrel.model.repairs.schedule import SAME_TIME, DatedRepair
from femrel.reliability.problem import stream
from femrel.results.failure_mode import FailureMode

# The margin functions of so many states of the structure are kept. Building one costs far more than a trial.
_KEPT_STATES = 96


def part_of(mode: FailureMode) -> str:
    """Return the piece of a member, the joint or the limit state that a mode belongs to, or else its check."""
    return mode.limit_state or str(mode.address) or str(mode.check)


class Margins(NamedTuple):
    """The least margins that a plan has in the failures of a life. They are infinite where it was not tried.

    A margin above 0 says only that the plan is safe there, and not by how much.
    """

    by_part: dict[str, Array]
    of_whole: Array

    def of(self, part: str | None) -> Array:
        """Return the margins of one part, or with None those of the whole structure."""
        return self.of_whole if part is None else self.by_part.get(part, np.full_like(self.of_whole, np.inf))

    def failing(self, part: str | None = None) -> Array:
        """Return a mask of the failures that the plan has too, in one part or in any."""
        return self.of(part) <= 0


class _State:
    """The structure with some repairs in place, at any time."""

    def __init__(self, model: MarginFunction, seed: int) -> None:
        model.prepare()
        self._model = model
        self._seed = seed
        self._modes_of = defaultdict[str, list[int]](list)
        for position, mode in enumerate(model.failure_modes):
            self._modes_of[part_of(mode)].append(position)

    def _points(self, life: Followed, new_year: int | None) -> Array:
        """Return a life's failures (variables, n) in this state's variables, with the loads of any `new_year`."""
        assert life.failures is not None
        points = life.failures.points
        known = {name: position for position, name in enumerate(life.columns)}
        rows = []
        for column in self._model.columns:
            if new_year and column.variable in self._model.description.periods:
                rows.append(stream(self._seed, str(column), new_year).standard_normal(len(points)))
            elif str(column) in known:
                rows.append(points[:, known[str(column)]])
            else:  # the other plan lacks it, as it may the strength of new timber, so it has no part in its failures
                rows.append(stream(self._seed, str(column)).standard_normal(len(points)))
        return np.array(rows)

    def margins(self, life: Followed, chosen: Array, start: float, new_year: int | None) -> dict[str, Array]:
        """Return each part's least margin in the `chosen` failures of a life.

        Each is tried in its own year, or else in the `new_year` under loads drawn for that. Years count from `start`.
        """
        assert life.failures is not None
        x = self._model.joint.to_physical(self._points(life, new_year)[:, chosen].T)
        if self._model.description.variant.time_is_sampled:
            x[:, -1] = start + (new_year or life.failures.years[chosen])
        margins = self._model(x, signs=True).T
        return {part: np.fmin.reduce(margins[modes], axis=0) for part, modes in self._modes_of.items()}


class Trials:
    """The means to try plans on the failures of other plans, with a count of the work done."""

    def __init__(
        self, study: Study, candidates: Candidates, seed: int, years: int, lives: Mapping[Plan, Followed]
    ) -> None:
        """`lives` are those of the search, which grow as it goes on."""
        self._study = study
        self._candidates = candidates
        self._seed = seed
        self._years = years
        description = study.describe({})
        # The repairs after which wet timber dries, and so the structure changes once more.
        undated = (DatedRepair(name, repair, candidates.start) for name, repair in description.spec.repairs.items())
        self._dryings = {description.repair_name(each.name) for each in undated if dries_wet_timber(description, each)}
        self._lives = lives
        self.state = lru_cache(_KEPT_STATES)(self._built)
        self.evaluations = 0

    @cached_property
    def _samples_time(self) -> bool:
        """Unless one function serves all the years of a state, no life has failures to try, and it is only built."""
        description = self._study.describe({})
        if description.time is None:
            return False
        if () in self._lives:
            return self._lives[()].failures is not None
        return all(stage.has_one_function for stage in margins_over(description, self._years).stages)

    def _built(self, in_place: Plan, year: int) -> _State:
        """Return the structure in the years from `year` on, for as long as these candidates are those in place."""
        study = self._study
        decided = sum(
            time <= self._candidates.start + year - 1 + SAME_TIME for time in self._candidates.decided.values()
        )
        variant = Variant(
            yearly=True,
            time_is_sampled=self._samples_time,
            repair_count=decided + len(in_place),
            year_start=self._candidates.start + year - 1,
        )
        source = study.source.with_repairs(dict(in_place))
        description = describe(source, study.overrides, **study.choices, variant=variant)
        return _State(MarginFunction(description), self._seed)

    def stages(self, plan: Plan, last_year: int) -> list[tuple[Plan, int]]:
        """Return the first year of each state that a plan has up to a year, after the candidates in place then."""
        candidates = self._candidates
        times = {**candidates.decided, **dict(plan)}
        dried = (time + DRYING_TIME for name, time in times.items() if name in self._dryings)
        changes = map(candidates.first_year_of, [*times.values(), *dried])
        return [(candidates.until(plan, year), year) for year in sorted({1, *changes}) if year <= last_year]

    def margins(self, plan: Plan, life: Followed, chosen: Array, last_year: int) -> Margins:
        """Return the plan's least margins in a life's failures, up to `last_year`.

        Only the failures in the mask `chosen` are tried. A repair may only put a failure off, so each is also tried in
        the last year of every later state. An InputError says that the plan cannot be built.
        """
        assert life.failures is not None
        years = life.failures.years
        found = defaultdict[str, Array](lambda: np.full(len(years), np.inf))
        stages = self.stages(plan, last_year)
        ends = [*(first_year - 1 for _, first_year in stages[1:]), last_year]
        for (in_place, first_year), end in zip(stages, ends, strict=True):
            in_own_year = chosen & (years >= first_year) & (years <= end)
            for tried, new_year in ((in_own_year, None), (chosen & (years < end), end)):
                if tried.any():
                    state = self.state(in_place, first_year)
                    for part, margins in state.margins(life, tried, self._candidates.start, new_year).items():
                        found[part][tried] = np.fmin(found[part][tried], margins)
                    self.evaluations += int(tried.sum())
        return Margins(dict(found), np.min([np.full(len(years), np.inf), *found.values()], axis=0))
