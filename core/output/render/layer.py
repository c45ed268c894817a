"""A layer is a small picture with alpha, placed on the frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from core.base.arrays import Array


class Layer(NamedTuple):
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
