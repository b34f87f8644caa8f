"""The templates by name, and what `femrel new` adds to one to make a starter file."""

from collections.abc import Mapping
from typing import Any

from femrel.errors import InputError, suggestion
from femrel.model.templates import column as column_template
from femrel.model.templates import truss as truss_template

KINDS = (*truss_template.TRUSSES, "column")
_COMMENTS = {
    "format": "A starter model. Every value is an assumption: replace it with that of your structure.\n"
    "Bare numbers are in N, mm, MPa and years. Try `femrel report` on this file.",
    "assumptions": "The report prints these. Say where your own values come from.",
    "studies": "The sweeps and finds that the report runs.",
    "variables": "Random quantities, each with its mean and coefficient of variation. One with a period is drawn\n"
    "anew each year. For a characteristic load of EN 1991, write\n"
    '    snow = { dist = "gumbel", characteristic = "0.8 kN/m2", fractile = 0.98, cov = 0.5, period = "1 year" }',
    "materials": "A strength class gives each member its own random timber.\n"
    "For tested timber, write jcss = { f_m = 25, E = 12000, density = 500 } in its place.",
    "design": "The partial factors of `femrel check`, after EN 1990. Check them against your national annex.\n"
    "A pair is tried both ways. They do not act on β.",
    "project": "For the head of the report. It also takes a date, and your own recommendations for the owner.",
    "analysis": "reference_period must be that of the target. Loads with a period are restated for it.\n"
    "model_uncertainty is the CoV of a factor on each member's and joint's checks, which the codes' targets presume.",
}


def _name(kind: str) -> str:
    """Return the entry of KINDS that a user's spelling such as "King post" means, or raise InputError."""
    name = kind.lower().replace("-", "_").replace(" ", "_")
    if name not in KINDS:
        raise InputError(f"unknown template '{kind}'", remedy=suggestion(kind, KINDS))
    return name


def template(kind: str, **options: Any) -> dict[str, Any]:
    """Return the document of a ready-made column or truss."""
    name = _name(kind)
    return column_template.column(**options) if name == "column" else truss_template.truss(name, **options)


def default_case(kind: str) -> str | None:
    """Return the load case for a load that a script adds without naming one, or None if the template sets none.

    On a column it is the permanent case, which is on the safe side.
    """
    return "permanent" if _name(kind) == "column" else None


def comments(kind: str) -> dict[str, str]:
    """Return the comments above the tables of a starter file, by table."""
    return _COMMENTS | (column_template if _name(kind) == "column" else truss_template).COMMENTS


def starter_options(kind: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the template's options that a starter file has by default, given the user's `settings`."""
    return {} if _name(kind) == "column" else truss_template.starter_options(_name(kind), settings)
