"""The names of checks and keys in an engineer's words, and numbers in an engineer's units."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from femrel.model.implied_variables import PATCH_DEPTHS
from femrel.results.failure_mode import FailureMode

# The words for each check. A check that is missing here is shown by its name, with spaces for underscores.
_CHECKS = {
    "section": "strength of the section",
    "buckling_in_plane": "buckling in the plane",
    "buckling_out_of_plane": "buckling out of the plane",
    "lateral_torsional": "lateral-torsional buckling",
    "laminate": "strain in the laminate",
    "splice": "strength of the splice",
    "section_lost": "loss of the whole section",
    "unstable": "instability",
    "front_face": "crushing of the front face",
    "heel": "shear in the heel",
    "net_section": "section under the notch",
    "opening": "opening of the joint",
    "notch": "shear at the notch",
    "connection": "capacity of the connection",
    "prop": "force in the prop",
}
# The caption of each quantity that a plane body's contours can show. A table takes the text before the comma.
MEASURES = {
    "von_mises": "Von Mises stress",
    "stress_xx": "Normal stress along x",
    "stress_yy": "Normal stress along y",
    "stress_xy": "Shear stress",
    "tsai_hill": "Tsai-Hill index, which is 1 at failure",
    "displacement": "Displacement",
}
# Where the patches lie that each key of [unseen] is for.
PATCH_PLACES = {"in_spans": "in the spans", "at_supports": "at the supports"}
# Matches a symbol, such as f_c0, E_05 or gamma_M, whose underscore marks a subscript and must stay.
_SYMBOL = re.compile(r"([A-Za-z]|gamma|beta)_([A-Za-z]{0,3}\d*)")
# For each unit of the results: the unit that engineers write, and its size in the first.
_USUAL = {
    "N": ("kN", 1e3),
    "N·mm": ("kNm", 1e6),
    "N/mm": ("kN/m", 1.0),
    "N/mm³": ("kN/m³", 1e-6),
    "mm²": ("cm²", 1e2),
    "mm³": ("cm³", 1e3),
    "mm⁴": ("cm⁴", 1e4),
}
# In MPa. A smaller value is taken to be a load on a surface, and is shown in kN/m².
_LEAST_STRESS = 0.05


class ShownUnit(NamedTuple):
    """A unit for display, with its size in N and mm."""

    text: str
    size: float

    def of(self, value: float | None) -> float | None:
        """Return a value in N and mm, converted to this unit."""
        return None if value is None else value / self.size


def check_in_words(check: str | None) -> str:
    """Return a check's name in words, such as "shear in the heel" for "heel"."""
    return _CHECKS.get(check or "", (check or "").replace("_", " "))


def measure_in_words(measure: str) -> str:
    """Return a stress measure's name in words, such as "Shear stress" for "stress_xy"."""
    return MEASURES.get(measure, measure).partition(",")[0]


def part_in_words(name: str | None, piece: str | None) -> str:
    """Return a member or a joint, such as "tie" for the original and "tie (new, from new_end)" for a repair's piece."""
    return f"{name} (new, from {piece})" if piece else name or ""


def mode_in_words(mode: FailureMode) -> str:
    """Return a failure mode in words, such as "left_rafter, buckling out of the plane, under snow".

    The names that the user gave stay as they are.
    """
    part = part_in_words(mode.member or mode.joint, mode.piece)
    name = mode.limit_state or ", ".join(filter(None, (part, check_in_words(mode.check))))
    return name if mode.combination in (None, "default") else f"{name}, under {mode.combination}"


def variable_in_words(name: str) -> str:
    """Return a patch's depth of decay by its place, such as "unseen: tie, 0 to 500 mm". Other names are kept."""
    variable, _, address = name.partition("[")
    return f"unseen: {address.removesuffix(']')}" if address and variable in PATCH_DEPTHS.values() else name


def key_in_words(key: str) -> str:
    """Return a key of the model file in words, such as "buckling length, out of plane"."""
    return ", ".join(part if _SYMBOL.fullmatch(part) else part.replace("_", " ") for part in key.split("."))


def shown_unit(unit: str, values: Iterable[float | None], stress: bool = False) -> ShownUnit:
    """Return the unit in which to show values that belong together. A `stress` stays in MPa, however small."""
    if unit == "MPa" and not stress:
        greatest = max((abs(each or 0.0) for each in values), default=0.0)
        if 0 < greatest < _LEAST_STRESS:
            return ShownUnit("kN/m²", 1e-3)
    return ShownUnit(*_USUAL.get(unit, (unit, 1.0)))
