"""Finds the rallies of one scene of the main camera, and says why the rest of it is left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from core.base.arrays import Array
from core.capture.annotation.calls import Call, call_rally
from core.capture.annotation.rallies import DetectedHit, candidates, find_rallies
from core.capture.annotation.swings import Swings
from core.capture.annotation.tracer import Tracer
from core.capture.vision.jump_cuts import jump_cuts
from core.library.take import Take
from core.tennis.court import ENDS, Surface

NO_PLAY, SLOW_MOTION, REPEAT = "no play", "a slow-motion replay", "a replay of an earlier point"
ZOOMING = "a fly-in or a fast zoom"
_FASTEST_ZOOM = 0.06
"""Share of the focal length a second, over a rally. Beyond it the ball cannot be followed."""
_SHORTEST_SECONDS = 0.6
_LEAST_ODDS = 5.0
_SLOWER = (2.0, 3.0)
_REPLAYED_WITHIN = 120
_SAME_SECONDS, _SAME_METRES = 0.13, 0.45


@dataclass(frozen=True)
class DetectedRally:
    """The n hits of one rally that was found in footage. Places are metres of court space."""

    calls: list[Call]
    places: Array
    """(n, 2, 2): both players at each hit."""

    def repeats(self, earlier: "DetectedRally") -> bool:
        """Whether it shows the other again, or a stretch of it."""
        count, times = len(self.calls), np.array([call.time for call in self.calls])
        if count < 3 or times[0] - earlier.calls[-1].time > _REPLAYED_WITHIN:
            return False
        before = np.array([call.time for call in earlier.calls])
        return any(
            np.abs(np.diff(before[k : k + count]) - np.diff(times)).max() < _SAME_SECONDS
            and np.abs(earlier.places[k : k + count] - self.places).max() < _SAME_METRES
            for k in range(len(before) - count + 1)
        )


@dataclass(frozen=True)
class PlayInterval:
    """An unbroken stretch of a scene."""

    take: Take
    rallies: list[DetectedRally]
    skipped: str | None = None


def play_intervals(scene: Take, surface: Surface, onsets: Array) -> Iterator[PlayInterval]:
    for first, stop in pairwise([0, *jump_cuts(scene), len(scene.times)]):
        take = scene.part(first, stop)
        rallies, odds = _rallies(take, surface, onsets)
        if _is_slowed(take, surface, odds):
            yield PlayInterval(take, [], SLOW_MOTION)
        else:
            yield PlayInterval(take, rallies, None if rallies else NO_PLAY)


def zooms_fast(take: Take, rally: DetectedRally) -> bool:
    first, last = take.frame_at(rally.calls[0].time - 0.5), take.frame_at(rally.calls[-1].time + 1)
    zoom = abs(np.log(take.camera(last).focal_px / take.camera(first).focal_px))
    return bool(zoom > _FASTEST_ZOOM * (take.times[last] - take.times[first]))


def _rallies(take: Take, surface: Surface, onsets: Array) -> tuple[list[DetectedRally], float]:
    """With the log odds of them all."""
    start, stop = float(take.times[0]), float(take.times[-1])
    if stop - start < _SHORTEST_SECONDS:
        return [], 0.0
    tracer, swings = Tracer(take, surface), {end: Swings(take, end) for end in ENDS}
    rallies, total = [], 0.0
    for whole in find_rallies(candidates(take, tracer, swings), start, onsets):
        found = [each for each in whole if _is_within(each, take)]
        if found and (odds := sum(each.odds for each in found)) > _LEAST_ODDS:
            times = np.array([each.hit.time for each in found])
            places = np.stack([take.position_at(end, times) for end in ENDS], axis=1)
            rallies.append(DetectedRally(call_rally(found, tracer, swings, take), places))
            total += odds
    return rallies, total


def _is_within(found: DetectedHit, take: Take) -> bool:
    """A hit just before or after the passage is best explained by its first or last frames."""
    return found.hit.frame > 0 and take.times[-1] - found.hit.time > 0.1


def _is_slowed(take: Take, surface: Surface, odds: float) -> bool:
    """Gravity tells: a slowed ball fits a flight only once the clock runs faster."""
    seconds = float(take.times[-1] - take.times[0])
    if odds > 8 * seconds:
        return False
    for slower in _SLOWER:
        faster = Take(take.id, take.times / slower, take.cameras, take.tracks, take.spots)
        if _rallies(faster, surface, np.empty(0))[1] > max(1.5 * odds, 2 * _LEAST_ODDS):
            return True
    return False
