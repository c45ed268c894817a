"""A segment is one piece of a video, described so fully that any machine draws the same frames."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from core.base.arrays import Array
from core.base.settings import Settings
from core.base.version import build
from core.base.video.quality import Quality
from core.library.assets import AssetCache
from core.library.stadium_files import Stadium
from core.output.cameras.main_shots import panned_shot, still_shot
from core.output.cameras.viewpoints import View, camera_shot
from core.output.director.captions import DirectedCaptions
from core.output.director.coverage import DirectedPoint, wipe_frames, without_ball_kids
from core.output.director.rules import running_order
from core.output.director.sounds import directed_sounds
from core.output.graphics.captions import Captions, PointCaptions
from core.output.graphics.cards import Card, draw_card
from core.output.graphics.panels import NAVY, even
from core.output.graphics.wipe import wiped, wipes
from core.output.render.canvas import YuvPatch, as_yuv
from core.output.render.compositor import Compositor
from core.output.render.panning import still_plate
from core.output.stadium.fields import tennis_field
from core.synthesis.sounds import point_sounds
from core.synthesis.timelines import point_timeline
from core.tennis.point import FRAME_RATE, Point
from core.world.field import Box, Field, PictureSize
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
    directed: Stadium | None = None
    """In directed coverage: the venue, or the stadium of its surface if it is from footage."""

    @cached_property
    def key(self) -> str:
        return hashlib.sha256((build() + self.model_dump_json()).encode()).hexdigest()[:32]

    @property
    def frame_count(self) -> int:
        if self.directed and self.point:
            return sum(scene.frames for scene in running_order(self.point))
        shown = [point.frame_count for point in (self.point, self.beside) if point]
        return self.card.frames if self.card else max(shown)

    @property
    def sounds(self) -> list[Sound]:
        """Those of its Timeline, without the cost of animating the players."""
        if not self.point:
            return []
        return directed_sounds(self.point) if self.directed else point_sounds(self.point)

    def frames(self, assets: AssetCache) -> Iterator[Array]:
        """Flat yuv420p, each valid until the next."""
        cuts = []
        if point := self.point:
            cuts = (
                wipe_frames(point)
                if self.directed
                else [round(cut * FRAME_RATE) for cut in point.cuts]
            )
        badge = self._badge(assets)
        for frame, share in zip(self._pictures(assets), wipes(self.frame_count, cuts), strict=True):
            yield wiped(frame, self.size, share, badge)

    def _badge(self, assets: AssetCache) -> YuvPatch:
        """What stays on top of a wipe."""
        captions = Captions(self.size, marks=self._marks(assets, self.size))
        badge = captions.mark(None if self.beside else self.point)
        return YuvPatch.of(badge.image, badge.left, badge.top)

    def _marks(self, assets: AssetCache, size: PictureSize) -> tuple[Box, ...]:
        return self._field(assets).scenery.burnt_in(size).marks

    def _pictures(self, assets: AssetCache) -> Iterator[Array]:
        if self.card:
            return repeat(as_yuv(draw_card(self.card, self._empty_venue(assets))), self.frame_count)
        assert self.point
        if self.directed:
            return self.directed_point(assets).frames()
        if self.beside:
            return self._side_by_side(assets, self.beside, self.point)
        marks = self._marks(assets, self.size)
        captions = PointCaptions(self.point, self.size, self.label, marks=marks)
        return Compositor(self.timeline(self.point, assets, captions)).frames()

    def directed_point(self, assets: AssetCache) -> DirectedPoint:
        assert self.point and self.directed
        marks = self._marks(assets, self.size)
        captions = DirectedCaptions(self.point, self.size, self.label, marks=marks)
        return DirectedPoint(
            self.point,
            self._field(assets),
            self.directed,
            captions,
            assets,
            drawn=bool(self._stadium),
        )

    def _empty_venue(self, assets: AssetCache) -> Array:
        """From the picture that the points are drawn on, so that no other has to be made."""
        scenery = self._field(assets).scenery
        camera = scenery.main_camera(self.size)
        if self.directed and self._stadium:
            shot = panned_shot(scenery, without_ball_kids(self._stadium), [camera], self.size)
            assert shot.panorama
            return still_plate(shot.panorama(), camera, self.size).image
        return scenery.plate(camera, self.size, moving=False).image

    def _side_by_side(self, assets: AssetCache, original: Point, edited: Point) -> Iterator[Array]:
        """The one that ends first holds its last frame."""
        width, height = self.size
        size = even((width - _PANE_GAP_PX) / 2), even(_PANE_HEIGHT * height)
        whole = as_yuv(np.full((height, width, 3), NAVY, np.uint8))
        scale, top = _PANE_CAPTION_SCALE * height / 1080, even((height - size[1]) / 2)
        captions = partial(PointCaptions, size=size, scale=scale, marks=self._marks(assets, size))
        panes = [
            Compositor(self.timeline(point, assets, captions(point, label=label)))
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
        shot = (
            camera_shot(self.view, timeline, point.cuts)
            if self.view
            else still_shot(timeline, self._stadium, point.hits)
        )
        return replace(timeline, shots=[shot], overlays=captions.overlays())

    @property
    def _stadium(self) -> Stadium | None:
        return None if isinstance(self.venue, str) else self.venue

    def _field(self, assets: AssetCache) -> Field:
        venue = self.venue
        return tennis_field(assets.paths[venue] if isinstance(venue, str) else venue, self.size)
