"""Adds footage to a library, as `shotcycle ingest` does."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from app.cli.options import chosen_names
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.footage import IngestReport, ingest_footage
from core.errors import InputError
from core.library.library import Library
from core.tennis.court import Surface
from farm.ingesting import task_runner
from shotcycle._arguments import Positive, checked_arguments
from shotcycle._logging import LoggedProgress


@checked_arguments
def ingest(
    library: Library,
    paths: Path | str | Sequence[Path | str],
    *,
    shots: Path | str | None = None,
    near: str | None = None,
    far: str | None = None,
    match: str | None = None,
    surface: Surface | None = None,
    corners: Annotated[list[tuple[float, float]], Field(min_length=4, max_length=4)] | None = None,
    workers: Positive | None = None,
) -> IngestReport:
    """Add videos, or folders of them, to the library. It is safe to interrupt and to run again.

    The hits come from `shots`, or from a shots.csv beside the videos; or they are found, if `near`
    and `far` name the players. `corners` are the doubles corners in pixels, for a court that is not
    found: far left, far right, near left, near right.
    """
    listed = [paths] if isinstance(paths, Path | str) else paths
    if not listed:
        raise InputError("ingest() was given no paths.", "Name at least one video or folder.")
    # Always threads: Ray changes the environment of the process that starts it, and can start
    # only once in it, which would break a notebook's second ingest.
    runner = task_runner("off", library.home, workers)
    return ingest_footage(
        library,
        [Path(each).expanduser() for each in listed],
        Path(shots).expanduser() if shots else None,
        names=chosen_names(near, far),
        match=match,
        surface=surface,
        vision=VisionOptions(None if corners is None else np.array(corners), spread=runner),
        progress=LoggedProgress(),
    )
