"""Writes a Point as glTF: its players as bodies, in a drawn stadium."""

from pathlib import Path

from core.base.files import published, require_writable
from core.base.progress import Progress
from core.base.video.quality import SIZES
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.export.gltf import timeline_glb
from core.output.programme import check_clips, footage_files, stadium_of
from core.output.stadium.fields import tennis_field
from core.players.behavior.roster import Roster
from core.synthesis.footage_looks import point_look
from core.synthesis.timelines import point_timeline
from core.tennis.court import ENDS
from core.tennis.point import Point


def export_gltf(
    library: Library,
    point: Point,
    out: Path,
    *,
    force: bool = False,
    progress: Progress | None = None,
) -> None:
    if out.suffix.lower() != ".glb":
        raise InputError(f"{out} does not end in .glb.", "Name a binary glTF file for --out.")
    require_writable(out, force=force)
    check_clips(library, point, "The Point")
    progress = progress or Progress()
    roster, size = Roster(library), SIZES["1080p"]
    looks = {end: point_look(roster, point, end, progress) for end in ENDS}
    point = point.model_copy(update={"looks": looks})
    progress.begin("Building the scene", 1)
    timeline = point_timeline(
        point,
        tennis_field(stadium_of(library, point), size),
        size,
        AssetCache(footage_files(library, map(point.part, ENDS), in_3d=True)),
        in_3d=True,
    )
    with published(out) as draft:
        draft.write_bytes(timeline_glb(timeline))
