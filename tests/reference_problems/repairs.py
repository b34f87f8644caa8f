"""Synthetic ties and beams that are repaired during their lives, with exact lifetime and annual indices.

The capacity in each year is written out from statics and from the definitions in docs/repairs.md, and takes nothing
from femrel. Three time-invariant variables are integrated on a grid, and the yearly Gumbel load has a closed form.
"""

from collections.abc import Callable

import numpy as np

import femrel
from tests.builders import TIMBER, beam
from tests.reference_problems.lifetime import Exact, exact, log_gumbel, lognormal

# Three standard normal variables on a grid. Halving its step changes no index by more than 0.001.
_AXIS = np.linspace(-7, 7, 57)
U, V, W = np.ix_(_AXIS, _AXIS, _AXIS)
_DENSITY = np.exp(-(U**2 + V**2 + W**2) / 2)

# The sizes of every member, in mm.
WIDTH = 100
DEPTH = 200
SPAN = 4000


def _area(decay: np.ndarray | float) -> np.ndarray:
    """Return the area that is left when each face has lost this depth."""
    return np.maximum(WIDTH - 2 * decay, 0) * np.maximum(DEPTH - 2 * decay, 0)


def _section_modulus(decay: np.ndarray | float) -> np.ndarray:
    return _area(decay) * (DEPTH - 2 * decay) / 6


def _decaying(model: femrel.Model, rate: float | str, load: float) -> femrel.Model:
    """Give the model its decay, a lognormal strength f of mean 30 MPa, and a yearly Gumbel load S of this mean."""
    model.parameter("t", "0 years").decay(time="t", rate=rate, lag=0)
    model.variable("f", "lognormal", mean=30, cov=0.25, per_member=True)
    return model.variable("S", "gumbel", mean=load, cov=0.3, period="1 year")


def _tie(rate: float | str, load: float) -> femrel.Model:
    """Return a tie that carries S."""
    return _decaying(beam(SPAN, WIDTH, DEPTH, f_t0="f"), rate, load).load(node="B", fx="S")


def _beam(rate: float | str, load: float) -> femrel.Model:
    """Return a beam that carries G + S along its length, and can fail only in bending. M is its middle."""
    model = femrel.Model().material("wood", "timber", **TIMBER | {"f_m": "f", "f_v": 30})
    model.section("s", "rectangle", b=WIDTH, h=DEPTH, material="wood")
    model.node("A", 0, 0).node("M", SPAN / 2, 0).node("B", SPAN, 0).support("A", "pinned").support("B", "roller")
    model.member("beam", ["A", "M", "B"], "s", buckling_length={"out_of_plane": 0, "lateral": 0})
    return _decaying(model, rate, load).load(member="beam", q="-G - S")


def _spliced_end() -> Exact:
    """A tie's rotten end is cut out in year 10. The splice joins the new timber to the old, and reads the weaker."""
    model = _tie(0.2, 70_000).variable("efficiency", "lognormal", mean=0.7, cov=0.15)
    stations = [(200, 20), (1000, 0)]
    model.inspection(rows=[{"member": "beam", "x": x, "b": WIDTH, "h": DEPTH, "decay": d} for x, d in stations])
    model.repair("new_end", "replace", member="beam", between=[0, 1200], efficiency="efficiency", time=10)
    old = lognormal(30, 0.25, U)
    new = lognormal(30, 0.25, V)
    efficiency = np.minimum(lognormal(0.7, 0.15, W), 1)

    def capacity(t: int) -> np.ndarray:
        if t <= 10:
            return old * _area(20 + 0.2 * t)
        return efficiency * np.minimum(old * _area(0.2 * t), new * _area(0.2 * (t - 10)))

    return exact(model, 40, lambda t: log_gumbel(70_000, 0.3, capacity(t)), density=_DENSITY)


def _dried_and_lightened() -> Exact:
    """A beam is dried in year 10, and gets a lighter covering in year 25, whose weight keeps its fractile."""
    model = _beam("r", 1.2).variable("r", "lognormal", mean=0.5, cov=0.4)
    model.parameter("covering", 1.5).variable("G", "lognormal", mean="covering", cov=0.15)
    model.repair("drying", "dry", rate=0.1, time=10).repair("slates", "alter", set={"covering": 0.9}, time=25)
    strength = lognormal(30, 0.25, U)
    rate = lognormal(0.5, 0.4, V)

    def log_survival(t: int) -> np.ndarray:
        decay = rate * min(t, 10) + 0.1 * max(t - 10, 0)
        covering = lognormal(1.5 if t <= 25 else 0.9, 0.15, W)
        return log_gumbel(1.2, 0.3, 8 * strength * _section_modulus(decay) / SPAN**2 - covering)

    return exact(model, 50, log_survival, density=_DENSITY)


def _replaced_after_survival() -> Exact:
    """A tie that has stood for 30 years gives way to a thinner one 10 years on, which inherits only its decay rate."""
    model = _tie("r", 90_000).variable("r", "lognormal", mean=0.3, cov=0.4).set(t=30)
    model.evidence("survived", years=30, time=30)
    model.section("thin", "rectangle", b=WIDTH - 20, h=DEPTH - 20, material="wood")
    model.repair("new_tie", "replace", member="beam", section="thin", time=40)
    old = lognormal(30, 0.25, U)
    new = lognormal(30, 0.25, V)
    rate = lognormal(0.3, 0.4, W)

    def log_survival(t: int) -> np.ndarray:
        capacity = old * _area(rate * t) if t <= 40 else new * _area(10 + rate * (t - 40))
        return log_gumbel(90_000, 0.3, capacity)

    stood = np.exp(sum(log_survival(t) for t in range(1, 31)))
    return exact(model, 40, lambda year: log_survival(30 + year), stood, _DENSITY)


def _weak_prop() -> Exact:
    """From year 15 a prop takes 5/8 of a beam's load and leaves it 1/4 of its moment, but is the likelier to fail."""
    model = _beam(0.1, 1.2).variable("G", "lognormal", mean=1.2, cov=0.15)
    model.variable("C", "lognormal", mean=13_000, cov=0.2).repair("shore", "prop", node="M", capacity="C", time=15)
    strength = lognormal(30, 0.25, U)
    on_the_prop = lognormal(13_000, 0.2, V) / (5 / 8 * SPAN)
    covering = lognormal(1.2, 0.15, W)

    def log_survival(t: int) -> np.ndarray:
        on_one_span = 8 * strength * _section_modulus(0.1 * t) / SPAN**2
        capacity = on_one_span if t <= 15 else np.minimum(4 * on_one_span, on_the_prop)
        return log_gumbel(1.2, 0.3, capacity - covering)

    return exact(model, 30, log_survival, density=_DENSITY)


PROBLEMS: dict[str, Callable[[], Exact]] = {
    "a new end with a splice": _spliced_end,
    "drying, then a lighter covering": _dried_and_lightened,
    "a new tie after survival": _replaced_after_survival,
    "a prop that harms": _weak_prop,
}
