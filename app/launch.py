"""The entry point: opens the UI or runs a command, and turns errors into messages and exit
codes."""

import gc
import io
import os
import sys
from pathlib import Path

from app.cli.session import session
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
            open_ui()
        from app.cli.main import cli

        cli(prog_name="shotcycle")
    except Exception as error:
        if session.debug:
            raise
        problem = explained(error)
        print(f"Error: {problem.cause}\n{problem.remedy}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def open_ui() -> None:
    streams = sys.stdin, sys.stdout, sys.stderr
    if (
        not all(stream and stream.isatty() for stream in streams)
        or os.environ.get("TERM") == "dumb"
    ):
        raise InputError(
            "The UI needs a terminal.",
            "Run it in one (over SSH: ssh -t), or see 'shotcycle --help' for the commands.",
        )
    # Collecting less often shortens the start, and spares a redraw its pauses.
    gc.set_threshold(50_000, 20, 100)
    # A redraw lets go of the GIL often, and each time waits this long behind a busy worker.
    sys.setswitchinterval(0.0005)
    from app.tui.app import ShotcycleApp

    named = session.chosen_home and str(session.chosen_home) != os.environ.get("SHOTCYCLE_HOME")
    app = ShotcycleApp(session.home, ["shotcycle", *["--home", str(session.home)] * bool(named)])
    app.run()
    sys.exit(app.return_code or 0)
