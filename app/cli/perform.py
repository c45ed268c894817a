"""shotcycle perform"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.options import Force, Json, SurfaceOption, Venue, chosen_setup
from app.cli.output import print_json, print_table, shown_progress
from app.cli.render import QualityOption, SizeOption
from app.cli.session import session
from core.errors import InputError


class EndChoice(StrEnum):
    """The values of --end, as the main camera sees the court."""

    near = "near"
    far = "far"


def perform(
    player: Annotated[str, typer.Argument(metavar="PLAYER")],
    actions: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ACTION...]",
            help="Strokes, move-left, move-right, move-forward, move-back, wait and walk. With "
            "none, lists what the player has.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="F.mp4")] = None,
    end: Annotated[
        EndChoice | None, typer.Option(case_sensitive=False, help="Default: near, if it can be.")
    ] = None,
    look: Annotated[
        str | None,
        typer.Option("--look", metavar="LOOK", help="stand-in, avatar, or a match of footage."),
    ] = None,
    surface: SurfaceOption = None,
    venue: Venue = None,
    size: SizeOption = None,
    preset: QualityOption = "standard",
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Render one player performing a sequence of actions."""
    from core.base.video.quality import quality
    from core.output.drill import check_video, render_drill
    from core.synthesis.drill import available, drill_player, plan_drill, spelled

    if bool(actions) != bool(out):
        raise InputError(
            "A drill needs both actions and --out.", "Give neither to list the actions."
        )
    if out:
        check_video(out, force=force)
    library, setup = session.library(), chosen_setup(surface, venue, [look] if look else None)
    chosen: Any = end and end.value, size and size.value
    with shown_progress() as progress:
        competitor, venue_id = drill_player(library, player, setup, progress)
        if actions and out:
            drill = plan_drill(
                competitor, venue_id, " ".join(actions).replace(",", " ").split(), chosen[0]
            )
            if drill.by_avatar and not competitor.look.avatar_only:
                progress.warn("No real clips join these actions, so the avatar performs them.")
            render_drill(library, drill, out, chosen[1], quality(session.home, preset), progress)
    if not out:
        counts = available(competitor)
        names = dict.fromkeys(name for each in counts.values() for name in each)
        rows = [
            (spelled([name]), *(each.get(name, 0) for each in counts.values())) for name in names
        ]
        print_json(counts) if as_json else print_table([("Action", "Near", "Far"), *rows])
        return
    seconds = drill.part.moves[-1].stop
    if as_json:
        starts = [{"action": name, "start": round(start, 2)} for name, start in drill.starts]
        print_json(
            {
                "video": str(out),
                "seconds": seconds,
                "end": drill.part.end,
                "joins": drill.joins,
                "actions": starts,
            }
        )
    else:
        print(f"Wrote {out}: {seconds:.1f} s at the {drill.part.end} end; joins: {drill.joins}.")
