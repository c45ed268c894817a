"""An actor's shadow on the ground: what they hide of each lamp, and the dark under the feet."""

import math
from collections.abc import Sequence
from itertools import product

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer, bounds
from core.world import skeleton
from core.world.camera import Camera
from core.world.light import Light
from core.world.lighting import ShadowMap
from core.world.zbuffer import EMPTY

_UNDER_BODY = (0.42, 0.13)
_UNDER_FOOT = (0.15, 0.5)
"""The sky that is hidden from the ground: a radius in metres, and a darkness."""
_LIFTED_METRES = 0.2
"""Above the ground, where a foot's own shade has faded."""
_FOOT_METRES = 0.24
"""From a foot's lowest point, within which any low vertex is of the same foot."""
_LARGEST_PX = 2500
_NEAREST_METRES = 0.5
_FLATTENED_ROWS = 7
"""About this many rows of a sprite fall on one row of its shadow."""
_FOOT_DEPTH_METRES = 0.1
"""A sprite's foot that is this far above its root may only be further away."""
_SPRITE_CELL_PX = 2.0


def ground_shadow(
    maps: Sequence[ShadowMap], light: Light, points: Array, camera: Camera
) -> Layer | None:
    """Of a mesh whose posed vertices are `points`, from each lamp's map of it."""
    covers = [((each.samples != EMPTY) * np.uint8(255), each.x, each.y) for each in maps]
    return _on_the_ground(covers, maps[0].cell, light, _contacts(points), camera)


def sprite_shadow(
    layer: Layer, pose: Array, position: Array, light: Light, camera: Camera
) -> Layer | None:
    """A sprite is taken for a flat board, which turns to face each lamp."""
    x, y = position.tolist()
    (u, v), metre = camera.pixel(x, y), camera.pixels_per_metre(x, y)
    tall, cell = v - camera.pixel(x, y, 1)[1], _SPRITE_CELL_PX / metre
    # Flattening skips rows, so they are averaged first.
    matte = cv2.blur(cv2.extractChannel(layer.pixels, 3), (1, _FLATTENED_ROWS))
    covers = []
    for lamp in light.lamps:
        dx, dy = lamp.shadow_per_metre
        turn = np.array([[1 / metre, -dx / tall], [0, -dy / tall]])
        corners = np.array(list(product((layer.left, layer.right), (layer.top, layer.bottom))))
        outline = ((corners - (u, v)) @ turn.T + (x, y)) / cell
        left, top, width, height = bounds(outline.tolist(), 3)
        matrix = np.column_stack([turn / cell, outline[0] - (left, top)])
        covers.append((cv2.warpAffine(matte, matrix, (width, height)), left * cell, top * cell))
    spots = [(x, y, *_UNDER_BODY)]
    for across, down in pose[skeleton.FEET, :2].mean(axis=0).tolist():
        lift = max((v - down) / tall - _FOOT_DEPTH_METRES, 0)
        fx, fy = camera.to_ground(np.array([across, down + (lift + 0.02) * tall])).tolist()
        spots.append((fx, fy, _UNDER_FOOT[0], _UNDER_FOOT[1] * max(1 - lift / _LIFTED_METRES, 0)))
    return _on_the_ground(covers, cell, light, np.array(spots), camera)


def _on_the_ground(
    covers: list[tuple[Array, float, float]],
    cell: float,
    light: Light,
    spots: Array,
    camera: Camera,
) -> Layer | None:
    """Each cover has its first cell's x and y. `spots` (n, 4) are x, y, radius and darkness."""
    corners = [
        (x / cell + across, y / cell + down)
        for cover, x, y in covers
        for down, across in ((0, 0), cover.shape)
    ]
    for x, y, radius, _ in spots.tolist():
        corners += [((x + k * radius) / cell, (y + k * radius) / cell) for k in (-2, 2)]
    left, top, width, height = bounds(corners, 1)
    shade: Array = np.zeros((height, width), np.uint8)
    for (cover, x, y), lamp in zip(covers, light.lamps, strict=True):
        size = max(round(lamp.softness / cell) | 1, 3)
        at = round(x / cell) - left, round(y / cell) - top
        _add_cover(shade, cv2.blur(cover, (size, size)), *at, lamp.darkness)
    _add_spots(shade, spots, left, top, cell)
    outline = [(cell * x, cell * y) for x, y in product((left, left + width), (top, top + height))]
    if min(camera.depth(x, y) for x, y in outline) < _NEAREST_METRES:
        return None
    u, v, columns, rows = bounds([camera.pixel(x, y) for x, y in outline], 0)
    if max(columns, rows) > _LARGEST_PX:
        return None
    # Seen at a low angle, several rows of the ground fall on one of the picture.
    shade = cv2.blur(shade, (1, max(height // rows, 1) | 1))
    ground = np.array([[cell, 0, cell * left], [0, cell, cell * top], [0, 0, 1]])
    mapping = np.array([[1, 0, -u], [0, 1, -v], [0, 0, 1]]) @ camera.ground @ ground
    return Layer(cv2.warpPerspective(shade, mapping, (columns, rows)), u, v)


@float_kernel
def _contacts(points: Array) -> Array:
    """(3, 4) spots: under the two places where a mesh is lowest, and under all of it."""
    spots, taken = np.zeros((3, 4)), np.zeros(len(points), np.bool_)
    for row in range(len(points)):
        spots[2, 0] += points[row, 0] / len(points)
        spots[2, 1] += points[row, 1] / len(points)
    spots[2, 2], spots[2, 3] = _UNDER_BODY
    for foot in range(2):
        x, y, z, count = spots[2, 0], spots[2, 1], _LIFTED_METRES, 1
        for row in range(len(points)):
            if points[row, 2] < z and not taken[row]:
                x, y, z = points[row, 0], points[row, 1], points[row, 2]
        across, along = x, y
        for row in range(len(points)):
            apart = (points[row, 0] - x) ** 2 + (points[row, 1] - y) ** 2
            if points[row, 2] < _LIFTED_METRES and apart < _FOOT_METRES**2 and not taken[row]:
                across, along, count = across + points[row, 0], along + points[row, 1], count + 1
                taken[row] = True
        spots[foot, 0], spots[foot, 1], spots[foot, 2] = (
            across / count,
            along / count,
            _UNDER_FOOT[0],
        )
        spots[foot, 3] = _UNDER_FOOT[1] * (1 - max(z, 0) / _LIFTED_METRES)
    return spots


@float_kernel
def _add_cover(shade: Array, cover: Array, left: int, top: int, darkness: float) -> None:
    strength = int(256 * darkness)
    for row in range(len(cover)):
        line, own = shade[row + top, left:], cover[row]
        for column in range(len(own)):
            line[column] += (255 - line[column]) * own[column] * strength >> 16


@float_kernel
def _add_spots(shade: Array, spots: Array, left: int, top: int, cell: float) -> None:
    for x, y, radius, darkness in spots:
        u, v, cells = x / cell - left, y / cell - top, radius / cell
        first = int(u - 2 * cells) + 1
        across = np.exp(-(((np.arange(first, int(u + 2 * cells)) - u) / cells) ** 2))
        for row in range(int(v - 2 * cells) + 1, int(v + 2 * cells)):
            down, line = darkness * math.exp(-(((row - v) / cells) ** 2)), shade[row, first:]
            for column in range(len(across)):
                line[column] += int((255 - line[column]) * down * across[column])
