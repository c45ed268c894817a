"""A venue at the output's size, ready for any number of points."""

import cv2
import numpy as np

from core.library.library import Library
from core.library.venue import Venue
from core.render.canvas import Canvas
from core.render.net import net_cover
from core.studio.stadium import draw_stadium
from core.studio.stadium_files import stadium, stadium_names


class Stage:
    def __init__(self, venue: Venue, size: tuple[int, int]) -> None:
        self.venue = _fitted(venue, size)
        self.camera = self.venue.camera
        self.canvas = Canvas(self.venue.plate, net_cover(self.venue))


def load_venue(library: Library, name: str, size: tuple[int, int]) -> Venue:
    """A stadium is drawn at `size`; footage has the size that it has."""
    if name in stadium_names(library.home):
        return draw_stadium(stadium(library.home, name), size)
    return library.venue(name)


def _fitted(venue: Venue, size: tuple[int, int]) -> Venue:
    """Scale the venue to fit the frame, centred, with black bars if its shape differs."""
    scale = min(size[0] / venue.plate.shape[1], size[1] / venue.plate.shape[0])
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(venue.plate, None, fx=scale, fy=scale, interpolation=method)
    left, top = (size[0] - scaled.shape[1]) // 2, (size[1] - scaled.shape[0]) // 2
    plate = np.zeros((size[1], size[0], 3), np.uint8)
    plate[top : top + scaled.shape[0], left : left + scaled.shape[1]] = scaled
    return Venue(plate, venue.camera.resized(scale, left, top), venue.shadows)
