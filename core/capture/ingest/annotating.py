"""Labels videos that have no shots file: surveys them, analyses the main camera's scenes, and
finds the hits."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.progress import Progress
from core.base.video.folders import FOOTAGE_FAULTS, fault_in
from core.base.video.sound import onsets
from core.capture.annotation.identity import EndAssignment, Identities
from core.capture.annotation.play import REPEAT, ZOOMING, DetectedRally, play_intervals, zooms_fast
from core.capture.importers.shots_csv import UNNAMED, Label
from core.capture.ingest.analysis import VideoRange, VisionOptions, analyse
from core.capture.ingest.scenes import SceneStore
from core.capture.ingest.surveying import Skipped, SurveyedVideo, survey
from core.capture.vision.plate import court_colours, guess_surface
from core.capture.vision.scene_detection import VideoScene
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


@dataclass
class Annotation:
    """The hits that were found in some videos, and what was left out."""

    labels: list[Label] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    hands: dict[str, Hand] = field(default_factory=dict)
    videos: list[Path] = field(default_factory=list)
    """Those that have labels."""
    frames_analysed: int = 0


class _Surveyed(SurveyedVideo):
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
    surveyed, unread = survey(paths, scene_store, vision, progress)
    videos, result = [_Surveyed(*each) for each in surveyed], Annotation(skipped=unread)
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
        for missing, group in groupby(pieces, lambda piece: piece.take is None):
            if missing:
                continue
            run = list(group)
            files = [store.take_path(take) for take in dict.fromkeys(p.take for p in run) if take]
            court, whole = (
                court_colours(read_backdrop(files[0])),
                joined(list(map(read_take, files))),
            )
            # A stored take may reach beyond the scene, into another that it serves too.
            first, last = whole.frames_at(
                video.video.times[[run[0].frames.first, run[-1].frames.last]]
            )
            for passage in play_intervals(whole.part(first, last + 1), guess_surface(court), sound):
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
