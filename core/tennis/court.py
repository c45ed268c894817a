"""The court, in metres.

The origin is on the ground under the net's centre; x runs to the main camera's right, y away from
it, z up.
"""

import re
from typing import Literal, TypeAlias

import numpy as np

from core.base.arrays import Array, compiled

End: TypeAlias = Literal["near", "far"]
Side: TypeAlias = Literal["deuce", "ad"]
Surface: TypeAlias = Literal["hard", "clay", "grass"]
ENDS: tuple[End, End] = ("near", "far")
SURFACES: tuple[Surface, ...] = ("grass", "hard", "clay")
_TOURNAMENTS: dict[Surface, str] = {
    "grass": r"wimbledon|\bhalle\b|queens|eastbourne|grass",
    "clay": r"roland.garros|french.open|monte.carlo|\brome\b|\brg\d|clay",
    "hard": r"australian.open|\bus.?open|indian.wells|miami|\bao\d|\bhard\b",
}

BASELINE = 11.885
SERVICE_LINE = 6.40
SINGLES_SIDELINE = 4.115
DOUBLES_SIDELINE = 5.485
NET_POST = 6.399
SINGLES_STICK = 5.029
NET_CENTRE_HEIGHT = 0.914
NET_POST_HEIGHT = 1.07
BALL_RADIUS = 0.032
# How far from the centre a player can go before a show court's walls.
RUN_BACK = 17.5
RUN_SIDE = 8.5
WALL_BACK = 18.3
WALL_SIDE = 10.5

_D, _S, _B, _L = DOUBLES_SIDELINE, SINGLES_SIDELINE, BASELINE, SERVICE_LINE

KEYPOINTS: Array = np.array(
    [
        *[(-_D, _B), (_D, _B), (-_D, -_B), (_D, -_B)],
        *[(-_S, _B), (-_S, -_B), (_S, _B), (_S, -_B)],
        *[(-_S, _L), (_S, _L), (-_S, -_L), (_S, -_L)],
        *[(0, _L), (0, -_L)],
    ]
)
"""(14, 2): doubles corners, singles corners, service-line ends, the far T and the near T."""

LINES: Array = np.array(
    [
        *[[(-w, y), (w, y)] for w, y in ((_D, _B), (_S, _L), (_S, -_L), (_D, -_B))],
        *[[(x, -d), (x, d)] for x, d in ((-_D, _B), (-_S, _B), (0, _L), (_S, _B), (_D, _B))],
    ]
)
"""(9, 2, 2): both ends of each painted line; four across from far to near, five along."""


def surface_of_tournament(name: str) -> Surface | None:
    """From a file's or a match's name, if it has a well-known tournament in it."""
    words = name.lower().replace("_", " ")
    return next((on for on, known in _TOURNAMENTS.items() if re.search(known, words)), None)


def other_end(end: End) -> End:
    return "far" if end == "near" else "near"


def facing(end: End) -> float:
    """The sign of y in which a player at this end hits.

    Multiplying (x, y) by it turns the court so that the player stands at the near end.
    """
    return 1.0 if end == "near" else -1.0


@compiled
def net_height(x: float) -> float:
    """Height of the net cord, which singles sticks hold up at post height."""
    rise = min(abs(x) / SINGLES_STICK, 1.0)
    return NET_CENTRE_HEIGHT + (NET_POST_HEIGHT - NET_CENTRE_HEIGHT) * rise


def lands_in(x: float, y: float, serve_from: Side | None = None) -> bool:
    """Whether a ball hit from the near end and landing here is good. Touching a line is in."""
    if serve_from is None:
        return abs(x) <= SINGLES_SIDELINE + BALL_RADIUS and 0 < y <= BASELINE + BALL_RADIUS
    into_box = -x if serve_from == "deuce" else x
    return (
        -BALL_RADIUS <= into_box <= SINGLES_SIDELINE + BALL_RADIUS
        and 0 < y <= SERVICE_LINE + BALL_RADIUS
    )
