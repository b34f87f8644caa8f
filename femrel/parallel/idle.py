"""Short tasks shared with the worker processes that an analysis has left idle. None is started for them."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from femrel.errors import FemrelError
from femrel.parallel import processes
from femrel.parallel.processes import Declined, WorkerProcess

Item = TypeVar("Item")
Value = TypeVar("Value")


def _as_job(task: Callable[[Item], Value], item: Item, *listener_and_workers: Any) -> Value:
    return task(item)


def _relay(
    process: WorkerProcess,
    task: Callable[[Item], Value],
    waiting: deque[tuple[int, Item]],
    done: dict[int, Value],
) -> None:
    """Pass the last of the waiting items to a process, one by one, until none is left or it fails at one."""
    with contextlib.suppress(IndexError, Declined, FemrelError):
        while not process.is_loading():
            number, item = waiting.pop()
            done[number] = process.run(partial(_as_job, task, item), lambda text: None, 1, lambda: 1)
    processes.give_back(process)


def shared_map(
    here: Callable[[Item], Value], elsewhere: Callable[[Item], Value], items: Sequence[Item], most_processes: int
) -> list[Value]:
    """Return the value of each item, which is found by `here` on this thread, or by `elsewhere` in an idle process.

    An item for which `elsewhere` raises is left to `here`. So every error comes from this thread, and `here` need not
    be safe on any other.
    """
    waiting = deque(enumerate(items))
    done: dict[int, Value] = {}
    relays = list[threading.Thread]()
    try:
        while len(relays) < most_processes and (process := processes.take(may_start=False)):
            relays.append(threading.Thread(target=_relay, args=(process, elsewhere, waiting, done), daemon=True))
            relays[-1].start()
        while waiting:
            try:
                number, item = waiting.popleft()
            except IndexError:  # a relay has just taken the last
                break
            done[number] = here(item)
    finally:
        waiting.clear()
    for relay in relays:
        relay.join()
    return [done[number] if number in done else here(item) for number, item in enumerate(items)]
