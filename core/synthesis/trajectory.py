"""Where one player is in each frame of a Point, and which moment of which take is playing.

A move fixes the court-space translation at its two key moments. In between, the translation is
eased.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.tennis.point import FRAME_RATE, Move

EASE_SAMPLES = np.linspace(0, 1, 41)
_MOMENTUM = 0.36
"""Seconds in which a change of speed at a join is absorbed."""


class TrajectorySegment(NamedTuple):
    move: Move
    recorded: Callable[[Array], Array]
    """The take's own positions (n, 2) at times on its clock."""
    weights: Array
    """w of equation 3, at EASE_SAMPLES."""

    def take_times(self, times: Array) -> Array:
        move = self.move
        return np.interp(times, (move.start, move.stop), (move.take_start, move.take_stop))

    def positions(self, times: Array) -> Array:
        move = self.move
        recorded = self.recorded(
            np.append(self.take_times(times), (move.take_start, move.take_stop))
        )
        first, last = np.array([move.origin, move.target]) - recorded[-2:]
        weight = np.interp(
            (times - move.start) / (move.stop - move.start), EASE_SAMPLES, self.weights
        )
        positions: Array = recorded[:-2] + first + weight[:, None] * (last - first)
        return positions


class RootTrajectory:
    def __init__(self, legs: list[TrajectorySegment], cuts: list[float], frames: int) -> None:
        self.legs = legs
        self.times = np.arange(frames) / FRAME_RATE
        self.leg_of: Array = (
            np.searchsorted([leg.move.start for leg in legs], self.times + 1e-6) - 1
        ).clip(0)
        self.joins = [
            index
            for index in range(1, len(legs))
            if legs[index].move.start not in cuts
            and not _runs_on(legs[index - 1].move, legs[index].move)
        ]
        self.position: Array = np.zeros((frames, 2))
        """x_p(t) in court space."""
        self.take_time: Array = np.zeros(frames)
        for index, leg in enumerate(legs):
            during = self.leg_of == index
            self.position[during] = leg.positions(self.times[during])
            self.take_time[during] = leg.take_times(self.times[during])
        for join in self.joins:
            self._absorb_momentum(*legs[join - 1 : join + 1])

    def _absorb_momentum(self, before: TrajectorySegment, after: TrajectorySegment) -> None:
        start, seconds = after.move.start, min(_MOMENTUM, after.move.stop - after.move.start)
        step = np.array([0, 1 / FRAME_RATE])
        arriving, leaving = (
            np.diff(before.positions(start - step[::-1]), axis=0),
            np.diff(after.positions(start + step), axis=0),
        )
        since = (self.times - start).clip(0, seconds)[:, None]
        self.position += (arriving - leaving) * FRAME_RATE * since * (1 - since / seconds) ** 2


def _runs_on(before: Move, after: Move) -> bool:
    return before.take == after.take and abs(after.take_start - before.take_stop) < 1.5 / FRAME_RATE
