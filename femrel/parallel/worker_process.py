"""The program of a worker process, and the messages between it and its caller.

Its imports wait until it runs. Its caller need not load them, and until then Ctrl-C would print a traceback.
"""

import contextlib
import gc
import os
import pickle
import queue
import signal
import threading
import time
from enum import Enum, auto
from importlib import import_module
from typing import Any

from femrel.errors import FemrelError
from femrel.version import code_fingerprint

# A process that gets no job for this long ends, so that an open notebook does not hold its memory.
_IDLE_SECONDS = 300
_SECONDS_BETWEEN_REPORTS = 0.1
# What the jobs will need. A process takes none until it has loaded these, so that no job waits for them.
_MODULES = ("femrel.analyses.report.build", "femrel.margins.frame.backend")


class Message(Enum):
    """The kinds of message, each of which is sent in a pair with its content."""

    # To the process: a pickled job with the pool's width, and the number of threads that it may use from then on.
    JOB = auto()
    THREADS = auto()
    # From the process: the fingerprint of its code, once it has loaded, and a text on a job's progress.
    READY = auto()
    PROGRESS = auto()
    # The three ends of a job: its result, its FemrelError, or nothing if the caller is to run it.
    RESULT = auto()
    ERROR = auto()
    DECLINED = auto()


class _Server:
    """The worker's ends of its two pipes, and what it has been told through them."""

    def __init__(self, inbox: Any, outbox: Any) -> None:
        self.inbox = inbox
        self.outbox = outbox
        self.jobs = queue.SimpleQueue[bytes]()
        self.threads = 1
        self.last_report = 0.0

    def listen(self) -> None:
        """Receive messages, and end the process as soon as its caller is gone, even in the middle of a job."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                kind, content = self.inbox.recv()
                if kind is Message.JOB:
                    self.jobs.put(content)
                else:
                    self.threads = content
        os._exit(0)

    def tell(self, text: str) -> None:
        if text and time.monotonic() > self.last_report + _SECONDS_BETWEEN_REPORTS:
            self.last_report = time.monotonic()
            self.outbox.send((Message.PROGRESS, text))

    def outcome(self, packed: bytes) -> tuple[Message, Any]:
        """Run a job, and return the message of its result or of its FemrelError."""
        from femrel.parallel.threads import Threads

        job, width = pickle.loads(packed)
        with contextlib.closing(Threads(width, lambda: self.threads)) as threads:
            try:
                return Message.RESULT, job(self.tell, threads)
            except FemrelError as error:
                return Message.ERROR, error

    def answer(self, packed: bytes) -> None:
        try:
            self.outbox.send(self.outcome(packed))
        except Exception:
            # The solver may not be compiled yet, which the caller does for all. Or the job has a fault, which the
            # caller then meets itself, with its whole traceback.
            self.outbox.send((Message.DECLINED, None))


def _load() -> None:
    """Import the libraries, and set the process up for its jobs."""
    # The libraries' objects live as long as the process, so the garbage collector need never walk them.
    gc.disable()
    for module in _MODULES:
        import_module(module)
    from femrel.kernel_cache import GuardedKernel
    from femrel.parallel.workers import tune_process

    GuardedKernel.may_compile = False
    tune_process()
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()


def serve(inbox: Any, outbox: Any) -> None:
    """Run the jobs that come through the pipe `inbox`, and answer through `outbox`."""
    # A terminal sends Ctrl-C to every process of a command. The caller decides what follows from it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    server = _Server(inbox, outbox)
    threading.Thread(target=server.listen, daemon=True).start()
    _load()
    with contextlib.suppress(queue.Empty, OSError):
        outbox.send((Message.READY, code_fingerprint()))
        while True:
            server.answer(server.jobs.get(timeout=_IDLE_SECONDS))
    os._exit(0)
