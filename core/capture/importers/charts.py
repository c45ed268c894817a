"""Imports the Match Charting Project's points and match totals."""

import math
from collections.abc import Iterator
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, csv_files, has_columns, keyword, read_rows
from core.capture.importers.batch import Batch, ImportReport
from core.capture.importers.chart_files import (
    POINT_COLUMNS,
    ChartedMatch,
    ChartedPoint,
    MatchList,
    charted_point,
    game_points,
    rows_by_match,
)
from core.capture.importers.notation import ChartedShot, NotationError
from core.library.library import Library, Source
from core.library.shot_table import ServeTotals, ShotRecord
from core.tennis.court import Surface
from core.tennis.flight import SERVE_LENGTH, mean_ground_speed

_TOTALS = ["serve_pts", "aces", "dfs", "first_in", "first_won", "second_won"]
_TOTALS_COLUMNS = ["match_id", "player", "set", *_TOTALS]


def import_charts(
    library: Library, paths: list[Path], surface: Surface | None, progress: Progress
) -> ImportReport:
    """`surface` is for matches that no list of matches and no tournament's name gives one."""
    files, batch = csv_files(paths), Batch()
    matches = MatchList(files)
    progress.begin("Reading charts", len(files))
    guessed = 0
    for path in files:
        if has_columns(path, POINT_COLUMNS):
            for match_id, rows in rows_by_match(path).items():
                if match := matches.find(match_id):
                    guessed += not (match.surface or surface)
                    _add_points(batch, match, rows, match.surface or surface or "hard")
                else:
                    for row in rows:
                        batch.reject(row, f"the match id '{match_id}' does not name two players")
        elif has_columns(path, _TOTALS_COLUMNS):
            _add_totals(batch, path, matches, surface)
        elif path not in matches.files:
            batch.skipped_files.append(str(path))
        progress.advance()
    if guessed:
        progress.warn(
            f"{guessed} matches are taken to be on hard courts. Put the project's list of matches "
            "beside the points, or pass --surface."
        )
    return batch.store(library, f"files with the columns {', '.join(POINT_COLUMNS)}")


def _players(batch: Batch, match: ChartedMatch) -> list[str]:
    return [batch.player(*each, match.tour) for each in zip(match.names, match.hands, strict=True)]


def _add_points(batch: Batch, match: ChartedMatch, rows: list[Row], surface: Surface) -> None:
    players, shots = _players(batch, match), []
    for place, row in enumerate(rows, 1):
        try:
            shots += list(_records(charted_point(row, place), players, surface))
        except NotationError as error:
            batch.reject(row, str(error))
    batch.add(Source(f"charts:{name_id(match.id)}", match.id, "charts", shots))


def _records(point: ChartedPoint, players: list[str], surface: Surface) -> Iterator[ShotRecord]:
    rally, score = point.rally, game_points(point.row)
    if not rally.was_played:
        return
    deuce = 1 - sum(score) % 2

    def record(shot: ChartedShot, number: int, serve_number: int) -> ShotRecord:
        returning = 1 - number % 2
        hitter = point.server ^ returning
        return ShotRecord(
            players[hitter],
            players[1 - hitter],
            surface,
            shot.stroke,
            shot.ending,
            number,
            serve_number,
            netted=math.nan if shot.miss == "unknown" else shot.miss == "net",
            approach=shot.approach or shot.at_net,
            drop_shot=shot.kind == "drop",
            direction=math.nan if shot.direction is None else shot.direction,
            deuce_court=deuce,
            won=hitter == point.winner,
            own_points=score[returning],
            opponent_points=score[1 - returning],
            point=point.number,
        )

    for serve_number, fault in enumerate(rally.faults, 1):
        yield record(fault, 1, serve_number)
    lane = math.nan
    for number, shot in enumerate(rally.shots, 1):
        made = record(shot, number, len(rally.faults) + 1)
        made.from_lane, lane = lane, 2 - made.direction
        if number == 1:
            made.speed_kmh = point.serve_kmh
            made.ground_speed = mean_ground_speed(point.serve_kmh / 3.6, SERVE_LENGTH)
            lane = 1 if shot.direction == 2 else 2 * deuce + 0 * made.direction
        yield made


def _add_totals(batch: Batch, path: Path, matches: MatchList, surface: Surface | None) -> None:
    for row in read_rows(path, _TOTALS_COLUMNS):
        if keyword(row["set"]) != "total":
            continue
        match = matches.find(row["match_id"])
        named = [name_id(name) for name in match.names] if match else []
        who = dict(zip(("1", "2", *named), (0, 1, 0, 1), strict=False)).get(name_id(row["player"]))
        figures = [row.measure(column) for column in _TOTALS]
        if match is None or who is None:
            batch.reject(row, f"'{row['player']}' is not a player of '{row['match_id']}'")
        elif not all(0 <= figure <= figures[0] < 5000 for figure in figures):
            batch.reject(row, "its counts are not numbers between 0 and serve_pts")
        elif played_on := match.surface or surface:
            players = _players(batch, match)
            points, aces, faults, first_in, first_won, second_won = map(int, figures)
            batch.totals[name_id(match.id), players[who]] = ServeTotals(
                players[who],
                players[1 - who],
                played_on,
                points,
                aces,
                faults,
                first_in,
                first_won + second_won,
            )
        else:
            batch.outliers["match totals on no known surface"] += 1
