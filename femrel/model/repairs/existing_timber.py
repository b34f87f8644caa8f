"""Refuses an alteration that would change existing timber, earlier work, or the terms on which a structure is judged.

Old timber keeps its stations, its variables and all that evidence says of them. An alteration that made it larger,
stronger or slower to decay would therefore claim a gain that no work on site gives.
"""

from collections.abc import Iterator, Mapping, Sequence

from femrel.errors import InputError
from femrel.model.dependence import acts_on
from femrel.model.expressions.scope import Scope
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.model_file import ModelFile

_USE_REPLACE = 'Use kind = "replace" for new timber, or "dry" for another rate of decay.'
_USE_ANOTHER = "Add a repair of that kind, with the new values, or give each repair a parameter of its own."


def _timber_of(spec: ModelFile) -> dict[str, object]:
    """Return all that gives each timber member or region its material and its size, by its place in the model."""
    found: dict[str, object] = {}
    for name, member in spec.members.items():
        section = spec.sections[member.section]
        if (material := spec.materials[section.material]).type == "timber":
            ends = [spec.nodes[node] for node in (member.nodes[0], member.nodes[-1])]
            found[f"members.{name}"] = [section.model_copy(update={"laminate": None}), material, ends]
    for label, name in spec.grades.items():
        found[f"the grade {label}"] = spec.materials.get(name)
    for name, region in spec.regions.items():
        if (material := spec.materials[region.material]).type == "timber":
            found[f"regions.{name}"] = [region, material, spec.mesh]
    return found


def _work_of(spec: ModelFile, name: str) -> list[object]:
    """Return all that says what new timber, plates or a drying did at their own date.

    A change to any of it would act back to that date. The efficiency is not among it, since a splice can gain a strap.
    """
    repair = spec.repairs[name]
    found: list[object] = [repair.member, repair.members, repair.between, repair.section, repair.lag, repair.rate]
    if repair.section and repair.section != spec.members[str(repair.member)].section:
        section = spec.sections[repair.section]
        found += [section, spec.materials[section.material]]
    if repair.material:
        found += [repair.laminate, spec.materials[repair.material]]
    return found


def _protected(spec: ModelFile, earlier: Sequence[DatedRepair]) -> Iterator[tuple[str, object, str]]:
    """Yield each part of a model that no alteration may change: the words for it, its value, and the remedy."""
    for place, timber in _timber_of(spec).items():
        yield f"the existing timber of {place}", timber, _USE_REPLACE
    for table in ("decay", "inspection", "unseen"):
        yield f"[{table}]", getattr(spec, table), _USE_REPLACE
    yield "[correlations]", [each.rho for each in spec.correlations], "A variable keeps its fractile across a repair."
    yield "[analysis]", spec.analysis, "A repair changes the structure, and not the way in which it is judged."
    for dated in earlier:
        if dated.repair.kind in ("replace", "laminate", "dry"):
            yield f"the earlier work of {dated.place}", _work_of(spec, dated.name), _USE_ANOTHER


def refuse_changed_timber(
    before: ModelFile,
    after: ModelFile,
    earlier: Sequence[DatedRepair],
    dated: DatedRepair,
    scope: Scope,
    fixed: Mapping[str, str],
) -> None:
    """Raise an InputError if one alteration changes existing timber, its decay, the `earlier` repairs, or [analysis].

    `before` and `after` are the model without and with it. `fixed` holds the parameters that may not be set at all,
    each with what it stands for.
    """
    for name in (name for name in dated.repair.set if name in fixed):
        raise InputError(f"no repair can set '{name}', which is {fixed[name]}", f"{dated.place}.set", "Remove it.")
    altered = {what: value for what, value, _ in _protected(after, earlier)}
    for what, value, remedy in _protected(before, earlier):
        for name in (name for name in dated.repair.set if acts_on(name, value, scope)):
            raise InputError(f"'{name}' would change {what}", f"{dated.place}.set", remedy)
        if altered.get(what) != value:
            raise InputError(f"it would change {what}", dated.place, remedy)
