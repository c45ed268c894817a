"""Synthesises a video's sound: the crowd, each hit and bounce, and the applause."""

import math
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from core.base.arrays import Array
from core.base.video.writer import SAMPLE_RATE
from core.tennis.point import FRAME_RATE, Point

SAMPLES_PER_FRAME = SAMPLE_RATE // FRAME_RATE
_APPLAUSE_SECONDS = 3.6
_TAIL = round(1.5 * _APPLAUSE_SECONDS * SAMPLE_RATE)
_CROWD = 0.006


def soundtrack(pieces: Iterable[tuple[Point | None, int]]) -> Iterator[Array]:
    """int16 samples for each point or card and its frames. Applause runs on into what follows."""
    tail, played = np.zeros(_TAIL, np.float32), 0
    for point, frames in pieces:
        length = frames * SAMPLES_PER_FRAME
        mix = np.concatenate([tail, np.zeros(length, np.float32)])
        for time, sound, loudness in _events(point) if point else ():
            window = mix[round(time * SAMPLE_RATE) :][: len(sound)]
            window += loudness * sound[: len(window)]
        crowd = np.resize(np.roll(_crowd(), -played % len(_crowd())), length)
        yield (32767 * (mix[:length] + crowd).clip(-1, 1)).astype("<i2")
        tail, played = mix[length:], played + length


def _events(point: Point) -> Iterator[tuple[float, Array, float]]:
    hits = [*point.faults, *point.shots]
    for index, shot in enumerate(hits):
        flight = shot.flight(point.surface)
        ends = min((cut for cut in point.cuts if cut > shot.time), default=point.duration)
        until = hits[index + 1].time if shot.outcome == "in_play" else ends
        pitch = 430 + 25 * (index % 3) + 2 * round(shot.speed_kmh / 10)
        yield (
            shot.time,
            _knock(pitch, 0.016, 0.9),
            _heard(shot.contact[1]) * (0.25 + shot.speed_kmh / 400),
        )
        if shot.outcome == "net" and shot.time + flight.net_time < until:
            yield shot.time + flight.net_time, _knock(110, 0.04, 0.5), 0.2
        for seconds, loudness in ((flight.bounce_time, 0.2), (flight.second_bounce_time, 0.09)):
            if shot.time + seconds < until:
                dull = 0.7 if point.surface == "grass" or shot.outcome == "net" else 1
                yield (
                    shot.time + seconds,
                    _knock(round(290 * dull), 0.012, 0.25),
                    loudness * dull * _heard(flight.bounce[1]),
                )
    if point.shots:
        last, won = point.shots[-1], point.score_after.games != point.score_before.games
        over = last.bounce_time or last.time + 0.5
        loudness = (
            0.035
            + 0.045 * (last.outcome == "winner")
            + 0.004 * min(len(point.shots), 15)
            + 0.03 * won
        )
        yield min(over + 0.25, point.duration), _applause(), loudness


def _heard(y: float) -> float:
    """The microphone is at the near end."""
    return 1 - 0.012 * (y + 12) if math.isfinite(y) else 0.7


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
def _knock(hertz: int, decay: float, crack: float) -> Array:
    """A ringing ball, the crack of what it meets, and the stadium's echo."""
    time = np.arange(round(0.4 * SAMPLE_RATE)) / SAMPLE_RATE
    ring = sum(
        size * np.sin(2 * np.pi * hertz * overtone * time)
        for overtone, size in ((1, 0.7), (2.3, 0.3), (3.9, 0.15))
    )
    sound = ring * np.exp(-time / decay) + 0.4 * crack * _noise(0.4, 900, 5000, 1) * np.exp(
        -time / 0.004
    )
    sound += 0.03 * _noise(0.4, 0.6 * hertz, 3 * hertz, 2) * np.exp(-time / 0.09) * (time > 0.03)
    return np.asarray(sound / np.abs(sound).max(), np.float32)


@cache
def _crowd() -> Array:
    return _CROWD * _noise(8, 90, 700, 3)


@cache
def _applause() -> Array:
    """Thousands of single claps, which swell quickly and thin out."""
    random, count = np.random.default_rng(4), round(_APPLAUSE_SECONDS * SAMPLE_RATE)
    total, time = np.zeros(count + 960, np.float32), np.arange(960) / SAMPLE_RATE
    claps = [
        _noise(0.02, low, 2.2 * low, low) * np.exp(-time / 0.004) for low in range(600, 2000, 100)
    ]
    for start in (random.beta(1.7, 4.5, 2600) * count).astype(int).tolist():
        total[start : start + 960] += random.uniform(0.2, 1) ** 2 * claps[start % len(claps)]
    applause: Array = total / total[: count // 2].std()
    return applause
