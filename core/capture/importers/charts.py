"""Imports the Match Charting Project's points and match totals."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, has_columns, table_files
from core.capture.importers.batch import Batch, ImportReport, importing
from core.capture.importers.chart_files import (
    POINT_COLUMNS,
    ChartedMatch,
    ChartedPoint,
    MatchList,
    charted_point,
    game_points,
    without_players,
)
from core.capture.importers.chart_totals import add_totals, chart_players, sheet_of
from core.capture.importers.kept_charts import packed_chart
from core.capture.importers.notation import ChartedShot, NotationError
from core.library.library import Library, Source
from core.library.shot_table import RecordedKind, ShotRecord
from core.tennis.court import Surface
from core.tennis.flight import SERVE_LENGTH, mean_ground_speed


def import_charts(
    library: Library, paths: list[Path], surface: Surface | None, progress: Progress
) -> ImportReport:
    """`surface` is for matches that no list of matches and no tournament's name gives one."""
    files = table_files(paths)
    progress.begin("Reading charts", len(files))
    matches, guessed = MatchList(files, progress), 0
    with importing(library, progress) as batch:
        for path in progress.counted(files):
            if has_columns(path, POINT_COLUMNS):
                for match_id, rows in matches.charts(path):
                    progress.status(match_id)
                    if match := matches.find(match_id):
                        guessed += not (match.surface or surface)
                        _add_points(batch, match, rows, match.surface or surface or "hard")
                    else:
                        for row in rows:
                            batch.reject(row, without_players(match_id))
            elif sheet := sheet_of(path):
                progress.status(path.name)
                add_totals(batch, path, sheet, matches, surface)
            elif path not in matches.files:
                batch.skip(path, POINT_COLUMNS)
        if guessed:
            progress.warn(
                f"{guessed} matches are taken to be on hard courts. Put the project's list of "
                "matches beside the points, or pass --surface."
            )
        return batch.store(f"files with the columns match_id, {', '.join(POINT_COLUMNS)}")


def _add_points(batch: Batch, match: ChartedMatch, rows: list[Row], surface: Surface) -> None:
    players, shots = chart_players(batch, match), list[ShotRecord]()
    last_number = -math.inf
    for place, row in enumerate(rows, 1):
        try:
            point = charted_point(row, place)
        except NotationError as error:
            batch.reject(row, str(error))
            continue
        if row["serve_kmh"] and math.isnan(point.serve_kmh):
            batch.outliers["serve speeds that are impossible or not numbers"] += 1
        # Two points under one number would be taken for one rally.
        last_number = max(point.number, last_number + 1)
        if point.rally.was_played:
            shots += _records(replace(point, number=int(last_number)), players, surface)
        else:
            batch.outliers["points that were awarded, or not seen by the charter"] += 1
    key, notation = f"charts:{name_id(match.id)}", packed_chart(match, rows)
    batch.add(Source(key, match.id, "charts", shots, date=match.date, notation=notation))


def _kind(shot: ChartedShot) -> RecordedKind | None:
    if shot.kind != "plain":
        return shot.kind
    return None if shot.stroke in ("serve", None) else "drive"


def _records(point: ChartedPoint, players: list[str], surface: Surface) -> Iterator[ShotRecord]:
    rally, score = point.rally, game_points(point.row)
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
            kind=_kind(shot),
            net_cord=shot.net_cord,
            lets=shot.lets if number == 1 else math.nan,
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
