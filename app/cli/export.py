"""shotcycle export"""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import Force, Json, PointNumber, Source
from app.cli.output import print_json, shown_progress
from app.cli.session import session

commands = typer.Typer(no_args_is_help=True, help="Write a point for other programs.")


@commands.command()
def gltf(
    source: Source,
    out: Annotated[Path, typer.Option(metavar="F.glb")],
    number: PointNumber = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """A point in 3D: court, net, ball and two animated players, for Blender or three.js."""
    from app.sources import one_point
    from core.output.point_gltf import export_gltf

    point = one_point(session.library(), source, number)
    with shown_progress() as progress:
        export_gltf(session.library(), point, out, force=force, progress=progress)
    if as_json:
        print_json({"out": str(out), "seconds": point.duration, "bytes": out.stat().st_size})
    else:
        print(f"Wrote {out} ({point.duration:.1f} s, {out.stat().st_size / 1e6:.1f} MB).")
