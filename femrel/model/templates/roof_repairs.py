"""Typical candidate repairs of a roof template, for `femrel plan` to choose among.

They name only the main members, and give lengths as shares of the span, so they fit whatever size the roof is given.
"""

from typing import Any

from femrel.model.templates.truss_layouts import TrussLayout

_ASSUMPTION = "ASSUMED: the price of every repair, the efficiency of the splices, and what drying does to decay."
# Long lapped scarfs with inclined faces keep 0.50 to 0.75 of a beam's strength (doi 10.1186/s40494-020-00448-2).
_SPLICE_EFFICIENCY = 0.6
# By a member's role, the word for its part on the wall, and the price of a new one.
_ENDS = {"tie": ("end", 1800), "rafter": ("foot", 1500)}
_LIGHT_DEAD_LOAD = "0.6 kN/m2"
_CLOSE_PURLIN_SPACING = "1.5 m"


def _new_ends(document: dict[str, Any], layout: TrussLayout) -> dict[str, dict[str, Any]]:
    """Return new timber for each end of a timber tie and each rafter's foot that lies on a wall.

    A step joint is no stronger than the worse of its two members, so one new end seldom helps without the other.
    """
    ends = {}
    for side, support in (("left", "A"), ("right", "B")):
        for member, (role, nodes) in layout.members.items():
            if role in _ENDS and support in nodes and member in document["members"]:
                part, cost = _ENDS[role]
                ends[f"new_{side}_{part}"] = {
                    "kind": "replace",
                    "title": f"New {part} of the {member.replace('_', ' ')}, at {support}",
                    "member": member,
                    "between": [0, "span / 8"] if nodes[0] == support else ["7 * span / 8", "span"],
                    "efficiency": _SPLICE_EFFICIENCY,
                    "cost": cost,
                }
    return ends


def add_candidates(document: dict[str, Any], layout: TrussLayout) -> None:
    """Add new ends at the walls and drying, and a light covering and close purlins if the roof has their parameters."""
    repairs = _new_ends(document, layout)
    repairs["dry_roof"] = {"kind": "dry", "title": "Stop the leaks and ventilate", "rate": "r / 4", "cost": 2500}
    if "dead_load" in document["parameters"]:
        repairs["light_covering"] = {
            "kind": "alter",
            "title": "A light covering",
            "set": {"dead_load": _LIGHT_DEAD_LOAD},
            "cost": 4500,
        }
    if "purlin_spacing" in document["parameters"]:
        repairs["close_purlins"] = {
            "kind": "alter",
            "title": "Close purlins, fixed and braced",
            "set": {"purlin_spacing": _CLOSE_PURLIN_SPACING},
            "cost": 1200,
        }
    document["repairs"] = repairs
    document["assumptions"].append(_ASSUMPTION)
