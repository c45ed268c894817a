"""Measures gait from joints alone, in the same way for lifted players and for stand-ins."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from core.players.body.rig import REFERENCE_HEIGHT
from core.tennis.point import FRAME_RATE
from core.world import skeleton as s

BANDS = [(0.5, 1.5), (1.5, 2.5), (2.5, 3.5), (3.5, 7)]
"""Of the pelvis's speed, in m/s for someone of the reference height."""
FIGURES = ["cadence, steps/s", "stride, m", "hip height, m", "trunk lean, °"]
SLOWS_BY = 0.8
"""m/s by which an ankle slows when it comes down."""
LONGEST_STRIDE = 1.2
"""Seconds. A longer one is a pause."""


def rally_joints(point, figure, joints):
    """From the serve to the last shot, at the reference height."""
    first, last = point.shots[0].time + 0.3, point.shots[-1].time + 0.9
    return joints[round(first * FRAME_RATE) : round(last * FRAME_RATE)] * (
        REFERENCE_HEIGHT / figure.height
    )


def by_band(stretches):
    """The values of each (figure, band), one for each stride in joints (n, 26, 3)."""
    values = defaultdict(list)
    for speed, *figures in (
        stride for each in stretches if len(each) > 2 for stride in _strides(each)
    ):
        for band in (band for band in BANDS if band[0] <= speed < band[1]):
            for name, value in zip(FIGURES, figures, strict=True):
                values[name, band].append(value)
    return values


def _strides(joints):
    """A stride runs from one footfall to the next of the same foot."""
    joints = gaussian_filter1d(joints, 1, axis=0, mode="nearest")
    speeds = np.linalg.norm(np.gradient(joints[..., :2], axis=0), axis=-1) * FRAME_RATE
    spine = joints[:, s.NECK] - joints[:, s.PELVIS]
    lean = np.degrees(np.arctan2(np.linalg.norm(spine[:, :2], axis=1), spine[:, 2]))
    for ankle in s.ANKLES:
        for first, last in pairwise(find_peaks(-speeds[:, ankle], prominence=SLOWS_BY)[0]):
            if last - first <= LONGEST_STRIDE * FRAME_RATE:
                yield (
                    speeds[first:last, s.PELVIS].mean(),
                    2 * FRAME_RATE / (last - first),
                    np.linalg.norm(joints[last, ankle, :2] - joints[first, ankle, :2]),
                    joints[first:last, s.PELVIS, 2].mean(),
                    lean[first:last].mean(),
                )
