"""A layer is a small picture with alpha, placed on the frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from core.base.arrays import Array

_HIP_HEIGHT_METRES = 1.0


class Layer(NamedTuple):
    """A small picture, and the pixel of the frame at which its top left corner goes."""

    pixels: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha; or (height, width) cover, for shade."""
    left: int
    top: int

    @property
    def right(self) -> int:
        return self.left + int(self.pixels.shape[1])

    @property
    def bottom(self) -> int:
        return self.top + int(self.pixels.shape[0])


class DrawnActor(NamedTuple):
    """An actor as they appear in one output frame."""

    layer: Layer
    pose: Array
    """(26, 3): output pixels and confidence."""
    position: Array
    """(2,): on the ground, in field space."""
    cast: Layer | None = None
    """What they hide of the light, on the ground."""

    @property
    def centre(self) -> tuple[float, float, float]:
        """In field space: the place by which they are ordered among other things."""
        return float(self.position[0]), float(self.position[1]), _HIP_HEIGHT_METRES


def bounds(points: Array | Sequence[Sequence[float]], margin: float) -> tuple[int, int, int, int]:
    """Left, top, width and height of the whole pixels around (n, 2) points."""
    across, down = zip(*points, strict=True)
    left, top = math.floor(min(across) - margin), math.floor(min(down) - margin)
    return (
        left,
        top,
        math.ceil(max(across) + margin) - left + 1,
        math.ceil(max(down) + margin) - top + 1,
    )
