"""Keeps a kernel's cache whole. Numba would crash on a damaged file, or run whatever code it then holds."""

import contextlib
import hashlib
import logging
import threading
from pathlib import Path
from typing import Any

from femrel.errors import InputError


def _seal_of(file: Path) -> Path:
    return file.with_name(f"{file.name}.sha256")


def _digest(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).hexdigest().encode()


def _is_whole(file: Path) -> bool:
    try:
        return _seal_of(file).read_bytes() == _digest(file)
    except OSError:
        return False


class GuardedKernel:
    """A Numba dispatcher whose files are checked before its first call, and sealed after it."""

    def __init__(self, dispatcher: Any, name: str) -> None:
        self.dispatcher, self._name, self._lock, self._loaded = dispatcher, name, threading.Lock(), False

    def _files(self) -> list[Path]:
        folder, code = self.dispatcher.stats.cache_path, self.dispatcher.py_func.__code__
        return sorted(Path(folder).glob(f"{Path(code.co_filename).stem}.{code.co_name}-*.nb[ic]")) if folder else []

    def _discard_if_damaged(self) -> None:
        files = self._files()
        if all(map(_is_whole, files)):
            return
        # Without a seal, a file may merely be newer than its seal, from a process that is still running.
        if any(_seal_of(file).exists() and not _is_whole(file) for file in files):
            logging.getLogger("femrel").warning(f"The stored copy of {self._name} is damaged, and is replaced.")
        for file in (*files, *map(_seal_of, files)):
            with contextlib.suppress(OSError):
                file.unlink()

    def _seal(self) -> None:
        for file in self._files():
            with contextlib.suppress(OSError):
                _seal_of(file).write_bytes(_digest(file))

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
                self._seal()
            self._loaded = True
        return result
