"""Listens to a video: how sharply its sound rises, moment by moment."""

from collections.abc import Iterator
from itertools import chain

import av
import numpy as np
from scipy.ndimage import maximum_filter1d

from core.base.arrays import Array
from core.base.video.reader import Video, opened

STEP = 0.005
"""Seconds between the values that `onsets` gives."""
_RATE = 16_000
_HOP = round(STEP * _RATE)
_BEFORE = 12
"""Steps of sound that a rise is measured against."""


def onsets(video: Video) -> Array:
    """The rise of the treble over what came just before, in nepers, from the first frame on.
    Empty for a silent file."""
    power = np.zeros(int(video.times[-1] / STEP) + 200, np.float32)
    for start, samples in _sound(video):
        steps = (start / STEP + np.arange(len(samples) - 1) / _HOP).astype(int)
        heard = (steps >= 0) & (steps < len(power))
        np.add.at(power, steps[heard], np.diff(samples)[heard] ** 2)
    if not power.any():
        return np.empty(0)
    level = np.log(power + 0.3 * np.median(power) + 1e-9) / 2
    earlier = np.roll(maximum_filter1d(level, _BEFORE, origin=(_BEFORE - 1) // 2), 2)
    rise: Array = np.maximum(level - earlier, 0) * (np.arange(len(level)) > _BEFORE)
    return rise


def _sound(video: Video) -> Iterator[tuple[float, Array]]:
    """Pieces of mono sound with their times. A damaged track ends early."""
    with opened(video.path) as container:
        if not container.streams.audio:
            return
        picture = container.streams.video[0]
        zero = 0.0 if video.stamps is None else float(video.stamps[0] * (picture.time_base or 0))
        resampler = av.AudioResampler("flt", "mono", _RATE, frame_size=_RATE)
        try:
            for decoded in chain(container.decode(audio=0), [None]):
                for piece in resampler.resample(decoded):
                    if piece.time is not None:
                        yield piece.time - zero, piece.to_ndarray()[0]
        except (av.FFmpegError, ValueError):
            return
