"""The order in which a sweep's settings run.

A sequence is a few neighbouring settings, each of which is warm-started from the one before it. Sequences run in
parallel. They depend on the grid alone, so neither the workers nor an interruption can change a result.
"""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

import numpy as np

from femrel.analyses.options import is_self_contained
from femrel.analyses.parametric import checkpoint
from femrel.analyses.parametric.setting_job import Outcome, SettingJob
from femrel.analyses.parametric.study import Setting, label
from femrel.errors import FemrelError, InputError
from femrel.parallel.workers import Workers, Workload, ignore
from femrel.reliability.methods import METHODS

_LONGEST_SEQUENCE = 4
# About the time that one β of a small frame takes. For other models there is no telling.
_SECONDS_FOR_A_FRAME = 0.2


def _uses_warm_starts(job: SettingJob) -> bool:
    """Return whether the job estimates β by the default method, which can start from a neighbour's design points."""
    analysis = job.study.source.document.get("analysis")
    method = job.study.options.method or (analysis.get("method") if isinstance(analysis, dict) else None)
    return job.beta and job.study.years is None and (method == "auto" or str(method) not in METHODS)


def sequences_of(job: SettingJob, settings: list[Setting]) -> list[list[int]]:
    """Return the settings' numbers, split into sequences along the numeric axis that has the most values.

    Without warm starts, each setting is a sequence of its own.
    """
    numeric = [name for name, value in settings[0].items() if not isinstance(value, str)]
    if not numeric or not _uses_warm_starts(job):
        return [[number] for number in range(len(settings))]
    along = max(numeric, key=lambda name: len({setting[name] for setting in settings}))
    lines = defaultdict(list)
    # A line of the grid holds the settings that differ only along that axis.
    for number, setting in enumerate(settings):
        lines[tuple(value for name, value in setting.items() if name != along)].append(number)
    return [
        sequence.tolist()
        for line in lines.values()
        for sequence in np.array_split(line, math.ceil(len(line) / _LONGEST_SEQUENCE))
    ]


class _Scheduler:
    """A sweep in progress: the rest of each sequence, the outcomes so far, and the warm starts that wait to be used."""

    def __init__(self, job: SettingJob, settings: list[Setting], store: checkpoint.Store | None) -> None:
        self.progress = job.study.options.progress
        self.job = replace(job, study=job.study.within(None, None))
        self.settings = settings
        self.store = store
        self.outcomes, self.keyed_starts = checkpoint.restore(store) if store else ({}, {})
        self.sequences = [
            [number for number in sequence if number not in self.outcomes] for sequence in sequences_of(job, settings)
        ]
        if self.outcomes:
            logging.getLogger("femrel").warning(f"Resuming: {len(self.outcomes)} of {len(settings)} points are done.")

    def next_job(self, sequence: int) -> SettingJob:
        """Return the job for the next setting of a sequence, with its warm start, and report progress."""
        setting = self.settings[self.sequences[sequence][0]]
        if self.progress:
            self.progress(len(self.outcomes) / len(self.settings), label(setting))
        return replace(self.job, setting=setting, keyed_start=self.keyed_starts.pop(sequence, None))

    def finish(self, sequence: int, outcome: Outcome) -> None:
        """Record the outcome of a sequence's next setting, in the checkpoint too, and keep its warm start."""
        number = self.sequences[sequence].pop(0)
        error = outcome.error
        # A misspelt word is a mistake in the sweep itself, and no property of the setting.
        words = [value for value in self.settings[number].values() if isinstance(value, str)]
        if isinstance(error, InputError) and any(f"'{word}'" in error.cause for word in words):
            raise error
        if self.store and error is None:  # a rerun tries a failed setting again, since its cause may be gone
            checkpoint.keep(self.store, number, sequence, outcome)
        self.outcomes[number] = replace(outcome, keyed_start=None)
        if outcome.keyed_start and self.sequences[sequence]:
            self.keyed_starts[sequence] = outcome.keyed_start

    def run_serially(self, pool: Workers) -> None:
        """Run one setting at a time, with its samples spread over the workers."""
        for sequence, left in enumerate(self.sequences):
            while left:
                self.finish(sequence, self.next_job(sequence)(ignore, pool))

    def _start(self, sequence: int, pool: Workers) -> Future[Outcome]:
        """Submit a sequence's next setting. One that cannot be packed for a cluster gets a failed outcome at once."""
        job = self.next_job(sequence)
        try:
            job = job.packed() if pool.remote else job
        except FemrelError as error:
            failed = Future[Outcome]()
            failed.set_result(job.failed(error))
            return failed
        return pool.submit(job)

    def run_in_parallel(self, pool: Workers) -> None:
        """Run each setting on one worker, with up to two sequences under way for each worker."""
        unstarted: Iterator[int] = (sequence for sequence, left in enumerate(self.sequences) if left)
        running: dict[Future[Outcome], int] = {}
        while True:
            while len(running) < 2 * pool.width and (sequence := next(unstarted, None)) is not None:
                running[self._start(sequence, pool)] = sequence
            if not running:
                return
            # On Windows only a wait that times out can be interrupted.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                sequence = running.pop(future)
                self.finish(sequence, future.result())
                if self.sequences[sequence]:
                    running[self._start(sequence, pool)] = sequence


def run_settings(job: SettingJob, settings: list[Setting], store: checkpoint.Store | None) -> list[Outcome]:
    """Return the outcome of `job` at each of the settings, in their order."""
    scheduler = _Scheduler(job, settings, store)
    options = job.study.options
    unfinished = sum(map(bool, scheduler.sequences))
    is_frame = job.beta and "members" in job.study.source.document
    workload = Workload(sum(map(len, scheduler.sequences)), _SECONDS_FOR_A_FRAME if is_frame else 0.0)
    with options.pool(job.study.source, workload) as pool:
        # A single sequence gains from being a job only if the workers have other jobs too.
        has_company = unfinished > 1 or (options.shared_pool is not None and is_self_contained(job.study.source))
        can_share = has_company and (pool.remote or pool.width > 1)
        # Only a long Monte Carlo run keeps many workers busy with one setting.
        if can_share and (2 * unfinished >= pool.width or not options.samples):
            scheduler.run_in_parallel(pool)
        else:
            scheduler.run_serially(pool)
    return [scheduler.outcomes[number] for number in range(len(settings))]
