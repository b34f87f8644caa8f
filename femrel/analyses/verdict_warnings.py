"""Warnings that a β or a partial-factor check lacks something which its target presumes."""

from femrel.errors import listing
from femrel.margins.margin_function import MarginFunction
from femrel.margins.materials import has_permanent_load_on_timber
from femrel.margins.partial_factors import factors_in_beta
from femrel.margins.time_invariant import recurring_rate_warning, recurring_strength_warning
from femrel.model.description import Description
from femrel.model.implied_variables import MODEL_FACTOR


def load_duration_warning(description: Description) -> list[str]:
    """A warning of timber with no load duration, whose strength then holds only for a few minutes."""
    spec = description.spec
    uses_strength = bool(spec.members) or any("tsai_hill" in probe.function for probe in description.probes)
    unstated = [name for name, each in description.combinations.items() if not (each.k_mod or each.load_duration)]
    if not (spec.has_timber and uses_strength and unstated):
        return []
    return [
        f"The combination {listing(unstated)} has no load duration, so the timber has its short-term strength, with "
        'k_mod = 1. Give it a k_mod or a load_duration in [combinations], such as "permanent" for 0.6.'
    ]


def model_uncertainty_warning(model: MarginFunction) -> list[str]:
    """A warning of built-in checks that meet a code's target without model uncertainty, or of a key that is idle."""
    spec = model.description.spec
    target = model.description.target
    has_checks = model.structure is not None and model.structure.has_part_checks
    if MODEL_FACTOR in spec.variables and not has_checks:
        return [
            "analysis.model_uncertainty has no effect, since it multiplies only the built-in checks of timber, metal "
            "and laminates. Let a variable of your own stand for it in [limit_states]."
        ]
    if has_checks and target and target.name and spec.analysis.model_uncertainty is None:
        return [
            f"The target {target.name} presumes model uncertainty, and the model states none, so β may be too high "
            "by about 0.7. Add model_uncertainty = 0.14 to [analysis], or 0 if your own variables stand for it."
        ]
    return []


def idle_age_warning(model: MarginFunction) -> list[str]:
    """A warning of an age that reaches nothing."""
    spec = model.description.spec
    if spec.analysis.age is None or has_permanent_load_on_timber(spec, model.inputs):
        return []
    return [
        "analysis.age has no effect, since it acts only on timber in a permanent combination. Add one with "
        'load_duration = "permanent" to [combinations].'
    ]


def beta_warnings(model: MarginFunction) -> list[str]:
    """The warnings that hold for every β of this model, however it is estimated."""
    return [
        *factors_in_beta(model),
        *load_duration_warning(model.description),
        *model_uncertainty_warning(model),
        *idle_age_warning(model),
        *recurring_strength_warning(model),
        *recurring_rate_warning(model),
    ]
