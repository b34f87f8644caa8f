"""How many cores and how much memory this process may use."""

import contextlib
import os
import sys
from pathlib import Path

# A worker process needs a quarter of this for its libraries. The rest is for its job, and for other programs.
_BYTES_FOR_A_PROCESS = 2**30
# Where Linux states a container's limit on memory, in versions 2 and 1 of its control groups.
_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    """Return the number of cores on which this process may run."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cores_within_quota() -> int:
    """Return the number of cores that this process can keep busy, which a container's CPU quota may limit.

    It loads loky, which takes a few hundredths of a second.
    """
    try:
        from loky import cpu_count
    except ImportError:  # loky cannot be loaded on a system without semaphores
        return cores()
    return cpu_count()


def room_for_processes() -> int:
    """Return how many worker processes the cores and the memory can hold beside their caller.

    One core holds one, for a user who asks for two workers. Memory of an unknown size sets no limit.
    """
    limits = [sys.maxsize]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in _MEMORY_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(file).read_text()))
    return min(min(limits) // _BYTES_FOR_A_PROCESS - 1, max(cores_within_quota() - 1, 1))
