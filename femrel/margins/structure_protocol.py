"""What the analyses need of a structure, whether that is a frame or a plane body."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from femrel.arrays import Array, Real
from femrel.model.address import Address
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.syntax import Probe
from femrel.model.inspection.patches import Extent
from femrel.model.inspection.profiles import Station
from femrel.results.failure_mode import FailureMode
from femrel.results.inputs import ModelResult
from femrel.results.repairs import DesignForce
from femrel.results.solution import Solution
from femrel.results.worked_check import WorkedCheck

# Rounding may leave this share of the largest force out of balance.
IMBALANCE = 1e-5

# Gives the value of a call for the response, such as ux('B'), from the call and the values of its numeric arguments.
ProbeFunction = Callable[[Probe, list[Real]], Real]


@dataclass(frozen=True)
class Batch:
    """A structure's response to a batch of samples."""

    # A ProbeFunction that takes the number of the case first.
    probe: Callable[[int, Probe, list[Real]], Real]
    # The samples with a lost section, and for each case the unstable ones, whose response means nothing.
    section_lost: Array
    unstable: Array


class Backend(Protocol):
    """A structure that turns solver inputs into margins and responses, and describes itself for a report."""

    # The combination of each case.
    cases: list[str]
    failure_modes: list[FailureMode]
    # Whether it can fail without a limit state of the user's.
    has_checks: bool
    # Whether some of those checks are of a member, a joint or a skin, and not of the stability of the whole.
    has_part_checks: bool
    # How many numbers it holds for each sample beyond its margins, which limits the size of a batch.
    width: int

    @property
    def stations(self) -> Mapping[str, list[Station]]:
        """The stations of each inspected member."""

    def prepare(self, examples: Array) -> None:
        """Get ready for batches, given the random slots of a few typical samples."""

    def evaluate(self, random: Array, positivity_margin: Array, margins: Array, signs: bool) -> Batch:
        """Fill in the margins of its failure modes. With `signs`, nothing but their signs need be right."""

    def responses(self, in_full: bool) -> dict[str, tuple[ProbeFunction, dict[str, Any]]]:
        """Return each combination's probes at the means, and if `in_full` the fields of its Response."""

    def warnings(self) -> Sequence[str]:
        """Return the warnings that need the solution at the means."""

    def input_summary(self) -> dict[str, Any]:
        """Return the fields of a ModelResult that come from the structure."""

    def timber_extents(self) -> dict[str, Extent]:
        """Return the length and the support zones of each member that an inspection could describe."""

    def assumptions(self) -> list[str]:
        """Return the sentences that say what its analysis takes for granted."""

    def decisive_assumptions(self, result: ModelResult, solution: Solution | None) -> dict[str, str]:
        """Return the few assumptions that decide a verdict, each under a label."""

    def weighed_parts(self) -> list[tuple[Address, str, Formula | None]]:
        """Return each part that self-weight can act on, with its material and, in a frame, its mean outer area."""

    def repair_forces(self) -> list[DesignForce]:
        """Return the extremes over its cases, at the means, of the forces in the parts that repairs have put in."""

    def worked_check(self, mode: FailureMode, factors: dict[str, float]) -> WorkedCheck | None:
        """Return one of its checks at the means, line by line, or None if a hand calculation cannot follow it.

        `factors` are the partial factors that the loads already have, for the record.
        """


def check_margin(utilisation: Array, out: Array, signs: bool) -> None:
    """Put a check's margin into `out`. It is -log(utilisation), which is nearly linear in lognormal variables.

    With `signs` it is 1 - utilisation, which has the same sign and needs no logarithm.
    """
    if signs:
        np.subtract(1.0, utilisation, out=out)
    else:
        np.clip(utilisation, 1e-12, 1e150, out=out)
        np.negative(np.log(out, out=out), out=out)
