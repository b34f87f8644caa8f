"""The interface that this machine and a cluster share, and helpers for both."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any, NamedTuple, Protocol

import numpy as np
from threadpoolctl import ThreadpoolController

from femrel.errors import AnalysisError, FemrelError
from femrel.reliability.problem import Mapper

# A function that is told of a job's progress in words.
Listener = Callable[[str], None]
# A job is given a listener to call now and then, which raises if the job is no longer wanted. It is also given workers
# for its own chunks of samples.
Job = Callable[[Listener, "Workers"], Any]


def ignore(text: str) -> None:
    """Listen to a job's progress, and do nothing with it."""


class Workload(NamedTuple):
    """The jobs that a pool may pass to other processes, by which it judges whether those are worth starting."""

    jobs: int = 0
    # A rough guess, which serves until the first job has been timed.
    seconds_each: float = 0.0


NO_JOBS = Workload()


class Workers(Protocol):
    """A pool that runs chunks of samples or whole jobs, on this machine or on a cluster."""

    # How many tasks run at once.
    width: int
    # Whether tasks may run on other machines, which lack the local files.
    remote: bool

    def mapper(self, shared: object) -> Mapper:
        """Return a parallel `map` that keeps the order of its results.

        `shared` is a large object that every mapped function refers to, such as the model. It is pickled only once.
        """

    def submit(self, job: Job, listener: Listener = ignore, can_wait: bool = False) -> Future[Any]:
        """Start a job, and return the future of its result.

        The `listener` may be called on any thread. It hears nothing of a job on another machine. On this
        machine, a job that `can_wait` lets every other go first, and so fills the time in which a worker would be idle.
        """


class ClusterLost(AnalysisError):
    """The scheduler or its workers are gone."""


def concerns_cluster(error: FemrelError) -> bool:
    """Return whether an error comes from the cluster. Such an error ends a whole sweep, and not only one setting."""
    return isinstance(error, ClusterLost) or getattr(error, "place", "") == "scheduler"


def in_order(submit: Callable[[Any], Future[Any]], ahead: Callable[[], int], items: Iterable[Any]) -> Iterator[Any]:
    """Yield the result of the future `submit(item)` for each item, in the items' order.

    Only `ahead()` calls wait at a time, so memory does not grow with their number.
    """
    waiting: deque[Future[Any]] = deque()
    for item in items:
        waiting.append(submit(item))
        while len(waiting) > ahead():
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


def tune_process() -> Any:
    """Set this process up for many small batches. Return a context manager that gives BLAS its threads back on exit."""
    # glibc keeps freed memory for reuse, up to twice the largest block freed so far. Freeing one large block here
    # saves each batch from mapping its pages anew.
    np.empty(30_000_000, np.uint8)
    # The matrix products are small, so BLAS's own threads would only compete with ours, and vary the rounding.
    return ThreadpoolController().limit(limits=1)
