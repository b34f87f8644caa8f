"""A frame as the margin function sees it, with its own margins: its checks, its sound cores and its stability."""

from functools import partial
from typing import Any

import numpy as np

from femrel.arrays import Array
from femrel.coded_warning import CodedWarning
from femrel.margins.frame.at_means import ageing, coverage, defects, diagnosis, omissions, patch_doubts, plates, summary
from femrel.margins.frame.at_means.assumptions import frame_assumptions
from femrel.margins.frame.at_means.connections import connection_warnings
from femrel.margins.frame.at_means.decisive import decisive_assumptions
from femrel.margins.frame.at_means.repair_doubts import repair_warnings
from femrel.margins.frame.at_means.traits import trait_warnings
from femrel.margins.frame.kernel_inputs.loads import Loading
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.solver_inputs import SolverInputs
from femrel.margins.structure_protocol import Batch, ProbeFunction, check_margin
from femrel.model.address import Address
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.syntax import Probe
from femrel.model.inspection.patches import Extent
from femrel.results.failure_mode import CRITICAL_LOAD, SECTION_LOST, SLACK, UNSTABLE, FailureMode
from femrel.results.inputs import ModelResult
from femrel.results.repairs import DesignForce
from femrel.results.solution import Solution
from femrel.results.worked_check import WorkedCheck
from femrel.timber.joints import CHECKS as JOINT_CHECKS


class FrameBackend:
    """The failure modes of a frame, and their margins. `Backend` describes the methods."""

    def __init__(self, description: Description, inputs: SolverInputs, probes: list[Probe], for_outputs: bool) -> None:
        """Build the frame, to keep only the response that the limit states' `probes` call for."""
        spec = description.spec
        self._description = description
        self._buckling = any(p.function == "buckling_factor" for p in (description.probes if for_outputs else probes))
        self._buckling |= for_outputs and spec.analysis.buckling
        self.structure = structure = FrameStructure(description, inputs, self._buckling)
        self.cases = structure.cases
        self.stations = structure.stations
        self._second_order = spec.analysis.second_order
        self._wanted = structure.wanted(probes)
        self._checks = len(structure.measures.checks)
        # Utilisations can turn into margins where they stand, if nothing else reads them.
        self._in_place = not probes and len(structure.measures.all) == self._checks
        self._reads_checks = any(probe.function == "utilisation" for probe in probes)
        self._list_failure_modes()

        self.has_part_checks = bool(self._checks)
        self.has_checks = self.has_part_checks or self._second_order
        # Without a check or a limit state, a result claims nothing about strength.
        self._assesses_strength = bool(self._checks or spec.limit_states)
        self._assesses_strength |= self._second_order and bool(spec.variables)
        self._buckles = self._second_order or any(probe.function == "buckling_factor" for probe in probes)
        self.unchecked = omissions.unchecked_members(structure, probes) if self._assesses_strength else []
        # A sample of a subdivided frame is slow, and small chunks keep the workers even and an interrupt quick.
        self.width = len(self.cases) * len(structure.layout.ends) * 8 if structure.subdivided else 0

    def _list_failure_modes(self) -> None:
        """List the modes in the order of their margins, and note where each kind begins."""
        structure = self.structure
        condition = structure.condition
        self.failure_modes = [
            FailureMode.of_check(self._description, case, part, check, piece)
            for case in self.cases
            for part, check, piece in structure.measures.checks
        ]
        # The row of each step joint's check of opening, with the number of that joint.
        self._openings = {
            row: list(structure.spec.joints).index(measure.part)
            for row, measure in enumerate(structure.measures.checks)
            if measure.name == "opening"
        }
        self._first_closing = len(self.failure_modes)
        # A force for which a joint has no capacity fails its check by a jump, which the design-point search cannot
        # follow. So that check has a second margin, which is in proportion to the force.
        joints = structure.spec.joints
        lacking = [name for name, fitted in structure.joinery.fitted.items() if fitted.lacks_capacity]
        self._lacking = [list(joints).index(name) for name in lacking]
        self.failure_modes += [
            FailureMode.of_check(self._description, case, name, JOINT_CHECKS[joints[name].type][0])
            for case in self.cases
            for name in lacking
        ]
        self._first_core = len(self.failure_modes)
        self._may_lose_section = [condition.numbers[piece] for piece in condition.may_lose_section]
        self.failure_modes += [
            FailureMode(member=piece.member, check=SECTION_LOST, piece=piece.address.piece)
            for piece in condition.may_lose_section
        ]
        self._stability_row = len(self.failure_modes)
        self.failure_modes.append(FailureMode(check=UNSTABLE))
        self._first_critical = len(self.failure_modes)
        if self._second_order:
            self.failure_modes += [FailureMode(case, check=CRITICAL_LOAD) for case in self.cases]
        self._first_slack = len(self.failure_modes)
        if len(structure.rods):
            self.failure_modes += [FailureMode(case, check=SLACK) for case in self.cases]

    def prepare(self, examples: Array) -> None:
        """The kernels need no examples."""

    def evaluate(self, random: Array, positivity_margin: Array, margins: Array, signs: bool) -> Batch:
        checks = margins[: self._first_closing].reshape(len(self.cases), self._checks, margins.shape[1])
        exact = self._reads_checks or not signs
        response = self.structure.respond(random, self._wanted, checks if self._in_place else None, exact)
        results = response.results
        singular = response.singular
        check_margin(results.measures[:, : self._checks], checks, signs)
        for row, joint in self._openings.items():
            checks[:, row] = results.closing[:, joint]
        margins[self._first_core : self._stability_row] = results.cores[self._may_lose_section]
        margins[self._stability_row] = np.where(singular, -1.0, positivity_margin)
        # The forces of a structure that has fallen mean nothing. So only the first cause of its fall is a failure,
        # and its later margins and its checks count as safe.
        unstable = np.broadcast_to(singular, results.critical_margins.shape)
        if self._second_order:
            margins[self._first_critical : self._first_slack] = np.where(singular, 1.0, results.critical_margins)
            unstable = unstable | (results.critical_margins <= 0)
        if results.slack_margins.size:
            margins[self._first_slack :] = np.where(unstable, 1.0, results.slack_margins)
            unstable = unstable | (results.slack_margins <= 0)
        if unstable.any():
            np.copyto(checks, 1.0, where=unstable[:, None])
        if self._lacking:
            closing = np.where(unstable[:, None], 1.0, results.closing[:, self._lacking])
            margins[self._first_closing : self._first_core] = closing.reshape(-1, margins.shape[1])
        section_lost = np.asarray((margins[self._first_core : self._first_critical] <= 0).any(axis=0))
        return Batch(response.probe, section_lost, unstable)

    def responses(self, in_full: bool) -> dict[str, tuple[ProbeFunction, dict[str, Any]]]:
        response = self.structure.at_means(self._buckling)
        diagnosis.require_equilibrium(self.structure, response)
        found: dict[str, tuple[ProbeFunction, dict[str, Any]]] = {}
        for name in dict.fromkeys(self.cases):
            case = summary.worst_case(self.structure, response, name)
            fields = summary.response_fields(self.structure, response, case) if in_full else {}
            found[name] = (partial(response.probe, case), fields)
        return found

    def warnings(self) -> list[CodedWarning]:
        structure = self.structure
        description = self._description
        response = structure.at_means(self._buckling)
        gives_beta = self._assesses_strength and bool(description.spec.variables)
        return [
            # This reads the kernel's memory, so it comes before any warning that solves the frame again.
            *connection_warnings(structure, response),
            *diagnosis.frame_warnings(structure, response),
            *omissions.unchecked_warning(self.unchecked),
            *coverage.coverage_warnings(structure),
            *trait_warnings(structure),
            *patch_doubts.patch_warnings(description, structure),
            *plates.plate_warnings(description, structure, response),
            *defects.rotten_end_warning(structure),
            *defects.rot_beside_step_warning(structure),
            *defects.open_step_warning(description, structure, response),
            *defects.short_defect_warning(description, structure, response),
            *omissions.euler_warnings(structure, response, gives_beta, self._buckles),
            *omissions.geometry_warning(description, structure, response),
            *omissions.lateral_support_warning(structure),
            *omissions.straight_strut_warning(structure, response),
            *repair_warnings(description, structure),
            *ageing.regrowth_warning(structure),
            *ageing.unnamed_time_warning(description, structure),
            *ageing.ignored_sizes_warning(description, structure),
            *ageing.ignored_scatter_warning(description, structure),
            *ageing.inspection_time_warning(description, structure),
        ]

    def input_summary(self) -> dict[str, Any]:
        unseen = summary.unseen_timber(self._description, self.structure)
        return summary.input_summary(self.structure) | {"unchecked": self.unchecked, "unseen": unseen}

    def timber_extents(self) -> dict[str, Extent]:
        return {name: self.structure.condition.coverage.extents[name] for name in self.structure.timber}

    def assumptions(self) -> list[str]:
        return list(frame_assumptions(self.structure))

    def decisive_assumptions(self, result: ModelResult, solution: Solution | None) -> dict[str, str]:
        return decisive_assumptions(self.structure, result, solution)

    def weighed_parts(self) -> list[tuple[Address, str, Formula | None]]:
        frame = self.structure
        loading = Loading(frame.spec, frame.layout, frame.inputs, frame.stepped, frame.condition.pieces_of)
        return [(each.address, each.section.material, loading.mean_area(each)) for each in frame.condition.pieces]

    def repair_forces(self) -> list[DesignForce]:
        # It is imported late for the same reason as the worked check.
        from femrel.margins.frame.worked.repair_forces import repair_forces

        response = self.structure.at_means()
        diagnosis.require_equilibrium(self.structure, response)
        return repair_forces(self.structure, response)

    def worked_check(self, mode: FailureMode, factors: dict[str, float]) -> WorkedCheck | None:
        # Only a report needs this, and it imports SciPy's root finders, which would slow the start of every other verb.
        from femrel.margins.frame.worked.governing import worked_check

        return worked_check(self.structure, mode, factors)
