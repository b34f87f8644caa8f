"""What the margin function needs of a structure, whether that is a frame or a plane body."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from femrel.arrays import Array, Real
from femrel.model.expressions.syntax import Probe
from femrel.results.failure_mode import FailureMode

# Rounding may leave this share of the largest force out of balance.
IMBALANCE = 1e-5

ProbeFunction = Callable[[Probe, list[Real]], Real]


@dataclass(frozen=True)
class Batch:
    """A structure's response to a batch of samples."""

    # Takes the case first.
    probe: Callable[[int, Probe, list[Real]], Real]
    # The samples with a lost section, and for each case the unstable ones, whose response means nothing.
    section_lost: Array
    unstable: Array


class Backend(Protocol):
    """A structure that turns solver inputs into margins and responses."""

    # The combination of each case.
    cases: list[str]
    failure_modes: list[FailureMode]
    # Whether it can fail without a limit state of the user's.
    has_checks: bool
    # Whether some of those checks are of a member, a joint or a skin, and not of the stability of the whole.
    has_part_checks: bool
    # The numbers per sample that it holds beyond its margins.
    width: int

    def prepare(self, examples: Array) -> None:
        """Get ready for batches, given the random slots of a few typical samples."""

    def evaluate(self, random: Array, positivity_margin: Array, margins: Array, signs: bool) -> Batch:
        """Fill in the margins of its failure modes. With `signs`, nothing but their signs need be right."""

    def responses(self, in_full: bool) -> dict[str, tuple[ProbeFunction, dict[str, Any]]]:
        """For each combination at the means: its probes, and if `in_full` the fields of its Response."""

    def warnings(self) -> list[str]: ...

    def input_summary(self) -> dict[str, Any]:
        """The fields of a ModelResult that come from the structure."""


def check_margin(utilisation: Array, out: Array, signs: bool) -> None:
    """-log(utilisation), which is nearly linear in lognormal variables. For its sign alone, no logarithm is needed."""
    if signs:
        np.subtract(1.0, utilisation, out=out)
    else:
        np.clip(utilisation, 1e-12, 1e150, out=out)
        np.negative(np.log(out, out=out), out=out)
