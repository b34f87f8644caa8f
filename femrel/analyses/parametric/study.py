"""One model at many settings of its parameters: the common ground of `sweep` and `find`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from femrel.analyses.life.estimation import checked_years, lasting_notes, life_options
from femrel.analyses.options import Options, Progress
from femrel.analyses.result_header import provenance, reference_notes, title_of
from femrel.errors import InputError, listing
from femrel.model import parameters
from femrel.model.description import Description, Source, describe
from femrel.model.expressions.units import Quantity

Setting = Mapping[str, float | str]
# Warnings are of one kind if they share so many first and last characters. Of more than this many, two are shown.
_START, _END, _MOST_ALIKE = 16, 40, 4


def label(setting: Setting) -> str:
    """A setting as text, such as "t = 50, grade = C24"."""
    return ", ".join(
        f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}" for name, value in setting.items()
    )


def _tell(progress: Progress, part: str, share: float | None, text: str) -> None:
    progress(share, f"{part}: {text}")


@dataclass
class Study:
    """A model with the overrides that hold throughout (those of --set), to be described at many settings.

    It also collects the warnings that the settings give.
    """

    source: Source
    overrides: Mapping[str, object]
    # The combination and the limit_state that count, or None for all. Either may be an axis in place of a parameter.
    choices: Mapping[str, str | None]
    options: Options
    # If β is to be that of lasting so many years.
    years: int | None = None

    def __post_init__(self) -> None:
        if self.years is not None:
            self.years = checked_years(self.years)
        self.declared = parameters.Declared(self.source.document)
        # Each warning, with the settings that gave it.
        self._warnings, self._setting_count = defaultdict[str, list[Setting]](list), 0

    def is_choice(self, name: str) -> bool:
        """Whether `name` picks the combination or the limit state, and is not a parameter."""
        return name in self.choices and name not in self.declared

    def value(self, name: str, source: object) -> float | str:
        """A parameter's value in the unit that the file declares."""
        if name in self.overrides or (self.is_choice(name) and self.choices[name]):
            raise InputError("it is both varied and set", f"setting {name}", "Do one or the other.")
        if self.is_choice(name):
            return str(source)
        new = parameters.override(self.declared, name, source)
        if not isinstance(new, Quantity):
            return new
        return new.magnitude if self.unit(name) else new.value

    def unit(self, name: str) -> str:
        """The unit that the file declares a parameter in, or ""."""
        declared = self.declared.get(name)
        return declared.unit.text if isinstance(declared, Quantity) else ""

    def varying(self, names: list[str]) -> "Study":
        """This study with the named parameters and choices no longer fixed."""
        overrides = {name: value for name, value in self.overrides.items() if name not in names}
        choices = {key: None if key in names and self.is_choice(key) else name for key, name in self.choices.items()}
        return replace(self, overrides=overrides, choices=choices)

    def named(self, part: str) -> "Study":
        """This study with the name of a part before its progress."""
        progress = self.options.progress
        return replace(self, options=replace(self.options, progress=progress and partial(_tell, progress, part)))

    def describe(self, setting: Setting) -> Description:
        """The checked model at one setting."""
        overrides = {
            name: value
            for name, value in {**self.overrides, **setting}.items()
            if name in self.overrides or not self.is_choice(name)
        }
        choices = {**self.choices, **{name: str(value) for name, value in setting.items() if self.is_choice(name)}}
        return describe(self.source, overrides, choices["combination"], choices["limit_state"])

    def warn(self, setting: Setting, warnings: Iterable[str]) -> None:
        """Record one setting's warnings. Call it for those without any too, so that they are counted."""
        self._setting_count += 1
        for warning in dict.fromkeys(warnings):
            self._warnings[warning].append(setting)

    def collected_warnings(self) -> list[str]:
        """The warnings so far. One that holds for only some settings names them."""
        # Those that start and end alike differ only in their names and numbers.
        found, alike = [], defaultdict[tuple[str, str], list[str]](list)
        for warning in self._warnings:
            alike[warning[:_START], warning[-_END:]].append(warning)
        for variants in alike.values():
            for warning in variants if len(variants) <= _MOST_ALIKE else (variants[0], variants[-1]):
                settings = self._warnings[warning]
                where = listing(dict.fromkeys(f"({label(setting)})" for setting in settings), 4)
                found.append(warning if len(settings) == self._setting_count else f"At {where}: {warning}")
            if len(variants) > _MOST_ALIKE:
                found[-1] += f" {len(variants) - 2} more such warnings, from the points between, are left out."
        return found

    def common_fields(self, model: Description, varied: list[str], warnings: list[str]) -> dict[str, Any]:
        """The fields that a Sweep and a Crossing share."""
        if self.years is None:
            options, (notes, period_warnings) = self.options.settled(model), reference_notes(model)
        else:
            options, (notes, period_warnings) = life_options(self.options, model), lasting_notes(model, self.years)
        fields = provenance(model, options.seed, [])
        fields["title"] = title_of(model, varied)
        fields["warnings"] = tuple(dict.fromkeys([*warnings, *self.collected_warnings(), *period_warnings]))
        fields["parameters"] = {name: value for name, value in fields["parameters"].items() if name not in varied}
        return fields | {"notes": notes, "options": options.recorded() | dict(self.choices) | {"years": self.years}}
