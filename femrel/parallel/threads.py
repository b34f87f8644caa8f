"""Threads of this process, over which one analysis spreads its chunks of samples."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from femrel.parallel.workers import Job, Listener, ignore, in_order
from femrel.reliability.problem import Mapper


def _finished(work: Callable[..., Any], *arguments: Any) -> Future[Any]:
    """Call `work` at once on this thread, and return a future that holds its result or its error."""
    future = Future[Any]()
    try:
        future.set_result(work(*arguments))
    except Exception as error:
        future.set_exception(error)
    return future


class Threads:
    """The `Workers` that a job is given for its own work.

    Chunks run on up to `width` threads, and `share` says how many of those the other jobs leave free at the moment.
    A job within the job runs at once on the calling thread, so it can neither add to the load nor wait for a place.
    """

    remote = False

    def __init__(self, width: int, share: Callable[[], int]) -> None:
        self.width = width
        self._share = share
        self._executor = ThreadPoolExecutor(width)

    def mapper(self, shared: object) -> Mapper:
        if self.width == 1:
            return map
        return self._map

    def _map(self, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        def start(item: Any) -> Future[Any]:
            return _finished(work, item) if self._share() == 1 else self._executor.submit(work, item)

        return in_order(start, self._ahead, items)

    def _ahead(self) -> int:
        """Return how many chunks may be under way while the next is submitted."""
        share = self._share()
        # With all threads its own, a job also keeps chunks in the queue, so that no thread waits for one.
        return 2 * share if share == self.width else share - 1

    def submit(self, job: Job, listener: Listener = ignore, can_wait: bool = False) -> Future[Any]:
        return _finished(job, listener, self)

    def close(self) -> None:
        """Drop the chunks that have not started, and let the threads end."""
        self._executor.shutdown(wait=False, cancel_futures=True)
