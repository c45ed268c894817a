"""Simulated play as rows of the shot table, so that one set of summaries serves it and real
play."""

import math
from collections.abc import Iterable

import numpy as np

from core.base.progress import Progress
from core.library.clip import LabelledOutcome
from core.library.shot_table import RecordedKind, ShotRecord
from core.players.behavior.state import RallyHistory
from core.synthesis.rollout import Rollout, RolloutStep, turned
from core.tennis.court import facing
from core.tennis.point import Outcome, Point
from core.tennis.strokes import Kind, Stroke

_LABELS: dict[Outcome, LabelledOutcome] = {
    "in_play": "in_play",
    "winner": "winner",
    "net": "error",
    "out": "error",
}


def point_records(points: Iterable[Point]) -> list[ShotRecord]:
    records = []
    for index, point in enumerate(points):
        for place, shot in enumerate([*point.faults, *point.shots]):
            number, turn = max(place - len(point.faults), 0) + 1, facing(point.end_of(shot.player))
            record = ShotRecord(
                shot.player,
                point.opponent_of(shot.player),
                point.surface,
                shot.stroke,
                _LABELS[shot.outcome],
                number,
                min(place, len(point.faults)) + 1,
                *turned(shot.contact[:2], turn),
                shot.contact[2],
                speed_kmh=shot.speed_kmh,
                spin_rpm=shot.spin_rpm,
                netted=shot.outcome == "net",
                deuce_court=point.side == "deuce",
                won=shot.player == point.winner,
                point=index,
                kind=_recorded_kind(shot.stroke, shot.kind),
                net_cord=shot.net_cord,
            )
            if shot.bounce:
                record.bounce_x, record.bounce_y = turned(shot.bounce, turn)
            if shot.outcome == "in_play":
                record.recovery_x, record.recovery_y = turned(shot.recovery, turn)
            if number > 1:
                record.incoming_seconds = shot.time - point.shots[number - 2].time
            records.append(record)
    return records


def rolled_out(
    rollout: Rollout, points: int, seed: int, progress: Progress | None = None
) -> list[tuple[ShotRecord, RolloutStep]]:
    """Points with each player serving from each side in turn. The players are called 0 and 1, and
    lets are left out."""
    random, played = np.random.default_rng(seed), []
    logs: list[list[RolloutStep]] = [[] for _ in range(points)]
    plays = (
        rollout.point(index % 2, RallyHistory("deuce" if index % 4 < 2 else "ad"), random, log)
        for index, log in enumerate(logs)
    )
    for index, (winner, steps) in enumerate(zip(rollout.run(plays, progress), logs, strict=True)):
        for step in (each for each in steps if each.struck.ball.call != "let"):
            record = _step_record(step, rollout)
            record.point, record.won = index, step.struck.hitter == winner
            played.append((record, step))
    return played


def _recorded_kind(stroke: Stroke, kind: Kind) -> RecordedKind | None:
    if stroke == "serve":
        return None
    return kind if kind == "lob" or kind == "drop" or kind == "half_volley" else "drive"


def _step_record(step: RolloutStep, rollout: Rollout) -> ShotRecord:
    struck = step.struck
    ball, turn = struck.ball, 1.0 - 2 * struck.hitter
    x, y, z = ball.contact.tolist()
    record = ShotRecord(
        str(struck.hitter),
        str(1 - struck.hitter),
        rollout.surface,
        struck.stroke,
        _LABELS[step.outcome],
        len(struck.story.shots),
        struck.story.serve_number,
        x * turn,
        y * turn,
        z,
        speed_kmh=3.6 * math.hypot(*ball.velocity.tolist()),
        spin_rpm=ball.spin_rpm,
        netted=step.outcome == "net",
        deuce_court=struck.story.side == "deuce",
        approach=struck.approach,
        kind=_recorded_kind(struck.stroke, struck.kind),
        net_cord=ball.flight.clips_cord,
    )
    if step.outcome != "net":
        record.bounce_x, record.bounce_y = (ball.flight.bounce * turn).tolist()
        length = math.dist((x, y), ball.flight.bounce.tolist())
        record.ground_speed = length / ball.flight.bounce_time
    if step.recovered:
        record.recovery_x, record.recovery_y = turned(step.recovered, turn)
    if struck.state:
        record.incoming_seconds, record.reach_speed = struck.state.seconds, struck.state.reach_speed
    return record
