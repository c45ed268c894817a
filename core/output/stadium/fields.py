"""A tennis venue as a Field: a stadium that is drawn, or a plate from footage."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from core.library.stadium_files import Stadium
from core.library.venue import Venue, read_venue
from core.output.stadium.ground import line_corners
from core.output.stadium.lens import SOFTNESS_PX
from core.output.stadium.lights import stadium_light
from core.output.stadium.moving import draw_from
from core.output.stadium.net_occlusion import net_cover
from core.output.stadium.plate import broadcast_camera, draw_stadium
from core.output.stadium.scenery import stadium_quads
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import Field, Markings, PictureSize, Plate, TexturedQuad
from core.world.light import FLOODLIGHT

_ONE_AT_A_TIME = threading.Lock()
"""Threads that want the same plate wait for the first, instead of each drawing it."""


def tennis_field(venue: Stadium | Path, video_size: PictureSize) -> Field:
    """`venue` is a stadium to draw, or a plate's file.

    A plate of another shape than the video gets black bars. A smaller picture within the video,
    such as one side of a comparison, loses its edges instead.
    """
    scenery = _TennisScenery(venue, video_size)
    if isinstance(venue, Path):
        return Field(scenery, FLOODLIGHT, barrier_y=0.0)
    return Field(scenery, stadium_light(venue), barrier_y=0.0, softness=SOFTNESS_PX)


@dataclass(frozen=True)
class _TennisScenery:
    venue: Stadium | Path
    video_size: PictureSize

    def main_camera(self, size: PictureSize) -> Camera:
        if isinstance(self.venue, Stadium):
            return broadcast_camera(size)
        with _ONE_AT_A_TIME:
            return _footage_view(self.venue, self.video_size, size)[0]

    def plate(self, camera: Camera, size: PictureSize, *, moving: bool) -> Plate:
        if moving:
            return draw_from(self._stadium, camera, size)
        with _ONE_AT_A_TIME:
            if isinstance(self.venue, Path):
                main, plate = _footage_view(self.venue, self.video_size, size)
                if camera == main:
                    return plate
            return draw_stadium(self._stadium, size, camera)

    def geometry(self) -> tuple[list[TexturedQuad], Markings]:
        stadium = self._stadium
        return stadium_quads(stadium), Markings(line_corners(), bgr(stadium.lines))

    @property
    def _stadium(self) -> Stadium:
        assert isinstance(self.venue, Stadium), "A plate from footage has only its own camera."
        return self.venue


@lru_cache(3)
def _footage_view(source: Path, video_size: PictureSize, size: PictureSize) -> tuple[Camera, Plate]:
    fitted = _fitted(read_venue(source), size, crop=size != video_size)
    return fitted.camera, Plate(fitted.plate, net_cover(fitted))


def _fitted(venue: Venue, size: PictureSize, *, crop: bool) -> Venue:
    scale = (max if crop else min)(size[0] / venue.plate.shape[1], size[1] / venue.plate.shape[0])
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(venue.plate, None, fx=scale, fy=scale, interpolation=method)
    left, top = (size[0] - scaled.shape[1]) // 2, (size[1] - scaled.shape[0]) // 2
    plate = cv2.warpAffine(
        scaled, np.array([[1.0, 0, left], [0, 1, top]]), size, flags=cv2.INTER_NEAREST
    )
    return Venue(plate, venue.camera.resized(scale, left, top), venue.shadows)
