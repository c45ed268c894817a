"""A decoded frame, shown as its file means it to be."""

from dataclasses import dataclass
from typing import NamedTuple

import av
import cv2
import numpy as np

from core.base.arrays import Array
from core.base.video.colour import as_bgr, as_grey, is_high_definition

_LARGEST_SHORT_SIDE = 1080
_SAME_ASPECT = 0.03
"""Shapes that differ by less than this share are stretched to fit, and the others get bars."""


class DisplayShape(NamedTuple):
    """How every frame of a file is shown, even where the recording changes size."""

    size: tuple[int, int]
    """Width and height in square pixels, before turning."""
    rotation: int
    """Degrees, anticlockwise."""

    @property
    def scale(self) -> float:
        """Of the pictures that are analysed, against that size."""
        return min(_LARGEST_SHORT_SIDE / min(self.size), 1.0)


@dataclass(frozen=True)
class Frame:
    """A decoded frame whose conversion to pixels is paid for only on request."""

    index: int
    _decoded: av.VideoFrame
    _pixel_aspect: float
    shape: DisplayShape
    lost: bool = False
    """Its own data is damaged, and it repeats the picture of a neighbour."""

    @property
    def scale(self) -> float:
        """Of `pixels`, against the file's own size."""
        return self.shape.scale

    def pixels(self, *, reduced: bool = True) -> Array:
        """(height, width, 3) uint8 BGR in BT.709: the right way up, with square pixels, and no
        more than 1080p.

        Of an interlaced frame, one field: the other shows a later moment.
        """
        decoded, hd = self._decoded, is_high_definition(self.shape.size)
        width, height = (round(side * (self.scale if reduced else 1)) for side in self.shape.size)
        size = self._fitted(width, height)
        if decoded.interlaced_frame:
            field = as_bgr(decoded, (decoded.width, decoded.height), high_definition=hd)[::2]
            image = cv2.resize(field, size, interpolation=cv2.INTER_CUBIC)
        else:
            image = as_bgr(decoded, size, high_definition=hd)
        if size != (width, height):
            left, top = (width - size[0]) // 2, (height - size[1]) // 2
            bars = top, height - size[1] - top, left, width - size[0] - left
            image = cv2.copyMakeBorder(image, *bars, cv2.BORDER_CONSTANT)
        return np.ascontiguousarray(np.rot90(image, round(self.shape.rotation / 90)))

    def thumbnail(self, size: tuple[int, int]) -> Array:
        """Grey, and not turned."""
        small = as_grey(self._decoded, (4 * size[0], 4 * size[1]))
        return cv2.resize(small, size, interpolation=cv2.INTER_AREA)

    def _fitted(self, width: int, height: int) -> tuple[int, int]:
        wider = self._decoded.width * self._pixel_aspect / self._decoded.height * height / width
        if abs(wider - 1) < _SAME_ASPECT:
            return width, height
        return (width, round(height / wider)) if wider > 1 else (round(width * wider), height)
