"""Reads the Match Charting Project's files: its lists of matches, and its points."""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from core.base.names import name_id
from core.base.table import Row, csv_files, has_columns, keyword, read_rows
from core.capture.importers.batch import hand_from
from core.capture.importers.notation import ChartedRally, NotationError, parse_point
from core.tennis.court import SURFACES, Surface, surface_of_tournament
from core.tennis.strokes import Hand, Tour

POINT_COLUMNS = ["match_id", "svr", "1st", "2nd"]
MATCH_COLUMNS = ["match_id", "player_1", "player_2", "surface"]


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

    def __init__(self, files: list[Path]) -> None:
        beside = [path for folder in {file.parent for file in files} for path in _beside(folder)]
        self.files = [
            path for path in csv_files([*files, *beside]) if has_columns(path, MATCH_COLUMNS)
        ]
        self._rows = {
            name_id(row["match_id"]): row
            for path in self.files
            for row in read_rows(path, MATCH_COLUMNS)
        }

    def find(self, match_id: str) -> ChartedMatch | None:
        """Ids read date-tour-tournament-round-player-player, which serves when there is no list."""
        parts = match_id.replace("_", " ").split("-")
        row = self._rows.get(name_id(match_id), Row(Path(), 0, {}))
        names = row["player_1"], row["player_2"]
        # Some rows of the lists have slipped by a column.
        if not all(name_id(name) and name_id(name) in name_id(match_id) for name in names):
            if len(parts) >= 6:
                names = parts[-2], parts[-1]
            if not all(map(name_id, names)):
                return None
        tours: dict[str, Tour] = {"m": "men", "w": "women"}
        listed = [surface for surface in SURFACES if surface == keyword(row["surface"])]
        return ChartedMatch(
            match_id,
            names,
            (hand_from(row["pl_1_hand"]), hand_from(row["pl_2_hand"])),
            tours.get(parts[1].lower()) if len(parts) > 1 else None,
            listed[0] if listed else surface_of_tournament(match_id),
            int(row["best_of"]) if row["best_of"] in ("1", "3", "5") else None,
            row["final_tb"].upper(),
        )


def _beside(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.name.lower().endswith("matches.csv")]


def rows_by_match(path: Path) -> dict[str, list[Row]]:
    """Each match's rows in the order of play, which is not always the file's."""
    matches: dict[str, dict[float, Row]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    for row in read_rows(path, POINT_COLUMNS):
        rows = matches[spellings.setdefault(keyword(row["match_id"]), row["match_id"])]
        number = row.measure("pt")
        rows[number if math.isfinite(number) else max(rows, default=0) + 1e-3] = row
    return {match: [rows[key] for key in sorted(rows)] for match, rows in matches.items()}


def charted_point(row: Row, place: int) -> ChartedPoint:
    """Raises NotationError. `place` counts from 1, and stands in for a missing Pt."""
    if row.measure("svr") not in (1, 2):
        raise NotationError(f"Svr is '{row['svr']}', not 1 or 2")
    number, speed = row.measure("pt"), row.measure("serve_kmh")
    point = ChartedPoint(
        row,
        int(number) if math.isfinite(number) else place,
        int(row.measure("svr")) - 1,
        parse_point(row["1st"], row["2nd"]),
        speed if 50 < speed < 270 else math.nan,
    )
    if row.measure("ptwinner") == 2 - point.winner:
        raise NotationError(
            f"the shots give the point to player {point.winner + 1}, PtWinner does not"
        )
    return point


def game_points(row: Row) -> tuple[float, float]:
    """Points won in the game so far by the server and the returner; NaN when not given."""
    calls = row["pts"].upper().split("-")
    if len(calls) != 2 or not all(call.isdecimal() or call == "AD" for call in calls):
        return math.nan, math.nan
    counts = {"0": 0, "15": 1, "30": 2, "40": 3, "AD": 4}
    if all(call in counts for call in calls):
        return counts[calls[0]], counts[calls[1]]
    return (math.nan, math.nan) if "AD" in calls else (int(calls[0]), int(calls[1]))
