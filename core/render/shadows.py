"""A player's shadow: the matte laid on the ground away from the light, and dark under the feet."""

import cv2
import numpy as np

from core.arrays import Array
from core.render.figure import Figure
from core.render.layer import Layer, bounds, tinted
from core.tennis import skeleton
from core.tennis.camera import Camera

SHADOW_PER_METRE = np.array([0.5, 0.26])
"""Where the shadow of a point one metre up falls, from the ground beneath it."""
_CAST_DARKNESS = 0.2
_BODY_DARKNESS = 0.16
_FOOT_DARKNESS = 0.4
_LIFTED = 0.22
"""Metres above the ground at which a foot's own shadow has faded."""


def player_shadow(figure: Figure, camera: Camera) -> Layer:
    layer, metre = figure.layer, camera.pixels_per_metre(*figure.position)
    feet = figure.pose[skeleton.FEET, :2].mean(axis=0)
    root, beside, raised, cast = camera.project(
        np.append(figure.position, 0)
        + np.array([(0, 0, 0), (1, 0, 0), (0, 0, 1), (*SHADOW_PER_METRE, 0)])
    )
    flatten = np.column_stack([beside - root, cast - root]) @ np.linalg.inv(
        np.column_stack([beside - root, raised - root])
    )
    corner = np.array([layer.left, layer.top])
    corners = corner + np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * layer.pixels.shape[1::-1]
    outline = np.concatenate([root + (corners - root) @ flatten.T, feet, root[None]])
    left, top, width, height = bounds(outline, 0.3 * metre)
    matrix = np.column_stack([flatten, root + flatten @ (corner - root) - (left, top)])
    # Flattening skips rows, so they are averaged first.
    matte = cv2.blur(layer.pixels[..., 3], (1, 7))
    shadow = cv2.GaussianBlur(cv2.warpAffine(matte, matrix, (width, height)), (0, 0), 0.035 * metre)
    light = 1 - shadow * np.float32(_CAST_DARKNESS / 255)

    def darken(centre: Array, radius: float, darkness: float) -> None:
        across = (np.arange(width, dtype=np.float32) + left - centre[0]) / (radius * metre)
        down = (np.arange(height, dtype=np.float32) + top - centre[1]) / (0.3 * radius * metre)
        light[...] *= 1 - darkness * np.outer(np.exp(-(down**2)), np.exp(-(across**2)))

    darken(root, 0.5, _BODY_DARKNESS)
    for foot in feet:
        # A foot a little above the root may only be further away; much more, and it is in the air.
        lift = max((root[1] - foot[1]) / metre - 0.1, 0)
        darken(
            foot + np.array([0, (lift + 0.02) * metre]),
            0.17,
            _FOOT_DARKNESS * max(1 - lift / _LIFTED, 0),
        )
    return tinted(1 - light, (0, 0, 0), left, top)
