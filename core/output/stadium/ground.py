"""A stadium's ground as a camera sees it: the surface in its shade, and the lines."""

from functools import cache, lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.library.stadium_files import Stadium
from core.output.stadium.ground_shade import ground_shade
from core.output.stadium.outlines import (
    add_cover,
    outline_in_picture,
    paint_within,
    texel_mapping,
)
from core.output.stadium.stands import UNDER_THE_ROOF
from core.output.stadium.surfaces import surface
from core.tennis import court
from core.tennis.court import WALL_BACK, WALL_SIDE
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import PictureSize, TexturedQuad

_TEXELS_PER_METRE_AT_1080, _FEWEST_PER_METRE = 56, 20
_LINE_WIDTH, _BASELINE_WIDTH = 0.055, 0.1
_ROWS_PER_PIXEL = 3
"""Far ground is foreshortened, so each pixel is the mean of several samples down it."""
_GRAIN = {"grass": 0.012, "hard": 0.004, "clay": 0.007}
"""Of what is too fine for the surface's picture, as a share of the level."""
_GRIT = {"grass": 0.06, "hard": 0.011, "clay": 0.03}
_GRIT_PER_METRE, _GRIT_TEXELS, _GRIT_REACH_METRES = 260, 512, 10.0
_GLANCING_SHEEN = {"grass": 22, "hard": 30, "clay": 16}
"""Levels that the ground gains when it is seen edge on."""
_CORNERS = np.array([(-1, 1, 0), (1, 1, 0), (1, -1, 0), (-1, -1, 0)]) * (WALL_SIDE, WALL_BACK, 0)


class Ground(NamedTuple):
    """Between the walls, without the lines, which a picture would blur."""

    quad: TexturedQuad
    paint: Array
    """(rows, columns, 2) uint8: how much of a line shows at each texel, and the light on it."""


def ground(stadium: Stadium, picture_height: int = 1080) -> Ground:
    """In as much detail as a picture of this height shows."""
    share = min(picture_height / 1080, 1)
    return _ground(stadium, max(round(share * _TEXELS_PER_METRE_AT_1080), _FEWEST_PER_METRE))


@lru_cache(2)
def _ground(stadium: Stadium, per_metre: int) -> Ground:
    colours, paint = surface(stadium, per_metre)
    shade = cv2.resize(ground_shade(stadium), paint.shape[::-1])
    colours *= shade[..., None]
    quad = TexturedQuad("court", cv2.convertScaleAbs(colours), _CORNERS)
    return Ground(quad, cv2.merge([cv2.convertScaleAbs(x, alpha=255) for x in (paint, shade)]))


def ground_picture(
    stadium: Stadium, camera: Camera, size: PictureSize, video_height: int | None = None
) -> Array:
    """(height, width, 3) uint8, dark beyond the walls. By default the video is of its own size."""
    floor, (width, height) = ground(stadium, video_height or size[1]), size
    taller = np.array([(1, 0, 0), (0, _ROWS_PER_PIXEL, (_ROWS_PER_PIXEL - 1) / 2), (0, 0, 1)])
    samples = np.empty((height * _ROWS_PER_PIXEL, width, 3), np.uint8)
    samples[:] = np.full((width, 3), UNDER_THE_ROOF, np.uint8)
    # It runs on under the walls, and in place of a stand that is left out.
    outline = outline_in_picture(_CORNERS * (1.5, 1.25, 1), camera) @ taller[:2, :2] + taller[:2, 2]
    paint_within(outline, floor.quad.pixels, taller @ texel_mapping(floor.quad, camera), samples)
    picture = cv2.resize(samples, size, interpolation=cv2.INTER_AREA)
    del samples
    noise = np.random.default_rng(1).standard_normal((height, width), np.float32)
    grain = 1 + 2 * _GRAIN[stadium.surface] * cv2.GaussianBlur(noise, (0, 0), 0.75, sigmaY=0.45)
    sheen = _GLANCING_SHEEN[stadium.surface] * _glancing(camera, size)
    for channel in range(3):
        picture[..., channel] = cv2.convertScaleAbs(picture[..., channel] * grain + sheen)
    paint_lines(picture, stadium, floor, camera)
    return picture


def add_grit(picture: Array, stadium: Stadium, camera: Camera) -> None:
    """Detail that stays in its place on the ground, close to a low camera."""
    _add_grit(picture, np.linalg.inv(camera.ground), _grit(), _GRIT[stadium.surface])


def paint_lines(picture: Array, stadium: Stadium, floor: Ground, camera: Camera) -> None:
    cover = np.zeros(picture.shape[:2], np.uint8)
    for corners in line_corners():
        if len(outline := outline_in_picture(corners, camera)) > 2:
            add_cover(cover, outline)
    to_texels = np.linalg.inv(texel_mapping(floor.quad, camera))
    _paint_covered(picture, cover, to_texels, floor.paint, np.array(bgr(stadium.lines), float))


@cache
def line_corners() -> Array:
    """(lines, 4, 3), anticlockwise from above."""
    shapes = []
    marks = [[(0, y), (0, y * 0.988)] for y in (-court.BASELINE, court.BASELINE)]
    for (x0, y0), (x1, y1) in np.concatenate([court.LINES, marks]).tolist():
        width = _BASELINE_WIDTH if y0 == y1 and abs(y0) == court.BASELINE else _LINE_WIDTH
        left, right = min(x0, x1) - _LINE_WIDTH / 2, max(x0, x1) + _LINE_WIDTH / 2
        near, far = min(y0, y1) - width / 2, max(y0, y1) + width / 2
        shapes.append([(left, near, 0), (right, near, 0), (right, far, 0), (left, far, 0)])
    return np.array(shapes)


def _glancing(camera: Camera, size: PictureSize) -> Array:
    """(height, width): from about 0 where the ground is seen steeply, to 1 at the horizon."""
    u, v = np.meshgrid(np.linspace(0, size[0], 32), np.linspace(0, size[1], 18))
    rays = np.dstack([u, v, np.ones_like(u)]) @ np.linalg.inv(camera.matrix[:, :3]).T
    sine = np.abs(rays[..., 2]) / np.linalg.norm(rays, axis=2)
    sheen: Array = cv2.resize(((1 - sine) ** 5).astype(np.float32) - 0.1, size)
    return sheen


@cache
def _grit() -> Array:
    """A square of noise of unit size, in grains that are longer along the court."""
    noise = np.random.default_rng(7).standard_normal((_GRIT_TEXELS, _GRIT_TEXELS), np.float32)
    grains = cv2.GaussianBlur(noise, (0, 0), 1.1, sigmaY=3)
    return np.asarray(grains / grains.std(), np.float32).clip(-2.5, 2.5)


@float_kernel
def _add_grit(picture: Array, m: Array, grit: Array, depth: float) -> None:
    """`m` takes a pixel to the ground. The camera is level, so a row is all at one distance."""
    for row in range(len(picture)):
        near, line = m[2, 1] * row + m[2, 2], picture[row]
        strength = np.float32(256 * depth * min(near * _GRIT_REACH_METRES - 1, 1))
        if strength <= 0:
            continue
        scale = _GRIT_PER_METRE / near
        x, y = (m[0, 1] * row + m[0, 2]) * scale + 1e6, (m[1, 1] * row + m[1, 2]) * scale + 1e6
        for column in range(len(line)):
            across, down = int(x + column * m[0, 0] * scale), int(y + column * m[1, 0] * scale)
            gain = 256 + int(strength * grit[down & _GRIT_TEXELS - 1, across & _GRIT_TEXELS - 1])
            for k in range(3):
                line[column, k] = min(line[column, k] * gain >> 8, 255)


@float_kernel
def _paint_covered(picture: Array, cover: Array, m: Array, paint: Array, colour: Array) -> None:
    """A lens mixes light, not levels, which is why a thin white line looks wider than it is."""
    for row in range(cover.shape[0]):
        for column in range(cover.shape[1]):
            if cover[row, column]:
                scale = 1 / (m[2, 0] * column + m[2, 1] * row + m[2, 2])
                x = int((m[0, 0] * column + m[0, 1] * row + m[0, 2]) * scale + 0.5)
                y = int((m[1, 0] * column + m[1, 1] * row + m[1, 2]) * scale + 0.5)
                x, y = min(max(x, 0), paint.shape[1] - 1), min(max(y, 0), paint.shape[0] - 1)
                share = cover[row, column] / 255 * (paint[y, x, 0] / 255) ** 2
                for k in range(3):
                    line, under = colour[k] * paint[y, x, 1] / 255, float(picture[row, column, k])
                    picture[row, column, k] = np.sqrt(under**2 + share * (line**2 - under**2))
