"""What is heard of a Point: each hit, each bounce, the net, and the applause.

Loudness is a share of full scale. All of these figures were set by ear.
"""

import math
from collections.abc import Iterator

from core.tennis.point import Point, Shot
from core.world.timeline import Impact, Sound

_HIT = Impact(pitch_hz=430, decay_seconds=0.016, crack=0.9)
_HIT_VARIETY_HZ = 25
"""Hits take three pitches in turn, this far apart, so that no two in a row are the same."""
_HIT_HZ_PER_10_KMH = 2
_SOFTEST_HIT, _KMH_AT_FULL_SCALE = 0.25, 400
_NET, _NET_LOUDNESS = Impact(pitch_hz=110, decay_seconds=0.04, crack=0.5), 0.2
_CORD = Impact(pitch_hz=190, decay_seconds=0.02, crack=0.8)
BOUNCE = Impact(pitch_hz=290, decay_seconds=0.012, crack=0.25)
_BOUNCE_LOUDNESS = (0.2, 0.09)
"""The first and the second."""
_DULL = 0.7
"""The factor on pitch and loudness of a bounce on grass, or after the net."""
_MICROPHONE_Y, _QUIETER_PER_METRE, _FAR_END_LOUDNESS = -12, 0.012, 0.7
_APPLAUSE, _APPLAUSE_FOR_WINNER, _APPLAUSE_FOR_GAME = 0.035, 0.045, 0.03
_APPLAUSE_PER_SHOT, _MOST_SHOTS_APPLAUDED = 0.004, 15
_APPLAUSE_DELAY_SECONDS, _SECONDS_TO_THE_NET = 0.25, 0.5


def point_sounds(point: Point) -> list[Sound]:
    hits, sounds = point.hits, []
    for index, shot in enumerate(hits):
        scene_end = min((cut for cut in point.cuts if cut > shot.time), default=point.duration)
        until = hits[index + 1].time if shot.is_returned else scene_end
        sounds += [_hit(shot, index), *(each for each in _flight(point, shot) if each.time < until)]
    return [*sounds, _applause(point)] if point.shots else sounds


def _hit(shot: Shot, index: int) -> Sound:
    higher = _HIT_VARIETY_HZ * (index % 3) + _HIT_HZ_PER_10_KMH * round(shot.speed_kmh / 10)
    loudness = _heard(shot.contact[1]) * (_SOFTEST_HIT + shot.speed_kmh / _KMH_AT_FULL_SCALE)
    return Sound(shot.time, _HIT._replace(pitch_hz=_HIT.pitch_hz + higher), loudness)


def _flight(point: Point, shot: Shot) -> Iterator[Sound]:
    flight = shot.flight(point.surface)
    if shot.outcome == "net":
        yield Sound(shot.time + flight.net_time, _NET, _NET_LOUDNESS)
    elif shot.net_cord:
        yield Sound(shot.time + flight.net_time, _CORD, _NET_LOUDNESS)
    dull = _DULL if point.surface == "grass" or shot.outcome == "net" else 1
    bounce = BOUNCE._replace(pitch_hz=round(BOUNCE.pitch_hz * dull))
    for seconds, loudness in zip(
        (flight.bounce_time, flight.second_bounce_time), _BOUNCE_LOUDNESS, strict=True
    ):
        yield Sound(shot.time + seconds, bounce, loudness * dull * _heard(flight.bounce[1]))


def _applause(point: Point) -> Sound:
    last = point.shots[-1]
    over = last.bounce_time or last.time + _SECONDS_TO_THE_NET
    loudness = (
        _APPLAUSE
        + _APPLAUSE_FOR_WINNER * (last.outcome == "winner")
        + _APPLAUSE_PER_SHOT * min(len(point.shots), _MOST_SHOTS_APPLAUDED)
        + _APPLAUSE_FOR_GAME * (point.score_after.games != point.score_before.games)
    )
    return Sound(min(over + _APPLAUSE_DELAY_SECONDS, point.duration), "applause", loudness)


def _heard(y: float) -> float:
    if not math.isfinite(y):
        return _FAR_END_LOUDNESS
    return 1 - _QUIETER_PER_METRE * (y - _MICROPHONE_Y)
