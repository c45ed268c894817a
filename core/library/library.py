"""A workspace's library: the catalogue, and the take and venue files that it points to."""

import math
import re
import sqlite3
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.library.catalogue import transaction
from core.library.clip import Clip
from core.library.shot_table import ShotRecord
from core.library.take import SpriteStrip, Take, read_take
from core.library.venue import Venue, read_venue, write_venue
from core.names import name_id, suggestion
from core.tennis.court import End, Surface
from core.tennis.strokes import Hand

_SHOT_COLUMNS = [field.name for field in fields(ShotRecord)]
_PLAIN_CLIP_COLUMNS = [
    *("id", "end", "player", "start", "duration", "earliest", "latest"),
    *("stroke", "outcome", "contact_time", "bounce_time"),
]


@dataclass(frozen=True)
class Player:
    id: str
    name: str
    hand: Hand


@dataclass(frozen=True)
class Match:
    """Footage that belongs together: two players, in one kit each, at one venue."""

    id: str
    first_player: str
    second_player: str
    surface: Surface
    venue: str


@dataclass(frozen=True)
class Source:
    """All that one video adds to the library."""

    hash: str
    name: str
    match: str
    takes: list[str]
    clips: list[Clip]
    shots: list[ShotRecord]


class Library:
    def __init__(self, home: Path) -> None:
        if home.exists() and not home.is_dir():
            raise InputError(f"The workspace {home} is not a folder.", "Choose another --home.")
        self.folder = home / "library"
        self._catalogue = self.folder / "catalogue.sqlite"
        self._takes: dict[str, Take] = {}

    def players(self) -> list[Player]:
        return [Player(**row) for row in self._rows("SELECT * FROM players ORDER BY id")]

    def find_player(self, name: str) -> Player:
        """The player with this name, or the only one with it as a part of their name."""
        players, wanted = self.players(), name_id(name)
        exact = [player for player in players if player.id == wanted]
        found = exact or [player for player in players if f"-{wanted}-" in f"-{player.id}-"]
        if len(found) == 1:
            return found[0]
        if found:
            ids = " or ".join(player.id for player in found)
            raise InputError(f"More than one player is called '{name}'.", f"Say {ids}.")
        known = [part for player in players for part in (player.id, *player.id.split("-"))]
        raise InputError(
            f"The library has no player called '{name}'.",
            f"{suggestion(wanted, known)}List them with 'shotcycle players', "
            "or add footage with 'shotcycle ingest'.",
        )

    def matches(self) -> list[Match]:
        return [Match(**row) for row in self._rows("SELECT * FROM matches ORDER BY id")]

    def match_of(self, source_hash: str) -> str | None:
        rows = self._rows("SELECT match FROM sources WHERE hash = ?", source_hash)
        return rows[0]["match"] if rows else None

    def takes_of(self, match: str) -> dict[str, str]:
        """The match's take ids, each with the hash of its video."""
        query = "SELECT id, source FROM takes JOIN sources ON source = hash WHERE match = ?"
        return {row["id"]: row["source"] for row in self._rows(query, match)}

    def clips(self, player: str, match: str) -> list[Clip]:
        query = """SELECT clips.* FROM clips JOIN sources ON source = hash
                   WHERE player = ? AND match = ? ORDER BY id"""
        return [self._clip(row) for row in self._rows(query, player, match)]

    def clip_counts(self, player: str) -> list[tuple[str, End, str, int]]:
        """Match, end, stroke (or 'no_contact') and the number of such clips."""
        query = """SELECT match, end, coalesce(stroke, outcome), count(*)
                   FROM clips JOIN sources ON source = hash WHERE player = ? GROUP BY 1, 2, 3"""
        return [tuple(row) for row in self._rows(query, player)]

    def shots(self, player: str) -> list[ShotRecord]:
        query = f"SELECT {', '.join(_SHOT_COLUMNS)} FROM shots WHERE player = ?"
        rows = self._rows(f"{query} ORDER BY source, place", player)
        values: list[list[Any]] = [[math.nan if v is None else v for v in row] for row in rows]
        return [ShotRecord(*row) for row in values]

    def take_path(self, take_id: str) -> Path:
        return self._path("takes", take_id)

    def take(self, take_id: str) -> Take:
        if take_id not in self._takes:
            self._takes[take_id] = read_take(self.take_path(take_id))
        return self._takes[take_id]

    def sprites(self, take_id: str, end: End) -> SpriteStrip:
        return SpriteStrip(self.take_path(take_id), end)

    def venue_path(self, venue_id: str) -> Path:
        return self._path("venues", venue_id)

    def venue(self, venue_id: str) -> Venue:
        return read_venue(self.venue_path(venue_id))

    def add_venue(self, venue: Venue) -> str:
        """Store a venue under its content's id. Points rendered earlier keep theirs."""
        venue_id = venue.content_id()
        write_venue(self.venue_path(venue_id), venue)
        return venue_id

    def record(self, players: list[Player], matches: list[Match], sources: list[Source]) -> None:
        """Enter all of it or none. A source that is already there is replaced."""
        with transaction(self._catalogue, write=True) as database:
            for player in players:
                _upsert(database, "players", asdict(player))
            for match in matches:
                _upsert(database, "matches", asdict(match))
            for source in sources:
                _replace_source(database, source)
            database.execute(
                """DELETE FROM matches
                   WHERE id NOT IN (SELECT match FROM sources WHERE match IS NOT NULL)"""
            )
            database.execute(
                """DELETE FROM players WHERE id NOT IN (
                   SELECT player FROM shots UNION SELECT opponent FROM shots
                   UNION SELECT player FROM clips)"""
            )

    def _path(self, kind: str, file_id: str) -> Path:
        if not re.fullmatch(r"[\w-]+", file_id):
            raise InputError(f"'{file_id}' is not the id of a library file.", "Check the Point.")
        return self.folder / kind / f"{file_id}.npz"

    def _rows(self, query: str, *values: str) -> list[sqlite3.Row]:
        with transaction(self._catalogue) as database:
            return database.execute(query, values).fetchall()

    def _clip(self, row: sqlite3.Row) -> Clip:
        contact = row["contact_x"], row["contact_y"], row["contact_z"]
        return Clip(
            **{column: row[column] for column in _PLAIN_CLIP_COLUMNS},
            take=self.take(row["take"]),
            contact=None if row["contact_x"] is None else contact,
            bounce=None if row["bounce_x"] is None else (row["bounce_x"], row["bounce_y"]),
            returns_serve=bool(row["returns_serve"]),
            ends_point=bool(row["ends_point"]),
        )


def _insert(database: sqlite3.Connection, table: str, row: dict[str, Any], then: str = "") -> None:
    values = ", ".join(f":{column}" for column in row)
    database.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({values}) {then}", row)


def _upsert(database: sqlite3.Connection, table: str, row: dict[str, Any]) -> None:
    changes = ", ".join(f"{column} = :{column}" for column in row)
    _insert(database, table, row, f"ON CONFLICT (id) DO UPDATE SET {changes}")


def _replace_source(database: sqlite3.Connection, source: Source) -> None:
    database.execute("DELETE FROM sources WHERE hash = ?", (source.hash,))
    _insert(database, "sources", {"hash": source.hash, "name": source.name, "match": source.match})
    for take in dict.fromkeys(source.takes):
        _insert(database, "takes", {"id": take, "source": source.hash})
    for place, shot in enumerate(source.shots):
        _insert(database, "shots", asdict(shot) | {"source": source.hash, "place": place})
    for clip in source.clips:
        row = {column: getattr(clip, column) for column in _PLAIN_CLIP_COLUMNS}
        row |= {"source": source.hash, "take": clip.take.id}
        row |= {"returns_serve": clip.returns_serve, "ends_point": clip.ends_point}
        row |= zip(("contact_x", "contact_y", "contact_z"), clip.contact or (), strict=False)
        row |= zip(("bounce_x", "bounce_y"), clip.bounce or (), strict=False)
        _insert(database, "clips", row)
