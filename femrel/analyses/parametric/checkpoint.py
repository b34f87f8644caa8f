"""A sweep's finished settings as JSON texts, from which it resumes to exactly the result that it would have given.

The key "point N" holds the row and the warnings of setting N. "leg N" holds the latest warm start of sequence N.
"""

import base64
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple, Protocol

import numpy as np

from femrel.analyses.parametric.setting_job import KeyedWarmStart, Outcome
from femrel.arrays import Array
from femrel.coded_warning import CodedWarning, coded
from femrel.reliability.estimate import Failures, StandardDesignPoint, WarmStart
from femrel.results.failure_mode import FailureMode
from femrel.results.parametric import SweepRow


class Store(Protocol):
    """A mapping of keys to texts that outlasts the process."""

    def read(self) -> Mapping[str, str]: ...

    def write(self, entries: Mapping[str, str]) -> None: ...


def encoded(value: Any) -> Any:
    """Return a NumPy number or array as JSON data. An array is stored as its bytes, so that no digit is lost."""
    if isinstance(value, np.generic):
        return value.item()
    return {"shape": value.shape, "doubles": base64.b64encode(value.astype("<f8").tobytes()).decode()}


def decoded(entry: dict[str, Any]) -> Array | dict[str, Any]:
    """Return the array that `encoded` made this JSON object from. Any other object is returned as it is."""
    if entry.keys() != {"shape", "doubles"} or not isinstance(entry["shape"], list):
        return entry
    return np.frombuffer(base64.b64decode(entry["doubles"]), "<f8").reshape(entry["shape"]).copy()


def warning_entry(warning: CodedWarning) -> dict[str, str]:
    """Return a warning's fields. JSON would store only its text, since it is a string."""
    return {"code": warning.code, "subject": warning.subject, "text": str(warning), "severity": warning.severity}


def stored_warning(entry: dict[str, Any] | str) -> CodedWarning:
    """Return a stored warning. A checkpoint from an earlier release holds only its text."""
    return coded(entry) if isinstance(entry, str) else CodedWarning(**entry)


def _outcome(entry: dict[str, Any]) -> Outcome:
    row = entry["row"]
    governing = row["governing"] and FailureMode(**row["governing"])
    return Outcome(SweepRow(**row | {"governing": governing}), tuple(map(stored_warning, entry["warnings"])))


def _keyed_start(entry: dict[str, Any]) -> KeyedWarmStart:
    points = tuple(StandardDesignPoint(**point) for point in entry["warm_start"]["points"])
    return KeyedWarmStart(tuple(entry["names"]), WarmStart(points, Failures(**entry["warm_start"]["failures"])))


class Checkpoint(NamedTuple):
    """The work that an interrupted sweep had finished."""

    outcomes: dict[int, Outcome]  # by the number of their setting
    keyed_starts: dict[int, KeyedWarmStart]  # the latest of each sequence


def restore(store: Store) -> Checkpoint:
    """Return the finished settings and their warm starts, read from the store."""
    outcomes = {}
    keyed_starts = {}
    for key, text in store.read().items():
        kind, number = key.split()
        entry = json.loads(text, object_hook=decoded)
        if kind == "point":
            outcomes[int(number)] = _outcome(entry)
        elif entry is not None:
            keyed_starts[int(number)] = _keyed_start(entry)
    return Checkpoint(outcomes, keyed_starts)


def keep(store: Store, number: int, sequence: int, outcome: Outcome) -> None:
    """Store the outcome of setting `number`, and its warm start as the latest of its sequence."""
    row = vars(outcome.row) | {"governing": outcome.row.governing and asdict(outcome.row.governing)}
    warnings = [warning_entry(coded(warning)) for warning in outcome.warnings]
    entries = {
        f"point {number}": {"row": row, "warnings": warnings},
        f"leg {sequence}": outcome.keyed_start and asdict(outcome.keyed_start),
    }
    store.write({key: json.dumps(entry, default=encoded) for key, entry in entries.items()})
