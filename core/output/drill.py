"""Renders a drill, with the action that is being performed named below it."""

from bisect import bisect
from pathlib import Path

from core.base.files import published, require_writable
from core.base.progress import Progress
from core.base.video.quality import SIZES, Quality, Size
from core.base.video.writer import encode
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.library.stadium_files import stadium, stadium_names
from core.output.graphics.captions import Captions
from core.output.render.compositor import Scene
from core.output.stadium.fields import Stage
from core.output.stadium.plate import draw_stadium
from core.synthesis.drill import Drill, spelled
from core.tennis.point import FRAME_RATE


def check_video(out: Path, *, force: bool) -> None:
    if out.suffix.lower() != ".mp4":
        raise InputError(f"{out} does not end in .mp4.", "Name an MP4 file for --out.")
    require_writable(out, force=force)


def render_drill(
    library: Library,
    drill: Drill,
    out: Path,
    size: Size | None,
    quality: Quality,
    progress: Progress,
) -> None:
    """`size` is by default the footage's, and 1080p in a drawn stadium."""
    part = drill.part
    progress.begin("Rendering frames", part.frame_count)
    if drill.venue in stadium_names(library.home):
        frame = SIZES[size or "1080p"]
        venue = draw_stadium(stadium(library.home, drill.venue), frame)
    else:
        venue = library.venue(drill.venue)
        frame = SIZES[size or ("720p" if len(venue.plate) <= 900 else "1080p")]
    takes = {move.take: library.take_path(move.take) for move in part.moves if part.look.footage}
    scene, captions = Scene(part, AssetCache(takes), Stage(venue, frame)), Captions(frame)
    names, starts = zip(*drill.starts, strict=True)
    tags = [
        captions.naming(part.look.name, f"{place}/{len(names)}  {spelled([name])}")
        for place, name in enumerate(names, 1)
    ]
    pictures = (
        scene.frame(number, tags[bisect(starts, number / FRAME_RATE + 1e-6) - 1])
        for number in progress.counted(range(part.frame_count))
    )
    video = encode(pictures, frame, FRAME_RATE, quality)
    with published(out) as draft:
        draft.write_bytes(video)
