"""Scales and shifts a sprite by fractions of a pixel, with cubic weights.

OpenCV's warpAffine does the same four times more slowly, because it allows for rotation.
"""

import math

import numpy as np

from core.base.arrays import Array, pixel_kernel

_SHARPNESS = -0.75


@pixel_kernel
def resample(
    sprite: Array, scale: float, left: float, top: float, width: int, height: int
) -> Array:
    """(height, width, 4) uint8, in which the sprite's pixel (0, 0) is at (left, top)."""
    rows, length = sprite.shape[0], 4 * sprite.shape[1]
    flat, pixels = sprite.reshape(rows, length), np.zeros((height, width, 4), np.uint8)
    columns, across = _taps(scale, left, width, sprite.shape[1])
    lines, down = _taps(scale, top, height, rows)
    line = np.empty(length, np.float32)
    for row in range(height):
        a, b, c, d = (
            flat[lines[row, 0]],
            flat[lines[row, 1]],
            flat[lines[row, 2]],
            flat[lines[row, 3]],
        )
        wa, wb, wc, wd = down[row, 0], down[row, 1], down[row, 2], down[row, 3]
        for index in range(length):
            line[index] = (
                wa * np.float32(a[index])
                + wb * np.float32(b[index])
                + wc * np.float32(c[index])
                + wd * np.float32(d[index])
            )
        for column in range(width):
            p, q, r, s = (
                4 * columns[column, 0],
                4 * columns[column, 1],
                4 * columns[column, 2],
                4 * columns[column, 3],
            )
            if line[q + 3] + line[r + 3] < 0.5:
                continue
            wa, wb, wc, wd = (
                across[column, 0],
                across[column, 1],
                across[column, 2],
                across[column, 3],
            )
            for channel in range(4):
                value = (
                    wa * line[p + channel]
                    + wb * line[q + channel]
                    + wc * line[r + channel]
                    + wd * line[s + channel]
                )
                pixels[row, column, channel] = min(max(int(value + 0.5), 0), 255)
    return pixels


@pixel_kernel
def _taps(scale: float, offset: float, count: int, length: int) -> tuple[Array, Array]:
    """For each output pixel: four source pixels, and their weights, which are 0 beyond the edge."""
    sources, weights = np.zeros((count, 4), np.uint16), np.zeros((count, 4), np.float32)
    for index in range(count):
        place = (index - offset) / scale
        for tap in range(4):
            source = math.floor(place) + tap - 1
            if 0 <= source < length:
                gap = abs(place - source)
                near = ((_SHARPNESS + 2) * gap - _SHARPNESS - 3) * gap * gap + 1
                far = _SHARPNESS * (((gap - 5) * gap + 8) * gap - 4)
                sources[index, tap], weights[index, tap] = source, near if gap < 1 else far
    return sources, weights
