"""The cameras of replays. Like real ones, each stands in one place, and pans and zooms."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.output.cameras.framing import framed_moving, pixel_bounds
from core.tennis.court import End, facing
from core.world.camera import Camera
from core.world.field import PictureSize

_Eye: TypeAlias = tuple[float, float, float]

_COURTSIDE = (7.2, 2.4, 1.25)
"""Metres across, from the net, and up: by the net post, in front of the benches."""
_NEAREST_METRES = 7.0
_LOW_END = (0.0, 26.0, 3.5)
"""In the first rows behind a baseline."""
_CLOSE_PUSH = 1.07
"""By which a close camera zooms in during its shot."""
_LOW_FILL, _LOW_WIDTH_METRES = 0.8, 7.2
"""The share of the picture that the play takes, and the least that is shown at the near player."""
_HAND_SECONDS, _EASE_SECONDS = 0.3, 0.3


def close_cameras(
    subject: Array, other: Array, end: End, side: float, metres: float, size: PictureSize, rate: int
) -> list[Camera]:
    """From courtside on the player at `end`, in a picture `metres` tall, from the side of x's
    sign `side` unless that is too near. `subject` and `other` are both players' bounds.

    There are none if the other player would come into the picture, and be cut by its edge.
    """
    middle = subject.mean(axis=1)
    across, back, up = _COURTSIDE
    eyes = [(math.copysign(across, x), -facing(end) * back, up) for x in (side, -side)]
    away = [float(np.linalg.norm(middle - eye, axis=1).min()) for eye in eyes]
    eye = eyes[away[0] < min(_NEAREST_METRES, away[1])]
    tall = max(metres, 1.1 * float(subject[..., 2].max()))
    target = _smoothed(middle, rate)
    target[:, 2] = 0.44 * tall
    focal = size[1] * np.linalg.norm(target - eye, axis=1).mean() / tall
    wanted = _aimed(eye, target, focal * np.linspace(1 / _CLOSE_PUSH, 1, len(target)), size)
    ease = round(_EASE_SECONDS * rate)
    cameras = framed_moving(wanted, subject, size, ease)
    low, high = pixel_bounds(cameras, other)
    ahead = [
        camera.depth(*box.mean(axis=0)) > 0 for camera, box in zip(cameras, other, strict=True)
    ]
    if np.any(((high > 0) & (low < size)).all(axis=1) & np.array(ahead)):
        return []
    return cameras


def low_cameras(play: Array, end: End, size: PictureSize, rate: int) -> list[Camera]:
    """From behind the baseline at `end`, on all of `play` (frames, n, 3)."""
    eye = (_LOW_END[0], -facing(end) * _LOW_END[1], _LOW_END[2])
    (level,) = _aimed(eye, np.zeros((1, 3)), np.ones(1), (1, 1))
    low, high = (_smoothed(each, 2 * rate) for each in pixel_bounds([level] * len(play), play))
    nearest = _smoothed(np.abs(play[..., 1] - eye[1]).min(axis=1), 2 * rate)
    focal = np.minimum(
        _LOW_FILL * (size / (high - low)).min(axis=1), size[0] * nearest / _LOW_WIDTH_METRES
    )
    target = level.to_upright_plane((low + high) / 2, 0.0)
    wanted = _aimed(eye, target, _smoothed(focal, 3 * rate), size)
    return framed_moving(wanted, play, size, round(2 * _EASE_SECONDS * rate))


def _smoothed(values: Array, rate: int) -> Array:
    smooth: Array = gaussian_filter1d(values, _HAND_SECONDS * rate, axis=0, mode="nearest")
    return smooth


def _aimed(eye: _Eye, targets: Array, focals: Array, size: Sequence[int]) -> list[Camera]:
    x, y, z = (targets - eye).T
    pans, tilts = np.unwrap(np.arctan2(x, y)), np.arctan2(-z, np.hypot(x, y))
    centre = (size[0] - 1) / 2, (size[1] - 1) / 2
    return [
        Camera(focal, *centre, pan, tilt, 0, *eye)
        for focal, pan, tilt in zip(focals.tolist(), pans.tolist(), tilts.tolist(), strict=True)
    ]
