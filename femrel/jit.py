"""The decorators that compile the frame solver with Numba, and the folder in which the compiled code is cached.

A `kernel` is an entry point that Python calls. A `step` is a function that kernels call, usually on a whole block of
samples. A `formula` works on one sample, and is inlined into the loop that calls it.
"""

import contextlib
import gc
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload, register_jitable
from platformdirs import user_cache_dir

from femrel.arrays import larger, smaller
from femrel.kernel_cache import GuardedKernel

# The number of samples in a block. Each has a "lane", and every kernel's innermost loop runs over the lanes, so that it
# vectorises. A loop with a very short body runs to the length of an array instead: with a fixed count, LLVM would
# unroll it and leave it scalar.
LANES = 64
# In bytes.
_CACHE_LINE = 64

Function = TypeVar("Function", bound=Callable[..., object])

# Every function that a kernel may compile. Each must lie in one of the hashed sources.
COMPILED: list[Callable[..., object]] = []
# Kernels never allocate, so reference counting is off. No C code calls them, so they need no wrapper for that.
# Fast-math stays off, because a kernel would then round differently when it is compiled than when it is read from disk.
# The searches amplify the last digit, so one seed would give the first run another answer than the second.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@overload(larger, jit_options=_OPTIONS, strict=False)
def _larger(first: Any, second: Any) -> Callable[[float, float], float]:
    return lambda first, second: first if first > second else second


@overload(smaller, jit_options=_OPTIONS, strict=False)
def _smaller(first: Any, second: Any) -> Callable[[float, float], float]:
    return lambda first, second: first if first < second else second


def lane_record(fields: str) -> np.dtype:
    """Return a record type whose fields each hold one number per lane. Spaces separate the names in `fields`."""
    return np.dtype([(name, "f8", (LANES,)) for name in fields.split()], align=True)


def lane_zeros(shape: int | tuple[int, ...], dtype: Any = float) -> np.ndarray:
    """Return an array of zeros that starts on a cache line, so that no SIMD vector straddles two lines."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    padding = -raw.ctypes.data % _CACHE_LINE
    return raw[padding:][:size].view(dtype).reshape(shape)


def _cache_roots() -> Iterator[Path]:
    """Yield the folders that may hold the cache, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(user_cache_dir("femrel"))
    with contextlib.suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else 0
        shared = Path(tempfile.gettempdir()) / f"femrel-{user}"
        shared.mkdir(mode=0o700, exist_ok=True)
        # A cache is code, so nobody else may have been able to write it.
        if os.name == "nt" or (shared.lstat().st_uid == user and not shared.lstat().st_mode & 0o022):
            yield shared


def hashed_sources() -> list[Path]:
    """Return the source files that may hold compiled functions. Their hash names the cache's folder."""
    package = Path(__file__).parent
    patterns = (
        "jit.py",
        "arrays.py",
        "numba_extensions/*.py",
        "fem/frame/**/*.py",
        "timber/**/*.py",
        "**/kernels/**/*.py",
    )
    return sorted({path for pattern in patterns for path in package.glob(pattern)}, key=Path.as_posix)


@cache
def cache_folder() -> Path | None:
    """Return a writable folder for the compiled kernels, outside the installation, or None if there is none.

    Its name is a hash of all the kernels' source. Numba notices a change only in a kernel's own file, and would
    otherwise run stale code after a change to a formula.
    """
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in hashed_sources()))
    for home in _cache_roots():
        folder = home / digest.hexdigest()[:16]
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class _CompileNotice(event.Listener):
    """Tells the user that a kernel is being compiled. Numba raises the event only when its cache lacks the kernel.

    It also pauses Python's garbage collector meanwhile, which would search the compiler's objects again and again.
    """

    def __init__(self, dispatcher: Any, name: str) -> None:
        self.dispatcher = dispatcher
        self.name = name
        self._was_collecting = False

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self.dispatcher:
            again = (
                "It is done only once." if cache_folder() else "To keep it, set NUMBA_CACHE_DIR to a writable folder."
            )
            logging.getLogger("femrel").warning(f"Compiling {self.name}, which can take a minute. {again}")
            self._was_collecting = gc.isenabled()
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] is self.dispatcher and self._was_collecting:
            gc.enable()


def kernel(name: str) -> Callable[[Function], Function]:
    """Return a decorator that compiles an entry point, which Python calls, and caches it on disk.

    `name` stands for the kernel in messages to the user, as in "Compiling {name}".
    """

    def compiled(function: Function) -> Function:
        COMPILED.append(function)
        # Numba reads this global setting when it wraps the function. Other users of Numba must not see the change.
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(cache_folder())
        try:
            njit = numba.njit(cache=cache_folder() is not None, nogil=True, **_OPTIONS)
            dispatcher = njit(function)
        finally:
            numba.config.CACHE_DIR = previous
        event.register("numba:compile", _CompileNotice(dispatcher, name))
        return cast(Function, GuardedKernel(dispatcher, name))

    return compiled


def step(function: Function) -> Function:
    """Make a function callable from kernels."""
    COMPILED.append(function)
    return register_jitable(**_OPTIONS)(function)


def formula(function: Function) -> Function:
    """Make a NumPy formula callable for one lane, inlined so that the loop around it still vectorises."""
    COMPILED.append(function)
    return register_jitable(forceinline=True, **_OPTIONS)(function)
