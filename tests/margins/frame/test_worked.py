"""A worked check is found from its own lines, apart from the kernels, so each must agree with the other."""

import math

import pytest

import femrel
from femrel.analyses.survey import frame_of
from femrel.margins.frame.worked.governing import worked_check
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe
from femrel.results.failure_mode import FailureMode
from tests.builders import CASES, ROOT, beam


def worked(model, name, check, combination="default"):
    structure = frame_of(MarginFunction(describe(model._source, combination=combination), for_outputs=True))
    kind = "joint" if name in structure.spec.joints else "member"
    return worked_check(structure, FailureMode(combination, check=check, **{kind: name}))


def rafter(**timber):
    model = beam(remaining_capacity=0.2, size_factor=True, h=140, **timber).load(member="beam", q=-1.5)
    model.load(member="beam", q=-4, direction="x").load(node="B", fx=-3000)
    rows = [(500, 9, 2, 6, 30), (2000, 0, 12, 0, 0), (3500, 3, 3, 1, 0)]
    keys = ("x", "decay_top", "decay_bottom", "decay_front", "cavity")
    sound = {"member": "beam", "b": 100, "h": 140, "decay_back": 0}
    return model.inspection([sound | dict(zip(keys, row, strict=True)) for row in rows])


def iron():
    model = beam(b=40, h=60).material("wood", "metal", E=200_000, f_y=220)
    return model.load(member="beam", q=-0.2).load(node="B", fx=-3000)


def laminated():
    model = (
        beam().material("frp", "frp", E=200_000, strain_limit=0.007).load(member="beam", q=-3).load(node="B", fx=9e3)
    )
    return model.update("sections", "s", laminate={"material": "frp", "thickness": 1, "faces": ["bottom", "front"]})


MODELS = {
    "decayed": rafter,
    "stepped": lambda: rafter().update("members", "beam", hinges="both").analysis(slenderness="stepped"),
    "second order": lambda: rafter().analysis(second_order=True, imperfections=True),
    "from analysis": lambda: rafter().update("members", "beam", buckling_length={"in_plane": "from_analysis"}),
    "in tension": lambda: rafter().load(node="B", fx=12_000),
    "round": lambda: (
        beam().section("s", "circle", d=150, material="wood").load(member="beam", q=-1).load(node="B", fx=-9e3)
    ),
    "iron": iron,
    "laminated": laminated,
    "notched": lambda: femrel.load(CASES / "joints" / "notched_end.toml"),
    "rotten heel": lambda: femrel.load(CASES / "silent" / "rotten_heel.toml"),
    "inside the wall": lambda: femrel.load(CASES / "silent" / "foot_inside_the_wall.toml"),
    "king post": lambda: femrel.load(ROOT / "models" / "king_post.toml"),
}


@pytest.mark.filterwarnings("ignore::femrel.FemrelWarning")
@pytest.mark.parametrize("kind", MODELS)
def test_every_check_comes_to_the_utilisation_of_the_solver(kind):
    model = MODELS[kind]()
    combination, response = list(femrel.solve(model).combinations.items())[-1]
    for name, each in response.utilisations.items():
        for check, value in each.checks.items() if not name.startswith("right") else ():
            found = worked(model, name, check, combination).steps[-1].value
            assert found == pytest.approx(value, rel=2e-3, abs=1e-6), (name, check)


def test_the_lines_of_a_strut_by_hand():
    """EN 1995-1-1, 6.3.2, for 100 × 200 mm over 4 m."""
    check = worked(beam(E_05=7000, gamma_M=1.3).load(node="B", fx=-20_000), "beam", "buckling_out_of_plane")
    lines = {step.symbol: step.value for step in check.steps}
    by_hand = {"A": 20_000, "σ_c": 1.0, "f_c,d": 21 / 1.3, "i": 100 / math.sqrt(12), "λ": 138.56, "λ_rel": 2.4158}
    assert {symbol: lines[symbol] for symbol in by_hand} == pytest.approx(by_hand, rel=1e-4)
    assert (lines["k"], lines["k_c,z"]) == pytest.approx((3.6296, 0.15777), rel=1e-4)
    assert check.clause == "EN 1995-1-1, 6.3.2, eq. 6.24"
