"""The decay map hatches unseen timber and marks spots. The places follow from the definition of a patch."""

import numpy as np
import pytest

import femrel
from femrel.reporting.plots.decay import decay_map
from femrel.results.unseen import Spot
from tests.builders import beam
from tests.reporting.reading import texts

# Synthetic: 4 m of 100 × 200, with one station, at which 5 mm is lost all round.
STATION = {"member": "beam", "x": 300, "b": 100, "h": 200, "decay": 5}
DEPTHS = {"in_spans": {"mean": 2, "cov": 1}, "at_supports": {"mean": 20, "cov": 0.8}}


def inspected(**keys):
    return beam().load(member="beam", q=-1).inspection([STATION], **keys)


def hatched(figure):
    """Return the x at both ends of each hatched length."""
    return np.array([line.get_xdata()[[0, -1]] for line in figure.axes[0].lines if line.get_path_effects()])


@pytest.mark.parametrize(
    ("verb", "model", "legend"),
    [
        (femrel.solve, inspected(), "taken as sound, or\nas like its nearest station"),
        (femrel.solve, inspected(geometry="mean"), "as like the rest of its member"),
        (femrel.solve, inspected().unseen(**DEPTHS), "coloured for its\nassumed mean depth"),
        (femrel.survey, inspected().unseen(**DEPTHS), "no reading covers it"),
    ],
)
def test_unseen_timber_is_hatched_and_the_legend_says_what_it_is_taken_for(verb, model, legend):
    """The station reaches to 1.8 m."""
    figure = verb(model).plot("decay")
    assert hatched(figure) == pytest.approx(np.array([[1800, 4000]]))
    assert legend in texts(figure)


def test_sliver_between_two_stations_is_wide_enough_to_show():
    """Stations at 490 and 3510 mm leave 20 mm about the middle unseen, which is drawn as 1.5 % of 4 m."""
    model = inspected().inspection([STATION | {"x": 490}, STATION | {"x": 3510}])
    assert hatched(femrel.solve(model).plot("decay")) == pytest.approx(np.array([[1970, 2030]]))


def test_long_legend_leaves_a_large_truss_the_whole_width():
    figure = femrel.solve(femrel.template("howe", panels=10, wind_load=None)).plot("decay")
    texts(figure)
    assert figure.axes[0].get_position().width > 0.9


def test_legend_keeps_what_was_found_apart_from_what_is_assumed():
    """The station keeps 90 × 190 of 100 × 200, and the support zone 60 × 160."""
    figure = femrel.solve(inspected().unseen(**DEPTHS)).plot("decay")
    assert "%, or 52 % where unseen" in texts(figure)
    assert "beam: up to 52" not in texts(figure)


def test_model_without_an_inspection_has_no_hatch():
    figure = femrel.solve(beam().load(member="beam", q=-1)).plot("decay")
    assert not hatched(figure).size
    assert "unseen" not in texts(figure)


def test_spots_are_numbered_in_their_order_at_their_middles():
    forecast = {"truss": None, "member": "beam", "expected": 1, "beta": None, "beta_error": None}
    spots = [
        Spot(start=3500, end=4000, at_support=True, **forecast),
        Spot(start=1800, end=3500, at_support=False, **forecast),
    ]
    figure = decay_map("", femrel.solve(inspected()).drawing, spots=spots)
    marks = {text.get_text(): text.xy[0] for text in figure.axes[0].texts if text.arrow_patch}
    assert marks == pytest.approx({"1": 3750, "2": 2650})
    assert "spots to open" in texts(figure)
