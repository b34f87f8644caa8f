"""The values of any expressions of a model, for a batch of samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from femrel.arrays import Array
from femrel.margins.margin_function import Branch, MarginFunction
from femrel.margins.random_variables import Column
from femrel.margins.structure_protocol import Backend
from femrel.model.description import Description
from femrel.model.evidence import Observation
from femrel.model.expressions.syntax import Probe


class Readout(MarginFunction):
    """A function from (samples, variables) to (samples, expressions), which gives values in place of margins.

    The structure's response is that under the model's one combination. Every value is NaN in a sample whose structure
    has fallen, since nobody could then have read it.
    """

    def __init__(self, description: Description, observations: Sequence[Observation], columns: list[Column]) -> None:
        """Build the function for the observations' formulas. Each sees the copies of the timber that it was made in."""
        self._formulas = [(seen.formula, seen) for seen in observations if seen.formula]
        # The imperfections of a design check are not what was measured.
        analysis = description.spec.analysis.model_copy(update={"imperfections": None})
        spec = description.spec.model_copy(update={"analysis": analysis})
        super().__init__(replace(description, spec=spec), columns=columns)
        self.prepare()

    def _branches(self) -> Iterator[Branch]:
        return (Branch(each.place, each, list(self.scope.needs(each).probes)) for each, _ in self._formulas)

    def _backend(self, probes: list[Probe], for_outputs: bool) -> Backend | None:
        # Expressions that ask for no response need no solver.
        return super()._backend(probes, for_outputs) if probes else None

    def __call__(self, x: Array, strict: bool = False, signs: bool = False) -> Array:
        found = np.empty((len(self._formulas), len(x)))
        batch = None
        if self.structure is not None:
            random, positivity_margin, undefined = self.inputs.evaluate(x.T, strict)
            batch = self.structure.evaluate(random, positivity_margin, np.empty((self._first_state, len(x))), True)
            fallen = undefined | batch.section_lost | batch.unstable[0]
        for row, (formula, seen) in zip(found, self._formulas, strict=True):
            values = self.inputs.values_for(x.T, seen.address.member, seen.pieces)
            values = values.with_response(partial(batch.probe, 0)) if batch else values
            row[:] = np.ravel(values(formula))
            missing = ~np.isfinite(row) & ~fallen if batch else np.isnan(row)
            if strict and np.isnan(row[missing]).any():
                raise values.undefined(formula, missing & np.isnan(row))
            if batch:
                row[fallen] = np.nan
        return np.clip(found, -1e150, 1e150).T
