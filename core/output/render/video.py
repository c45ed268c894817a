"""Writes one Timeline as an MP4, in this process."""

import tempfile
from pathlib import Path

from core.base.files import published
from core.base.progress import Progress
from core.base.video.quality import Quality
from core.base.video.writer import encode, join
from core.output.render.compositor import Compositor
from core.output.render.soundtrack import soundtrack
from core.world.timeline import Timeline


def write_video(timeline: Timeline, out: Path, quality: Quality, progress: Progress) -> None:
    """A Timeline without sounds has only the crowd's murmur."""
    rate, count = timeline.frame_rate, timeline.frame_count
    progress.begin("Rendering frames", count)
    video = encode(progress.counted(Compositor(timeline).frames()), timeline.size, rate, quality)
    pieces = soundtrack([(timeline.sounds, count)], rate, quality.audio_kbps)
    sound = (piece.encoded() for piece in pieces)
    with tempfile.TemporaryDirectory() as folder, published(out) as draft:
        (pictures := Path(folder) / "pictures.mp4").write_bytes(video)
        join(draft, [(pictures, count)], rate, sound, timeline.title, [])
