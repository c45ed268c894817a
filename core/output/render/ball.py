"""Draws the ball, smeared over the time that the shutter is open, and its shadow."""

import math

import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.output.render.layer import Layer
from core.synthesis.ball_path import ball_positions
from core.tennis.court import BALL_RADIUS
from core.tennis.point import FRAME_RATE, Point
from core.world.camera import Camera
from core.world.light import SHADOW_PER_METRE

_SHUTTER = np.linspace(-0.006, 0.006, 7)
"""The moments of one exposure, in seconds from the frame's time."""
_COLOUR = (95, 248, 228)
_BLOOM = 1.35
"""A bright ball spreads in a broadcast picture, and looks this much larger than it is."""
_SHADOW_DARKNESS = 0.5


class BallLayers:
    def __init__(self, point: Point, camera: Camera) -> None:
        times = np.arange(point.frame_count)[:, None] / FRAME_RATE + _SHUTTER
        places = ball_positions(point, times.ravel()).reshape(*times.shape, 3)
        self.position: Array = places[:, len(_SHUTTER) // 2]
        """(frames, 3); NaN while the server holds the ball."""
        self._places = np.where(np.isnan(places), self.position[:, None], places)
        self.aim(camera)

    def aim(self, camera: Camera) -> None:
        places = self._places
        depth = self.position @ camera.matrix[2, :3] + camera.matrix[2, 3]
        self._seen = depth > 1
        self._radius = _BLOOM * BALL_RADIUS * camera.focal_px / depth
        self._pixels = camera.project(places)
        self._shadows = camera.project(places[..., :2] + places[..., 2:] * SHADOW_PER_METRE)

    def layers(self, frame: int) -> tuple[Layer, Layer] | None:
        """The ball and its shadow, which is wider and fainter the higher the ball is."""
        if not self._seen[frame]:
            return None
        radius, height = self._radius[frame], self.position[frame, 2]
        cover, left, top = _streak(self._pixels[frame], radius, 1.0, 1.0)
        darkness = _SHADOW_DARKNESS / (1 + 0.7 * height)
        shadow = _streak(self._shadows[frame], radius * (1.2 + 0.4 * height), 0.45, darkness)
        return Layer(_coloured(cover), left, top), Layer(*shadow)


@pixel_kernel
def _streak(
    centres: Array, radius: float, flatness: float, opacity: float
) -> tuple[Array, int, int]:
    left, top = int(centres[:, 0].min() - radius) - 2, int(centres[:, 1].min() - radius) - 2
    width, height = (
        int(centres[:, 0].max() + radius) + 3 - left,
        int(centres[:, 1].max() + radius) + 3 - top,
    )
    covered = np.zeros((min(height, 400), min(width, 400)))
    for row in range(len(covered)):
        for column in range(covered.shape[1]):
            for moment in range(len(centres)):
                across, down = (
                    left + column - centres[moment, 0],
                    (top + row - centres[moment, 1]) / flatness,
                )
                inside = radius + 0.5 - math.sqrt(across * across + down * down)
                covered[row, column] += min(max(inside, 0.0), 1.0) / len(centres)
    # A streak's true opacity is too low to follow on a small screen, so it is lifted.
    return (
        (covered * (255 * opacity / max(covered.max(), 1e-3) ** 0.75)).astype(np.uint8),
        left,
        top,
    )


@pixel_kernel
def _coloured(cover: Array) -> Array:
    pixels = np.empty((*cover.shape, 4), np.uint8)
    for row in range(len(cover)):
        # Lit from above.
        light = 1.06 - 0.22 * row / len(cover)
        for column in range(cover.shape[1]):
            pixels[row, column, 3] = cover[row, column]
            for channel in range(3):
                pixels[row, column, channel] = cover[row, column] * min(
                    light * _COLOUR[channel] / 255, 1.0
                )
    return pixels
