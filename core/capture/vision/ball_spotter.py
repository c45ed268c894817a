"""Spots what might be the ball: small, lone patches that are lighter than just before and just
after."""

from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.capture.vision.lines import WORKING_HEIGHT, at_working_height
from core.world.camera import Camera, transform

_GAP = 2
"""Frames to either side. One is too few for a slow ball, and for footage that repeats frames."""
_LEAST_RISE = 9
_MOST_SPOTS = 14
_STILL_PX = 0.6
_BALL_RADIUS, _CLUTTER_RADIUS = 7, 17


class _Seen(NamedTuple):
    frame: int
    image: Array
    light: Array
    spread: Array
    """`light`, grown by a pixel to forgive misalignment."""
    camera: Camera
    bodies: list[tuple[Array, Array]]


class BallSpotter:
    """Is shown a point's frames in order, and gathers the spots that might be the ball."""

    def __init__(self) -> None:
        self._window: deque[_Seen] = deque(maxlen=2 * _GAP + 1)
        self._spots = [np.empty((0, 5), np.float32)]

    def spots(self) -> Array:
        """(m, 5): frame, pixel, how much it stands out, and how yellow it is."""
        return np.concatenate(self._spots)

    def see(
        self, frame: int, image: Array, camera: Camera | None, bodies: list[tuple[Array, Array]]
    ) -> None:
        """`bodies` are the players' masks, each with the corner at which it lies."""
        if camera is None:
            self._window.clear()
            return
        scale, light = (
            WORKING_HEIGHT / len(image),
            _red_and_green(image.reshape(-1)).reshape(image.shape[:2]),
        )
        light = at_working_height(light)
        self._window.append(
            _Seen(
                frame,
                image,
                light,
                cv2.dilate(light, np.ones((3, 3), np.uint8)),
                camera.resized(scale),
                bodies,
            )
        )
        if len(self._window) == self._window.maxlen:
            self._search(self._window[_GAP], scale)

    def _search(self, now: _Seen, scale: float) -> None:
        before, after = (
            _aligned(other, now.camera) for other in (self._window[0], self._window[-1])
        )
        peaks = _peaks(cv2.subtract(now.light, cv2.max(before, after)))
        kept = []
        for u, v, strength in peaks[np.argsort(-peaks[:, 2])[: 3 * _MOST_SPOTS]].tolist():
            u, v = (u + 0.5) / scale - 0.5, (v + 0.5) / scale - 0.5
            if not any(
                _covers(mask, round(u - left), round(v - top)) for (left, top), mask in now.bodies
            ):
                kept.append(
                    (
                        now.frame,
                        u,
                        v,
                        strength,
                        _yellowness(now.image, round(u), round(v), round(9 / scale)),
                    )
                )
        self._spots.append(np.array(kept[:_MOST_SPOTS], np.float32).reshape(-1, 5))


def _aligned(other: _Seen, camera: Camera) -> Array:
    onto, size = other.camera.onto(camera), other.spread.shape[::-1]
    corners = np.array([(0, 0), (0, size[1]), (size[0], 0), size], float)
    if np.abs(transform(onto, corners) - corners).max() < _STILL_PX:
        return other.spread
    return cv2.warpPerspective(other.spread, onto, size, flags=cv2.INTER_LINEAR, borderValue=(255,))


def _covers(mask: Array, column: int, row: int) -> bool:
    return 0 <= row < len(mask) and 0 <= column < mask.shape[1] and bool(mask[row, column] > 60)


@pixel_kernel
def _red_and_green(values: Array) -> Array:
    """A ball is lighter in these than every court is."""
    light = np.empty(len(values) // 3, np.uint8)
    for pixel in range(len(light)):
        light[pixel] = (np.uint16(values[3 * pixel + 1]) + values[3 * pixel + 2]) >> 1
    return light


@pixel_kernel
def _yellowness(image: Array, u: int, v: int, reach: int) -> float:
    """How much less the blue rises than the green, against the surroundings."""
    total = 0.0
    for du, dv in ((-reach, -reach), (reach, -reach), (-reach, reach), (reach, reach)):
        row, column = min(max(v + dv, 0), len(image) - 1), min(max(u + du, 0), image.shape[1] - 1)
        total += float(image[row, column, 0]) - float(image[row, column, 1])
    return float(image[v, u, 1]) - float(image[v, u, 0]) + total / 4


@pixel_kernel
def _peaks(rise: Array) -> Array:
    """(n, 3): the centre of each patch, and its height, less for what else has changed around
    it."""
    found, count = np.empty((400, 3)), 0
    for row in range(_CLUTTER_RADIUS, len(rise) - _CLUTTER_RADIUS):
        line = rise[row]
        for column in range(_CLUTTER_RADIUS, len(line) - _CLUTTER_RADIUS):
            peak = line[np.uint32(column)]
            if peak < _LEAST_RISE or not _is_peak(rise, row, column):
                continue
            mass = across = down = clutter = 0.0
            for dv in range(-_CLUTTER_RADIUS, _CLUTTER_RADIUS + 1):
                for du in range(-_CLUTTER_RADIUS, _CLUTTER_RADIUS + 1):
                    value = float(rise[row + dv, column + du])
                    if value < 0.4 * peak:
                        continue
                    if max(abs(du), abs(dv)) <= _BALL_RADIUS:
                        mass, across, down = mass + value, across + value * du, down + value * dv
                    else:
                        clutter += value
            strength = peak * min(mass / peak / 5, 1.0) / (1 + 2 * clutter / mass)
            if strength > 0.5 * _LEAST_RISE and count < len(found):
                found[count] = column + across / mass, row + down / mass, strength
                count += 1
    return found[:count]


@pixel_kernel
def _is_peak(rise: Array, row: int, column: int) -> bool:
    """Of equal pixels, the first."""
    for reach in (1, _BALL_RADIUS):
        for dv in range(-reach, reach + 1):
            for du in range(-reach, reach + 1):
                other = rise[row + dv, column + du]
                if other > rise[row, column] or (other == rise[row, column] and (dv, du) < (0, 0)):
                    return False
    return True
