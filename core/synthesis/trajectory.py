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
_MOMENTUM_SECONDS = 0.36
"""In which a change of speed at a join is absorbed."""
_SAME_FRAME_SECONDS = 1.5 / FRAME_RATE
"""Moves of one take that are nearer than this follow on without a join."""


class TrajectorySegment(NamedTuple):
    """One move, with what it takes to find the player during it."""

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
    """A player's place on the ground in each frame, and the move that each frame belongs to."""

    def __init__(self, segments: list[TrajectorySegment], cuts: list[float], frames: int) -> None:
        self.segments = segments
        self.times = np.arange(frames) / FRAME_RATE
        self.segment_of: Array = (
            np.searchsorted([segment.move.start for segment in segments], self.times + 1e-6) - 1
        ).clip(0)
        self.joins = [
            index
            for index in range(1, len(segments))
            if segments[index].move.start not in cuts
            and not _runs_on(segments[index - 1].move, segments[index].move)
        ]
        """The segments that begin with a jump to other frames."""
        self.position: Array = np.zeros((frames, 2))
        """(frames, 2): x_p(t) in court space."""
        self.take_time: Array = np.zeros(frames)
        for index, segment in enumerate(segments):
            during = self.segment_of == index
            self.position[during] = segment.positions(self.times[during])
            self.take_time[during] = segment.take_times(self.times[during])
        for join in self.joins:
            self._absorb_momentum(*segments[join - 1 : join + 1])

    def _absorb_momentum(self, before: TrajectorySegment, after: TrajectorySegment) -> None:
        start, seconds = (
            after.move.start,
            min(_MOMENTUM_SECONDS, after.move.stop - after.move.start),
        )
        step = np.array([0, 1 / FRAME_RATE])
        arriving, leaving = (
            np.diff(before.positions(start - step[::-1]), axis=0),
            np.diff(after.positions(start + step), axis=0),
        )
        since = (self.times - start).clip(0, seconds)[:, None]
        self.position += (arriving - leaving) * FRAME_RATE * since * (1 - since / seconds) ** 2


def _runs_on(before: Move, after: Move) -> bool:
    return (
        before.take == after.take and abs(after.take_start - before.take_stop) < _SAME_FRAME_SECONDS
    )
