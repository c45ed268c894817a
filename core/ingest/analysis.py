"""Turns the planned points of each video into takes, reusing those already on disk.

A take's file is named after the video's content and the frames that it covers, and appears only
when it is whole. That is what lets an interrupted ingest carry on where it stopped.
"""

import os
import tempfile
import threading
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass

import cv2
import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.ingest.plan import PlannedPoint, PlannedVideo
from core.library.archive import is_intact
from core.library.library import Library
from core.library.take import write_take
from core.media.reader import Frame
from core.progress import Progress
from core.vision.cutting import cut_take
from core.vision.model_store import require_models
from core.vision.networks import Networks, Perception
from core.vision.observation import Observation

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


@dataclass(frozen=True)
class VisionOptions:
    corners: Array | None = None
    """(4, 2): the doubles corners by hand, for a court that is not found."""
    workers: int | None = None
    networks: Callable[[], Perception] | None = None
    """Makes one worker's models. The default loads the installed ones."""


def analyse(
    videos: list[PlannedVideo], library: Library, options: VisionOptions, progress: Progress
) -> Analysis:
    takes: dict[tuple[str, int], str] = {}
    pending: dict[str, list[int]] = {}
    frames: dict[str, int] = {}
    for plan in videos:
        for index, point in enumerate(plan.points):
            if stored := _stored_take(library, plan, point, options):
                takes[plan.hash, index] = stored
            else:
                pending.setdefault(plan.hash, []).append(index)
                frames[plan.hash] = frames.get(plan.hash, 0) + len(_frames(plan, point))
    if pending:
        if options.networks is None:
            require_models()
        progress.begin("Analysing frames", sum(frames.values()))
        longest_first = sorted(
            (plan for plan in videos if plan.hash in pending), key=lambda plan: -frames[plan.hash]
        )
        takes |= _Workers(library, options, progress).run(longest_first, pending)
    return Analysis(takes, sum(frames.values()))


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


class _Workers:
    """Threads that each take a whole video; the models and OpenCV release the GIL."""

    def __init__(self, library: Library, options: VisionOptions, progress: Progress) -> None:
        self._library = library
        self._options = options
        self._progress = progress
        self._own = threading.local()
        self._stop = threading.Event()

    def run(
        self, videos: list[PlannedVideo], pending: dict[str, list[int]]
    ) -> dict[tuple[str, int], str]:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        workers = self._options.workers or min(cores or 1, _MAX_WORKERS)
        opencv_threads = cv2.getNumThreads()
        cv2.setNumThreads(1)
        takes: dict[tuple[str, int], str] = {}
        with ThreadPoolExecutor(workers) as pool:
            try:
                jobs = [pool.submit(self._video, plan, pending[plan.hash]) for plan in videos]
                for job in as_completed(jobs):
                    takes |= job.result()
            finally:
                self._stop.set()
                pool.shutdown(cancel_futures=True)
                cv2.setNumThreads(opencv_threads)
        return takes

    def _video(self, plan: PlannedVideo, indices: list[int]) -> dict[tuple[str, int], str]:
        if not hasattr(self._own, "networks"):
            self._own.networks = (self._options.networks or Networks)()
        frames = plan.video.frames()
        takes = {}
        for index in indices:
            if take_id := self._point(plan, plan.points[index], frames):
                takes[plan.hash, index] = take_id
        return takes

    def _point(
        self, plan: PlannedVideo, point: PlannedPoint, frames: Iterator[Frame]
    ) -> str | None:
        wanted = _frames(plan, point)
        with tempfile.TemporaryFile() as scratch:
            seen = Observation(len(wanted), self._own.networks, scratch, self._options.corners)
            for frame in frames:
                if self._stop.is_set():
                    return None
                if frame.index in wanted:
                    seen.see(float(plan.video.times[frame.index]), frame.pixels())
                    self._progress.advance()
                if frame.index >= wanted[-1]:
                    break
            if not seen.times or seen.times[-1] < point.hits[-1].time - 0.1:
                raise InputError(
                    f"{plan.video.path} is damaged: it cannot be decoded as far as frame "
                    f"{point.hits[-1].frame}.",
                    "Copy or download it again.",
                )
            take_id = f"{_prefix(plan, self._options)}-{point.first_frame}-{point.last_frame}"
            cut = cut_take(take_id, seen)
        if cut is None:
            return None
        write_take(self._library.take_path(take_id), cut.take, cut.sprites, cut.backdrop)
        return take_id
