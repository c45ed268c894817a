"""Adds to a picture of a venue what other takes saw of it."""

from collections.abc import Sequence

import cv2
import numpy as np

from core.base.arrays import Array
from core.capture.vision.filling import smooth_fill
from core.library.take import Backdrop
from core.world.camera import Camera

_MOST_PIECES = 6
_COARSE = 4
"""Pixels to a cell, in the copies in which takes are chosen and their colours are matched."""
_FEWEST_CELLS = 24
_ALIKE = 20
"""Levels. A greater difference is something that moved, and not the exposure."""
_LEAST_ALIKE = 0.7
"""The share of what both saw that must be alike. Else the light or the place has changed."""
_FEATHER_PX = 7


def mosaic(
    image: Array, known: Array, camera: Camera, others: Sequence[Backdrop]
) -> tuple[Array, Array]:
    """The BGR picture and its bool `known`, both grown. The take that adds most goes first."""
    size, coarse = known.shape[::-1], camera.resized(1 / _COARSE)
    cells = size[0] // _COARSE, size[1] // _COARSE
    offers = {
        index: cv2.warpPerspective(each.known, each.camera.onto(coarse), cells) == 255
        for index, each in enumerate(others)
    }
    pieces = 0
    while offers and pieces < _MOST_PIECES:
        missing = _shrunk(known * np.uint8(255), cells) == 0
        gains = {index: np.count_nonzero(offer & missing) for index, offer in offers.items()}
        best = max(gains, key=lambda index: gains[index])
        if gains[best] < _FEWEST_CELLS:
            break
        both, other = (
            offers.pop(best) & (_shrunk(known * np.uint8(255), cells) == 255),
            others[best],
        )
        onto = other.camera.onto(camera)
        piece = cv2.warpPerspective(other.image, onto, size, flags=cv2.INTER_CUBIC)
        apart = _shrunk(image, cells).astype(np.float32) - _shrunk(piece, cells)
        alike = both & (np.abs(apart).max(axis=2) < _ALIKE)
        if alike.sum() <= _LEAST_ALIKE * both.sum():
            continue
        change = cv2.GaussianBlur(smooth_fill(apart, alike), (0, 0), 1.5)
        piece = cv2.add(piece, cv2.resize(change, size), dtype=cv2.CV_8U)
        seen = cv2.warpPerspective(other.known, onto, size) == 255
        new = seen & ~known
        near = cv2.blur(new.astype(np.float32), (_FEATHER_PX,) * 2)
        share = np.maximum(np.minimum(2 * near, 1) * seen, new)
        image, known = cv2.blendLinear(piece, image, share, 1 - share), known | new
        pieces += 1
    return image, known


def _shrunk(image: Array, cells: tuple[int, int]) -> Array:
    return cv2.resize(image, cells, interpolation=cv2.INTER_AREA)
