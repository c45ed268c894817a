"""Finds movement without a swing: chasing a ball in vain, stopping play, or filling a long wait."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from core.arrays import Array
from core.library.clip import Clip
from core.synthesis.stance import Stance, body_poses, velocities
from core.synthesis.tuning import tuning
from core.tennis.court import RUN_BACK, RUN_SIDE, facing

Purpose: TypeAlias = Literal["chase", "stop", "recover"]
FOLLOW_THROUGH = 0.5
"""Seconds after contact in which a clip is still swinging."""

_STEP = 0.2
_HORIZON = np.arange(0, 3.01, _STEP)
_SHORTEST = 0.4
_MOST_RECOVERIES = 150
_CHASE, _STOP, _RECOVER = range(3)
# The cost of each kind of footage (columns) for each purpose: a clip of the right kind is
# preferred.
_WRONG_KIND = {"chase": (0.0, 1.2, 1.5), "stop": (0.8, 0.0, 1.5), "recover": (1.0, 1.0, 0.0)}
_PER_METRE_ASTRAY = 0.6
_PER_SECOND_SHORT = 1.5
_PER_METRE_TOO_CLOSE = 6.0


@dataclass(frozen=True)
class Miss:
    """A ball that the player must be seen not to reach."""

    place: Array
    """(2,)"""
    seconds: float
    """From now until it is there."""
    margin: float


@dataclass(frozen=True)
class Stretch:
    clip: Clip
    entry_time: float
    """On the clip's clock. The clip can be played up to its `latest`."""


class Coasting:
    def __init__(self, clips: list[Clip]) -> None:
        """`clips` are all of one player's at one end."""
        plain = [clip for clip in clips if not clip.ends_point]
        chosen = [clip for clip in clips if clip.ends_point]
        chosen += plain[:: len(plain) // _MOST_RECOVERIES + 1]
        parts = [(clip, _entry_times(clip)) for clip in chosen]
        self._stretches = [Stretch(clip, time) for clip, times in parts for time in times.tolist()]
        self._pose = np.concatenate([body_poses(c.take, c.end, c.start + t) for c, t in parts])
        self._velocity = np.concatenate([velocities(c.take, c.end, c.start + t) for c, t in parts])
        self._length = np.concatenate([clip.latest - times for clip, times in parts])
        self._kind = np.array([_kind(stretch) for stretch in self._stretches])
        paths = np.concatenate(
            [c.position_at(np.minimum(t[:, None] + _HORIZON, c.latest)) for c, t in parts]
        )
        self._paths = paths - paths[:, :1]
        self._back = -facing(clips[0].end)

    def best(
        self, stance: Stance, seconds: float, goal: Array, purpose: Purpose, miss: Miss | None
    ) -> Stretch:
        """The stretch that continues the stance and drifts toward `goal` (2,) for `seconds`."""
        weights = tuning().weights
        arrival = stance.position + self._moved(seconds)
        costs = (
            weights.pose * np.linalg.norm(self._pose - stance.pose, axis=2).mean(axis=1)
            + weights.velocity * np.linalg.norm(self._velocity - stance.velocity, axis=1)
            + np.take(_WRONG_KIND[purpose], self._kind)
            + _PER_METRE_ASTRAY * np.linalg.norm(arrival - goal, axis=1)
            + _PER_SECOND_SHORT
            * np.maximum(seconds - self._length / tuning().limits.slowest_rate, 0)
        )
        depth = self._back * arrival[:, 1]
        trespass = np.maximum.reduce(
            [1 - depth, depth - RUN_BACK, np.abs(arrival[:, 0]) - RUN_SIDE, np.zeros(len(depth))]
        )
        if miss and miss.seconds > 0:
            passing = stance.position + self._moved(miss.seconds)
            trespass += np.maximum(miss.margin - np.linalg.norm(passing - miss.place, axis=1), 0)
        return self._stretches[int((costs + _PER_METRE_TOO_CLOSE * trespass).argmin())]

    def _moved(self, seconds: float) -> Array:
        moved: Array = self._paths[:, min(round(seconds / _STEP), len(_HORIZON) - 1)]
        return moved


def _entry_times(clip: Clip) -> Array:
    if clip.contact_time is None:
        first = 0.0
    else:
        first = min(clip.contact_time + FOLLOW_THROUGH, clip.latest - _SHORTEST)
    return np.arange(first, max(clip.latest - _SHORTEST, first) + 1e-6, _STEP)[:8]


def _kind(stretch: Stretch) -> int:
    if stretch.clip.outcome == "no_contact" and stretch.entry_time < 0.5:
        return _CHASE
    return _STOP if stretch.clip.ends_point else _RECOVER
