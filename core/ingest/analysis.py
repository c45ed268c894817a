"""Turns the planned points of each video into takes, reusing those already on disk.

A take's file is named after the video's content and the frames that it covers, and appears only
when it is whole. That is what lets an interrupted ingest carry on where it stopped.
"""

import threading
import zlib
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np

from core.arrays import Array
from core.files import published
from core.ingest.piece import Piece, analyse_piece
from core.ingest.plan import PlannedPoint, PlannedVideo
from core.library.archive import is_intact
from core.library.library import Library
from core.machine import cores
from core.media.excerpt import excerpt
from core.progress import Progress
from core.vision.model_store import require_models
from core.vision.networks import Networks, Perception

_METHOD = "a"
"""Part of every take's name. Change it when takes made earlier should be made again."""
_HIGHEST_RATE = 36
"""Faster footage is thinned to at most this many frames a second."""
_SLACK_SECONDS = 0.4
"""A stored take still serves when a corrected row moves a point's limits by no more than this."""
_MAX_WORKERS = 8


@dataclass(frozen=True)
class Analysis:
    takes: dict[tuple[str, int], str]
    """Take ids by video hash and point index. A point that shows no play is absent."""
    frames: int
    """How many frames went through the models; 0 when everything was cached."""


class Pending(NamedTuple):
    """A point that has to go through the models."""

    take_id: str
    frames: int
    cut: Callable[[], Piece]
    """Reads its stretch of the video. Few are held at a time."""


Takes: TypeAlias = Generator[tuple[Pending, bytes | None], None, None]
Spread: TypeAlias = Callable[[Sequence[Pending], Progress], Takes]
"""Runs `analyse_piece` on each, somewhere, and gives the results as they come."""


@dataclass(frozen=True)
class VisionOptions:
    corners: Array | None = None
    """(4, 2): the doubles corners by hand, for a court that is not found."""
    workers: int | None = None
    networks: Callable[[], Perception] | None = None
    """Makes one thread's models. The default loads the installed ones."""
    spread: Spread | None = None
    """The default is `in_threads`."""


def analyse(
    videos: list[PlannedVideo], library: Library, options: VisionOptions, progress: Progress
) -> Analysis:
    takes: dict[tuple[str, int], str] = {}
    pending: dict[Pending, tuple[str, int]] = {}
    for plan in videos:
        for index, point in enumerate(plan.points):
            if stored := _stored_take(library, plan, point, options):
                takes[plan.hash, index] = stored
            else:
                take_id = f"{_prefix(plan, options)}-{point.first_frame}-{point.last_frame}"
                cut = partial(_piece, take_id, plan, point, options.corners)
                pending[Pending(take_id, len(_frames(plan, point)), cut)] = plan.hash, index
    frames = sum(each.frames for each in pending)
    if pending:
        if options.networks is None:
            require_models()
        progress.begin("Analysing frames", frames)
        spread = options.spread or partial(
            in_threads, workers=options.workers, networks=options.networks
        )
        with closing(spread(sorted(pending, key=lambda each: -each.frames), progress)) as results:
            for each, take in results:
                if take:
                    with published(library.take_path(each.take_id)) as draft:
                        draft.write_bytes(take)
                    takes[pending[each]] = each.take_id
    return Analysis(takes, frames)


def in_threads(
    pending: Sequence[Pending],
    progress: Progress,
    workers: int | None = None,
    networks: Callable[[], Perception] | None = None,
) -> Takes:
    """The models and OpenCV release the GIL."""
    own, stop = threading.local(), threading.Event()

    def seen() -> None:
        if stop.is_set():
            raise InterruptedError
        progress.advance()

    def work(each: Pending) -> tuple[Pending, bytes | None]:
        if not hasattr(own, "networks"):
            own.networks = (networks or Networks)()
        return each, analyse_piece(each.cut(), own.networks, seen)

    opencv_threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    with ThreadPoolExecutor(workers or min(cores(), _MAX_WORKERS)) as pool:
        try:
            for job in as_completed([pool.submit(work, each) for each in pending]):
                yield job.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
            cv2.setNumThreads(opencv_threads)


def _piece(take_id: str, plan: PlannedVideo, point: PlannedPoint, corners: Array | None) -> Piece:
    video, frames = plan.video, _frames(plan, point)
    times = {frame: float(video.times[frame]) for frame in frames}
    return Piece(
        take_id,
        str(video.path),
        excerpt(video, frames[0], frames[-1]),
        times,
        point.hits[-1].time,
        corners,
    )


def _frames(plan: PlannedVideo, point: PlannedPoint) -> range:
    rate = (len(plan.video) - 1) / plan.video.times[-1]
    return range(point.first_frame, point.last_frame + 1, int(np.ceil(rate / _HIGHEST_RATE)))


def _prefix(plan: PlannedVideo, options: VisionOptions) -> str:
    by_hand = "" if options.corners is None else f"{zlib.crc32(options.corners.tobytes()):08x}"
    return f"{plan.hash[:16]}{_METHOD}{by_hand}"


def _stored_take(
    library: Library, plan: PlannedVideo, point: PlannedPoint, options: VisionOptions
) -> str | None:
    times, prefix = plan.video.times, _prefix(plan, options)
    for path in sorted(library.take_path(prefix).parent.glob(f"{prefix}-*-*.npz")):
        first, last = (int(frame) for frame in path.stem.split("-")[1:])
        limits = times[[first, last]] - times[[point.first_frame, point.last_frame]]
        holds_hits = first <= point.hits[0].frame and point.hits[-1].frame <= last
        if holds_hits and np.abs(limits).max() <= _SLACK_SECONDS and is_intact(path):
            return path.stem
    return None
