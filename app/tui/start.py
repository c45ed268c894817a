"""Opens the terminal UI. Importing this module does not load Textual."""

import gc
import os
import sys
from pathlib import Path

from core.errors import InputError

_GC_THRESHOLDS = (50_000, 20, 100)
"""Collecting less often shortens the start, and spares a redraw its pauses."""
_SWITCH_INTERVAL_SECONDS = 0.0005
"""A redraw lets go of the GIL often, and each time waits this long behind a busy worker."""


def open_ui(home: Path, *, chosen: bool) -> None:
    """Runs the UI, and exits with its code. `chosen` says that `home` is not the default."""
    streams = sys.stdin, sys.stdout, sys.stderr
    if (
        not all(stream and stream.isatty() for stream in streams)
        or os.environ.get("TERM") == "dumb"
    ):
        raise InputError(
            "The UI needs a terminal.",
            "Run it in one (over SSH: ssh -t), or see 'shotcycle --help' for the commands.",
        )
    gc.set_threshold(*_GC_THRESHOLDS)
    sys.setswitchinterval(_SWITCH_INTERVAL_SECONDS)
    from app.tui.app import ShotcycleApp

    needs_option = chosen and str(home) != os.environ.get("SHOTCYCLE_HOME")
    app = ShotcycleApp(home, ["shotcycle", *["--home", str(home)] * needs_option])
    app.run()
    sys.exit(app.return_code or 0)
