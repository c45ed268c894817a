"""A segment is one piece of a video, described so fully that any machine draws the same frames."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import repeat

import numpy as np

from core.base.arrays import Array
from core.base.settings import Settings
from core.base.version import build
from core.base.video.quality import Quality
from core.library.assets import AssetCache
from core.library.stadium_files import Stadium
from core.output.cameras.viewpoints import View, camera_shot
from core.output.graphics.captions import PointCaptions
from core.output.graphics.cards import Card, draw_card
from core.output.graphics.panels import NAVY, even
from core.output.graphics.wipe import wiped, wipes
from core.output.render.canvas import YuvPatch, as_yuv
from core.output.render.compositor import Compositor
from core.output.stadium.fields import tennis_field
from core.synthesis.sounds import point_sounds
from core.synthesis.timelines import point_timeline
from core.tennis.point import Point
from core.world.field import Field
from core.world.timeline import Sound, Timeline

_PANE_HEIGHT, _PANE_CAPTION_SCALE = 0.62, 0.7
"""In a comparison: as shares of the video's height, and of its captions' size."""
_PANE_GAP_PX = 8


class Segment(Settings):
    """A card, a Point, or two Points side by side."""

    size: tuple[int, int]
    quality: Quality
    venue: Stadium | str
    """A stadium to draw, or the id of a plate in `files`."""
    files: dict[str, str]
    """The SHA-256 of each take, avatar and plate that it reads, by id."""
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

    @property
    def sounds(self) -> list[Sound]:
        """Those of its Timeline, without the cost of animating the players."""
        return point_sounds(self.point) if self.point else []

    def frames(self, assets: AssetCache) -> Iterator[Array]:
        """Flat yuv420p, each valid until the next."""
        cuts = self.point.cuts if self.point else []
        for frame, share in zip(self._pictures(assets), wipes(self.frame_count, cuts), strict=True):
            yield wiped(frame, self.size, share)

    def _pictures(self, assets: AssetCache) -> Iterator[Array]:
        if self.card:
            scenery = self._field(assets).scenery
            plate = scenery.plate(scenery.main_camera(self.size), self.size, moving=False)
            return repeat(as_yuv(draw_card(self.card, plate.image)), self.frame_count)
        assert self.point
        if self.beside:
            return self._side_by_side(assets, self.beside, self.point)
        captions = PointCaptions(self.point, self.size, self.label)
        return Compositor(self.timeline(self.point, assets, captions)).frames()

    def _side_by_side(self, assets: AssetCache, original: Point, edited: Point) -> Iterator[Array]:
        """The one that ends first holds its last frame."""
        width, height = self.size
        size = even((width - _PANE_GAP_PX) / 2), even(_PANE_HEIGHT * height)
        whole = as_yuv(np.full((height, width, 3), NAVY, np.uint8))
        scale, top = _PANE_CAPTION_SCALE * height / 1080, even((height - size[1]) / 2)
        panes = [
            Compositor(self.timeline(point, assets, PointCaptions(point, size, label, scale)))
            for point, label in ((original, "ORIGINAL"), (edited, "EDITED"))
        ]
        for frame in range(self.frame_count):
            for pane, left in zip(panes, (0, width - size[0]), strict=True):
                picture = pane.frame(min(frame, pane.timeline.frame_count - 1))
                YuvPatch(picture, left, top, *size).paste(whole, self.size)
            yield whole

    def timeline(self, point: Point, assets: AssetCache, captions: PointCaptions) -> Timeline:
        """Of one of its Points, at the size of the captions."""
        timeline = point_timeline(
            point, self._field(assets), captions.size, assets, in_3d=bool(self.view)
        )
        shots = [camera_shot(self.view, timeline, point.cuts)] if self.view else timeline.shots
        return replace(timeline, shots=shots, overlays=captions.overlays())

    def _field(self, assets: AssetCache) -> Field:
        venue = self.venue
        return tennis_field(assets.paths[venue] if isinstance(venue, str) else venue, self.size)
