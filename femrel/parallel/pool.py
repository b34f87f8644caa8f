"""The choice between this machine and a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from femrel.parallel.local import local_pool
from femrel.parallel.workers import Workers, Workload, tune_process


@contextmanager
def open_pool(width: int, scheduler: Any, workload: Workload) -> Iterator[Workers]:
    """Yield the workers of `scheduler`, a Dask address or Client. If it is None, yield `width` local workers."""
    with tune_process():
        if scheduler is None:
            with local_pool(width, workload) as pool:
                yield pool
        else:
            from femrel.parallel.dask_cluster import connected

            with connected(scheduler) as cluster:
                yield cluster
