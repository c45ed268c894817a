"""The entry point: opens the UI or runs a command, and turns errors into messages and exit
codes."""

import io
import os
import sys
from pathlib import Path

from app.cli.session import session
from app.tui.start import open_ui
from core.errors import InputError, explained


def main() -> None:
    # Work is spread by point. Threads inside each small matrix product would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A login over SSH may have a locale that lacks a name's letters.
        sys.stdout.reconfigure(errors="replace")
    try:
        # Building the commands would be a quarter of the UI's time to its first screen.
        if len(sys.argv) == 1:
            session.chosen_home = Path(home) if (home := os.environ.get("SHOTCYCLE_HOME")) else None
            open_ui(session.home, chosen=bool(home))
        from app.cli.main import cli

        cli(prog_name="shotcycle")
    except Exception as error:
        if session.debug:
            raise
        problem = explained(error)
        print(f"Error: {problem.cause}\n{problem.remedy}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
