"""Samples what a player wears, to tell two players apart and to match one day's light to
another's."""

import numpy as np

from core.arrays import Array, pixel_kernel
from core.tennis import skeleton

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
