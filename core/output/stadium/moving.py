"""Draws an empty stadium quickly, for a camera that moves about inside it behind one player.

The crowd is drawn once, from the middle of that end, and then stands upright on the walls.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.furniture import furniture
from core.output.stadium.ground import Ground, add_grit, ground, paint_lines
from core.output.stadium.layout import FAR, LEFT, NEAR, RIGHT, Stand
from core.output.stadium.net import net_from
from core.output.stadium.outlines import (
    lay_over,
    layer_cover,
    outline_in_picture,
    paint_within,
    quad_layer,
    texel_mapping,
)
from core.output.stadium.raster import SceneBuffer, facing_camera
from core.output.stadium.stands import UNDER_THE_ROOF, stands_picture
from core.output.stadium.walls import wall
from core.tennis.court import WALL_BACK, WALL_SIDE
from core.world.camera import Camera
from core.world.field import PictureSize, Plate, TexturedQuad

_EYE_BACK_METRES, _EYE_METRES, _CROWD_TOP_METRES = 15.5, 2.8, 30.0
_CROWD_FOCAL = {True: 0.62, False: 0.42}
"""Of the crowd's pictures, in widths of the video: looking ahead, and to a side."""
_CROWD_TOP_SLOPE = 0.5
_TURN_METRES = 4.5
"""Before the net. From here on, a side stand is in the picture that looks ahead."""
_LAP_METRES = 0.05
"""By which each piece overlaps the next, so that no seam shows."""
_FAR_BLUR_METRES = 0.08, 0.45
"""Across and along the ground at the other end, where it would shimmer."""
_WALL_TEXELS = {True: (0.6, 0.6), False: (0.3, 0.8)}
"""The shares of a wall's columns and rows that are kept: at an end, and at a side."""


class _Crowd(NamedTuple):
    """A picture of the stands, and the upright pieces (4, 3) of court space that show it."""

    camera: Camera
    picture: Array
    pieces: list[Array]


class _Backdrop(NamedTuple):
    """All that is drawn once for one end."""

    ground: Ground
    crowds: list[_Crowd]
    walls: dict[Stand, TexturedQuad]


def draw_from(stadium: Stadium, camera: Camera, size: PictureSize) -> Plate:
    ahead = FAR if math.cos(camera.pan) > 0 else NEAR
    backdrop = _backdrop(stadium, ahead, size)
    picture = np.empty((size[1], size[0], 3), np.uint8)
    floor = backdrop.ground.quad
    horizon = int(
        np.clip(outline_in_picture(floor.corners, camera)[:, 1].min() - 2, 0, size[1] - 1)
    )
    picture[:horizon] = np.full((size[0], 3), UNDER_THE_ROOF, np.uint8)
    mapping, below = texel_mapping(floor, camera.resized(1, 0, -horizon)), picture[horizon:]
    cv2.warpPerspective(
        floor.pixels, mapping, below.shape[1::-1], below, borderMode=cv2.BORDER_REPLICATE
    )
    add_grit(picture, stadium, camera)
    paint_lines(picture, stadium, backdrop.ground, camera)
    _paint_stands(picture, backdrop, camera)
    mesh = quad_layer(net_from(stadium, camera, 0.7), camera, size)
    lay_over(picture, mesh)
    for thing in sorted(furniture(stadium), key=lambda each: -camera.depth(*each.corners[0])):
        if thing.stand != ahead and (window := thing.window(camera, size)):
            buffer = SceneBuffer(camera, window)
            thing.draw(buffer)
            lay_over(picture, buffer.layer())
    return Plate(picture, layer_cover(mesh, size))


def _paint_stands(picture: Array, backdrop: _Backdrop, camera: Camera) -> None:
    for crowd in backdrop.crowds:
        for piece in crowd.pieces:
            plane = np.vstack([np.column_stack([*(piece[1:3] - piece[0]), piece[0]]), (0, 0, 1)])
            mapping = camera.matrix @ plane @ np.linalg.inv(crowd.camera.matrix @ plane)
            paint_within(outline_in_picture(piece, camera), crowd.picture, mapping, picture)
    for stand, quad in backdrop.walls.items():
        half = (WALL_SIDE if stand.is_end else WALL_BACK) + _LAP_METRES
        face = outline_in_picture(stand.strip(half, (0, 0), (0, stand.wall_height)), camera)
        paint_within(face, quad.pixels, texel_mapping(quad, camera), picture)


def _crowds(stadium: Stadium, ahead: Stand, width: int) -> list[_Crowd]:
    """All are seen from one place, so they join up."""
    toward = 1 if ahead == FAR else -1
    eye, turn = (0, -toward * _EYE_BACK_METRES, _EYE_METRES), -toward * _TURN_METRES
    end, side = toward * WALL_BACK, WALL_SIDE + _LAP_METRES

    def piece(stand: Stand, first: tuple[float, float], last: tuple[float, float]) -> Array:
        foot, top = stand.wall_height - _LAP_METRES, _CROWD_TOP_METRES
        return np.array([(*first, foot), (*last, foot), (*last, top), (*first, top)])

    def crowd(facing: Stand, pieces: list[Array]) -> _Crowd:
        focal, pan = _CROWD_FOCAL[facing.is_end] * width, math.pi - math.radians(facing.degrees)
        camera = Camera(focal, 0, _CROWD_TOP_SLOPE * focal, pan, 0, 0, *eye)
        feet = camera.project(np.concatenate([each[:2] for each in pieces]))
        left, (right, bottom) = feet[:, 0].min(), feet.max(axis=0)
        camera, size = camera.resized(1, -left), (round(right - left) + 1, round(bottom) + 1)
        picture = stands_picture(stadium, camera, size)
        picture[0] = UNDER_THE_ROOF
        return _Crowd(camera, picture, pieces)

    sides = {LEFT: -WALL_SIDE, RIGHT: WALL_SIDE}
    lapped = turn + toward * _LAP_METRES
    beside = [crowd(each, [piece(each, (x, -end), (x, lapped))]) for each, x in sides.items()]
    onward = [piece(each, (x, turn), (x, end)) for each, x in sides.items()]
    return [*beside, crowd(ahead, [*onward, piece(ahead, (-side, end), (side, end))])]


@lru_cache(2)
def _backdrop(stadium: Stadium, ahead: Stand, size: PictureSize) -> _Backdrop:
    toward, width = (1 if ahead == FAR else -1), size[0]
    walls = {}
    for stand in LEFT, RIGHT, ahead:
        quad, shares = wall(stadium, stand), np.multiply(_WALL_TEXELS[stand.is_end], width / 1920)
        across, down = shares.clip(0.05, 1).tolist()
        pixels = cv2.resize(quad.pixels, None, None, across, down, cv2.INTER_AREA)
        walls[stand] = quad._replace(pixels=pixels)
    _add_furniture(stadium, ahead, walls[ahead])
    floor = _blurred_ahead(ground(stadium, size[1]), toward)
    return _Backdrop(floor, _crowds(stadium, ahead, width), walls)


def _add_furniture(stadium: Stadium, end: Stand, quad: TexturedQuad) -> None:
    """From the other end, what stands against a wall might as well be painted on it."""
    size = quad.pixels.shape[1], len(quad.pixels)
    camera = facing_camera(
        quad.corners.mean(axis=0), end.degrees, 0, size[1] / end.wall_height, size
    )
    buffer = SceneBuffer(camera, (0, 0, *size))
    for thing in furniture(stadium):
        if thing.stand == end:
            thing.draw(buffer)
    lay_over(quad.pixels, buffer.layer())


def _blurred_ahead(floor: Ground, toward: int) -> Ground:
    pixels, corners = floor.quad.pixels, floor.quad.corners
    per_metre = len(pixels) / (corners[0, 1] - corners[3, 1])
    across, along = (round(each * per_metre) | 1 for each in _FAR_BLUR_METRES)
    y = toward * np.linspace(corners[0, 1], corners[3, 1], len(pixels))
    share = np.repeat(np.interp(y, (-9, 0), (0, 1))[:, None].astype("f4"), pixels.shape[1], axis=1)
    blurred = cv2.blendLinear(cv2.blur(pixels, (across, along)), pixels, share, 1 - share)
    return floor._replace(quad=floor.quad._replace(pixels=blurred))
