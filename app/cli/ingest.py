"""shotcycle ingest"""

from dataclasses import asdict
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
)
from app.cli.output import print_json, shown_progress
from app.cli.session import session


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
    farm: Farm = None,
    workers: Workers = None,
    as_json: Json = False,
) -> None:
    """Add footage to the library. Safe to interrupt, and to run again."""
    from core.ingest.footage import ingest_footage

    names, vision = chosen_names(near, far), chosen_vision(corners, farm, workers)
    with shown_progress() as progress:
        report = ingest_footage(
            session.library(),
            paths,
            shots,
            names=names,
            match=match,
            surface=chosen_surface(surface),
            vision=vision,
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
