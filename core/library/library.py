"""A workspace's library: the catalogue, and the take, avatar and venue files that it points to."""

import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, Literal, TypeAlias

from core.base.archive import archive_path
from core.base.database import transaction
from core.errors import InputError
from core.library.catalogue import MIGRATIONS
from core.library.clip import Clip
from core.library.hit import RecordedHit
from core.library.match_data import ChartTotals, MatchResult
from core.library.shot_rows import insert_shots, read_shot_rows
from core.library.shot_table import ServeTotals, ShotRecord
from core.library.take import Take
from core.library.take_store import TakeStore
from core.library.upkeep import consult_register, forget_unused
from core.library.venue import Venue, read_venue, write_venue
from core.tennis.court import End, Surface
from core.tennis.strokes import Hand, Tour

SourceKind: TypeAlias = Literal["footage", "charts", "courtvision", "positions", "swingvision"]

CLUB_SCHEME = "club"
"""Of the ids of players whose names were typed into an app, and may be given names alone."""
COMPLETED = ""
"""The look of retouches that hold for every look."""
_IMPORTED_TABLES = (
    *("register", "sources", "shots", "shot_counts", "charts"),
    *("serve_totals", "results", "chart_totals"),
)
_PLAIN_HIT_COLUMNS = [
    *("source", "point", "take", "frame", "time"),
    *("end", "player", "stroke", "outcome", "spin_rpm"),
]
_PLAIN_CLIP_COLUMNS = [
    *("id", "end", "player", "start", "duration", "earliest", "latest"),
    *("stroke", "outcome", "contact_time", "bounce_time"),
]


@dataclass(frozen=True)
class Player:
    """A name as one source spells it. behavior.roster knows which of them are one person."""

    id: str
    """The name's id or, if the source numbers its players, 'scheme:number' as in 'atp:104925'."""
    name: str
    hand: Hand | None = None
    tour: Tour | None = None
    height: float | None = None
    """Metres."""
    other_names: tuple[str, ...] = ()
    """That the source has used for the same number."""

    @property
    def scheme(self) -> str:
        """Whose numbering the id is in. Two ids in one scheme are two people."""
        return self.id.rpartition(":")[0]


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
    """All that one video, or one match of a data file, adds to the library."""

    hash: str
    name: str
    kind: SourceKind
    shots: list[ShotRecord]
    match: str | None = None
    takes: list[str] = field(default_factory=list)
    clips: list[Clip] = field(default_factory=list)
    hits: list[RecordedHit] = field(default_factory=list)
    path: str | None = None
    """Where a video was when it was ingested."""
    date: int = 0
    """When it was played, as YYYYMMDD; 0 when it is not known."""
    notation: bytes | None = None
    """Of a chart: its rows, as its importer has packed them."""


@dataclass(frozen=True)
class ClipSpan:
    """The part of a take that a clip can show. Times are seconds on the take's clock."""

    player: str
    take: str
    end: End
    start: float
    stop: float


class Library:
    """The footage and shots of one workspace. Each call is a transaction of its own."""

    def __init__(self, home: Path) -> None:
        if home.exists() and not home.is_dir():
            raise InputError(f"The workspace {home} is not a folder.", "Choose another --home.")
        self.home = home
        self.folder = home / "library"
        self._catalogue = self.folder / "catalogue.sqlite"
        self.takes = TakeStore(self.folder / "takes")

    def players(self) -> list[Player]:
        others = defaultdict(list)
        query = """SELECT player, other_names.name FROM other_names JOIN players ON player = id
                   WHERE other_names.name != players.name"""
        for player, name in self._rows(query):
            others[player].append(name)
        rows = self._rows("SELECT id, name, hand, tour, height FROM players ORDER BY id")
        return [Player(**row, other_names=tuple(others.get(row["id"], ()))) for row in rows]

    def merges(self) -> dict[str, str]:
        """By the id of a spelling: the id of another that the user has said is the same person."""
        return dict(map(tuple, self._rows("SELECT spelling, person FROM merges")))

    def record_merges(self, merges: dict[str, str]) -> None:
        """In place of all that there were."""
        with transaction(self._catalogue, MIGRATIONS, write=True) as database:
            database.execute("DELETE FROM merges")
            database.executemany("INSERT INTO merges VALUES (?, ?)", merges.items())

    def have_met(self, these: Sequence[str], those: Sequence[str]) -> bool:
        """Whether any of these players has a match against any of those."""
        sides = [("results", "winner", "loser")]
        sides += [
            (table, "player", "opponent") for table in ("serve_totals", "chart_totals", "shots")
        ]
        return any(
            self._rows(f"SELECT 1 FROM {table} WHERE {one} = ? AND {other} = ? LIMIT 1", *pair)
            for table, one, other in sides
            for pair in (*product(these, those), *product(those, these))
        )

    def last_change(self) -> tuple[int, int]:
        """Differs after any write to the catalogue, which must exist."""
        status = self._catalogue.stat()
        return status.st_mtime_ns, status.st_size

    def matches(self) -> list[Match]:
        return [Match(**row) for row in self._rows("SELECT * FROM matches ORDER BY id")]

    def match_of(self, source_hash: str) -> str | None:
        rows = self._rows("SELECT match FROM sources WHERE hash = ?", source_hash)
        return rows[0]["match"] if rows else None

    def source_names(self) -> dict[str, str]:
        """By hash."""
        return dict(map(tuple, self._rows("SELECT hash, name FROM sources")))

    def takes_of(self, match: str) -> dict[str, str]:
        """The match's take ids, each with the hash of its video."""
        query = "SELECT id, source FROM takes JOIN sources ON source = hash WHERE match = ?"
        return {row["id"]: row["source"] for row in self._rows(query, match)}

    def clips(self, player: str, match: str) -> list[Clip]:
        query = """SELECT clips.* FROM clips JOIN sources ON source = hash
                   WHERE player = ? AND match = ? ORDER BY id"""
        return [self._clip(row) for row in self._rows(query, player, match)]

    def clip_spans(self, match: str) -> list[ClipSpan]:
        """Of all the match's clips. No take is read."""
        query = """SELECT player, take, end, start + earliest, start + latest
                   FROM clips JOIN sources ON source = hash WHERE match = ? ORDER BY id"""
        return [ClipSpan(*row) for row in self._rows(query, match)]

    def retouched(self, clips: list[Clip], look: str) -> list[Clip]:
        """The clips on the takes that a network has made of theirs: for a match's look, or for
        COMPLETED."""
        rows = self._rows("SELECT take, player, replacement FROM retouches WHERE look = ?", look)
        ids = {(row["take"], row["player"]): row["replacement"] for row in rows}
        return [
            clip.on(self.take(new)) if (new := ids.get((clip.take.id, clip.player))) else clip
            for clip in clips
        ]

    def record_retouches(self, look: str, replacements: dict[tuple[str, str], str]) -> None:
        """By take and player."""
        with transaction(self._catalogue, MIGRATIONS, write=True) as database:
            rows = [(*key, look, new) for key, new in replacements.items()]
            database.executemany("INSERT OR REPLACE INTO retouches VALUES (?, ?, ?, ?)", rows)

    def hits(self, match: str) -> list[RecordedHit]:
        """By video, in the order of play."""
        query = """SELECT hits.*, name AS video FROM hits JOIN sources ON source = hash
                   WHERE match = ? ORDER BY name, source, frame"""
        return [
            RecordedHit(
                **{column: row[column] for column in (*_PLAIN_HIT_COLUMNS, "video")},
                contact=_vector(row, "contact"),
                velocity=_vector(row, "velocity"),
            )
            for row in self._rows(query, match)
        ]

    def video_path(self, source_hash: str) -> Path:
        return Path(self._rows("SELECT path FROM sources WHERE hash = ?", source_hash)[0]["path"])

    def clip_counts(self) -> list[tuple[str, str, End, str, int]]:
        """Player, match, end, stroke (or 'no_contact') and the number of such clips."""
        query = """SELECT player, match, end, coalesce(stroke, outcome), count(*)
                   FROM clips JOIN sources ON source = hash GROUP BY 1, 2, 3, 4"""
        return [tuple(row) for row in self._rows(query)]

    def shot_counts(self) -> list[tuple[str, SourceKind, int]]:
        """Player, kind of source and the number of such shots."""
        query = """SELECT player, kind, sum(shots) FROM shot_counts JOIN sources ON source = hash
                   GROUP BY 1, 2"""
        return [tuple(row) for row in self._rows(query)]

    def shots(self, *players: str, with_replies: bool = False) -> list[ShotRecord]:
        """The shots of these players in the order of play; with no names, everyone's."""
        with transaction(self._catalogue, MIGRATIONS) as database:
            return read_shot_rows(database, players, with_replies)

    def serve_totals(self) -> list[ServeTotals]:
        """From every source, so a match may be here twice."""
        query = """SELECT player, opponent, surface, points, aces, double_faults, first_in, won,
                   date, first_won, match FROM serve_totals"""
        return [ServeTotals(*row) for row in self._rows(query)]

    def results(self) -> list[MatchResult]:
        """By date."""
        rows = self._rows("SELECT * FROM results ORDER BY date, match")
        return [MatchResult(**{**row, "completed": bool(row["completed"])}) for row in rows]

    def chart_totals(self, *players: str, sheets: Sequence[str] = ()) -> list[ChartTotals]:
        """Of these players and on these sheets, by date; where none are named, of all."""
        conditions = [
            f"{column} IN ({', '.join('?' * len(values))})" if values else "1"
            for column, values in (("player", players), ("sheet", sheets))
        ]
        query = f"SELECT * FROM chart_totals WHERE {' AND '.join(conditions)}"
        totals = [ChartTotals.from_row(*row) for row in self._rows(query, *players, *sheets)]
        return sorted(totals, key=lambda each: (each.date, each.match, each.player, each.sheet))

    def charts(self) -> dict[str, bool]:
        """The ids of the charted matches, latest first, and whether each has its notation."""
        query = """SELECT name, source IS NOT NULL FROM sources LEFT JOIN charts ON source = hash
                   WHERE kind = 'charts' ORDER BY date DESC, name"""
        return {name: bool(kept) for name, kept in self._rows(query)}

    def notation(self, chart: str) -> bytes:
        query = "SELECT notation FROM charts JOIN sources ON source = hash WHERE name = ?"
        return bytes(self._rows(query, chart)[0]["notation"])

    def take_path(self, take_id: str) -> Path:
        return self.takes.take_path(take_id)

    def take(self, take_id: str) -> Take:
        return self.takes.take(take_id)

    def avatar_path(self, avatar_id: str) -> Path:
        return archive_path(self.folder / "avatars", avatar_id)

    def venue_path(self, venue_id: str) -> Path:
        return archive_path(self.folder / "venues", venue_id)

    def venue(self, venue_id: str) -> Venue:
        return read_venue(self.venue_path(venue_id))

    def add_venue(self, venue: Venue) -> str:
        """Store a venue under its content's id. Points rendered earlier keep theirs."""
        venue_id = venue.content_id()
        write_venue(self.venue_path(venue_id), venue)
        return venue_id

    def record(self, players: list[Player], matches: list[Match], sources: list[Source]) -> None:
        """Enter all of it or none. What is already there is replaced."""
        with transaction(self._catalogue, MIGRATIONS, write=True) as database:
            for player in players:
                _upsert_player(database, player)
            for match in matches:
                _upsert(database, "matches", asdict(match))
            for source in sources:
                replace_source(database, source)
            forget_unused(database)
            consult_register(database)

    def record_staged(self, players: list[Player], staged: Path) -> None:
        """The same for an import, which has gathered its rows in a catalogue of its own."""
        with transaction(self._catalogue, MIGRATIONS, write=True) as database:
            database.execute("ATTACH ? AS staged", (str(staged),))
            for player in players:
                _upsert_player(database, player)
            database.execute("DELETE FROM sources WHERE hash IN (SELECT hash FROM staged.sources)")
            database.execute(
                """DELETE FROM serve_totals WHERE match IN (
                   SELECT match FROM staged.serve_totals UNION SELECT match FROM staged.results)"""
            )
            database.execute(
                """DELETE FROM chart_totals
                   WHERE (match, sheet) IN (SELECT match, sheet FROM staged.chart_totals)"""
            )
            for table in _IMPORTED_TABLES:
                database.execute(f"INSERT OR REPLACE INTO {table} SELECT * FROM staged.{table}")
            forget_unused(database)
            consult_register(database)

    def _rows(self, query: str, *values: str) -> list[sqlite3.Row]:
        if not self._catalogue.exists():
            return []
        with transaction(self._catalogue, MIGRATIONS) as database:
            return database.execute(query, values).fetchall()

    def _clip(self, row: sqlite3.Row) -> Clip:
        return Clip(
            **{column: row[column] for column in _PLAIN_CLIP_COLUMNS},
            take=self.take(row["take"]),
            contact=_vector(row, "contact"),
            bounce=None if row["bounce_x"] is None else (row["bounce_x"], row["bounce_y"]),
            returns_serve=bool(row["returns_serve"]),
            ends_point=bool(row["ends_point"]),
        )


def _vector(row: sqlite3.Row, name: str) -> tuple[float, float, float] | None:
    x, y, z = (row[f"{name}_{axis}"] for axis in "xyz")
    return None if x is None else (x, y, z)


def _insert(database: sqlite3.Connection, table: str, row: dict[str, Any], then: str = "") -> None:
    values = ", ".join(f":{column}" for column in row)
    database.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({values}) {then}", row)


def _upsert(database: sqlite3.Connection, table: str, row: dict[str, Any]) -> None:
    changes = ", ".join(f"{column} = coalesce(:{column}, {column})" for column in row)
    _insert(database, table, row, f"ON CONFLICT (id) DO UPDATE SET {changes}")


def _upsert_player(database: sqlite3.Connection, player: Player) -> None:
    row = asdict(player)
    names = [(player.id, name) for name in (player.name, *row.pop("other_names"))]
    _upsert(database, "players", row)
    if player.scheme:
        database.executemany("INSERT OR IGNORE INTO other_names VALUES (?, ?)", names)


def replace_source(database: sqlite3.Connection, source: Source) -> None:
    database.execute("DELETE FROM sources WHERE hash = ?", (source.hash,))
    _insert(
        database,
        "sources",
        {key: getattr(source, key) for key in ("hash", "name", "kind", "match", "path", "date")},
    )
    for take in dict.fromkeys(source.takes):
        _insert(database, "takes", {"id": take, "source": source.hash})
    if source.notation:
        query = "INSERT OR REPLACE INTO charts VALUES (?, ?)"
        database.execute(query, (source.hash, source.notation))
    insert_shots(database, source.hash, source.shots)
    for clip in source.clips:
        row = {column: getattr(clip, column) for column in _PLAIN_CLIP_COLUMNS}
        row |= {"source": source.hash, "take": clip.take.id}
        row |= {"returns_serve": clip.returns_serve, "ends_point": clip.ends_point}
        row |= zip(("contact_x", "contact_y", "contact_z"), clip.contact or (), strict=False)
        row |= zip(("bounce_x", "bounce_y"), clip.bounce or (), strict=False)
        _insert(database, "clips", row)
    for hit in source.hits:
        row = {column: getattr(hit, column) for column in _PLAIN_HIT_COLUMNS}
        for name, vector in (("contact", hit.contact), ("velocity", hit.velocity)):
            row |= {
                f"{name}_{axis}": value for axis, value in zip("xyz", vector or (), strict=False)
            }
        _insert(database, "hits", row)
