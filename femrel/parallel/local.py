"""This machine as a pool of workers: threads for chunks of samples, and processes for whole jobs.

A job spends much of its time in Python, so jobs on threads would mostly wait for each other. But a new process takes
over a second to load the libraries. So the pool has `width` seats, each a thread that takes one job after another from
a queue. The first seat runs its jobs in this process, which is ready at once. Each other seat passes its jobs to a
worker process, if enough work remains to pay for one. Whatever a process cannot do, its seat does here.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from femrel.parallel import processes
from femrel.parallel.processes import Declined, WorkerProcess
from femrel.parallel.threads import Threads
from femrel.parallel.workers import Job, Listener, Workers, Workload, ignore
from femrel.reliability.problem import Mapper

# The seconds of remaining work that pay for starting a process, and for using one that has been started.
_WORTH_STARTING = 2.5
_WORTH_USING = 0.5


class _Task(NamedTuple):
    job: Job
    listener: Listener
    future: Future[Any]
    can_wait: bool


class _Local:
    """The `Workers` of this machine."""

    remote = False

    def __init__(self, width: int, workload: Workload) -> None:
        self.width = width
        self._workload = workload
        self._threads = Threads(width, self._share)
        # It guards all that follows, and wakes the seats when there is a new task or the pool closes.
        self._changed = threading.Condition()
        self._queue = deque[_Task]()
        self._seats = 0
        self._running = 0
        self._finished = 0
        self._seconds_spent = 0.0
        self._processes: list[WorkerProcess] = []
        self._closed = False

    def mapper(self, shared: object) -> Mapper:
        return self._threads.mapper(shared)

    def submit(self, job: Job, listener: Listener = ignore, can_wait: bool = False) -> Future[Any]:
        task = _Task(job, listener, Future(), can_wait)
        with self._changed:
            self._check_open()
            position = len(self._queue)
            while position and self._queue[position - 1].can_wait and not can_wait:
                position -= 1
            self._queue.insert(position, task)
            if self._seats < min(self.width, self._running + len(self._queue)):
                threading.Thread(target=self._work, args=(self._seats > 0,)).start()
                self._seats += 1
            self._changed.notify_all()
        return task.future

    def _check_open(self) -> None:
        if self._closed:
            raise CancelledError

    def _share(self) -> int:
        """Return how many threads each running job may use for its chunks."""
        return max(self.width // max(self._running, 1), 1)

    def _seconds_left(self) -> float:
        """Return the expected time of the unfinished jobs, if they ran one after another."""
        each = self._seconds_spent / self._finished if self._finished else self._workload.seconds_each
        return each * (self._workload.jobs - self._finished)

    def _engage_process(self) -> WorkerProcess | None:
        """Return a process for a seat, or None if none is worth its cost or can be had."""
        with self._changed:
            seconds = self._seconds_left()
            if self._closed or seconds < _WORTH_USING:
                return None
            process = processes.take(may_start=seconds >= _WORTH_STARTING)
            if process:
                self._processes.append(process)
            return process

    def _next_task(self) -> _Task | None:
        """Wait for a task, and return it. Return None once the pool is closed."""
        with self._changed:
            self._changed.wait_for(lambda: self._queue or self._closed)
            if self._closed:
                return None
            self._running += 1
            return self._queue.popleft()

    def _work(self, may_use_process: bool) -> None:
        """Run one seat, until the pool closes."""
        process = self._engage_process() if may_use_process else None
        # The jobs are expected to be long. One that was begun here would share Python's lock to its end.
        while process and process.is_loading(patience=0.05) and not self._closed:
            pass
        while task := self._next_task():
            started = time.perf_counter()
            try:
                settle = partial(task.future.set_result, self._run(task, process))
            except BaseException as error:
                settle = partial(task.future.set_exception, error)
            with self._changed:
                self._running -= 1
                self._finished += 1
                self._seconds_spent += time.perf_counter() - started
            settle()
            if may_use_process and process is None:
                process = self._engage_process()

    def _run(self, task: _Task, process: WorkerProcess | None) -> Any:
        """Return the result of a task, from the process if that is ready and able, and otherwise from this thread."""

        def tell(text: str) -> None:
            self._check_open()
            task.listener(text)

        if process and not process.is_loading():
            try:
                return process.run(task.job, tell, self.width, self._share)
            except Declined:
                self._check_open()
        return task.job(tell, self._threads)

    def close(self, keep_processes: bool) -> None:
        """Cancel the unfinished jobs. If `keep_processes`, the idle processes are kept for the next pool."""
        with self._changed:
            self._closed = True
            for task in self._queue:
                task.future.set_exception(CancelledError())
            for process in self._processes:
                if keep_processes and not self._running:
                    processes.give_back(process)
                else:
                    process.stop()
            self._changed.notify_all()
        self._threads.close()


@contextmanager
def local_pool(width: int, workload: Workload) -> Iterator[Workers]:
    """Yield `width` workers. On leaving, jobs that still run are told to stop. An error also ends the processes."""
    pool = _Local(width, workload)
    succeeded = False
    try:
        yield pool
        succeeded = True
    finally:
        pool.close(keep_processes=succeeded)
