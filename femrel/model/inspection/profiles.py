"""The measured sections of an inspection, and the members that they are checked against. Sizes are in mm."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Profile:
    """A measured cross-section: its outer width b and depth h, and its sound core.

    The core's centre lies `shift_top` towards the top face from the section's, and `shift_front` towards the front
    face. A cavity is heart rot. It is centred in the core, and has the core's shape.
    """

    b: float
    h: float
    b_sound: float
    h_sound: float
    shift_top: float = 0.0
    shift_front: float = 0.0
    cavity_b: float = 0.0
    cavity_h: float = 0.0

    @property
    def sizes(self) -> tuple[float, ...]:
        """The values of all the fields, in their order."""
        return tuple(vars(self).values())

    @property
    def sound_area(self) -> float:
        """The area of the core less its cavity, both taken as rectangles. It is 0 if the cavity leaves no wall."""
        walled = self.cavity_b < self.b_sound and self.cavity_h < self.h_sound
        return self.b_sound * self.h_sound - self.cavity_b * self.cavity_h if walled else 0.0

    @property
    def loss(self) -> float:
        """The decayed share of the area."""
        return 1 - self.sound_area / (self.b * self.h)


@dataclass(frozen=True)
class Station:
    """The profile measured at x from a member's first node. `place` is the file and the row that gave it."""

    x: float
    profile: Profile
    place: tuple[str, str] = field(default=("", ""), compare=False)
    # The row's other text, such as a grade.
    remarks: str = field(default="", compare=False)


@dataclass(frozen=True)
class NominalMember:
    """A member's length and nominal section, against which its rows are checked.

    b and h are None for a general section. They are NaN if any measured size is to be accepted.
    """

    length: float
    b: float | None
    h: float | None
    round: bool


def mean_profile(stations: list[Station]) -> Profile:
    """Return the profile whose sizes and shifts are the means over the stations."""
    columns = zip(*(station.profile.sizes for station in stations), strict=True)
    return Profile(*(math.fsum(column) / len(stations) for column in columns))


def least_profile(stations: list[Station]) -> Profile:
    """Return the profile with the least sound area.

    A tie goes to the shallowest core, and then by the other sizes, so that the order of the rows does not matter.
    """
    profiles = (station.profile for station in stations)
    return min(profiles, key=lambda p: (p.sound_area, p.h_sound, p.sizes))
