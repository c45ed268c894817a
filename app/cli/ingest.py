"""shotcycle ingest"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from app.cli.annotate import print_skipped
from app.cli.options import (
    Corners,
    Far,
    Farm,
    Json,
    Near,
    SurfaceChoice,
    Workers,
    chosen_names,
    chosen_surface,
    chosen_vision,
    parsed_corners,
)
from app.cli.output import print_json, shown_progress
from app.cli.session import session
from core.errors import InputError


def ingest(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Videos or folders.")],
    shots: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV",
            help="One row per contact. Without it, --near and --far have the hits found.",
        ),
    ] = None,
    near: Near = None,
    far: Far = None,
    match: Annotated[
        str | None, typer.Option(metavar="NAME", help="The match's name. Default: the folder's.")
    ] = None,
    surface: Annotated[
        SurfaceChoice | None,
        typer.Option(case_sensitive=False, help="Default: told from the court's colour."),
    ] = None,
    corners: Corners = None,
    second_view: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The same play from another camera, for truer 3D."),
    ] = None,
    second_offset: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="How much later the second view shows each moment."),
    ] = None,
    second_corners: Annotated[
        str | None,
        typer.Option(
            metavar='"X,Y X,Y X,Y X,Y"',
            help="As --corners, for a fixed second camera that is not behind a baseline.",
        ),
    ] = None,
    renew: Annotated[
        bool, typer.Option("--renew", help="Analyse again what an earlier version analysed.")
    ] = False,
    farm: Farm = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Add footage to the library. Safe to interrupt, and to run again."""
    from core.capture.ingest.footage import ingest_footage
    from core.capture.ingest.second_views import SecondCamera

    if not second_view and (second_offset is not None or second_corners):
        raise InputError("There is no second view to apply that to.", "Give --second-view.")
    offset, placed = second_offset or 0, parsed_corners(second_corners, "--second-corners")
    second = SecondCamera(second_view, offset, placed) if second_view else None
    names, vision = chosen_names(near, far), chosen_vision(corners, farm, workers)
    with shown_progress() as progress:
        report = ingest_footage(
            session.library(),
            paths,
            shots,
            names=names,
            match=match,
            surface=chosen_surface(surface),
            vision=replace(vision, renew=renew),
            second=second,
            progress=progress,
        )
    if as_json:
        print_json(asdict(report))
        return
    print(
        f"Videos {report.videos}, points {report.points}, shots {report.shots}, "
        f"fitted flights {report.flights}, clips {report.clips}; "
        f"frames analysed {report.frames_analysed}."
    )
    people = {player.id: f"{player.name} ({player.hand}-handed)" for player in report.players}
    for each in report.matches:
        print(
            f"{each.id}: {people[each.first_player]} v {people[each.second_player]}, {each.surface}"
        )
    print_skipped(report.skipped)
    if report.shots_file:
        print(f"To correct the hits, edit {report.shots_file} and pass it as --shots.")
