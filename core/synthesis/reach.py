"""Whether a player can get to a ball. This, and not the library, decides what is a winner."""

import math
from dataclasses import dataclass

from core.arrays import Array, compiled
from core.behavior.profile import Movement
from core.tennis.court import RUN_BACK, RUN_SIDE
from core.tennis.flight import STEP, Flight

_ARM_AND_RACKET = 1.45
"""Metres from the body's centre to the racket's head at full stretch."""
_QUICKENING = 0.62
"""Seconds to reach 63% of top speed."""
_HEIGHTS = (0.12, 2.9)
_BACKWARD = 1.35
"""A metre away from the net costs as much as this many sideways."""
_RECOVERY_DELAY = 0.22
_RECOVERY_EFFORT = 0.8


@dataclass(frozen=True)
class Chance:
    """The moment at which a player comes closest to a ball, or has most to spare."""

    spare: float
    """Metres that the player could still have covered; negative when the ball is out of reach."""
    seconds: float


def best_chance(
    flight: Flight, position: Array, movement: Movement, *, must_bounce: bool
) -> Chance:
    first = flight.bounce_time if must_bounce else flight.net_time
    return Chance(
        *_best_chance(
            flight.path,
            first,
            flight.second_bounce_time,
            position,
            movement.top_speed,
            movement.reaction_seconds,
        )
    )


def recovered_position(start: Array, goal: Array, seconds: float, movement: Movement) -> Array:
    """How far toward the recovery goal a player has got, `seconds` after hitting from `start`."""
    distance = math.hypot(*(goal - start))
    covered = distance_run(seconds - _RECOVERY_DELAY, _RECOVERY_EFFORT * movement.top_speed)
    position: Array = start + (goal - start) * min(covered / max(distance, 1e-6), 1)
    return position


@compiled
def distance_run(seconds: float, top_speed: float) -> float:
    """From a standing start, with speed that rises exponentially to its top."""
    seconds = max(seconds, 0.0)
    return top_speed * (seconds + _QUICKENING * math.expm1(-seconds / _QUICKENING))


@compiled
def _best_chance(
    path: Array, first: float, last: float, position: Array, top_speed: float, reaction: float
) -> tuple[float, float]:
    most, when = -99.0, min(first, STEP * len(path))
    for sample in range(0, len(path), 2):
        time, x, y, z = sample * STEP, path[sample, 0], path[sample, 1], path[sample, 2]
        if time >= last or abs(y) > RUN_BACK or abs(x) > RUN_SIDE + _ARM_AND_RACKET:
            break
        if time > first and _HEIGHTS[0] < z < _HEIGHTS[1]:
            back = abs(y) - abs(position[1])
            away = math.hypot(x - position[0], back * _BACKWARD if back > 0 else back)
            spare = distance_run(time - reaction, top_speed) + _ARM_AND_RACKET - away
            if spare > most:
                most, when = spare, time
    return most, when
