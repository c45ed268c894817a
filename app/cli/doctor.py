"""shotcycle doctor"""

from dataclasses import asdict
from typing import Annotated

import typer

from app.cli.options import Json
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session


def doctor(
    farm: Annotated[
        str | None,
        typer.Option(metavar="local|ADDRESS", help="Start or join Ray, and list its nodes."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Check ffmpeg, the models, the GPU, the disk and the cluster."""
    from farm.health import run_checks

    with shown_progress() as progress:
        results = run_checks(session.home, farm, progress)
    if as_json:
        print_json(list(map(asdict, results)))
    else:
        print_table([(each.state, each.part, each.detail) for each in results])
    if any(each.state == "fault" for each in results):
        raise typer.Exit(1)
