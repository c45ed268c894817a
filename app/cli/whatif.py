"""shotcycle whatif"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import (
    EngineOption,
    Force,
    Json,
    PointNumber,
    Seed,
    Source,
    TopP,
    chosen_setup,
)
from app.cli.output import print_drawing, print_json, print_table, shown_progress, terminal
from app.cli.session import session
from core.base.files import require_writable
from core.errors import InputError

if TYPE_CHECKING:
    from core.analysis.whatif import WhatIf, WinProbability
    from core.tennis.point import Point

_COURT_COLUMNS, _COURT_ROWS = 100, 21
"""The most that the drawn court takes of the terminal: enough to keep the targets' labels apart."""


def whatif(
    source: Source,
    shot: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="K", help="Counts from 1. Without it, only the chance shot by shot."
        ),
    ] = None,
    number: PointNumber = None,
    rollouts: Annotated[
        int, typer.Option(min=10, max=20_000, metavar="N", help="For each target.")
    ] = 200,
    png: Annotated[Path | None, typer.Option(metavar="F.png", help="Draw the heat map.")] = None,
    seed: Seed = None,
    engine: EngineOption = None,
    top_p: TopP = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """The chance of winning the point, by where a shot is aimed."""
    from app.sources import one_point
    from app.wording import SHOT_COLUMNS, shot_rows
    from core.analysis.whatif import CONFIRMING, what_if, win_line
    from core.synthesis.casting import matchup_of

    if png and not shot:
        raise InputError("The heat map is of one shot.", "Give --shot.")
    if png:
        require_writable(png, force=force)
    point = one_point(session.library(), source, number)
    with shown_progress() as progress:
        matchup = matchup_of(
            session.library(), point, chosen_setup(engine=engine, top_p=top_p), progress
        )
        result = what_if(point, shot, matchup, rollouts, seed or 0, progress) if shot else None
        # So that the shot's own line is the estimate that the map calls usual, and not a rival.
        line = win_line(point, matchup, rollouts * (CONFIRMING if shot else 1), seed or 0, progress)
    if png and result:
        from core.analysis.plots import save_what_if

        save_what_if(png, point, result)
    if as_json:
        print_json(
            (asdict(result) if result else {})
            | {"server": point.server, "shot_by_shot": list(map(asdict, line))}
        )
        return
    if result:
        _print_grid(point, result)
    rows = [(*row, _with_interval(each)) for row, each in zip(shot_rows(point), line, strict=True)]
    print_table([(*SHOT_COLUMNS, f"{point.name_of(point.server)}'s chance before it"), *rows])


def _print_grid(point: "Point", result: "WhatIf") -> None:
    from app.drawing.charts import overlay_what_if
    from app.drawing.court import CourtCells
    from app.wording import describe_chance

    print(
        f"{point.name_of(result.player)}'s {result.stroke.replace('_', ' ')}: chance of winning "
        "the point, by aim (%)"
    )
    width, colour = terminal()
    cells = CourtCells(min(width, _COURT_COLUMNS), _COURT_ROWS, colour=colour)
    overlay_what_if(cells, result)
    cells.put(
        point.position_of(result.player, (point.shots or point.faults[1:])[result.shot - 1].time),
        "@",
    )
    print_drawing(cells.text())
    probabilities = {each.target: each for each in result.targets}
    across, along = (sorted({place[axis] for place in probabilities}) for axis in (0, 1))
    rows = [(f"y {y:g}", *(describe_chance(probabilities[x, y]) for x in across)) for y in along]
    print_table([("", *(f"x {x + 0:g}" for x in across)), *rows])
    aim = "{:g},{:g}".format(*result.best.target)
    print(
        f"Best: {aim}, {_with_interval(result.best)}; {result.best.error_share:.0%} of those miss. "
        f"Their usual choice: {_with_interval(result.usual)}.\n"
    )


def _with_interval(estimate: "WinProbability") -> str:
    return f"{estimate.win_probability:.0%} ({100 * estimate.low:.0f}-{100 * estimate.high:.0f})"
