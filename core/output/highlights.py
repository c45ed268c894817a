"""Which points are worth watching again."""

import math
from itertools import pairwise

from core.tennis.point import Point
from core.tennis.strokes import is_volley

_STAKES = {"match": 6.0, "set": 4.0, "break": 2.5, None: 0.0}


def excitement(point: Point) -> float:
    """Length, running, net play, a clean finish, and what was at stake."""
    server = point.score.players.index(point.server)
    stake = max(_STAKES[point.score_before.at_stake(player, server)] for player in (0, 1))
    if not point.shots:
        return 0.3 * stake
    run = sum(
        math.dist(a.recovery, b.contact[:2])
        for own in (point.shots[::2], point.shots[1::2])
        for a, b in pairwise(own)
    )
    at_net = sum(is_volley(shot.stroke) or shot.stroke == "overhead" for shot in point.shots)
    clean = 4.0 * (point.shots[-1].outcome == "winner") * min(len(point.shots) / 3, 1)
    return 1.3 * math.sqrt(len(point.shots)) + 0.6 * math.sqrt(run) + min(at_net, 3) + clean + stake


def best_points(points: list[Point], count: int) -> list[int]:
    """Their places, in the order of play."""
    return sorted(sorted(range(len(points)), key=lambda place: -excitement(points[place]))[:count])
