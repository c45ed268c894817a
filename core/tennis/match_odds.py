"""The chance of each score of a match, from the chance that each player wins a point on serve."""

from collections import defaultdict
from functools import cache
from math import comb

import numpy as np

from core.base.arrays import Array

Tally = tuple[int, int]
"""Games or sets: the first player's, and the second's."""
_GAMES, _TIEBREAK_POINTS = 6, 7


def hold(point: Array) -> Array:
    """The chance of winning a game on serve."""
    lose = 1 - point
    from_deuce = point**2 / (point**2 + lose**2)
    held: Array = point**4 * (1 + 4 * lose + 10 * lose**2) + 20 * (point * lose) ** 3 * from_deuce
    return held


def set_scores(first: Array, second: Array) -> dict[Tally, Array]:
    """With a tie-break at six all. The arguments are each player's share of their serve points, and
    either is as likely to serve first."""
    scores: dict[Tally, Array] = defaultdict(lambda: np.zeros(np.shape(first + second)))
    games = hold(first), 1 - hold(second)
    for opener in (0, 1):
        reached: dict[Tally, Array] = {(0, 0): np.array(0.5)}
        for played in range(2 * _GAMES + 1):
            wins = (
                _tiebreak(first, second) if played == 2 * _GAMES else games[(opener + played) % 2]
            )
            following: dict[Tally, Array] = defaultdict(lambda: np.array(0.0))
            for (own, other), chance in reached.items():
                for score, share in (((own + 1, other), wins), ((own, other + 1), 1 - wins)):
                    over = max(score) > _GAMES or (max(score) == _GAMES and min(score) < _GAMES - 1)
                    into = scores if over else following
                    into[score] = into[score] + chance * share
            reached = following
    return dict(scores)


def match_scores(first: Array, second: Array, best_of: int) -> dict[Tally, Array]:
    """By sets won. Who serves first in a set does not change who is likely to win it."""
    won = sum(chance for (own, other), chance in set_scores(first, second).items() if own > other)
    needed, scores = best_of // 2 + 1, {}
    for lost in range(needed):
        orders = comb(needed - 1 + lost, lost)
        scores[needed, lost] = np.asarray(orders * won**needed * (1 - won) ** lost)
        scores[lost, needed] = np.asarray(orders * (1 - won) ** needed * won**lost)
    return scores


def _tiebreak(first: Array, second: Array) -> Array:
    """The first player's chance, which is the same whoever begins."""
    points = first, 1 - second
    both = points[0] * points[1]

    @cache
    def won(own: int, other: int) -> Array:
        if own == other == _TIEBREAK_POINTS - 1:
            level: Array = both / (both + (1 - points[0]) * (1 - points[1]))
            return level
        if max(own, other) == _TIEBREAK_POINTS:
            return np.array(float(own > other))
        point = points[(own + other + 1) // 2 % 2]
        chance: Array = point * won(own + 1, other) + (1 - point) * won(own, other + 1)
        return chance

    return won(0, 0)
