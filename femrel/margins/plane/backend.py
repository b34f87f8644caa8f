"""The `Backend` of a plane body, through which the margin function gets its margins, responses and warnings."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from femrel.arrays import Array, Real
from femrel.coded_warning import CodedWarning
from femrel.errors import AnalysisError, InputError, listing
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
from femrel.model.address import Address
from femrel.model.consistency import LAMINATE
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.syntax import Probe
from femrel.model.implied_variables import model_factor
from femrel.model.inspection.patches import Extent
from femrel.model.inspection.profiles import Station
from femrel.results import solution as solution_records
from femrel.results.failure_mode import UNSTABLE, FailureMode
from femrel.results.geometry import Field, RegionField
from femrel.results.inputs import ModelResult
from femrel.results.repairs import DesignForce
from femrel.results.solution import Utilisation
from femrel.results.worked_check import WorkedCheck


class PlaneBackend:
    """The failure modes of a plane body, and their margins. `Backend` describes the public methods.

    The only built-in checks are the strain limits of skins, and instability. Stresses in the body are checked only by
    the user's limit states, through probes.
    """

    def __init__(self, description: Description, inputs: SolverInputs, probes: list[Probe]) -> None:
        """Build the body, and the measurements that the limit states' `probes` call for."""
        spec = description.spec
        self.inputs = inputs
        self.cases = list(description.combinations)
        description.scope.warnings += unusual_values(spec, inputs)
        body = Body(description, inputs)
        body.refuse_mechanism()
        skins = {}
        for name in spec.skins:
            slots = skin_slots(spec, name, inputs)
            edges = body.sides.edges(body.edge_sides(name, f"skins.{name}"))
            skins[name] = Skin(slots, edges)
        system = System(body, skins, PlaneLoading(description, body, inputs).terms())
        self.system = system
        # For each case, the slot of each region's k_mod.
        self._k_mods = [
            {
                name: inputs.slot(k_mod(description, case, region.material, inputs), POSITIVE, name)
                for name, region in spec.regions.items()
            }
            for case in self.cases
        ]
        self._description = description
        # Each support, and whether it can react in x and in y. An inclined one can in both.
        self._supports = [
            (name, [bool(held.x or held.angle), bool(held.y or held.angle)]) for name, held in spec.supports.items()
        ]
        self._measurements = {}
        for probe, place in description.probes.items():
            try:
                self._measurements[probe] = measurement_for(system, description.scope, probe)
            except InputError as error:
                raise error.located(place) from None
        # The utilisation of each skin that has a strain limit.
        self._checks = {
            name: skin_measurement(system, name, "utilisation")
            for name, skin in skins.items()
            if skin.slots.per_strain is not None
        }
        self._model_factors = {name: inputs.slot(model_factor(spec), POSITIVE, name) for name in self._checks}
        # The measurements that limit states use. The others serve only outputs.
        self._limiting = {probe: self._measurements[probe] for probe in probes}
        self.failure_modes = [FailureMode(case, skin, LAMINATE) for case in self.cases for skin in self._checks]
        self.failure_modes.append(FailureMode(check=UNSTABLE))
        self.has_checks = self.has_part_checks = bool(self._checks)
        measurements = [*self._checks.values(), *self._limiting.values()]
        self.width = 200 + sum(
            reading.operator.shape[0] for measurement in measurements for reading in measurement.readings
        )

    def _slot_reader(self, random: Array) -> SlotReader:
        """Return a reader of all slots, given the values of the random ones as slots × samples."""
        positions = {slot: i for i, slot in enumerate(self.inputs.random_slots)}

        def value_of(slot: int) -> Array:
            if slot in positions:
                return random[positions[slot]]
            return np.full(random.shape[1], self.inputs.means[slot])

        return value_of

    def prepare(self, examples: Array) -> None:
        measurements = [*self._checks.values(), *self._limiting.values()]
        nothing = np.empty(0, dtype=int)
        read = [reading.operator.indices for each in measurements for reading in each.readings]
        reacting = [each.reacting.indices for each in measurements if each.reacting is not None]
        self._reacting = np.unique(np.concatenate([nothing, *reacting]))
        coefficients = self.system.coefficients(self._slot_reader(examples))
        self._solver = BatchSolver(self.system, coefficients, np.concatenate([nothing, *read]), self._reacting)

    def _k_mod_reader(self, case: int, value_of: SlotReader) -> Callable[[str], Array]:
        """Return a function that gives a region's k_mod in one case."""
        return lambda region: value_of(self._k_mods[case][region])

    def _fields(
        self, measurement: Measurement, case: int, value_of: SlotReader, displacements: Array, freedoms: Array | slice
    ) -> list[Array]:
        """Return each reading's values as points × samples, from the displacements of `freedoms` × samples."""
        k_mod_of = self._k_mod_reader(case, value_of)
        return [
            measure(self.system, measurement, each, each.operator[:, freedoms] @ displacements, value_of, k_mod_of)
            for each in measurement.readings
        ]

    def _read(
        self, measurement: Measurement, case: int, value_of: SlotReader, displacements: Array, freedoms: Array | slice
    ) -> Array:
        """Return the measurement's value in each sample: the greatest over all its points, or the least."""
        values = np.vstack(self._fields(measurement, case, value_of, displacements, freedoms))
        return values.min(axis=0) if measurement.least else values.max(axis=0)

    def evaluate(self, random: Array, positivity_margin: Array, margins: Array, signs: bool) -> Batch:
        value_of = self._slot_reader(random)
        freedoms = self._solver.freedoms
        # Both are cases × freedoms × samples.
        displacements, reactions = (array.T for array in self._solver(value_of))
        # Elastic constants that no material can have count as a failure. That is a yes or no, since a margin that
        # measured their nearness to the limit would lead the searches astray.
        impossible = np.any([~region.is_possible(value_of) for region in self.system.body.regions.values()], axis=0)
        unstable = impossible | ~np.isfinite(displacements).all(axis=(0, 1))
        for i, (case, skin) in enumerate(product(range(len(self.cases)), self._checks)):
            utilisation = self._read(self._checks[skin], case, value_of, displacements[case], freedoms)
            factored = utilisation * value_of(self._model_factors[skin])
            check_margin(np.where(unstable, 0.0, factored), margins[i], signs)
        margins[-1] = np.where(unstable, -1.0, positivity_margin)

        def probe(case: int, wanted: Probe, operands: list[Real]) -> Real:
            measurement = self._measurements[wanted]
            if measurement.reacting is not None:
                positions = np.searchsorted(self._reacting, measurement.reacting.indices)
                return measurement.reacting.data @ reactions[case, positions]
            return self._read(measurement, case, value_of, displacements[case], freedoms)

        return Batch(probe, margins[-1] <= 0, np.broadcast_to(unstable, (len(self.cases), len(unstable))))

    def _mean_of(self, slot: int) -> Array:
        return np.array([self.inputs.means[slot]])

    @cached_property
    def _at_means(self) -> Solution:
        """The solution at the variables' means, checked for equilibrium. Its `unbalanced` holds only the reactions."""
        displacements, forces, unbalanced = self.system.solve(self._mean_of)
        largest = max(np.abs(forces).max(), np.abs(unbalanced).max())
        if not np.abs(unbalanced[self.system.body.free]).max(initial=0.0) <= IMBALANCE * largest:
            raise AnalysisError(
                "the equations are too ill-conditioned to solve accurately. Check the supports, moduli and thicknesses."
            )
        return Solution(displacements, forces, unbalanced * self.system.body.held[:, None])

    def _read_at_means(self, measurement: Measurement, case: int) -> Array:
        return self._read(measurement, case, self._mean_of, self._at_means.displacements[:, case, None], slice(None))

    def _probe_at_means(self, case: int, probe: Probe, operands: list[Real]) -> Real:
        measurement = self._measurements[probe]
        if measurement.reacting is not None:
            return (measurement.reacting @ self._at_means.unbalanced[:, case])[0]
        return self._read_at_means(measurement, case)

    def _peak_nodes(self, measurement: Measurement, case: int) -> Array:
        """Return the node at which a measurement peaks at the means. For one at a point, return its element's nodes."""
        displacements = self._at_means.displacements[:, case, None]
        fields = self._fields(measurement, case, self._mean_of, displacements, slice(None))
        if len(fields[0]) == 1:
            return measurement.readings[0].nodes
        values = np.concatenate(fields)[:, 0] * (-1 if measurement.least else 1)
        if np.ptp(values) <= 1e-6 * np.abs(values).max():  # a uniform stress has no peak
            return np.empty(0, dtype=int)
        return np.concatenate([reading.nodes for reading in measurement.readings])[[values.argmax()]]

    def _singularity_warnings(self) -> Iterator[CodedWarning]:
        """Warn of each stress that β depends on and that peaks at a singularity."""
        reactions = np.abs(self._at_means.unbalanced).max(axis=1).reshape(-1, 2)
        # Each measurement, with its key in the model file and its name in the warning.
        used = [(self._description.probes[probe], f"{probe.function}()", own) for probe, own in self._limiting.items()]
        used += [(f"skins.{name}", f"the check of the skin '{name}'", own) for name, own in self._checks.items()]
        stresses = [
            (place, name, own) for place, name, own in used if own.reacting is None and own.quantity not in ("ux", "uy")
        ]
        if not stresses:
            return
        singular = singular_nodes(self.system, reactions)
        for place, name, measurement in stresses:
            for case in range(len(self.cases)):
                nodes = self._peak_nodes(measurement, case)
                found = cause_near(self.system, singular, nodes) if len(nodes) else None
                if found:
                    yield CodedWarning(
                        "stress_singularity",
                        place,
                        f"A limit state rests on {name} at {found.cause}, {self.system.body.where(found.node)}. "
                        "Elastic stress is singular there, so β depends on the mesh. Probe further away, or round the "
                        "corner.",
                    )

    def warnings(self) -> list[str]:
        singularities = list(self._singularity_warnings())
        others = plane_warnings(self._description, self.inputs, self.system, self._checks, self._limiting)
        return [*others, *singularities]

    def input_summary(self) -> dict[str, Any]:
        return {}

    @property
    def stations(self) -> dict[str, list[Station]]:
        return {}

    def timber_extents(self) -> dict[str, Extent]:
        return {}

    def assumptions(self) -> list[str]:
        regions = self._description.spec.regions.values()
        states = sorted({"plane strain" if region.plane_strain else "plane stress" for region in regions})
        return [f"The body is linear elastic, in {' and '.join(states)}. It cannot buckle, and has no Eurocode checks."]

    def decisive_assumptions(self, result: ModelResult, solution: solution_records.Solution | None) -> dict[str, str]:
        spec = self._description.spec
        # Any material but a metal may stand for a laminate.
        skins = [name for name, each in spec.skins.items() if spec.materials[each.material].type != "metal"]
        text = (
            f"Any fibres of the skin{'s' if len(skins) > 1 else ''} {listing(skins)} must run along the edge, in the "
            "plane of the mesh. A skin is perfectly bonded, and carries force in that direction alone."
        )
        return {"Fibres": text} if skins else {}

    def weighed_parts(self) -> list[tuple[Address, str, Formula | None]]:
        return [(Address(member=name), each.material, None) for name, each in self._description.spec.regions.items()]

    def repair_forces(self) -> list[DesignForce]:
        """Return none, since a repair of a meshed body puts in no part."""
        return []

    def worked_check(self, mode: FailureMode, factors: dict[str, float]) -> WorkedCheck | None:
        """Return None, since the strain of a skin comes from the mesh and not from a formula."""
        return None

    def _region_field(self, name: str, case: int) -> RegionField:
        """Return a region's nodal stresses at the means, for contour plots."""
        part = self.system.body.parts[name]
        displacements = self._at_means.displacements[:, case, None]
        quantities = [*COMPONENTS, "von_mises"]
        if self.system.body.regions[name].strengths:
            quantities.append("tsai_hill")
        strains = part.strains @ (self.system.body.axes @ displacements)
        k_mod_of = self._k_mod_reader(case, self._mean_of)
        values = {
            quantity: stress_measure(self.system, name, quantity, strains, self._mean_of, k_mod_of)[:, 0]
            for quantity in quantities
        }
        return RegionField(part.nodes, part.blocks, values)

    def _response_fields(self, case: int) -> dict[str, Any]:
        """Return the fields of one case's `Response` at the means, with vectors along x and y."""
        body = self.system.body
        displacements, loads, reactions = ((body.axes @ array[:, case]).reshape(-1, 2) for array in self._at_means)
        # Displacements are listed for the nodes that have a name: their own label, or that of a group of one node.
        named: Iterable[tuple[str, int]]
        if body.mesh.node_labels:
            named = ((label, node) for node, label in enumerate(body.mesh.node_labels))
        else:
            named = ((group, nodes[0]) for group, nodes in body.mesh.nodes.items() if len(nodes) == 1)
        regions = {name: self._region_field(name, case) for name in body.parts}
        utilisations = {}
        for name, measurement in self._checks.items():
            value = self._read_at_means(measurement, case)[0]
            utilisations[name] = Utilisation(value=value, check=LAMINATE, checks={LAMINATE: value})
        return {
            "displacements": {name: tuple(displacements[node]) for name, node in named if body.used[node]},
            "reactions": {
                name: tuple(reactions[body.nodes(name, "")].sum(axis=0) * flags) for name, flags in self._supports
            },
            "utilisations": utilisations,
            "regions": {name: {q: (v.min(), v.max()) for q, v in own.values.items()} for name, own in regions.items()},
            "contours": Field(body.coordinates, displacements, loads, reactions, regions),
        }

    def responses(self, in_full: bool) -> dict[str, tuple[ProbeFunction, dict[str, Any]]]:
        return {
            name: (partial(self._probe_at_means, case), self._response_fields(case) if in_full else {})
            for case, name in enumerate(self.cases)
        }
