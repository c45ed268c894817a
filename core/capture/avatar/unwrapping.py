"""Lays one real frame's pixels out in the body's texture, where the fitted body was seen."""

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.capture.avatar.sightings import PlayerFrame
from core.players.body.loft import grid_places
from core.players.body.shape import Shape, body_lofts, body_mesh
from core.world.light import FLOODLIGHT
from core.world.lighting import NO_SHADOWS, light_rows, vertex_light
from core.world.mesh import skinned, winding
from core.world.zbuffer import (
    DEPTH_STEPS_PER_METRE,
    TRIANGLE_BITS,
    ZBuffer,
    projected,
    rasterise,
)

TEXTURE_SIZE = 256
_HIDDEN_METRES = 0.035
"""A texel with something this far in front of it is hidden."""
_CLEAR_OF_OTHERS_METRES = 0.012
"""Across the picture. The fit is no truer, so what is this near an arm may show the arm."""
_GRAZING = 0.12
"""The cosine between the normal and the line of sight below which nothing is taken."""
_EDGE_DOUBT = 3
"""A pixel is trusted by its alpha, and its neighbours', to this power."""


class Unwrapper:
    """For one shape of body."""

    def __init__(self, shape: Shape) -> None:
        self._mesh = body_mesh(shape)
        corners = np.full((TEXTURE_SIZE, TEXTURE_SIZE, 2), -1, np.int32)
        self._shares = np.zeros((TEXTURE_SIZE, TEXTURE_SIZE, 2), np.float32)
        first = 0
        for loft in body_lofts(shape):
            (rings, columns), window = loft.points.shape[:2], loft.chart.texels(TEXTURE_SIZE)
            across, down = grid_places(loft, TEXTURE_SIZE)
            column, ring = (
                across.astype(int).clip(0, columns - 2),
                down.astype(int).clip(0, rings - 2),
            )
            upper = first + ring * columns + column
            corners[window] = np.dstack([upper, upper + columns])
            self._shares[window] = np.dstack([across - column, down - ring])
            first += rings * columns
        self._corners = corners

    def __call__(self, sighting: PlayerFrame, matrices: Array) -> Array:
        """(size, size, 4) uint8: the colours without their light, and how well each was seen."""
        mesh, camera, sign = self._mesh, sighting.camera, winding(matrices)
        points, normals = skinned(mesh, matrices)
        seen, eye = projected(points, camera.matrix), np.array([camera.x, camera.y, camera.z])
        light = vertex_light(points, normals, mesh.sheen, eye, light_rows(FLOODLIGHT), NO_SHADOWS)
        facing = normals @ (eye - points[0]) / np.linalg.norm(eye - points[0])
        rows = np.column_stack([seen, facing, light[:, 1]]).astype(np.float32)
        margin = max(round(2 * _CLEAR_OF_OTHERS_METRES * sighting.pixels_per_metre), 1)
        buffer = rasterise(seen, mesh.triangles, sign)
        return _unwrapped(
            _spread(sighting.pixels), rows, buffer, self._corners, self._shares, margin
        )


def _spread(sprite: Array) -> Array:
    """Twice the size, as float32: colour without alpha, and trust from 0 to 1. The matte's edge
    holds some of the background, so it takes the colours from further in."""
    pixels = cv2.copyMakeBorder(sprite, 4, 4, 4, 4, cv2.BORDER_CONSTANT).astype(np.float32)
    alpha = pixels[..., 3] / 255
    trust = (alpha * cv2.blur(alpha, (3, 3))) ** _EDGE_DOUBT
    pixels *= (trust / (pixels[..., 3] + 1e-3))[..., None]
    pixels += 0.05 * cv2.GaussianBlur(pixels, (7, 7), 1.3)
    colours = 255 * pixels / (pixels[..., 3:] + 1e-7)
    colours[..., 3] = cv2.blur(alpha, (3, 3)) ** 2
    return cv2.resize(colours, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)


@float_kernel
def _unwrapped(
    colours: Array, rows: Array, buffer: ZBuffer, corners: Array, shares: Array, margin: int
) -> Array:
    """`rows` has each vertex's pixel, depth, facing and light."""
    texture, at = np.zeros((*corners.shape[:2], 4), np.uint8), np.empty(5, np.float32)
    samples = buffer.samples
    for row in range(len(texture) if samples.size else 0):
        for column in range(texture.shape[1]):
            upper, lower = corners[row, column, 0], corners[row, column, 1]
            if upper < 0 or max(rows[upper, 3], rows[lower + 1, 3]) < -0.3:
                continue
            a, b = shares[row, column, 0], shares[row, column, 1]
            for k in range(5):
                first = rows[upper, k] + a * (rows[upper + 1, k] - rows[upper, k])
                at[k] = first + b * (
                    rows[lower, k] + a * (rows[lower + 1, k] - rows[lower, k]) - first
                )
            u, v = 2 * (at[0] + 4) + 0.5, 2 * (at[1] + 4) + 0.5
            inside = 0 <= u < colours.shape[1] - 1 and 0 <= v < colours.shape[0] - 1
            if at[3] < _GRAZING or not inside:
                continue
            x, y = int(2 * (at[0] - buffer.left) + 1), int(2 * (at[1] - buffer.top) + 1)
            hidden = _HIDDEN_METRES / max(at[3], 0.4)
            key = int((at[2] - buffer.nearest - hidden) * DEPTH_STEPS_PER_METRE) << TRIANGLE_BITS
            if samples[y, x] < key:
                continue
            clear = 1
            for dx, dy in ((margin, 0), (-margin, 0), (0, margin), (0, -margin)):
                down = min(max(y + dy, 0), samples.shape[0] - 1)
                clear += samples[down, min(max(x + dx, 0), samples.shape[1] - 1)] >= key
            left, top = int(u), int(v)
            a, b = u - left, v - top
            for k in range(4):
                first = colours[top, left, k] + a * (
                    colours[top, left + 1, k] - colours[top, left, k]
                )
                second = colours[top + 1, left, k]
                second += a * (colours[top + 1, left + 1, k] - second)
                level = first + b * (second - first)
                if k < 3:
                    texture[row, column, k] = min(max(level / at[4], 0), 255)
                else:
                    seen = level * (at[3] - _GRAZING) / (1 - _GRAZING) * (clear / 5) ** 3
                    texture[row, column, k] = min(max(255 * seen, 0), 255)
    return texture
