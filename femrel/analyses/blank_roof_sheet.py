"""The blank site sheet of a model that may be a roof of unlike trusses."""

from collections.abc import Callable
from dataclasses import replace

from femrel.analyses.site_sheets import Cells
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import Description
from femrel.model.inspection.trusses import distinct


def _uninspected(description: Description) -> MarginFunction:
    spec = description.spec.model_copy(update={"inspection": None})
    return MarginFunction(replace(description, spec=spec, inspected=None), for_outputs=True)


def blank_roof_sheet(description: Description, sheet_of: Callable[[MarginFunction], list[Cells]]) -> list[Cells]:
    """Return the sheet of a structure, or one with a first column of trusses, and the rows of each in turn.

    Those are the chosen truss and all of [trusses], or only the one that the run sets.
    """
    truss = description.chosen_truss
    is_set = truss.parameter in description.overrides
    if truss.label is None or not (truss.entries or is_set):
        return sheet_of(_uninspected(description))
    own = [truss.key or truss.label]
    labels = own if is_set else list(truss.entries) if truss.key else distinct([*own, *truss.entries])
    sheets = {label: sheet_of(_uninspected(description.of_truss(label))) for label in labels}
    headings = sheets[labels[0]][0]
    return [[truss.heading, *headings], *([label, *row] for label, rows in sheets.items() for row in rows[1:])]
