"""What the pictures of results show."""

import pytest

import femrel
from femrel.reporting.presentations import pictures
from tests.builders import CHIMICO, beam, plain
from tests.reporting.reading import texts


def test_every_picture_of_a_frame_is_drawn():
    quick = {"combination": "P", "method": "form", "parameters": {"alpha": 0.3}}
    results = femrel.solve(CHIMICO), femrel.run(CHIMICO, **quick), femrel.survey(CHIMICO)
    kinds = [(result, kind) for result in results for kind in pictures(result)]
    assert len(kinds) == 10
    for result, kind in kinds:
        assert "synthetic" in texts(result.plot(kind))


def test_decay_map_shows_the_worst_station():
    """The tie beam keeps 189 × 78 of 205 × 260."""
    assert "tie_beam: up to 72 %" in texts(femrel.survey(CHIMICO).plot())


def test_sagging_moment_is_drawn_below_the_beam():
    figure = femrel.solve(beam().load(member="beam", q=-2)).plot("moment")
    assert figure.axes[0].patches[0].get_xy()[:, 1].min() < -100
    assert figure.axes[0].texts[0].get_text() == "4"


def test_curve_has_its_band_target_and_crossing():
    model = plain("5 - t / 20 - x", x=("normal", 0, 1)).parameter("t", "0 years").analysis(target_beta=3.3)
    model = femrel.Model.from_dict(model.to_dict() | {"title": r"Costs $5 or $\oops"})
    sweep = femrel.sweep(model, {"t": [0, 30, 60]}, precision=0.003)
    figure = sweep.plot()
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx([row.beta for row in sweep.rows], rel=1e-8)
    assert len(figure.axes[0].collections) == 1
    assert "target β = 3.3" in texts(figure)
    assert figure.axes[0].texts[0].xy == pytest.approx((34, 3.3), abs=0.3)
    assert "t = 34 years" in texts(femrel.find(model, "t", between=(0, 60), method="form").plot())


def test_buckling_mode_names_its_factor():
    """Euler's load of the strut is 411.2 kN."""
    solution = femrel.solve(beam().load(node="B", fx=-1e5).analysis(buckling=True))
    assert "4.112 times the load" in texts(solution.plot("buckling"))
