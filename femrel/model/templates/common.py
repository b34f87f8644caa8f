"""What the templates share."""

from collections.abc import Iterable, Mapping
from typing import Any

from femrel.errors import InputError, suggestion

STARTER_VALUES = "The model began as a template. Values that were not replaced, the CoVs among them, are ASSUMED."
ANALYSIS = {"target_beta": "EN 1990 RC2 50 years", "reference_period": "50 years", "model_uncertainty": 0.14}


def with_defaults(defaults: Mapping[str, Any], values: Mapping[str, Any], others: Iterable[str]) -> dict[str, Any]:
    """A template's parameters. One that is given as None is left out. `others` are its remaining options."""
    for name in values:
        if name not in defaults:
            raise InputError(f"the template has no option '{name}'", remedy=suggestion(name, [*defaults, *others]))
    return {name: value for name, value in {**defaults, **values}.items() if value is not None}


def timber_material(parameters: dict[str, Any], values: Mapping[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    """A template's material, of the parameter strength_class unless `keys` say how strong the timber is.

    In that case the parameter is dropped.
    """
    if not keys.keys() & {"jcss", "strength_class", "f_m"}:
        return {"type": "timber", "strength_class": "strength_class"} | keys
    if "strength_class" in values:
        raise InputError("timber already says how strong the wood is", "strength_class", "Give one of the two.")
    del parameters["strength_class"]
    return {"type": "timber"} | keys


def section_of(place: str, size: Any) -> dict[str, Any]:
    """The entry of [sections] for a size, which is (b, h) or a diameter."""
    if not isinstance(size, list | tuple):
        return {"shape": "circle", "d": size, "material": "timber"}
    if len(size) != 2:
        raise InputError(f"{size!r} is not a size", place, "Give (b, h), or one diameter.")
    return {"shape": "rectangle", "b": size[0], "h": size[1], "material": "timber"}
