"""Finds the bars of a letterboxed or pillarboxed picture, captions and all."""

import numpy as np

from core.base.arrays import Array
from core.world.field import Box

_BLACK, _WHITE = 14, 240
_THINNEST = 4
_BLEED = 2
"""Pixels beside a bar that compression tints."""


def bars(images: list[Array]) -> list[Box]:
    """A bar begins and ends with lines that are all black or white; between them may be writing."""
    height, width = images[0].shape[:2]
    rows = np.mean([_blank(image[:, ::16]) for image in images[::4]], axis=(0, 2))
    columns = np.mean([_blank(image[::16]) for image in images[::4]], axis=(0, 1))
    top, bottom, left, right = map(_depth, (rows, rows[::-1], columns, columns[::-1]))
    found = [
        (0, 0, width, top),
        (0, height - bottom, width, height),
        (0, 0, left, height),
        (width - right, 0, width, height),
    ]
    return [box for box in found if box[2] > box[0] and box[3] > box[1]]


def _blank(image: Array) -> Array:
    blank: Array = (image.max(axis=2) < _BLACK) | (image.min(axis=2) > _WHITE)
    return blank


def _depth(blank: Array) -> int:
    """How many lines from the edge belong to a bar, given the share of each that is blank."""
    reach = int(np.argmax(blank < 0.3))
    if reach < _THINNEST or blank[0] < 0.9 or blank[reach - 3 : reach].max() < 0.97:
        return 0
    return reach + _BLEED


def picture_within(covered: Array, size: tuple[int, int]) -> Box:
    """What is left of a frame without those of the boxes (k, 4) that are bars."""
    left, top, (right, bottom) = 0, 0, size
    for a, b, c, d in covered.tolist():
        if c - a == size[0]:
            top, bottom = (top, b) if b else (d, bottom)
        elif d - b == size[1]:
            left, right = (left, a) if a else (c, right)
    return left, top, right, bottom
