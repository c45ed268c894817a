"""One player's clips at one end, as columns. Search cannot tell footage from the studio in this
form.

Ground positions are complex here, x + iy in court space. Times are on each clip's own clock.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.library.clip import Clip
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES
from core.world import skeleton

NO_CONTACT = -1
VELOCITY_SPAN = 0.08


class Cycle(NamedTuple):
    """One clip of a set. The fields that it shares with library.clip.Clip mean the same."""

    index_in_set: int
    id: str
    take: str
    start: float
    duration: float
    earliest: float
    latest: float
    contact_time: float
    returns_serve: bool
    ends_point: bool
    first: float
    path: list[complex]
    poses: Array
    pose_seconds: float

    def position_at(self, time: float) -> complex:
        place = min(max((time - self.first) * FRAME_RATE, 0), len(self.path) - 1.000001)
        frame = int(place)
        return self.path[frame] + (place - frame) * (self.path[frame + 1] - self.path[frame])

    def velocity_at(self, time: float) -> complex:
        half = VELOCITY_SPAN / 2
        return (self.position_at(time + half) - self.position_at(time - half)) / VELOCITY_SPAN

    def pose_at(self, time: float) -> Array:
        sample = min(max(round((time - self.first) / self.pose_seconds), 0), len(self.poses) - 1)
        pose: Array = self.poses[sample]
        return pose


@dataclass
class ClipSet:
    """n clips, with one row of each array for each. The fields mean what a Clip's do, in seconds,
    metres of court space and m/s."""

    names: Callable[[int], tuple[str, str]]
    """A clip's id, and its take's."""
    stroke: Array
    """Index into STROKES, or NO_CONTACT."""
    start: Array
    duration: Array
    earliest: Array
    latest: Array
    contact_time: Array
    """For a clip without contact: when the player lunges, or NaN."""
    contact: Array
    """(n, 3)"""
    bounce: Array
    ground_speed: Array
    returns_serve: Array
    ends_point: Array
    first: Array
    """When `paths` and `poses` begin. Before that the player stands still."""
    paths: Array
    """(n, frames), at FRAME_RATE."""
    poses: Array
    """(n, samples, 14, 2): see `comparable`."""
    pose_seconds: float
    _cycles: dict[int, Cycle] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.stroke)

    def __getitem__(self, index: int) -> Cycle:
        if index not in self._cycles:
            values = [getattr(self, name)[index].tolist() for name in Cycle._fields[3:-3]]
            motion = self.paths[index].tolist(), self.poses[index], self.pose_seconds
            self._cycles[index] = Cycle._make((index, *self.names(index), *values, *motion))
        return self._cycles[index]

    def positions(self, clips: Array, times: Array) -> Array:
        """Of each clip at each time; the two broadcast together."""
        place = ((times - self.first[clips]) * FRAME_RATE).clip(0, self.paths.shape[1] - 1.000001)
        frame = place.astype(int)
        before = self.paths[clips, frame]
        found: Array = before + (place - frame) * (self.paths[clips, frame + 1] - before)
        return found

    def velocities(self, clips: Array, times: Array) -> Array:
        before, after = (
            self.positions(clips, times + side * VELOCITY_SPAN / 2) for side in (-1, 1)
        )
        velocities: Array = (after - before) / VELOCITY_SPAN
        return velocities

    def poses_at(self, clips: Array, times: Array) -> Array:
        samples = np.rint((times - self.first[clips]) / self.pose_seconds).astype(int)
        poses: Array = self.poses[clips, samples.clip(0, self.poses.shape[1] - 1)]
        return poses


def normalised_poses(poses: Array) -> Array:
    """(..., 14, 2) from (..., 26, 2) keypoints about the root, in metres as the camera sees them.

    Dividing each pose by its own perspective scale is the paper's sigma. Pairs of joints are
    ordered as the camera sees them, because a pose estimator confuses left and right.
    """
    pairs = poses[..., skeleton.BODY, :].reshape(*poses.shape[:-2], -1, 2, 2)
    swap = pairs[..., 0, 0] > pairs[..., 1, 0]
    swap[..., 0] = False
    ordered = np.where(swap[..., None, None], pairs[..., ::-1, :], pairs)
    return ordered.reshape(*poses.shape[:-2], -1, 2).astype(np.float32)


def as_pairs(places: Array) -> Array:
    """(..., 2) from complex places."""
    return np.stack([places.real, places.imag], axis=-1)


def footage_clip_set(clips: list[Clip]) -> ClipSet:
    def column(name: str, blank: object = math.nan) -> Array:
        return np.array(
            [blank if (value := getattr(clip, name)) is None else value for clip in clips]
        )

    # Sampling on the frames of the clip's own clock keeps its key moments exact.
    first = np.floor(column("earliest") * FRAME_RATE) / FRAME_RATE - VELOCITY_SPAN
    longest = (column("latest") - first).max(initial=0) + 2 * VELOCITY_SPAN
    times = first[:, None] + np.arange(0, longest, 1 / FRAME_RATE)
    paths, poses = np.zeros(times.shape, complex), np.zeros((*times.shape, 14, 2), np.float32)
    for index, clip in enumerate(clips):
        paths[index] = clip.position_at(times[index]) @ (1, 1j)
        frames = clip.take.frames_at(clip.start + times[index])
        poses[index] = normalised_poses(clip.take.root_relative_poses(clip.end)[frames])
    contact = column("contact", (math.nan,) * 3).reshape(-1, 3)
    bounce = column("bounce", (math.nan,) * 2).reshape(-1, 2) @ (1, 1j)
    return ClipSet(
        names=lambda index: (clips[index].id, clips[index].take.id),
        stroke=np.array(
            [STROKES.index(clip.stroke) if clip.stroke else NO_CONTACT for clip in clips], int
        ),
        start=column("start"),
        duration=column("duration"),
        earliest=column("earliest"),
        latest=column("latest"),
        contact_time=column("contact_time"),
        contact=contact,
        bounce=bounce,
        ground_speed=np.abs(bounce - contact @ (1, 1j, 0))
        / (column("bounce_time") - column("contact_time")),
        returns_serve=column("returns_serve").astype(bool),
        ends_point=column("ends_point").astype(bool),
        first=first,
        paths=paths,
        poses=poses,
        pose_seconds=1 / FRAME_RATE,
    )
