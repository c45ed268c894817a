"""Finds a point that was decided by a close call, and by how much the ball was in or out."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.tennis.court import BALL_RADIUS, BASELINE, SERVICE_LINE, SINGLES_SIDELINE, facing
from core.tennis.point import Point, Shot

CLOSE_METRES = 0.05


class LineCall(NamedTuple):
    """Where the last ball of a point landed, against the line that it came nearest to."""

    shot: Shot
    bounce: Array
    """(2,) in court space."""
    outward: Array
    """(2,): a unit vector across that line, toward the side that is out."""
    gap: float
    """Metres from the line's outer edge to the ball. It is negative for a ball that is in."""

    @property
    def is_in(self) -> bool:
        return self.gap <= 0


def close_call(point: Point) -> LineCall | None:
    """None also where the Point's outcome is not its flight's, and for footage, whose bounces are
    too rough to judge."""
    shot = (point.shots or point.faults)[-1]
    if point.origin == "footage" or shot.outcome not in ("winner", "out"):
        return None
    bounce, turn = shot.flight(point.surface).bounce, facing(point.end_of(shot.player))
    left, right, deep = -SINGLES_SIDELINE, SINGLES_SIDELINE, BASELINE
    if shot.stroke == "serve":
        left, right = (left, 0.0) if point.side == "deuce" else (0.0, right)
        deep = SERVICE_LINE
    x, y = (turn * bounce).tolist()
    beyond, outward = max((left - x, (-1, 0)), (x - right, (1, 0)), (y - deep, (0, 1)))
    call = LineCall(shot, bounce, turn * np.array(outward), beyond - BALL_RADIUS)
    agrees = y > 0 and call.is_in == (shot.outcome == "winner")
    return call if agrees and abs(call.gap) <= CLOSE_METRES else None
