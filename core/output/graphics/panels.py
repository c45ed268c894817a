"""Flat panels with text, measured in the pixels of a 1080p frame and drawn at any size."""

from typing import Literal, TypeAlias

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.fonts import text_mask

Colour: TypeAlias = tuple[int, int, int]
NAVY, SLATE, WHITE, GREY = (48, 28, 14), (86, 56, 32), (250, 248, 246), (200, 184, 172)
BALL, RED = (60, 232, 216), (52, 44, 196)


class Panel:
    """A BGR picture to draw on. `scale` is its pixels to one of a 1080p frame."""

    def __init__(self, image: Array, scale: float) -> None:
        self.image = image
        self._scale = scale

    @classmethod
    def blank(cls, width: float, height: float, scale: float, colour: Colour = NAVY) -> "Panel":
        return cls(np.full((even(height * scale), even(width * scale), 3), colour, np.uint8), scale)

    def fill(
        self,
        left: float,
        top: float,
        width: float,
        height: float,
        colour: Colour,
        opacity: float = 1,
    ) -> None:
        x, y, right, bottom = (
            round(each * self._scale) for each in (left, top, left + width, top + height)
        )
        window = self.image[y:bottom, x:right]
        window[:] = window + opacity * (np.array(colour) - window)

    def dot(self, x: float, y: float, radius: float, colour: Colour) -> None:
        x, y, radius = (round(16 * self._scale * each) for each in (x, y, radius))
        cv2.circle(self.image, (round(x), round(y)), round(radius), colour, -1, cv2.LINE_AA, 4)

    def text(
        self,
        text: str,
        x: float,
        middle: float,
        size: float,
        colour: Colour = WHITE,
        *,
        align: Literal["left", "centre", "right"] = "centre",
        bold: bool = True,
        widest: float = 1700,
    ) -> None:
        cover = text_mask(text, size * self._scale, bold=bold, widest=widest * self._scale)
        shift = {"left": 0, "centre": 0.5, "right": 1}[align] * cover.shape[1]
        left, top = (
            max(round(x * self._scale - shift), 0),
            max(round(middle * self._scale - len(cover) / 2), 0),
        )
        window = self.image[top : top + len(cover), left : left + cover.shape[1]]
        window[:] = window + cover[: len(window), : window.shape[1], None] / 255 * (
            np.array(colour) - window
        )


def text_width(text: str, size: float) -> int:
    return int(text_mask(text, size).shape[1])


def even(pixels: float) -> int:
    return 2 * round(pixels / 2)
