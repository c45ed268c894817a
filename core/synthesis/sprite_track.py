"""Plays back one player's moves from footage: which sprite is shown when, and how clips are
joined."""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.capture.vision.colours import gains, regraded
from core.library.assets import AssetCache
from core.library.take import Take
from core.output.render.layer import Layer
from core.output.render.racket import racket_layer
from core.output.render.shadows import flattened_matte
from core.output.render.sprites import DrawnActor, place, transition
from core.synthesis.trajectory import EASE_SAMPLES, RootTrajectory, TrajectorySegment
from core.tennis.court import End
from core.tennis.look import Regions, bgr
from core.tennis.point import FRAME_RATE, Move, PlayerMotion
from core.world import skeleton
from core.world.camera import Camera

TRANSITION_FRAMES = 5
_PLANTED = 0.25
"""m/s. The correction still flows at this pace through frames with a planted foot."""


def correction_weights(take: Take, end: End, move: Move) -> Array:
    """w of equation 3, at EASE_SAMPLES: ease in and out, and hurry while the feet are moving.

    Sliding shows when a foot is planted, so most of a correction is spent in strides and hops.
    """
    feet = take.root_relative_poses(end)[:, skeleton.ANKLES, 0] + take.tracks[end].position[:, :1]
    speeds = np.abs(np.gradient(gaussian_filter1d(feet, 1, axis=0), take.times, axis=0))
    stride = gaussian_filter1d(
        np.minimum(0.75 * speeds.min(axis=1) + 0.25 * speeds.max(axis=1), 2), 1.5
    )
    times = move.take_start + EASE_SAMPLES * (move.take_stop - move.take_start)
    pace = EASE_SAMPLES * (1 - EASE_SAMPLES) * (_PLANTED + np.interp(times, take.times, stride))
    weights: Array = np.cumsum(pace) / pace.sum()
    return weights


def footage_course(part: PlayerMotion, takes: list[Take]) -> RootTrajectory:
    """`takes` has each move's."""
    legs = [
        TrajectorySegment(
            move, partial(take.position_at, part.end), correction_weights(take, part.end, move)
        )
        for take, move in zip(takes, part.moves, strict=True)
    ]
    return RootTrajectory(legs, part.cuts, part.frame_count)


class FootageActor:
    def __init__(self, part: PlayerMotion, shelf: AssetCache, camera: Camera) -> None:
        self._end = end = part.end
        self._camera = camera
        moves = part.moves
        self._takes = [shelf.take(move.take) for move in moves]
        self._sprites = {take: shelf.sprites(take, end) for take in {move.take for move in moves}}
        wanted = (part.look.colours or {}).get(end)
        self._gains = [
            _gains(take, end, move, wanted) for take, move in zip(self._takes, moves, strict=True)
        ]
        self.course = footage_course(part, self._takes)
        self._joining = {
            round(moves[join].start * FRAME_RATE) + step: (join - 1, step)
            for join in self.course.joins
            for step in range(TRANSITION_FRAMES)
        }
        self._swinging = {
            round(shot.time * FRAME_RATE) + step: shot for shot in part.hits for step in (-1, 0, 1)
        }

    def figure(self, frame: int) -> DrawnActor:
        leg, position = self.course.leg_of[frame], self.course.position[frame]
        figure = self._placed(
            leg, self._takes[leg].frame_at(self.course.take_time[frame]), position
        )
        if frame in self._joining:
            leg, step = self._joining[frame]
            old = self._placed(leg, self._run_on(leg, frame / FRAME_RATE), position)
            progress = (step + 1) / (TRANSITION_FRAMES + 1)
            figure = transition(old, figure, progress, self._camera.pixels_per_metre(*position))
        return figure._replace(cast=flattened_matte(figure, self._camera))

    def extras(self, frame: int, figure: DrawnActor) -> list[tuple[float, Layer]]:
        """The racket around a contact, with its y."""
        shot = self._swinging.get(frame)
        racket = shot and racket_layer(shot, frame / FRAME_RATE, figure, self._camera)
        return [(shot.contact[1] + 1e-3, racket)] if shot and racket else []

    def _run_on(self, leg: int, time: float) -> int:
        """The frame that the old clip would show had it gone on, or its last while that is
        whole."""
        take, move = self._takes[leg], self.course.legs[leg].move
        last, frame = (
            take.frame_at(move.take_stop),
            take.frame_at(move.take_stop + time - move.stop),
        )
        whole = take.tracks[self._end].whole
        while frame > last and not whole[last : frame + 1].all():
            frame -= 1
        return frame

    def _placed(self, leg: int, frame: int, position: Array) -> DrawnActor:
        take = self._takes[leg]
        sprite = regraded(self._sprites[take.id][frame], self._gains[leg])
        return place(sprite, take, self._end, frame, position, self._camera)


def _gains(take: Take, end: End, move: Move, wanted: Regions | None) -> Array:
    if wanted is None:
        return np.ones(3)
    return gains(
        take.tracks[end].colours_around(take.frame_at(move.take_start)),
        np.array(list(map(bgr, wanted)), float),
    )
