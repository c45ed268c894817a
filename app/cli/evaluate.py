"""shotcycle evaluate"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import EngineOption, Json, Seed, SurfaceOption, chosen_engine, chosen_surface
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session
from core.errors import InputError

if TYPE_CHECKING:
    from core.analysis.realism import Check


def evaluate(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[A B]",
            help="Checked against the library's data. Default: the shipped players and figures.",
        ),
    ] = None,
    surface: SurfaceOption = None,
    points: Annotated[
        int, typer.Option(min=100, max=100_000, metavar="N", help="For each matchup.")
    ] = 4000,
    calibration: Annotated[
        bool,
        typer.Option("--calibration", help="Instead, check win probabilities on tracked rallies."),
    ] = False,
    seed: Seed = None,
    engine: EngineOption = None,
    as_json: Json = False,
) -> None:
    """Compare simulated play with real play."""
    from core.analysis.realism import check_realism, real_play, reference

    if calibration:
        _calibrate(points, seed or 0, as_json)
        return
    if names and len(names) != 2:
        raise InputError(
            "evaluate takes two players, or none.", "Put a name that has spaces in quotes."
        )
    library, on = session.library(), chosen_surface(surface)
    if names:
        matchups = [real_play(library, names[0], names[1], on or "hard")]
    else:
        matchups = [real for real in reference().matchups if on in (None, real.surface)]
    with shown_progress() as progress:
        checks = [
            each
            for real in matchups
            for each in check_realism(
                library, real, points, seed or 0, chosen_engine(engine), progress
            )
        ]
    met = sum(check.met for check in checks)
    if as_json:
        print_json(
            {
                "points": points,
                "met": met,
                "missed": len(checks) - met,
                "checks": list(map(asdict, checks)),
            }
        )
        return
    print_table(
        [("Surface", "Matchup", "Figure", "Simulated", "Real", "Within", ""), *map(_row, checks)]
    )
    print(f"{met} of {len(checks)} met, over {points:,} points a matchup.")


def _row(check: "Check") -> tuple[str, ...]:
    simulated = "-" if check.simulated is None else f"{check.simulated:.3g}"
    real = " to ".join(f"{value:g}" for value in sorted(check.real))
    return (
        check.surface,
        check.matchup,
        check.figure,
        simulated,
        real,
        f"{check.tolerance:g}",
        "met" if check.met else "MISSED",
    )


def _calibrate(shots: int, seed: int, as_json: bool) -> None:
    from core.analysis.calibration import calibrate
    from core.behavior.roster import Roster

    with shown_progress() as progress:
        result = calibrate(Roster(session.library()), shots, seed=seed, progress=progress)
    if as_json:
        print_json({"calibration": asdict(result)})
        return
    print_table(
        [
            ("Predicted", "Won", "Shots"),
            *((f"{mean:.0%}", f"{won:.0%}", count) for mean, won, count in result.bins),
        ]
    )
    print(
        f"Expected calibration error {result.expected_calibration_error:.3f} over {result.shots:,} "
        "shots. "
        f"Brier score {result.brier_score:.3f}; a constant guess scores "
        f"{result.brier_score_of_a_constant:.3f}."
    )
