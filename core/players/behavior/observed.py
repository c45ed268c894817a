"""Models fitted on a set of a player's recorded shots (Vid2Player sections 6.1 and 6.2)."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import combinations
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from core.base.arrays import Array, compiled
from core.players.behavior.density import MAX_POINTS, Density, cross_validated_bandwidth
from core.players.behavior.shot_columns import ShotColumns
from core.players.behavior.state import FRONT_OF_COURT, UNKNOWN, Descriptor
from core.tennis.strokes import STROKES, TYPICAL_SPIN_RPM, Stroke

EVEN_SAY_SHOTS = 40
"""A set of this many shots weighs as much as everything that it backs off to."""
_ENOUGH = 30
"""Matching shots at which back-off stops, however large the set."""
_SHOTS_PER_MATCH_NEEDED = 20
"""Back-off goes on until one in this many of a set's shots match, and at most until _ENOUGH do."""
_RELAXABLE = 4
"""The descriptor's first four features may be dropped; the player's own region never is."""
_PLACE_BANDWIDTHS = (0.3, 2.0)
"""Metres: the range that cross-validation searches."""
_SPEED_BANDWIDTHS = (0.6, 5.0)
"""The same in m/s."""
_Value = TypeVar("_Value")


def back_off_order() -> Iterator[tuple[int, ...]]:
    """Which features to marginalise over: none, then 1 to 4 of them, least important first."""
    for count in range(_RELAXABLE + 1):
        yield from sorted(combinations(range(_RELAXABLE), count), key=lambda drop: drop[::-1])


_DROPPED_BITS = np.array([sum(1 << feature for feature in dropped) for dropped in back_off_order()])


class Estimate(NamedTuple, Generic[_Value]):
    """A value estimated from a set of shots in one state, and how far it is to be trusted."""

    value: _Value
    say: float
    """Its weight, from 0 to 1, against what it backs off to. It grows with the size of the set."""
    shots: int
    """How many shots the value was estimated from."""
    dropped: int
    """How many features of the state had to be given up to find them."""


def closest_shots(
    states: Array, wanted: tuple[int, ...], among: Array, enough: int = 1
) -> tuple[Array, int]:
    """Indices of the shots `among` (bool) that match a state, and how many features were dropped.

    `states` is (n, len(wanted)). Back-off stops once `enough` shots match, or nothing is left to
    drop; there may then be none.
    """
    found, step = _closest(states, np.array(wanted), among, _DROPPED_BITS, enough)
    return found, int(_DROPPED_BITS[step]).bit_count()


@compiled
def _closest(
    states: Array, wanted: Array, among: Array, order: Array, enough: int
) -> tuple[Array, int]:
    differs = np.full(len(states), -1)
    counts = np.zeros(2 ** len(wanted), np.int64)
    for row in range(len(states)):
        if among[row]:
            differs[row] = 0
            for feature in range(len(wanted)):
                value = states[row, feature]
                differs[row] |= (value != wanted[feature] and value != UNKNOWN) << feature
            counts[differs[row]] += 1
    step = 0
    while step < len(order) - 1:
        if counts[np.arange(len(counts)) & ~order[step] == 0].sum() >= enough:
            break
        step += 1
    return np.flatnonzero(differs & ~order[step] == 0), step


class ObservedShots:
    """One kind of shot (serves, returns or the rest) by one player against one set of opponents.

    Sources differ in what they show, so each estimate uses the shots that have its fields.
    """

    def __init__(self, column: ShotColumns) -> None:
        self._strokes = column["stroke"]
        self._underspun = column["spin_rpm"] < 0
        self._states = column["states"].astype(int)
        self._speeds = column["ground_speed"][:, None]
        self._placements = np.column_stack([column["bounce_x"], column["bounce_y"]])
        self._recoveries = np.column_stack([column["recovery_x"], column["recovery_y"]])
        self._directions = column["direction"]
        self._placed = np.isfinite(self._placements.sum(axis=1)) & ~column["missed"]
        self.placed = int(self._placed.sum())
        self._timed = np.isfinite(self._speeds[:, 0])
        self._recovered = np.isfinite(self._recoveries.sum(axis=1))
        self._approached = np.where(
            self._recovered, np.abs(self._recoveries[:, 1]) < FRONT_OF_COURT, np.nan
        )
        # Each estimate depends on a small discrete state, so it is worked out once.
        self.stroke_shares = cache(self._stroke_shares)
        self.direction_shares = cache(self._direction_shares)
        self.speed = cache(self._speed)
        self.placement = cache(self._placement)
        self.approach_share = cache(self._approach_share)
        self.recovery = cache(self._recovery)

    def _stroke_shares(self, state: Descriptor) -> Estimate[list[float]] | None:
        """p(c | D_s), over STROKES."""
        return self._ask(
            state,
            self._strokes != UNKNOWN,
            lambda found: _shares(self._strokes[found], len(STROKES)),
        )

    def _direction_shares(self, state: Descriptor) -> Estimate[list[float]] | None:
        """Over three lanes, from the sources that give a direction and no place."""
        return self._ask(
            state, self._directions >= 0, lambda found: _shares(self._directions[found], 3)
        )

    def _speed(self, state: Descriptor, stroke: Stroke) -> Estimate[Density] | None:
        """p(v_b | D_s, c)"""
        return self._ask(
            state,
            self._timed,
            lambda found: Density(self._speeds[found], self._speed_bandwidth),
            self._could_be(stroke),
        )

    def _placement(self, state: Descriptor, stroke: Stroke) -> Estimate[Density] | None:
        """p(x_b | D_s, c)"""
        return self._ask(
            state,
            self._placed,
            lambda found: Density(self._placements[found], self._bandwidth_for(len(found))),
            self._could_be(stroke),
        )

    def _approach_share(self, state: Descriptor, placed_in: int) -> Estimate[list[float]] | None:
        """p(Y = 1 | D_r), where D_r is D_s and the placement's region."""
        return self._ask(
            (*state, placed_in),
            self._approached >= 0,
            lambda found: [float(self._approached[found].mean())],
        )

    def _recovery(
        self, state: Descriptor, placed_in: int, approach: bool
    ) -> Estimate[list[float]] | None:
        """The mode of p(x_r | D_r, Y)."""
        return self._ask(
            (*state, placed_in),
            self._recovered,
            lambda found: Density(self._recoveries[found], self._recovery_bandwidth).mode.tolist(),
            self._approached == approach,
        )

    def _bandwidth_for(self, found: int) -> float:
        """The whole set's is too narrow for one state's few shots, and widens by Scott's rule."""
        fewer = max(min(self.placed, MAX_POINTS) / found, 1)
        return min(self._placement_bandwidth * math.pow(fewer, 1 / 6), _PLACE_BANDWIDTHS[1])

    def _could_be(self, stroke: Stroke) -> Array:
        """Ball tracking names no stroke, but its spin tells a drive from a slice or a volley."""
        unnamed = (self._strokes == UNKNOWN) & (self._underspun == (TYPICAL_SPIN_RPM[stroke] < 0))
        could: Array = (self._strokes == STROKES.index(stroke)) | (unnamed & (stroke != "overhead"))
        return could

    def _ask(
        self,
        wanted: tuple[int, ...],
        known: Array,
        summary: Callable[[Array], _Value],
        among: Array | bool = True,
    ) -> Estimate[_Value] | None:
        count = int(np.count_nonzero(known))
        enough = min(count // _SHOTS_PER_MATCH_NEEDED + 1, _ENOUGH)
        found, dropped = closest_shots(self._states, wanted, known & among, enough)
        if not len(found):
            return None
        say = count / (count + EVEN_SAY_SHOTS) * min(len(found) / enough, 1)
        return Estimate(summary(found), say, len(found), dropped)

    @cached_property
    def _speed_bandwidth(self) -> float:
        return cross_validated_bandwidth(self._speeds[self._timed], *_SPEED_BANDWIDTHS)

    @cached_property
    def _placement_bandwidth(self) -> float:
        return cross_validated_bandwidth(self._placements[self._placed], *_PLACE_BANDWIDTHS)

    @cached_property
    def _recovery_bandwidth(self) -> float:
        return cross_validated_bandwidth(self._recoveries[self._recovered], *_PLACE_BANDWIDTHS)


def _shares(values: Array, kinds: int) -> list[float]:
    return [
        count / len(values) for count in np.bincount(values.astype(int), minlength=kinds).tolist()
    ]
