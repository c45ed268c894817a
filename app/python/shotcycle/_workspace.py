"""Opens the workspace that the commands would use."""

import os
from pathlib import Path

from app.cli.session import Session
from core.library.library import Library
from shotcycle._arguments import checked_arguments


@checked_arguments
def open_library(home: Path | str | None = None) -> Library:
    """The workspace at `home`, else at SHOTCYCLE_HOME, else in the user's data folder.

    The folder is made when something is first stored in it.
    """
    chosen = home or os.environ.get("SHOTCYCLE_HOME")
    return Session(Path(chosen) if chosen else None).library()
