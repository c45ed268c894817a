"""A layer is a small picture with alpha, placed on the frame."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array


@dataclass(frozen=True)
class Layer:
    pixels: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha."""
    left: int
    top: int

    @property
    def right(self) -> int:
        return self.left + int(self.pixels.shape[1])

    @property
    def bottom(self) -> int:
        return self.top + int(self.pixels.shape[0])


def tinted(alpha: Array, bgr: tuple[int, int, int], left: int, top: int) -> Layer:
    """A layer of one colour, from (height, width) coverage between 0 and 1."""
    colour = np.array([*bgr, 255], np.float32)
    return Layer((alpha[..., None] * colour + np.float32(0.5)).astype(np.uint8), left, top)


def bounds(points: Array, margin: float) -> tuple[int, int, int, int]:
    """Left, top, width and height of the whole pixels around (n, 2) points."""
    left, top = np.floor(points.min(axis=0) - margin).astype(int).tolist()
    right, bottom = np.ceil(points.max(axis=0) + margin).astype(int).tolist()
    return left, top, right - left + 1, bottom - top + 1
