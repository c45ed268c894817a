"""Imports CourtVision ball tracking: a file of trajectories and one of points for each match."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from core.base.compressed import is_archive, plain_name, unpacked
from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, has_columns, is_table, keyword, read_rows, table_files
from core.capture.importers.batch import Batch, ImportReport, hand_from, importing, year_in
from core.capture.importers.tracks import Strike, is_possible, measure, without_repeats
from core.library.library import Library, Player, Source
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
    """Either file of a match will do: the other, and the players' names, are looked for nearby.
    A path may be a .zip or a .tar.xz of such files."""
    inside = [each for path in paths if path.is_dir() for each in sorted(path.rglob("*"))]
    archives = [path for path in (*paths, *inside) if is_archive(path)]
    with ExitStack() as stack:
        batch = stack.enter_context(importing(library, progress))
        if archives:
            progress.begin("Unpacking", len(archives))
        folders = [
            stack.enter_context(unpacked(archive, is_table))
            for archive in progress.counted(archives)
        ]
        files = table_files([*(path for path in paths if not is_archive(path)), *folders])
        _add_matches(batch, files, _nearby([*files, *archives]), surface)
        for archive, folder in zip(archives, folders, strict=True):
            batch.name_files_in(folder, archive)
        return batch.store("a folder or an archive that holds ball_trajectory/ and play_by_play/")


def _add_matches(
    batch: Batch, files: list[Path], nearby: list[Path], surface: Surface | None
) -> None:
    progress, tracks, points = batch.progress, {}, {}
    names = {player.id: player for player in batch.library.players() if player.scheme}
    for path in nearby:
        if has_columns(path, _TRACK_COLUMNS):
            tracks[_match_id(path)] = path
        elif has_columns(path, _POINT_COLUMNS):
            points[_match_id(path)] = path
        elif has_columns(path, _PLAYER_COLUMNS):
            names |= _listed_players(path, progress)
        elif path in files:
            batch.skip(path, _TRACK_COLUMNS)
    wanted = sorted({_match_id(path) for path in files} & (tracks.keys() | points.keys()))
    progress.begin("Fitting tracked matches", len(wanted))
    unnamed: set[str] = set()
    for match in progress.counted(wanted):
        if match in points and match in tracks:
            played_on = surface or surface_of_tournament(match)
            if played_on is None:
                progress.warn(f"{match} is taken to be on a hard court; --surface says otherwise.")
            reader = _MatchReader(batch, names, _TOURS.get(match[:3]), played_on or "hard")
            shots = list(reader.shots(points[match], _strikes(tracks[match], batch)))
            source = f"courtvision:{match}"
            batch.add(Source(source, match, "courtvision", shots, date=year_in(match)))
            unnamed |= reader.unnamed
        else:
            alone = tracks.get(match) or points[match]
            progress.warn(f"{alone} is left out: a match needs its trajectories and its points.")
            batch.skipped_files.append(str(alone))
    if unnamed:
        progress.warn(
            f"{len(unnamed)} players are named by their ids, because no player_ids.csv nearby has "
            "them. Import again with that file among the paths."
        )


def _source_id(player_id: str) -> str:
    """One tournament has plain numbers and the other the tours' codes, so a person has two."""
    code = keyword(player_id)
    return f"courtvision-{'number' if code.isdecimal() else 'code'}:{code}"


def _listed_players(path: Path, progress: Progress) -> dict[str, Player]:
    players = (
        Player(
            _source_id(row["id"]),
            row["name"].replace(".", ". ").title(),
            hand_from(row["player_handedness"]),
        )
        for row in read_rows(path, _PLAYER_COLUMNS, progress)
        if name_id(row["name"])
    )
    return {player.id: player for player in players}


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
    found = [path for path in around if path.is_file() and _match_id(path) in matches] + files
    return list({path.resolve(): path for path in found if not is_archive(path)}.values())


def _match_id(path: Path) -> str:
    return re.sub(r"-(ball-trajectory|pbp)$", "", name_id(plain_name(path).stem))


def _strikes(path: Path, batch: Batch) -> dict[str, list[Strike]]:
    """By point id. The files' x runs along the court and their y across it."""
    found: dict[str, dict[float, Strike]] = defaultdict(lambda: defaultdict(Strike))
    for row in read_rows(path, _TRACK_COLUMNS, batch.progress):
        kind, index = keyword(row["position"]), row.measure("strike_index")
        point = -row.measure("y"), row.measure("x"), row.measure("z")
        if not (index >= 0 and is_possible(kind, point)):
            batch.outliers["points off the court or blank"] += 1
        else:
            found[row["point_id"]][index].add(kind, point)
    return {point: [each[index] for index in sorted(each)] for point, each in found.items()}


class _MatchReader:
    def __init__(
        self, batch: Batch, names: dict[str, Player], tour: Tour | None, surface: Surface
    ) -> None:
        self._batch = batch
        self._names = names
        self._tour = tour
        self._surface = surface
        self._entered: dict[str, str] = {}
        self.unnamed: set[str] = set()

    def shots(self, path: Path, strikes: dict[str, list[Strike]]) -> Iterator[ShotRecord]:
        serves: dict[str, Row] = {}
        for row in read_rows(path, _POINT_COLUMNS, self._batch.progress):
            self._batch.outliers["serves listed again"] += row["point_id"] in serves
            serves[row["point_id"]] = row
        points: dict[str, int] = {}
        for serve_id, row in serves.items():
            if {keyword(row["server_id"]), keyword(row["returner_id"])} & set(_NOT_GIVEN):
                self._batch.reject(row, "it does not say who served and who returned")
            elif keyword(row["point_end_type"]) in _NOT_GIVEN:
                self._batch.outliers["serves with no outcome"] += 1
            else:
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
        if player_id not in self._entered:
            key = _source_id(player_id)
            listed = self._names.get(key, Player(key, player_id))
            if listed.name == player_id:
                self.unnamed.add(key)
            self._entered[player_id] = self._batch.player(
                listed.name, listed.hand, self._tour, source_id=key
            )
        return self._entered[player_id]
