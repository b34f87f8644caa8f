"""The measured sections of an inspection, and the members that they are checked against. Sizes are in mm."""

import math
from dataclasses import astuple, dataclass, field


@dataclass(frozen=True)
class Profile:
    """An outer section and its sound core, whose centre is shifted towards the top and the front face.

    A cavity is a decayed heart, centred in that core and of its shape.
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
    def sound_area(self) -> float:
        """As that of a rectangle. With no wall left beside its cavity, a section is lost."""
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
    # The text of that row, such as a grade.
    remarks: str = field(default="", compare=False)


@dataclass(frozen=True)
class NominalMember:
    """What a row is checked against. A member with a general section has no b and h. NaN is any size."""

    length: float
    b: float | None
    h: float | None
    round: bool


def mean_profile(stations: list[Station]) -> Profile:
    """The profile whose sizes and shifts are the means over the stations."""
    columns = zip(*(astuple(station.profile) for station in stations), strict=True)
    return Profile(*(math.fsum(column) / len(stations) for column in columns))


def least_profile(stations: list[Station]) -> Profile:
    """The profile with the least sound area.

    Of equals it is the shallowest, so that the rows' order does not matter.
    """
    profiles = (station.profile for station in stations)
    return min(profiles, key=lambda p: (p.sound_area, p.h_sound, astuple(p)))
