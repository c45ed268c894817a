"""Takes a venue's colour out of a player's skin, for showing them at another.

A limb is a few pixels wide, and holds far more of the court's colour than the white lines tell.
Skin's own hue is known, so the cast is measured on the skin itself.
"""

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer
from core.world import skeleton as s
from core.world.light import SKIN_TINT

_BARE = [
    *((s.HIPS[side], s.KNEES[side], 0.8, 1.0) for side in (0, 1)),
    *((s.KNEES[side], s.ANKLES[side], 0.0, 0.55) for side in (0, 1)),
    *((s.SHOULDERS[side], s.ELBOWS[side], 0.8, 1.0) for side in (0, 1)),
    *((s.ELBOWS[side], s.WRISTS[side], 0.0, 1.15) for side in (0, 1)),
    (s.NECK, s.HEAD, 0.3, 0.5),
]
"""Two joints, and the shares of the way between them over which skin usually shows."""
_WIDTH_METRES, _FADE_METRES = 0.2, 0.08
_LEAST_WARMTH = 0.3
"""Red less blue, as a share of the mean, below which skin has a cast."""
_LIKE_SKIN = 0.55
"""The share of the skin's level by which a pixel may be darker or lighter and still be skin."""
_MOST_CHANGE = 0.8


def with_true_skin(layer: Layer, pose: Array, filmed: tuple[int, int, int], metre: float) -> Layer:
    """`pose` is in the picture's pixels, of which there are `metre` to a metre."""
    level = max(sum(filmed) / 3, 1)
    cast = min(1 - (filmed[2] - filmed[0]) / level / _LEAST_WARMTH, _MOST_CHANGE)
    if cast <= 0 or not layer.pixels.size:
        return layer
    bare, at = np.zeros(layer.pixels.shape[:2], np.uint8), pose[:, :2] - (layer.left, layer.top)
    limbs = [at[a] + np.outer(shares, at[b] - at[a]) for a, b, *shares in _BARE]
    lines = np.nan_to_num(limbs).round().astype(np.int32)
    cv2.polylines(bare, list(lines), False, 255, max(round(_WIDTH_METRES * metre), 1))
    faded = cv2.blur(bare, (round(_FADE_METRES * metre) | 1,) * 2)
    return layer._replace(pixels=_tinted(layer.pixels, faded, level, cast))


@float_kernel
def _tinted(pixels: Array, bare: Array, skin: float, cast: float) -> Array:
    tinted = pixels.copy()
    for row in range(pixels.shape[0]):
        for column in range(pixels.shape[1]):
            pixel = pixels[row, column]
            if pixel[3] and bare[row, column]:
                level = (np.float32(pixel[0]) + pixel[1] + pixel[2]) / 3
                unlike = (255 * level / pixel[3] / skin - 1) / _LIKE_SKIN
                share = cast * bare[row, column] / 255 / (1 + unlike**4)
                for channel in range(3):
                    own = pixel[channel] + share * (level * SKIN_TINT[channel] - pixel[channel])
                    tinted[row, column, channel] = min(own + 0.5, pixel[3])
    return tinted
