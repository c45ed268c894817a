"""Opens the SQLite files of a workspace, and brings them up to date."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from core.errors import InputError, ShotcycleError

_BUSY_SECONDS = 60


@contextmanager
def transaction(
    path: Path, migrations: Sequence[str], *, write: bool = False
) -> Iterator[sqlite3.Connection]:
    """The database in one transaction. Reading one that does not exist yet creates nothing.

    Migration n takes a file from format n to n + 1. Released migrations never change.
    """
    if write:
        path.parent.mkdir(parents=True, exist_ok=True)
    location = path if write or path.exists() else ":memory:"
    try:
        with closing(sqlite3.connect(location, _BUSY_SECONDS, isolation_level=None)) as database:
            database.row_factory = sqlite3.Row
            database.execute("PRAGMA foreign_keys = ON")
            outdated = _format(database) < len(migrations)
            database.execute("BEGIN IMMEDIATE" if write or outdated else "BEGIN")
            _migrate(database, path, migrations)
            yield database
            database.execute("COMMIT")
    except sqlite3.DatabaseError as error:
        raise ShotcycleError(
            f"{path} cannot be used ({error}).",
            "Check the disk's free space and permissions; if the file is damaged, move it away.",
        ) from error


def _format(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _migrate(database: sqlite3.Connection, path: Path, migrations: Sequence[str]) -> None:
    found = _format(database)
    if found > len(migrations):
        raise InputError(f"{path} was written by a newer Shotcycle.", "Upgrade Shotcycle.")
    for number, script in enumerate(migrations[found:], found + 1):
        for statement in script.split(";"):
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {number}")
