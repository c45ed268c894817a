"""A venue at the output's size, ready for any number of points."""

import cv2
import numpy as np

from core.library.venue import Venue
from core.output.render.canvas import Canvas, as_yuv
from core.output.stadium.net_occlusion import net_cover


class Stage:
    def __init__(self, venue: Venue, size: tuple[int, int], *, crop: bool = False) -> None:
        """A venue of another shape gets black bars, or with `crop` loses its edges."""
        self.venue = _fitted(venue, size, crop)
        self.camera = self.venue.camera
        self.size = size
        self._net, self._empty = net_cover(self.venue), as_yuv(self.venue.plate)

    def canvas(self) -> Canvas:
        return Canvas(self.venue.plate, self._net, self._empty)


def _fitted(venue: Venue, size: tuple[int, int], crop: bool) -> Venue:
    scale = (max if crop else min)(size[0] / venue.plate.shape[1], size[1] / venue.plate.shape[0])
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(venue.plate, None, fx=scale, fy=scale, interpolation=method)
    left, top = (size[0] - scaled.shape[1]) // 2, (size[1] - scaled.shape[0]) // 2
    plate = cv2.warpAffine(
        scaled, np.array([[1.0, 0, left], [0, 1, top]]), size, flags=cv2.INTER_NEAREST
    )
    return Venue(plate, venue.camera.resized(scale, left, top), venue.shadows)
