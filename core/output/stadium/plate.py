"""Draws an empty stadium for a camera that stands still: ground, stands, furniture, then lens."""

import math
from functools import lru_cache

import cv2

from core.library.stadium_files import Stadium
from core.output.render.layer import Layer
from core.output.stadium.depth_cues import darken_gaps
from core.output.stadium.furniture import furniture
from core.output.stadium.ground import ground_picture
from core.output.stadium.layout import STANDS
from core.output.stadium.lens import televised
from core.output.stadium.net import net_from
from core.output.stadium.outlines import lay_over, layer_cover, quad_layer
from core.output.stadium.raster import SceneBuffer
from core.output.stadium.stands import stands_layer
from core.world.camera import Camera
from core.world.field import PictureSize, Plate

BROADCAST_CAMERA = Camera(3170, 959.5, 539.5, -0.004, math.radians(15.87), 0.0016, 0.15, -39, 10.2)
"""For a picture of 1920 by 1080: high behind the baseline, with all of the run-back in view.
Like a real one, it is not quite central or level."""
_GAP_METRES = 0.5


def broadcast_camera(size: PictureSize) -> Camera:
    scale = size[1] / 1080
    return BROADCAST_CAMERA.resized(scale, (size[0] - 1920 * scale) / 2)


@lru_cache(4)
def draw_stadium(stadium: Stadium, size: PictureSize, camera: Camera) -> Plate:
    picture = ground_picture(stadium, camera, size)
    close = tuple(each for each in STANDS if each.metres_behind(camera) > 0)
    beyond = tuple(each for each in STANDS if each not in close)
    lay_over(picture, stands_layer(stadium, camera, size, beyond))
    lay_over(picture, furniture_layer(stadium, camera, size))
    if any(each.is_shown(camera) for each in close):
        lay_over(picture, stands_layer(stadium, camera, size, close))
    cover = layer_cover(quad_layer(net_from(stadium, camera, 1), camera, size), size)
    return Plate(televised(picture), cv2.GaussianBlur(cover, (3, 3), 0))


def furniture_layer(stadium: Stadium, camera: Camera, size: PictureSize) -> Layer:
    """All that stands on the ground, with the net."""
    buffer = SceneBuffer(camera, (0, 0, *size))
    for thing in furniture(stadium):
        if thing.window(camera, size):
            thing.draw(buffer)
    buffer.draw_quad(net_from(stadium, camera, 3))
    layer = buffer.layer()
    darken_gaps(layer.pixels, buffer.nearness(), camera.focal_px, _GAP_METRES)
    return layer
