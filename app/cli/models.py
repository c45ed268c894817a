"""shotcycle models"""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.output import note, print_table

commands = typer.Typer(no_args_is_help=True, help="Manage the vision models that ingest needs.")


@commands.command()
def pull(
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="DIR", help="Take the model files, or their wheels, from a folder."
        ),
    ] = None,
) -> None:
    """Install the models, hash-checked, into the cache that all workspaces share."""
    from core.capture.vision.model_store import MODELS, pull_models

    pull_models(source, note)
    print_table([(model.job, model.path) for model in MODELS])
