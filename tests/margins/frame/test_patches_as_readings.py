"""A patch's depth, and a reading's error, act as a recorded depth does in every feature of a frame.

Each model is compared with a twin that has neither [unseen] nor an error, and whose rows record the depths of one
sample. The twin's rows are worked out here, from the definitions in the manual. Other tests hold recorded depths to
closed forms. All surveys are synthetic.
"""

from itertools import pairwise

import numpy as np
import pytest

import femrel
from femrel.margins.margin_function import MarginFunction
from tests.builders import couple
from tests.margins.frame.samples import ASSUMED, described, margins_at

FACES = ("decay_top", "decay_bottom", "decay_front", "decay_back")
LENGTHS = {"left": 5000, "right": 5000, "tie": 8300}
# The member "right" has no station. Each of the others has a support zone without one.
STATIONS = [
    {"member": "left", "x": 1200, "b": 135, "h": 190, **dict(zip(FACES, (14, 0, 3, 6), strict=True))},
    {"member": "tie", "x": 2600, "b": 150, "h": 210, **dict(zip(FACES, (1, 9, 12, 0), strict=True))},
    {"member": "tie", "x": 8100, "b": 140, "h": 205, **dict(zip(FACES, (20, 5, 5, 5), strict=True))},
]
AS_DRAWN = {"x": 0, "b": 140, "h": 200} | dict.fromkeys(FACES, 0)


def roof():
    """Return the couple roof with loads on its members, and with a tie that runs on 300 mm beyond its step joint."""
    model = couple(density=450, remaining_capacity=0.15).node("O", -300, 0).parameter("t", 0).analysis(time="t")
    lengths = {"in_plane": 8000, "out_of_plane": 8000}
    model.update("members", "tie", nodes=["O", "A", "B"], hinges="end", buckling_length=lengths)
    return model.load(member="left", q=-1).load(member="right", q=-0.5).load(self_weight=True)


def with_other_joints(model):
    model.joint("seat", "bearing", "A", member="tie", length=150)
    return model.joint("cut", "notch", "B", member="right", depth=40, distance=80)


def with_round_timber(model):
    return model.section("log", "ellipse", b=140, h=200, material="wood").update("members", "right", section="log")


def with_a_laminate(model):
    model.material("frp", "frp", E=150_000, strain_limit=0.01)
    return model.update("sections", "s", laminate={"material": "frp", "thickness": 1, "faces": ["bottom"]})


def with_analysed_lengths(model):
    return model.update("members", "right", buckling_length={"in_plane": "from_analysis"})


def with_a_leak(model):
    model.variable("r", "lognormal", mean=0.05, cov=0.3, per_member=True)
    return model.decay(time="t", rate="r * where(t > 10, 8, 1)", faces=["top", "front"])


def with_shrinking_timber(model):
    return model.update("sections", "s", h="200 - 0.2 * t")


def recorded_rows(stations, patches, sample):
    """Return rows that record the sample's depths, with one station on each side of every step in a member."""
    rows = []
    for member, length in LENGTHS.items():
        own = [each for each in stations if each["member"] == member] or [AS_DRAWN | {"member": member}]
        unseen = [each for each in patches if each.member == member]
        midpoints = [(first["x"] + second["x"]) / 2 for first, second in pairwise(own)]
        steps = sorted({0, length, *midpoints, *(end for each in unseen for end in (each.start, each.end))})
        for start, end in pairwise(steps):
            middle = (start + end) / 2
            nearest = min(own, key=lambda each: abs(each["x"] - middle))
            error = sample.get(f"inspection.error[{member}, at {nearest['x']} mm]", 0)
            least = sum(sample[f"unseen.{each.key}[{each}]"] for each in unseen if each.start < middle < each.end)
            depths = {face: max(nearest[face] + error, least, 0) for face in FACES}
            rows += [nearest | depths | {"x": f"{x!r} mm"} for x in (start + 2, end - 2)]
    return rows


FEATURES = {
    "a step joint with a heel": (lambda model: model, {}),
    "a bearing and a notch": (with_other_joints, {}),
    "cavities": (with_other_joints, {"cavity": 40, "year": 20}),
    "round timber": (with_round_timber, {}),
    "a laminate": (with_a_laminate, {}),
    "stepped slenderness": (lambda model: model.analysis(slenderness="stepped"), {}),
    "shear deformation": (lambda model: model.analysis(shear_deformation=True), {}),
    "second order": (lambda model: model.analysis(second_order=True, imperfections=True), {"tolerance": 2e-3}),
    "lengths from the analysis": (with_analysed_lengths, {"tolerance": 2e-3}),
    "growth": (with_other_joints, {"year": 30}),
    "the past": (with_other_joints, {"year": -30, "cavity": 40}),
    "before decay began": (with_other_joints, {"year": -100}),
    "a leak to come": (with_a_leak, {"year": 40}),
    "a leak at half the rate": (with_a_leak, {"year": 40, "decay_factor": 0.5}),
    "the past of a leak": (with_a_leak, {"year": -20}),
    "twice the rate": (lambda model: model.decay(time="t", rate=0.1), {"year": 20, "decay_factor": 2}),
    "a size that changes": (with_shrinking_timber, {"year": 20}),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_sample_has_the_margins_of_a_survey_that_recorded_its_depths(feature):
    change, keys = FEATURES[feature]
    stations = [each | {"cavity": keys.get("cavity", 0)} for each in STATIONS]

    def function_of(model):
        description = described(model, decay_factor=keys.get("decay_factor", 1.0))
        return MarginFunction(description.at_time(keys.get("year", 0)))

    model = change(roof()).inspection(stations, decayed_for=80, error=3).unseen(**ASSUMED)
    function = function_of(model)
    random = np.random.default_rng(1)
    sample = {}
    for column in function.columns:
        if column.address.patch:
            sample[str(column)] = random.uniform(1, 18)
        elif column.address.station:
            sample[str(column)] = random.uniform(-5, 5)
    patches = femrel.solve(model).unseen.patches
    assert len(sample) == len(patches) + len(stations)

    twin = change(roof()).inspection(recorded_rows(stations, patches, sample), decayed_for=80)
    rates = {"r[left]": 0.02, "r[right]": 0.09}
    expected = margins_at(function_of(twin), **rates)
    # The two models divide their spans differently for stability, which takes the wider tolerance.
    assert margins_at(function, **sample, **rates) == pytest.approx(expected, abs=keys.get("tolerance", 1e-7))
