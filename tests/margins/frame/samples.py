"""Helpers that evaluate a frame's margins at one chosen sample."""

import numpy as np
import pytest

from femrel.api.document import with_readers
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe

# Assumed distributions for [unseen], in mm.
ASSUMED = {"in_spans": {"mean": 4, "cov": 0.8}, "at_supports": {"mean": 15, "cov": 0.8}}


def described(model, **changes):
    """Return the description of a model, with these fields of its variant changed."""
    with with_readers(model._source) as source:
        return describe(source).varied(**changes)


def margins_at(function, **values):
    """Return the margin of each failure mode by its name, with the named columns at these values."""
    x = [values.get(str(column), function.means[column.variable]) for column in function.columns]
    function.prepare()
    return dict(zip(map(str, function.failure_modes), function(np.array([x]))[0], strict=True))


def checks_with(model, name, **changes):
    """Return the utilisations of one member or joint at the means, and assert that its worked checks agree."""
    function = MarginFunction(described(model, **changes), for_outputs=True)
    margins = margins_at(function)
    found = {}
    for mode in function.failure_modes:
        if str(mode.address) == name and mode.combination and mode.check != "opening":
            found[mode.check] = np.exp(-margins[str(mode)])
            worked = function.structure.worked_check(mode, {})
            assert worked.steps[-1].value == pytest.approx(found[mode.check], rel=2e-3, abs=1e-6), mode
    return found


def station(x, decay=0, member="beam", **cells):
    """Return a synthetic row for the 100 × 200 mm member of `beam`. A tuple is the top, bottom, front and back."""
    faces = ("decay_top", "decay_bottom", "decay_front", "decay_back")
    depths = dict(zip(faces, decay, strict=True)) if isinstance(decay, tuple) else {"decay": decay}
    return {"member": member, "x": x, "b": 100, "h": 200} | depths | cells
