"""Whole models of common roof trusses, as plain data in the shape of a model file."""

import inspect
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from femrel.errors import InputError, suggestion
from femrel.model.expressions.units import parse_quantity
from femrel.model.templates import roof_combinations, roof_details, roof_repairs, truss_layouts
from femrel.model.templates.common import ANALYSIS, STARTER_VALUES, section_of, timber_material, with_defaults
from femrel.model.templates.truss_layouts import TrussLayout

TRUSSES: dict[str, Callable[..., TrussLayout]] = {
    layout.__name__: layout
    for layout in (
        truss_layouts.king_post,
        truss_layouts.queen_post,
        truss_layouts.collar_tie,
        truss_layouts.chimico,
        truss_layouts.howe,
        truss_layouts.pratt,
        truss_layouts.fink,
        truss_layouts.warren,
    )
}
MOST_PANELS = 400

# Assumed values, to be replaced by those of the user's roof.
_PARAMETERS = {
    "span": "9 m",
    "rise": "3 m",
    "spacing": "3 m",
    "purlin_spacing": None,
    "dead_load": "1 kN/m2",
    "snow_load": "0.5 kN/m2",
    "wind_load": "0.3 kN/m2",
    "load_period": "50 years",
    "snow_share": 0.5,
    "psi_snow": 0.5,
    "psi_wind": 0.6,
    "strength_class": "C24",
    "alpha": 0,
    "decay_rate": "0.075 mm/year",
    "t": "0 years",
    "age": None,
}
# The default (b, h) of each role, in mm.
_SECTIONS = {"rafter": (140, 180), "tie": (140, 160), "post": (120, 120), "brace": (100, 100)}
_DIRECTIONS = {"dead_load": "y", "snow_load": "y-projected", "wind_load": "normal"}
# The CoVs of the annual maxima. They round the 0.51 and 0.24 that follow from the JCSS's calibration of the Eurocodes.
_YEARLY_COVS = {"snow_load": 0.5, "wind_load": 0.25}

# The comments above the tables of a starter file.
COMMENTS = {
    "parameters": "Change a parameter with --set NAME=VALUE, or vary it with `femrel sweep`.\n"
    "purlin_spacing decides most: it is how far apart the rafters are laterally restrained, by purlins that are\n"
    "fixed to them and braced. It starts at the whole rafter, which is on the safe side. Give yours.\n"
    "Loads are mean values; snow and wind are means of their maxima over load_period.\n"
    "snow_share is what the lighter slope keeps of uneven snow: 0.5 after EN 1991-1-3, or 0 for a bare slope.\n"
    "psi_snow and psi_wind scale each when the other leads, like ψ0 of EN 1990. A snowy site has psi_snow = 0.7.\n"
    "alpha is the share of its capacity that decayed wood keeps. t is the time that decay has had.",
    "variables": "Random quantities, with their coefficients of variation. One with a period is drawn anew each year.\n"
    "Snow and wind are yearly maxima, given by their 98 % fractiles as in EN 1991. These follow from snow_load and\n"
    'wind_load. If you have the code\'s value for the roof, write it in their place: characteristic = "0.8 kN/m2".',
    "sections": "b is out of the plane of the truss, h is in it.",
    "members": "A member is continuous through its inner nodes. Out of the plane it buckles over its whole length,\n"
    "unless its buckling_length says otherwise.",
    "joints": "Each rafter is stepped into the tie beam, which bears on the wall. Measure the notch, the heel\n"
    "and the bearing. Add strap, a force, for iron that holds a foot down. Other joints have no check.",
    "loads": "Dead load acts on the roof's surface, snow on its plan, and wind as a pressure on one slope.",
    "combinations": "The roof fails if any check fails in any combination. The load duration sets k_mod.\n"
    "Snow and wind lead in turn. Uneven snow is heavier on the slope that is named, which the wind presses too.",
    "outputs": "The thrust with which the roof pushes each wall outwards. Check that the walls can take it.",
    "decay": "To use an inspection, write a blank table with `femrel sheet`, fill it in, and add\n"
    '    [inspection]\n    file = "inspection.xlsx"\n    year = 2026\n    [unseen]\n'
    '    in_spans = { mean = "4 mm", cov = 0.8 }\n    at_supports = { mean = "15 mm", cov = 0.8 }\n'
    "Then t counts from the inspection, and without one from construction.\n"
    "[unseen] gives the timber that nobody saw a random depth of decay. Its two lines are ASSUMED: leave one out\n"
    "to fit it to the survey, which takes four stations of its kind. `femrel inspect` says where to look next.",
    "repairs": "Candidates, among which `femrel plan` chooses. One counts as done only if it has a time, or with\n"
    "--repair NAME. Every cost is ASSUMED, for one truss: put in your own quotes. So are the rate after\n"
    "drying, and the efficiency, which lies within the 0.5 to 0.75 published for long lapped scarfs in bending.\n"
    "Delete those that do not suit your roof. To let work be put off, and to pay for each visit, add\n"
    '    [plan]\n    times = ["0 years", "15 years"]\n    visit_cost = 800',
}


def _fraction_of(fraction: Fraction | int, name: str) -> int | str:
    """Return the expression for a fraction of a parameter, such as "3 * span / 4", or the number 0."""
    numerator, denominator = Fraction(fraction).as_integer_ratio()
    if not numerator:
        return 0
    multiple = name if numerator == 1 else f"{numerator} * {name}"
    return multiple if denominator == 1 else f"{multiple} / {denominator}"


def _layout(kind: str, panels: int | None) -> TrussLayout:
    """Return the layout of a type of truss, with its default number of panels if `panels` is None."""
    if panels is None:
        return TRUSSES[kind]()
    if "panels" not in inspect.signature(TRUSSES[kind]).parameters:
        raise InputError(f"a {kind} truss has a fixed layout", "panels", "Only howe, pratt and warren take panels.")
    if panels not in range(2, MOST_PANELS + 1) or (panels % 2 and kind != "warren"):
        raise InputError(f"{panels!r} is not allowed", "panels", f"Give an even number from 2 to {MOST_PANELS}.")
    return TRUSSES[kind](int(panels))


def _load_variable(parameter: str) -> dict[str, Any]:
    """Return the entry of [variables] for one of a roof's load parameters.

    For snow and wind, the parameter is the mean of the maximum over load_period. The variable is the annual maximum,
    a Gumbel variable given by its 98 % fractile.
    """
    if parameter not in _YEARLY_COVS:
        return {"dist": "normal", "mean": parameter, "cov": 0.1}
    cov = _YEARLY_COVS[parameter]
    # `scale` and `fractile` are divided by the annual mean. The maximum of n years has a mean of 1 + scale ln(n).
    scale = cov * math.sqrt(6) / math.pi
    fractile = 1 - scale * (np.euler_gamma + math.log(-math.log(0.98)))
    characteristic = f"{fractile:.4f} * {parameter} / (1 + {scale:.4f} * log(load_period))"
    yearly = {"characteristic": characteristic, "fractile": 0.98, "cov": cov, "period": "1 year"}
    return {"dist": "gumbel", **yearly, "lower": 0}


def _add_thrust(document: dict[str, Any]) -> None:
    """Say that the walls take the thrust of a roof with no tie between its feet, and give that as outputs."""
    document["outputs"] = {"left_thrust": "reaction_x('A')", "right_thrust": "-reaction_x('B')"}
    document["assumptions"].append(
        "ASSUMED: that the walls are rigid, and carry the rafters' thrust. Nothing checks them. If they can spread, "
        "the rafters bend far more: give the supports springs, or make B a roller."
    )


def _roof_loads(layout: TrussLayout, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the roof's [variables] and [[loads]]. A load whose parameter is absent is left out."""
    variables = {}
    loads = [{"case": "dead", "self_weight": True}]
    for parameter, direction in _DIRECTIONS.items():
        if parameter not in parameters:
            continue
        name = parameter.removesuffix("_load")
        variables[name] = _load_variable(parameter)
        for member in layout.roof:
            first, second = (layout.nodes[node] for node in layout.members[member][1][:2])
            case = f"wind_on_{member}" if name == "wind" else name
            # Wind acts along local y, which points into the roof on a member that runs from right to left.
            sign = "" if name == "wind" and second[0] < first[0] else "-"
            loads.append({"case": case, "member": member, "direction": direction, "q": f"{sign}{name} * spacing"})
    variables["r"] = {"dist": "lognormal", "mean": "decay_rate", "cov": 0.5}
    if "snow_share" in parameters:
        loads += [load | {"case": f"snow_on_{load['member']}"} for load in loads if load["case"] == "snow"]
    return {"variables": variables, "loads": loads}


def truss(
    kind: str,
    panels: int | None = None,
    sections: Mapping[str, Any] | None = None,
    timber: Mapping[str, Any] | None = None,
    iron_tie: float | str | None = None,
    joints: bool = False,
    slenderness: str | None = None,
    repairs: bool = False,
    **values: Any,
) -> dict[str, Any]:
    """Return the document of a roof truss.

    Parameters
    ----------
    kind
        A key of TRUSSES.
    panels
        The number of panels of a Howe, Pratt or Warren truss.
    sections
        (b, h) or a diameter, by the members' role, such as "rafter".
    timber
        Keys that override those of the material.
    iron_tie
        The diameter of rods that replace the tie beam.
    joints
        Whether to check the joints at the rafters' feet.
    slenderness
        The value of that key in [analysis].
    repairs
        Whether to add a few typical candidates for a plan.
    values
        Values that override the parameters' defaults.
    """
    layout = _layout(kind, panels)
    defaults = _PARAMETERS | ({"rise": "1.2 m"} if kind == "warren" else {})
    options = ("panels", "sections", "timber", "iron_tie", "joints", "slenderness", "repairs")
    parameters = with_defaults(defaults, values, options)
    for name, reason in roof_combinations.idle_parameters(layout.roof, parameters).items():
        if values.get(name) is not None:
            raise InputError(f"this has no effect, since it needs {reason}", name, "Leave it out.")
        parameters.pop(name, None)
    material = timber_material(
        parameters, values, {"service_class": 2, "remaining_capacity": "alpha"} | dict(timber or {})
    )
    roles = dict.fromkeys(role for role, _ in layout.members.values())
    for role in sections or {}:
        if role not in roles:
            raise InputError(f"a {kind} truss has no '{role}'", "sections", suggestion(role, roles))
    sizes = {role: (sections or {}).get(role, _SECTIONS[role]) for role in roles}
    document: dict[str, Any] = {
        "format": 1,
        "title": f"{kind.replace('_', ' ').capitalize()} truss",
        "assumptions": [STARTER_VALUES, *roof_combinations.assumptions(parameters)],
        "parameters": parameters,
        "materials": {"timber": material},
        "sections": {role: section_of(f"sections.{role}", size) for role, size in sizes.items()},
        "nodes": {name: [_fraction_of(x, "span"), _fraction_of(y, "rise")] for name, (x, y) in layout.nodes.items()},
        "members": {
            name: {"nodes": nodes, "section": role, "hinges": "both"} for name, (role, nodes) in layout.members.items()
        },
        "supports": {"A": "pinned", "B": "pinned" if layout.thrust else "roller"},
        **_roof_loads(layout, parameters),
        "combinations": roof_combinations.combinations(layout.roof, parameters),
        "decay": {"rate": "r", "time": "t"},
        "analysis": ANALYSIS | ({"age": "age"} if "age" in parameters else {}),
        "studies": {"deterioration": {"sweep": {"t": "0:100:10"}}},
    }
    cases = dict.fromkeys(load["case"] for load in document["loads"])
    document["design"] = {"factors": {case: [1.35, 1.0] if case == "dead" else 1.5 for case in cases}}
    if layout.thrust:
        _add_thrust(document)
    if slenderness is not None:
        document["analysis"]["slenderness"] = slenderness
    if "purlin_spacing" in parameters:
        roof_details.restrain_at_purlins(document, layout)
    if iron_tie is not None:
        roof_details.use_iron_tie(document, layout, iron_tie)
    if joints:
        roof_details.add_foot_joints(document, layout, iron_tie is not None)
    if repairs:
        roof_repairs.add_candidates(document, layout)
    return document


def starter_options(kind: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that a starter file adds to a template: joints, repairs, slenderness and purlin_spacing.

    The purlins' spacing starts at the length of a whole rafter or top chord, rounded up to a millimetre.
    """
    document = truss(kind, **{key: settings[key] for key in ("panels", "span", "rise") if key in settings})
    sizes = [parse_quantity(document["parameters"][key]) for key in ("span", "rise")]
    if not all(sizes):
        raise InputError("span and rise must be lengths", "span", 'Write, say, span="9 m".')
    # As for any parameter that is set, a bare number is in the unit that the template declares.
    span, rise = (each.value / 1000 if each.unit.text else each.value for each in sizes if each)
    whole = span if kind == "warren" else math.hypot(span / 2, rise)
    purlin_spacing = f"{math.ceil(1000 * whole) / 1000:g} m"
    return {"joints": True, "repairs": True, "slenderness": "stepped", "purlin_spacing": purlin_spacing}
