"""The `shotcycle` command: global options, and how errors become messages and exit codes.

Commands import the core inside their bodies, so that `--help` stays quick.
"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli import court, importing, ingest, models, play, players, profile
from app.cli.session import session
from core.errors import InputError, ShotcycleError

cli = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
cli.add_typer(models.commands, name="models")
cli.add_typer(importing.commands, name="import")
cli.add_typer(profile.commands, name="profile")
for command in (court.court, ingest.ingest, players.players, play.simulate, play.render):
    cli.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"shotcycle {version('shotcycle')}")
        raise typer.Exit


@cli.callback()
def shotcycle(
    home: Annotated[
        Path | None,
        typer.Option(
            envvar="SHOTCYCLE_HOME",
            metavar="DIR",
            help="The workspace. Default: your user data folder.",
        ),
    ] = None,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Turn tennis footage into new rallies between the same players."""
    session.home, session.debug = home, debug


def main() -> None:
    try:
        cli(prog_name="shotcycle")
    except Exception as error:
        if session.debug:
            raise
        print(f"Error: {_message(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _message(error: Exception) -> str:
    if isinstance(error, ShotcycleError):
        return f"{error.cause}\n{error.remedy}"
    if isinstance(error, OSError):
        place = f" ({error.filename})" if error.filename else ""
        return f"{error.strerror or error}{place}.\nCheck the path, its permissions and the disk."
    return f"{type(error).__name__}: {error}\nThis is a fault in Shotcycle; --debug shows where."
