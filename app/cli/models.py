"""shotcycle models"""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.output import print_table, shown_progress

commands = typer.Typer(no_args_is_help=True, help="Manage the vision models that ingest needs.")


@commands.command()
def pull(
    source: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="DIR",
            help="Take the model files, or archives of them, from a folder.",
        ),
    ] = None,
) -> None:
    """Download the models from their publishers, hash-checked, for all workspaces."""
    from core.capture.vision.model_store import MODELS, pull_models

    with shown_progress() as progress:
        pull_models(source, progress)
    print_table([(model.job, model.path) for model in MODELS])
