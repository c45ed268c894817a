"""shotcycle ingest"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import (
    Corners,
    Farm,
    Json,
    SurfaceChoice,
    Workers,
    chosen_surface,
    parsed_corners,
)
from app.cli.output import print_json, shown_progress
from app.cli.session import session


def ingest(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Videos or folders.")],
    shots: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="One row per contact. Default: shots.csv beside them."),
    ] = None,
    near: Annotated[
        str | None, typer.Option(metavar="NAME", help="The near player, where a row names none.")
    ] = None,
    far: Annotated[
        str | None, typer.Option(metavar="NAME", help="The far player, where a row names none.")
    ] = None,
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
    from core.ingest.analysis import VisionOptions
    from core.ingest.footage import ingest_footage
    from core.tennis.court import ENDS
    from farm.addresses import checked_farm
    from farm.ingesting import spread

    how = spread(farm and checked_farm(farm), session.home, workers)
    with shown_progress() as progress:
        report = ingest_footage(
            session.library(),
            paths,
            shots,
            names={end: name for end, name in zip(ENDS, (near, far), strict=True) if name},
            match=match,
            surface=chosen_surface(surface),
            vision=VisionOptions(parsed_corners(corners), spread=how),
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
    names = {player.id: f"{player.name} ({player.hand}-handed)" for player in report.players}
    for each in report.matches:
        print(
            f"{each.id}: {names[each.first_player]} v {names[each.second_player]}, {each.surface}"
        )
