"""The ways in which a model can fail."""

from dataclasses import dataclass, field

from femrel.model.address import Address
from femrel.model.description import Description

# No sound core is left in a member.
SECTION_LOST = "section_lost"
# The structure is a mechanism, or an input that must be positive is not.
UNSTABLE = "unstable"
# Second-order analysis finds no stable equilibrium.
CRITICAL_LOAD = "critical_load"
# The structure would stand only if a tension-only member took compression.
SLACK = "slack_rod"
# By these checks the whole structure falls in one combination.
COLLAPSES = (CRITICAL_LOAD, SLACK)


@dataclass(frozen=True)
class FailureMode:
    """One safety margin: a check or a limit state. Without a combination, it belongs to every combination."""

    combination: str | None = None
    member: str | None = None
    check: str | None = None
    limit_state: str | None = None
    joint: str | None = None
    # A result names its truss once, so the truss is no JSON key, and the same check of two trusses compares equal.
    truss: str | None = field(default=None, repr=False, compare=False)
    # The repair that put in the timber or the member which fails. It is None for the original.
    piece: str | None = None

    @classmethod
    def of_check(
        cls, description: Description, combination: str, name: str, check: str, piece: str | None = None
    ) -> "FailureMode":
        """Return the mode of one check of the member or the joint that has this name."""
        if name in description.spec.joints:
            return cls(combination, check=check, joint=name, truss=description.truss, piece=piece)
        return cls(combination, member=name, check=check, truss=description.truss, piece=piece)

    @property
    def address(self) -> Address:
        """The truss, the member or joint, and the piece that fail."""
        return Address(self.truss, self.member or self.joint, self.piece)

    @property
    def names(self) -> tuple[str, ...]:
        """The names by which a user can choose this mode, or leave it out."""
        return tuple(filter(None, (self.limit_state, self.check, self.member, self.joint)))

    def __str__(self) -> str:
        name = self.limit_state or ", ".join(filter(None, (str(self.address), self.check)))
        return name if self.combination in (None, "default") else f"{name}, combination {self.combination}"
