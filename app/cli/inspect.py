"""shotcycle inspect"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import EngineOption, Force, Json, Seed, SurfaceOption, TopP, chosen_setup
from app.cli.output import print_drawing, print_json, shown_progress, terminal
from app.cli.session import session
from core.base.files import require_writable
from core.errors import InputError

if TYPE_CHECKING:
    from core.analysis.study import Heatmap

_MAX_HEATMAPS = 6
_COURT_COLUMNS, _COURT_ROWS = 90, 19
"""The most that a drawn court takes of the terminal."""


def inspect(
    player: Annotated[str, typer.Argument(metavar="A")],
    opponents: Annotated[
        list[str] | None,
        typer.Option("--vs", metavar="B", help="Give it again to compare. Default: the tour."),
    ] = None,
    strokes: Annotated[
        list[str] | None,
        typer.Option(
            "--stroke",
            metavar="NAME",
            help=(
                "A stroke, rally, return, first_serve or second_serve. Default: forehand and "
                "backhand."
            ),
        ),
    ] = None,
    region: Annotated[
        str, typer.Option("--from", metavar="deuce|centre|ad|net", help="Where the ball is hit.")
    ] = "anywhere",
    pressure: Annotated[
        str, typer.Option(metavar="easy|neutral|pressed", help="How hard the ball is.")
    ] = "any",
    surface: SurfaceOption = None,
    points: Annotated[
        int, typer.Option(min=100, max=50_000, metavar="N", help="Rolled out for each opponent.")
    ] = 3000,
    png: Annotated[Path | None, typer.Option(metavar="F.png")] = None,
    seed: Seed = None,
    engine: EngineOption = None,
    top_p: TopP = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Where a player hits and recovers to, by stroke and situation."""
    from core.analysis.study import Selection, study_player

    if png:
        require_writable(png, force=force)
    selections = [
        Selection.named(stroke, region, pressure) for stroke in strokes or ("forehand", "backhand")
    ]
    against: list[str | None] = [*opponents] if opponents else [None]
    if len(selections) * len(against) > _MAX_HEATMAPS:
        raise InputError(
            f"At most {_MAX_HEATMAPS} pictures are drawn at once.",
            "Name fewer strokes or opponents.",
        )
    setup, heatmaps = chosen_setup(surface, engine=engine, top_p=top_p), list["Heatmap"]()
    with shown_progress() as progress:
        for opponent in against:
            heatmaps += map(
                study_player(
                    session.library(), player, opponent, setup, points, seed or 0, progress
                ).picture,
                selections,
            )
    if png:
        from core.analysis.plots import save_pictures

        save_pictures(png, heatmaps)
    if as_json:
        print_json(
            [
                {name: value for name, value in asdict(each).items() if not hasattr(value, "shape")}
                for each in heatmaps
            ]
        )
        return
    for heatmap in heatmaps:
        _print(heatmap)


def _print(heatmap: "Heatmap") -> None:
    from app.drawing import charts

    width, colour = terminal()
    cells = charts.behavior_court(heatmap, min(width, _COURT_COLUMNS), _COURT_ROWS, colour=colour)
    print(f"{heatmap.title}: {heatmap.selection}\n{charts.behavior_legend(cells.columns).rstrip()}")
    print_drawing(cells.text())
    print(charts.behavior_figures(heatmap))
    if len(heatmap.stroke_mix) > 1:
        print_drawing(charts.stroke_mix(heatmap, cells.columns, 4))
    print_drawing(charts.speed_histogram(heatmap, cells.columns, 2))
    print(f"{heatmap.evidence}\n")
