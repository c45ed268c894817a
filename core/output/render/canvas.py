"""The frame being painted. Only the pixels that layers touch are converted and restored."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.output.render.layer import Layer
from core.world.field import Plate

# BT.709, from full-range RGB to limited-range YUV, in 65,536ths.
_RED, _GREEN, _BLUE = 0.2126, 0.7152, 0.0722
_LUMA = np.array([_BLUE, _GREEN, _RED])
_Y = tuple(np.rint(_LUMA * 219 / 255 * 2**16).astype(int).tolist())
_U = tuple(np.rint(((1, 0, 0) - _LUMA) / (1 - _BLUE) * 112 / 255 * 2**16).astype(int).tolist())
_V = tuple(np.rint(((0, 0, 1) - _LUMA) / (1 - _RED) * 112 / 255 * 2**16).astype(int).tolist())
BGR_TO_YUV = np.column_stack([np.array([_Y, _U, _V]) / 2**16, (16, 128, 128)])
"""(3, 4), as cv2.transform takes it."""


@dataclass(frozen=True, eq=False)
class YuvPatch:
    """An opaque picture as flat yuv420p. Its place and size are even numbers of pixels."""

    yuv: Array
    left: int
    top: int
    width: int
    height: int

    @classmethod
    def of(cls, image: Array, left: int, top: int) -> "YuvPatch":
        return cls(as_yuv(image), left, top, image.shape[1], len(image))

    def paste(self, frame: Array, size: tuple[int, int]) -> None:
        _paste(frame, *size, self.yuv, self.left, self.top, self.width, self.height)


class Canvas:
    """A BGR picture and the same as yuv420p, both kept from frame to frame."""

    def __init__(self, plate: Array, occlusion: Array) -> None:
        """As in a Plate."""
        height, width = plate.shape[:2]
        self.plate = Plate(plate, occlusion)
        self.image = plate.copy()
        self._empty = as_yuv(plate)
        self._patches: Sequence[YuvPatch] = ()
        self._yuv = self._empty.copy()
        self._touched = np.zeros((height // 2, width // 2), np.bool_)
        self._dirty: list[tuple[int, int, int, int]] = []

    def clear(self) -> None:
        """Back to the empty plate."""
        if self._dirty:
            _restore(
                self.image,
                self.plate.image,
                self._yuv,
                self._empty,
                np.array(self._dirty),
                self._touched,
            )
            self._dirty.clear()

    def draw(self, layer: Layer, *, occluded: bool = False) -> None:
        height, width = self.image.shape[:2]
        left, top = max(layer.left, 0) & ~1, max(layer.top, 0) & ~1
        right, bottom = min(layer.right + 1, width) & ~1, min(layer.bottom + 1, height) & ~1
        if left < right and top < bottom:
            self._dirty.append((left, top, right, bottom))
            paint = _over if layer.pixels.ndim == 3 else _darken
            paint(self.image, *layer, self.plate.occlusion, occluded, self._touched)

    def frame(self, patches: Sequence[YuvPatch] = ()) -> Array:
        """The picture as flat yuv420p. It is valid until the canvas next changes."""
        for gone in set(self._patches).difference(patches):
            left, top, right, bottom = (
                gone.left,
                gone.top,
                gone.left + gone.width,
                gone.top + gone.height,
            )
            self._dirty.append((left, top, right, bottom))
            self._touched[top // 2 : bottom // 2, left // 2 : right // 2] = True
        self._patches = patches
        if self._dirty:
            _to_yuv(self.image, self._yuv, np.array(self._dirty), self._touched)
        for patch in patches:
            patch.paste(self._yuv, (self.image.shape[1], len(self.image)))
        return self._yuv


def as_yuv(image: Array) -> Array:
    """A whole BGR picture as flat yuv420p."""
    height, width = image.shape[:2]
    frame = np.empty(height * width * 3 // 2, np.uint8)
    _whole_to_yuv(np.ascontiguousarray(image).reshape(height, -1), *planes(frame, (width, height)))
    return frame


def planes(frame: Array, size: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Views of the Y, U and V of flat yuv420p."""
    width, height = size
    chroma = frame[width * height :].reshape(2, height // 2, width // 2)
    return frame[: width * height].reshape(height, width), chroma[0], chroma[1]


@pixel_kernel
def _whole_to_yuv(levels: Array, luma: Array, u: Array, v: Array) -> None:
    """As _to_yuv, in loops that the compiler can vectorise. `levels` is (height, 3 * width)."""
    for row in range(len(luma)):
        line, into = levels[row], luma[row]
        for x in range(len(into)):
            total = _Y[0] * line[3 * x] + _Y[1] * line[3 * x + 1] + _Y[2] * line[3 * x + 2]
            into[x] = np.int32(total + 33 * 2**15) >> 16
    both = np.empty(levels.shape[1], np.uint16)
    for row in range(len(u)):
        upper, lower, blues, reds = levels[2 * row], levels[2 * row + 1], u[row], v[row]
        for x in range(len(both)):
            both[x] = upper[x] + lower[x]
        for x in range(len(blues)):
            b, g = (
                np.int32(both[6 * x] + both[6 * x + 3]),
                np.int32(both[6 * x + 1] + both[6 * x + 4]),
            )
            r = np.int32(both[6 * x + 2] + both[6 * x + 5])
            blues[x] = np.int32(_U[0] * b + _U[1] * g + _U[2] * r + 257 * 2**17) >> 18
            reds[x] = np.int32(_V[0] * b + _V[1] * g + _V[2] * r + 257 * 2**17) >> 18


@pixel_kernel
def _over(
    image: Array,
    layer: Array,
    left: int,
    top: int,
    occlusion: Array,
    occluded: bool,
    touched: Array,
) -> None:
    for row in range(max(top, 0), min(top + layer.shape[0], image.shape[0])):
        for column in range(max(left, 0), min(left + layer.shape[1], image.shape[1])):
            alpha = np.int64(layer[row - top, column - left, 3])
            if alpha:
                touched[row >> 1, column >> 1] = True
                shown = 255 - np.int64(occlusion[row, column]) if occluded else 255
                kept = 255 * 255 - shown * alpha
                for channel in range(3):
                    own = min(np.int64(layer[row - top, column - left, channel]), alpha)
                    mixed = 255 * shown * own + kept * image[row, column, channel]
                    image[row, column, channel] = (mixed + 255 * 127) // (255 * 255)


@pixel_kernel
def _darken(
    image: Array,
    cover: Array,
    left: int,
    top: int,
    occlusion: Array,
    occluded: bool,
    touched: Array,
) -> None:
    for row in range(max(top, 0), min(top + cover.shape[0], image.shape[0])):
        for column in range(max(left, 0), min(left + cover.shape[1], image.shape[1])):
            alpha = np.int64(cover[row - top, column - left])
            if alpha > 1:
                touched[row >> 1, column >> 1] = True
                kept = 2**16 - alpha * (255 - np.int64(occlusion[row, column]) if occluded else 255)
                for channel in range(3):
                    image[row, column, channel] = kept * image[row, column, channel] + 2**15 >> 16


@pixel_kernel
def _to_yuv(image: Array, frame: Array, rectangles: Array, touched: Array) -> None:
    """Convert the blocks of 2 by 2 pixels that are `touched`."""
    height, width = image.shape[:2]
    for left, top, right, bottom in rectangles:
        for row in range(top >> 1, bottom >> 1):
            for column in range(left >> 1, right >> 1):
                if not touched[row, column]:
                    continue
                blue = green = red = np.int64(0)
                for part in range(4):
                    down, across = 2 * row + (part >> 1), 2 * column + (part & 1)
                    b, g, r = (
                        np.int64(image[down, across, 0]),
                        np.int64(image[down, across, 1]),
                        np.int64(image[down, across, 2]),
                    )
                    frame[down * width + across] = 16 + (
                        _Y[0] * b + _Y[1] * g + _Y[2] * r + 2**15 >> 16
                    )
                    blue, green, red = blue + b, green + g, red + r
                chroma = height * width + row * (width >> 1) + column
                frame[chroma] = 128 + (_U[0] * blue + _U[1] * green + _U[2] * red + 2**17 >> 18)
                frame[chroma + (height * width >> 2)] = 128 + (
                    _V[0] * blue + _V[1] * green + _V[2] * red + 2**17 >> 18
                )


@pixel_kernel
def _restore(
    image: Array, plate: Array, frame: Array, empty: Array, rectangles: Array, touched: Array
) -> None:
    height, width = image.shape[:2]
    for left, top, right, bottom in rectangles:
        for row in range(top >> 1, bottom >> 1):
            for column in range(left >> 1, right >> 1):
                if not touched[row, column]:
                    continue
                touched[row, column] = False
                for part in range(4):
                    down, across = 2 * row + (part >> 1), 2 * column + (part & 1)
                    frame[down * width + across] = empty[down * width + across]
                    for channel in range(3):
                        image[down, across, channel] = plate[down, across, channel]
                for plane in (4, 5):
                    chroma = (height * width * plane >> 2) + row * (width >> 1) + column
                    frame[chroma] = empty[chroma]


@pixel_kernel
def _paste(
    frame: Array, width: int, height: int, part: Array, left: int, top: int, columns: int, rows: int
) -> None:
    into = taken = 0
    for halved in (0, 1, 1):
        stride, length = width >> halved, columns >> halved
        for row in range(rows >> halved):
            first = into + ((top >> halved) + row) * stride + (left >> halved)
            source, target = part[taken : taken + length], frame[first : first + length]
            for column in range(length):
                target[column] = source[column]
            taken += length
        into += stride * (height >> halved)
