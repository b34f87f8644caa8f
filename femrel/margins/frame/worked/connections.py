"""The checks of a rated joint and of a prop, from the forces that the frame puts on their node."""

import math

import numpy as np

from femrel.margins.frame.at_means.connections import forces_on_connection, prop_forces
from femrel.margins.frame.kernels.joints import FAILED
from femrel.margins.frame.response import FrameResponse
from femrel.margins.frame.structure import FrameStructure
from femrel.margins.frame.worked.working import Working, segment_state, wet_words, write_patch
from femrel.timber.joints import NO_FORCE


class WorkedConnection:
    """One rated joint or one prop, under one case at the variables' means."""

    def __init__(self, structure: FrameStructure, response: FrameResponse, case: int, name: str) -> None:
        self.structure = structure
        self.response = response
        self.case = case
        self.name = name
        self.joint = structure.spec.joints[name]
        self.fitted = structure.joinery.fitted[name]
        self.record = structure.tables.joints.joints[list(structure.spec.joints).index(name)]
        self.values = np.array(structure.inputs.means)
        self.write = Working()

    def _result(self, how: str, value: float) -> None:
        self.write.group = "Check"
        self.write.clause = "the stated capacity"
        self.write("utilisation", how, min(value, FAILED))

    def _capacity(self, symbol: str, key: str, words: str) -> float:
        self.write.group = "Strengths"
        return self.write(symbol, f"{words}, over any γ_M", self.values[self.record[key]], "N")

    def _area_share(self) -> float:
        """Write the share of its area that the member has left at the node, on the side that has less."""
        structure = self.structure
        found = []
        for end in (self.fitted.member, self.fitted.strut):
            segment, number = structure.joinery.segment_at(self.name, end)
            state = segment_state(structure, number)
            found.append((1 - (1 - state.given["alpha"]) * state.profile.loss, number, segment))
        share, number, segment = min(found, key=lambda each: each[:2])
        self.write.group = "Joint"
        write_patch(self.write, structure, segment, number)
        return self.write(
            "a", f"share of its area that {self.joint.member} has left, with α of the decayed wood", share
        )

    def _axial_key(self, N: float, is_resultant: bool) -> str:
        """Return the key of the capacity that an axial force is checked against."""
        stated = [key for key in ("tension", "compression") if self.values[self.record[key]] > 0]
        if is_resultant and stated:
            return min(stated, key=lambda key: self.values[self.record[key]])
        return "tension" if N > 0 else "compression"

    def _ratio(self, force: float, key: str) -> float:
        capacity = self.values[self.record[key]]
        return abs(force) / capacity if capacity > 0 else FAILED * (abs(force) > NO_FORCE)

    def _connection(self) -> None:
        write = self.write
        if (share := self._area_share()) <= 0:
            return self._result("no wood is left", FAILED)
        k_mods = self.values[self.structure.tables.k_mod_slots[self.case]]
        k_mod = min(k_mods[self.record[key]] for key in ("piece", "strut_piece", "anchor_piece"))
        is_wet = self.structure.joinery.is_wet(self.name, self.structure.condition.wet)
        write(
            "k_mod",
            "of the timber at the node" + (wet_words(self.structure, self.case, is_wet) or ", or 1 without any"),
            k_mod,
        )
        candidates = []
        for forces in forces_on_connection(self.structure, self.response, self.name):
            N = forces.N[self.case]
            V = forces.V[self.case]
            key = self._axial_key(N, forces.is_resultant)
            candidates.append(
                (math.hypot(self._ratio(N, key), self._ratio(V, "shear")), N, V, key, forces.is_resultant)
            )
        greatest, N, V, key, is_resultant = max(candidates)
        write.group = "Forces"
        member = self.joint.member
        write("N", f"what {member} passes to the node, along it" if is_resultant else f"{key} in {member}", abs(N), "N")
        if self.joint.shear:
            write("V", "the same, across it" if is_resultant else f"shear in {member}", abs(V), "N")
        if getattr(self.joint, key):
            self._capacity("R_N", key, f"capacity in {key}")
        elif abs(N) > NO_FORCE:
            return self._result(f"no capacity in {key} is stated", FAILED)
        terms = ["(N / R_N)²"] if getattr(self.joint, key) else []
        if self.joint.shear:
            self._capacity("R_V", "shear", "capacity in shear")
            terms.append("(V / R_V)²")
        return self._result(f"√({' + '.join(terms) or 0}) / (a k_mod)", greatest / (share * k_mod))

    def _prop(self) -> None:
        self.write.group = "Forces"
        force = prop_forces(self.structure, self.response, self.name)[self.case]
        self.write("F", f"compression in the prop under the node {self.joint.node}", force, "N")
        if force < -NO_FORCE:
            return self._result("a prop takes no tension", FAILED)
        self._capacity("R", "compression", "its capacity")
        return self._result("F / R", self._ratio(force, "compression"))

    def work(self, check: str) -> Working:
        CONNECTION_CHECKS[check](self)
        return self.write


# Every check against a stated capacity, with the method that works it out.
CONNECTION_CHECKS = {"connection": WorkedConnection._connection, "prop": WorkedConnection._prop}
