"""Refuses an alteration that would change existing timber, or the terms on which the structure is judged.

Old timber keeps its stations, its variables and all that evidence says of them. An alteration that made it larger,
stronger or slower to decay would therefore claim a gain that no work on site gives.
"""

from collections.abc import Iterator, Mapping

from femrel.errors import InputError
from femrel.model.expressions.scope import Scope
from femrel.model.repairs.schedule import DatedRepair
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile

_USE_REPLACE = 'Use kind = "replace" for new timber, or "dry" for another rate of decay.'


def _timber_of(spec: ModelFile) -> dict[str, object]:
    """Return all that gives each timber member or region its material and its size, by its place in the model."""
    found: dict[str, object] = {}
    for name, member in spec.members.items():
        section = spec.sections[member.section]
        if (material := spec.materials[section.material]).type == "timber":
            ends = [spec.nodes[node] for node in (member.nodes[0], member.nodes[-1])]
            found[f"members.{name}"] = [section.model_copy(update={"laminate": None}), material, ends]
    for name, region in spec.regions.items():
        if (material := spec.materials[region.material]).type == "timber":
            found[f"regions.{name}"] = [region, material, spec.mesh]
    return found


def _protected(spec: ModelFile) -> Iterator[tuple[str, object, str]]:
    """Yield each part of a model that no alteration may change: its place, its value, and the remedy."""
    for place, timber in _timber_of(spec).items():
        yield place, timber, _USE_REPLACE
    for table in ("decay", "inspection", "unseen"):
        yield table, getattr(spec, table), _USE_REPLACE
    yield "correlations", [each.rho for each in spec.correlations], "A variable keeps its fractile across a repair."
    yield "analysis", spec.analysis, "A repair changes the structure, and not the way in which it is judged."


def acts_on(parameter: str, value: object, scope: Scope) -> bool:
    """Return whether a parameter acts on a formula within `value`, or on the distribution of one of its variables."""
    formulas = [formula for formula, _ in formulas_in(value, None)]
    variables = [scope.variables[name] for formula in formulas for name in scope.variables_in(formula)]
    formulas += [formula for formula, _ in formulas_in(variables, None)]
    return any(scope.depends_on(formula, parameter) for formula in formulas)


def refuse_changed_timber(
    before: ModelFile, after: ModelFile, dated: DatedRepair, scope: Scope, fixed: Mapping[str, str]
) -> None:
    """Raise an InputError if one alteration changes existing timber, its decay, or [analysis].

    `before` and `after` are the model without and with it. `fixed` holds the parameters that may not be set at all,
    each with what it stands for.
    """
    for name in (name for name in dated.repair.set if name in fixed):
        raise InputError(f"no repair can set '{name}', which is {fixed[name]}", f"{dated.place}.set", "Remove it.")
    altered = {place: value for place, value, _ in _protected(after)}
    for place, value, remedy in _protected(before):
        what = f"the existing timber of {place}" if "." in place else f"[{place}]"
        for name in (name for name in dated.repair.set if acts_on(name, value, scope)):
            raise InputError(f"'{name}' would change {what}", f"{dated.place}.set", remedy)
        if altered.get(place) != value:
            raise InputError(f"it would change {what}", dated.place, remedy)
