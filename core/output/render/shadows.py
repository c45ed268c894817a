"""An actor's shadow on the ground: what they hide of each lamp, and the dark under the feet.

A sharp shadow of a body is its mesh's. Any other is cast by rounded limbs on the actor's joints.
"""

import math
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer, bounds
from core.world import skeleton as s
from core.world.camera import Camera
from core.world.light import Lamp, Light
from core.world.lighting import ShadowMap
from core.world.zbuffer import EMPTY

# Metres.
_LIMBS = np.array(
    [
        (s.PELVIS, s.NECK, 0.13),
        (s.NECK, s.HEAD, 0.085),
        (*s.SHOULDERS, 0.06),
        *(
            (first[side], second[side], radius)
            for first, second, radius in (
                (s.SHOULDERS, s.HIPS, 0.075),
                (s.SHOULDERS, s.ELBOWS, 0.05),
                (s.ELBOWS, s.WRISTS, 0.04),
                (s.HIPS, s.KNEES, 0.085),
                (s.KNEES, s.ANKLES, 0.052),
                (s.HEELS, s.TOES, 0.04),
            )
            for side in (0, 1)
        ),
    ]
)
"""Two joints, and a radius."""
_UNDER_BODY, _UNDER_FOOT = 0.42, 0.15
"""The radii within which the sky is hidden from the ground."""
_ON_THE_GROUND, _LIFTED = 0.03, 0.22
"""The heights of a foot's joints between which its own shade fades."""
_COARSEST_CELL, _HIGHEST = 0.07, 4.0
_NEAREST_METRES = 0.5
_CELLS_IN_AN_EDGE, _SAMPLES_IN_AN_EDGE, _CELL_PX, _LARGEST_PX = 6, 3, 1.5, 2500


class _Cover(NamedTuple):
    cells: Array
    """(rows along y, columns along x) uint8."""
    x: float
    y: float
    cell: float
    darkness: float


def ground_shadow(
    joints: Array, light: Light, camera: Camera, key: ShadowMap | None = None
) -> Layer | None:
    """`joints` are (26, 3) in field space. `key` is what the first lamp sees of a mesh."""
    x, y, _ = joints[s.PELVIS].tolist()
    if camera.depth(x, y) < _NEAREST_METRES:
        return None
    (u, v), metre = camera.pixel(x, y), camera.pixels_per_metre(x, y)
    # Seen at a low angle, a row of the picture spans much of the ground.
    row_metres = 0.1 / max(math.dist((u, v), camera.pixel(x, y + 0.1)), 0.01 * metre)
    covers = [
        _lamp_cover(joints, lamp, None if index else key, 1 / metre, row_metres)
        for index, lamp in enumerate(light.lamps)
    ]
    covers.append(_Cover(*_under(joints, light.under_body, light.under_foot, 0.04), 0.04, 1.0))
    boxes = [_box(cover, camera) for cover in covers]
    if not all(boxes):
        return None
    corners = [(u + k * w, v + k * h) for u, v, w, h in filter(None, boxes) for k in (0, 1)]
    left, top, width, height = bounds(corners, 0)
    # The shade is worked out at every few pixels, as far apart as its sharpest edge allows.
    edge = min(_UNDER_FOOT * 2, *(lamp.softness for lamp in light.lamps)) / _SAMPLES_IN_AN_EDGE
    across, down = max(int(edge * metre), 1), max(int(edge / row_metres), 1)
    shade = np.zeros((math.ceil(height / down), math.ceil(width / across)), np.uint8)
    to_pixels = [(across, 0, left + (across - 1) / 2), (0, down, top + (down - 1) / 2), (0, 0, 1)]
    to_ground = np.linalg.solve(camera.ground, to_pixels)
    for cover, (u, v, width, height) in zip(covers, filter(None, boxes), strict=True):
        columns = (u - left) // across, math.ceil((u - left + width) / across)
        rows = (v - top) // down, math.ceil((v - top + height) / down)
        _add_cover(shade, columns, rows, to_ground, *cover)
    return Layer(cv2.resize(shade, None, fx=across, fy=down), left, top)


def _lamp_cover(
    joints: Array, lamp: Lamp, seen: ShadowMap | None, pixel_metres: float, row_metres: float
) -> _Cover:
    cell = max(min(lamp.softness / _CELLS_IN_AN_EDGE, _COARSEST_CELL), _CELL_PX * pixel_metres)
    cell = seen.cell if seen else cell
    size = round(lamp.softness / cell) | 1, round(max(lamp.softness, row_metres) / cell) | 1
    across, along = (each // 2 + 1 for each in size)
    if seen:
        cells = cv2.compare(seen.samples, EMPTY, cv2.CMP_NE)  # type: ignore[call-overload]
        cells = cv2.copyMakeBorder(cells, along, along, across, across, cv2.BORDER_CONSTANT)
        x, y = seen.x - across * cell, seen.y - along * cell
    else:
        cells, x, y = _limb_cover(joints, *lamp.shadow_per_metre, cell, across, along)
    return _Cover(cv2.blur(cells, size), x, y, cell, lamp.darkness)


def _box(cover: _Cover, camera: Camera) -> tuple[int, int, int, int] | None:
    rows, columns = cover.cells.shape
    corners = list(
        product((cover.x, cover.x + columns * cover.cell), (cover.y, cover.y + rows * cover.cell))
    )
    if min(camera.depth(x, y) for x, y in corners) < _NEAREST_METRES:
        return None
    box = bounds([camera.pixel(x, y) for x, y in corners], 0)
    return box if max(box[2:]) < _LARGEST_PX else None


@float_kernel
def _limb_cover(
    joints: Array, dx: float, dy: float, cell: float, across: int, along: int
) -> tuple[Array, float, float]:
    """With a margin of so many cells, and the x and y of the first."""
    heights = np.minimum(np.maximum(joints[:, 2], 0), _HIGHEST)
    xs, ys = (joints[:, 0] + heights * dx) / cell, (joints[:, 1] + heights * dy) / cell
    # A ball's shadow is longer in the direction that it falls; `squash` makes it round again.
    stretch = math.sqrt(1 + dx * dx + dy * dy)
    squash, room = (1 / stretch - 1) / (dx * dx + dy * dy + 1e-9), 0.13 * stretch / cell + 1
    left, top = math.floor(xs.min() - room) - across, math.floor(ys.min() - room) - along
    right, bottom = math.ceil(xs.max() + room) + across, math.ceil(ys.max() + room) + along
    cover = np.zeros((bottom - top + 1, right - left + 1), np.uint8)
    for first, second, metres in _LIMBS:
        a, b, radius = int(first), int(second), metres / cell
        bx, by, room = xs[b] - xs[a], ys[b] - ys[a], radius * stretch + 0.5
        shift = squash * (bx * dx + by * dy)
        bx, by = bx + shift * dx, by + shift * dy
        scale = 1 / (bx * bx + by * by + 1e-9)
        columns = range(
            math.ceil(min(xs[a], xs[b]) - room), math.floor(max(xs[a], xs[b]) + room) + 1
        )
        for row in range(math.ceil(min(ys[a], ys[b]) - room), math.ceil(max(ys[a], ys[b]) + room)):
            for column in columns:
                x, y = column - xs[a], row - ys[a]
                shift = squash * (x * dx + y * dy)
                x, y = x + shift * dx, y + shift * dy
                share = min(max((x * bx + y * by) * scale, 0.0), 1.0)
                inside = radius + 0.5 - math.sqrt((x - share * bx) ** 2 + (y - share * by) ** 2)
                at = row - top, column - left
                cover[at] = max(cover[at], 255 * min(inside, 1.0))
    return cover, left * cell, top * cell


_FEET = s.FEET.T.copy()


@float_kernel
def _under(joints: Array, body: float, foot: float, cell: float) -> tuple[Array, float, float]:
    """The shade beneath the body and beneath each foot, as `_limb_cover` gives it."""
    spots = np.empty((3, 4))
    spots[2] = joints[s.PELVIS, 0], joints[s.PELVIS, 1], _UNDER_BODY, body
    for side in range(2):
        toe, _, heel = joints[_FEET[side]]
        height = (min(toe[2], heel[2]) - _ON_THE_GROUND) / (_LIFTED - _ON_THE_GROUND)
        darkness = foot * min(max(1 - height, 0.0), 1.0)
        spots[side] = (toe[0] + heel[0]) / 2, (toe[1] + heel[1]) / 2, _UNDER_FOOT, darkness
    left, top = (spots[:, 0] - 2 * spots[:, 2]).min(), (spots[:, 1] - 2 * spots[:, 2]).min()
    right, bottom = (spots[:, 0] + 2 * spots[:, 2]).max(), (spots[:, 1] + 2 * spots[:, 2]).max()
    lit = np.ones((int((bottom - top) / cell) + 2, int((right - left) / cell) + 2), np.float32)
    for x, y, radius, darkness in spots:
        across = np.exp(-(((left + cell * np.arange(lit.shape[1]) - x) / radius) ** 2))
        for row in range(len(lit)):
            down = darkness * math.exp(-(((top + cell * row - y) / radius) ** 2))
            for column in range(len(across)):
                lit[row, column] *= 1 - down * across[column]
    return (255 * (1 - lit)).astype(np.uint8), left, top


@float_kernel
def _add_cover(
    shade: Array,
    within_columns: tuple[int, int],
    within_rows: tuple[int, int],
    to_ground: Array,
    cells: Array,
    x: float,
    y: float,
    cell: float,
    darkness: float,
) -> None:
    """Darken a window of `shade`, from whose samples `to_ground` is the homography."""
    back = to_ground.astype(np.float32)
    back[0], back[1] = (back[0] - x * back[2]) / cell, (back[1] - y * back[2]) / cell
    rows, columns, strength = cells.shape[0] - 1, cells.shape[1] - 1, np.float32(darkness / 255)
    for row in range(*within_rows):
        v, line = np.float32(row), shade[row]
        for column in range(*within_columns):
            u = np.float32(column)
            scale = np.float32(1) / (back[2, 0] * u + back[2, 1] * v + back[2, 2])
            across = (back[0, 0] * u + back[0, 1] * v + back[0, 2]) * scale
            along = (back[1, 0] * u + back[1, 1] * v + back[1, 2]) * scale
            if 0 <= across < columns and 0 <= along < rows:
                i, j = np.uint32(along), np.uint32(across)
                a, b, one = across - np.float32(j), along - np.float32(i), np.uint32(1)
                near, far = np.float32(cells[i, j]), np.float32(cells[i + one, j])
                near += a * (np.float32(cells[i, j + one]) - near)
                far += a * (np.float32(cells[i + one, j + one]) - far)
                dark = (near + b * (far - near)) * strength
                line[column] += np.uint8(dark * np.float32(255 - line[column]) + np.float32(0.5))
