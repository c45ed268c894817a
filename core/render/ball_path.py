"""Where the ball is at each moment of a Point, from the toss to the back wall."""

import math
from bisect import bisect_right

import numpy as np

from core.arrays import Array
from core.tennis.flight import GRAVITY
from core.tennis.point import Point

_TOSS_SECONDS = 0.8
_TOSS_FALL_SPEED = 2.9
_TOSS_DRIFT = 0.35
"""m/s toward the net."""
_WALLS = np.array([10.5, 18.3])
_WALL_REBOUND = 0.12


class BallPath:
    def __init__(self, point: Point) -> None:
        self._shots = [*point.faults, *point.shots]
        self._flights = [shot.flight(point.surface) for shot in self._shots]
        self._times = [shot.time for shot in self._shots]
        self._cuts = point.cuts

    def at(self, time: float) -> Array | None:
        """(3,) in court space, or None while the server still holds the ball."""
        index = bisect_right(self._times, time) - 1
        if index < 0 or any(self._times[index] < cut <= time + 0.01 for cut in self._cuts):
            return self._tossed(index + 1, time) if index + 1 < len(self._shots) else None
        shot, flight = self._shots[index], self._flights[index]
        position = flight.at(time - shot.time)
        if shot.outcome == "in_play" and index + 1 < len(self._shots):
            # Translating a clip cannot change its racket's height, so the last arc is bent to it:
            # in effect a slightly higher or lower bounce.
            seconds = self._times[index + 1] - shot.time
            arc = flight.bounce_time if flight.bounce_time < seconds else flight.net_time
            share = (time - shot.time - arc) / (seconds - arc) if time - shot.time > arc else 0
            position += share * (self._shots[index + 1].contact - flight.at(seconds))
        else:
            beyond = position[:2] - position[:2].clip(-_WALLS, _WALLS)
            position[:2] -= (1 + _WALL_REBOUND) * beyond
        return position

    def _tossed(self, index: int, time: float) -> Array | None:
        serve = self._shots[index]
        before = serve.time - time
        if before > _TOSS_SECONDS:
            return None
        rise = _TOSS_FALL_SPEED * before - GRAVITY * before**2 / 2
        back = math.copysign(_TOSS_DRIFT * before, serve.contact[1])
        position: Array = np.array(serve.contact) + np.array([0, back, rise])
        return position
