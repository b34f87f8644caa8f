"""The guess at the weakest truss, which spares the report a second life of it."""

from pathlib import Path

from femrel.analyses.report.weakness import failure_counts, seeming_weakest
from femrel.io.model_file import read_model
from femrel.margins.margin_function import MarginFunction
from femrel.model.description import describe

DEMO = Path(__file__).parents[3] / "models" / "roof.toml"


def test_plain_samples_decide_if_enough_of_them_fail():
    assert seeming_weakest({"rotten": [90, 150, 200], "unseen": [15, 160, 300]}) == ["rotten"]


def test_scattered_samples_decide_among_sound_trusses():
    assert seeming_weakest({"A": [1, 3, 30], "B": [0, 9, 60], "C": [0, 8, 60]}) == ["B", "C"]


def test_a_rotten_end_weighs_more_than_the_long_tail_of_unseen_ones():
    """T2 has 17 mm at its foot. Each foot of T5 has a mean of 6 mm, and exceeds 17 mm with a chance of about 1 %."""
    source = read_model(DEMO)
    counts = {name: failure_counts(MarginFunction(describe(source, {"truss": name}))) for name in ("T2", "T5")}
    assert seeming_weakest(counts) == ["T2"]
