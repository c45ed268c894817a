"""Draws the ball, smeared over the time that the shutter is open, and its shadow."""

import math

import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.output.render.layer import Layer, PlacedLayer
from core.world.ball import Ball
from core.world.field import Field, Plate
from core.world.timeline import CameraShot

_SHUTTER = np.linspace(-0.006, 0.006, 7)
"""The moments of one exposure, in seconds from the frame's time."""
_BLOOM = 1.35
"""A bright ball spreads in a broadcast picture, and looks this much larger than it is."""
_SHADOW_DARKNESS, _SHADOW_FADE_PER_METRE = 0.5, 0.7
_SHADOW_RADII, _SHADOW_RADII_PER_METRE = 1.2, 0.4
_SHADOW_FORESHORTENING = 0.45
_NEAREST_METRES = 1
_LONGEST_STREAK_PX = 400
_STREAK_LIFT = 0.75
"""A streak's true opacity is too low to follow on a small screen: 1 would make it solid."""
_LIGHT_ON_TOP, _LIGHT_LOST_BELOW = 1.06, 0.22


class BallLayers:
    """Draws one ball at the given times, each of them a frame."""

    def __init__(self, ball: Ball, times: Array) -> None:
        self._ball, moments = ball, times[:, None] + _SHUTTER
        places = ball.positions(moments.ravel()).reshape(*moments.shape, 3)
        self.position: Array = places[:, len(_SHUTTER) // 2]
        """(frames, 3); NaN while it is not seen."""
        self._places = np.where(np.isnan(places), self.position[:, None], places)

    def layers(self, frame: int, shot: CameraShot, field: Field, plate: Plate) -> list[PlacedLayer]:
        """The ball and its shadow, which is wider and fainter the higher the ball is."""
        camera, light = shot.camera(frame), field.light
        places, (x, y, height) = self._places[frame], self.position[frame].tolist()
        if not camera.depth(x, y, height) > _NEAREST_METRES:
            return []
        radius = _BLOOM * self._ball.radius * camera.pixels_per_metre(x, y, height)
        cover, left, top = _streak(camera.project(places), radius, 1.0, 1.0)
        shadow = _streak(
            camera.project(places[:, :2] + places[:, 2:] * light.lamps[0].shadow_per_metre),
            radius * (_SHADOW_RADII + _SHADOW_RADII_PER_METRE * height),
            _SHADOW_FORESHORTENING,
            _SHADOW_DARKNESS / (1 + _SHADOW_FADE_PER_METRE * height),
        )
        ball = Layer(_coloured(cover, self._ball.colour), left, top)
        return [PlacedLayer(ball, y, camera.depth(x, y, height)), PlacedLayer(Layer(*shadow), y)]


@pixel_kernel
def _streak(
    centres: Array, radius: float, flatness: float, opacity: float
) -> tuple[Array, int, int]:
    left, top = int(centres[:, 0].min() - radius) - 2, int(centres[:, 1].min() - radius) - 2
    width, height = (
        int(centres[:, 0].max() + radius) + 3 - left,
        int(centres[:, 1].max() + radius) + 3 - top,
    )
    covered = np.zeros((min(height, _LONGEST_STREAK_PX), min(width, _LONGEST_STREAK_PX)))
    for row in range(len(covered)):
        for column in range(covered.shape[1]):
            for moment in range(len(centres)):
                across, down = (
                    left + column - centres[moment, 0],
                    (top + row - centres[moment, 1]) / flatness,
                )
                inside = radius + 0.5 - math.sqrt(across * across + down * down)
                covered[row, column] += min(max(inside, 0.0), 1.0) / len(centres)
    return (
        (covered * (255 * opacity / max(covered.max(), 1e-3) ** _STREAK_LIFT)).astype(np.uint8),
        left,
        top,
    )


@pixel_kernel
def _coloured(cover: Array, colour: tuple[int, int, int]) -> Array:
    pixels = np.empty((*cover.shape, 4), np.uint8)
    for row in range(len(cover)):
        # Lit from above.
        light = _LIGHT_ON_TOP - _LIGHT_LOST_BELOW * row / len(cover)
        for column in range(cover.shape[1]):
            pixels[row, column, 3] = cover[row, column]
            for channel in range(3):
                pixels[row, column, channel] = cover[row, column] * min(
                    light * colour[channel] / 255, 1.0
                )
    return pixels
