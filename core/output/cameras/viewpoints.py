"""The cameras beside the main one: high at the side, overhead, and behind a player.

They are laid out for a picture of 1920 by 1080, and scaled to a Timeline's own.
"""

import math
from typing import Literal, TypeAlias

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.base.settings import Settings
from core.tennis.court import WALL_BACK, End, facing
from core.world.camera import Camera
from core.world.timeline import CameraShot, Timeline

Viewpoint: TypeAlias = Literal["side", "overhead", "player"]

_WIDTH, _HEIGHT = 1920, 1080
_CENTRE = (_WIDTH - 1) / 2, (_HEIGHT - 1) / 2
_STILL = {
    "side": Camera(1260, *_CENTRE, math.radians(-84), math.radians(27.5), 0, 20.5, -2.6, 11),
    "overhead": Camera(1610, *_CENTRE, math.radians(-90), math.radians(76), 0, 7.4, 0, 29),
}
_BEHIND_METRES, _EYE_METRES, _FOCAL_PX = 4.6, 2.7, 1330
_WALL_CLEARANCE_METRES, _CLOSEST_METRES = 0.9, 0.5
_RISE_AT_THE_WALL = 0.25
"""Metres up for each metre that the wall keeps the camera from going back."""
_SKY_RADIANS = 0.08
"""Above the horizon, at the top of what is framed."""
_FRAMED_PX = 430
"""Either side of the middle, from there to the player's feet."""
_FOLLOWS_ACROSS, _AIMS_ACROSS = 0.85, 0.45
"""The shares of the player's x at which the camera stands, and at which it aims."""
_AIMS_BEYOND_NET_METRES = 2
_LAG_SECONDS = 0.35


class View(Settings):
    """A viewpoint, and the end whose player it is behind if it moves."""

    viewpoint: Viewpoint
    follows: End


def camera_shot(view: View, timeline: Timeline, cuts: list[float]) -> CameraShot:
    """`cuts` are the times at which the players jump to new places."""
    if view.viewpoint in _STILL:
        cameras = [_STILL[view.viewpoint]]
    else:
        path = _steady_path(timeline, view.follows, cuts)
        cameras = [_behind(x, y, facing(view.follows)) for x, y in path.tolist()]
    scale = timeline.size[0] / _WIDTH
    top = (timeline.size[1] - _HEIGHT * scale) / 2
    return CameraShot(view.viewpoint, [each.resized(scale, 0, top) for each in cameras])


def _steady_path(timeline: Timeline, end: End, cuts: list[float]) -> Array:
    """(frames, 2): where a player's body is, smoothed between the cuts."""
    body = next(actor.body for actor in timeline.actors if actor.id == end and actor.body)
    scenes = np.split(body.place[:, 0, :2], [round(cut * timeline.frame_rate) for cut in cuts])
    width = _LAG_SECONDS * timeline.frame_rate
    return np.concatenate([gaussian_filter1d(each, width, 0, mode="nearest") for each in scenes])


def _behind(x: float, y: float, toward: float) -> Camera:
    """Over the player's shoulder, with the far court in view. At the wall it rises instead."""
    back = min(-toward * y + _BEHIND_METRES, WALL_BACK - _WALL_CLEARANCE_METRES)
    gap = max(back + toward * y, _CLOSEST_METRES)
    height = _EYE_METRES + _RISE_AT_THE_WALL * (_BEHIND_METRES - gap)
    eye = _FOLLOWS_ACROSS * x, -toward * back, height
    pan = math.atan2(_AIMS_ACROSS * x - eye[0], -eye[1] + _AIMS_BEYOND_NET_METRES * toward)
    feet = math.atan2(height, gap)
    tilt, half = (feet - _SKY_RADIANS) / 2, (feet + _SKY_RADIANS) / 2
    return Camera(min(_FOCAL_PX, _FRAMED_PX / math.tan(half)), *_CENTRE, pan, tilt, 0, *eye)
