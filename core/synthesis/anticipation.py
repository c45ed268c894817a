"""What a player expects of an incoming ball (Vid2Player section 6.1, the estimated features)."""

import numpy as np

from core.arrays import Array
from core.behavior.state import ShotState
from core.synthesis.ball import Ball
from core.tennis.court import End, facing
from core.tennis.flight import STEP

_LOWEST_COMFORTABLE = 0.6


def anticipate(
    ball: Ball, end: End, position: Array, opponent_goal: Array, serve_number: int
) -> ShotState:
    """The contact is expected where the ball passes the player's depth, or where it drops short."""
    turn, flight = facing(end), ball.flight
    path = flight.path
    passed = path[:, 1] * turn <= position[1] * turn
    falling_short = (np.diff(path[:, 2], append=0) < 0) & (path[:, 2] < _LOWEST_COMFORTABLE)
    falling_short[: int(flight.bounce_time / STEP) + 2] = False
    sample = max(int((passed | falling_short).argmax()), 1)
    contact, seconds = path[sample], sample * STEP

    def turned(place: Array) -> tuple[float, float]:
        return float(place[0] * turn), float(place[1] * turn)

    return ShotState(
        player=turned(position),
        contact=turned(contact),
        contact_height=float(contact[2]),
        opponent=turned(opponent_goal),
        incoming_start=turned(ball.contact),
        incoming_bounce=turned(flight.bounce),
        reach_speed=float(abs(contact[0] - position[0]) / seconds),
        seconds=seconds,
        serve_number=serve_number,
    )
