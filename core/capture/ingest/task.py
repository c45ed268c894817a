"""One stretch of video, and the work that turns it into a take: the unit that is spread."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass

from core.base.arrays import Array
from core.base.machine import keep_freed_memory
from core.base.video.excerpt import Excerpt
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
    video: str
    excerpt: Excerpt
    times: dict[int, float]
    """Of the frames to analyse."""
    needed_until: float
    """Footage that cannot be decoded this far is damaged."""
    corners: Array | None


def run_analysis_task(
    piece: AnalysisTask, networks: Perception, on_frame: Callable[[], None] | None = None
) -> bytes | None:
    """The take's file, or None if no frame shows the court with both players."""
    last = max(piece.times)
    keep_freed_memory()
    with tempfile.TemporaryFile() as scratch:
        seen = None
        for frame in piece.excerpt.frames():
            corners = None if piece.corners is None else piece.corners * frame.scale
            seen = seen or Observation(len(piece.times), networks, scratch, corners)
            if frame.index in piece.times:
                seen.see(piece.times[frame.index], frame.pixels())
                if on_frame:
                    on_frame()
            if frame.index >= last:
                break
        if not seen or not seen.times or seen.times[-1] < piece.needed_until - 0.1:
            raise InputError(
                f"{piece.video} is damaged: it cannot be decoded as far as "
                f"{piece.needed_until:.1f} s.",
                "Copy or download it again.",
            )
        if not (rough := cut_take(piece.take_id, seen)):
            return None
        cut = refined(rough, seen)
    return pack_take(cut.take, cut.sprites, cut.backdrop)
