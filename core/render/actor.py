"""Plays back one player's moves: which sprite is shown when, and where it stands.

A move fixes the court-space translation at its two key moments. In between, the translation is
eased, and the perspective scale follows from the position.
"""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.arrays import Array
from core.errors import InputError
from core.library.library import Library
from core.library.take import Take
from core.render.figure import Figure, place, transition
from core.tennis import skeleton
from core.tennis.camera import Camera
from core.tennis.court import End
from core.tennis.point import FRAME_RATE, Move

TRANSITION_FRAMES = 5
_MOMENTUM = 0.36
"""Seconds in which a change of speed at a join is absorbed."""
_EASE_SAMPLES = np.linspace(0, 1, 41)
_PLANTED = 0.25
"""m/s. The correction still flows at this pace through frames with a planted foot."""


def correction_weights(take: Take, end: End, move: Move) -> Array:
    """w of equation 3, at _EASE_SAMPLES: ease in and out, and hurry while the feet are moving.

    Sliding shows when a foot is planted, so most of a correction is spent in strides and hops.
    """
    feet = take.root_relative_poses(end)[:, skeleton.ANKLES, 0] + take.tracks[end].position[:, :1]
    speeds = np.abs(np.gradient(gaussian_filter1d(feet, 1, axis=0), take.times, axis=0))
    stride = gaussian_filter1d(
        np.minimum(0.75 * speeds.min(axis=1) + 0.25 * speeds.max(axis=1), 2), 1.5
    )
    times = move.take_start + _EASE_SAMPLES * (move.take_stop - move.take_start)
    pace = _EASE_SAMPLES * (1 - _EASE_SAMPLES) * (_PLANTED + np.interp(times, take.times, stride))
    weights: Array = np.cumsum(pace) / pace.sum()
    return weights


@dataclass(frozen=True)
class _Leg:
    move: Move
    take: Take
    weights: Array
    shifts: Array
    """(2, 2): the translation at the start and at the stop."""

    def take_time(self, time: float) -> float:
        move = self.move
        return move.take_start + self._share(time) * (move.take_stop - move.take_start)

    def shift(self, time: float) -> Array:
        weight = np.interp(self._share(time), _EASE_SAMPLES, self.weights)
        shift: Array = self.shifts[0] + weight * (self.shifts[1] - self.shifts[0])
        return shift

    def _share(self, time: float) -> float:
        return min(max((time - self.move.start) / (self.move.stop - self.move.start), 0), 1)


class Actor:
    def __init__(
        self, library: Library, end: End, moves: list[Move], cuts: list[float], camera: Camera
    ) -> None:
        self._end = end
        self._camera = camera
        self._legs = [self._leg(library.take(move.take), move) for move in moves]
        self._starts = [move.start for move in moves]
        self._sprites = {take: library.sprites(take, end) for take in {m.take for m in moves}}
        self._joins = [
            index
            for index in range(1, len(moves))
            if moves[index].start not in cuts and not _runs_on(moves[index - 1], moves[index])
        ]

    def position(self, time: float) -> Array:
        """(2,): x_p(t) in court space. Across a join, the old clip's momentum dies away."""
        position = self._on(self._leg_at(time), time)
        for join in self._joins:
            before, after = self._legs[join - 1 : join + 1]
            start, seconds = after.move.start, min(_MOMENTUM, after.move.stop - after.move.start)
            if 0 < time - start < seconds:
                arriving = self._on(before, start) - self._on(before, start - 0.04)
                leaving = self._on(after, start + 0.04) - self._on(after, start)
                position += (
                    (arriving - leaving)
                    / 0.04
                    * (time - start)
                    * (1 - (time - start) / seconds) ** 2
                )
        return position

    def figure(self, time: float) -> Figure:
        leg, position = self._leg_at(time), self.position(time)
        figure = self._figure(leg.take, leg.take.frame_at(leg.take_time(time)), position)
        for join in self._joins:
            frames = round((time - self._starts[join]) * FRAME_RATE)
            if 0 <= frames < TRANSITION_FRAMES:
                old = self._figure(*self._run_on(self._legs[join - 1], time), position)
                progress = (frames + 1) / (TRANSITION_FRAMES + 1)
                return transition(old, figure, progress, self._camera.pixels_per_metre(*position))
        return figure

    def _leg(self, take: Take, move: Move) -> _Leg:
        times = np.array([move.take_start, move.take_stop])
        if times.min() < take.times[0] - 0.05 or times.max() > take.times[-1] + 0.05:
            raise InputError(
                f"A move plays take {take.id} from {times[0]:g} to {times[1]:g} s, but the take "
                f"runs from {take.times[0]:g} to {take.times[-1]:g} s.",
                "Correct the Point's motion.",
            )
        shifts = np.array([move.origin, move.target]) - take.position_at(self._end, times)
        return _Leg(move, take, correction_weights(take, self._end, move), shifts)

    def _on(self, leg: _Leg, time: float) -> Array:
        position: Array = leg.take.position_at(self._end, leg.take_time(time)) + leg.shift(time)
        return position

    def _leg_at(self, time: float) -> _Leg:
        return self._legs[max(bisect_right(self._starts, time + 1e-6) - 1, 0)]

    def _run_on(self, leg: _Leg, time: float) -> tuple[Take, int]:
        """The frame that the old clip would show had it gone on, or its last while that is
        whole."""
        last = leg.take.frame_at(leg.move.take_stop)
        frame = leg.take.frame_at(leg.move.take_stop + time - leg.move.stop)
        whole = leg.take.tracks[self._end].whole
        while frame > last and not whole[last : frame + 1].all():
            frame -= 1
        return leg.take, frame

    def _figure(self, take: Take, frame: int, position: Array) -> Figure:
        return place(self._sprites[take.id][frame], take, self._end, frame, position, self._camera)


def _runs_on(before: Move, after: Move) -> bool:
    return before.take == after.take and abs(after.take_start - before.take_stop) < 1.5 / FRAME_RATE
