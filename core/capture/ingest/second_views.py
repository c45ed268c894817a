"""Refines takes against the footage of a second, synchronised camera."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from core.base.arrays import Array
from core.base.progress import Progress
from core.base.video.folders import open_videos, video_files
from core.base.video.reader import Video
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.results import (
    MatchedFootage,
)
from core.capture.lifting.anatomy import FITTED
from core.capture.lifting.lift import SecondView, lifted_track
from core.capture.lifting.rays import JointRays
from core.capture.vision.calibration import CameraTracker
from core.capture.vision.model_store import require_models
from core.capture.vision.networks import Networks, Perception
from core.capture.vision.second_view import camera_at_corners, from_the_other_end, pose_near
from core.errors import InputError
from core.library.cutout import write_retouched
from core.library.take import Take
from core.library.take_store import TakeStore
from core.tennis.court import ENDS, End
from core.world import skeleton
from core.world.camera import Camera

_DECIDING_FRAMES = 12
_WORST_MISS = 0.09
"""Metres between the fastest joints and their rays. Views that are out of step miss by more."""
_FEWEST_SEEN = 0.3


@dataclass(frozen=True)
class SecondCamera:
    """Where a second camera's footage is, and how it lines up with the main camera's."""

    path: Path
    """A video; or a folder whose videos are named as the main camera's are."""
    offset: float = 0.0
    """Seconds to add to a time in the main video, to find that moment in this one."""
    corners: Array | None = None
    """(4, 2). With them the camera may stand anywhere, and must not move."""

    def videos_for(self, mains: Sequence[Path], progress: Progress) -> dict[Path, Video]:
        files = video_files([self.path], progress)
        named = {file.stem.casefold(): file for file in files}
        if len(mains) == len(files) == 1:
            named = {mains[0].stem.casefold(): files[0]}
        found = {main: named[key] for main in mains if (key := main.stem.casefold()) in named}
        if not found or any(main.samefile(other) for main, other in found.items()):
            raise InputError(
                f"{self.path} is not a second view of this footage.",
                "Give another camera's video, or a folder of them named as the main ones are.",
            )
        if len(found) < len(mains):
            progress.warn(f"{len(mains) - len(found)} of the videos have no second view.")
        videos, errors = open_videos(found.values())
        for error in errors.values():
            progress.warn(f"A video keeps its main view alone. {error}")
        return {main: videos[other] for main, other in found.items() if other in videos}


def add_second_view(
    footage: MatchedFootage,
    second: SecondCamera | None,
    takes: TakeStore,
    vision: VisionOptions,
    progress: Progress,
) -> MatchedFootage:
    """A point whose views disagree keeps the main one alone, unless they all do."""
    if second is None:
        return footage
    if vision.networks is None:
        require_models()
    networks = (vision.networks or Networks)()
    pairs = [
        (take, video.plan.second_video)
        for video in footage.videos
        if video.plan.second_video is not None
        for _, take in video.points
    ]
    progress.begin("Reading the second view", sum(len(take.times) for take, _ in pairs))
    better, errors = dict[str, Take](), list[InputError]()
    for take, video in pairs:
        try:
            better[take.id] = refined(takes, take, video, second, networks, progress)
        except InputError as error:
            errors.append(error)
    if errors and len(errors) == len(pairs):
        raise errors[0]
    for warning in networks.warnings:
        progress.warn(warning)
    for each in errors:
        progress.warn(f"A point keeps its main view alone. {each}")
    return footage.with_takes(better)


def refined(
    takes: TakeStore,
    take: Take,
    video: Video,
    second: SecondCamera,
    networks: Perception,
    progress: Progress,
) -> Take:
    """A stored copy of the take, fitted to both views. Raises InputError if they disagree."""
    poses = {end: np.zeros((len(take.times), skeleton.JOINTS, 3)) for end in ENDS}
    cameras: dict[int, Camera] = {}
    # Until it is clear at which end the camera stands, both are tried.
    ways = {turn: {end: each.copy() for end, each in poses.items()} for turn in (False, True)}
    if second.corners is not None:
        del ways[True]
    for frame, image, camera in _pictures(take, video, second, progress):
        cameras[frame] = camera
        for turn, seen in ways.items():
            for end, track in take.tracks.items():
                through = from_the_other_end(camera) if turn else camera
                seen[end][frame] = pose_near(image, through, track.joints[frame], networks)
        if len(cameras) == _DECIDING_FRAMES:
            ways = dict([_likelier(take, ways, cameras)])
    if len(cameras) < _FEWEST_SEEN * len(take.times):
        raise InputError(
            f"{video.path} does not show the court from {take.times[0] + second.offset:.1f} s on.",
            "Check --second-offset. A camera that is not behind a baseline needs --second-corners.",
        )
    turn, poses = _likelier(take, ways, cameras)
    views = _views(take, poses, cameras, turn)
    tracks = {end: lifted_track(take, end, view) for end, view in views.items()}
    both = replace(take, tracks=tracks)
    if (miss := _miss(both, views)) > _WORST_MISS:
        raise InputError(
            f"{video.path} disagrees with the main camera by {miss:.2f} m.",
            "Check --second-offset and --second-corners.",
        )
    return takes.take(write_retouched(takes.take_path(take.id), both, {}))


def _pictures(
    take: Take, video: Video, second: SecondCamera, progress: Progress
) -> Iterator[tuple[int, Array, Camera]]:
    """For each frame of the take that the video has, and in which it shows the court."""
    wanted = {
        video.frame_at(time): frame
        for frame, time in enumerate(take.times + second.offset)
        if video.times[0] - 0.02 <= time <= video.times[-1] + 0.02
    }
    tracker, fixed = CameraTracker(), None
    for picture in video.excerpt(min(wanted), max(wanted)).frames() if wanted else ():
        if picture.index in wanted:
            image = picture.pixels()
            if second.corners is not None and fixed is None:
                corners = (second.corners + 0.5) * picture.scale - 0.5
                fixed = camera_at_corners(corners, (image.shape[1], len(image)))
            if camera := fixed or tracker.follow(image):
                yield wanted[picture.index], image, camera
            progress.advance()


def _views(
    take: Take, poses: dict[End, Array], cameras: dict[int, Camera], turn: bool
) -> dict[End, SecondView]:
    """With left and right as the first view has them."""
    each = [cameras.get(frame, next(iter(cameras.values()))) for frame in range(len(take.times))]
    each = [from_the_other_end(camera) for camera in each] if turn else each
    for end, seen in poses.items():
        for frame in cameras:
            expected = each[frame].project(take.tracks[end].joints[frame])
            expected += seen[frame, skeleton.PELVIS, :2] - expected[skeleton.PELVIS]
            for limbs in (skeleton.ARMS, skeleton.LEGS):
                seen[frame] = skeleton.match_sides(seen[frame], expected, limbs)
    return {end: SecondView(seen, each) for end, seen in poses.items()}


def _likelier(
    take: Take, ways: dict[bool, dict[End, Array]], cameras: dict[int, Camera]
) -> tuple[bool, dict[End, Array]]:
    def agreement(turn: bool) -> float:
        total = 0.0
        for end, view in _views(take, ways[turn], cameras, turn).items():
            sight = JointRays.of(*view)
            misses = sight.misses(take.tracks[end].joints[:, FITTED])
            total += (sight.confidence * np.exp(-misses / 0.2)).sum()
        return total

    turn = max(ways, key=agreement)
    return turn, ways[turn]


def _miss(take: Take, views: dict[End, SecondView]) -> float:
    misses, speeds = [], []
    for end, view in views.items():
        sight, joints = JointRays.of(*view), take.tracks[end].joints[:, FITTED]
        sure = sight.confidence > 0.3
        misses.append(sight.misses(joints)[sure])
        speeds.append(np.linalg.norm(np.gradient(joints, axis=0), axis=-1)[sure])
    fastest = np.concatenate(misses)[np.concatenate(speeds).argsort()[::-1]]
    return float(np.median(fastest[: len(fastest) // 4 + 1])) if len(fastest) else np.inf
