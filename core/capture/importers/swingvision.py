"""Imports a match as the SwingVision app exports it. Only its Shots sheet is read.

The app's line calls are estimates, so what the players did next counts for more: a ball that was
played on from was good, and a serve that a second serve followed was a fault.
"""

import hashlib
import math
import re
import statistics
from itertools import groupby
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, column_names, has_columns, keyword, read_rows, table_files
from core.capture.importers.batch import Batch, ImportReport, date_from, importing
from core.capture.importers.tracks import is_possible
from core.errors import InputError
from core.library.library import CLUB_SCHEME, Library, Source
from core.library.shot_table import ShotRecord
from core.tennis import court
from core.tennis.court import Surface
from core.tennis.flight import mean_ground_speed
from core.tennis.strokes import STROKES, Hand, Stroke, Tour

_COLUMNS = ["player", "type", "stroke", "point", "result", "hit_x", "hit_y", "bounce_x", "bounce_y"]
_KMH_PER_UNIT = {"speed_mph": 1.609344, "speed_km_h": 1.0, "speed_kmh": 1.0, "speed_kph": 1.0}
_RESULTS = ("in", "out", "net")
_SPEEDS_KMH = (10, 270)
_SECONDS_BETWEEN_HITS = (0.3, 4.0)
_WINGS = {"fh": "forehand", "bh": "backhand"}
_LEAST_FOR_HAND = 8
"""Forehands, and as many backhands."""
_SURE_OF_HAND = 2.5
"""Standard errors between where a player meets the ball on the two wings."""


def import_swingvision(
    library: Library,
    paths: list[Path],
    surface: Surface | None,
    progress: Progress,
    tour: Tour | None = None,
) -> ImportReport:
    """The export gives neither the `surface` nor the `tour` whose average fills its gaps."""
    files = table_files(paths)
    progress.begin("Reading matches", len(files))
    with importing(library, progress) as batch:
        for path in progress.counted(files):
            if has_columns(path, _COLUMNS):
                _add_match(batch, path, surface, tour)
            else:
                batch.skip(path, _COLUMNS)
        return batch.store("SwingVision's .xlsx export, or its Shots sheet as CSV")


def _add_match(batch: Batch, path: Path, surface: Surface | None, tour: Tour | None) -> None:
    rows = _played(batch, path)
    names = {name_id(row["player"]): row["player"] for row in rows}
    if len(names) != 2:
        raise InputError(
            f"{path} has shots in play by {len(names)} players, not 2.",
            "Import a singles match: doubles and practice cannot be used.",
        )
    ids = {
        key: batch.player(name, tour=tour, source_id=f"{CLUB_SCHEME}:{key}")
        for key, name in names.items()
    }
    reader = _PointReader(batch, ids, surface or "hard", _speed_column(batch, path))
    points = groupby(rows, lambda row: (row["set"], row["game"], row["point"]))
    shots = [shot for _, point in points for shot in reader.shots(list(point))]
    for key, name in names.items():
        hand = _hand([shot for shot in shots if shot.player == ids[key]])
        batch.player(name, hand, source_id=ids[key])
        if hand is None:
            batch.progress.warn(
                f"{path.name} does not show which hand {name} plays with. Unless a profile or "
                "another match says so, it is taken to be the right."
            )
    if surface is None:
        batch.progress.warn(f"{path} is taken to be on a hard court; --surface says otherwise.")
    # The same match, saved another way or under another name, replaces itself.
    order_of_play = repr([(shot.point, shot.number, shot.stroke) for shot in shots]).encode()
    key = f"swingvision:{hashlib.sha256(order_of_play).hexdigest()[:16]}"
    date = date_from(re.sub(r"^\D*", "", path.name))
    batch.add(Source(key, path.name, "swingvision", shots, date=date))


def _played(batch: Batch, path: Path) -> list[Row]:
    rows = []
    for row in read_rows(path, _COLUMNS, batch.progress):
        if keyword(row["stroke"]) == "feed" or keyword(row["type"]) == "none":
            batch.outliers["feeds, and balls hit between points"] += 1
        elif not name_id(row["player"]) or math.isnan(row.measure("point")):
            batch.reject(row, "it has no player or no point")
        elif keyword(row["result"]) not in _RESULTS:
            batch.reject(row, f"Result is '{row['result'][:20]}', and not In, Out or Net")
        else:
            rows.append(row)
    return rows


def _speed_column(batch: Batch, path: Path) -> str:
    columns = column_names(path, _COLUMNS)
    if found := [column for column in columns if column in _KMH_PER_UNIT]:
        return found[0]
    if any(column.startswith("speed") for column in columns):
        raise InputError(
            f"The speeds in {path} have no known unit.",
            "Name their column Speed (MPH) or Speed (KM/H).",
        )
    batch.progress.warn(f"{path} has no column of speeds, so its shots have none.")
    return ""


class _PointReader:
    def __init__(self, batch: Batch, ids: dict[str, str], surface: Surface, speed: str) -> None:
        self._outliers = batch.outliers
        self._ids = ids
        self._surface = surface
        self._speed_column = speed
        self._point = 0

    def shots(self, rows: list[Row]) -> list[ShotRecord]:
        """Of one point: its faults, and its rally."""
        starts = [n for n, row in enumerate(rows) if n == 0 or keyword(row["stroke"]) == "serve"]
        *earlier, last = (rows[a:b] for a, b in zip(starts, [*starts[1:], len(rows)], strict=True))
        self._point += 1
        faults: list[ShotRecord] = []
        lets = 0
        for attempt, after in zip(earlier, starts[1:], strict=True):
            missed = keyword(attempt[0]["result"]) != "in"
            missed |= _is_second(rows[after]) and not _is_second(attempt[0])
            is_fault = keyword(attempt[0]["stroke"]) == "serve" and missed and not faults
            if is_fault:
                faults = self._rally(attempt[:1], 1, lets)
                faults[0].outcome, lets = "error", 0
            else:
                lets += keyword(attempt[0]["stroke"]) == "serve" and not missed
            self._outliers["lets, and balls hit after a fault"] += len(attempt) - is_fault
        second = bool(faults) or _is_second(last[0])
        if second and keyword(last[0]["result"]) != "in" and len(last) == 2:
            self._outliers["lets, and balls hit after a fault"] += 1
            last = last[:1]
        rally = self._rally(last, 1 + second, lets)
        end = rally[-1]
        end.outcome = "winner" if keyword(last[-1]["result"]) == "in" else "error"
        # After a first fault that nothing follows, the winner is not known.
        if (end.stroke, end.serve_number, end.outcome) != ("serve", 1, "error"):
            for shot in (*faults, *rally):
                shot.won = (shot.player == end.player) == (end.outcome == "winner")
        return [*faults, *rally]

    def _rally(self, rows: list[Row], serve_number: int, lets: int) -> list[ShotRecord]:
        served = keyword(rows[0]["stroke"]) == "serve"
        shots: list[ShotRecord] = []
        for place, row in enumerate(rows):
            shot = self._shot(row, serve_number * served)
            if not shots:
                shot.number, shot.lets = int(served), lets if served else math.nan
            elif (before := shots[-1]).player == shot.player:
                # The app has missed the opponent's shot.
                shot.number = (before.number + 2) * served
            else:
                shot.number = (before.number + 1) * served
                before.netted = False
                shot.incoming_start_x, shot.incoming_start_y = -before.contact_x, -before.contact_y
                if not _out_of_the_air(row):
                    shot.incoming_bounce_x = -before.bounce_x
                    shot.incoming_bounce_y = -before.bounce_y
                seconds = row.measure("video_time") - rows[place - 1].measure("video_time")
                if _SECONDS_BETWEEN_HITS[0] < seconds < _SECONDS_BETWEEN_HITS[1]:
                    shot.incoming_seconds = seconds
            shots.append(shot)
        return shots

    def _shot(self, row: Row, serve_number: int) -> ShotRecord:
        hitter = name_id(row["player"])
        (opponent,) = (key for key in self._ids if key != hitter)
        pair = self._ids[hitter], self._ids[opponent]
        shot = ShotRecord(*pair, self._surface, _stroke(row), "in_play", 0, serve_number)
        shot.point, shot.netted = self._point, keyword(row["result"]) == "net"
        if "volley" in keyword(row["stroke"]):
            shot.approach = True
        x, y = row.measure("hit_x"), row.measure("hit_y") - court.BASELINE
        turn = -math.copysign(1, y)
        if is_possible("hit", (x, y, 1)):
            shot.contact_x, shot.contact_y = x * turn, y * turn
            if is_possible("hit", (x, y, row.measure("hit_z"))):
                shot.contact_z = row.measure("hit_z")
            x, y = row.measure("bounce_x"), row.measure("bounce_y") - court.BASELINE
            if not shot.netted and y * turn > 0 and is_possible("bounce", (x, y, 0)):
                shot.bounce_x, shot.bounce_y = x * turn, y * turn
        lost = math.isnan(shot.contact_x if shot.netted else shot.bounce_x)
        self._outliers["places off the court or blank"] += lost
        if shot.stroke == "serve" and not math.isnan(shot.contact_x):
            shot.deuce_court = shot.contact_x > 0
        if self._speed_column:
            self._add_speed(shot, row.measure(self._speed_column))
        return shot

    def _add_speed(self, shot: ShotRecord, speed: float) -> None:
        kmh = speed * _KMH_PER_UNIT[self._speed_column]
        if not _SPEEDS_KMH[0] < kmh < _SPEEDS_KMH[1]:
            self._outliers["speeds that are impossible or blank"] += 1
            return
        shot.speed_kmh = kmh
        length = math.dist((shot.contact_x, shot.contact_y), (shot.bounce_x, shot.bounce_y))
        if length > 0:
            shot.ground_speed = mean_ground_speed(kmh / 3.6, length)


def _is_second(serve: Row) -> bool:
    return keyword(serve["type"]) == "second_serve"


def _out_of_the_air(row: Row) -> bool:
    return "volley" in keyword(row["stroke"]) or keyword(row["stroke"]) == "overhead"


def _stroke(row: Row) -> Stroke | None:
    """None for a plain 'Volley', which does not say on which wing."""
    name = "_".join(_WINGS.get(word, word) for word in keyword(row["stroke"]).split("_"))
    if name in _WINGS.values() and keyword(row["spin"]) == "slice":
        name += "_slice"
    return next((stroke for stroke in STROKES if stroke == name), None)


def _hand(shots: list[ShotRecord]) -> Hand | None:
    """A right-hander meets forehands further to their right than backhands."""
    forehands, backhands = (
        [s.contact_x for s in shots if (s.stroke or "").startswith(wing) and s.contact_y < 0]
        for wing in _WINGS.values()
    )
    if min(len(forehands), len(backhands)) < _LEAST_FOR_HAND:
        return None
    gap = statistics.fmean(forehands) - statistics.fmean(backhands)
    error = math.sqrt(sum(statistics.variance(xs) / len(xs) for xs in (forehands, backhands)))
    return None if abs(gap) <= _SURE_OF_HAND * error else "right" if gap > 0 else "left"
