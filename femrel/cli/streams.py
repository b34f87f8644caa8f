"""Standard streams that stop taking output, as a full disk or a closed pipe does."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Outlet(io.FileIO):
    """A stream's file, which keeps its first error and drops all that follows."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        if self.error is None:
            try:
                return super().write(data)
            except OSError as error:
                self.error = error
        return len(data)


def _guard(name: str) -> _Outlet | None:
    """Put an outlet under `sys.stdout` or `sys.stderr`. A terminal needs none, and on Windows it is no plain file."""
    stream = getattr(sys, name)
    if stream is None:  # it was closed from the start, so it stands for a file that takes no writing
        outlet = _Outlet(os.open(os.devnull, os.O_RDONLY), "w")
    elif stream.isatty() or stream is not getattr(sys, f"__{name}__"):
        return None
    else:
        outlet = _Outlet(stream.fileno(), "w", closefd=False)
    encoding = stream.encoding if stream else "utf-8"
    setattr(sys, name, io.TextIOWrapper(io.BufferedWriter(outlet), encoding, line_buffering=True))
    return outlet


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Let a command finish and write its files if a standard stream fails, and then say so in one line."""
    _guard("stderr")
    outlet = _guard("stdout")
    try:
        yield
    except SystemExit as leaving:
        sys.stdout.flush()
        if outlet is None or outlet.error is None or leaving.code:
            raise
        if isinstance(outlet.error, BrokenPipeError):  # a reader such as `head` has all that it wants
            raise SystemExit(1) from None
        cause = f"cannot write to standard output ({outlet.error.strerror})"
        print(f"error: {cause}. Send it elsewhere, or use --out.", file=sys.stderr)
        raise SystemExit(2) from None
