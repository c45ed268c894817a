"""What the crowd does: a few shift in their seats, and after a point many clap or rise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from core.base.arrays import Array
from core.output.stadium.crowd import AT_REST, HANDS_APART, HANDS_TOGETHER, POSTURES, SHIFTED
from core.world.timeline import CrowdPictures

_STILL_SECONDS, _SHIFT_SECONDS = (4.0, 16.0), 0.4
"""How long a spectator keeps one posture, and takes to change it."""
_REACTION_SECONDS, _RISE_SECONDS = (0.0, 0.7), 0.2
_CLAPS_PER_SECOND = (2.2, 3.4)
_FEWEST_CLAPPING, _RISING_FROM = 0.35, 0.45
"""The share who clap for any point, and the excitement above which some stand."""


@dataclass(frozen=True)
class CrowdReaction:
    """A CameraShot's `crowd`, for one point."""

    seed: int
    applause_time: float
    """Infinite if there is none."""
    excitement: float
    """From 0 to 1."""

    def __call__(self, crowd: CrowdPictures, time: float) -> Array:
        still, phase, reaction, rate, keenness = _habits(self.seed, len(crowd.rises))
        turns = time / still + 2 * phase
        moved = np.minimum(turns % 1 * still / _SHIFT_SECONDS, 1)
        shifted = np.where(turns % 2 < 1, moved, 1 - moved)
        shares = np.zeros((len(shifted), len(POSTURES)))
        shares[:, AT_REST], shares[:, SHIFTED] = 1 - shifted, shifted
        if time > self.applause_time:
            rising = (self.excitement - _RISING_FROM) / (1 - _RISING_FROM)
            joins = keenness < np.where(crowd.rises, rising, _FEWEST_CLAPPING + self.excitement)
            up = joins * ((time - self.applause_time - reaction) / _RISE_SECONDS).clip(0, 1)
            together = (time * rate + phase) % 1 < 0.5
            shares *= 1 - up[:, None]
            shares[:, HANDS_APART], shares[:, HANDS_TOGETHER] = up * ~together, up * together
        return shares


@lru_cache(4)
def _habits(seed: int, count: int) -> list[Array]:
    random = np.random.default_rng(seed)
    spans = _STILL_SECONDS, (0, 1), _REACTION_SECONDS, _CLAPS_PER_SECOND, (0, 1)
    return [random.uniform(low, high, count) for low, high in spans]
