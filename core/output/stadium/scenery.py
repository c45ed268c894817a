"""A drawn stadium as flat pictures in court space, which any camera can see at little cost."""

import math
from functools import lru_cache

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.furniture import paint_courtside, paint_net
from core.output.stadium.ground import ground_picture, paint_lines
from core.output.stadium.painter import Painter
from core.output.stadium.stands import paint_stands
from core.tennis.court import NET_POST, WALL_BACK, WALL_SIDE
from core.world.camera import Camera
from core.world.field import TexturedQuad

_EYE = 2.4
"""The stands are flattened onto their walls as they look from this height above the net's foot."""
_TALL = 9.0
_GROUND_PER_METRE, _WALL_PER_METRE, _NET_PER_METRE = 50, 64, 110


def paint_quad(quad: TexturedQuad, camera: Camera, onto: Array) -> None:
    """Paint it over a picture of its own number of channels."""
    painter = Painter(np.zeros(onto.shape[:2], np.uint8), camera)
    painter.polygon(quad.corners, (255,))
    left, top, width, height = cv2.boundingRect(painter.image)
    if not width:
        return
    right, down = (quad.corners[[1, 3]] - quad.corners[0]) / [[n] for n in quad.pixels.shape[1::-1]]
    plane = np.column_stack([right, down, quad.corners[0] + (right + down) / 2])
    mapping = camera.resized(1, -left, -top).matrix @ np.vstack([plane, (0, 0, 1)])
    seen = cv2.warpPerspective(
        quad.pixels, mapping, (width, height), borderMode=cv2.BORDER_REPLICATE
    )
    window = np.s_[top : top + height, left : left + width]
    np.copyto(onto[window], seen, where=painter.image[window][..., None] > 0)


@lru_cache(2)
def ground(stadium: Stadium) -> TexturedQuad:
    """Without the lines, which a picture would blur."""
    size = round(2 * WALL_SIDE * _GROUND_PER_METRE), round(2 * WALL_BACK * _GROUND_PER_METRE)
    above = _facing(size, 200 * _GROUND_PER_METRE, 0, math.pi / 2, (0, 0, 200))
    picture = ground_picture(stadium, above, size)
    corners = [(x * WALL_SIDE, y * WALL_BACK, 0) for x, y in ((-1, 1), (1, 1), (1, -1), (-1, -1))]
    return TexturedQuad("court", picture, np.array(corners))


@lru_cache(2)
def stands(stadium: Stadium) -> list[TexturedQuad]:
    quads = []
    for turns, name in enumerate(("far stand", "right stand", "near stand", "left stand")):
        away, half = (WALL_SIDE, WALL_BACK) if turns % 2 else (WALL_BACK, WALL_SIDE)
        pan, per_metre = turns * math.pi / 2, 2 * _WALL_PER_METRE
        size = round(2 * half * per_metre), round(_TALL * per_metre)
        camera = _facing(size, away * per_metre, pan, 0, (0, 0, _EYE))
        camera = camera.resized(1, 0, (_TALL / 2 - _EYE) * per_metre)
        painter = Painter(np.zeros((size[1], size[0], 3), np.uint8), camera)
        paint_stands(painter, stadium)
        picture = cv2.resize(painter.image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        quads.append(TexturedQuad(name, picture, _upright(pan, away, half, _TALL), lit=False))
    return quads


@lru_cache(2)
def net(stadium: Stadium) -> TexturedQuad:
    """Painted on black and on white, which tells how much of it is seen through."""
    half, tall, per_metre = NET_POST + 0.1, 1.2, 3 * _NET_PER_METRE
    size = round(2 * half * per_metre), round(tall * per_metre)
    camera = _facing(size, 200 * per_metre, 0, 0, (0, -200, tall / 2))
    dark, light = (np.full((size[1], size[0], 3), level, np.uint8) for level in (0, 255))
    for picture in (dark, light):
        paint_net(Painter(picture, camera), stadium)
    pixels = np.dstack([dark, 255 - cv2.subtract(light, dark)[..., 1]])
    pixels = cv2.resize(pixels, None, fx=1 / 3, fy=1 / 3, interpolation=cv2.INTER_AREA)
    return TexturedQuad("net", pixels, _upright(0, 0, half, tall))


def draw_from(stadium: Stadium, camera: Camera, size: tuple[int, int]) -> tuple[Array, Array]:
    """The empty stadium from inside it, and how much the net hides at each pixel."""
    picture = np.full((size[1], size[0], 3), 14, np.uint8)
    painter, floor = Painter(picture, camera), ground(stadium)
    paint_quad(floor, camera, picture)
    paint_lines(painter, stadium)
    for quad in stands(stadium):
        paint_quad(quad, camera, picture)
    paint_courtside(painter, stadium)
    mesh = np.zeros((size[1], size[0], 4), np.uint8)
    paint_quad(net(stadium), camera, mesh)
    cover = cv2.extractChannel(mesh, 3)
    left, top, width, height = cv2.boundingRect(cover)
    painter.sprite(mesh[top : top + height, left : left + width], left, top)
    return picture, cover


def _facing(
    size: tuple[int, int], focal: float, pan: float, tilt: float, eye: tuple[float, float, float]
) -> Camera:
    return Camera(focal, (size[0] - 1) / 2, (size[1] - 1) / 2, pan, tilt, 0, *eye)


def _upright(pan: float, away: float, half: float, tall: float) -> Array:
    ahead, right = np.array([(math.sin(pan), math.cos(pan), 0), (math.cos(pan), -math.sin(pan), 0)])
    corners = ((-1, tall), (1, tall), (1, 0), (-1, 0))
    return np.array([away * ahead + side * half * right + (0, 0, z) for side, z in corners])
