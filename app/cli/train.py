"""shotcycle train"""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.jobs import wait_for
from app.cli.options import Force, Json, Seed
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session
from core.errors import InputError
from farm.limits import MAX_TRAINING_STEPS

if TYPE_CHECKING:
    from core.base.arrays import Array
    from core.base.training.recipe import Recipe

commands = typer.Typer(
    no_args_is_help=True,
    help="Train a network, as a job that checkpoints and resumes. Needs torch.",
)

Player = Annotated[str, typer.Argument(metavar="PLAYER")]
Steps = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=MAX_TRAINING_STEPS,
        metavar="N",
        help="Default: a few minutes' worth on two cores.",
    ),
]
TrainingFarm = Annotated[
    str,
    typer.Option(
        "--farm", metavar="off|local|ADDRESS", help="This process, an embedded Ray or a cluster."
    ),
]
Detach = Annotated[bool, typer.Option("--detach", help="Queue the job and return at once.")]


@commands.command()
def behavior(
    player: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only fine-tune the trained model to this player."),
    ] = None,
    hold_out: Annotated[
        float,
        typer.Option(
            min=0, max=0.9, metavar="SHARE", help="Of the tracked matches, kept for 'evaluate'."
        ),
    ] = 0.2,
    steps: Steps = None,
    seed: Seed = None,
    farm: TrainingFarm = "off",
    detach: Detach = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Teach the transformer engine, and its event classifier, the library's rallies."""
    from core.analysis.dataset import training_set

    if math.isnan(hold_out):
        raise InputError("--hold-out is not a number.", "Give a share from 0 to 0.9.")
    _train(
        lambda: training_set(session.library(), player, steps, seed or 0, hold_out),
        farm,
        detach,
        force,
        as_json,
    )


@commands.command()
def appearance(
    player: Player,
    source: Annotated[str, typer.Option("--from", metavar="MATCH", help="The footage to repaint.")],
    target: Annotated[
        str, typer.Option("--to", metavar="MATCH", help="The footage that it should look like.")
    ],
    steps: Steps = None,
    seed: Seed = None,
    farm: TrainingFarm = "off",
    detach: Detach = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Repaint a player's footage from one match in the kit and light of another."""
    from core.output.retouch.plans import appearance_plan

    _train(
        lambda: appearance_plan(session.library(), player, source, target, steps, seed or 0),
        farm,
        detach,
        force,
        as_json,
    )


@commands.command()
def completion(
    player: Player,
    match: Annotated[
        str | None, typer.Option("--match", metavar="MATCH", help="Default: their only one.")
    ] = None,
    steps: Steps = None,
    seed: Seed = None,
    farm: TrainingFarm = "off",
    detach: Detach = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Paint a player's cut-off limbs with a network, instead of from other frames."""
    from core.output.retouch.plans import completion_plan

    _train(
        lambda: completion_plan(session.library(), player, match, steps, seed or 0),
        farm,
        detach,
        force,
        as_json,
    )


def _train(
    plan: Callable[[], "tuple[Recipe, dict[str, Array]]"],
    farm: str,
    detach: bool,
    force: bool,
    as_json: bool,
) -> None:
    from core.base.training.recipe import require_torch
    from farm.submit import submit_training

    require_torch()
    with shown_progress() as progress:
        progress.begin("Gathering the data", 1)
        job = submit_training(session.ledger(), *plan(), farm, detach=detach, force=force)
        if not detach:
            job = wait_for(job.id, progress, cancel_on_interrupt=True)
    if as_json:
        print_json(asdict(job))
    elif detach:
        print(f"Job {job.id} is {job.state}. Follow it with 'shotcycle jobs wait {job.id}'.")
    else:
        print_table([("Model", job.out), ("Result", job.outcome)])
