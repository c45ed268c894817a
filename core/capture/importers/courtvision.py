"""Imports CourtVision ball tracking: a file of trajectories and one of points for each match."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, csv_files, has_columns, keyword, read_rows
from core.capture.importers.batch import Batch, ImportReport, hand_from
from core.capture.importers.tracks import Strike, is_possible, measure, without_repeats
from core.library.library import Library, Source
from core.library.shot_table import ShotRecord
from core.tennis.court import Surface, lands_in, surface_of_tournament
from core.tennis.strokes import Tour

_TRACK_COLUMNS = ["point_id", "strike_index", "position", "x", "y", "z"]
_POINT_COLUMNS = ["point_id", "server_id", "returner_id", "point_winner_id", "point_end_type"]
_PLAYER_COLUMNS = ["name", "id", "player_handedness"]
_TOURS: dict[str, Tour] = {"atp": "men", "wta": "women"}
_FAULTS = ("faulty_serve", "doublefault")
_NOT_GIVEN = ("", "na")


def import_courtvision(
    library: Library, paths: list[Path], surface: Surface | None, progress: Progress
) -> ImportReport:
    """Either file of a match will do: the other, and the players' names, are looked for nearby."""
    files, batch = csv_files(paths), Batch()
    nearby = _nearby(files)
    tracks = {_match_id(path): path for path in nearby if has_columns(path, _TRACK_COLUMNS)}
    points = {_match_id(path): path for path in nearby if has_columns(path, _POINT_COLUMNS)}
    names = {
        keyword(row["id"]): row
        for path in nearby
        if has_columns(path, _PLAYER_COLUMNS)
        for row in read_rows(path, _PLAYER_COLUMNS)
    }
    wanted = sorted({_match_id(path) for path in files} & (tracks.keys() | points.keys()))
    progress.begin("Fitting tracked matches", len(wanted))
    for match in wanted:
        if match in points and match in tracks:
            played_on = surface or surface_of_tournament(match)
            if played_on is None:
                progress.warn(f"{match} is taken to be on a hard court; --surface says otherwise.")
            reader = _MatchReader(batch, names, _TOURS.get(match[:3]), played_on or "hard")
            shots = list(reader.shots(points[match], _strikes(tracks[match], batch)))
            batch.add(Source(f"courtvision:{match}", match, "courtvision", shots))
        else:
            alone = tracks.get(match) or points[match]
            progress.warn(f"{alone} is left out: a match needs its trajectories and its points.")
            batch.skipped_files.append(str(alone))
        progress.advance()
    if batch.sources and not names:
        progress.warn("No player_ids.csv was found nearby, so the players are named by their ids.")
    return batch.store(library, "a folder that holds ball_trajectory/ and play_by_play/")


def _nearby(files: list[Path]) -> list[Path]:
    """The files, and those of the same matches or with names of players in the folders around."""
    matches = {_match_id(path) for path in files} | {"player-ids"}
    folders = {path.absolute().parent for path in files}
    folders |= {
        folder.parent / name
        for folder in folders
        for name in ("ball_trajectory", "play_by_play", "misc")
    }
    around = [
        path for folder in sorted(folders) if folder.is_dir() for path in sorted(folder.iterdir())
    ]
    return [path for path in around if path.is_file() and _match_id(path) in matches] + files


def _match_id(path: Path) -> str:
    return re.sub(r"-(ball-trajectory|pbp)$", "", name_id(path.stem))


def _strikes(path: Path, batch: Batch) -> dict[str, list[Strike]]:
    """By point id. The files' x runs along the court and their y across it."""
    found: dict[str, dict[float, Strike]] = defaultdict(lambda: defaultdict(Strike))
    for row in read_rows(path, _TRACK_COLUMNS):
        kind, index = keyword(row["position"]), row.measure("strike_index")
        point = -row.measure("y"), row.measure("x"), row.measure("z")
        if not (index >= 0 and is_possible(kind, point)):
            batch.outliers["points off the court or blank"] += 1
        else:
            found[row["point_id"]][index].add(kind, point)
    return {point: [each[index] for index in sorted(each)] for point, each in found.items()}


class _MatchReader:
    def __init__(
        self, batch: Batch, names: dict[str, Row], tour: Tour | None, surface: Surface
    ) -> None:
        self._batch = batch
        self._names = names
        self._tour = tour
        self._surface = surface

    def shots(self, path: Path, strikes: dict[str, list[Strike]]) -> Iterator[ShotRecord]:
        serves = {row["point_id"]: row for row in read_rows(path, _POINT_COLUMNS)}
        points: dict[str, int] = {}
        for serve_id, row in serves.items():
            if {keyword(row["server_id"]), keyword(row["returner_id"])} & set(_NOT_GIVEN):
                self._batch.reject(row, "it does not say who served and who returned")
            elif keyword(row["point_end_type"]) not in _NOT_GIVEN:
                point = points.setdefault(serve_id.rpartition("_")[0], len(points))
                yield from self._rally(row, point, strikes.get(serve_id, []))

    def _rally(self, row: Row, point: int, strikes: list[Strike]) -> list[ShotRecord]:
        """Everything that followed one serve. A fault or an ace counts even when untracked."""
        ending, outliers = keyword(row["point_end_type"]), self._batch.outliers
        strikes = without_repeats(strikes, outliers)
        if strikes and strikes[0].hit and (strikes[0].hit[2] < 2 or abs(strikes[0].hit[1]) < 10):
            outliers["rallies whose serve is not tracked"] += 1
            strikes = []
        if ending in (*_FAULTS, "ace"):
            strikes = strikes[:1]
        shots = [self._blank(row, point, number) for number in range(1, max(len(strikes), 1) + 1)]
        if 50 < row.measure("serve_speed_kph") < 270:
            shots[0].speed_kmh = row.measure("serve_speed_kph")
        for index in range(len(strikes)):
            measure(shots[index], strikes, index, outliers)
        last = shots[-1]
        if ending in _FAULTS:
            last.outcome, last.won = "error", 0 if last.serve_number == 2 else math.nan
        elif ending == "ace":
            last.outcome = "winner"
        elif not strikes:
            last.outcome = "unknown"
        elif last.won == 1 and (ending != "winner" or len(shots) == 1):
            # A ball that is only just touched is often not tracked.
            shots.append(self._blank(row, point, len(shots) + 1))
            shots[-1].outcome = "error"
        elif last.won == 1:
            last.outcome = "winner"
        else:
            missed = len(shots) > 1 and not lands_in(last.bounce_x, last.bounce_y)
            last.outcome = "error" if missed else "unknown"
        return shots

    def _blank(self, row: Row, point: int, number: int) -> ShotRecord:
        order = 1 if number % 2 else -1
        hitter, opponent = (row["server_id"], row["returner_id"])[::order]
        scores = (row.measure("server_score"), row.measure("returner_score"))[::order]
        winner = keyword(row["point_winner_id"])
        return ShotRecord(
            self._player(hitter),
            self._player(opponent),
            self._surface,
            "serve" if number == 1 else None,
            "in_play",
            number,
            2 if row.measure("serve_num") == 2 else 1,
            deuce_court={"deucecourt": 1, "adcourt": 0}.get(keyword(row["court_side"]), math.nan),
            won=math.nan if winner in _NOT_GIVEN else winner == keyword(hitter),
            own_points=scores[0],
            opponent_points=scores[1],
            point=point,
        )

    def _player(self, player_id: str) -> str:
        row = self._names.get(keyword(player_id))
        if row is None or not name_id(row["name"]):
            return self._batch.player(player_id, tour=self._tour)
        name = row["name"].replace(".", ". ").title()
        return self._batch.player(name, hand_from(row["player_handedness"]), self._tour)
