"""Keeps players whole in the picture: by the least shift of a still camera, or by easing a moving
one over and out."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d

from core.base.arrays import Array
from core.players.body import rig
from core.tennis import court
from core.tennis.point import FRAME_RATE, Shot
from core.world.actor import Actor
from core.world.camera import Camera
from core.world.field import PictureSize

_MARGIN = 0.012
"""Of the picture's height, at each edge."""
_FLESH_METRES = 0.17
"""Around the joints, and around the middle of the racket's head."""
_SPRITE_SIDE_METRES, _SPRITE_DEPTH_METRES, _SPRITE_TOP_METRES = 1.6, 0.9, 2.6
"""From a sprite's root: a lunge with the racket out, a stride, and a high finish."""
_ABOVE_CONTACT_METRES, _SWING_SECONDS = 0.45, 0.8
_CORNERS = np.array(list(product((-1.0, 1), repeat=3)))


def player_bounds(actor: Actor, hits: Sequence[Shot] = ()) -> Array:
    """(frames, 8, 3): the corners of a box that holds all of a player and their racket.

    Sprites are given the room that any stroke takes, since reading them would be slow.
    """
    if actor.body and not actor.sprites:
        turn, place = actor.body.turn[:, rig.RACKET], actor.body.place[:, rig.RACKET]
        head = place + turn[..., 2] * rig.GRIP_TO_SWEET_SPOT
        points = np.concatenate([actor.body.joints, head[:, None]], axis=1)
        low, high = points.min(axis=1) - _FLESH_METRES, points.max(axis=1) + _FLESH_METRES
        low[:, 2] = 0
    else:
        root = np.pad(actor.position, ((0, 0), (0, 1)))
        reach = np.array([_SPRITE_SIDE_METRES, _SPRITE_DEPTH_METRES, 0])
        low, high = root - reach, root + reach + (0, 0, _SPRITE_TOP_METRES)
        for hit in hits:
            swing = np.abs(np.arange(len(root)) / FRAME_RATE - hit.time) < _SWING_SECONDS
            high[swing] = np.maximum(high[swing], np.add(hit.contact, _ABOVE_CONTACT_METRES))
            low[swing, 0] = np.minimum(low[swing, 0], hit.contact[0] - _ABOVE_CONTACT_METRES)
    corners: Array = np.where(_CORNERS > 0, high[:, None], low[:, None])
    return corners


def framed_still(camera: Camera, points: Array, size: PictureSize) -> Camera:
    """The camera itself if it shows these points (..., 3). Else it is shifted, and widened only
    as far as it takes to lose none of the court that it showed."""
    margin, pixels = _MARGIN * size[1], camera.project(points.reshape(-1, 3))
    low, high = pixels.min(axis=0) - margin, pixels.max(axis=0) + margin
    if (low >= 0).all() and (high <= size).all():
        return camera
    lines = camera.project(court.KEYPOINTS[:4])
    low = np.minimum(low, (lines.min(axis=0) - margin).clip(0))
    high = np.maximum(high, np.minimum(lines.max(axis=0) + margin, size))
    span = np.multiply(size, max(1, *((high - low) / size)))
    # It widens downward, since footage shows least of what is above its picture.
    left, top = np.clip(((size[0] - span[0]) / 2, 0), high - span, low).tolist()
    scale = size[0] / float(span[0])
    return camera.resized(scale, -left * scale, -top * scale)


def framed_moving(
    cameras: Sequence[Camera], points: Array, size: PictureSize, ease_frames: int
) -> list[Camera]:
    """Each frame's camera shows that frame's points (frames, n, 3). A correction begins and ends
    gently, over twice `ease_frames`."""
    first = np.full(2, _MARGIN * size[1])
    last = size - first

    def zoomed_out(cameras: Sequence[Camera], excess: Array) -> list[Camera]:
        shares = 1 + _eased(excess.max(axis=1) - 1, ease_frames)
        return [
            replace(c, focal_px=c.focal_px / s)
            for c, s in zip(cameras, shares.tolist(), strict=True)
        ]

    low, high = pixel_bounds(cameras, points)
    cameras = zoomed_out(cameras, (high - low) / (last - first))
    low, high = pixel_bounds(cameras, points)
    turns = _eased(high - last, ease_frames) - _eased(first - low, ease_frames)
    cameras = [
        replace(c, pan=c.pan + across / c.focal_px, tilt=c.tilt + down / c.focal_px)
        for c, (across, down) in zip(cameras, turns.tolist(), strict=True)
    ]
    low, high = pixel_bounds(cameras, points)
    centre = np.array([cameras[0].centre_u, cameras[0].centre_v])
    return zoomed_out(
        cameras, np.maximum((high - centre) / (last - centre), (centre - low) / (centre - first))
    )


def pixel_bounds(cameras: Sequence[Camera], points: Array) -> tuple[Array, Array]:
    """Each (frames, 2): the least and the greatest pixel of each frame's points."""
    matrices = np.array([camera.matrix for camera in cameras])
    seen = points @ matrices[..., :3].transpose(0, 2, 1) + matrices[:, None, :, 3]
    pixels = seen[..., :2] / np.maximum(seen[..., 2:], 1e-3)
    return pixels.min(axis=1), pixels.max(axis=1)


def _eased(needed: Array, frames: int) -> Array:
    """A smooth curve along the first axis that is nowhere below `needed`, or below 0."""
    window = np.hanning(2 * frames + 3)[1:-1]
    held = maximum_filter1d(needed.clip(0), len(window), axis=0, mode="nearest")
    eased: Array = convolve1d(held, window / window.sum(), axis=0, mode="nearest")
    return eased
