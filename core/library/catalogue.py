"""The SQLite catalogue: its schema, its format number and how it is opened."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from core.errors import InputError, ShotcycleError

# Entry n takes a catalogue from format n to n + 1. Released entries never change.
_MIGRATIONS = [
    """
    CREATE TABLE players (id TEXT PRIMARY KEY, name TEXT NOT NULL, hand TEXT, tour TEXT);
    CREATE TABLE matches (
        id TEXT PRIMARY KEY, first_player TEXT NOT NULL, second_player TEXT NOT NULL,
        surface TEXT NOT NULL, venue TEXT NOT NULL
    );
    CREATE TABLE sources (
        hash TEXT PRIMARY KEY, name TEXT NOT NULL, kind TEXT NOT NULL, match TEXT REFERENCES matches
    );
    CREATE TABLE takes (
        id TEXT NOT NULL, source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE,
        PRIMARY KEY (id, source)
    );
    CREATE TABLE clips (
        id TEXT PRIMARY KEY, source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE,
        take TEXT NOT NULL, end TEXT NOT NULL, player TEXT NOT NULL REFERENCES players,
        start REAL NOT NULL, duration REAL NOT NULL, earliest REAL NOT NULL, latest REAL NOT NULL,
        stroke TEXT, outcome TEXT NOT NULL, contact_time REAL,
        contact_x REAL, contact_y REAL, contact_z REAL,
        bounce_time REAL, bounce_x REAL, bounce_y REAL,
        returns_serve INTEGER NOT NULL, ends_point INTEGER NOT NULL
    );
    CREATE INDEX clips_by_player ON clips (player, end);
    CREATE TABLE shots (
        source TEXT NOT NULL REFERENCES sources ON DELETE CASCADE, place INTEGER NOT NULL,
        player TEXT NOT NULL REFERENCES players, opponent TEXT NOT NULL REFERENCES players,
        surface TEXT NOT NULL, stroke TEXT, outcome TEXT NOT NULL,
        number INTEGER NOT NULL, serve_number INTEGER NOT NULL,
        contact_x REAL, contact_y REAL, contact_z REAL,
        player_x REAL, player_y REAL, opponent_x REAL, opponent_y REAL,
        incoming_start_x REAL, incoming_start_y REAL,
        incoming_bounce_x REAL, incoming_bounce_y REAL,
        incoming_seconds REAL, reach_speed REAL, ground_speed REAL, speed_kmh REAL, spin_rpm REAL,
        bounce_x REAL, bounce_y REAL, recovery_x REAL, recovery_y REAL,
        netted REAL, approach REAL, drop_shot REAL, from_lane REAL, direction REAL,
        deuce_court REAL, won REAL, own_points REAL, opponent_points REAL, point INTEGER NOT NULL,
        PRIMARY KEY (source, place)
    );
    CREATE INDEX shots_by_player ON shots (player);
    CREATE INDEX shots_by_opponent ON shots (opponent);
    CREATE TABLE serve_totals (
        match TEXT NOT NULL,
        player TEXT NOT NULL REFERENCES players, opponent TEXT NOT NULL REFERENCES players,
        surface TEXT NOT NULL, points INTEGER NOT NULL, aces INTEGER NOT NULL,
        double_faults INTEGER NOT NULL, first_in INTEGER NOT NULL, won INTEGER NOT NULL,
        PRIMARY KEY (match, player)
    )
    """
]
FORMAT = len(_MIGRATIONS)
_BUSY_SECONDS = 60


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """The catalogue in one transaction. Reading one that does not exist yet creates nothing."""
    if write:
        path.parent.mkdir(parents=True, exist_ok=True)
    location = path if write or path.exists() else ":memory:"
    try:
        with closing(sqlite3.connect(location, _BUSY_SECONDS, isolation_level=None)) as database:
            database.row_factory = sqlite3.Row
            database.execute("PRAGMA foreign_keys = ON")
            outdated = _format(database) < FORMAT
            database.execute("BEGIN IMMEDIATE" if write or outdated else "BEGIN")
            _migrate(database, path)
            yield database
            database.execute("COMMIT")
    except sqlite3.DatabaseError as error:
        raise ShotcycleError(
            f"The catalogue {path} cannot be used ({error}).",
            "Check the disk and its permissions; if it is damaged, move it away and ingest again.",
        ) from error


def _format(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    found = _format(database)
    if found > FORMAT:
        raise InputError(f"{path} was written by a newer Shotcycle.", "Upgrade Shotcycle.")
    for number, script in enumerate(_MIGRATIONS[found:], found + 1):
        for statement in script.split(";"):
            database.execute(statement)
        database.execute(f"PRAGMA user_version = {number}")
