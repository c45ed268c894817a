"""Gives a drawn layer the soft focus and the sharpened edges of a television camera."""

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer

SHARPENING, SHARPENING_PX = 0.6, 1.5
"""The share of the detail that is added again, and its scale as a standard deviation."""
_DETAIL_BOX = (5, 5)
"""A box filter of about that width."""
_OF_FILMED = 0.25
"""In place of SHARPENING, for real pixels."""
_WIDE_BLUR_PX, _BORDER = 0.75, 2
_USUAL_BACKGROUND = 120.0
"""The level that an outline is sharpened against, since a layer does not know what is behind it."""
_TO_LUMA = np.array([[0.114, 0.587, 0.299, -_USUAL_BACKGROUND / 255, _USUAL_BACKGROUND]])


def through_lens(layer: Layer, softness: float, *, filmed: bool) -> Layer:
    """`softness` is as in a Field. A texture that was `filmed` holds some sharpening already."""
    pixels = cv2.copyMakeBorder(layer.pixels, *(_BORDER,) * 4, cv2.BORDER_CONSTANT)
    size = 3 if softness < _WIDE_BLUR_PX else 5
    soft = cv2.GaussianBlur(pixels, (size, size), softness)
    luma = cv2.transform(soft, _TO_LUMA)
    _sharpen(soft, luma, cv2.blur(luma, _DETAIL_BOX), _OF_FILMED if filmed else SHARPENING)
    return Layer(soft, layer.left - _BORDER, layer.top - _BORDER)


@float_kernel
def _sharpen(pixels: Array, luma: Array, blurred: Array, share: float) -> None:
    """In place. Where a pixel is too clear to carry its change, it gains some black or white."""
    levels, own, around = pixels.reshape(-1), luma.reshape(-1), blurred.reshape(-1)
    behind, full, zero = np.float32(_USUAL_BACKGROUND), np.float32(255), np.float32(0)
    for at in range(len(own)):
        change = np.float32(share) * (np.float32(own[at]) - np.float32(around[at]))
        b, g = np.float32(levels[4 * at]) + change, np.float32(levels[4 * at + 1]) + change
        r, alpha = np.float32(levels[4 * at + 2]) + change, np.float32(levels[4 * at + 3])
        darker, lighter = -min(b, g, r) / behind, (max(b, g, r) - alpha) / (full - behind)
        gained = min(max(darker, lighter, zero), (full - alpha) / full)
        alpha, added = alpha + full * gained + np.float32(0.5), gained * behind + np.float32(0.5)
        levels[4 * at] = np.int32(min(max(b + added, zero), alpha))
        levels[4 * at + 1] = np.int32(min(max(g + added, zero), alpha))
        levels[4 * at + 2] = np.int32(min(max(r + added, zero), alpha))
        levels[4 * at + 3] = np.int32(alpha)
