"""A plane body as the margin function sees it."""

from collections.abc import Iterable
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from femrel.arrays import Array, Real
from femrel.errors import AnalysisError, InputError
from femrel.margins.materials import k_mod, unusual_values
from femrel.margins.plane.body import Body
from femrel.margins.plane.diagnosis import plane_warnings
from femrel.margins.plane.loads import PlaneLoading
from femrel.margins.plane.probes import (
    COMPONENTS,
    Measurement,
    measure,
    measurement_for,
    skin_measurement,
    stress_measure,
)
from femrel.margins.plane.regions import SlotReader, skin_slots
from femrel.margins.plane.singularities import cause_near, singular_nodes
from femrel.margins.plane.system import BatchSolver, Skin, Solution, System
from femrel.margins.solver_inputs import POSITIVE, SolverInputs
from femrel.margins.structure_protocol import IMBALANCE, Batch, ProbeFunction, check_margin
from femrel.model.consistency import LAMINATE
from femrel.model.description import Description
from femrel.model.expressions.syntax import Probe
from femrel.model.implied_variables import model_factor
from femrel.results.failure_mode import UNSTABLE, FailureMode
from femrel.results.geometry import Field, RegionField
from femrel.results.solution import Utilisation


class PlaneBackend:
    """The failure modes of a plane body, and their margins."""

    def __init__(self, description: Description, inputs: SolverInputs, probes: list[Probe]) -> None:
        """Build the body, and the measurements that the limit states' `probes` call for."""
        spec, self.inputs, self.cases = description.spec, inputs, list(description.combinations)
        description.scope.warnings += unusual_values(spec, inputs)
        body = Body(description, inputs)
        body.refuse_mechanism()
        skins = {
            n: Skin(skin_slots(spec, n, inputs), body.sides.edges(body.edge_sides(n, f"skins.{n}"))) for n in spec.skins
        }
        self.system = system = System(body, skins, PlaneLoading(description, body, inputs).terms())
        self._k_mods = [
            {
                name: inputs.slot(k_mod(description, case, region.material, inputs), POSITIVE, name)
                for name, region in spec.regions.items()
            }
            for case in self.cases
        ]
        self._description = description
        self._supports = [
            (name, [bool(held.x or held.angle), bool(held.y or held.angle)]) for name, held in spec.supports.items()
        ]
        self._measurements = {}
        for probe, place in description.probes.items():
            try:
                self._measurements[probe] = measurement_for(system, description.scope, probe)
            except InputError as error:
                raise error.located(place) from None
        self._checks = {
            n: skin_measurement(system, n, "utilisation")
            for n, (skin, _) in skins.items()
            if skin.per_strain is not None
        }
        self._model_factors = {name: inputs.slot(model_factor(spec), POSITIVE, name) for name in self._checks}
        self._limiting = {probe: self._measurements[probe] for probe in probes}
        self.failure_modes = [FailureMode(case, skin, LAMINATE) for case in self.cases for skin in self._checks]
        self.failure_modes.append(FailureMode(check=UNSTABLE))
        self.has_checks = self.has_part_checks = bool(self._checks)
        measurements = [*self._checks.values(), *self._limiting.values()]
        self.width = 200 + sum(
            reading.operator.shape[0] for measurement in measurements for reading in measurement.readings
        )

    def _slot_reader(self, random: Array) -> SlotReader:
        positions = {slot: i for i, slot in enumerate(self.inputs.random_slots)}
        return lambda slot: (
            random[positions[slot]] if slot in positions else np.full(random.shape[1], self.inputs.means[slot])
        )

    def prepare(self, examples: Array) -> None:
        measurements = [*self._checks.values(), *self._limiting.values()]
        nothing = np.empty(0, dtype=int)
        wanted = np.concatenate([nothing, *(reading.operator.indices for g in measurements for reading in g.readings)])
        self._reacting = np.unique(
            np.concatenate([nothing, *(g.reacting.indices for g in measurements if g.reacting is not None)])
        )
        self._solver = BatchSolver(
            self.system, self.system.coefficients(self._slot_reader(examples)), wanted, self._reacting
        )

    def _fields(
        self, measurement: Measurement, case: int, value_of: SlotReader, moves: Array, freedoms: Array | slice
    ) -> list[Array]:
        """For each reading, points × samples. `moves` are those of `freedoms`, by samples."""
        return [
            measure(
                self.system,
                measurement,
                each,
                each.operator[:, freedoms] @ moves,
                value_of,
                lambda n: value_of(self._k_mods[case][n]),
            )
            for each in measurement.readings
        ]

    def _read(
        self, measurement: Measurement, case: int, value_of: SlotReader, moves: Array, freedoms: Array | slice
    ) -> Array:
        values = np.vstack(self._fields(measurement, case, value_of, moves, freedoms))
        return values.min(axis=0) if measurement.least else values.max(axis=0)

    def evaluate(self, random: Array, positivity_margin: Array, margins: Array, signs: bool) -> Batch:
        value_of, freedoms = self._slot_reader(random), self._solver.freedoms
        moves, reactions = (array.T for array in self._solver(value_of))
        # Only constants that can be impossible count, or the margin would lead the searches astray.
        impossible = np.any([~region.is_possible(value_of) for region in self.system.body.regions.values()], axis=0)
        unstable = impossible | ~np.isfinite(moves).all(axis=(0, 1))
        for i, (case, skin) in enumerate(product(range(len(self.cases)), self._checks)):
            utilisation = self._read(self._checks[skin], case, value_of, moves[case], freedoms)
            check_margin(np.where(unstable, 0.0, utilisation * value_of(self._model_factors[skin])), margins[i], signs)
        margins[-1] = np.where(unstable, -1.0, positivity_margin)

        def probe(case: int, wanted: Probe, operands: list[Real]) -> Real:
            measurement = self._measurements[wanted]
            if measurement.reacting is not None:
                return (
                    measurement.reacting.data
                    @ reactions[case, np.searchsorted(self._reacting, measurement.reacting.indices)]
                )
            return self._read(measurement, case, value_of, moves[case], freedoms)

        return Batch(probe, margins[-1] <= 0, np.broadcast_to(unstable, (len(self.cases), len(unstable))))

    def _mean_of(self, slot: int) -> Array:
        return np.array([self.inputs.means[slot]])

    @cached_property
    def _at_means(self) -> Solution:
        """Along the nodes' own axes. Only held freedoms keep an unbalanced force, which is their reaction."""
        moves, forces, unbalanced = self.system.solve(self._mean_of)
        largest = max(np.abs(forces).max(), np.abs(unbalanced).max())
        if not np.abs(unbalanced[self.system.body.free]).max(initial=0.0) <= IMBALANCE * largest:
            raise AnalysisError(
                "the equations are too ill-conditioned to solve accurately. Check the supports, moduli and thicknesses."
            )
        return Solution(moves, forces, unbalanced * self.system.body.held[:, None])

    def _probe_at_means(self, case: int, probe: Probe, operands: list[Real]) -> Real:
        (moves, _, reactions), measurement = self._at_means, self._measurements[probe]
        if measurement.reacting is not None:
            return (measurement.reacting @ reactions[:, case])[0]
        return self._read(measurement, case, self._mean_of, moves[:, case, None], slice(None))

    def _peak_nodes(self, measurement: Measurement, case: int) -> Array:
        fields = self._fields(
            measurement, case, self._mean_of, self._at_means.displacements[:, case, None], slice(None)
        )
        if len(fields[0]) == 1:
            return measurement.readings[0].nodes
        values = np.concatenate(fields)[:, 0] * (-1 if measurement.least else 1)
        if np.ptp(values) <= 1e-6 * np.abs(values).max():  # an even stress has no peak
            return np.empty(0, dtype=int)
        return np.concatenate([reading.nodes for reading in measurement.readings])[[values.argmax()]]

    def warnings(self) -> list[str]:
        reactions = np.abs(self._at_means.unbalanced).max(axis=1).reshape(-1, 2)
        measurements = [(f"{probe.function}()", measurement) for probe, measurement in self._limiting.items()]
        measurements += [(f"the check of the skin '{name}'", measurement) for name, measurement in self._checks.items()]
        measurements = [(name, g) for name, g in measurements if g.reacting is None and g.quantity not in ("ux", "uy")]
        singular = singular_nodes(self.system, reactions) if measurements else {}
        warnings = plane_warnings(self._description, self.inputs, self.system, self._checks, self._limiting)
        for name, measurement in measurements:
            for case in range(len(self.cases)):
                if len(nodes := self._peak_nodes(measurement, case)) and (
                    found := cause_near(self.system, singular, nodes)
                ):
                    warnings.append(
                        f"A limit state rests on {name} at {found.cause}, {self.system.body.where(found.node)}. "
                        "Elastic stress is singular there, so β depends on the mesh. Probe further away, or round the "
                        "corner."
                    )
        return warnings

    def input_summary(self) -> dict[str, Any]:
        return {}

    def _region_field(self, name: str, case: int) -> RegionField:
        part, moves = self.system.body.parts[name], self._at_means.displacements[:, case, None]
        quantities = [*COMPONENTS, "von_mises"]
        if self.system.body.regions[name].strengths:
            quantities.append("tsai_hill")
        strains, value_of = part.strains @ (self.system.body.axes @ moves), self._mean_of
        values = {
            q: stress_measure(self.system, name, q, strains, value_of, lambda n: value_of(self._k_mods[case][n]))[:, 0]
            for q in quantities
        }
        return RegionField(part.nodes, part.blocks, values)

    def _response_fields(self, case: int) -> dict[str, Any]:
        body = self.system.body
        moves, loads, reactions = ((body.axes @ array[:, case]).reshape(-1, 2) for array in self._at_means)
        named: Iterable[tuple[str, int]] = ((n, own[0]) for n, own in body.mesh.nodes.items() if len(own) == 1)
        if body.mesh.node_labels:
            named = ((label, node) for node, label in enumerate(body.mesh.node_labels))
        regions = {name: self._region_field(name, case) for name in body.parts}
        utilisations = {}
        for name, measurement in self._checks.items():
            value = self._read(
                measurement, case, self._mean_of, self._at_means.displacements[:, case, None], slice(None)
            )[0]
            utilisations[name] = Utilisation(value=value, check=LAMINATE, checks={LAMINATE: value})
        return {
            "displacements": {name: tuple(moves[node]) for name, node in named if body.used[node]},
            "reactions": {
                name: tuple(reactions[body.nodes(name, "")].sum(axis=0) * flags) for name, flags in self._supports
            },
            "utilisations": utilisations,
            "regions": {name: {q: (v.min(), v.max()) for q, v in own.values.items()} for name, own in regions.items()},
            "contours": Field(body.coordinates, moves, loads, reactions, regions),
        }

    def responses(self, in_full: bool) -> dict[str, tuple[ProbeFunction, dict[str, Any]]]:
        return {
            name: (partial(self._probe_at_means, case), self._response_fields(case) if in_full else {})
            for case, name in enumerate(self.cases)
        }
