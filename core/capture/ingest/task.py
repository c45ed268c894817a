"""One stretch of video, and the work that turns it into a take: the unit that is spread."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, NamedTuple

from core.base.arrays import Array
from core.base.machine import keep_freed_memory
from core.base.video.excerpt import Excerpt
from core.base.video.folders import FOOTAGE_FAULTS, fault_in
from core.capture.matting.refining import refined
from core.capture.vision.cutting import cut_take
from core.capture.vision.networks import Perception
from core.capture.vision.observation import Observation
from core.errors import InputError
from core.library.take import pack_take


@dataclass(frozen=True)
class AnalysisTask:
    """All that a worker needs to make one take. Times are seconds in the whole video, and `corners`
    are (4, 2) pixels, if given by hand."""

    take_id: str
    excerpt: Excerpt
    times: dict[int, float]
    """Of the frames to analyse."""
    corners: Array | None


class AnalysisResult(NamedTuple):
    """What a worker sends back. With no take and no fault, no frame shows both players on court."""

    take: bytes | None
    fault: InputError | None = None
    """Why this footage cannot be used. It is not raised, so that the other tasks go on."""
    warnings: tuple[str, ...] = ()


def run_analysis_task(
    task: AnalysisTask, networks: Perception, on_frame: Callable[[], None] | None = None
) -> AnalysisResult:
    keep_freed_memory()
    try:
        with tempfile.TemporaryFile() as scratch:
            seen, warnings = _observed(task, networks, scratch, on_frame)
            if not (rough := cut_take(task.take_id, seen)):
                return AnalysisResult(None, None, (*networks.warnings, *warnings))
            cut = refined(rough, seen)
    except FOOTAGE_FAULTS as error:
        return AnalysisResult(None, fault_in(task.excerpt.path, error), (*networks.warnings,))
    return AnalysisResult(
        pack_take(cut.take, cut.sprites, cut.backdrop), None, (*networks.warnings, *warnings)
    )


def _observed(
    task: AnalysisTask,
    networks: Perception,
    scratch: IO[bytes],
    on_frame: Callable[[], None] | None,
) -> tuple[Observation, tuple[str, ...]]:
    corners = None if task.corners is None else task.corners * task.excerpt.shape.scale
    seen, lost = Observation(len(task.times), networks, scratch, corners), []
    for frame in task.excerpt.frames():
        lost += [frame.index] * frame.lost
        if frame.index in task.times:
            seen.see(task.times[frame.index], frame.pixels())
            if on_frame:
                on_frame()
    seen.finish()
    if not lost:
        return seen, ()
    return seen, (
        f"{task.excerpt.path} is damaged from frame {lost[0]} on: {len(lost)} frames cannot be "
        "decoded, and repeat the one before.",
    )
