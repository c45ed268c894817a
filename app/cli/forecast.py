"""shotcycle forecast"""

from dataclasses import asdict
from typing import Annotated

import typer

from app.cli.options import EngineOption, Json, Seed, SurfaceOption, TopP, chosen_setup
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session
from farm.limits import MAX_SIMULATED_POINTS


def forecast(
    first: Annotated[str, typer.Argument(metavar="A")],
    second: Annotated[str, typer.Argument(metavar="B")],
    surface: SurfaceOption = None,
    sets: Annotated[int, typer.Option(metavar="1|3|5", help="The best of this many.")] = 3,
    points: Annotated[
        int | None,
        typer.Option(
            min=100, max=MAX_SIMULATED_POINTS, metavar="N", help="To simulate. Default: 5,000."
        ),
    ] = None,
    seed: Seed = None,
    engine: EngineOption = None,
    top_p: TopP = None,
    as_json: Json = False,
) -> None:
    """Each player's chance of winning a match, its likely scores, and their serve figures."""
    from app.wording import forecast_rows
    from core.analysis import forecast as forecasting
    from core.base.machine import cores
    from core.synthesis.casting import prepare_matchup

    setup = chosen_setup(surface, looks=["stand-in"], engine=engine, top_p=top_p)
    with shown_progress() as progress:
        matchup = prepare_matchup(session.library(), first, second, setup, progress)
        # torch has threads, and does not survive a fork.
        processes = 1 if setup.engine == "transformer" else cores()
        points = points or forecasting.POINTS
        result = forecasting.forecast(matchup, sets, points, seed or 0, progress, processes)
    if as_json:
        print_json(asdict(result))
        return
    print_table([("", *result.names.values()), *forecast_rows(result)])
    print(f"\nBest of {sets} on {result.surface}, from {next(iter(result.names.values()))}'s side:")
    for label, scores in (("Sets", result.scores), ("A set", result.set_scores)):
        print(f"{label:<6}", "  ".join(f"{score} {chance:.0%}" for score, chance in scores.items()))
    print(f"\nThe ranges are 95% intervals for {result.points:,} simulated points.")
