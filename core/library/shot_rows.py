"""Moves shots into and out of the catalogue. A workspace may hold millions."""

import gc
import math
import sqlite3
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from operator import attrgetter

from core.library.shot_table import ShotRecord

_READ = [each.name for each in fields(ShotRecord) if each.name != "date"]
_WRITTEN = [column for column in _READ if column != "source"]
_STROKE, _KIND = _READ.index("stroke"), _READ.index("kind")


def insert_shots(database: sqlite3.Connection, source: str, shots: Sequence[ShotRecord]) -> None:
    values = attrgetter(*_WRITTEN)
    database.executemany(
        f"INSERT INTO shots (source, place, {', '.join(_WRITTEN)}) "
        f"VALUES (?, ?{', ?' * len(_WRITTEN)})",
        [(source, place, *values(shot)) for place, shot in enumerate(shots)],
    )
    database.executemany(
        "INSERT INTO shot_counts VALUES (?, ?, ?)",
        [(source, *count) for count in Counter(shot.player for shot in shots).items()],
    )


def read_shot_rows(
    database: sqlite3.Connection, players: Sequence[str], with_replies: bool
) -> list[ShotRecord]:
    """By source, in the order of play. With no players, everyone's."""
    query = f"SELECT {', '.join(_READ)} FROM shots"
    if players:
        names = ", ".join(f"?{place}" for place in range(1, len(players) + 1))
        wanted = f"player IN ({names})" + with_replies * f" OR opponent IN ({names})"
        query += f" WHERE rowid IN (SELECT rowid FROM shots WHERE {wanted})"
    cursor = database.cursor()
    cursor.row_factory = None
    dates = dict(cursor.execute("SELECT hash, date FROM sources"))
    nan, shots = math.nan, []
    # The collector would walk the growing list again and again, and a shot holds no cycle.
    collecting = gc.isenabled()
    gc.disable()
    try:
        # A source's rows were inserted in order, which spares SQLite a sort of whole rows.
        for row in cursor.execute(f"{query} ORDER BY rowid", players):
            values = [nan if value is None else value for value in row]
            shot = ShotRecord(*values)  # type: ignore[arg-type]
            shot.stroke, shot.kind, shot.date = row[_STROKE], row[_KIND], dates[shot.source]
            shots.append(shot)
    finally:
        if collecting:
            gc.enable()
    return sorted(shots, key=attrgetter("source"))
