"""An actor's shadow: what they cast on the ground away from the light, and the dark under the
feet."""

import math
from itertools import product

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.output.render.layer import DrawnActor, Layer, bounds
from core.world import skeleton
from core.world.camera import Camera
from core.world.light import SHADOW_PER_METRE

_SOFTNESS_METRES = 0.05
_FLATTENED_ROWS = 7
"""About this many rows of a sprite fall on one row of its shadow."""
_FORESHORTENING = 0.3
"""A round patch on the ground is this much as tall as it is wide, from the main camera."""
_FOOT_DEPTH_METRES, _SOLE_METRES = 0.1, 0.02
_BODY = (0.5, 0.16)
_FOOT = (0.17, 0.4)
"""Radius in metres, and darkness."""
_LIFTED = 0.22
"""Metres above the ground at which a foot's own shadow has faded."""
_AROUND_ROOT = [(0, 0, 0), (1, 0, 0), (0, 0, 1), (*SHADOW_PER_METRE.tolist(), 0)]


def flattened_matte(actor: DrawnActor, camera: Camera) -> Layer:
    """A sprite's matte laid on the ground, as cover without colour."""
    layer = actor.layer
    x, y = actor.position.tolist()
    (u, v), *others = (camera.pixel(x + dx, y + dy, z) for dx, dy, z in _AROUND_ROOT)
    (a, c), (b, d), (e, f) = ((across - u, down - v) for across, down in others)
    area = a * d - b * c
    xx, xy, yx, yy = (
        (a * d - e * c) / area,
        (e * a - a * b) / area,
        (c * d - f * c) / area,
        (f * a - c * b) / area,
    )
    corners = product((layer.left - u, layer.right - u), (layer.top - v, layer.bottom - v))
    outline = [
        (u + xx * across + xy * down, v + yx * across + yy * down) for across, down in corners
    ]
    left, top, width, height = bounds(outline, 1)
    matrix = np.array([(xx, xy, outline[0][0] - left), (yx, yy, outline[0][1] - top)])
    # Flattening skips rows, so they are averaged first.
    matte = cv2.blur(cv2.extractChannel(layer.pixels, 3), (1, _FLATTENED_ROWS))
    return Layer(cv2.warpAffine(matte, matrix, (width, height)), left, top)


def actor_shadow(
    actor: DrawnActor, camera: Camera, darkness: float, contact_shadows: bool
) -> Layer | None:
    """As cover without colour."""
    assert actor.cast
    cast, (x, y) = actor.cast, actor.position.tolist()
    if not cast.pixels.size:
        return None
    if not contact_shadows:
        soft = cv2.convertScaleAbs(cv2.blur(cast.pixels, (3, 3)), alpha=darkness)
        return cast._replace(pixels=soft)
    metre = camera.pixels_per_metre(x, y)
    spots = _spots(actor.pose[skeleton.FEET, :2], *camera.pixel(x, y), metre)
    shade, left, top = _shade(cast.pixels, cast.left, cast.top, darkness, spots)
    return Layer(cv2.blur(shade, (max(round(_SOFTNESS_METRES * metre) | 1, 3), 3)), left, top)


@pixel_kernel
def _spots(feet: Array, u: float, v: float, metre: float) -> Array:
    """(3, 4): pixel, radius and darkness of the shade under the body and under each foot."""
    spots = np.empty((3, 4))
    spots[2] = u, v, _BODY[0] * metre, _BODY[1]
    for side in range(2):
        across, down = feet[:, side, 0].mean(), feet[:, side, 1].mean()
        # A foot a little above the root may only be further away; much more, and it is in the air.
        lift = max((v - down) / metre - _FOOT_DEPTH_METRES, 0.0)
        spots[side] = (
            across,
            down + (lift + _SOLE_METRES) * metre,
            _FOOT[0] * metre,
            _FOOT[1] * max(1 - lift / _LIFTED, 0.0),
        )
    return spots


@pixel_kernel
def _shade(
    cast: Array, cast_left: int, cast_top: int, darkness: float, spots: Array
) -> tuple[Array, int, int]:
    left, top, right, bottom = cast_left, cast_top, cast_left + cast.shape[1], cast_top + len(cast)
    for u, v, radius, _ in spots:
        left, right = min(left, int(u - 2 * radius)), max(right, int(u + 2 * radius))
        top, bottom = (
            min(top, int(v - 2 * _FORESHORTENING * radius)),
            max(bottom, int(v + 2 * _FORESHORTENING * radius)),
        )
    left, top = left - 3, top - 2
    shade = np.zeros((bottom - top + 3, right - left + 4), np.uint8)
    strength = int(256 * darkness)
    for row in range(len(cast)):
        for column in range(cast.shape[1]):
            shade[row + cast_top - top, column + cast_left - left] = (
                cast[row, column] * strength >> 8
            )
    for u, v, radius, dark in spots:
        first = int(u - 2 * radius)
        across = np.exp(-(((np.arange(first, int(u + 2 * radius)) - u) / radius) ** 2))
        for row in range(
            int(v - 2 * _FORESHORTENING * radius), int(v + 2 * _FORESHORTENING * radius)
        ):
            down = dark * math.exp(-(((row - v) / (_FORESHORTENING * radius)) ** 2))
            for step in range(len(across)):
                before = shade[row - top, first - left + step]
                shade[row - top, first - left + step] = (
                    before + (255 - before) * down * across[step]
                )
    return shade, left, top
