"""Models fitted on a set of a player's recorded shots (Vid2Player sections 6.1 and 6.2)."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from core.arrays import Array
from core.behavior.density import Density, cross_validated_bandwidth
from core.behavior.state import FRONT_OF_COURT, UNKNOWN, Descriptor, describe, region
from core.library.shot_table import ShotRecord
from core.tennis.strokes import STROKES, Stroke

_RELAXABLE = 4
"""The descriptor's first four features may be dropped; the player's own region never is."""
_PLACE_BANDWIDTHS = (0.3, 2.0)
_SPEED_BANDWIDTHS = (0.6, 5.0)


def back_off_order() -> Iterator[tuple[int, ...]]:
    """Which features to marginalise over: none, then 1 to 4 of them, least important first."""
    for count in range(_RELAXABLE + 1):
        yield from sorted(combinations(range(_RELAXABLE), count), key=lambda drop: drop[::-1])


_DROPPED_BITS = [sum(1 << feature for feature in dropped) for dropped in back_off_order()]


def closest_shots(states: Array, wanted: tuple[int, ...], among: Array) -> Array:
    """Indices of the shots `among` (bool) that match a state after the least back-off.

    `states` is (n, len(wanted)). The result is empty when even the full back-off finds nothing.
    """
    differs = ((states != wanted) & (states != UNKNOWN)) @ (1 << np.arange(len(wanted)))
    for dropped in _DROPPED_BITS:
        found = np.flatnonzero(among & (differs & ~dropped == 0))
        if len(found):
            break
    return found


class ObservedShots:
    """One kind of shot (serves, returns or the rest) by one player against one set of opponents."""

    def __init__(self, shots: list[ShotRecord]) -> None:
        self._strokes = np.array([STROKES.index(shot.stroke) for shot in shots])
        self._states = np.array([(*describe(s), region(s.bounce_x, s.bounce_y)) for s in shots])
        self._speeds = np.array([[shot.ground_speed] for shot in shots])
        self._placements = np.array([(shot.bounce_x, shot.bounce_y) for shot in shots])
        self._recoveries = np.array([(shot.recovery_x, shot.recovery_y) for shot in shots])
        self._placed = np.isfinite(self._placements[:, 0])
        self._placed &= [shot.outcome != "error" for shot in shots]
        self._timed = np.isfinite(self._speeds[:, 0])
        self._recovered = np.isfinite(self._recoveries[:, 0])
        self._approached = np.abs(self._recoveries[:, 1]) < FRONT_OF_COURT
        # Each answer depends on a small discrete state, so it is worked out once.
        self.stroke_shares = cache(self._stroke_shares)
        self.speed = cache(self._speed)
        self.placement = cache(self._placement)
        self.approach_share = cache(self._approach_share)
        self.recovery = cache(self._recovery)

    def _stroke_shares(self, state: Descriptor) -> Array | None:
        """p(c | D_s), over STROKES."""
        found = self._closest(state, np.ones(len(self._strokes), bool))
        counts = np.bincount(self._strokes[found], minlength=len(STROKES))
        return counts / len(found) if len(found) else None

    def _speed(self, state: Descriptor, stroke: Stroke) -> Density | None:
        """p(v_b | D_s, c)"""
        found = self._closest(state, self._timed & (self._strokes == STROKES.index(stroke)))
        return Density(self._speeds[found], self._speed_bandwidth) if len(found) else None

    def _placement(self, state: Descriptor, stroke: Stroke) -> Density | None:
        """p(x_b | D_s, c)"""
        found = self._closest(state, self._placed & (self._strokes == STROKES.index(stroke)))
        return Density(self._placements[found], self._placement_bandwidth) if len(found) else None

    def _approach_share(self, state: Descriptor, placed_in: int) -> float | None:
        """p(Y = 1 | D_r), where D_r is D_s and the placement's region."""
        found = self._closest((*state, placed_in), self._recovered)
        return float(self._approached[found].mean()) if len(found) else None

    def _recovery(self, state: Descriptor, placed_in: int, approach: bool) -> Array | None:
        """The mode of p(x_r | D_r, Y)."""
        found = self._closest((*state, placed_in), self._recovered & (self._approached == approach))
        return (
            Density(self._recoveries[found], self._recovery_bandwidth).mode if len(found) else None
        )

    def _closest(self, wanted: tuple[int, ...], among: Array) -> Array:
        return closest_shots(self._states[:, : len(wanted)], wanted, among)

    @cached_property
    def _speed_bandwidth(self) -> float:
        return cross_validated_bandwidth(self._speeds[self._timed], *_SPEED_BANDWIDTHS)

    @cached_property
    def _placement_bandwidth(self) -> float:
        return cross_validated_bandwidth(self._placements[self._placed], *_PLACE_BANDWIDTHS)

    @cached_property
    def _recovery_bandwidth(self) -> float:
        return cross_validated_bandwidth(self._recoveries[self._recovered], *_PLACE_BANDWIDTHS)
