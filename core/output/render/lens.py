"""Gives a drawn layer the soft focus and the sharpened edges of a television camera."""

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer

SHARPENING, SHARPENING_PX = 0.6, 1.5
"""The share of the detail that is added again, and its scale as a standard deviation."""
_WIDE_BLUR_PX, _BORDER = 0.75, 2
_USUAL_BACKGROUND = 120.0
"""The level that an outline is sharpened against, since a layer does not know what is behind it."""
_TO_LUMA = np.array([[0.114, 0.587, 0.299, -_USUAL_BACKGROUND / 255, _USUAL_BACKGROUND]])


def through_lens(layer: Layer, softness: float) -> Layer:
    """`softness` is as in a Field."""
    pixels = cv2.copyMakeBorder(layer.pixels, *(_BORDER,) * 4, cv2.BORDER_CONSTANT)
    size = 3 if softness < _WIDE_BLUR_PX else 5
    soft = cv2.GaussianBlur(pixels, (size, size), softness)
    luma = cv2.transform(soft, _TO_LUMA)
    _sharpen(soft, luma, cv2.GaussianBlur(luma, (7, 7), SHARPENING_PX))
    return Layer(soft, layer.left - _BORDER, layer.top - _BORDER)


@float_kernel
def _sharpen(pixels: Array, luma: Array, blurred: Array) -> None:
    """In place. Where a pixel is too clear to carry its change, it gains some black or white."""
    for row in range(pixels.shape[0]):
        for column in range(pixels.shape[1]):
            change = SHARPENING * (np.float32(luma[row, column]) - blurred[row, column])
            if abs(change) < 1:
                continue
            pixel, alpha = pixels[row, column], np.float32(pixels[row, column, 3])
            darker = -(min(pixel[0], pixel[1], pixel[2]) + change) / _USUAL_BACKGROUND
            lighter = (max(pixel[0], pixel[1], pixel[2]) + change - alpha) / (
                255 - _USUAL_BACKGROUND
            )
            gained = min(max(darker, lighter, 0.0), 1 - alpha / 255)
            pixel[3] = alpha + 255 * gained + 0.5
            for channel in range(3):
                level = pixel[channel] + change + gained * _USUAL_BACKGROUND
                pixel[channel] = min(max(level + 0.5, 0), pixel[3])
