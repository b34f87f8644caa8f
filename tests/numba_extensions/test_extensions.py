"""The additions to Numba, against the same operations in NumPy."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from femrel.jit import LANES, lane_record, lane_zeros
from femrel.numba_extensions.memory import clear, copy
from femrel.numba_extensions.references import by_reference


@by_reference
class Inner(NamedTuple):
    records: np.ndarray
    row: int


@by_reference
class Outer(NamedTuple):
    is_wanted: bool
    inner: Inner
    samples: np.ndarray


@numba.njit
def exchange(outer, start):
    record = outer.inner.records[outer.inner.row]
    if outer.is_wanted:
        copy(outer.samples[1, start:], record.second)
        clear(record.second)
        record.third[LANES - 1] = record.first[2]


@pytest.mark.parametrize("start", [0, 90, 100])
def test_a_kernel_touches_only_the_field_and_the_samples_that_it_names(start):
    records = lane_zeros(3, lane_record("first second third"))
    records.view("f8")[:] = 1 + np.arange(9 * LANES)
    samples = np.zeros((3, 100))

    expected_records = records.copy()
    expected_samples = samples.copy()
    expected_samples[1, start : start + LANES] = records["second"][1, : 100 - start]
    expected_records["second"][1] = 0
    expected_records["third"][1, -1] = records["first"][1, 2]

    exchange(Outer(True, Inner(records, 1), samples), start)
    assert np.array_equal(samples, expected_samples)
    assert np.array_equal(records, expected_records)


def test_an_array_with_gaps_is_refused():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda numbers: clear(numbers[::2]))(np.ones(4))
