"""The CSV columns and the pictures that several kinds of result have in common."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from femrel.results.failure_mode import FailureMode
from femrel.results.geometry import Drawing
from femrel.results.posterior import Updated
from femrel.results.reliability import Safety

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For each kind of picture, with the default first: a function that draws it into `ax`, or else into a new figure.
Pictures = dict[str, Callable[..., "Figure"]]


def safety_columns(safety: Safety) -> dict[str, Any]:
    """Return the columns for β, pf, and the standard error and 95 % bounds of β."""
    lower, upper = safety.beta_bounds
    return {
        "beta": safety.beta,
        "pf": safety.pf,
        "beta_error": safety.beta_error,
        "beta_lower": lower,
        "beta_upper": upper,
    }


def governing_columns(mode: FailureMode | None) -> dict[str, Any]:
    """Return the columns that name the governing failure mode. Without a mode, each holds None.

    A mode in new timber has one more, with the repair that put it in.
    """
    keys = ("member", "check", "limit_state", "combination", "joint", *(["piece"] if mode and mode.piece else []))
    return {f"governing_{key}": mode and getattr(mode, key) for key in keys}


def posterior_picture(result: Updated) -> Pictures:
    """Return the picture "posterior", or nothing if the result has no posterior density to draw."""
    from femrel.reporting.plots.posterior import pictured, posterior_chart

    return {"posterior": partial(posterior_chart, result)} if pictured(result) else {}


def decay_picture(title: str, drawing: Drawing | None, as_recorded: bool = False) -> Pictures:
    """Return the picture "decay", or nothing if the result has no drawing of a frame."""
    from femrel.reporting.plots.decay import decay_map

    return {} if drawing is None else {"decay": partial(decay_map, title, drawing, as_recorded=as_recorded)}
