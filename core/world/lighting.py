"""Lights a posed mesh at its vertices, and finds the shadows that it casts on itself and on the
ground."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, float_kernel
from core.world.light import Lamp, Light
from core.world.zbuffer import EMPTY, TRIANGLE_BITS, bounding_box, fill

_HIGHEST_METRES, _STEPS_PER_METRE = 8.0, 2000
_MARGIN_CELLS = 3
_OFF_SURFACE, _SHADOW_BIAS = 0.02, 0.03
"""Metres along the normal and toward the lamp, so that no surface shadows itself."""
_WRAP = 0.2
"""Skin and cloth scatter light, so it reaches this far past where the cosine is 0."""
_SKY_CELL, _SKY_OFF_SURFACE, _SKY_HEADROOM = 0.06, 0.075, 0.09
"""Metres. A point sees less sky for each cell around it that has something this far above it."""
_SKY_HIDDEN = 0.62
"""The share of the sky's light that is lost right under something."""
_GRAZING_SHEEN = 0.5
"""Of the sky, at a surface's outline."""
_ROLL_OFF = 0.22
"""A camera compresses its highlights: light L shows as L (1 + r) / (1 + r L)."""


class ShadowMap(NamedTuple):
    """What a lamp sees of a mesh, laid out on the ground where its shadow falls."""

    samples: Array
    """(rows along y, columns along x), as in a ZBuffer. Depth is measured down from on high."""
    x: float
    y: float
    """Of the first sample, in metres."""
    cell: float
    """Metres between samples."""


NO_SHADOWS = ShadowMap(np.empty((0, 0), np.int32), 0.0, 0.0, 1.0)


def shadow_map(
    points: Array, triangles: Array, winding: float, lamp: Lamp, cell: float
) -> ShadowMap:
    return _shadow_map(points, triangles, winding, *lamp.shadow_per_metre, cell)


@float_kernel
def _shadow_map(
    points: Array, triangles: Array, winding: float, across: float, along: float, cell: float
) -> ShadowMap:
    places = np.empty_like(points)
    for row in range(len(points)):
        height = min(max(points[row, 2], 0.0), _HIGHEST_METRES)
        places[row, 0] = (points[row, 0] + height * across) / cell
        places[row, 1] = (points[row, 1] + height * along) / cell
        places[row, 2] = (_HIGHEST_METRES - height) * _STEPS_PER_METRE + 1
    least, most = bounding_box(places)
    left, top = math.floor(least[0]) - _MARGIN_CELLS, math.floor(least[1]) - _MARGIN_CELLS
    for row in range(len(points)):
        places[row, 0] -= left
        places[row, 1] -= top
    rows, columns = math.ceil(most[1]) - top, math.ceil(most[0]) - left
    samples = np.full((rows + _MARGIN_CELLS, columns + _MARGIN_CELLS), EMPTY, np.int32)
    # Its rows run up y, not down a picture, so this keeps the faces that look away from the lamp.
    fill(samples, places, triangles, winding)
    return ShadowMap(samples, left * cell, top * cell, cell)


@lru_cache(16)
def light_rows(light: Light, exposure: float = 1.0) -> Array:
    """(2 + lamps, 6) float32: the sky, the ground, and each lamp's colour and unit direction."""
    rows: list[tuple[float, ...]] = [(*light.sky, 0, 0, 1), (*light.ground, 0, 0, -1)]
    for lamp in light.lamps:
        toward = np.array([-lamp.shadow_per_metre[0], -lamp.shadow_per_metre[1], 1])
        rows.append((*lamp.colour, *toward / np.linalg.norm(toward)))
    return np.array(np.multiply(rows, np.repeat([exposure, 1], 3)), np.float32)


@float_kernel
def vertex_light(
    points: Array, normals: Array, sheen: Array, eye: Array, rows: Array, shadows: ShadowMap
) -> Array:
    """(n, 4) float32: the factors on a texture's B, G and R, and the levels that sheen adds."""
    lit, open_sky = np.empty((len(points), 4), np.float32), _open_sky(points, normals)
    one, half, zero = np.float32(1), np.float32(0.5), np.float32(0)
    wrap, roll_off = np.float32(_WRAP), np.float32(_ROLL_OFF)
    view = (eye - points[0]).astype(np.float32)
    view /= np.sqrt((view * view).sum())
    halves = rows[:, 3:] + view
    for lamp in range(len(rows)):
        halves[lamp] /= np.sqrt((halves[lamp] ** 2).sum()) + np.float32(1e-6)
    for vertex in range(len(points)):
        nx, ny, nz = normals[vertex, 0], normals[vertex, 1], normals[vertex, 2]
        up, down = (half + half * nz) * open_sky[vertex], half - half * nz
        blue = up * rows[0, 0] + down * rows[1, 0]
        green = up * rows[0, 1] + down * rows[1, 1]
        red = up * rows[0, 2] + down * rows[1, 2]
        edge = one - abs(nx * view[0] + ny * view[1] + nz * view[2])
        gloss = np.float32(_GRAZING_SHEEN) * edge * edge * edge * up * rows[0, 1]
        for lamp in range(2, len(rows)):
            cosine = nx * rows[lamp, 3] + ny * rows[lamp, 4] + nz * rows[lamp, 5]
            share = max(cosine + wrap, zero) / (one + wrap)
            if lamp == 2 and share > 0:
                share *= _unshadowed(points, normals, vertex, rows, shadows)
            blue, green = blue + share * rows[lamp, 0], green + share * rows[lamp, 1]
            red += share * rows[lamp, 2]
            mirror = max(nx * halves[lamp, 0] + ny * halves[lamp, 1] + nz * halves[lamp, 2], zero)
            mirror *= mirror
            mirror *= mirror
            mirror *= mirror
            gloss += share * rows[lamp, 1] * mirror * mirror
        # Textures are gamma-encoded, and a square root is near enough to that.
        lit[vertex, 0] = np.sqrt(blue * (one + roll_off) / (one + roll_off * blue))
        lit[vertex, 1] = np.sqrt(green * (one + roll_off) / (one + roll_off * green))
        lit[vertex, 2] = np.sqrt(red * (one + roll_off) / (one + roll_off * red))
        lit[vertex, 3] = np.float32(255) * sheen[vertex] * gloss
    return lit


@float_kernel
def _unshadowed(points: Array, normals: Array, vertex: int, rows: Array, map_: ShadowMap) -> float:
    """The share of four samples around a vertex at which nothing hides the key light."""
    z = points[vertex, 2] + _OFF_SURFACE * normals[vertex, 2]
    x = points[vertex, 0] + _OFF_SURFACE * normals[vertex, 0] - z * rows[2, 3] / rows[2, 5]
    y = points[vertex, 1] + _OFF_SURFACE * normals[vertex, 1] - z * rows[2, 4] / rows[2, 5]
    x, y, samples = (x - map_.x) / map_.cell, (y - map_.y) / map_.cell, map_.samples
    if not (0 <= x < samples.shape[1] - 1 and 0 <= y < samples.shape[0] - 1):
        return np.float32(1)  # type: ignore[return-value]
    column, row = int(x), int(y)
    key = int((_HIGHEST_METRES - z - _SHADOW_BIAS) * _STEPS_PER_METRE) << TRIANGLE_BITS
    a, b = x - column, y - row
    upper = (1 - a) * (samples[row, column] > key) + a * (samples[row, column + 1] > key)
    lower = (1 - a) * (samples[row + 1, column] > key) + a * (samples[row + 1, column + 1] > key)
    return np.float32(upper + b * (lower - upper))  # type: ignore[return-value]


@float_kernel
def _open_sky(points: Array, normals: Array) -> Array:
    """(n,): the share of the sky's light that the mesh does not hide from each vertex."""
    least, most = bounding_box(points)
    scale, left, top = 1 / _SKY_CELL, least[0] - 3 * _SKY_CELL, least[1] - 3 * _SKY_CELL
    rows, columns = int((most[1] - top) * scale) + 5, int((most[0] - left) * scale) + 5
    tops = np.zeros((rows, columns), np.float32)
    for vertex in range(len(points)):
        row = int((points[vertex, 1] - top) * scale + 0.5)
        column = int((points[vertex, 0] - left) * scale + 0.5)
        tops[row, column] = max(tops[row, column], points[vertex, 2])
    shares = np.empty(len(points), np.float32)
    for vertex in range(len(points)):
        x = (points[vertex, 0] + _SKY_OFF_SURFACE * normals[vertex, 0] - left) * scale
        y = (points[vertex, 1] + _SKY_OFF_SURFACE * normals[vertex, 1] - top) * scale
        column, row, z = int(x), int(y), points[vertex, 2] + _SKY_HEADROOM
        a, b = x - column, y - row
        upper = (1 - a) * (tops[row, column] > z) + a * (tops[row, column + 1] > z)
        lower = (1 - a) * (tops[row + 1, column] > z) + a * (tops[row + 1, column + 1] > z)
        shares[vertex] = 1 - _SKY_HIDDEN * (upper + b * (lower - upper))
    return shares
