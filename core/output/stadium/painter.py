"""Paints flat shapes that stand in court space, as one camera sees them, far ones first."""

from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

import cv2
import numpy as np

from core.base.arrays import Array
from core.world.camera import Camera
from core.world.light import daylight

Shape: TypeAlias = Array | Sequence[Sequence[float] | Array]
Paint: TypeAlias = Array | Sequence[float]

SHADOW_PER_METRE = daylight(0).lamps[0].shadow_per_metre
_BITS = 4
_NEAREST = 0.5
_FACES = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (1, 3, 7, 5)]
_FACE_LIGHT = [0.92, 0.62, 0.8, 0.6, 1.12]


class Painter:
    """A BGR picture, and the camera through which shapes in court space are painted on it."""

    def __init__(self, image: Array, camera: Camera) -> None:
        self.image = image
        self.camera = camera
        self.eye = np.array([camera.x, camera.y, camera.z])

    def depth(self, points: Shape) -> Array:
        depths: Array = np.asarray(points) @ self.camera.matrix[2, :3] + self.camera.matrix[2, 3]
        return depths

    def polygon(self, corners: Shape, colour: Paint, opacity: float = 1.0) -> None:
        outline = self._outline(np.asarray(corners, float))
        if len(outline) < 3:
            return
        paint = np.asarray(colour, float).tolist()
        if opacity == 1:
            cv2.fillPoly(self.image, [outline], paint, cv2.LINE_8, _BITS)
            return
        left, top = ((outline.min(axis=0) >> _BITS) - 2).clip(0)
        right, bottom = (outline.max(axis=0) >> _BITS).clip(0) + 3
        window = self.image[top:bottom, left:right]
        if window.size:
            painted = cv2.fillPoly(
                window.copy(), [outline - (left << _BITS, top << _BITS)], paint, cv2.LINE_AA, _BITS
            )
            cv2.addWeighted(painted, opacity, window, 1 - opacity, 0, window)

    def bar(
        self, start: Paint, stop: Paint, thickness: float, colour: Paint, opacity: float = 1.0
    ) -> None:
        """A rod, turned to face the camera."""
        a, b = np.asarray(start, float), np.asarray(stop, float)
        side = np.cross(b - a, (a + b) / 2 - self.eye)
        side *= thickness / 2 / (np.linalg.norm(side) + 1e-9)
        self.polygon([a - side, b - side, b + side, a + side], colour, opacity)

    def box(self, low: Paint, high: Paint, colour: Paint) -> None:
        corners = np.array(list(product(*zip(low, high, strict=True))))
        centre = corners.mean(axis=0)
        for face, light in zip(_FACES, _FACE_LIGHT, strict=True):
            middle = corners[list(face)].mean(axis=0)
            if (middle - centre) @ (self.eye - middle) > 0:
                self.polygon(corners[list(face)], np.multiply(colour, light))

    def box_shadow(self, low: Paint, high: Paint, darkness: float) -> None:
        corners = np.array(list(product(*zip(low, high, strict=True))))
        ground = corners[:, :2] + corners[:, 2:] * SHADOW_PER_METRE
        hull = cv2.convexHull(ground.astype(np.float32))[:, 0]
        self.polygon(np.column_stack([hull, np.zeros(len(hull))]), (0, 0, 0), darkness)

    def stencil(self, cover: Array, corners: Shape, colour: Paint, opacity: float = 1.0) -> None:
        """Paint through a picture's cover, with its corners clockwise from the top left."""
        if self.depth(corners).min() < _NEAREST:
            return
        pixels = self.camera.project(np.asarray(corners, float))
        left, top = np.floor(pixels.min(axis=0)).astype(int).clip(0)
        right, bottom = np.ceil(pixels.max(axis=0)).astype(int).clip(0) + 1
        window = self.image[top:bottom, left:right]
        if window.size:
            frame = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) * np.array(
                cover.shape[::-1], np.float32
            )
            mapping = cv2.getPerspectiveTransform(frame, (pixels - (left, top)).astype(np.float32))
            alpha = cv2.warpPerspective(cover, mapping, window.shape[1::-1])[..., None] * (
                opacity / 255
            )
            window[:] = window + alpha * (np.asarray(colour, float) - window)

    def sprite(self, pixels: Array, left: int, top: int) -> None:
        """Lay premultiplied BGRA over the picture."""
        window = self.image[
            max(top, 0) : max(top + len(pixels), 0), max(left, 0) : max(left + pixels.shape[1], 0)
        ]
        part = pixels[max(-top, 0) :, max(-left, 0) :][: len(window), : window.shape[1]]
        window[:] = np.minimum(part[..., :3] + window * (1 - part[..., 3:] / 255), 255)

    def _outline(self, corners: Array) -> Array:
        """In sixteenths of a pixel, without the part behind the camera."""
        depths, kept = self.depth(corners) - _NEAREST, []
        for index, corner in enumerate(corners):
            before, was = corners[index - 1], depths[index - 1]
            if was * depths[index] < 0:
                kept.append(before + (corner - before) * was / (was - depths[index]))
            if depths[index] >= 0:
                kept.append(corner)
        pixels = self.camera.project(np.reshape(kept, (-1, 3)))
        return np.asarray((pixels.clip(-1e6, 1e6) * 2**_BITS).round(), np.int32)
