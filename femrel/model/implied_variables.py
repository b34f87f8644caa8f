"""The variables that a model has through a key of [inspection], [unseen] or [analysis], without declaring them."""

from femrel.errors import InputError
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.scope import Scope
from femrel.model.expressions.syntax import Name
from femrel.model.parameters import Parameter
from femrel.model.schema.model_file import ModelFile, Variable

# The variables that scale an inspected member's widths and depths under the probabilistic geometry.
GEOMETRY_FACTORS = ("inspection.b_factor", "inspection.h_factor")
# The variable that multiplies the utilisations of a member's or a joint's built-in checks.
MODEL_FACTOR = "analysis.model_uncertainty"
_GREATEST_MODEL_UNCERTAINTY = 1.0
# By its key in [unseen], the variable that is a patch's depth of decay. Each patch has its own copy.
PATCH_DEPTHS = {"in_spans": "unseen.in_spans", "at_supports": "unseen.at_supports"}
# The variable that is added to a station's depths of decay. Each station has its own copy.
READING_ERROR = "inspection.error"


def _factor(cov: Formula | float) -> Variable:
    """Return a lognormal factor of mean 1, of which each member has its own copy."""
    return Variable.model_validate({"dist": "lognormal", "mean": 1, "cov": cov, "per_member": True})


def _model_uncertainty(spec: ModelFile, parameters: dict[str, Parameter]) -> float:
    """Return the CoV of the model uncertainty, or 0 if [analysis] states none."""
    if (stated := spec.analysis.model_uncertainty) is None:
        return 0.0
    cov = Scope(spec, parameters).number(stated)
    if not 0 <= cov <= _GREATEST_MODEL_UNCERTAINTY:
        raise InputError(f"{cov:g} is not allowed", stated.place, "Give a CoV from 0 to 1, such as 0.14 for 14 %.")
    return cov


def _inspection_variables(spec: ModelFile, parameters: dict[str, Parameter]) -> dict[str, Variable]:
    """Return the variables of the patches and of the readings' errors, which only the inspected geometry has."""
    if spec.inspection is None or spec.inspection.geometry != "inspected":
        return {}
    implied: dict[str, Variable] = {}
    if spec.unseen:
        # This only declares them, with their unit. `margins/patch_depths.py` gives their distributions.
        depth = Variable.model_validate({"dist": "gamma", "mean": "1 mm", "cov": 1, "per_member": True})
        implied |= dict.fromkeys(PATCH_DEPTHS.values(), depth)
    if spec.inspection.error:
        if (deviation := Scope(spec, parameters).number(spec.inspection.error)) < 0:
            raise InputError("the error is negative", "inspection.error", 'Give a standard deviation, such as "2 mm".')
        if deviation:
            fields = {"dist": "normal", "mean": "0 mm", "std": deviation, "per_member": True}
            implied[READING_ERROR] = Variable.model_validate(fields)
    return implied


def with_implied_variables(spec: ModelFile, parameters: dict[str, Parameter]) -> ModelFile:
    """Return the model with the variables that its inspection and a model uncertainty need."""
    implied = _inspection_variables(spec, parameters)
    if spec.inspection and spec.inspection.geometry == "probabilistic":
        implied |= dict.fromkeys(GEOMETRY_FACTORS, _factor(spec.inspection.cov or 0.1))
    if _model_uncertainty(spec, parameters):
        implied[MODEL_FACTOR] = _factor(spec.analysis.model_uncertainty or 0.0)
    return spec.model_copy(update={"variables": spec.variables | implied}) if implied else spec


def formula_of(name: str) -> Formula:
    """Return the formula that reads an implied variable. Its name is also its place in the model file."""
    return Formula(Name(name), name, name)


def model_factor(spec: ModelFile) -> Formula | float:
    """Return the factor on the utilisations of built-in checks, which is 1 without model uncertainty."""
    return formula_of(MODEL_FACTOR) if MODEL_FACTOR in spec.variables else 1.0
