"""Renders a drill, with the action that is being performed named below it."""

from dataclasses import replace
from pathlib import Path

from core.base.files import require_writable
from core.base.progress import Progress
from core.base.video.quality import SIZES, Quality, Size
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.library.stadium_files import stadium, stadium_names
from core.library.venue import read_venue
from core.output.cameras.main_shots import still_shot
from core.output.graphics.captions import Captions, during
from core.output.programme import footage_files, usual_size
from core.output.render.video import write_video
from core.output.stadium.fields import tennis_field
from core.synthesis.drill import Drill, spelled
from core.synthesis.timelines import drill_timeline
from core.tennis.point import FRAME_RATE
from core.world.timeline import Overlay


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
    motion, drawn = drill.part, drill.venue in stadium_names(library.home)
    venue = stadium(library.home, drill.venue) if drawn else library.venue_path(drill.venue)
    if not isinstance(venue, Path):
        motion = motion._replace(surface=venue.surface)
    frame = SIZES[size or usual_size(read_venue(venue) if isinstance(venue, Path) else venue)]
    assets = AssetCache(footage_files(library, [motion], in_3d=False))
    timeline = drill_timeline(motion, tennis_field(venue, frame), frame, assets)
    shot = still_shot(timeline, None if isinstance(venue, Path) else venue, motion.hits)
    captions = Captions(frame, marks=timeline.field.scenery.burnt_in(frame).marks)
    timeline = replace(timeline, shots=[shot], overlays=_overlays(drill, captions))
    write_video(timeline, out, quality, progress)


def _overlays(drill: Drill, captions: Captions) -> list[Overlay]:
    player, overlays = drill.part.look.name, []
    edges = [*(round(start * FRAME_RATE) for _, start in drill.starts), drill.part.frame_count]
    for index, (action, _) in enumerate(drill.starts):
        words = f"{index + 1}/{len(drill.starts)}  {spelled([action])}"
        overlays += during(captions.naming(player, words), range(*edges[index : index + 2]))
    return overlays
