"""The point's state as a player sees it, and its discretisation (Vid2Player section 6.1).

All of behavior works with the court turned so that the deciding player is at the near end.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from core.library.shot_table import ShotRecord
from core.tennis import court

FRONT_OF_COURT = (court.SERVICE_LINE + court.BASELINE) / 2
THIRD = court.SINGLES_SIDELINE / 3
"""Where the centre region ends."""
UNKNOWN = -1
"""A feature that a source does not record. It matches any value."""
_SPEED_BINS = 5
_SPEED_BIN_WIDTH = 1.0


class Descriptor(NamedTuple):
    """D_s: 5 x 2 x 3 x 6 x 6 = 1,080 states. The least important feature comes first."""

    reach_speed: int
    incoming_bounce: int
    incoming_start: int
    opponent: int
    player: int


@dataclass(frozen=True)
class ShotState:
    """What a player expects as the opponent hits. Places are (x, y)."""

    player: tuple[float, float]
    contact: tuple[float, float]
    """Where the incoming ball will pass the player's depth."""
    contact_height: float
    opponent: tuple[float, float]
    """Where the opponent will have recovered to."""
    incoming_start: tuple[float, float]
    incoming_bounce: tuple[float, float]
    reach_speed: float
    seconds: float
    """Until the contact."""
    serve_number: int
    """1 or 2 when returning that serve, else 0."""

    @property
    def descriptor(self) -> Descriptor:
        return Descriptor(
            _speed_bin(self.reach_speed),
            _depth(self.incoming_bounce[1]),
            lane(self.incoming_start[0]),
            region(*self.opponent),
            region(*self.contact),
        )


@dataclass(frozen=True)
class ShotGoal:
    ground_speed: float
    """Average from contact to bounce, in m/s."""
    placement: tuple[float, float]
    """Where the ball will land. With y = 0, where it will hit the net."""


def describe(shot: ShotRecord) -> Descriptor:
    """A recorded shot's state, from the known positions instead of estimates."""
    return Descriptor(
        _speed_bin(shot.reach_speed),
        _depth(shot.incoming_bounce_y),
        lane(shot.incoming_start_x),
        region(shot.opponent_x, shot.opponent_y),
        region(shot.contact_x, shot.contact_y),
    )


def lane(x: float) -> int:
    """Left, centre or right third of the singles court: 0, 1 or 2."""
    return UNKNOWN if math.isnan(x) else int(x > -THIRD) + int(x > THIRD)


def region(x: float, y: float) -> int:
    """One of six: a lane, in the front or the back of the court."""
    return UNKNOWN if math.isnan(x + y) else 3 * _depth(y) + lane(x)


def _depth(y: float) -> int:
    return UNKNOWN if math.isnan(y) else int(abs(y) > FRONT_OF_COURT)


def _speed_bin(speed: float) -> int:
    return UNKNOWN if math.isnan(speed) else min(int(speed / _SPEED_BIN_WIDTH), _SPEED_BINS - 1)
