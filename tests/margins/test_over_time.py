"""One function serves all the years of a life wherever it can, since a function for each year is far slower."""

from femrel.api.document import with_readers
from femrel.margins.over_time import MarginsOverTime
from femrel.model.description import describe
from tests.builders import beam


def test_a_past_in_which_the_timber_ages_has_one_function():
    model = beam().load(node="B", fx=1000, case="dead").combination("dead", {"dead": 1}, k_mod=0.6)
    model.parameter("t", "0 years").analysis(time="t", age=200)
    with with_readers(model._source) as source:
        margins = MarginsOverTime(describe(source).varied(survived=True), range(-199, 1))
    assert margins.stages[0]._shared is not None
