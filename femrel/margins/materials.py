"""What frames and plane bodies both need of a material."""

from operator import mul, truediv
from typing import NamedTuple

import numpy as np

from femrel.arrays import Real
from femrel.coded_warning import CodedWarning
from femrel.errors import InputError
from femrel.margins.solver_inputs import NOT_NEGATIVE, POSITIVE, Range, SolverInputs
from femrel.model.description import Description
from femrel.model.expressions.formula import Formula
from femrel.model.expressions.syntax import Name
from femrel.model.expressions.units import GRAVITY
from femrel.model.schema.model_file import ModelFile
from femrel.model.schema.structure import Combination, Laminate, Material
from femrel.timber import eurocode5, jcss, load_duration

_STRAIN = Range("a strain such as 0.007 or 0.7 %, up to 0.1", 0.0, 0.1, must_be_positive=True)
_MM3_PER_M3 = 1e9
# Poisson's ratio of timber is assumed. Stresses along the grain hardly depend on it.
_TIMBER_POISSON = 0.4
# The usual ranges of the properties of each type of material. Moduli and strengths are in MPa.
_STRENGTH = (1.0, 250.0)
_TIMBER_MODULUS = (1e3, 4e4)
_MODULUS = (500, 1.2e6)
_USUAL: dict[str, dict[str, tuple[float, float]]] = {
    "timber": {
        **dict.fromkeys(("E", "E_05"), _TIMBER_MODULUS),
        **dict.fromkeys(("f_m", "f_t0", "f_c0"), _STRENGTH),
        "G": (50, 5e3),
        "f_v": (0.1, 30),
        "gamma_M": (1, 3),
    },
    "elastic": {"E": _MODULUS},
    "metal": {"E": (4e4, 2.5e5), "f_y": (40, 2000)},
    "orthotropic": {"E1": _MODULUS},
    "frp": {"E": (2e3, 1e6)},
}
_USUAL_K_MOD = (0.2, 1.2)
# The service class of timber that an inspection found wet.
WET_CLASS = 3
# As a cap on the factor that age puts on k_mod, this is never reached.
_NO_LIMIT = 2.0


def unusual_values(spec: ModelFile, inputs: SolverInputs) -> list[CodedWarning]:
    """Return warnings of material values and k_mod outside their usual ranges."""
    fields = [(getattr(m, key), usual) for m in spec.materials.values() for key, usual in _USUAL[m.type].items()]
    fields += [(combination.k_mod, _USUAL_K_MOD) for combination in spec.combinations.values()]
    warnings = []
    for formula, (low, high) in fields:
        if formula is not None and not low <= (value := inputs.mean(formula, POSITIVE)) <= high:
            text = (
                f"{formula.place} is {value:g}, outside the usual {low:g} to {high:g}. "
                "Check its unit and its decimal point."
            )
            warnings.append(CodedWarning("unusual_material_value", formula.place, text))
    return warnings


def isotropic_shear_modulus(E: Real, nu: Real) -> Real:
    return E / (2 * (1 + nu))


def shear_modulus(material: Material) -> Formula:
    """Return the material's G, or else timber's default."""
    assert material.E is not None
    return material.G or Formula.apply(jcss.mean_shear_modulus, material.E)


def timber_properties(material: Material, meshed: bool) -> dict[str, Formula | float]:
    """Return the timber properties that have a default, as stated or else by default, for a frame or a mesh."""
    assert material.E is not None
    defaults: dict[str, Formula | float] = {"G": shear_modulus(material), "gamma_M": 1.0}
    if meshed:
        defaults |= {"E_90": Formula.apply(jcss.mean_modulus_across_grain, material.E), "nu12": _TIMBER_POISSON}
    else:
        beta_c = eurocode5.BETA_C[material.product or "solid"]
        defaults |= {"E_05": material.E, "beta_c": beta_c, "k_cr": eurocode5.K_CR, "remaining_capacity": 0.0}
    return {key: getattr(material, key) or default for key, default in defaults.items()}


def strain_limit(frp: Material, inputs: SolverInputs) -> Formula:
    """Return the strain at which a laminate fails: its stated limit, or its strength over E if that is less."""
    assert frp.E is not None and frp.strain_limit is not None
    inputs.mean(frp.strain_limit, _STRAIN)
    if frp.strength is None:
        return frp.strain_limit
    inputs.mean(frp.strength, POSITIVE)
    return Formula.apply(np.minimum, frp.strain_limit, Formula.apply(truediv, frp.strength, frp.E))


class LaminateValues(NamedTuple):
    """A laminate's whole thickness in mm, its modulus in MPa, and the strain at which it fails."""

    thickness: Formula
    E: Formula
    strain_limit: Formula


def laminate_values(spec: ModelFile, laminate: Laminate, inputs: SolverInputs) -> LaminateValues:
    """Return the values of a laminate of FRP or of metal, each checked at the means. Metal fails when it yields."""
    material = spec.materials[laminate.material]
    assert material.E is not None
    if laminate.layers and (inputs.scope.number(laminate.layers) % 1 or inputs.scope.number(laminate.layers) < 0):
        raise InputError("this is not a number of layers", laminate.layers.place, "Give a whole number, 0 or more.")
    inputs.mean(laminate.thickness, NOT_NEGATIVE)
    inputs.mean(material.E, POSITIVE)
    if material.f_y:
        inputs.mean(material.f_y, POSITIVE)
        limit = Formula.apply(truediv, material.f_y, material.E)
    else:
        limit = strain_limit(material, inputs)
    return LaminateValues(Formula.apply(mul, laminate.thickness, laminate.layers or 1.0), material.E, limit)


def _weight(density: Real) -> Real:
    return -GRAVITY / _MM3_PER_M3 * density


def weight_per_volume(spec: ModelFile, material: str, place: str, inputs: SolverInputs) -> Formula:
    """Return a material's weight in N/mm³ along y, so it is negative."""
    density = spec.materials[material].density
    if density is None:
        usual = {
            "timber": '"420 kg/m3", say, for softwood',
            "orthotropic": '"420 kg/m3", say, for softwood',
            "metal": '"7850 kg/m3", say, for steel or wrought iron',
            "frp": '"1600 kg/m3", say, for a carbon laminate',
            "elastic": '"420 kg/m3" for softwood, "2500 kg/m3" for reinforced concrete or "7850 kg/m3" for steel',
        }
        remedy = f"Add it to the material: density = {usual[spec.materials[material].type]}."
        raise InputError(f"self-weight needs the density of '{material}'", place, remedy)
    if not 50 <= (mean := inputs.mean(density, NOT_NEGATIVE)) <= 25_000 and mean:
        text = f"{density.place} is {mean:g} kg/m³. Check its unit."
        inputs.scope.warnings.append(CodedWarning("unusual_material_value", density.place, text))
    return Formula.apply(_weight, density)


def is_permanent(combination: Combination, inputs: SolverInputs) -> bool:
    """Return whether a combination's load duration is permanent, or its stated k_mod is as low as that of one."""
    if combination.k_mod is None:
        return combination.load_duration == "permanent"
    return inputs.mean(combination.k_mod) <= load_duration.PERMANENT_K_MOD + 1e-12


def has_permanent_load_on_timber(spec: ModelFile, inputs: SolverInputs) -> bool:
    return spec.has_timber and any(is_permanent(each, inputs) for each in spec.combinations.values())


def k_mod(
    description: Description,
    combination_name: str,
    material_name: str,
    inputs: SolverInputs,
    new_from: float | None = None,
    is_wet: bool = False,
) -> Formula | float:
    """Return a material's k_mod in a combination, at the time assessed. It is 1 except for timber.

    `new_from` is the time at which a repair put the timber in, from which its age then counts. Timber that `is_wet` is
    in service class 3, unless the combination states k_mod itself.
    """
    value = stated_k_mod(description, combination_name, material_name, is_wet)
    variant = description.variant
    age = description.spec.analysis.age
    is_timber = description.spec.materials[material_name].type == "timber"
    if (
        age
        and is_timber
        and variant.loading_of is None
        and is_permanent(description.combinations[combination_name], inputs)
    ):
        time = Formula(Name(description.time)) if description.time else 0.0
        # Young timber is stronger than the code says. That may weaken what survival proves, but never raise β.
        greatest = _NO_LIMIT if variant.survived else 1.0
        value = Formula.apply(load_duration.aged_k_mod, value, age if new_from is None else -new_from, time, greatest)
    return Formula.apply(np.maximum, value, variant.least_k_mod) if variant.least_k_mod else value


def stated_k_mod(
    description: Description, combination_name: str, material_name: str, is_wet: bool = False
) -> Formula | float:
    """Return a material's k_mod as a combination states it, or as its load duration gives it."""
    material = description.spec.materials[material_name]
    combination = description.combinations[combination_name]
    if material.type != "timber":
        return 1.0
    given = material.service_class
    place = f"materials.{material_name}.service_class"
    if combination.load_duration is None:
        if given and not combination.k_mod:
            cause = f"the combination '{combination_name}' has neither load_duration nor k_mod"
            raise InputError(cause, place, 'Add load_duration = "permanent", say, to it in [combinations].')
        return combination.k_mod or 1.0
    service_class = description.scope.number(given) if given else None
    if service_class not in (1, 2, 3):
        raise InputError(f"the load_duration of '{combination_name}' needs a service class", place, "Give 1, 2 or 3.")
    return eurocode5.k_mod(WET_CLASS if is_wet else int(service_class), combination.load_duration)
