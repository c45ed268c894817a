"""The frame being painted. Only the rectangles that layers touch are restored and converted."""

import cv2
import numpy as np

from core.arrays import Array, compiled
from core.render.layer import Layer

# BT.709, from full-range RGB to limited-range YUV.
_RED, _GREEN, _BLUE = 0.2126, 0.7152, 0.0722
_LUMA_SPAN, _CHROMA_SPAN = 219 / 255, 224 / 255


class Canvas:
    def __init__(self, plate: Array, net: Array) -> None:
        """`plate` is BGR with even sides; `net` (uint8) is how much the net hides at each pixel."""
        self._plate = plate
        self._net = net
        self.image = plate.copy()
        height, width = plate.shape[:2]
        self._empty = np.empty(height * width * 3 // 2, np.uint8)
        _to_yuv(plate, *self._planes(self._empty), 0, 0, width, height)
        self._yuv = self._empty.copy()
        self._dirty: list[tuple[int, int, int, int]] = []

    def clear(self) -> None:
        """Back to the empty venue."""
        pairs = list(
            zip(self._planes(self._yuv), self._planes(self._empty), (1, 2, 2), strict=True)
        )
        for left, top, right, bottom in self._dirty:
            self.image[top:bottom, left:right] = self._plate[top:bottom, left:right]
            for plane, empty, step in pairs:
                window = np.s_[top // step : bottom // step, left // step : right // step]
                plane[window] = empty[window]
        self._dirty.clear()

    def draw(self, layer: Layer, *, behind_net: bool = False) -> None:
        height, width = self.image.shape[:2]
        left, top = max(layer.left, 0) & ~1, max(layer.top, 0) & ~1
        right, bottom = min(layer.right + 1, width) & ~1, min(layer.bottom + 1, height) & ~1
        if left < right and top < bottom:
            self._dirty.append((left, top, right, bottom))
            _over(self.image, layer.pixels, layer.left, layer.top, self._net, behind_net)

    def frame(self, brightness: float = 1.0) -> Array:
        """The picture as flat yuv420p. It is valid until the canvas next changes."""
        planes = self._planes(self._yuv)
        for rectangle in self._dirty:
            _to_yuv(self.image, *planes, *rectangle)
        if brightness >= 1:
            return self._yuv
        levels = np.arange(256)
        luma, chroma = (
            (black + (levels - black) * brightness + 0.5).astype(np.uint8) for black in (16, 128)
        )
        split = planes[0].size
        return np.concatenate(
            [cv2.LUT(self._yuv[:split], luma), cv2.LUT(self._yuv[split:], chroma)]
        ).ravel()

    def _planes(self, frame: Array) -> tuple[Array, Array, Array]:
        height, width = self._plate.shape[:2]
        u, v = frame[height * width :].reshape(2, height // 2, width // 2)
        return frame[: height * width].reshape(height, width), u, v


@compiled
def _over(image: Array, layer: Array, left: int, top: int, net: Array, behind_net: bool) -> None:
    for row in range(max(top, 0), min(top + layer.shape[0], image.shape[0])):
        for column in range(max(left, 0), min(left + layer.shape[1], image.shape[1])):
            alpha = layer[row - top, column - left, 3]
            if alpha == 0:
                continue
            shown = 1 - net[row, column] / 255 if behind_net else 1.0
            kept = 1 - shown * alpha / 255
            for channel in range(3):
                own = min(layer[row - top, column - left, channel], alpha)
                image[row, column, channel] = shown * own + kept * image[row, column, channel] + 0.5


@compiled
def _to_yuv(
    image: Array, y: Array, u: Array, v: Array, left: int, top: int, right: int, bottom: int
) -> None:
    for row in range(top, bottom, 2):
        for column in range(left, right, 2):
            blueness = redness = 0.0
            for r in range(row, row + 2):
                for c in range(column, column + 2):
                    luma = _BLUE * image[r, c, 0] + _GREEN * image[r, c, 1] + _RED * image[r, c, 2]
                    y[r, c] = 16.5 + _LUMA_SPAN * luma
                    blueness += image[r, c, 0] - luma
                    redness += image[r, c, 2] - luma
            u[row // 2, column // 2] = 128.5 + _CHROMA_SPAN * blueness / (8 * (1 - _BLUE))
            v[row // 2, column // 2] = 128.5 + _CHROMA_SPAN * redness / (8 * (1 - _RED))
