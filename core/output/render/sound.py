"""Synthesises the sounds of Timelines, over a crowd's murmur. The figures were set by ear."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.base.video.aac import SAMPLE_RATE
from core.world.timeline import Impact

_CROWD_LOUDNESS, _CROWD_LOOP_SECONDS, _CROWD_HZ = 0.006, 8, (90, 700)
_IMPACT_SECONDS = 0.4
_OVERTONES = ((1, 0.7), (2.3, 0.3), (3.9, 0.15))
"""Multiples of the pitch, each with its amplitude."""
_CRACK_LOUDNESS, _CRACK_HZ, _CRACK_DECAY_SECONDS = 0.4, (900, 5000), 0.004
_ECHO_LOUDNESS, _ECHO_DELAY_SECONDS, _ECHO_DECAY_SECONDS = 0.03, 0.03, 0.09
_ECHO_BAND = (0.6, 3)
"""Multiples of the pitch."""
_APPLAUSE_SECONDS, _CLAPS = 3.6, 2600
_CLAP_SECONDS, _CLAP_LOWEST_HZ, _CLAP_BAND_RATIO = 0.02, range(600, 2000, 100), 2.2
_CLAP_STRENGTHS = (0.2, 1)
_SWELL = (1.7, 4.5)
"""The shape of the beta distribution of the claps' times: they swell quickly, and thin out."""
_VOICES = 60
_VOWELS_HZ = {"cheer": (750, 1250, 2600), "gasp": (380, 800, 2400), "swell": (450, 850, 2500)}
"""The formants of 'ah', 'ooh' and 'oh'."""
_FORMANT_WIDTH, _BREATH = 0.22, 0.5
_CALLS = {
    "cheer": (2.8, (0, 0.08, 0.35, 1), (0, 1, 0.7, 0), (1.25, 1.6, 1.5, 1.15)),
    "gasp": (1.3, (0, 0.15, 0.4, 1), (0, 1, 0.6, 0), (1.3, 1.45, 1.2, 0.95)),
    "swell": (2.8, (0, 0.5, 0.9, 1), (0, 0.45, 1, 0), (1.0, 1.12, 1.4, 1.4)),
}
"""Seconds; then shares of those, with the loudness and the factor on each voice's pitch there."""
_VOICE_HZ, _VOICE_LATE_SECONDS = (105, 260), 0.25
_WIPE_SECONDS, _WIPE_BANDS_HZ = 0.4, ((200, 700), (700, 2000), (2000, 6000))
LONGEST_SOUND_SAMPLES = round(1.5 * _APPLAUSE_SECONDS * SAMPLE_RATE)


class SoundCue(NamedTuple):
    """A Sound at its place in a whole video, counted in samples."""

    sample: int
    source: Impact | str
    loudness: float


def mix(cues: Iterable[SoundCue], samples: range) -> Array:
    """That stretch of a video's sound, as float32 from -1 to 1."""
    total = np.resize(np.roll(_crowd(), -samples.start), len(samples))
    for first, source, loudness in cues:
        sound = _impact(source) if isinstance(source, Impact) else _named(source)
        sound = sound[max(samples.start - first, 0) :]
        window = total[max(first - samples.start, 0) :][: len(sound)]
        window += loudness * sound[: len(window)]
    return total.clip(-1, 1)


def _noise(seconds: float, low: float, high: float, seed: int) -> Array:
    """Of unit size, mostly between two frequencies. It loops without a click."""
    count = round(seconds * SAMPLE_RATE)
    hertz = np.fft.rfftfreq(count, 1 / SAMPLE_RATE) + 1e-6
    shape = 1 / np.sqrt((1 + (low / hertz) ** 4) * (1 + (hertz / high) ** 4))
    noise = np.fft.irfft(
        np.fft.rfft(np.random.default_rng(seed).standard_normal(count)) * shape, count
    )
    return np.asarray(noise / noise.std(), np.float32)


@cache
def _impact(impact: Impact) -> Array:
    """A ringing ball, the crack of what it meets, and the stadium's echo."""
    time, pitch = np.arange(round(_IMPACT_SECONDS * SAMPLE_RATE)) / SAMPLE_RATE, impact.pitch_hz
    ring = sum(size * np.sin(2 * np.pi * pitch * ratio * time) for ratio, size in _OVERTONES)
    crack = _noise(_IMPACT_SECONDS, *_CRACK_HZ, seed=1) * np.exp(-time / _CRACK_DECAY_SECONDS)
    echo = _noise(_IMPACT_SECONDS, _ECHO_BAND[0] * pitch, _ECHO_BAND[1] * pitch, seed=2)
    sound = (
        ring * np.exp(-time / impact.decay_seconds)
        + _CRACK_LOUDNESS * impact.crack * crack
        + _ECHO_LOUDNESS * echo * np.exp(-time / _ECHO_DECAY_SECONDS) * (time > _ECHO_DELAY_SECONDS)
    )
    return np.asarray(sound / np.abs(sound).max(), np.float32)


@cache
def _crowd() -> Array:
    return _CROWD_LOUDNESS * _noise(_CROWD_LOOP_SECONDS, *_CROWD_HZ, seed=3)


@cache
def _named(name: str) -> Array:
    """Of about unit size at its loudest."""
    return _applause() if name == "applause" else _wipe() if name == "wipe" else _voices(name)


def _wipe() -> Array:
    """A rush of air that rises in pitch."""
    share = np.linspace(0, 1, round(_WIPE_SECONDS * SAMPLE_RATE))
    bands = [
        _noise(_WIPE_SECONDS, *band, seed=band[0]) * np.exp(-(((share - peak) / 0.15) ** 2))
        for band, peak in zip(_WIPE_BANDS_HZ, (0.35, 0.48, 0.6), strict=True)
    ]
    return np.asarray(np.sum(bands, axis=0) / 1.5, np.float32)


def _voices(name: str) -> Array:
    """Many throats on one vowel, each at a pitch and a moment of its own."""
    (seconds, shares, levels, rise), random = _CALLS[name], np.random.default_rng(5)
    time = np.arange(round(seconds * SAMPLE_RATE)) / SAMPLE_RATE
    knots = (seconds - _VOICE_LATE_SECONDS) * np.array(shares)
    cycles = np.cumsum(np.interp(time, knots, rise)) / SAMPLE_RATE
    loudness = np.interp(time, knots, levels).astype(np.float32)
    total = _BREATH * loudness * random.standard_normal(len(time), np.float32)
    for hertz, late in random.uniform(
        (_VOICE_HZ[0], 0), (_VOICE_HZ[1], _VOICE_LATE_SECONDS), (_VOICES, 2)
    ):
        phase, first = (hertz * cycles).astype(np.float32), round(late * SAMPLE_RATE)
        total[first:] += (loudness * (phase - np.floor(phase) - 0.5))[: len(time) - first]
    pitches = np.fft.rfftfreq(len(time), 1 / SAMPLE_RATE)[:, None]
    vowel = np.exp(-(((pitches / _VOWELS_HZ[name] - 1) / _FORMANT_WIDTH) ** 2)).sum(axis=1)
    sound = np.fft.irfft(np.fft.rfft(total) * vowel, len(time))
    return np.asarray(sound * loudness.std() / sound.std() * 2, np.float32)


def _applause() -> Array:
    """Thousands of single claps."""
    random, count = np.random.default_rng(4), round(_APPLAUSE_SECONDS * SAMPLE_RATE)
    time = np.arange(round(_CLAP_SECONDS * SAMPLE_RATE)) / SAMPLE_RATE
    total = np.zeros(count + len(time), np.float32)
    claps = [
        _noise(_CLAP_SECONDS, low, _CLAP_BAND_RATIO * low, seed=low)
        * np.exp(-time / _CRACK_DECAY_SECONDS)
        for low in _CLAP_LOWEST_HZ
    ]
    for start in (random.beta(*_SWELL, _CLAPS) * count).astype(int).tolist():
        strength = random.uniform(*_CLAP_STRENGTHS) ** 2
        total[start : start + len(time)] += strength * claps[start % len(claps)]
    applause: Array = total / total[: count // 2].std()
    return applause
