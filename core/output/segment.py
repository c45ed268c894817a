"""A segment is one piece of a video, described so fully that any machine draws the same frames."""

import hashlib
import threading
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import repeat
from pathlib import Path

import numpy as np

from core.base.arrays import Array
from core.base.settings import Settings
from core.base.version import build
from core.base.video.quality import Quality
from core.library.assets import AssetCache
from core.library.stadium_files import Stadium
from core.library.venue import read_venue
from core.output.cameras.viewpoints import Replay, View
from core.output.graphics.captions import Graphics
from core.output.graphics.cards import Card, draw_card
from core.output.graphics.panels import NAVY, even
from core.output.graphics.wipe import wiped, wipes
from core.output.render.canvas import YuvPatch, as_yuv
from core.output.render.compositor import Scene
from core.output.stadium.fields import Stage
from core.output.stadium.plate import draw_stadium
from core.tennis.point import Point

_PANE_HEIGHT = 0.62
_STAGING = threading.Lock()


class Segment(Settings):
    size: tuple[int, int]
    quality: Quality
    venue: Stadium | str
    """A stadium to draw, or the id of a plate in `files`."""
    files: dict[str, str]
    """The SHA-256 of each take and plate that it reads, by id."""
    card: Card | None = None
    point: Point | None = None
    label: str = ""
    beside: Point | None = None
    """Shown on the left of `point`, as its original."""
    view: View | None = None
    """For a replay in 3D, which needs a drawn stadium."""

    @cached_property
    def key(self) -> str:
        return hashlib.sha256((build() + self.model_dump_json()).encode()).hexdigest()[:32]

    @property
    def frame_count(self) -> int:
        shown = [point.frame_count for point in (self.point, self.beside) if point]
        return self.card.frames if self.card else max(shown)

    def frames(self, shelf: AssetCache) -> Iterator[Array]:
        """Flat yuv420p, each valid until the next."""
        cuts = self.point.cuts if self.point else []
        for frame, share in zip(self._pictures(shelf), wipes(self.frame_count, cuts), strict=True):
            yield wiped(frame, self.size, share)

    def _pictures(self, shelf: AssetCache) -> Iterator[Array]:
        if self.card:
            return repeat(
                as_yuv(draw_card(self.card, self._stage(shelf, self.size).venue.plate)),
                self.frame_count,
            )
        assert self.point
        if self.beside:
            return self._side_by_side(shelf, self.beside, self.point)
        scene, graphics = (
            self._scene(self.point, shelf, self.size),
            Graphics(self.point, self.size, self.label),
        )
        return (scene.frame(frame, graphics.at(frame)) for frame in range(self.frame_count))

    def _side_by_side(self, shelf: AssetCache, original: Point, edited: Point) -> Iterator[Array]:
        """The one that ends first holds its last frame."""
        width, height = self.size
        size = even(width / 2 - 4), even(_PANE_HEIGHT * height)
        whole = as_yuv(np.full((height, width, 3), NAVY, np.uint8))
        panes = [
            (
                self._scene(point, shelf, size),
                Graphics(point, size, label, 0.7 * height / 1080),
                point,
                left,
            )
            for point, label, left in (
                (original, "ORIGINAL", 0),
                (edited, "EDITED", width - size[0]),
            )
        ]
        for frame in range(self.frame_count):
            for scene, graphics, point, left in panes:
                shown = min(frame, point.frame_count - 1)
                picture = scene.frame(shown, graphics.at(shown))
                YuvPatch(picture, left, even((height - size[1]) / 2), *size).paste(whole, self.size)
            yield whole

    def _scene(self, point: Point, shelf: AssetCache, size: tuple[int, int]) -> Scene | Replay:
        if self.view and isinstance(self.venue, Stadium):
            return Replay(point, self.view, shelf, self.venue, size)
        return Scene(point, shelf, self._stage(shelf, size))

    def _stage(self, shelf: AssetCache, size: tuple[int, int]) -> Stage:
        with _STAGING:
            return _stage(
                shelf.paths[self.venue] if isinstance(self.venue, str) else self.venue,
                self.size,
                size,
            )


@lru_cache(3)
def _stage(venue: Stadium | Path, frame: tuple[int, int], size: tuple[int, int]) -> Stage:
    plate = read_venue(venue) if isinstance(venue, Path) else draw_stadium(venue, frame)
    return Stage(plate, size, crop=size != frame)
