"""The passes before the full analysis: which scenes show the main camera, and which have play."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from core.base.files import content_hash
from core.base.progress import Progress
from core.base.video.folders import FOOTAGE_FAULTS, fault_in, open_videos, video_files
from core.base.video.reader import Video
from core.capture.annotation.activity import SHORTEST_SCOUTED, without_idle_time
from core.capture.ingest.analysis import VisionOptions, thread_count
from core.capture.ingest.scenes import SceneStore
from core.capture.vision.model_store import require_models
from core.capture.vision.networks import Networks
from core.capture.vision.scene_detection import VideoScene, with_one_main_camera
from core.errors import InputError


@dataclass(frozen=True)
class Skipped:
    """A part of a video that gave no hits, and why. `start` and `stop` are in seconds."""

    video: str
    reason: str
    first_frame: int | None = None
    last_frame: int | None = None
    start: float | None = None
    stop: float | None = None
    """None for a whole file that cannot be read."""

    def __str__(self) -> str:
        span = "" if self.start is None else f", {self.start:.1f} to {self.stop:.1f} s"
        return f"{self.video}{span}: {self.reason}"


class SurveyedVideo(NamedTuple):
    """A video with its name in a shots file, the SHA-256 of its content, and its scenes."""

    video: Video
    name: str
    hash: str
    scenes: list[VideoScene]


def survey(
    paths: list[Path], store: SceneStore, vision: VisionOptions, progress: Progress
) -> tuple[list[SurveyedVideo], list[Skipped]]:
    """With the files that could not be read."""
    files, skipped = video_files(paths, progress), list[Skipped]()
    videos = _with_main_cameras(_surveyed(store, files, vision, progress, skipped))
    return _without_idle_time(videos, store, vision, progress), skipped


def _surveyed(
    store: SceneStore,
    files: list[Path],
    vision: VisionOptions,
    progress: Progress,
    skipped: list[Skipped],
) -> Iterator[SurveyedVideo]:
    """A file that cannot be read is skipped, unless it is missing or there is no other."""
    seen: dict[str, str] = {}
    twins = Counter(path.name for path in files)
    names = {p: p.name if twins[p.name] == 1 else p.absolute().as_posix() for p in files}
    progress.begin("Checking videos", len(files))
    videos, errors = open_videos(progress.counted(files))
    skipped += [Skipped(names[path], error.cause) for path, error in errors.items()]
    progress.begin("Looking through videos", sum(map(len, videos.values())))
    for path, video in videos.items():
        name = names[path]
        digest = content_hash(video.path)
        try:
            if seen.setdefault(digest, name) != name:
                raise InputError(f"a copy of {seen[digest]}", "")
            yield SurveyedVideo(
                video, name, digest, store.scenes(video, digest, vision.corners, progress)
            )
        except FOOTAGE_FAULTS as error:
            if len(files) == 1:
                raise
            skipped.append(Skipped(name, fault_in(path, error).cause))


def _with_main_cameras(surveyed: Iterable[SurveyedVideo]) -> list[SurveyedVideo]:
    """The videos of one folder are of one match, which has one main camera."""
    videos, folders = list(surveyed), defaultdict[Path, list[int]](list)
    for place, each in enumerate(videos):
        folders[each.video.path.resolve().parent].append(place)
    for places in folders.values():
        chosen = with_one_main_camera([(videos[k].video, videos[k].scenes) for k in places])
        for place, scenes in zip(places, chosen, strict=True):
            videos[place] = videos[place]._replace(scenes=scenes)
    return videos


def _without_idle_time(
    videos: list[SurveyedVideo], store: SceneStore, vision: VisionOptions, progress: Progress
) -> list[SurveyedVideo]:
    long = {
        (each.hash, scene): each.video
        for each in videos
        for scene in each.scenes
        if not scene.skipped
        and each.video.times[scene.last] - each.video.times[scene.first] >= SHORTEST_SCOUTED
    }
    if not long:
        return videos
    own, stop = threading.local(), threading.Event()

    def seen() -> None:
        if stop.is_set():
            raise InterruptedError
        progress.advance()

    def scout(video: Video, scene: VideoScene) -> list[VideoScene]:
        if not hasattr(own, "networks"):
            if vision.networks is None:
                require_models()
            own.networks = (vision.networks or Networks)()
        try:
            return without_idle_time(video, scene, own.networks, vision.corners, seen)
        except FOOTAGE_FAULTS:
            return [scene]  # The full analysis meets the same fault, and reports it.

    def parts(key: tuple[str, VideoScene]) -> list[VideoScene]:
        digest, scene = key
        return store.parts(scene, digest, vision.corners, partial(scout, long[key], scene))

    progress.begin("Looking for play", sum(scene.last + 1 - scene.first for _, scene in long))
    with ThreadPoolExecutor(thread_count(vision.workers)) as pool:
        try:
            divided = dict(zip(long, pool.map(parts, long), strict=True))
        finally:
            stop.set()
    return [
        each._replace(
            scenes=[p for scene in each.scenes for p in divided.get((each.hash, scene), [scene])]
        )
        for each in videos
    ]
