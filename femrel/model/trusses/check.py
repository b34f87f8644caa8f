"""Checks every truss that the model says something of, so that a mistake in one shows whichever is chosen."""

from femrel.errors import InputError
from femrel.model.description import describe
from femrel.model.inspection.trusses import distinct
from femrel.model.source import Source
from femrel.model.trusses.tables import of_the_truss


def check_trusses(source: Source) -> None:
    """Refuse a mistake in any entry of [trusses], and a repair that names what no one truss has."""
    if not source.document.get("trusses"):
        return
    try:
        description = describe(source)
    except InputError as error:
        if error.place.startswith("trusses"):
            raise
        return  # the analysis meets this fault itself, unless its own settings mend it
    with_repairs = [label for each in description.roof_repairs.values() for label in each.trusses or ()]
    possible = set(description.spec.repairs)
    for label in distinct([*description.chosen_truss.entries, *with_repairs]):
        try:
            possible.update(description.of_truss(label).spec.repairs)
        except InputError as error:
            raise of_the_truss(error, label) from None
    for name in (name for name in description.roof_repairs if name not in possible):
        remedy = "Name the entries of one truss, or give this repair a copy for each."
        raise InputError("no one truss has all that it names", f"repairs.{name}", remedy)
