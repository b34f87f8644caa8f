"""The truss that a run takes. It is found before the model is validated, since the model's tables depend on it."""

from collections.abc import Mapping

from femrel.model.expressions.units import Quantity
from femrel.model.inspection.trusses import names_trusses
from femrel.model.parameters import Parameter
from femrel.model.source import Source
from femrel.model.truss_evidence import truss_heading


def wanted_labels(where: Mapping[str, object], values: Mapping[str, Parameter]) -> dict[str, str]:
    """Return the label that `where` asks for under each of its headings, directly or through a parameter."""
    labels = {}
    for heading, given in where.items():
        value = values.get(str(given), given)
        value = value.magnitude if isinstance(value, Quantity) else value
        labels[heading] = f"{value:.12g}" if isinstance(value, int | float) else str(value)
    return labels


def chosen_truss(source: Source, values: Mapping[str, Parameter]) -> str | None:
    """Return the label of the chosen truss as the model or the run spells it, or None if the model chooses none."""
    inspection = source.document.get("inspection")
    where = inspection.get("where") if isinstance(inspection, Mapping) else None
    if not isinstance(where, Mapping) or not where:
        return None
    labels = wanted_labels(where, values)
    headings = list(filter(names_trusses, labels)) or list(labels)
    if len(headings) == 1:
        return labels[headings[0]]
    return labels[truss_heading(source.selected_rows(labels, (), [])) or headings[0]]
