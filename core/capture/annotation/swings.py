"""What a player's wrists say, frame by frame: whether they swing, on which side, and with which
hand.

The estimator often confuses left and right, so only the two wrists' mean, height and distance
count.
"""

import numpy as np

from core.base.arrays import Array
from core.library.take import Take
from core.tennis.court import End, facing
from core.world import skeleton

_UNSEEN = -3.0
_TOSS_SECONDS = 0.25
"""Until this long before a serve, the tossing arm is up."""


class Swings:
    """Each array has a value for every frame, as if the contact were there. Lengths are metres."""

    def __init__(self, take: Take, end: End) -> None:
        poses, self._times, self._seen = (
            take.root_relative_poses(end),
            take.times,
            take.tracks[end].seen,
        )
        wrists = poses[:, skeleton.WRISTS] - poses[:, [skeleton.PELVIS]]
        across, height = wrists[..., 0].mean(axis=1) * facing(end), -wrists[..., 1].min(axis=1)
        apart = np.linalg.norm(wrists[:, 0] - wrists[:, 1], axis=1)
        self.backswing = self._mean(across, -0.4, -0.06)
        """To the player's right."""
        self.rise = self._mean(-wrists[..., 1].mean(axis=1), 0.06, 0.3) - self._mean(
            -wrists[..., 1].mean(axis=1), -0.3, -0.06
        )
        """A drive goes from low to high, and a slice does not."""
        self.one_handed = self._mean(apart, -0.24, 0.02)
        """A forehand's wrists are apart before the contact; those of any backhand are together."""
        self.toss_side = self._mean(across, -0.22, -0.06)
        """Just before a serve, both wrists are on the side of the tossing arm."""
        sweep = np.sign(self.backswing) * (
            self._mean(across, -0.26, -0.02) - self._mean(across, 0.06, 0.3)
        )
        around = self._mean(np.ones(len(across)), -0.2, 0.2) > 0
        self.groundstroke: Array = np.where(
            around,
            4 * np.minimum(np.abs(self.backswing), 0.45) + 4.5 * sweep.clip(-0.2, 0.7) - 2.4,
            _UNSEEN,
        )
        """This and `overarm` are log odds."""
        raised = np.maximum(
            self._mean(height, -0.7, -_TOSS_SECONDS), self._mean(height, -0.08, 0.06)
        )
        drop = self._mean(height, -0.14, 0.06) - self._mean(height, 0.14, 0.4)
        # Where footage opens after the toss, the blurred arm may be seen high in one frame only.
        opening = np.flatnonzero(self._times - self._times[0] < _TOSS_SECONDS)
        highest = np.maximum.accumulate((height * self._seen)[opening])
        raised[opening] = np.maximum(raised[opening], highest)
        drop[opening] = np.maximum(drop[opening], highest - self._mean(height, 0.14, 0.4)[opening])
        self.overarm: Array = np.where(
            around, 9 * np.minimum(raised, 1.0) + 6 * np.minimum(drop, 0.8) - 9.5, _UNSEEN
        )

    def _mean(self, values: Array, start: float, stop: float) -> Array:
        """Over the frames that are seen, from `start` to `stop` seconds after each; 0 without
        any."""
        first, last = (
            np.searchsorted(self._times, self._times + edge) for edge in (start - 1e-3, stop + 1e-3)
        )
        sums, counts = (np.append(0, np.cumsum(each)) for each in (values * self._seen, self._seen))
        means: Array = (sums[last] - sums[first]) / np.maximum(counts[last] - counts[first], 1)
        return means
