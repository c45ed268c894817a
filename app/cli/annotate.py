"""shotcycle annotate"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import (
    Corners,
    Far,
    Farm,
    Force,
    Json,
    Near,
    Workers,
    chosen_names,
    chosen_vision,
)
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session
from core.base.files import require_writable

if TYPE_CHECKING:
    from core.capture.ingest.surveying import Skipped

_LOW_CONFIDENCE = 0.6
"""On the scale of 0 to 1. Hits below it are counted, as the ones to check first."""


def annotate(
    paths: Annotated[list[Path], typer.Argument(metavar="VIDEO...", help="Videos or folders.")],
    out: Annotated[Path, typer.Option(metavar="shots.csv", help="One row for each hit.")],
    near: Near = None,
    far: Far = None,
    corners: Corners = None,
    farm: Farm = None,
    workers: Workers = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Find the hits of footage, to be checked, corrected and ingested."""
    from core.capture.importers.shots_csv import write_shots
    from core.capture.ingest import annotating

    require_writable(out, force=force)
    names, vision = chosen_names(near, far), chosen_vision(corners, farm, workers)
    with shown_progress() as progress:
        found = annotating.annotate(session.library(), paths, names, vision, progress)
    write_shots(out, found.labels)
    points = len({label.point for label in found.labels})
    doubtful = sum((label.confidence or 0) < _LOW_CONFIDENCE for label in found.labels)
    if as_json:
        counts = {
            "hits": len(found.labels),
            "points": points,
            "doubtful": doubtful,
            "frames_analysed": found.frames_analysed,
        }
        print_json(
            {
                "shots_file": str(out),
                **counts,
                "hands": found.hands,
                "skipped": list(map(asdict, found.skipped)),
            }
        )
        return
    print_table(
        [
            (
                "Shots",
                f"{out}: {len(found.labels)} hits in {points} points, {doubtful} of them with a "
                f"confidence under {_LOW_CONFIDENCE}",
            ),
            *(("Player", f"{name}, {hand}-handed") for name, hand in found.hands.items()),
        ]
    )
    print_skipped(found.skipped)


def print_skipped(skipped: list["Skipped"]) -> None:
    if skipped:
        print_table([("Skipped", str(each)) for each in skipped])
