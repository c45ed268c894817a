"""Gathers an import in a temporary catalogue, so that it needs neither memory nor the library's
lock while it reads, and still enters the library whole or not at all."""

import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from operator import attrgetter
from pathlib import Path

from core.base.database import transaction
from core.base.names import name_id
from core.errors import ShotcycleError
from core.library.catalogue import MIGRATIONS
from core.library.library import Library, Player, Source, replace_source
from core.library.match_data import ChartTotals, MatchResult
from core.library.shot_table import ServeTotals


class Staging:
    """The rows of one import. A row takes the place of an earlier one with its key."""

    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        self._path = path
        self._database = database

    def add_source(self, source: Source) -> None:
        for table in ("shots", "shot_counts"):
            self._database.execute(f"DELETE FROM {table} WHERE source = ?", (source.hash,))
        replace_source(self._database, source)

    def add(self, row: ServeTotals | MatchResult) -> None:
        table = "results" if isinstance(row, MatchResult) else "serve_totals"
        columns = [each.name for each in fields(row)]
        self._database.execute(
            f"INSERT OR REPLACE INTO {table} ({', '.join(columns)}) "
            f"VALUES ({', '.join('?' * len(columns))})",
            attrgetter(*columns)(row),
        )

    def add_chart_totals(self, totals: ChartTotals) -> None:
        self._database.execute(
            "INSERT OR REPLACE INTO chart_totals VALUES (?, ?, ?, ?, ?, ?, ?, ?)", totals.as_row()
        )

    def register(self, players: Iterable[Player]) -> None:
        """A tour's list of its players. They become the library's only by playing in something."""
        self._database.executemany(
            "INSERT OR REPLACE INTO register VALUES (?, ?, ?, ?, ?, ?)",
            ((p.id, p.name, name_id(p.name), p.hand, p.tour, p.height) for p in players),
        )

    def count(self, table: str, column: str) -> int:
        """How many different values a column has so far."""
        query = f"SELECT count(DISTINCT {column}) FROM {table}"
        return int(self._database.execute(query).fetchone()[0])

    def enter(self, library: Library, players: list[Player]) -> None:
        self._database.commit()
        library.record_staged(players, self._path)


@contextmanager
def staging() -> Iterator[Staging]:
    with tempfile.TemporaryDirectory(prefix="shotcycle-") as folder:
        path = Path(folder) / "staged.sqlite"
        with transaction(path, MIGRATIONS, write=True) as database:
            query = "SELECT name FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
            for (index,) in database.execute(query).fetchall():
                database.execute(f"DROP INDEX {index}")
        try:
            with closing(sqlite3.connect(path)) as database:
                database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
                yield Staging(path, database)
        except sqlite3.OperationalError as error:
            raise ShotcycleError(
                f"The import cannot be gathered in {Path(folder).parent} ({error}).",
                "Free some space there, or set TMPDIR to another folder.",
            ) from error
