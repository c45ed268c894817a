"""Draws an empty stadium, as the plate that stand-ins play on."""

import math
from functools import lru_cache

import cv2
import numpy as np

from core.library.stadium_files import Stadium
from core.library.venue import Venue
from core.output.stadium.furniture import paint_courtside, paint_net
from core.output.stadium.ground import ground_picture, paint_lines
from core.output.stadium.painter import Painter
from core.output.stadium.stands import paint_stands
from core.tennis.court import WALL_BACK, WALL_SIDE
from core.world.camera import Camera

BROADCAST_CAMERA = Camera(2680, 959.5, 539.5, 0, math.radians(16.8), 0, 0, -34.5, 9.6)
"""For a picture of 1920 by 1080: high behind the baseline, with all of the run-back in view."""
_OVERSAMPLING = 2
_VIGNETTE = 0.13


@lru_cache(4)
def draw_stadium(stadium: Stadium, size: tuple[int, int], camera: Camera | None = None) -> Venue:
    camera = camera or BROADCAST_CAMERA.resized(size[1] / 1080)
    large = camera.resized(_OVERSAMPLING)
    ground = cv2.resize(
        ground_picture(stadium, camera, size), None, fx=_OVERSAMPLING, fy=_OVERSAMPLING
    )
    painter, stands = Painter(ground, large), Painter(np.zeros_like(ground), large)
    paint_lines(painter, stadium)
    painter.box_shadow(
        (-WALL_SIDE - 1, -WALL_BACK, 0), (-WALL_SIDE, WALL_BACK, 1.15), stadium.shadows
    )
    paint_stands(stands, stadium)
    cv2.copyTo(stands.image, cv2.cvtColor(stands.image, cv2.COLOR_BGR2GRAY), ground)
    paint_courtside(painter, stadium)
    paint_net(painter, stadium)
    across, down = (np.linspace(-1, 1, length, dtype=np.float32) ** 2 for length in size)
    light = 1.03 - _VIGNETTE * (0.7 * across + 0.45 * down[:, None]) ** 1.5
    plate = cv2.resize(ground, size, interpolation=cv2.INTER_AREA) * light[..., None]
    return Venue(plate.clip(0, 255).astype(np.uint8), camera, stadium.shadows)
