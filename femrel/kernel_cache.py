"""Reading a kernel's cached files. They have checksums, since Numba would crash on a damaged file, or run its code."""

import contextlib
import hashlib
import logging
import threading
from pathlib import Path
from typing import Any

from femrel.errors import InputError


class NotCompiled(Exception):
    """A kernel is not in the cache, and this process leaves the compiling to another."""


def _checksum_file(file: Path) -> Path:
    return file.with_name(f"{file.name}.sha256")


def _digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).hexdigest().encode()


def _is_intact(file: Path) -> bool:
    """Return whether a cached file has a stored checksum, and matches it."""
    try:
        return _checksum_file(file).read_bytes() == _digest(file)
    except OSError:
        return False


def _read_without_compiler(dispatcher: Any) -> None:
    """Let a dispatcher read its cached code without setting up Numba's compiler, which takes a fifth of a second.

    Before it looks in its cache, Numba imports its implementations of all that it can compile, and builds its memory
    manager. Cached code that never allocates needs neither, and a compilation sets both up for itself. Numba has no
    public switch for this, so a version whose cache is built differently is left as it is.
    """
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "_load_overload"):
        return

    def load_overload(signature: Any, context: Any) -> Any:
        # Windows refuses to open a file that another process is replacing. That counts as a miss.
        with contextlib.suppress(PermissionError):
            if stored := cache._load_overload(signature, context):
                return stored
        if not GuardedKernel.may_compile:
            raise NotCompiled
        return None

    cache.load_overload = load_overload


class GuardedKernel:
    """A Numba dispatcher whose cached files are verified before its first call, and given checksums if it compiles."""

    # It is False in a worker process, so that a kernel is compiled once, by the caller, and not once in each worker.
    may_compile = True

    def __init__(self, dispatcher: Any, name: str) -> None:
        self.dispatcher = dispatcher
        self._name = name
        self._lock = threading.Lock()
        self._loaded = False
        _read_without_compiler(dispatcher)

    def _files(self) -> list[Path]:
        """Return Numba's index and code files for this kernel."""
        folder = self.dispatcher.stats.cache_path
        code = self.dispatcher.py_func.__code__
        return sorted(Path(folder).glob(f"{Path(code.co_filename).stem}.{code.co_name}-*.nb[ic]")) if folder else []

    def _discard_if_damaged(self) -> None:
        """Delete the kernel's cached files unless all are intact, so that Numba compiles it again."""
        files = self._files()
        if files and all(map(_is_intact, files)):
            return
        if not self.may_compile:
            raise NotCompiled
        # A file with no checksum is not reported. It may come from a running process that has yet to write one.
        if any(_checksum_file(file).exists() and not _is_intact(file) for file in files):
            logging.getLogger("femrel").warning(f"The stored copy of {self._name} is damaged, and is replaced.")
        for file in (*files, *map(_checksum_file, files)):
            with contextlib.suppress(OSError):
                file.unlink()

    def _write_checksums(self) -> None:
        for file in self._files():
            with contextlib.suppress(OSError):
                _checksum_file(file).write_bytes(_digest(file))

    def __call__(self, *arguments: Any) -> Any:
        if self._loaded:
            return self.dispatcher(*arguments)
        # With its compiler off, Numba hands back the plain function, which cannot read the kernels' records.
        if not hasattr(self.dispatcher, "py_func"):
            cause = f"{self._name} runs only compiled, and Numba's compiler is switched off"
            raise InputError(cause, "NUMBA_DISABLE_JIT", "Unset this environment variable, or set it to 0.")
        with self._lock:
            if not self._loaded:
                self._discard_if_damaged()
            result = self.dispatcher(*arguments)
            if not self._loaded and self.dispatcher.stats.cache_misses:
                self._write_checksums()
            self._loaded = True
        return result
