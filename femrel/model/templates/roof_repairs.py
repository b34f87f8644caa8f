"""Typical candidate repairs of a roof template, for `femrel plan` to choose among.

They name only the main members, and give lengths as shares of the span, so they fit whatever size the roof is given.
"""

from typing import Any

from femrel.model.templates.truss_layouts import TrussLayout

_ASSUMPTION = "ASSUMED: the price of every repair, the efficiency of the splices, and what drying does to decay."
# Long lapped scarfs with inclined faces keep 0.50 to 0.75 of a beam's strength (doi 10.1186/s40494-020-00448-2).
_SPLICE_EFFICIENCY = 0.6
_LIGHT_DEAD_LOAD = "0.6 kN/m2"
_CLOSE_PURLIN_SPACING = "1.5 m"


def _new_end(document: dict[str, Any], layout: TrussLayout, side: str, support: str) -> dict[str, Any]:
    """Return new timber for the end that lies in the wall: that of a timber tie, or else the rafter's foot."""
    meeting = {
        role: name for name, (role, nodes) in layout.members.items() if support in nodes and name in document["members"]
    }
    member = meeting.get("tie") or meeting["rafter"]
    starts_there = layout.members[member][1][0] == support
    return {
        "kind": "replace",
        "title": f"New {side} end of the {member.replace('_', ' ')}" if "tie" in meeting else f"New {side} rafter foot",
        "member": member,
        "between": [0, "span / 8"] if starts_there else ["7 * span / 8", "span"],
        "efficiency": _SPLICE_EFFICIENCY,
        "cost": 1800,
    }


def add_candidates(document: dict[str, Any], layout: TrussLayout) -> None:
    """Add new ends at the walls and drying, and a light covering and close purlins if the roof has their parameters."""
    repairs = {
        "new_left_end": _new_end(document, layout, "left", "A"),
        "new_right_end": _new_end(document, layout, "right", "B"),
        "dry_roof": {"kind": "dry", "title": "Stop the leaks and ventilate", "rate": "r / 4", "cost": 2500},
    }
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
