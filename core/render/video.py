"""Renders Points, one after another, into one video."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Literal, TypeAlias

from core.arrays import Array
from core.library.library import Library
from core.media.writer import write_video
from core.progress import Progress
from core.render.scene import Scene
from core.render.stage import Stage, load_venue
from core.studio.stadium_files import stadium_names
from core.tennis.point import FRAME_RATE, Point

Size: TypeAlias = Literal["720p", "1080p"]
SIZES: dict[Size, tuple[int, int]] = {"720p": (1280, 720), "1080p": (1920, 1080)}


def render_video(
    library: Library,
    points: list[Point],
    path: Path,
    size: Size | None = None,
    progress: Progress | None = None,
) -> float:
    """Write the video and give its length in seconds. The size defaults to the footage's."""
    progress = progress or Progress()
    if size is None:
        drawn = points[0].venue in stadium_names(library.home)
        size = "1080p" if drawn or len(library.venue(points[0].venue).plate) > 900 else "720p"
    pixels = SIZES[size]
    stage_of = cache(lambda venue: Stage(load_venue(library, venue, pixels), pixels))
    total = sum(point.frame_count for point in points)

    def frames() -> Iterator[Array]:
        for point in points:
            for frame in Scene(point, library, stage_of(point.venue)).frames():
                yield frame
                progress.advance()

    progress.begin("Rendering frames", total)
    write_video(path, frames(), pixels, FRAME_RATE)
    return total / FRAME_RATE
