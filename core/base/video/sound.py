"""Listens to a video: how sharply its sound rises, moment by moment."""

from bisect import bisect_right
from collections.abc import Iterator

import av
import numpy as np
from scipy.ndimage import maximum_filter1d

from core.base.arrays import Array
from core.base.video.packets import opened
from core.base.video.reader import Video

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
    before = np.zeros(1, np.float32)
    for start, samples in _sound(video):
        steps = (start / STEP + np.arange(len(samples)) / _HOP).astype(int)
        heard = (steps >= 0) & (steps < len(power))
        np.add.at(power, steps[heard], np.diff(samples, prepend=before)[heard] ** 2)
        before = samples[-1:]
    if not power.any():
        return np.empty(0)
    level = np.log(power + 0.3 * np.median(power) + 1e-9) / 2
    earlier = np.roll(maximum_filter1d(level, _BEFORE, origin=(_BEFORE - 1) // 2), 2)
    rise: Array = np.maximum(level - earlier, 0) * (np.arange(len(level)) > _BEFORE)
    return rise


def _sound(video: Video) -> Iterator[tuple[float, Array]]:
    """Pieces of mono sound, with their times on the picture's clock. Damage leaves a silence."""
    positions, position = [clock.position for clock in video.clocks], 0
    # A broadcast changes between stereo and surround, and a resampler takes one kind.
    resamplers: dict[tuple[str, str, int], av.AudioResampler] = {}
    with opened(video.path) as container:
        if not container.streams.audio or container.streams.audio[0].codec_context is None:
            return
        for packet in container.demux(container.streams.audio[0]):
            position = packet.pos or position
            zero = video.clocks[max(bisect_right(positions, position) - 1, 0)].zero
            try:
                frames = packet.decode()
            except av.FFmpegError:
                continue
            for frame in frames:
                kind = frame.format.name, frame.layout.name, frame.sample_rate
                if kind not in resamplers:
                    resamplers[kind] = av.AudioResampler("flt", "mono", _RATE)
                for piece in resamplers[kind].resample(frame):
                    if frame.time is not None and piece.samples:
                        yield frame.time - zero, piece.to_ndarray()[0]
