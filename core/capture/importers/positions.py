"""Imports event files with court positions, in two layouts.

One gives both players' places and the time of every hit, from a corner of the court. The other
gives each shot's contact and bounce, from the court's centre.
"""

import hashlib
import math
from collections import Counter
from itertools import groupby
from pathlib import Path

from core.base.compressed import plain_name
from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, has_columns, keyword, read_rows, table_files
from core.capture.importers.batch import Batch, ImportReport, importing, year_in
from core.errors import InputError
from core.library.clip import LabelledOutcome
from core.library.library import Library, Source
from core.library.shot_table import RecordedKind, ShotRecord
from core.tennis import court
from core.tennis.court import Surface, surface_of_tournament
from core.tennis.flight import SERVE_LENGTH, mean_ground_speed
from core.tennis.strokes import STROKES, Stroke

_TIMED_COLUMNS = [
    "rallyid",
    "hitter",
    "receiver",
    "type",
    "stroke",
    "hitter_x",
    "receiver_x",
    "time",
]
_RALLY_COLUMNS = ["rallyid", "winner", "reason", "x", "y"]
_PLACED_COLUMNS = ["point", "stroke_number", "player", "shot_side", "shot_type", "x2", "outcome"]
_PUBLISHED_PLAYERS = {"rg2022-quarterfinal-events": ("Djokovic", "Nadal")}
"""Who Player1 and Player2 are in published files that do not say."""
_FAULTS = ("second_serve", "double_fault")
_ARM = 0.9
"""Metres from a player to the contact, for a file that gives only the player."""
_SECONDS_BETWEEN_HITS = (0.3, 4.0)


def import_positions(
    library: Library,
    paths: list[Path],
    surface: Surface | None,
    progress: Progress,
    players: tuple[str, str] | None = None,
) -> ImportReport:
    """`players` are the names of Player1 and Player2, for files that call them that."""
    files = table_files(paths)
    progress.begin("Reading events", len(files))
    with importing(library, progress) as batch:
        for path in progress.counted(files):
            _add_file(batch, path, surface, players)
        return batch.store("event files in one of the two layouts of docs/data.md")


def _add_file(
    batch: Batch, path: Path, surface: Surface | None, players: tuple[str, str] | None
) -> None:
    stem = plain_name(path).stem
    played_on = surface or surface_of_tournament(stem)
    shots = []
    if has_columns(path, _TIMED_COLUMNS):
        shots = _timed_shots(path, played_on or "hard", batch)
    elif has_columns(path, _PLACED_COLUMNS):
        named = players or _PUBLISHED_PLAYERS.get(name_id(stem))
        shots = _placed_shots(path, played_on or "hard", named, batch)
    elif not has_columns(path, ["rallyid"]):
        batch.skip(path, _PLACED_COLUMNS)
    if shots and played_on is None:
        batch.progress.warn(f"{path} is taken to be on a hard court; --surface says otherwise.")
    # The same match, saved another way or under another name, replaces itself.
    order_of_play = repr([(shot.point, shot.number) for shot in shots]).encode()
    key = f"positions:{hashlib.sha256(order_of_play).hexdigest()[:16]}"
    batch.add(Source(key, path.name, "positions", shots, date=year_in(stem)))


def _kind(shot_type: str) -> RecordedKind | None:
    if "serve" in shot_type or shot_type in ("", "undefined"):
        return None
    if shot_type == "stop" or shot_type.startswith("drop"):
        return "drop"
    return "lob" if shot_type == "lob" else "half_volley" if "half" in shot_type else "drive"


def _stroke(wing: str, kind: str) -> Stroke | None:
    if "serve" in kind:
        return "serve"
    if kind in ("smash", "overhead"):
        return "overhead"
    name = {"fh": "forehand", "bh": "backhand"}.get(wing, wing)
    if "volley" in kind:
        name += "_volley"
    elif kind in ("slice", "stop", "drop_shot", "lob"):
        name += "_slice"
    return next((stroke for stroke in STROKES if stroke == name), None)


def _place(row: Row, x: str, y: str, batch: Batch, *, from_corner: bool) -> tuple[float, float]:
    place = (
        row.measure(x) - from_corner * court.DOUBLES_SIDELINE,
        row.measure(y) - from_corner * court.BASELINE,
    )
    if abs(place[0]) > 14 or abs(place[1]) > 23:
        batch.outliers["places off the court"] += 1
        return math.nan, math.nan
    return place


def _timed_shots(path: Path, surface: Surface, batch: Batch) -> list[ShotRecord]:
    beside = path.with_name(path.name.replace("events", "rallies"))
    endings = {}
    if beside.is_file() and has_columns(beside, _RALLY_COLUMNS):
        rallies = read_rows(beside, _RALLY_COLUMNS, batch.progress)
        endings = {row.measure("rallyid"): row for row in rallies}
    shots: list[ShotRecord] = []
    point = 0
    events = list(read_rows(path, _TIMED_COLUMNS, batch.progress))
    hitters = Counter(row["hitter"] for row in events if name_id(row["hitter"]))
    names = {name_id(name): name for name, _ in hitters.most_common()}
    if len(names) != 2:
        raise InputError(f"{path} has {len(names)} hitters, not 2.", "Import one match a file.")
    players = tuple(map(batch.player, names.values()))
    for rally, group in groupby(events, lambda row: row.measure("rallyid")):
        rows = _one_rally(list(group), batch)
        ending = endings.get(rally, Row(path, 0, {}))
        if not rows or keyword(ending["reason"]) == "let":
            continue
        made = [_timed_shot(rows, index, players, surface, batch) for index in range(len(rows))]
        _end_rally(made, rows[-1], ending, batch)
        for shot in made:
            shot.point = point
        point += keyword(ending["reason"]) != "second_serve"
        shots += made
    return shots


def _one_rally(rows: list[Row], batch: Batch) -> list[Row]:
    """The hits that alternate between the players; of a repeated one, the later."""
    kept: list[Row] = []
    for row in rows:
        if not name_id(row["hitter"]):
            batch.reject(row, "it does not name the hitter")
            continue
        if kept and name_id(kept[-1]["hitter"]) == name_id(row["hitter"]):
            batch.outliers["hits repeated or out of turn"] += 1
            kept.pop()
        kept.append(row)
    return kept


def _timed_shot(
    rows: list[Row], index: int, players: tuple[str, ...], surface: Surface, batch: Batch
) -> ShotRecord:
    row = rows[index]
    hitter = players.index(name_id(row["hitter"]))
    shot = ShotRecord(
        players[hitter],
        players[1 - hitter],
        surface,
        _stroke(keyword(row["stroke"]), keyword(row["type"])),
        "in_play",
        index + 1 if keyword(rows[0]["type"]) == "serve" else 0,
        {"first": 1, "second": 2}.get(keyword(row["serve"]), 0),
        drop_shot=keyword(row["type"]) == "stop",
        kind=_kind(keyword(row["type"])),
    )
    turn = math.copysign(1, court.BASELINE - row.measure("hitter_y"))

    def place(of: Row, who: str) -> tuple[float, float]:
        x, y = _place(of, f"{who}_x", f"{who}_y", batch, from_corner=True)
        return x * turn, y * turn

    shot.player_x, shot.player_y = place(row, "hitter")
    shot.opponent_x, shot.opponent_y = place(row, "receiver")
    if index + 1 < len(rows):
        shot.recovery_x, shot.recovery_y = place(rows[index + 1], "receiver")
    if index:
        shot.incoming_start_x, shot.incoming_start_y = place(rows[index - 1], "hitter")
        seconds = row.measure("time") - rows[index - 1].measure("time")
        if _SECONDS_BETWEEN_HITS[0] < seconds < _SECONDS_BETWEEN_HITS[1]:
            run = abs(shot.player_x - place(rows[index - 1], "receiver")[0])
            shot.incoming_seconds, shot.reach_speed = seconds, (run + _ARM) / seconds
    return shot


def _end_rally(shots: list[ShotRecord], last_row: Row, ending: Row, batch: Batch) -> None:
    reason, last = keyword(ending["reason"]), shots[-1]
    outcomes: dict[str, LabelledOutcome] = {"winner": "winner", "ace": "winner"}
    outcomes |= dict.fromkeys(("net", "out", *_FAULTS), "error")
    last.outcome = outcomes.get(reason, "unknown")
    if reason in ("net", "out"):
        last.netted = reason == "net"
    if last.outcome == "winner":
        turn = math.copysign(1, court.BASELINE - last_row.measure("hitter_y"))
        x, y = _place(ending, "x", "y", batch, from_corner=True)
        if y * turn > 0:
            last.bounce_x, last.bounce_y = x * turn, y * turn
    if (winner := name_id(ending["winner"])) in (last.player, last.opponent):
        for shot in shots:
            shot.won = shot.player == winner


def _placed_shots(
    path: Path, surface: Surface, names: tuple[str, str] | None, batch: Batch
) -> list[ShotRecord]:
    rows = list(read_rows(path, _PLACED_COLUMNS, batch.progress))
    labels = sorted({keyword(row["player"]) for row in rows} - {""})
    if labels == ["player1", "player2"] and names is None:
        raise InputError(
            f"{path} calls the players Player1 and Player2.", "Name them with --players A B."
        )
    if len(labels) != 2:
        raise InputError(f"{path} has {len(labels)} players, not 2.", "Check its Player column.")
    ids = [batch.player(name) for name in names or map(str.title, labels)]
    shots: list[ShotRecord] = []
    points = groupby(rows, lambda row: (row["set"], row["game"], row["point"]))
    for point, (_, group) in enumerate(points):
        before: ShotRecord | None = None
        rally = list(group)
        winner = rally[-1].measure("point_winner") - 1
        for row in rally:
            if not (keyword(row["player"]) and row.measure("stroke_number") >= 0):
                batch.reject(row, "it has no player or no stroke number")
                continue
            who = labels.index(keyword(row["player"]))
            before = _placed_shot(row, (ids[who], ids[1 - who]), surface, before, batch)
            before.point, before.won = point, who == winner if winner in (0, 1) else math.nan
            shots.append(before)
    return shots


def _placed_shot(
    row: Row, players: tuple[str, str], surface: Surface, before: ShotRecord | None, batch: Batch
) -> ShotRecord:
    kind, said = keyword(row["shot_type"]), keyword(row["outcome"])
    outcome: LabelledOutcome = "winner" if said in ("winner", "ace") else "in_play"
    shot = ShotRecord(
        *players,
        surface,
        _stroke(keyword(row["shot_side"]), kind),
        "error" if "error" in said or "fault" in said else outcome,
        max(int(row.measure("stroke_number")), 1),
        {"1st_serve": 1, "2nd_serve": 2}.get(kind, before.serve_number if before else 0),
        drop_shot=kind.startswith("drop"),
        kind=_kind(kind),
        approach=keyword(row["remarks"]).startswith("approach") or "volley" in kind,
    )
    x, y = _place(row, "x", "y", batch, from_corner=False)
    turn = -math.copysign(1, y)
    shot.contact_x, shot.contact_y = x * turn, y * turn
    x, y = _place(row, "x2", "y2", batch, from_corner=False)
    shot.netted = shot.outcome == "error" and y * turn < 0.5
    if y * turn >= 0.5 and keyword(row["remarks"]) != "no_bounce":
        shot.bounce_x, shot.bounce_y = x * turn, y * turn
    if shot.stroke == "serve":
        shot.deuce_court = shot.contact_x > 0
        if 50 < row.measure("serve_speed") < 270:
            shot.speed_kmh = row.measure("serve_speed")
            shot.ground_speed = mean_ground_speed(shot.speed_kmh / 3.6, SERVE_LENGTH)
    elif before:
        shot.incoming_start_x, shot.incoming_start_y = -before.contact_x, -before.contact_y
        shot.incoming_bounce_x, shot.incoming_bounce_y = -before.bounce_x, -before.bounce_y
    return shot
