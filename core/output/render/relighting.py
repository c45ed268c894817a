"""Moves the picture of an actor from the light that it was filmed in to another venue's."""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer
from core.world.light import Light

_GAMMA = 2.2
_LUMA = np.array([0.0722, 0.7152, 0.2126])
_SAME_LIGHT = 0.02
"""A change in level or colour that is no larger than this share does not show."""
_BOUNCE, _BLEED = 0.16, 0.6
"""The shares of the ground's colour that are in a player's: everywhere, because the ground lights
them, and further at their outline, because video keeps colour more blurred than brightness."""
_GROUND_LEVELS = 240
"""Twice a court's usual level, because about half of the light from below is not the court's."""
_EDGE_METRES = 0.035
_FULL_BOUNCE = 110
"""The level of brightness below which a surface throws back less of the ground's colour."""
_SIDE_LIGHT = 0.55
"""How much of the lamps' change from side to side is painted on a flat picture."""


class LightChange(NamedTuple):
    """From one light to another, in the gamma of a picture."""

    gain: tuple[float, float, float]
    """On B, G and R."""
    ground: tuple[float, float, float]
    """Levels: how the ground's colour changes, apart from its brightness."""
    side: float
    """The share by which the side of a limb at the picture's right brightens, and its left dims."""


@lru_cache(32)
def light_change(filmed: Light, now: Light, *, shaded: bool) -> LightChange | None:
    """None if the two are alike. A `shaded` picture has been lit by the new lamps already."""
    gain = (_from_above(now) / _from_above(filmed)) ** (1 / _GAMMA)
    gain *= (_LUMA @ now.on_upright() / (_LUMA @ filmed.on_upright())) ** (1 / _GAMMA) / (
        _LUMA @ gain
    )
    ground = _ground(now) - _ground(filmed)
    side = _SIDE_LIGHT * (_from_the_right(now) - _from_the_right(filmed))
    if max(*np.abs(gain - 1), *np.abs(ground) / 255) < _SAME_LIGHT:
        return None
    if shaded:
        gain, side = np.ones(3), 0.0
    return LightChange(tuple(gain.tolist()), tuple((ground - _LUMA @ ground).tolist()), side)


def relit(layer: Layer, change: LightChange, pixels_per_metre: float) -> Layer:
    if not layer.pixels.size:
        return layer
    size = 2 * max(round(_EDGE_METRES * pixels_per_metre), 2) + 1
    alpha = cv2.extractChannel(layer.pixels, 3)
    around = cv2.blur(alpha, (size, size), borderType=cv2.BORDER_CONSTANT)
    return layer._replace(pixels=_relit(layer.pixels, around, size, *change))


def _from_above(light: Light) -> Array:
    level: Array = np.array(light.sky) + sum(
        np.array(lamp.colour) / np.hypot(1, np.hypot(*lamp.shadow_per_metre))
        for lamp in light.lamps
    )
    return level


def _ground(light: Light) -> Array:
    """In levels, from the light that it throws back."""
    levels: Array = _GROUND_LEVELS * (light.ground / (_LUMA @ light.ground)) ** (1 / _GAMMA)
    return levels


def _from_the_right(light: Light) -> float:
    """Of the light on an upright body, the share that comes from +x, less that from -x."""
    sideways = sum(
        -lamp.shadow_per_metre[0]
        / np.hypot(1, np.hypot(*lamp.shadow_per_metre))
        * (_LUMA @ lamp.colour)
        for lamp in light.lamps
    )
    return float(sideways / (_LUMA @ light.on_upright()) / _GAMMA)


@float_kernel
def _relit(
    pixels: Array,
    around: Array,
    size: int,
    gain: tuple[float, float, float],
    ground: tuple[float, float, float],
    side: float,
) -> Array:
    """`around` is the alpha, averaged over `size` pixels. Its slope stands in for the normal."""
    lit, last = pixels.copy(), pixels.shape[1] - 1
    for row in range(pixels.shape[0]):
        for column in range(pixels.shape[1]):
            pixel = pixels[row, column]
            if pixel[3] == 0:
                continue
            slope = float(around[row, max(column - 1, 0)]) - around[row, min(column + 1, last)]
            shade = 1 + side * slope * size / 510
            level = (0.1 * pixel[0] + 0.6 * pixel[1] + 0.3 * pixel[2]) / _FULL_BOUNCE
            spill = _BOUNCE * min(level, pixel[3] / 255)
            spill += _BLEED * (1 - around[row, column] / 255) * pixel[3] / 255
            for channel in range(3):
                own = (pixel[channel] + spill * ground[channel]) * gain[channel] * shade
                lit[row, column, channel] = min(max(own + 0.5, 0), pixel[3])
    return lit
