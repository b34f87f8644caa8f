"""The material that each member has by the worst grade that the inspection gave it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError, listing, suggestion
from femrel.model.inspection.columns import SEPARATOR
from femrel.model.inspection.faults import Faults
from femrel.model.inspection.name_matching import matches
from femrel.model.inspection.traits import Traits
from femrel.model.schema.model_file import ModelFile


class Grade(NamedTuple):
    """A grade as `grades` in [inspection] spells it, and the name of its material."""

    label: str
    material: str


def check_grades(spec: ModelFile) -> None:
    """Refuse a grade whose material is missing, or is no timber."""
    timber = [name for name, material in spec.materials.items() if material.type == "timber"]
    for label, name in spec.grades.items():
        if name not in timber:
            cause = f"'{name}' is not of timber" if name in spec.materials else f"'{name}' is not in [materials]"
            raise InputError(cause, f"inspection.grades.{label}", suggestion(name, timber))


def labels_in(cell: str) -> list[str]:
    """Return the grades in a row's cell, which has several if the sheet repeats its column."""
    return [label for part in cell.split(SEPARATOR.strip()) if (label := part.strip())]


def mapped_label(given: str, grades: Collection[str]) -> str | None:
    """Return the one of `grades` that a cell means, or None. Letter case counts only where it tells two apart."""
    found = matches(given, grades)
    return found[0] if len(found) == 1 else None


def _unmapped_warning(graded: Sequence[Traits]) -> CodedWarning:
    labels = dict.fromkeys(label for each in graded for label in labels_in(each.grade))
    text = (
        f"The inspection's column grade ({listing(labels, 8)}) is not used, so a poor grade changes nothing. Give each "
        'grade a material in [inspection], from the best to the worst: grades = { I = "good_fir", II = "poor_fir" }.'
    )
    return CodedWarning("grades_not_mapped", "inspection.grades", text)


def member_grades(traits: Sequence[Traits], grades: Mapping[str, str], warnings: list[str]) -> dict[str, Grade]:
    """Return the worst grade of each member that has any. `grades` maps each to its material, from the best on."""
    graded = [each for each in traits if each.grade]
    if graded and not grades:
        warnings.append(_unmapped_warning(graded))
        return {}
    faults = Faults()
    found = defaultdict[str, list[str]](list)
    for each in graded:
        for given in labels_in(each.grade):
            if label := mapped_label(given, grades):
                found[each.member].append(label)
                continue
            file, place = each.place
            cause = f"the grade '{given:.40}' is not in inspection.grades, which has {listing(grades, 12)}"
            faults.append(InputError(cause, place, "Give it a material there, or correct the row.", file))
    faults.refuse()
    worst = {member: max(labels, key=list(grades).index) for member, labels in found.items()}
    return {member: Grade(label, grades[label]) for member, label in worst.items()}
