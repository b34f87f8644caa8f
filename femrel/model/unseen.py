"""The keys that say how far an inspection can be trusted: [unseen], and `error` and `interval` in [inspection]."""

from collections.abc import Iterator

from femrel.coded_warning import CodedWarning
from femrel.errors import InputError
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.implied_variables import PATCH_DEPTHS, READING_ERROR
from femrel.model.inspection.depth_fit import DepthDistribution
from femrel.model.inspection.patches import DEFAULT_REACH
from femrel.model.schema.field_types import formulas_in
from femrel.model.schema.model_file import ModelFile

# In mm. A lesser reach is more likely a number of metres without its unit.
_LEAST_REACH = 50.0
# In mm. The same holds for a lesser depth of decay.
_LEAST_LIKELY_DEPTH = 0.1
# With a greater CoV, most patches would be all but sound, and it is more likely a percentage.
_GREATEST_COV = 2.0
# In years.
_DEFAULT_INTERVAL = 10.0
_MOST_PATCHES = 5000


def counts_unseen(spec: ModelFile) -> bool:
    """Return whether the patches have a random depth of decay. They do with [unseen], under the inspected geometry."""
    return PATCH_DEPTHS["in_spans"] in spec.variables


def reach_of(spec: ModelFile, scope: Scope) -> float:
    """Return the distance in mm within which a station speaks for its member."""
    if spec.unseen is None or spec.unseen.reach is None:
        return DEFAULT_REACH
    if (reach := scope.number(spec.unseen.reach)) < _LEAST_REACH:
        remedy = f'Give {_LEAST_REACH:g} mm or more. Bare numbers are in mm, so write, say, "1.5 m".'
        raise InputError(f"{reach:g} mm is too short", "unseen.reach", remedy)
    return reach


def check_patch_count(count: int) -> None:
    """Refuse more patches than the limit, before the work of cutting the members at each."""
    if count > _MOST_PATCHES:
        cause = f"there are {count:,} patches, and the limit is {_MOST_PATCHES:,}"
        raise InputError(cause, "unseen.reach", "Give a greater reach, and check its unit.")


def assumed_depth(spec: ModelFile, scope: Scope, key: str) -> DepthDistribution | None:
    """Return the distribution that [unseen] gives under "in_spans" or "at_supports", or None if it is to be fitted."""
    if (given := getattr(spec.unseen, key, None)) is None:
        return None
    mean = scope.number(given.mean)
    cov = scope.number(given.cov)
    if not mean > 0:
        raise InputError(f"{mean:g} mm is no mean depth", f"unseen.{key}.mean", 'Give one above 0, such as "4 mm".')
    if not 0 <= cov <= _GREATEST_COV:
        remedy = f"Give a CoV from 0 to {_GREATEST_COV:g}, such as 0.8 for 80 %."
        raise InputError(f"{cov:g} is not allowed", f"unseen.{key}.cov", remedy)
    return DepthDistribution(mean, cov)


def inspection_interval(spec: ModelFile, scope: Scope) -> float:
    """Return the most years that may pass until the next inspection."""
    if spec.inspection is None or spec.inspection.interval is None:
        return _DEFAULT_INTERVAL
    if not (years := scope.number(spec.inspection.interval)) > 0:
        raise InputError(f"{years:g} years is no interval", "inspection.interval", 'Give, say, "5 years".')
    return years


def _left_out_warnings(spec: ModelFile) -> Iterator[CodedWarning]:
    """Yield a warning for each key that the inspection's geometry cannot take."""
    if spec.inspection is None or spec.inspection.geometry == "inspected":
        return
    reason = f'under the geometry "{spec.inspection.geometry}". It acts only under "inspected"'
    if spec.unseen:
        text = f"[unseen] is left out {reason}, so timber that nobody saw has no decay of its own here."
        yield CodedWarning("unseen_left_out", "unseen", text)
    if spec.inspection.error:
        text = f"inspection.error is left out {reason}, so every reading is taken as exact here."
        yield CodedWarning("reading_error_left_out", "inspection.error", text)


def _refuse_use_of_depths(spec: ModelFile, scope: Scope, written: list[Formula]) -> None:
    """Refuse an expression or a correlation that names a variable of the patches or of the stations."""
    if not (local := {*PATCH_DEPTHS.values(), READING_ERROR} & spec.variables.keys()):
        return
    for formula in written:
        if used := local & scope.variables_in(formula):
            cause = f"'{min(used)}' has a value for each patch or station, so no expression can use it"
            raise InputError(cause, formula.place, "Record what was found as a row of the inspection.")
    for number, correlation in enumerate(spec.correlations, start=1):
        if used := local & set(correlation.between):
            cause = f"'{min(used)}' is independent in each patch or station, so it cannot be correlated"
            raise InputError(cause, f"correlations[{number}]", "Remove this correlation.")


def _refuse_change_with_time(spec: ModelFile, scope: Scope, time: str) -> None:
    """Refuse what would give a life other patches, or other distributions, in each year."""
    for formula, _ in formulas_in([spec.unseen, spec.inspection and spec.inspection.error], None):
        if scope.depends_on(formula, time):
            remedy = "Give its value at the inspection. [decay] and decayed_for say how decay goes on from there."
            raise InputError("this cannot depend on time", formula.place, remedy)
    for formula, _ in formulas_in(spec.nodes if counts_unseen(spec) else [], None):
        if scope.depends_on(formula, time):
            cause = "with [unseen] a node cannot move with time, since the patches would move along their members"
            raise InputError(cause, formula.place, "Give its place at the inspection. A settlement is a load.")


def _metres_warnings(spec: ModelFile, scope: Scope) -> Iterator[CodedWarning]:
    """Yield a warning for each mean depth or error that is too small to matter, as a bare number of metres is."""
    given = (getattr(spec.unseen, key, None) for key in PATCH_DEPTHS)
    for formula in [*(each.mean for each in given if each), spec.inspection.error if spec.inspection else None]:
        if formula and 0 < (depth := scope.number(formula)) < _LEAST_LIKELY_DEPTH:
            text = (
                f"{formula.place} is only {depth:g} mm, so it has next to no effect. Bare numbers are in mm. "
                f'If you meant metres, write "{depth:g} m".'
            )
            yield CodedWarning("depth_looks_like_metres", formula.place, text)


def check_unseen(spec: ModelFile, scope: Scope, written: list[Formula], time: str | None) -> None:
    """Raise an InputError for a mistake in these keys, and add their warnings to the scope.

    `written` holds all the formulas of the model file.
    """
    if spec.unseen and spec.inspection is None:
        remedy = "Add [inspection], which says what was seen, or remove [unseen]."
        raise InputError("the model has no inspection", "unseen", remedy)
    if spec.unseen and not (spec.members and spec.has_timber):
        raise InputError("the model has no timber member", "unseen", "Remove [unseen].")
    _refuse_use_of_depths(spec, scope, written)
    if time:
        _refuse_change_with_time(spec, scope, time)
    reach_of(spec, scope)
    inspection_interval(spec, scope)
    for key in PATCH_DEPTHS:
        assumed_depth(spec, scope, key)
    scope.warnings += [*_left_out_warnings(spec), *_metres_warnings(spec, scope)]
