"""Whether a player can get to a ball, and where they choose to meet it.

This, and not the library, decides what is a winner.
"""

import math
from typing import NamedTuple

from core.base.arrays import Array, compiled
from core.players.behavior.profile import Movement
from core.players.behavior.state import (
    HALF_VOLLEY_HEIGHT,
    HALF_VOLLEY_SECONDS,
    LOWEST_OVERHEAD,
    Place,
)
from core.synthesis.ball import BallInFlight
from core.tennis.court import RUN_BACK, RUN_SIDE
from core.tennis.flight import STEP
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import Kind, Stroke, is_volley

# Metres from the body's centre to the racket's head.
FULL_STRETCH = 1.5
BESIDE, IN_FRONT = 0.95, 0.4
_QUICKENING = 0.62
"""Seconds to reach 63% of top speed."""
_BACKWARD = 1.3
"""A metre away from the net costs as much as this many sideways."""
_READS_SERVE_SOONER = 0.06
"""Seconds. A returner is set and waiting, and so reacts sooner than in a rally."""
_SURPRISE_OF_CORD = 0.4
"""The share of a net cord's time to the net that is lost, by setting off for another ball."""
_RECOVERY_DELAY = 0.08
"""Seconds from an easy shot until the player starts to recover."""
_DELAY_PER_EFFORT = 0.25
"""Seconds more after a shot at full stretch."""
_RECOVERY_EFFORT = 0.95
"""Share of their top speed at which players recover."""
_COMING_IN, _HEAD_START = 5.0, 0.15
"""Metres from the net within which a goal is an approach, and seconds of running by its hit."""
_AT_NET = 8.5
"""Metres from the net within which a player prefers to volley."""
_SETTLED, _SETTLED_RETURN = 0.6, 0.42
"""Seconds after the bounce from which a ball no longer feels rushed."""
_PATIENCE = 2.1
"""The cost of each second by which a ball is taken sooner than that. Costs rank the moments at
which a ball could be met."""
_PER_METRE_GIVEN = 0.075
"""The cost of each metre from the net: players hold their ground when they can."""
CLEAR_OF_BOUNCE = 0.07
"""Seconds around the bounce in which a ball is too low to hit."""
CLEAR_OF_NET = 0.7
"""Metres from the net within which there is no room to swing."""
_FRAME = round(1 / FRAME_RATE / STEP)
"""Samples of a flight in one video frame. Contacts fall on whole frames."""
_HALF_FRAME, _ANY_HEIGHT = 0.02, 4.0
"""Seconds and metres, for a window that holds exactly one frame at any height."""
SWING_ROOM = 1
"""Metres that a player needs behind the ball, before the run-back ends."""
_OVERHEAD_STRETCH = 0.4
"""Share of the full stretch that is left sideways when the arm is above the head."""
_STEP_AWAY = 0.5
"""Metres to move for each metre by which a ball is too near the body."""
_LENGTHWISE_EFFORT = 0.8
"""A metre along the court takes this share of the effort of a metre across it."""
_FULL_EFFORT_COST = 2.0
"""The cost of a ball at full stretch. It grows with the square of the effort."""
_SMASH_AT_NET, _SMASH_FROM_BACK, _SMASH_BEFORE_BOUNCE = 0.0, 0.4, 0.8
"""Costs of an overhead: easy at the net, harder from the back, and more so out of the air."""
_COMFORT_LOW, _LOW_SCALE, _COMFORT_HIGH, _HIGH_SCALE = 0.9, 0.75, 1.15, 0.85
"""Metres: the ends of waist height, and how far beyond each a ball costs 1."""
_HIGH_VOLLEY_SHARE, _VOLLEY_FROM_BACK = 0.3, 1.6
"""A high volley has only a share of a high ball's cost; and the cost of volleying from the back."""
_HALF_VOLLEY_COST, _HALF_VOLLEY_SECONDS = 4.0, 0.3
"""The cost of each second by which a ball is met sooner than this after its bounce."""


class Interception(NamedTuple):
    """A player's best way to meet one ball. Times are seconds from the opponent's contact."""

    spare: float
    """Metres that the player could still have covered; negative when the ball is out of reach."""
    seconds: float
    """When they choose to meet it, or else when they come closest."""
    effort: float
    """The share of their reach that this takes."""


class ContactWindow(NamedTuple):
    """When (seconds from the opponent's contact) and how high (metres) a ball may be met."""

    earliest: float = 0.0
    latest: float = 99.0
    lowest: float = 0.15
    highest: float = 2.95

    @classmethod
    def at(cls, seconds: float) -> "ContactWindow":
        return cls(seconds - _HALF_FRAME, seconds + _HALF_FRAME, 0.0, _ANY_HEIGHT)


ANY_TIME = ContactWindow()


def window_for(stroke: Stroke, bounce_time: float, kind: Kind = "drive") -> ContactWindow:
    """When and how high a ball can be met with this stroke."""
    if stroke == "overhead":
        return ContactWindow(lowest=LOWEST_OVERHEAD)
    if is_volley(stroke):
        return ContactWindow(latest=bounce_time, highest=LOWEST_OVERHEAD)
    if kind == "half_volley":
        return ContactWindow(
            bounce_time, bounce_time + HALF_VOLLEY_SECONDS, highest=HALF_VOLLEY_HEIGHT
        )
    return ContactWindow(earliest=bounce_time, highest=LOWEST_OVERHEAD)


def best_interception(
    ball: BallInFlight,
    position: Place,
    movement: Movement,
    *,
    is_serve: bool,
    window: ContactWindow = ANY_TIME,
) -> Interception:
    flight = ball.flight
    reaction = movement.reaction_seconds + ball.goal.disguise - _READS_SERVE_SOONER * is_serve
    reaction += _SURPRISE_OF_CORD * flight.net_time * flight.clips_cord
    first = flight.bounce_time if is_serve else flight.net_time
    return Interception(
        *_best_chance(
            flight.path,
            first,
            flight.bounce_time,
            position,
            movement.top_speed,
            reaction,
            window[:],
        )
    )


def recovered_position(
    start: Place, goal: Place, seconds: float, effort: float, movement: Movement
) -> Place:
    """How far toward the recovery goal a player has got, `seconds` after hitting from `start`.

    A shot hit on the run carries the player on before they can turn. One who comes to the net is
    moving that way already.
    """
    delay = _RECOVERY_DELAY + _DELAY_PER_EFFORT * effort**2
    speed, coming_in = _RECOVERY_EFFORT * movement.top_speed, abs(goal[1]) < _COMING_IN
    covered = distance_run(seconds - delay, speed)
    if coming_in:
        covered = distance_run(seconds + _HEAD_START, speed) - distance_run(_HEAD_START, speed)
    share = min(covered / max(math.dist(start, goal), 1e-6), 1)
    return start[0] + share * (goal[0] - start[0]), start[1] + share * (goal[1] - start[1])


@compiled
def distance_run(seconds: float, top_speed: float) -> float:
    """From a standing start, with speed that rises exponentially to its top."""
    seconds = max(seconds, 0.0)
    return top_speed * (seconds + _QUICKENING * math.expm1(-seconds / _QUICKENING))


@compiled
def _best_chance(
    path: Array,
    first: float,
    bounce: float,
    position: Place,
    top_speed: float,
    reaction: float,
    window: tuple[float, ...],
) -> tuple[float, float, float]:
    earliest, latest, lowest, highest = window
    settled = _SETTLED if first < bounce else _SETTLED_RETURN
    at_back = abs(position[1]) >= _AT_NET
    most, closest = -99.0, min(first, STEP * (len(path) - 1))
    least, chosen, chosen_effort = math.inf, 0.0, 1.0
    for sample in range(0, len(path) - 1, _FRAME):
        time, x, y, z = sample * STEP, path[sample, 0], path[sample, 1], path[sample, 2]
        if time <= first or abs(time - bounce) < CLEAR_OF_BOUNCE or abs(y) < CLEAR_OF_NET:
            continue
        if abs(y) > RUN_BACK - SWING_ROOM or abs(x) > RUN_SIDE:
            break
        if not (lowest < z < highest and earliest < time < latest):
            continue
        across, back = abs(x - position[0]), abs(y) - abs(position[1])
        run = distance_run(time - reaction, top_speed)
        stretch = FULL_STRETCH * (_OVERHEAD_STRETCH if z > LOWEST_OVERHEAD else 1.0)
        spare = run + stretch - math.hypot(across, back * _BACKWARD if back > 0 else back)
        if spare > most:
            most, closest = spare, time
        if spare >= 0:
            back += IN_FRONT
            # A ball at the body has to be stepped away from.
            sideways = max(across - BESIDE, _STEP_AWAY * (BESIDE - across))
            needed = math.hypot(sideways, _LENGTHWISE_EFFORT * back)
            effort = min(needed / (run + FULL_STRETCH - BESIDE), 1.0)
            cost = (
                _FULL_EFFORT_COST * effort**2
                + _PER_METRE_GIVEN * abs(y)
                + _awkwardness(z, time - bounce, position[1])
            )
            cost += _PATIENCE * max(settled - (time - bounce), 0.0) * (bounce < time and at_back)
            if cost < least:
                least, chosen, chosen_effort = cost, time, effort
    return (most, chosen, chosen_effort) if most >= 0 else (most, closest, 1.0)


@compiled
def _awkwardness(height: float, since_bounce: float, standing_y: float) -> float:
    """Players like the ball at waist height, and well after the bounce or else at the net."""
    at_net = abs(standing_y) < _AT_NET
    if height > LOWEST_OVERHEAD:
        return (
            _SMASH_AT_NET
            if at_net
            else _SMASH_FROM_BACK + _SMASH_BEFORE_BOUNCE * (since_bounce < 0)
        )
    low, high = (
        max(_COMFORT_LOW - height, 0.0) / _LOW_SCALE,
        max(height - _COMFORT_HIGH, 0.0) / _HIGH_SCALE,
    )
    if since_bounce < 0:
        return low**2 + _HIGH_VOLLEY_SHARE * high**2 + (0.0 if at_net else _VOLLEY_FROM_BACK)
    hurry = _HALF_VOLLEY_COST * max(_HALF_VOLLEY_SECONDS - since_bounce, 0.0)
    return low**2 + high**2 + (0.0 if at_net else hurry)
