"""shotcycle classify"""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import Force, Json
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session
from core.base.files import require_writable


def classify(
    out: Annotated[Path, typer.Option(metavar="F.csv", help="One model-labelled shot a row.")],
    player: Annotated[
        str | None, typer.Argument(metavar="[PLAYER]", help="Default: everyone.")
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Name the stroke, direction and ending of tracked shots."""
    from core.players.behavior.roster import Roster
    from core.players.transformer.card import required_model

    require_writable(out, force=force)
    model = required_model(session.home)
    from core.analysis.labelling import write_labels

    with shown_progress() as progress:
        counts = write_labels(Roster(session.library()), model, player, out, progress)
    total = counts["stroke"].total()
    if as_json:
        print_json({"out": str(out), "shots": total} | counts)
        return
    print(f"Wrote {total:,} model-labelled shots to {out}.")
    print_table(
        [
            (event.title(), ", ".join(f"{name} {n / total:.0%}" for name, n in each.most_common()))
            for event, each in counts.items()
        ]
    )
