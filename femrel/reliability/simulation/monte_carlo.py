"""Plain Monte Carlo and importance sampling, in chunks of which only sums are kept.

Both draw N samples u_i from a density h, and estimate

    pf = (1 / N) Σ w_i over the samples that fail,  with the weights w_i = φ(u_i) / h(u_i).

Plain Monte Carlo has h = φ, so every weight is 1. Importance sampling draws from a "proposal" h that lies at the
failure region. The standard error of pf is the standard deviation of the N terms over √N.

Source: OpenTURNS theory guide, "Importance Simulation" (github.com/openturns/openturns, python/doc/theory).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femrel.arrays import Array
from femrel.reliability.estimate import BetaEstimate, Estimate, Status, normal_density
from femrel.reliability.problem import Problem, RunControl, stream
from femrel.reliability.simulation.mixture import Mixture

# A standard error is believed only if the failures' weights sum to this many times the largest of them.
# In plain Monte Carlo, that is this many failures, and as many survivors.
ENOUGH_FAILURES = 40
# In importance sampling, as few as this will do, if the heaviest sample moves β by less than half the precision.
_FEWEST_FAILURES = 12
# Importance sampling visits absurd values. Undefined margins there are ignored while they weigh less than this × pf.
_UNDEFINED_SHARE = 1e-3
# At most one sample in this many is kept, which limits the memory of a large model's pilot sample.
_KEPT_EVERY = 8


def membership(groups: tuple[tuple[int, ...], ...], size: int) -> sparse.csr_array:
    """Return the sparse matrix (groups, components), with 1 where a component belongs to a group."""
    starts = np.cumsum([0, *map(len, groups)])
    columns = np.array([component for group in groups for component in group], dtype=int)
    return sparse.csr_array((np.ones(len(columns), dtype=np.float32), columns, starts), shape=(len(groups), size))


def _dense_membership(groups: sparse.csr_array, components: Array) -> Array:
    """Return the columns of some components in `groups`, as a dense matrix under a row of ones for the system.

    SciPy's own indexing and product would take a tenth of a small frame's time.
    """
    group_count, size = groups.shape
    # The other components all go to a last column, which is dropped.
    columns = np.full(size, len(components))
    columns[components] = np.arange(len(components))
    matrix = np.zeros((1 + group_count, len(components) + 1), np.float32)
    matrix[0] = 1
    matrix[1 + np.repeat(np.arange(group_count), np.diff(groups.indptr)), columns[groups.indices]] = 1
    return matrix[:, :-1]


@dataclass
class Tally:
    """Sums of the weights of failed samples, from which pf and its error follow."""

    # All samples drawn, whether they failed or not.
    samples: int
    # Σ w and Σ w², first for the system and then for each group.
    sums: Array
    squares: Array
    # Σ w for each component (m,). In `shares`, components that fail in the same sample split its weight equally.
    components: Array
    shares: Array
    # The largest weight of a failed sample, and in importance sampling that sample u.
    heaviest: float = 0.0
    heaviest_at: Array | None = None
    # Σ w of the samples with an undefined margin, and one such sample u, for the error message.
    undefined: float = 0.0
    undefined_at: Array | None = None
    # Some of the failed samples (n, d) of each batch, if they were asked for.
    failed_at: list[Array] = field(default_factory=list)

    @staticmethod
    def of(failed: Array, weights: Array, groups: sparse.csr_array, samples: int) -> "Tally":
        """Return the sums for one batch of `samples` samples.

        `failed` has a row for each component and a column for each failed sample. It may also have columns for samples
        that did not fail, if their `weights` are 0. `groups` is a matrix from `membership`.
        """
        active = np.flatnonzero(failed.any(axis=1))
        hits = failed[active].astype(np.float32)
        # For the system and for each group, how many of its components fail in each sample.
        counts = _dense_membership(groups, active) @ hits
        events = (counts > 0).astype(np.float32)
        events[0] = 1
        sums = (events @ weights).astype(float)
        squares = (events @ weights**2).astype(float)
        components, shares = np.zeros((2, len(failed)))
        components[active] = hits @ weights
        shares[active] = hits @ (weights / np.maximum(counts[0], 1))
        return Tally(samples, sums, squares, components, shares, float(weights.max(initial=0.0)))

    def add(self, other: "Tally") -> None:
        """Add another batch's sums to these."""
        self.samples += other.samples
        self.sums += other.sums
        self.squares += other.squares
        self.components += other.components
        self.shares += other.shares
        if other.heaviest > self.heaviest:
            self.heaviest = other.heaviest
            self.heaviest_at = other.heaviest_at
        self.failed_at += other.failed_at
        self.undefined += other.undefined
        if self.undefined_at is None:
            self.undefined_at = other.undefined_at


def draw(problem: Problem, proposal: Mixture | None, generator: np.random.Generator, count: int) -> Array:
    """Return points (count, d) from the proposal, or from the standard normal density if there is none."""
    if proposal is None:
        return generator.standard_normal((problem.dimension, count)).T
    return proposal.sample(generator, count)


class _Chunk(NamedTuple):
    """One call of the margins, with its own random stream."""

    number: int
    samples: int


def _tally_chunk(
    problem: Problem, groups: sparse.csr_array, proposal: Mixture | None, seed: int, keep: bool, chunk: _Chunk
) -> Tally:
    """Draw and evaluate one chunk of samples, and return its sums. With `keep`, they hold failed samples too."""
    number, count = chunk
    u = draw(problem, proposal, stream(seed, "sampling", number), count)
    margins = problem.at(u, signs=True).T
    least = margins.min(axis=0)

    def weights(samples: Array) -> Array:
        if proposal is None:
            return np.ones(len(samples), np.float32)  # single precision counts a chunk exactly, and faster
        return np.exp(proposal.log_weights(u[samples]))

    failures = np.flatnonzero(least <= 0)
    undefined = np.flatnonzero(np.isnan(least))
    if proposal is None and 2 * len(failures) > count:  # picking them out would cost more than it saves
        tally = Tally.of(margins <= 0, (least <= 0).astype(np.float32), groups, count)
    else:
        failure_weights = weights(failures)
        tally = Tally.of(margins.take(failures, axis=1) <= 0, failure_weights, groups, count)
        if proposal is not None and len(failures):
            tally.heaviest_at = u[failures[failure_weights.argmax()]].copy()
    if keep:
        tally.failed_at = [u[failures[: count // _KEPT_EVERY + 1]]]
    if len(undefined):
        undefined_weights = weights(undefined)
        tally.undefined = float(undefined_weights.sum())
        tally.undefined_at = u[undefined[undefined_weights.argmax()]].copy()
    return tally


class Sampler:
    """A growing sample for plain Monte Carlo, or for importance sampling if there is a proposal.

    Samplers with different values of `seed_offset` draw independent samples.
    """

    def __init__(
        self, problem: Problem, control: RunControl, proposal: Mixture | None = None, seed_offset: int = 0
    ) -> None:
        self.problem = problem
        self.control = control
        self.proposal = proposal
        self._seed = control.seed + (seed_offset << 64)
        self._groups = membership(problem.groups, problem.size)
        self._chunks = 0
        self.tally = Tally.of(np.empty((problem.size, 0), dtype=bool), np.empty(0), self._groups, 0)

    def _plan(self, count: int) -> Iterator[_Chunk]:
        for start in range(0, count, self.problem.chunk):
            self._chunks += 1
            yield _Chunk(self._chunks, min(self.problem.chunk, count - start))

    def add(self, count: int, keep: bool = False) -> None:
        """Evaluate `count` more samples, and add them to the tally. With `keep`, it gets failed samples too."""
        self.control.stage = "Monte Carlo" if self.proposal is None else "importance sampling"
        work = partial(_tally_chunk, self.problem, self._groups, self.proposal, self._seed, keep)
        for part in self.control.map(work, self._plan(count)):
            self.tally.add(part)
            self.control.spend(part.samples)
            if self.proposal is None and part.undefined_at is not None:
                self.problem.refuse(part.undefined_at)
        if self.tally.undefined_at is not None and self.tally.undefined > _UNDEFINED_SHARE * self.tally.sums[0] > 0:
            self.problem.refuse(self.tally.undefined_at)

    def index(self, event: int = 0) -> BetaEstimate:
        """Return β from the samples so far: of the system for event 0, and of group i for event i + 1."""
        samples = self.tally.samples
        if self.proposal is None:
            return BetaEstimate.from_count(round(self.tally.sums[event]), samples)
        mean = self.tally.sums[event] / samples
        variance = max(self.tally.squares[event] / samples - mean**2, 0.0)
        return BetaEstimate.from_mean(mean, math.sqrt(variance / samples))

    def _shortfall(self) -> float:
        """Return the factor by which the sample must grow, for β to be precise and its error to be believed."""
        tally = self.tally
        index = self.index()
        if index.beta is None or index.error is None:
            return math.inf
        effective_failures = tally.sums[0] / tally.heaviest
        if self.proposal is None:
            effective_failures = min(effective_failures, tally.samples - effective_failures)
            enough = float(ENOUGH_FAILURES)
        else:
            # A sample that holds the share s of pf moves β by s pf / φ(β).
            sensitivity = tally.sums[0] / tally.samples / normal_density(index.beta)
            enough = min(max(2 * sensitivity / self.control.precision, _FEWEST_FAILURES), ENOUGH_FAILURES)
        return max((index.error / self.control.precision) ** 2, enough / effective_failures)

    def converge(self, at_least: int) -> Status:
        """Sample until there are `at_least` samples and β has the requested precision, or the budget is spent."""
        fewest = 0 if self.tally.samples else 2
        self.add(max(fewest, min(at_least - self.tally.samples, self.control.left)))
        while (shortfall := self._shortfall()) > 1:
            if not self.control.left:
                return "bound" if self.index().beta is None else "budget"
            growth = min(max(1.05 * shortfall - 1, 0.1), 3.0)
            self.add(min(math.ceil(growth * self.tally.samples), self.control.left))
        return "converged"

    def estimate(self, status: Status) -> Estimate:
        """Return the result from the samples so far, and note it in the run's steps."""
        tally = self.tally
        index = self.index()
        events = range(1, len(tally.sums))
        if self.proposal is None:
            method = "monte-carlo"
            groups = tuple(self.index(event) for event in events)
            self.control.steps.append(f"Monte Carlo: {tally.sums[0]:,.0f} of {tally.samples:,} samples failed.")
        else:
            method = "importance"
            groups = tuple(well_sampled(self.index(event), index) for event in events)
            self.control.steps.append(
                f"Importance sampling: {tally.samples:,} samples around {len(self.proposal.weights)} centres."
            )
        shares = tally.shares / (tally.sums[0] or 1.0)
        return Estimate(index, method, status, groups, tally.components / tally.samples, shares)


def well_sampled(group: BetaEstimate, system: BetaEstimate) -> BetaEstimate:
    """Return a group's own β if it has at least 5 % of the system's pf, and otherwise only the system's lower bound.

    Samples aimed at the system's failure say little of a group with a small part in it, only that it is safer.
    """
    if group.pf is not None and system.pf is not None and group.pf >= 0.05 * system.pf:
        return group
    return BetaEstimate(lower=system.lower)


def monte_carlo(problem: Problem, control: RunControl, samples: int | None = None) -> Estimate:
    """Estimate β by plain Monte Carlo, with exactly `samples` samples, or else until the precision is reached."""
    sampler = Sampler(problem, control)
    if samples is None:
        return sampler.estimate(sampler.converge(8192))
    sampler.add(samples)
    return sampler.estimate("bound" if sampler.index().beta is None else "converged")
