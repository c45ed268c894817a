"""Renders Points to video, as `shotcycle render POINTS` does."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from pydantic import SkipValidation

from core.base.video.quality import Size
from core.base.video.quality import quality as named_quality
from core.errors import InputError
from core.library.library import Library
from core.output.graphics.lettered_names import warn_of_missing_fonts
from core.output.programme import VideoOptions
from core.tennis.point import Point
from farm import control
from farm.ledger import Ledger
from farm.submit import RenderRequest, prepare, submit
from shotcycle._arguments import Positive, checked_arguments
from shotcycle._logging import LOGGER, LoggedProgress


@checked_arguments
def render(
    library: Library,
    points: SkipValidation[Point | Iterable[Point]],
    out: Path | str,
    *,
    size: Size | None = None,
    quality: str = "standard",
    coverage: Literal["main", "directed"] = "main",
    camera: Literal["broadcast", "side", "overhead", "player"] = "broadcast",
    follow: str | None = None,
    compare: Literal["side", "sequence"] | None = None,
    highlights: Positive | None = None,
    cards: bool = True,
    farm: str | None = None,
    workers: Positive | None = None,
    force: bool = False,
) -> Path:
    """Render one Point or several to the MP4 file `out`, wait for it, and return its path.

    Directed `coverage` adds a moving camera, replays and close-ups. `follow` names whom the player
    camera is behind, and `compare` shows an edited Point with its original. The render is a job in
    the workspace's ledger: an interrupt cancels it, and `shotcycle jobs resume` goes on with it.
    """
    if follow and camera != "player":
        raise InputError("Only the player's camera follows anyone.", 'Add camera="player".')
    options = VideoOptions(
        quality=named_quality(library.home, quality),
        size=size,
        camera=None if camera == "broadcast" else camera,
        coverage=coverage,
        follow=follow,
        compare=compare,
        highlights=highlights,
        cards=cards,
    )
    request = RenderRequest(
        Path(out).expanduser(), options, farm=farm, workers=workers, force=force
    )
    # A Run plays its points only as they are read, so a bad path is refused before that work.
    request.check(library.home, 1)
    ledger = Ledger(library.home)
    listed = _listed(points)
    warn_of_missing_fonts(listed, LoggedProgress())
    (job,) = submit(ledger, prepare(library, listed, request))
    try:
        control.follow(ledger, job.id, LoggedProgress())
    except KeyboardInterrupt:
        if ledger.job(job.id).is_alive:
            LOGGER.warning("Stopping. 'shotcycle jobs resume %d' goes on from here.", job.id)
            control.cancel(ledger, job.id)
        raise
    return request.out


def _listed(points: Point | Iterable[Point]) -> list[Point]:
    # A pydantic model is iterable too: over its fields.
    several = isinstance(points, Iterable) and not isinstance(points, Point)
    listed: list[Any] = list(points) if several else [points]
    if not listed or not all(isinstance(each, Point) for each in listed):
        raise InputError(
            "render() needs one Point or more.", "Get them from load_points() or Run.play()."
        )
    return listed
