"""Draws the ball, smeared over the time that the shutter is open, and its shadow."""

import numpy as np

from core.arrays import Array
from core.render.layer import Layer, bounds, tinted
from core.render.shadows import SHADOW_PER_METRE
from core.tennis.camera import Camera
from core.tennis.court import BALL_RADIUS

SHUTTER = np.linspace(-0.006, 0.006, 7)
"""The moments of one exposure, in seconds from the frame's time."""
_COLOUR = (105, 245, 225)
_BLOOM = 1.3
"""A bright ball spreads in a broadcast picture, and looks this much larger than it is."""
_SHADOW_DARKNESS = 0.45


def ball_layer(positions: Array, camera: Camera) -> Layer:
    """`positions` (n, 3) are the ball's during the exposure."""
    alpha, left, top = _streak(camera.project(positions), _radius(positions, camera), 1.0)
    return tinted(alpha, _COLOUR, left, top)


def ball_shadow(positions: Array, camera: Camera) -> Layer:
    """The higher the ball, the wider and fainter."""
    height = positions[:, 2].mean()
    ground = positions[:, :2] + positions[:, 2:] * SHADOW_PER_METRE
    radius = _radius(positions, camera) * (1.2 + 0.4 * height)
    alpha, left, top = _streak(camera.project(ground), radius, 0.45)
    return tinted(alpha * _SHADOW_DARKNESS / (1 + 0.7 * height), (0, 0, 0), left, top)


def _radius(positions: Array, camera: Camera) -> float:
    return _BLOOM * BALL_RADIUS * camera.pixels_per_metre(*positions.mean(axis=0))


def _streak(centres: Array, radius: float, flatness: float) -> tuple[Array, int, int]:
    left, top, width, height = bounds(centres, radius + 1)
    across = np.arange(left, left + width) - centres[:, 0, None, None]
    down = (np.arange(top, top + height)[:, None] - centres[:, 1, None, None]) / flatness
    covered = (radius + 0.5 - np.hypot(across, down)).clip(0, 1).mean(axis=0)
    # A streak's true opacity is too low to follow on a small screen, so it is lifted.
    return covered / max(covered.max(), 1e-3) ** 0.7, left, top
