"""The checkpoint file in which a sweep keeps its finished points, and a plan its finished lives.

It is an SQLite database, so that it stays whole if the process is killed.
"""

import logging
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from femrel.errors import InputError

# SQLite's application id, by which femrel tells its own databases from those of other programs.
_APPLICATION = int.from_bytes(b"fmrl")


class Journal:
    """A store of texts by key, for one sweep or plan.

    `fingerprint` identifies the run: its model, files and options, and femrel itself. Entries that were written
    with another fingerprint stay in the file, but are not read.
    """

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path = path
        self.fingerprint = fingerprint

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Open the database for one transaction, and make its table if the file is new."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, isolation_level=None)) as database, database:
                database.execute("BEGIN IMMEDIATE")
                if not self.path.stat().st_size:
                    database.execute(f"PRAGMA application_id = {_APPLICATION}")
                    database.execute("CREATE TABLE entries (sweep, key, text, PRIMARY KEY (sweep, key))")
                elif database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
                    raise sqlite3.DatabaseError("another program wrote it")
                yield database
        except (OSError, sqlite3.Error) as error:
            remedy = "Move it away, or choose another place that you can write to."
            cause = f"the finished work cannot be kept here ({error})"
            raise InputError(cause, remedy=remedy, file=str(self.path)) from None

    def read(self) -> dict[str, str]:
        """Return the texts that were written with this fingerprint, by key."""
        if not self.path.exists():
            return {}
        with self._transaction() as database:
            own = dict(database.execute("SELECT key, text FROM entries WHERE sweep = ?", [self.fingerprint]))
            if not own and database.execute("SELECT 1 FROM entries").fetchone():
                logging.getLogger("femrel").warning(
                    f"Starting afresh: the model, its files, the options or femrel have changed since {self.path}."
                )
        return own

    def write(self, entries: Mapping[str, str]) -> None:
        """Store the entries in one transaction: all of them, or none."""
        with self._transaction() as database:
            rows = [(self.fingerprint, key, text) for key, text in entries.items()]
            database.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?)", rows)
