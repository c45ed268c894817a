"""A sequence is an unbroken recording of one player's motion, and an action is a part of one.

Left and right are the player's own. Places are complex, x + iy in court space.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.library.clip import Clip
from core.library.clip_set import as_pairs, normalised_poses
from core.library.take import Take
from core.tennis.court import End
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES, Stroke

MOVES = {"move_left": -1, "move_right": 1, "move_forward": 1j, "move_back": -1j}
CALM = ("wait", "walk")
ACTIONS = (*STROKES, *MOVES, *CALM)
_JOINTS = 14
FEATURES = 4 * _JOINTS + 2
"""Numbers that describe a frame: each joint's place and motion, and the player's travel."""
_OVER_AFTER = 1.0
"""Seconds from a point's last contact until its players stop playing."""


@dataclass(frozen=True, eq=False)
class MotionSequence:
    """n frames of one player in one take. `path` (n,) is their position in metres, as x + iy."""

    take: str
    start: float
    """On the take's clock. Frames follow at FRAME_RATE."""
    path: Array
    poses: Array
    """(n, 14, 2): see clip_set.comparable."""
    hits: tuple[tuple[int, Stroke], ...] = ()
    """The frames of the contacts that are labelled."""
    over: float = math.inf
    """The frame from which the point is over."""

    @classmethod
    def of(
        cls, take: Take, end: End, start: float, stop: float, clips: list[Clip]
    ) -> "MotionSequence":
        times = np.arange(start, stop + 1e-3, 1 / FRAME_RATE)
        hits = {
            (round((clip.start + (clip.contact_time or 0) - start) * FRAME_RATE), clip.stroke)
            for clip in clips
            if clip.stroke
        }
        ends = [clip.start + (clip.contact_time or 0) for clip in clips if clip.ends_point]
        return cls(
            take.id,
            start,
            take.position_at(end, times) @ (1, 1j),
            normalised_poses(take.root_relative_poses(end)[take.frames_at(times)]),
            tuple(sorted(hits)),
            (min(ends, default=math.inf) + _OVER_AFTER - start) * FRAME_RATE,
        )

    def __len__(self) -> int:
        return len(self.path)

    def time(self, frame: float) -> float:
        return self.start + frame / FRAME_RATE

    @cached_property
    def velocity(self) -> Array:
        return np.asarray(np.gradient(self.path) * FRAME_RATE)

    def described(self, limbs: float, travel: float) -> Array:
        """(n, FEATURES), in metres: shape, how far the joints move in `limbs` seconds, and how far
        the player does in `travel`. The length of a difference is about that of a joint's."""
        shape = self.poses.reshape(len(self), -1) / math.sqrt(_JOINTS)
        motion = np.gradient(gaussian_filter1d(shape, 1, axis=0), axis=0) * FRAME_RATE
        return np.hstack(
            [shape, limbs * motion, travel * as_pairs(self.velocity)], dtype=np.float32
        )


class Action(NamedTuple):
    """Frames `first` to `last`, inclusive, of a sequence. `name` is one of ACTIONS."""

    name: str
    reel: MotionSequence
    first: int
    last: int


def footage_sequences(clips: list[Clip]) -> list[MotionSequence]:
    """Of one player at one end: their clips, joined where they overlap."""
    reels = []
    ordered = sorted(clips, key=lambda clip: (clip.take.id, clip.start + clip.earliest))
    for _, same_take in groupby(ordered, lambda clip: clip.take.id):
        runs: list[tuple[float, float, list[Clip]]] = []
        for clip in same_take:
            start, stop, run = clip.start + clip.earliest, clip.start + clip.latest, [clip]
            if runs and start <= runs[-1][1]:
                start, until, earlier = runs.pop()
                stop, run = max(stop, until), [*earlier, clip]
            runs.append((start, stop, run))
        reels += [
            MotionSequence.of(run[0].take, run[0].end, start, stop, run)
            for start, stop, run in runs
        ]
    return reels
