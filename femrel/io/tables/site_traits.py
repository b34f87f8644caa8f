"""The cells of a site sheet's row that give a grade, cracks, moisture or a photograph, as a model holds them."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from femrel.model.inspection.cells import narrow
from femrel.model.inspection.columns import SEPARATOR, TRAITS, Column


def _with_unit(cell: str, unit: str) -> str:
    """Return a cell with this unit after each of its entries that ends in a figure, as "4,5" and ">3+" do."""
    entries = (entry.strip() for entry in narrow(cell).split(SEPARATOR.strip()))
    return SEPARATOR.join(
        f"{entry.rstrip('?')} {unit}" if unit and entry.rstrip("+?., ")[-1:].isdigit() else entry for entry in entries
    )


def trait_cells(
    cells: Sequence[str], columns: Sequence[Column], unit_of: Callable[[str, Column], str]
) -> dict[str, str]:
    """Return a row's filled cells among TRAITS, as text by column. `unit_of` gives the unit of a bare number."""
    found = defaultdict[str, list[str]](list)
    for column in columns:
        if column.name in TRAITS and (cell := cells[column.position]):
            # A moisture is in percent, whatever its heading adds in brackets.
            unit = unit_of(cell, column) if column.name == "crack_depth" else ""
            found[column.name].append(_with_unit(cell, unit) if unit else str(cell))
    return {name: SEPARATOR.join(texts) for name, texts in found.items()}
