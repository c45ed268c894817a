"""Guesses how long a render will take and how large its video will be, before it is queued."""

import statistics
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from core.base.machine import cores
from core.output.director.rules import running_order
from core.output.programme import VideoOptions
from core.tennis.point import FRAME_RATE, Point
from farm.ledger import Job, Ledger
from farm.limits import BULK_POINTS

_POINT_FRAMES = {"main": 340, "directed": 395}
"""By coverage: the mean of 200 points between shipped players."""
_CARD_FRAMES = 9 * FRAME_RATE
_FRAME_SECONDS, _FRAME_BYTES = 0.007, 2750
"""Processor time and size, for stand-ins under the main camera at 720p and standard quality."""
_FACTORS = {
    "1080p": (1.6, 1.6),
    "directed": (2.4, 2.9),
    "player": (6.0, 7.0),
    "beside": (1.2, 1.3),
    "ultrafast": (0.95, 3.6),
    "veryfast": (1.15, 1.0),
    "faster": (1.4, 1.0),
    "fast": (1.6, 1.0),
    "medium": (1.8, 1.0),
    "slow": (2.5, 1.0),
    "slower": (4.0, 1.0),
}
"""On those two, for a size, a moving camera, two panes and x264's presets. The presets that do not
ship are interpolated."""
_STANDARD_CRF, _CRF_PER_HALVING = 18, 6
_START_SECONDS, _RAY_START_SECONDS = 5, 8
"""For the runner to load and to assemble the video; and for Ray."""
_JOBS_COMPARED = 5
"""The latest, so that the guess follows the machine's load and the footage in use."""


class RenderEstimate(NamedTuple):
    """The video's length and the wait for it, in seconds, and its size in bytes."""

    video_seconds: float
    wait_seconds: float
    size: float


class RenderEstimator:
    """A model of a frame's cost, scaled by how far out it was for the workspace's latest jobs."""

    def __init__(self, ledger: Ledger) -> None:
        done = [job for job in ledger.jobs() if (job.kind, job.state) == ("render", "done")]
        ratios = [each for job in done[-_JOBS_COMPARED:] if (each := _ratios(job))]
        self.jobs_compared = len(ratios)
        self._slower, self._larger = map(statistics.median, zip(*ratios or [(1, 1)], strict=True))

    def estimate(self, frames: int, points: int, options: VideoOptions) -> RenderEstimate:
        """With no size in the options, for 1080p."""
        seconds, size = _frame_cost(options, points)
        start = _START_SECONDS + _RAY_START_SECONDS * (points >= BULK_POINTS)
        return RenderEstimate(
            frames / FRAME_RATE,
            start + frames * seconds * self._slower,
            frames * size * self._larger,
        )


def expected_frames(points: Sequence[Point] | int, options: VideoOptions) -> int:
    """Of these Points, or of this many that have yet to be played."""
    if isinstance(points, int):
        count, frames = points, points * _POINT_FRAMES[options.coverage]
    else:
        count, frames = len(points), sum(_frames(point, options) for point in points)
    return frames + _CARD_FRAMES * (count > 1 and options.cards)


def _frames(point: Point, options: VideoOptions) -> int:
    lengths = [
        sum(scene.frames for scene in running_order(each))
        if options.coverage == "directed"
        else each.frame_count
        for each in (point, options.compare and point.original)
        if each
    ]
    return max(lengths) if options.compare == "side" else sum(lengths)


def _frame_cost(options: VideoOptions, points: int) -> tuple[float, float]:
    """Seconds on the clock, with the cores that this many points can use, and bytes."""
    seconds = _FRAME_SECONDS / min(cores(), max(points, 1))
    size = _FRAME_BYTES * 2 ** ((_STANDARD_CRF - options.quality.crf) / _CRF_PER_HALVING)
    traits = options.size or "1080p", options.coverage, options.camera, options.quality.preset
    for trait in (*traits, "beside" * (options.compare == "side")):
        slower, larger = _FACTORS.get(trait or "", (1, 1))
        seconds, size = seconds * slower, size * larger
    return seconds, size


def _ratios(job: Job) -> tuple[float, float] | None:
    """Its time and size over the model's; None if it rendered nothing, or its video is gone."""
    with suppress(OSError, ValueError):
        if job.frames_per_second:
            seconds, size = _frame_cost(VideoOptions.model_validate(job.options), job.total)
            written = Path(job.out).stat().st_size
            return 1 / job.frames_per_second / seconds, written / job.frames / size
    return None
