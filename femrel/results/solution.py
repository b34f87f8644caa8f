"""The result of `solve` and of `check`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from femrel.results.design import DesignBasis
from femrel.results.geometry import Diagram, Field
from femrel.results.inputs import ModelResult
from femrel.results.records import Record


@dataclass(frozen=True, kw_only=True)
class MemberForces(Record):
    """The least and the greatest value of each internal force along a member, in N and N·mm.

    Tension is positive. A positive moment stretches the member's local −y face, and the shear is dM/dx.
    """

    axial: tuple[float, float]
    shear: tuple[float, float]
    moment: tuple[float, float]
    diagram: Diagram | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Utilisation(Record):
    """The ratio of load effect to resistance of a member or joint, which fails above 1."""

    # The greatest ratio, and the check that gives it.
    value: float
    check: str
    # The ratio in each check.
    checks: Mapping[str, float]
    # The repair that put in the timber which gives the greatest ratio. It is None for the original.
    piece: str | None = None
    # The same for each check whose greatest ratio is in new timber.
    pieces: Mapping[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, checks: Mapping[str, float], pieces: Mapping[str, str | None]) -> "Utilisation":
        """Return the utilisation with these ratios, each of which is found in that one of the `pieces`."""
        # Rounded, so that the first of two equal checks governs whatever their last bits are.
        check = max(checks, key=lambda each: round(checks[each], 12))
        new = {name: piece for name, piece in pieces.items() if piece}
        return cls(value=checks[check], check=check, checks=checks, piece=new.get(check), pieces=new)


@dataclass(frozen=True, kw_only=True)
class Response(Record):
    """The response of the model under one combination, in N, mm and radians."""

    outputs: Mapping[str, float | None]
    # The margin of each limit state, which fails at 0 or less.
    limit_states: Mapping[str, float | None]
    # By node: x, y and, in a frame, the anticlockwise rotation or moment. Reactions act on the structure.
    displacements: Mapping[str, tuple[float | None, ...]] = field(default_factory=dict)
    reactions: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    member_forces: Mapping[str, MemberForces] = field(default_factory=dict)
    utilisations: Mapping[str, Utilisation] = field(default_factory=dict)
    # The factor on the loads at which the frame buckles in its plane. None if it was not asked for, or there is none.
    buckling_factor: float | None = None
    # For each member, x, y, ux and uy at points along it.
    buckling_mode: Mapping[str, tuple[tuple[float, ...], ...]] | None = None
    # For each region of a mesh, the least and the greatest of each stress measure.
    regions: Mapping[str, Mapping[str, tuple[float, float]]] = field(default_factory=dict)
    contours: Field | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Solution(ModelResult):
    """The deterministic response of a model under each of its combinations."""

    combinations: Mapping[str, Response]
    output_units: Mapping[str, str]
    margin_units: Mapping[str, str] = field(default_factory=dict, repr=False)
    # Only from `check`, whose solution is at the design values and not at the means.
    design: DesignBasis | None = None


def greatest_utilisations(solution: Solution) -> dict[str, tuple[Utilisation, str]]:
    """Return each member's and joint's greatest utilisation, with the combination that gives it.

    Of combinations that agree to within rounding, the first is given.
    """
    found: dict[str, tuple[Utilisation, str]] = {}
    for combination, response in solution.combinations.items():
        for name, each in response.utilisations.items():
            if name not in found or each.value > found[name][0].value * (1 + 1e-9):
                found[name] = each, combination
    return found
