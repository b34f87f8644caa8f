"""Subset simulation: a small pf as a product of larger conditional probabilities.

For falling thresholds b_1 > b_2 > ... > b_k > 0 of the margin g,

    pf = P(g ≤ b_1) P(g ≤ b_2 | g ≤ b_1) ... P(g ≤ 0 | g ≤ b_k).

Each factor is about 0.1, so a modest sample can estimate it. The samples below one threshold start the Markov chains
that draw the samples of the next level.

Source: Au and Beck (2001), as described in the OpenTURNS theory guide, "Subset sampling method"
(github.com/openturns/openturns, python/doc/theory).

Unlike there, a first run only chooses the thresholds. Independent repeats then keep them fixed, so each is unbiased,
and the scatter between repeats is an error estimate that includes every correlation within and between the Markov
chains.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from femrel.arrays import Array
from femrel.reliability.estimate import BetaEstimate, Estimate, Status
from femrel.reliability.problem import Problem, RunControl, stream
from femrel.reliability.simulation.monte_carlo import Tally, membership, well_sampled

# Each level keeps one sample in this many, and each kept sample seeds a chain of this length.
CHAIN_LENGTH = 10
_MOST_LEVELS = 32
_TARGET_ACCEPTANCE = 0.4


@dataclass(frozen=True)
class SystemMargin:
    """The single margin of a series system, min(g / scales), as a function of the points u (n, d)."""

    problem: Problem
    scales: Array

    def __call__(self, u: Array) -> Array:
        chunk = self.problem.chunk
        parts = [(self.problem.at(u[i : i + chunk]) / self.scales).min(axis=1) for i in range(0, len(u), chunk)]
        values = np.concatenate(parts)
        if np.isnan(values).any():
            self.problem.refuse(u[np.isnan(values).argmax()])
        return values


def scales_for(origin: Array, distances: Array) -> Array:
    """Return the scales (m,) for a `SystemMargin`, from each component's margin at the origin and its least known β.

    They free the margins of their units, and make those of the nearest components the smallest. Otherwise a margin
    that falls fast but never reaches zero would draw the chains away from the failure region.
    """
    known = np.clip(distances, 0.5, 40.0)
    return np.where(origin != 0, np.abs(origin), 1.0) * (known.min() / known) ** 2


class _Step(NamedTuple):
    """The state of every Markov chain after one step."""

    u: Array  # (chains, d)
    values: Array  # (chains,), of the system margin
    acceptance: float  # the share of chains that moved


def _pcn_step(
    system_margin: SystemMargin,
    generator: np.random.Generator,
    u: Array,
    values: Array,
    threshold: float,
    step_size: float,
) -> _Step:
    """Advance every chain by one preconditioned Crank-Nicolson (pCN) step.

    The trial √(1 - s²) u + s ξ, with the step size s and a standard normal ξ, preserves the standard normal density.
    So it is accepted whenever its margin is at or below the threshold.
    """
    trial = math.sqrt(1 - step_size**2) * u + step_size * generator.standard_normal(u.shape)
    trial_values = system_margin(trial)
    moved = trial_values <= threshold
    return _Step(np.where(moved[:, None], trial, u), np.where(moved, trial_values, values), float(moved.mean()))


@dataclass
class SubsetLevels:
    """The thresholds of a subset simulation, each with a conditional probability of 0.1 and a tuned pCN step size.

    The tuning is adaptive conditional sampling: after step i, the step size is multiplied by
    exp((acceptance - target) / √i).

    Source: Papaioannou et al. (2015), "MCMC algorithms for subset simulation", as implemented in aCS.py of the
    Engineering Risk Analysis Group, TU München (github.com/ERA-Software/Overview). Here all variables share one step
    size, which only the first run adapts, towards an acceptance of 0.4 in place of 0.44.
    """

    system_margin: SystemMargin
    thresholds: list[float] = field(default_factory=list)
    step_sizes: list[float] = field(default_factory=list)
    # Failed samples of the first run. There are none if it did not reach failure.
    failures: Array = field(default_factory=lambda: np.empty((0, 0)))

    @staticmethod
    def choose(system_margin: SystemMargin, control: RunControl, count: int, attempt: int = 0) -> "SubsetLevels":
        """Return the levels that a first run finds, with `count` samples on each. `attempt` picks the random stream."""
        control.stage = "subset simulation"
        levels = SubsetLevels(system_margin)
        step_size = 0.8
        chains = count // CHAIN_LENGTH
        generator = stream(control.seed, "ladder", attempt)
        u = generator.standard_normal((count, system_margin.problem.dimension))
        values = system_margin(u)
        control.spend(count)
        while (threshold := float(np.partition(values, chains)[chains])) > 0:
            if threshold >= values.max():  # a plateau: step down from it, if any sample has
                threshold = float(values[values < threshold].max(initial=-np.inf))
            if threshold <= 0:
                break
            if len(levels.thresholds) == _MOST_LEVELS or control.left < count:
                break
            seeds = generator.permutation(np.flatnonzero(values <= threshold))
            seeds = np.resize(seeds, chains)
            states = [(u[seeds], values[seeds])]
            for number in range(1, CHAIN_LENGTH + 1):
                u, values, acceptance = _pcn_step(system_margin, generator, *states[-1], threshold, step_size)
                states.append((u, values))
                step_size = min(1.0, step_size * math.exp((acceptance - _TARGET_ACCEPTANCE) / math.sqrt(number)))
            u, values = (np.concatenate(parts) for parts in zip(*states[1:], strict=True))
            control.spend(len(u))
            levels.thresholds.append(threshold)
            levels.step_sizes.append(step_size)
        levels.failures = u[values <= 0]
        return levels

    def cost(self, count: int) -> int:
        """Return the evaluations of one run with `count` samples on each level."""
        return count * (len(self.thresholds) + 1)


class _Batch(NamedTuple):
    """The failed samples of several independent runs."""

    u: Array  # (n, d)
    run_of: Array  # (n,), the run that each belongs to
    weights: Array  # (n,), whose sum over one run is its estimate of pf
    evaluations: int


def _repeat(levels: SubsetLevels, seed: int, runs: int, count: int, number: int) -> _Batch:
    """Make `runs` independent runs together, with `count` samples on each level. `number` picks the random stream."""
    generator = stream(seed, "subset", number)
    chains = count // CHAIN_LENGTH
    u = generator.standard_normal((runs * count, levels.system_margin.problem.dimension))
    values = levels.system_margin(u)
    run_of = np.repeat(np.arange(runs), count)
    # The probability that one sample of each run stands for: the product of its factors so far, over `count`.
    weights = np.full(runs, 1 / count)
    evaluations = len(u)
    for threshold, step_size in zip(levels.thresholds, levels.step_sizes, strict=True):
        seeds = []
        for run in range(runs):
            kept = np.flatnonzero((run_of == run) & (values <= threshold))
            weights[run] *= len(kept) / count
            if len(kept):  # systematic resampling gives every kept sample the same expected number of chains
                positions = (generator.random() + np.arange(chains)) * len(kept) / chains
                seeds.append(kept[positions.astype(int)])
        if not seeds:
            return _Batch(u[:0], run_of[:0], weights[:0], evaluations)
        chosen = np.concatenate(seeds)
        states = [(u[chosen], values[chosen])]
        for _ in range(CHAIN_LENGTH):
            step = _pcn_step(levels.system_margin, generator, *states[-1], threshold, step_size)
            states.append((step.u, step.values))
        u, values = (np.concatenate(parts) for parts in zip(*states[1:], strict=True))
        run_of = np.tile(run_of[chosen], CHAIN_LENGTH)
        evaluations += len(u)
    failed = values <= 0
    return _Batch(u[failed], run_of[failed], weights[run_of[failed]], evaluations)


class FailedSamples(NamedTuple):
    """Weighted samples of the failure region, with the margin of every component."""

    u: Array  # (n, d)
    weights: Array  # (n,)
    margins: Array  # (n, m)


class Repeats:
    """Independent runs of subset simulation through the same levels, with `count` samples on each level.

    Each batch of runs takes the next random stream, from the number `first_stream` on.
    """

    def __init__(self, levels: SubsetLevels, control: RunControl, count: int, first_stream: int = 0) -> None:
        self.levels = levels
        self.control = control
        self.count = count - count % CHAIN_LENGTH
        self.problem = levels.system_margin.problem
        self._streams = first_stream
        self._groups = membership(self.problem.groups, self.problem.size)
        self.tallies: list[Tally] = []
        # The failed samples of the last two batches that had any.
        self.latest: deque[FailedSamples] = deque(maxlen=2)

    def add(self, runs: int) -> None:
        """Make at least `runs` more runs, in whole batches."""
        self.control.stage = "subset simulation"
        # The runs of one batch. Two batches can go to two workers, but with under five runs a step is mostly overhead.
        together = max(1, min(10, max(runs // 2, min(runs, 5)), 2_000_000 // (self.count * self.problem.dimension)))
        numbers = range(self._streams, self._streams + math.ceil(runs / together))
        self._streams = numbers.stop
        work = partial(_repeat, self.levels, self.control.seed, together, self.count)
        for u, run_of, weights, evaluations in self.control.map(work, numbers):
            self.control.spend(evaluations)
            margins = self.control.evaluate(self.problem, u)
            for run in range(together):
                own = run_of == run
                self.tallies.append(Tally.of(margins[own].T <= 0, weights[own], self._groups, 1))
            if len(u):
                self.latest.append(FailedSamples(u, weights, margins))

    def index(self, event: int = 0) -> BetaEstimate:
        """Return β from the runs' mean pf, with Student's t bounds. Event 0 is the system, and i + 1 is group i.

        A few runs may agree by chance. So the error is at least that of independent samples on k levels of the equal
        probability p = pf^(1/k), which give one run's pf the relative variance k (1 - p) / (p count).
        """
        estimates = np.array([tally.sums[event] for tally in self.tallies])
        runs = len(estimates)
        pf = float(estimates.mean())
        levels = len(self.levels.thresholds) + 1
        least_variance = levels * (pf ** (2 - 1 / levels) - pf**2) / self.count
        std = math.sqrt(max(float(estimates.var(ddof=1)), least_variance) / runs)
        return BetaEstimate.from_mean(pf, std, float(special.stdtrit(runs - 1, 0.975)))

    def converge(self, at_least: int) -> Status:
        """Add runs until there are `at_least` runs and β has the requested precision, or the budget is spent."""
        runs = at_least
        while True:
            affordable = self.control.left // self.levels.cost(self.count + self.count // 4)
            self.add(max(2, min(runs, affordable)))
            error = self.index().error
            if error is not None and error <= self.control.precision and len(self.tallies) >= at_least:
                return "converged"
            if self.control.left < 3 * self.levels.cost(self.count):
                return "bound" if error is None else "budget"
            shortfall = 4.0 if error is None else (error / self.control.precision) ** 2
            runs = math.ceil(len(self.tallies) * min(max(1.1 * shortfall - 1, 0.2), 3.0))

    def estimate(self, status: Status) -> Estimate:
        """Return the result from the runs so far, and note it in the run's steps."""
        index = self.index()
        runs = len(self.tallies)
        groups = tuple(well_sampled(self.index(1 + group), index) for group in range(len(self.problem.groups)))
        components = np.mean([tally.components for tally in self.tallies], axis=0)
        shares = np.sum([tally.shares for tally in self.tallies], axis=0)
        self.control.steps.append(
            f"Subset simulation: {runs} independent runs of {len(self.levels.thresholds) + 1} levels, "
            f"with {self.count:,} samples on each."
        )
        return Estimate(index, "subset", status, groups, components, shares / (shares.sum() or 1.0))
