"""A cheap look at a long scene of the main camera: when might anyone be playing?

The players' poses are estimated a few times a second. Between points they stand or walk with their
arms down, and no point is played without a raised arm, a reach or a run.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from core.base.arrays import Array
from core.base.video.frame import Frame
from core.base.video.reader import Video
from core.capture.annotation.play import NO_PLAY
from core.capture.vision.calibration import CameraTracker
from core.capture.vision.networks import Perception
from core.capture.vision.scene_detection import VideoScene
from core.capture.vision.tracking import PairTracker, standing_point
from core.tennis.court import End
from core.world import skeleton
from core.world.camera import Camera

# Seconds.
SHORTEST_SCOUTED = 15.0
"""A shorter scene has too little idle time to be worth the look."""
_BETWEEN_LOOKS = 0.23
_OPENING, _BETWEEN_OPENING_LOOKS = 1.5, 0.07
"""A scene may open after the toss, and leave only the brief swing to be seen."""
_KEPT_BEFORE, _KEPT_AFTER = 4.0, 6.0
"""Around a sign of play."""
_UNWATCHED = 3.0
"""After a sign of play, since that time is kept anyway."""
_SHORTEST_IDLE = 2.0
# Metres, as the camera sees them.
_RAISED_ABOVE_NECK = 0.25
_REACH_FROM_HIPS = 0.55
_RUNNING_SPEED = 2.3
"""Across the court, in metres a second. A brisk walk is 1.8."""


def without_idle_time(
    video: Video,
    scene: VideoScene,
    networks: Perception,
    corners: Array | None,
    on_frame: Callable[[], None],
) -> list[VideoScene]:
    """The scene in parts, of which those with no sign of play are skipped."""
    frames = video.excerpt(scene.first, scene.last).frames(rough=True)
    signs = list(_signs_of_play(frames, video.times, networks, corners, on_frame))
    return split_at_idle_time(scene, video.times, signs)


def split_at_idle_time(scene: VideoScene, times: Array, signs: list[float]) -> list[VideoScene]:
    kept = np.zeros(len(times), bool)
    for sign in signs:
        kept[slice(*np.searchsorted(times, (sign - _KEPT_BEFORE, sign + _KEPT_AFTER)))] = True

    def runs() -> list[tuple[bool, int, int]]:
        groups = groupby(range(scene.first, scene.last + 1), kept.__getitem__)
        return [(bool(keep), (run := list(frames))[0], run[-1]) for keep, frames in groups]

    for _, first, last in runs():
        kept[first : last + 1] |= times[last] - times[first] < _SHORTEST_IDLE
    return [
        replace(scene, first=first, last=last, skipped=None if keep else NO_PLAY)
        for keep, first, last in runs()
    ]


def _signs_of_play(
    frames: Iterable[Frame],
    times: Array,
    networks: Perception,
    corners: Array | None,
    on_frame: Callable[[], None],
) -> Iterator[float]:
    """Their times. Whatever cannot be judged counts as one, so that the full analysis decides."""
    cameras, players, due, looked_at = None, PairTracker(networks), -np.inf, 0.0
    before, opened_at = dict[End, float](), np.inf
    for frame in frames:
        on_frame()
        if (time := float(times[frame.index])) < due:
            continue
        cameras = cameras or CameraTracker(None if corners is None else corners * frame.scale)
        camera = cameras.follow(image := frame.pixels())
        found = players.follow(image, camera) if camera else {}
        poses = {end: pose for end, pose in found.items() if pose is not None}
        across = {end: _across(pose, camera) for end, pose in poses.items() if camera}
        # The tracker loses a player who runs, at so few frames a second.
        step = _RUNNING_SPEED * (time - looked_at)
        ran = any(abs(across.get(end, np.inf) - x) > step for end, x in before.items())
        opened_at = min(opened_at, time)
        wait = _BETWEEN_OPENING_LOOKS if time - opened_at < _OPENING else _BETWEEN_LOOKS
        before, looked_at, due = across, time, time + wait
        if not camera or ran or any(is_swinging(pose, camera) for pose in poses.values()):
            yield time
            players, before, due = PairTracker(networks), {}, time + _UNWATCHED


def is_swinging(pose: Array, camera: Camera) -> bool:
    """Whether a wrist is above the head, or well out to one side. `pose` is (26, 3)."""
    joints = pose[:, :2] / camera.pixels_per_metre(*standing_point(pose, camera))
    wrists = joints[skeleton.WRISTS]
    raised = joints[skeleton.NECK, 1] - wrists[:, 1].min()
    reach = np.abs(wrists[:, 0] - joints[skeleton.PELVIS, 0]).max()
    return bool(raised > _RAISED_ABOVE_NECK or reach > _REACH_FROM_HIPS)


def _across(pose: Array, camera: Camera) -> float:
    depth = standing_point(pose, camera)[1]
    return float(camera.to_upright_plane(pose[skeleton.PELVIS, :2], depth)[0])
