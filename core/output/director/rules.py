"""The director's choices: which scenes a point gets. They depend on the Point alone."""

import math
from typing import Literal, NamedTuple

import numpy as np

from core.output.director.line_calls import close_call
from core.tennis.court import End, other_end
from core.tennis.point import FRAME_RATE, Point, Shot
from core.tennis.scoring import Stake
from core.tennis.strokes import KIND_NAMES, is_volley

SERVER_FRAMES, MARK_FRAMES = 64, 100
_READY_SECONDS = 1.7
"""Before a serve's contact: the server is at the line, and has not begun the toss."""
_LONG_RALLY_SHOTS, _FAST_KMH, _ON_THE_RUN_METRES = 9, 135, 4.5
_STROKE_SECONDS, _STROKE_SLOWED = (0.6, 0.48), 3
_SERVE_SECONDS = (0.8, 0.4)
"""Each is before and after the contact."""
_RALLY_SECONDS, _RALLY_SLOWED = (0.4, 0.56), 2
"""Before the contact, and after the ball lands."""
_LONGEST_RALLY_SECONDS = 2.8
_WINNERS = ("lob", "drop", "passing")
"""Kinds of winner that are always replayed."""


class Scene(NamedTuple):
    """One stretch of a point's segment, from one camera."""

    kind: Literal["server", "live", "mark", "stroke", "rally"]
    """The server close; the main camera; the ball's mark; a replay from courtside, or from low
    behind a baseline."""
    frames: int
    """Of the video."""
    first: int
    """The Point's frame at which it begins."""
    end: End = "near"
    """Of the player whom it shows, or of the baseline that it is seen from."""
    slowed: int = 1
    """Frames of the video for each of the Point."""
    wiped: bool = True
    """Whether a wipe leads into it, rather than a cut."""

    @property
    def start(self) -> float:
        return self.first / FRAME_RATE


def running_order(point: Point) -> list[Scene]:
    scenes, first = [], 0
    if stake(point):
        serve = point.hits[0]
        first = min(max(_frame(serve.time - _READY_SECONDS), 0), point.frame_count - 1)
        scenes.append(Scene("server", SERVER_FRAMES, first, point.end_of(point.server)))
    scenes.append(Scene("live", point.frame_count - first, first, wiped=not scenes))
    if close_call(point):
        scenes.append(Scene("mark", MARK_FRAMES, 0))
    return scenes + _replays(point)


def stake(point: Point) -> Stake | None:
    """The most that either player can win with this point. Footage does not tell the score."""
    if point.origin == "footage":
        return None
    server = point.score.players.index(point.server)
    stakes = [point.score_before.at_stake(player, server) for player in (0, 1)]
    order: tuple[Stake, ...] = ("match", "set", "break")
    return next((each for each in order if each in stakes), None)


def replay_reason(point: Point) -> str | None:
    """Why the point is replayed, in the words of its caption."""
    if point.shots and point.shots[-1].outcome == "winner":
        if len(point.shots) == 1:
            return "ace"
        if _is_great(point):
            last = point.shots[-1]
            wing = last.stroke.split("_")[0]
            return KIND_NAMES[last.kind] if last.kind in _WINNERS else f"{wing} winner"
    return (at_stake := stake(point)) and f"{at_stake} point"


def last_hit(point: Point) -> Shot:
    return (point.shots or point.faults)[-1]


def _is_great(point: Point) -> bool:
    """It ends a long rally, or is hit hard, on the run or at the net, or is a special shot."""
    last = point.shots[-1]
    waited = point.position_of(last.player, point.shots[-2].time)
    return (
        len(point.shots) >= _LONG_RALLY_SHOTS
        or last.speed_kmh >= _FAST_KMH
        or math.dist(waited, point.position_of(last.player, last.time)) >= _ON_THE_RUN_METRES
        or last.kind in _WINNERS
        or is_volley(last.stroke)
        or last.stroke == "overhead"
    )


def _replays(point: Point) -> list[Scene]:
    if not replay_reason(point):
        return []
    last, scenes = last_hit(point), []
    earliest = max((_frame(cut) for cut in point.cuts if cut < last.time), default=0)

    def span(start: float, stop: float, slowed: int) -> tuple[int, int]:
        first, final = np.clip([_frame(start), _frame(stop)], earliest, point.frame_count - 1)
        return int(final - first) * slowed + 1, int(first)

    lands = last.time + min(last.flight(point.surface).bounce_time, _LONGEST_RALLY_SECONDS)
    hitter, begins = point.end_of(last.player), last.time
    if last.outcome == "winner":
        before, after = _SERVE_SECONDS if last.stroke == "serve" else _STROKE_SECONDS
        frames = span(last.time - before, last.time + after, _STROKE_SLOWED)
        scenes.append(Scene("stroke", *frames, hitter, _STROKE_SLOWED))
    elif len(point.shots) > 1 and lands - point.shots[-2].time < _LONGEST_RALLY_SECONDS:
        # An error is explained by the shot that drew it.
        begins = point.shots[-2].time
    frames = span(begins - _RALLY_SECONDS[0], lands + _RALLY_SECONDS[1], _RALLY_SLOWED)
    # An ace is seen as the receiver saw it, and any other shot as its hitter did.
    end = other_end(hitter) if len(point.shots) == 1 else hitter
    return [*scenes, Scene("rally", *frames, end, _RALLY_SLOWED, wiped=not scenes)]


def _frame(seconds: float) -> int:
    return round(seconds * FRAME_RATE)
