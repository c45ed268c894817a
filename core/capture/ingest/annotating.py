"""Labels videos that have no shots file: surveys them, analyses the main camera's scenes, and
finds the hits."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.files import content_hash
from core.base.progress import Progress
from core.base.video.folders import FOOTAGE_FAULTS, fault_in, open_videos, video_files
from core.base.video.reader import Video
from core.base.video.sound import onsets
from core.capture.annotation.identity import EndAssignment, Identities
from core.capture.annotation.play import REPEAT, ZOOMING, DetectedRally, play_intervals, zooms_fast
from core.capture.importers.shots_csv import UNNAMED, Label
from core.capture.ingest.analysis import VideoRange, VisionOptions, analyse
from core.capture.ingest.scenes import SceneStore
from core.capture.vision.plate import court_colours, guess_surface
from core.capture.vision.scene_detection import VideoScene, with_one_main_camera
from core.errors import InputError
from core.library.library import Library
from core.library.splicing import joined
from core.library.take import read_backdrop, read_take
from core.library.take_store import TakeStore
from core.tennis.court import ENDS, End, other_end
from core.tennis.strokes import Hand

NO_PLAYERS = "the two players are not seen"
_PIECE_SECONDS = 30
"""A longer scene is analysed in pieces, which keeps memory flat and all workers busy."""
_RALLIES_REMEMBERED = 6
_LEFT_HANDED_BELOW = -0.9
"""Log odds. Most players are right-handed."""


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


@dataclass
class Annotation:
    """The hits that were found in some videos, and what was left out."""

    labels: list[Label] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    hands: dict[str, Hand] = field(default_factory=dict)
    videos: list[Path] = field(default_factory=list)
    """Those that have labels."""
    frames_analysed: int = 0


@dataclass(frozen=True)
class _Surveyed:
    video: Video
    name: str
    hash: str
    scenes: list[VideoScene]

    def pieces(self, scene: VideoScene) -> list[VideoRange]:
        """Each shares its last frame with the next, which marks the two as parts of one scene."""
        count = math.ceil(
            (self.video.times[scene.last] - self.video.times[scene.first]) / _PIECE_SECONDS
        )
        edges = np.linspace(scene.first, scene.last, count + 1).round().astype(int).tolist()
        return [
            VideoRange(self.video, self.hash, first, last, (first, last))
            for first, last in pairwise(edges)
        ]

    def skip(self, first: int, last: int, reason: str) -> Skipped:
        return Skipped(
            self.name,
            reason,
            first,
            last,
            *(round(float(self.video.times[frame]), 2) for frame in (first, last)),
        )

    def skip_between(self, start: float, stop: float, reason: str) -> Skipped:
        return self.skip(self.video.frame_at(start), self.video.frame_at(stop), reason)


class _AnalysedPiece(NamedTuple):
    frames: VideoRange
    take: str | None
    reason: str
    """Why, if there is no take."""


def annotate(
    library: Library,
    paths: list[Path],
    names: dict[End, str] | None = None,
    vision: VisionOptions | None = None,
    progress: Progress | None = None,
) -> Annotation:
    """`names` are the players at each end in the first point. The catalogue is not changed."""
    vision, progress = vision or VisionOptions(), progress or Progress()
    return find_hits(paths, library.takes, SceneStore.of(library), names or {}, vision, progress)


def find_hits(
    paths: list[Path],
    store: TakeStore,
    scene_store: SceneStore,
    names: dict[End, str],
    vision: VisionOptions,
    progress: Progress,
) -> Annotation:
    """Scenes and takes come from their stores where they can, and new ones are added to them."""
    result = Annotation()
    files = video_files(paths, progress)
    videos = _with_main_cameras(_surveyed(scene_store, files, vision, progress, result.skipped))
    played = [(each, scene) for each in videos for scene in each.scenes if not scene.skipped]
    analysis = analyse(
        [piece for each, scene in played for piece in each.pieces(scene)], store, vision, progress
    )
    faults = {place: fault.cause for place, fault in analysis.faults.items()}
    outcomes = ((take, faults.get(k, NO_PLAYERS)) for k, take in enumerate(analysis.takes))
    identities, result.frames_analysed = Identities(), analysis.frames
    progress.begin("Finding hits", len(played))
    found: list[tuple[_Surveyed, DetectedRally, EndAssignment]] = []
    for each in videos:
        skipped = [
            each.skip(scene.first, scene.last, scene.skipped)
            for scene in each.scenes
            if scene.skipped
        ]
        pieces = [
            [_AnalysedPiece(piece, *next(outcomes)) for piece in each.pieces(scene)]
            for scene in each.scenes
            if not scene.skipped
        ]
        try:
            rallies = _rallies(store, each, pieces, identities, skipped, progress)
            found += [(each, *pair) for pair in rallies]
        except FOOTAGE_FAULTS as error:
            if len(videos) == 1:
                raise
            result.skipped.append(Skipped(each.name, fault_in(each.video.path, error).cause))
            continue
        result.skipped += _merged(skipped)
    _label(found, UNNAMED | names, result)
    return result


def _surveyed(
    store: SceneStore,
    files: list[Path],
    vision: VisionOptions,
    progress: Progress,
    skipped: list[Skipped],
) -> Iterator[_Surveyed]:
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
            yield _Surveyed(
                video, name, digest, store.scenes(video, digest, vision.corners, progress)
            )
        except FOOTAGE_FAULTS as error:
            if len(files) == 1:
                raise
            skipped.append(Skipped(name, fault_in(path, error).cause))


def _with_main_cameras(surveyed: Iterable[_Surveyed]) -> list[_Surveyed]:
    """The videos of one folder are of one match, which has one main camera."""
    videos, folders = list(surveyed), defaultdict[Path, list[int]](list)
    for place, each in enumerate(videos):
        folders[each.video.path.resolve().parent].append(place)
    for places in folders.values():
        chosen = with_one_main_camera([(videos[k].video, videos[k].scenes) for k in places])
        for place, scenes in zip(places, chosen, strict=True):
            videos[place] = replace(videos[place], scenes=scenes)
    return videos


def _rallies(
    store: TakeStore,
    video: _Surveyed,
    scenes: list[list[_AnalysedPiece]],
    identities: Identities,
    skipped: list[Skipped],
    progress: Progress,
) -> Iterator[tuple[DetectedRally, EndAssignment]]:
    sound, recent = (
        onsets(video.video) if scenes else np.empty(0),
        deque[DetectedRally](maxlen=_RALLIES_REMEMBERED),
    )
    for pieces in progress.counted(scenes):
        skipped += [
            video.skip(piece.first, piece.last, reason)
            for piece, take, reason in pieces
            if not take
        ]
        for _, run in groupby(pieces, lambda piece: piece.take is None):
            if not (files := [store.take_path(take) for _, take, _ in run if take]):
                continue
            court = court_colours(read_backdrop(files[0]))
            for passage in play_intervals(
                joined(list(map(read_take, files))), guess_surface(court), sound
            ):
                take = passage.take
                if passage.skipped:
                    skipped.append(
                        video.skip_between(take.times[0], take.times[-1], passage.skipped)
                    )
                for rally in passage.rallies:
                    start, stop = rally.calls[0].time, rally.calls[-1].time
                    if zooms_fast(take, rally):
                        skipped.append(video.skip_between(start, stop, ZOOMING))
                        continue
                    if any(map(rally.repeats, recent)):
                        skipped.append(video.skip_between(start, stop, REPEAT))
                        continue
                    recent.append(rally)
                    yield (
                        rally,
                        identities.seat(
                            take, slice(take.frame_at(start - 1), take.frame_at(stop + 1)), court
                        ),
                    )


def _merged(skipped: list[Skipped]) -> list[Skipped]:
    merged: list[Skipped] = []
    for each in sorted(skipped, key=lambda each: each.first_frame or 0):
        last = merged[-1] if merged else None
        if (
            last
            and last.reason == each.reason
            and (each.first_frame or 0) <= (last.last_frame or 0) + 1
        ):
            merged[-1] = Skipped(
                each.video, each.reason, last.first_frame, each.last_frame, last.start, each.stop
            )
        else:
            merged.append(each)
    return merged


def _label(
    found: list[tuple[_Surveyed, DetectedRally, EndAssignment]],
    names: dict[End, str],
    result: Annotation,
) -> None:
    def player(end: End, seating: EndAssignment) -> tuple[int, str]:
        return seating.match, names[other_end(end) if seating.swapped else end]

    odds: dict[tuple[int, str], float] = defaultdict(float)
    for _, rally, seating in found:
        for call in rally.calls:
            odds[player(call.end, seating)] += call.right_handed
    hands: dict[tuple[int, str], Hand] = {
        key: "left" if value < _LEFT_HANDED_BELOW else "right" for key, value in odds.items()
    }
    result.hands = {names[end]: hands[0, names[end]] for end in ENDS if (0, names[end]) in hands}
    result.videos = list(dict.fromkeys(each.video.path for each, _, _ in found))
    for number, (each, rally, seating) in enumerate(found, 1):
        for call in rally.calls:
            who, frame, landing = (
                player(call.end, seating),
                each.video.frame_at(call.time),
                call.landing,
            )
            bounce = (
                (
                    each.video.frame_at(call.time + landing.seconds),
                    round(landing.x, 2),
                    round(landing.y, 2),
                )
                if landing
                else ()
            )
            result.labels.append(
                Label(
                    each.name,
                    frame,
                    round(call.time, 3),
                    call.end,
                    who[1],
                    call.stroke(hands[who]),
                    call.outcome,
                    round(call.confidence * seating.confidence, 2),
                    number,
                    *bounce,
                )
            )
