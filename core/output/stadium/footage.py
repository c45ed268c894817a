"""A venue from footage as Scenery: its plate, for any camera that stands where the real one did."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from core.library.venue import Venue, read_venue
from core.output.stadium.lights import venue_light
from core.output.stadium.net_occlusion import net_cover
from core.world.camera import Camera
from core.world.field import BurntIn, Markings, PictureSize, Plate, TexturedQuad
from core.world.light import Light

_ONE_AT_A_TIME = threading.RLock()
"""Threads that want the same picture wait for the first, instead of each making it."""


@dataclass(frozen=True)
class FootageScenery:
    """The venue in a file, for a video of this size."""

    source: Path
    video_size: PictureSize

    def main_camera(self, size: PictureSize) -> Camera:
        return self._main(size)[0]

    def plate(
        self, camera: Camera, size: PictureSize, *, moving: bool, logos: bool = True
    ) -> Plate:
        main, plate = self._main(size)
        if camera == main:
            return plate
        main, plate = self._main(self.video_size)
        onto = main.onto(camera)
        return Plate(
            cv2.warpPerspective(plate.image, onto, size, borderMode=cv2.BORDER_REFLECT),
            cv2.warpPerspective(plate.occlusion, onto, size),
        )

    def burnt_in(self, size: PictureSize) -> BurntIn:
        return BurntIn()

    def geometry(self) -> tuple[list[TexturedQuad], Markings]:
        raise AssertionError("A plate from footage has no geometry.")

    def light(self) -> Light:
        with _ONE_AT_A_TIME:
            return _light(self.source)

    def _main(self, size: PictureSize) -> tuple[Camera, Plate]:
        with _ONE_AT_A_TIME:
            return _main_view(self.source, self.video_size, size)


_venue = lru_cache(2)(read_venue)


@lru_cache(8)
def _light(source: Path) -> Light:
    return venue_light(_venue(source))


@lru_cache(3)
def _main_view(source: Path, video_size: PictureSize, size: PictureSize) -> tuple[Camera, Plate]:
    fitted = _fitted(_venue(source), size, crop=size != video_size)
    return fitted.camera, Plate(fitted.plate, net_cover(fitted))


def _fitted(venue: Venue, size: PictureSize, *, crop: bool) -> Venue:
    scale = (max if crop else min)(size[0] / venue.plate.shape[1], size[1] / venue.plate.shape[0])
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(venue.plate, None, fx=scale, fy=scale, interpolation=method)
    left, top = (size[0] - scaled.shape[1]) // 2, (size[1] - scaled.shape[0]) // 2
    plate = cv2.warpAffine(
        scaled, np.array([[1.0, 0, left], [0, 1, top]]), size, flags=cv2.INTER_NEAREST
    )
    return Venue(plate, venue.camera.resized(scale, left, top))
