"""A Dask cluster as a pool of workers, for chunks of samples and for whole jobs.

A task holds all that it needs, so workers share no files, and Dask runs it again elsewhere if its worker dies.
"""

import io
import logging
import pickle
import secrets
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any

from femrel.errors import InputError
from femrel.parallel.threads import Threads
from femrel.parallel.workers import ClusterLost, Job, Listener, ignore, in_order, tune_process
from femrel.reliability.problem import Mapper
from femrel.version import code_fingerprint

try:
    import cloudpickle
    import distributed
except ImportError:
    remedy = "Install femrel with its extra, on every machine: pip install '.[cluster]' in a clone."
    raise InputError("a cluster needs Dask distributed", "scheduler", remedy) from None

# How long to wait for a first worker. Connecting to the scheduler may take a third of this.
PATIENCE_SECONDS = 30
# Chunks are sent in batches that take about this long, so that Dask's overhead for each task stays small beside them.
_TASK_SECONDS = 0.25
_MOST_IN_A_BATCH = 256
_MODELS_KEPT = 4
# On a worker: the models that it has unpacked, by their tokens.
_unpacked: dict[str, object] = {}
_tune_once = cache(tune_process)


def _get_ready(fingerprint: str) -> None:
    """On a worker, check that it runs the same code as the client, and tune its process the first time."""
    if fingerprint != code_fingerprint():
        raise InputError("a worker has another version of femrel", "scheduler", "Install the same one everywhere.")
    _tune_once()


def _check_wanted(progress: str) -> None:
    """Raise if this task was cancelled.

    Dask does not stop a running task. It only marks it as cancelled, as it also does when the client has died.
    """
    task = distributed.get_worker().state.tasks.get(distributed.worker.thread_state.key)
    if task is None or task.state == "cancelled":
        raise ClusterLost("the job was cancelled")


def _run_job(fingerprint: str, job: bytes) -> Any:
    _get_ready(fingerprint)
    return pickle.loads(job)(_check_wanted, Threads(1, lambda: 1))


def _run_batch(fingerprint: str, token: str, shared: bytes, work: bytes, items: bytes) -> tuple[list[Any], float]:
    """On a worker, apply a function to each item. Return the results, and the mean seconds for one item.

    `shared`, `work` and `items` are the pickled model, function and items. The function's pickle only refers to the
    model, which is unpickled once and then kept under its `token`.
    """
    _get_ready(fingerprint)
    model = _unpacked.get(token)
    if model is None:
        for old in list(_unpacked)[: 1 - _MODELS_KEPT]:
            _unpacked.pop(old, None)
        model = _unpacked[token] = pickle.loads(shared)

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, key: Any) -> object:
            return model

    function = Unpickler(io.BytesIO(work)).load()
    start = time.perf_counter()
    results = [function(item) for item in pickle.loads(items)]
    return results, (time.perf_counter() - start) / len(results)


def _packed(value: object, without: object = None) -> bytes:
    """Return the pickled value, with only a reference in place of the object `without`."""

    class Pickler(cloudpickle.Pickler):
        def persistent_id(self, item: object) -> str | None:
            return "shared" if item is without and item is not None else None

    stream = io.BytesIO()
    try:
        Pickler(stream).dump(value)
    except (TypeError, pickle.PicklingError) as error:
        remedy = "Let its Python functions open their own files and solvers, or use threads."
        raise InputError(f"the model cannot be sent to a cluster ({error})", "scheduler", remedy) from None
    return stream.getvalue()


class _Cluster:
    """The `Workers` of a Dask client."""

    remote = True

    def __init__(self, client: distributed.Client) -> None:
        self.client = client
        self.pool = client.get_executor(pure=False)
        self.width = max(sum(client.nthreads().values()), 1)

    def submit(self, job: Job, listener: Listener = ignore, can_wait: bool = False) -> Future[Any]:
        return self.pool.submit(_run_job, code_fingerprint(), _packed(job))

    def mapper(self, shared: object) -> Mapper:
        # Unlike scattered data, a task's result can be made again after its worker is lost.
        held = self.client.submit(bytes, _packed(shared), pure=False)
        return partial(self._map, shared, (code_fingerprint(), secrets.token_hex(8), held))

    def _map(
        self, shared: object, common: tuple[Any, ...], work: Callable[[Any], Any], items: Iterable[Any]
    ) -> Iterator[Any]:
        """Yield `work` of each item in order. `common` holds the first arguments of `_run_batch`."""
        packed = _packed(work, without=shared)
        rest = iter(items)
        size = 1
        submit = partial(self.pool.submit, _run_batch, *common, packed)
        # Each batch is cut only when it is submitted, so it has the `size` that the latest timing gave.
        batches = iter(lambda: list(islice(rest, size)), [])
        for results, seconds in in_order(lambda batch: submit(_packed(batch)), lambda: 3 * self.width, batches):
            ideal_size = max(_TASK_SECONDS / max(seconds, 1e-6), 1)
            size = int(min(ideal_size, 2 * size, _MOST_IN_A_BATCH))
            yield from results


def _connect(address: str) -> distributed.Client:
    try:
        return distributed.Client(address, timeout=PATIENCE_SECONDS / 3, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start one with `dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786."
        raise InputError(f"no scheduler answers at '{address}' ({error})", "scheduler", remedy) from None


@contextmanager
def connected(scheduler: str | distributed.Client) -> Iterator[_Cluster]:
    """Yield the workers of a Dask scheduler, given by its address or as a Client. A given Client stays open."""
    if not isinstance(scheduler, str | distributed.Client) or not scheduler:
        raise InputError(f"{scheduler!r:.60} is no scheduler", "scheduler", "Give its address, or a Dask Client.")
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Sending large graph")  # a mesh, which is sent once
        client = _connect(scheduler) if isinstance(scheduler, str) else scheduler
        if client is not scheduler:
            stack.callback(client.close)
        if not client.nthreads():
            logging.getLogger("femrel").warning(f"Waiting up to {PATIENCE_SECONDS} s for the cluster's first worker.")
        try:
            client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except TimeoutError:
            raise ClusterLost("the cluster has no worker. Start some with `dask worker ADDRESS`.") from None
        cluster = _Cluster(client)
        stack.callback(cluster.pool.shutdown, wait=False)
        try:
            yield cluster
        except ImportError as error:
            remedy = "Install femrel on the scheduler and on every worker, with all that the model imports."
            raise InputError(f"the cluster cannot run the model ({error})", "scheduler", remedy) from None
        except (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError) as error:
            if isinstance(error, distributed.KilledWorker):
                cause = "a task ended several workers in a row, perhaps for lack of memory"
            else:
                cause = "the scheduler is gone"
            raise ClusterLost(f"{cause}. See the cluster's own logs.") from None
