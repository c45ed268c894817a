"""How large a panorama has to be to hold all that its cameras see."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.base.arrays import Array
from core.world.camera import Camera, transform
from core.world.field import PictureSize

_USUAL_BORDER = np.array([(0.1, 0.07), (0.1, 0.11)])
"""Left and top, right and bottom, as shares of the picture. Few points need more."""
_MOST_PIXELS = 1.7
"""Of a replay's panorama, in pictures."""
_SPARE_PX = 8


def window_around_main(
    main: Camera, cameras: Sequence[Camera], size: PictureSize
) -> tuple[Camera, PictureSize]:
    """The main camera's own pixels, with a border. That comes in few sizes, so that the points
    of a match share a panorama."""
    low, high = _seen(main, cameras, size)
    usual = _USUAL_BORDER * size
    steps = max(math.ceil(2 * (np.array([-low, high - size]) / usual).max()) / 2, 1)
    (left, top), (right, bottom) = (2 * np.ceil(steps * usual / 2).astype(int)).tolist()
    return main.resized(1, left, top), (size[0] + left + right, size[1] + top + bottom)


def window_of(cameras: Sequence[Camera], size: PictureSize) -> tuple[Camera, PictureSize]:
    """Aimed at the middle of a shot, and as fine as its longest lens if that is not too large."""
    pans, tilts = [each.pan for each in cameras], [each.tilt for each in cameras]
    middle = replace(
        max(cameras, key=lambda each: each.focal_px),
        pan=(min(pans) + max(pans)) / 2,
        tilt=(min(tilts) + max(tilts)) / 2,
    )
    low, high = _seen(middle, cameras, size)
    scale = min(math.sqrt(_MOST_PIXELS * size[0] * size[1] / (high - low).prod()), 1)
    left, top = (_SPARE_PX - scale * low).tolist()
    width, height = (2 * np.ceil(scale * (high - low) / 2 + _SPARE_PX).astype(int)).tolist()
    return middle.resized(scale, left, top), (width, height)


def _seen(base: Camera, cameras: Sequence[Camera], size: PictureSize) -> tuple[Array, Array]:
    corners = np.array([(0, 0), (size[0], 0), (0, size[1]), size], float)
    pixels = np.concatenate([transform(each.turned_to(base), corners) for each in cameras])
    return pixels.min(axis=0), pixels.max(axis=0)
