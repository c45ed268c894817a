"""Samples what a player wears, to tell two players apart and to match one day's light to
another's."""

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.world import skeleton

_SPOTS = {
    "head": ([skeleton.HEAD] * 2, [skeleton.NECK] * 2, 0.3),
    "shirt": (skeleton.SHOULDERS, [skeleton.PELVIS] * 2, 0.45),
    "shorts": (skeleton.HIPS, skeleton.KNEES, 0.25),
    "skin": (skeleton.KNEES, skeleton.ANKLES, 0.2),
}
"""Each region is sampled at two places, this share of the way from one joint to another."""
REGIONS = list(_SPOTS)
_FROM, _TO, _SHARE = (np.array(column) for column in zip(*_SPOTS.values(), strict=True))
_RADIUS = 0.055
_TRUST = np.array([0.5, 1.0, 1.0, 0.8])
_DARKEST = 20.0
"""Added to every level, because ratios of dark colours are noise."""
_UNCHANGED = 0.1
_OTHER_KIT = 60.0


def region_colours(sprite: Array, pose: Array, pixels_per_metre: float) -> Array:
    """(4, 3): the mean BGR of each of REGIONS, or NaN. `pose` (26, 2) is in the sprite's pixels."""
    places = pose[_FROM] + _SHARE[:, None, None] * (pose[_TO] - pose[_FROM])
    return _means(
        sprite, places.round().astype(np.int64), max(round(_RADIUS * pixels_per_metre), 1)
    )


@pixel_kernel
def _means(sprite: Array, places: Array, radius: int) -> Array:
    means = np.full((len(places), 3), np.nan)
    for region in range(len(places)):
        total = np.zeros(4)
        for u, v in places[region]:
            for row in range(max(v - radius, 0), min(v + radius + 1, sprite.shape[0])):
                for column in range(max(u - radius, 0), min(u + radius + 1, sprite.shape[1])):
                    if sprite[row, column, 3] > 200:
                        for channel in range(4):
                            total[channel] += sprite[row, column, channel]
        if total[3]:
            means[region] = 255 * total[:3] / total[3]
    return means


def gains(colours: Array, wanted: Array) -> Array:
    """(3,): the factor for each channel that takes one set of region colours (4, 3) nearest to
    another.

    That is what light and exposure do. A region that disagrees with the rest is other clothing,
    and hardly counts.
    """
    logs = np.log((wanted + _DARKEST) / (colours + _DARKEST))
    known = np.isfinite(logs).all(axis=1)
    logs, trust = logs[known], (_TRUST[:, None] * np.minimum(colours, wanted) / 128)[known]
    gain = np.zeros(3)
    for leeway in (0.5, 0.25, 0.12):
        weights = trust / (1 + ((logs - gain) ** 2).mean(axis=1, keepdims=True) / leeway**2) ** 2
        gain = (weights * logs).sum(axis=0) / (weights.sum(axis=0) + _UNCHANGED)
    return np.exp(gain)


def regraded(sprite: Array, gain: Array) -> Array:
    """A premultiplied sprite with its channels scaled, as `gains` means it."""
    if not sprite.size or np.abs(gain - 1).max() < 0.01:
        return sprite
    matrix = np.diag([*gain, 1.0])
    matrix[:3, 3] = (gain - 1) * _DARKEST / 255
    return cv2.transform(sprite, matrix)


def is_other_kit(colours: Array, wanted: Array) -> bool:
    """Whether shirt or shorts still differ once the light is the same."""
    after = (colours + _DARKEST) * gains(colours, wanted) - _DARKEST
    return bool((np.linalg.norm(after - wanted, axis=1)[1:3] > _OTHER_KIT).any())
