"""Reads the Match Charting Project's files: its lists of matches, and its points."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from core.base.compressed import plain_name
from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import (
    Row,
    has_columns,
    is_table,
    keyword,
    read_details,
    read_rows,
    table_files,
)
from core.capture.importers.batch import date_from, hand_from
from core.capture.importers.notation import ChartedRally, NotationError, parse_point
from core.errors import InputError
from core.tennis.court import SURFACES, Surface, surface_of_tournament
from core.tennis.strokes import Hand, Tour

POINT_COLUMNS = ["svr", "1st", "2nd"]
MATCH_COLUMNS = ["match_id", "player_1", "player_2", "surface"]
_LISTED = (*MATCH_COLUMNS, "pl_1_hand", "pl_2_hand", "best_of", "final_tb")
_PTS = re.compile(r"(\d\d?|AD?)\s*[-\u2013]\s*(\d\d?|AD?)")
_COUNTS = {"0": 0, "15": 1, "30": 2, "40": 3, "AD": 4, "A": 4}
_LARGEST_PT = 10**6
_TOURS: dict[str, Tour] = {"m": "men", "w": "women"}


@dataclass(frozen=True)
class ChartedMatch:
    """What the list of matches, or else the match's id, says about one charted match."""

    id: str
    names: tuple[str, str]
    """The first served first."""
    hands: tuple[Hand | None, Hand | None]
    tour: Tour | None
    surface: Surface | None
    best_of: int | None = None
    final_set: str = ""
    """The project's code for how the final set is decided."""

    @property
    def date(self) -> int:
        """YYYYMMDD; 0 when the id has none."""
        return date_from(self.id)


@dataclass(frozen=True)
class ChartedPoint:
    """One row of a points file, parsed. `number` is its Pt, which counts from 1."""

    row: Row
    number: int
    server: int
    """0 or 1, as in ChartedMatch.names."""
    rally: ChartedRally
    serve_kmh: float
    """Of the last serve; NaN if not given."""

    @property
    def winner(self) -> int:
        return self.server if self.rally.server_wins else 1 - self.server


class MatchList:
    """Hands and surfaces, from the lists of matches among and beside some files."""

    def __init__(self, files: list[Path], progress: Progress) -> None:
        folders = dict.fromkeys(file.parent for file in files)
        beside = [path for folder in folders for path in _beside(folder)]
        self.files = [
            path for path in table_files([*beside, *files]) if has_columns(path, MATCH_COLUMNS)
        ]
        self._progress = progress
        self._rows: dict[str, Row] = {}
        self._surfaces: dict[str, set[Surface]] = defaultdict(set)
        """By year and tournament, for a match that the list lacks or has since renamed."""
        for path in self.files:
            for row in read_rows(path, MATCH_COLUMNS, progress):
                row.cells = {column: row[column] for column in _LISTED}
                if surface := _surface(row):
                    self._surfaces[_event(row["match_id"])].add(surface)
                known = self._rows.get(key := name_id(row["match_id"]))
                # Of a match that is listed twice, one row has often slipped by some columns.
                if known is None or _surface(row) or not _surface(known):
                    self._rows[key] = row

    def charts(self, path: Path) -> Iterator[tuple[str, list[Row]]]:
        """Each match id of a points file with its rows in the order of play, which is not always
        the file's. The sheet that charters type into has one match, with its details on top."""
        if has_columns(path, ["match_id", *POINT_COLUMNS]):
            matches = rows_by_match(path, POINT_COLUMNS, self._progress)
        else:
            details = _sheet_details(path)
            self._rows[name_id(details["match_id"])] = details
            rows = list(read_rows(path, POINT_COLUMNS, self._progress))
            # The sheet's formulas fill in the score of the point that has not been played yet.
            while rows and not (rows[-1]["1st"] or rows[-1]["2nd"]):
                rows.pop()
            matches = iter([(details["match_id"], rows)])
        for match_id, rows in matches:
            yield match_id, _in_order(rows, self._progress.warn)

    def find(self, match_id: str) -> ChartedMatch | None:
        """Ids read date-tour-tournament-round-player-player, which serves when there is no list."""
        parts = match_id.replace("_", " ").split("-")
        row = self._rows.get(name_id(match_id), Row(Path(), 0, {}))
        names = row["player_1"], row["player_2"]
        # The list corrects names that an id has wrong, but some rows have slipped by a column.
        in_id = {word for word in name_id(match_id).split("-")[2:] if len(word) > 1}
        named = all(in_id & set(name_id(name).split("-")) for name in names)
        if not named:
            if len(parts) >= 6:
                names = parts[-2], parts[-1]
            if not all(map(name_id, names)):
                return None
        at_event = self._surfaces.get(_event(match_id), set())
        usual = min(at_event) if len(at_event) == 1 else surface_of_tournament(match_id)
        return ChartedMatch(
            match_id,
            names,
            (hand_from(row["pl_1_hand"]), hand_from(row["pl_2_hand"])),
            _TOURS.get(parts[1].lower()) if len(parts) > 1 else None,
            _surface(row) or usual,
            int(row.measure("best_of")) if row.measure("best_of") in (1, 3, 5) else None,
            row["final_tb"].upper(),
        )


def without_players(match_id: str) -> str:
    """Why the rows of an id that MatchList cannot find are left out."""
    return f"the match id '{match_id[:80]}' does not name two players"


def _event(match_id: str) -> str:
    parts = match_id.split("-")
    return name_id(" ".join([parts[0][:4], *parts[1:3]]) if len(parts) >= 6 else match_id)


def _surface(row: Row) -> Surface | None:
    return next((surface for surface in SURFACES if surface == keyword(row["surface"])), None)


def _beside(folder: Path) -> list[Path]:
    tables = sorted(path for path in folder.iterdir() if is_table(path) and path.is_file())
    lists = [path for path in tables if plain_name(path).stem.lower().endswith("matches")]
    return [path for path in lists if path.stat().st_size]


def _sheet_details(path: Path) -> Row:
    """As a row of the list of matches, with the id that the project would give the match."""
    details = read_details(path, POINT_COLUMNS)
    if not (name_id(details["player_1"]) and name_id(details["player_2"])):
        raise InputError(
            f"{path} has no column named match_id, and no Player 1 and Player 2 above its header.",
            "Add either, to say who plays.",
        )
    parts = [str(date_from(details["date"]) or details["date"]), details["gender"][:1].upper()]
    parts += [details[label] for label in ("tournament", "round", "player_1", "player_2")]
    details.cells["match_id"] = "-".join("_".join(p.replace("-", " ").split()) for p in parts)
    return details


def rows_by_match(
    path: Path, required: list[str], progress: Progress
) -> Iterator[tuple[str, list[Row]]]:
    """Each match id with its rows. The file is read twice, so that a match can be passed on at
    its last row, and only unfinished ones are held."""
    required = ["match_id", *required]
    left = Counter(keyword(row["match_id"]) for row in read_rows(path, required, Progress()))
    unfinished: dict[str, list[Row]] = defaultdict(list)
    for row in read_rows(path, required, progress):
        unfinished[key := keyword(row["match_id"])].append(row)
        left[key] -= 1
        if not left[key]:
            rows = unfinished.pop(key)
            yield rows[0]["match_id"], rows


def _in_order(rows: list[Row], warn: Callable[[str], None]) -> list[Row]:
    """By Pt. A row with none stays after the one above it, and an exact copy counts once."""
    by_number: dict[float, list[Row]] = defaultdict(list)
    copies, clashes, number = [], [], 0.0
    for row in rows:
        numbered = math.isfinite(row.measure("pt"))
        number = row.measure("pt") if numbered else number
        earlier = by_number[number]
        if numbered and earlier:
            if row.cells in (earlier[0].cells, earlier[-1].cells):
                copies.append(row)
                continue
            clashes.append(row)
        earlier.append(row)
    for found, fault in (
        (copies, "is a copy of an earlier row, and counts once"),
        (clashes, "has the Pt of an earlier point; both are kept, in the file's order"),
    ):
        if found:
            more = f" So for {len(found) - 1} more rows of that match." * (len(found) > 1)
            warn(f"{found[0].path}, line {found[0].line} {fault}.{more}")
    return [row for number in sorted(by_number) for row in by_number[number]]


def charted_point(row: Row, place: int) -> ChartedPoint:
    """Raises NotationError. `place` counts from 1, and stands in for a missing Pt."""
    if row.measure("svr") not in (1, 2):
        raise NotationError(f"Svr is '{row['svr']}', not 1 or 2")
    number, speed = row.measure("pt"), row.measure("serve_kmh")
    point = ChartedPoint(
        row,
        int(number) if 0 <= number < _LARGEST_PT else place,
        int(row.measure("svr")) - 1,
        parse_point(row["1st"], row["2nd"]),
        speed if 50 < speed < 270 else math.nan,
    )
    if row.measure("ptwinner") == 2 - point.winner:
        raise NotationError(
            f"the shots give the point to player {point.winner + 1}, PtWinner does not"
        )
    return point


def game_points(row: Row, in_tiebreak: bool = False) -> tuple[float, float]:
    """Points won in the game so far by the server and the returner; NaN when not given."""
    calls = _calls(row)
    if calls and not in_tiebreak and all(call in _COUNTS for call in calls):
        return _COUNTS[calls[0]], _COUNTS[calls[1]]
    if calls and all(call.isdecimal() for call in calls):
        return int(calls[0]), int(calls[1])
    return math.nan, math.nan


def shows_tiebreak(row: Row) -> bool | None:
    """Whether Pts is counted as in a tie-break; None if it does not tell, as 0-0 does not."""
    calls = _calls(row)
    if not calls or calls in (["0", "0"], ["15", "15"]):
        return None
    return not all(call in _COUNTS for call in calls)


def _calls(row: Row) -> list[str]:
    found = _PTS.fullmatch(row["pts"].upper())
    return [call.lstrip("0") or "0" for call in found.groups()] if found else []
