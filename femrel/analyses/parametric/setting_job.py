"""The job that evaluates one setting of the parameters in a sweep or a find, here or on another machine."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from femrel.analyses.evidence.conditional import Conditional, check_method
from femrel.analyses.evidence.posterior import evidence_warnings, posterior_of
from femrel.analyses.life import breakdown
from femrel.analyses.life.estimation import (
    control_of,
    estimate_with,
    last_year_goal,
    life_options,
    margins_over,
    warnings_of_state,
)
from femrel.analyses.options import Options, is_self_contained
from femrel.analyses.parametric.study import Setting, Study
from femrel.analyses.repairs.later_states import warnings_through_repairs
from femrel.analyses.result_header import structure_warnings
from femrel.analyses.run.breakdown import safety_fields
from femrel.analyses.run.importance import governing
from femrel.analyses.run.system import estimate_of, estimate_warnings, instability_warning, problem_of, status_warning
from femrel.analyses.solve import evidence_at_means, responses
from femrel.coded_warning import CodedWarning
from femrel.errors import FemrelError, InputError
from femrel.margins.evidence.observations import observations_of
from femrel.margins.margin_function import MarginFunction
from femrel.margins.partial_factors import factors_at_means
from femrel.model.description import Description
from femrel.parallel.workers import Listener, Workers, concerns_cluster
from femrel.reliability.estimate import WarmStart
from femrel.results.parametric import SweepRow


@dataclass(frozen=True)
class KeyedWarmStart:
    """Design points and failing samples of one setting, from which the next starts its search.

    `names` lists the variables and failure modes. If the next model's differ, it is not used.
    """

    names: tuple[str, ...]
    warm_start: WarmStart


@dataclass(frozen=True)
class Outcome:
    """The result of one setting: its row, its warnings, a warm start for the next, and its error if it failed."""

    row: SweepRow
    warnings: tuple[str, ...] = ()
    keyed_start: KeyedWarmStart | None = None
    error: FemrelError | None = None


@dataclass
class _CachingReader:
    """A reader of files that remembers its answers. Only those are pickled, so it works where the files are missing."""

    read: Any
    answers: list[tuple[tuple[Any, ...], Any]] = field(default_factory=list)

    def __call__(self, *arguments: Any) -> Any:
        for asked, answer in self.answers:
            if asked == arguments:
                return answer
        self.answers.append((arguments, self.read(*arguments)))
        return self.answers[-1][1]

    def __getstate__(self) -> dict[str, Any]:
        return {"read": None, "answers": self.answers}


def require_outputs(description: Description) -> None:
    """Refuse a model that has no [outputs]."""
    if not description.spec.outputs:
        raise InputError("the model has no outputs to tabulate", "outputs", "Add [outputs].")


def _outputs(model: MarginFunction) -> dict[str, float | None]:
    """Return the outputs at the variables' means. With several combinations, each name also says which."""
    every = responses(model, in_full=False)
    combinations = model.description.combinations
    found = {name: response for name, response in every.items() if combinations[name].tabulated} or every
    return {
        name if len(found) == 1 else f"{name} ({combination})": value
        for combination, response in found.items()
        for name, value in response.outputs.items()
    }


@dataclass
class SettingJob:
    """The work of one setting: β, the outputs, or both. Calling it turns the model's errors into an outcome.

    Every setting uses the same random streams, unless `seed` gives others.
    """

    study: Study
    setting: Setting
    beta: bool = True
    outputs: bool = False
    keyed_start: KeyedWarmStart | None = None
    seed: int | None = None

    def packed(self) -> "SettingJob":
        """Return a copy for another machine, which carries its mesh and test results."""
        source = self.study.source
        if is_self_contained(source):
            return self
        source = replace(source, read_mesh=_CachingReader(source.read_mesh), read_data=_CachingReader(source.read_data))
        study = replace(self.study, source=source)
        description = study.describe(self.setting)
        spec = description.spec
        # Building the model reads every file that it needs, which fills the readers' caches.
        if spec.mesh or any(variable.regression for variable in spec.variables.values()):
            model = MarginFunction(description) if study.years is None else margins_over(description, study.years).first
            if description.evidence:
                observations_of(model)
        return replace(self, study=study)

    def _seeded(self, options: Options) -> Options:
        return options if self.seed is None else replace(options, seed=self.seed)

    def _beta_at_one_time(
        self, model: MarginFunction, pool: Workers | None, check_wanted: Callable[[], None]
    ) -> Outcome:
        """Return the outcome with β as `run` gives it."""
        options = self._seeded(self.study.options.settled(model.description))
        warnings = structure_warnings(model)
        problem = problem_of(model)
        control = options.control(model, pool.mapper(model) if pool else map)
        control.progress = lambda stage, evaluations: check_wanted()
        names = (*problem.joint.names, *problem.names)
        warm_start = self.keyed_start.warm_start if self.keyed_start and self.keyed_start.names == names else None
        if model.description.evidence:
            check_method(options)
        if posterior := posterior_of(model, control, in_full=False):
            conditional = Conditional.of(model, posterior)
            estimate = conditional.summary(conditional.sample(control, options))
            warnings = [*evidence_warnings(posterior, in_full=False), *warnings]
        else:
            estimate = estimate_of(problem, control, options, warm_start)
        row = SweepRow(
            values=self.setting,
            **safety_fields(estimate.index),
            method=estimate.method,
            status=estimate.status,
            evaluations=control.evaluations,
            governing=governing(model, estimate),
        )
        warnings = [*estimate_warnings(model, estimate), *model.scope.warnings, *warnings]
        for_next = KeyedWarmStart(names, estimate.warm_start) if estimate.warm_start else None
        return Outcome(row, tuple(warnings), for_next)

    def _lifetime_beta(
        self, description: Description, years: int, pool: Workers | None, check_wanted: Callable[[], None]
    ) -> Outcome:
        """Return the outcome with the cumulative β over so many years, as `life` gives it."""
        options = self._seeded(life_options(self.study.options, description))
        margins = margins_over(description, years)
        model = margins.first
        control = control_of(margins, options, pool.mapper(margins) if pool else map)
        control.progress = lambda stage, evaluations: check_wanted()
        posterior = posterior_of(model, control, in_full=False)
        estimate = estimate_with(margins, control, options, last_year_goal(years), posterior)
        index = estimate.cumulative[-1]
        # A bound is only a remark, so it must not hide that the cross-check failed.
        status = "bound" if index.beta is None and estimate.status != "disagreement" else estimate.status
        row = SweepRow(
            values=self.setting,
            **safety_fields(index),
            method=estimate.method,
            status=status,
            evaluations=control.evaluations,
            governing=breakdown.governing(margins.failure_modes, estimate.shares[-1]),
        )
        checks = breakdown.shares_of(margins.failure_modes, estimate.shares[-1])["checks"]
        warnings = [*status_warning(status, index), *instability_warning(checks)]
        warnings += evidence_warnings(posterior, in_full=False)
        warnings += warnings_through_repairs(model, margins, warnings_of_state)
        return Outcome(row, (*warnings, *model.scope.warnings))

    def run(self, pool: Workers | None = None, check_wanted: Callable[[], None] = lambda: None) -> Outcome:
        """Return the outcome of this setting, with its samples spread over the `pool`. Errors are raised.

        `check_wanted` is called as the work goes on, and may raise an error to end a job that is not needed any more.
        """
        description = self.study.describe(self.setting)
        if self.outputs or not self.beta:
            require_outputs(description)
        if not self.beta:
            model = MarginFunction(description, for_outputs=True)
            warnings = [*structure_warnings(model), *factors_at_means(model), *evidence_at_means(description)]
            return Outcome(SweepRow(values=self.setting, outputs=_outputs(model)), (*model.scope.warnings, *warnings))
        if self.study.years is None:
            outcome = self._beta_at_one_time(MarginFunction(description), pool, check_wanted)
        else:
            outcome = self._lifetime_beta(description, self.study.years, pool, check_wanted)
        if not self.outputs:
            return outcome
        # The outputs get a model of their own, since they may need buckling, which would slow every sample of β.
        try:
            model = MarginFunction(description, for_outputs=True)
            row = replace(outcome.row, outputs=_outputs(model))
            return replace(outcome, row=row, warnings=(*outcome.warnings, *factors_at_means(model)))
        except FemrelError as error:
            warning = CodedWarning("outputs_failed", "outputs", f"There are no outputs, because {error}")
            return replace(outcome, warnings=(*outcome.warnings, warning))

    def failed(self, error: FemrelError) -> Outcome:
        """Return the outcome that records an error, and passes on the warm start that this job was given."""
        return Outcome(SweepRow(values=self.setting, error=str(error)), keyed_start=self.keyed_start, error=error)

    def __call__(self, tell: Listener, pool: Workers) -> Outcome:
        try:
            return self.run(pool, partial(tell, ""))
        except FemrelError as error:
            if concerns_cluster(error):
                raise
            return self.failed(error)
