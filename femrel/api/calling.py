"""What every analysis does with its arguments before it starts, and with its result at the end."""

import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import fields
from typing import Any, TypeVar

from femrel.analyses.options import Options
from femrel.analyses.parametric.study import Study
from femrel.api.document import Repairs, as_plain, with_readers
from femrel.api.model import Model, ModelOrPath, load
from femrel.errors import FemrelWarning, InputError, suggestion
from femrel.model.source import Source
from femrel.results.records import Result

Returned = TypeVar("Returned", bound=Result)


def opened(model: ModelOrPath, repairs: Repairs = None) -> AbstractContextManager[Source]:
    """Return a context that gives the `Source` of a model or a model file, with these repairs applied.

    Input errors in it name the file.
    """
    return with_readers((model if isinstance(model, Model) else load(model))._source, repairs)


def warned(result: Returned) -> Returned:
    """Issue the result's warnings, and return it. Call it from the verb itself, so that they name the user's line."""
    for warning in result.warnings:
        warnings.warn(warning, FemrelWarning, stacklevel=3)
    return result


def options_of(arguments: Mapping[str, Any]) -> Options:
    """Return the run options among a verb's arguments, which are the `locals()` at its start.

    A verb's `**options` only catches misspelt keywords, so any key in it is refused, with a suggestion.
    """
    if unknown := list(arguments.get("options", ())):
        known = [name for name in arguments if name not in ("model", "options")]
        raise InputError(f"unknown option '{unknown[0]}'", remedy=suggestion(unknown[0], known))
    return Options(**{field.name: arguments[field.name] for field in fields(Options) if field.name != "shared_pool"})


def study_of(source: Source, arguments: Mapping[str, Any]) -> Study:
    """Return a `Study` of the model, with the parameters, choices and options among the `locals()` of a verb."""
    choices = {name: arguments[name] for name in ("combination", "limit_state")}
    return Study(
        source,
        as_plain(arguments["parameters"] or {}),
        choices,
        options_of(arguments),
        as_plain(arguments.get("years")),
    )
