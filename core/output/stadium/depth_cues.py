"""Shading that follows from a picture's depths: dark gaps between things, and haze."""

import cv2
import numpy as np

from core.base.arrays import Array

_HAZE, _HAZE_FROM_METRES, _HAZE_PER_METRE = (140, 130, 126), 22.0, 0.0017
_GAP_DARKNESS = 0.6


def darken_gaps(pixels: Array, nearness: Array, focal_px: float, metres: float) -> None:
    """What lies this far behind its surroundings gets less of the sky. `pixels` is premultiplied
    BGRA, and `nearness` is as in a SceneBuffer."""
    drawn = (nearness > 0).astype(np.uint8)
    left, top, width, height = cv2.boundingRect(drawn)
    if not width:
        return
    window = np.s_[top : top + height, left : left + width]
    near, drawn = nearness[window], drawn[window]
    size = (round(0.7 * metres * focal_px * cv2.mean(near, drawn)[0]) | 1,) * 2
    around = cv2.blur(near, size) / np.maximum(cv2.blur(drawn.astype(np.float32), size), 1e-3)
    sunk = ((around - near) * drawn / (np.maximum(near, 1e-3) ** 2 * metres)).clip(0, 1)
    kept = 1 - _GAP_DARKNESS * sunk
    for channel in range(3):
        pixels[window][..., channel] = pixels[window][..., channel] * kept


def add_haze(pixels: Array, nearness: Array) -> None:
    haze = ((nearness > 0) / np.maximum(nearness, 1e-3) - _HAZE_FROM_METRES).clip(0)
    haze *= _HAZE_PER_METRE
    cover = pixels[..., 3] / np.float32(255)
    for channel, level in enumerate(_HAZE):
        pixels[..., channel] = pixels[..., channel] + haze * (level * cover - pixels[..., channel])
