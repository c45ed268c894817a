"""Chooses the hits: the sequence, end after end, that best explains ball, wrists and sound.

Every frame is a possible hit for each player. Dynamic programming finds the best path through them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from core.base.arrays import Array
from core.base.video import sound
from core.capture.annotation.swings import Swings
from core.capture.annotation.trace import place_at
from core.capture.annotation.tracer import Trace, Tracer, is_at_baseline
from core.library.take import Take
from core.tennis.court import ENDS, End, facing

# Log odds.
_HIT_COST = 2.0
_UNSEEN_START = 8.0
"""For a rally that begins with no serve, in the middle of a scene."""
_RALLY_COST = 2.0
_LEAST_SWING = -1.2
_MOST_MISSED = 5.0
_MET = 2.0
"""For a flight that comes to the racket; twice this if the ball is seen all the way."""
# Seconds.
_FLIGHT = (0.36, 4.6)
_BETWEEN_POINTS = 2.5
_OPENING = 2.0
_SOUND_LAGS = np.arange(-0.08, 0.25, 0.01)


@dataclass(frozen=True)
class Candidate:
    """A moment at which one player may have hit the ball. `time` is in seconds, `place` in metres
    of court space, and `trace` is the flight that would follow."""

    frame: int
    time: float
    end: End
    overarm: bool
    place: tuple[float, float]
    """Of the player."""
    swing: float
    """Log odds from the wrists."""
    trace: Trace | None

    @property
    def could_serve(self) -> bool:
        return self.overarm and is_at_baseline(self.place[1])


@dataclass(frozen=True)
class DetectedHit:
    """A Candidate that was chosen for a rally."""

    hit: Candidate
    odds: float
    """The log odds that it adds to its rally."""


def candidates(take: Take, tracer: Tracer, swings: dict[End, Swings]) -> list[Candidate]:
    found = []
    for end in ENDS:
        raised = swings[end].overarm
        raised = raised + tracer.tosses(end) * np.interp(raised, (-4, -1), (0, 1))
        for overarm, odds in ((False, swings[end].groundstroke), (True, raised)):
            traces = tracer.hypotheses(end, overarm, odds > (-4.5 if overarm else -9))
            for frame in sorted({*traces, *np.flatnonzero(odds > _LEAST_SWING).tolist()}):
                x, y = take.tracks[end].position[frame].tolist()
                found.append(
                    Candidate(
                        frame,
                        float(take.times[frame]),
                        end,
                        overarm,
                        (x, y),
                        float(odds[frame]),
                        traces.get(frame),
                    )
                )
    return sorted(found, key=lambda each: each.frame)


def find_rallies(possible: list[Candidate], start: float, onsets: Array) -> list[list[DetectedHit]]:
    """Among the candidates of one unbroken stretch, which begins at `start`.

    Sound lags the picture by an unknown time, so it is heard on a second pass, once the first
    has told the lag.
    """
    rallies = _best_path(possible, start, np.zeros(len(possible)))
    heard = _heard(possible, [each.hit.time for rally in rallies for each in rally], onsets)
    return rallies if heard is None else _best_path(possible, start, heard)


def _best_path(possible: list[Candidate], start: float, heard: Array) -> list[list[DetectedHit]]:
    times = np.array([each.time for each in possible])
    best, before = np.zeros(len(possible)), [(-1, False)] * len(possible)
    # The best total of whole rallies up to each candidate, and the candidate that ends them.
    closed = [(0.0, -1)]
    for index, hit in enumerate(possible):
        total, last = closed[int(np.searchsorted(times, hit.time - _BETWEEN_POINTS))]
        opens = hit.could_serve or hit.time - start < _OPENING
        best[index], before[index] = (
            total - _RALLY_COST - _UNSEEN_START * (not opens),
            (last, False),
        )
        first, stop = np.searchsorted(
            times, (hit.time - _FLIGHT[1], hit.time - _FLIGHT[0])
        ).tolist()
        for earlier in range(first, stop):
            shot = possible[earlier]
            if shot.end != hit.end and best[earlier] + _flown(shot) + 2 * _MET > best[index]:
                total = best[earlier] + _joined(shot, hit)
                if total > best[index]:
                    best[index], before[index] = total, (earlier, True)
        best[index] += hit.swing + heard[index] - _HIT_COST
        closed.append(max(closed[-1], (best[index] + _flown(hit), index)))
    rallies: list[list[DetectedHit]] = []
    index, continues, onward = closed[-1][1], False, 0.0
    while index >= 0:
        hit, (earlier, follows) = possible[index], before[index]
        if not continues:
            rallies.insert(0, [])
        odds = hit.swing + heard[index] - _HIT_COST + (onward if continues else _flown(hit))
        rallies[0].insert(0, DetectedHit(hit, float(odds)))
        index, continues, onward = (
            earlier,
            follows,
            _joined(possible[earlier], hit) if follows else 0.0,
        )
    return rallies


def _flown(shot: Candidate) -> float:
    return max(shot.trace.score, 0) if shot.trace else 0.0


def _joined(shot: Candidate, reply: Candidate) -> float:
    """Log odds of a flight from one to the other."""
    seconds = reply.time - shot.time
    usual = math.dist(shot.place, reply.place) / (29 if shot.overarm else 20)
    timing = (
        -0.5 * min((math.log(seconds / usual) / 0.3) ** 2, 2 * _MOST_MISSED) - 5 * reply.could_serve
    )
    seen = shot.trace.score_until(seconds) if shot.trace else 0.0
    if not shot.trace or seen <= 0:
        return timing + _MET / 2
    x, y, z = place_at(shot.trace.fit.path, seconds)
    unseen = min(max(seconds - float(shot.trace.seconds[-1]), 0), 1)
    if reply.trace:
        contact = reply.trace.fit.values[:3].tolist()
        misses = (
            (x - contact[0]) / (0.3 + 0.6 * unseen),
            (y - contact[1]) / (1.1 + 1.5 * unseen),
            (z - contact[2]) / (0.35 + 0.6 * unseen),
        )
    else:
        ahead = reply.place[1] + 0.4 * facing(reply.end)
        misses = (
            max(abs(x - reply.place[0]) - 1.4, 0) / 0.5,
            (y - ahead) / (0.9 + 1.5 * unseen),
            (z - (2.8 if reply.overarm else 1.1)) / 0.8,
        )
    met = _MET * (2 - min(unseen / 0.4, 1)) - 0.5 * sum(miss**2 for miss in misses)
    return seen + 0.4 * timing + max(met, -_MOST_MISSED)


def _heard(possible: list[Candidate], hits: list[float], onsets: Array) -> Array | None:
    """Log odds from the sound for each candidate; None if no lag makes the hits stand out."""
    if not len(onsets) or len(hits) < 3:
        return None
    first = max(int((possible[0].time - 1) / sound.STEP), 0)
    loud = maximum_filter1d(onsets[first : int((possible[-1].time + 1) / sound.STEP)], 11)

    def at(times: Array) -> Array:
        return np.asarray(np.interp(times, (first + np.arange(len(loud))) * sound.STEP, loud))

    means = at(np.array(hits) + _SOUND_LAGS[:, None]).mean(axis=1)
    if means.max() < loud.mean() + 3.5 * loud.std() / math.sqrt(len(hits)):
        return None
    shares = (
        at(np.array([each.time for each in possible]) + _SOUND_LAGS[means.argmax()]) / means.max()
    )
    heard: Array = 2.5 * np.minimum(shares, 1) - 1
    return heard
