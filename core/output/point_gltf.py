"""Writes a Point as glTF: its players as figures, in a drawn stadium."""

from pathlib import Path

from core.base.files import published, require_writable
from core.base.video.quality import SIZES
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.export.gltf import timeline_glb
from core.output.programme import check_clips, footage_takes, stadium_of
from core.output.stadium.fields import tennis_field
from core.players.behavior.roster import Roster
from core.synthesis.bodies import figure_of
from core.synthesis.timelines import point_timeline
from core.tennis.court import ENDS
from core.tennis.point import Point


def export_gltf(library: Library, point: Point, out: Path, *, force: bool = False) -> None:
    if out.suffix.lower() != ".glb":
        raise InputError(f"{out} does not end in .glb.", "Name a binary glTF file for --out.")
    require_writable(out, force=force)
    check_clips(library, point, "The Point")
    roster, size = Roster(library), SIZES["1080p"]
    timeline = point_timeline(
        point,
        tennis_field(stadium_of(library, point), size),
        size,
        AssetCache({take: library.take_path(take) for take in footage_takes(point)}),
        {end: figure_of(roster, point, end) for end in ENDS},
    )
    with published(out) as draft:
        draft.write_bytes(timeline_glb(timeline))
