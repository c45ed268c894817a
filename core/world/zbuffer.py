"""Which triangle of a posed mesh is seen at each sample of a picture, and how far away it is."""

import math
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, float_kernel

EMPTY = 2**31 - 1
TRIANGLE_BITS = 14
TRIANGLE_MASK = 2**TRIANGLE_BITS - 1
DEPTH_STEPS_PER_METRE = 16_000
_DEPTH_RANGE_METRES = 8.0
_LARGEST_PX = 3000
"""A figure that is larger than this, or further outside the picture, is against the lens."""
_NEAREST_METRES = 0.2


class ZBuffer(NamedTuple):
    """A window of a picture, with 2 by 2 samples for each pixel."""

    samples: Array
    """(2 * height, 2 * width) int32: depth above the triangle's index, so that the nearest is the
    least; or EMPTY."""
    left: int
    top: int
    nearest: float
    """The metres from the camera at which depth is 0."""

    @property
    def cover(self) -> Array:
        """(height, width) float32, from 0 to 1."""
        seen = (self.samples != EMPTY).view(np.uint8)
        rows = seen[::2] + seen[1::2]
        cover: Array = (rows[:, ::2] + rows[:, 1::2]) * np.float32(0.25)
        return cover


@float_kernel
def projected(points: Array, camera_matrix: Array) -> Array:
    """(n, 3) float32: each point's pixel, and its metres in front of the camera."""
    seen, m = np.empty((len(points), 3), np.float32), camera_matrix
    for row in range(len(points)):
        x, y, z = points[row, 0], points[row, 1], points[row, 2]
        depth = m[2, 0] * x + m[2, 1] * y + m[2, 2] * z + m[2, 3]
        scale = 1 / max(depth, 1e-3)
        seen[row, 0] = (m[0, 0] * x + m[0, 1] * y + m[0, 2] * z + m[0, 3]) * scale
        seen[row, 1] = (m[1, 0] * x + m[1, 1] * y + m[1, 2] * z + m[1, 3]) * scale
        seen[row, 2] = depth
    return seen


@float_kernel
def rasterise(seen: Array, triangles: Array, winding: float) -> ZBuffer:
    """`seen` is from `projected`. Triangles that face away are left out."""
    least, most = bounding_box(seen)
    size = max(most[0] - least[0], most[1] - least[1], abs(least[0]) / 2, abs(least[1]) / 2)
    if size > _LARGEST_PX or least[2] < _NEAREST_METRES or most[2] - least[2] > _DEPTH_RANGE_METRES:
        return ZBuffer(np.empty((0, 0), np.int32), 0, 0, least[2])
    left, top = math.floor(least[0]) - 1, math.floor(least[1]) - 1
    width, height = math.floor(most[0]) - left + 3, math.floor(most[1]) - top + 3
    samples = np.full((2 * height, 2 * width), EMPTY, np.int32)
    places = np.empty_like(seen)
    for row in range(len(seen)):
        places[row, 0] = 2 * (seen[row, 0] - left) + 0.5
        places[row, 1] = 2 * (seen[row, 1] - top) + 0.5
        places[row, 2] = (seen[row, 2] - least[2]) * DEPTH_STEPS_PER_METRE + 1
    fill(samples, places, triangles, winding)
    return ZBuffer(samples, left, top, least[2])


@float_kernel
def fill(samples: Array, places: Array, triangles: Array, winding: float) -> None:
    """Keep the nearest triangle at each sample. `places` (n, 3) are in samples and steps of depth,
    and lie within the buffer."""
    one, edge, sign = np.float32(1), np.float32(-1e-4), np.float32(winding)
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ax, ay, az = places[a, 0], places[a, 1], places[a, 2]
        bx, by, cx, cy = places[b, 0] - ax, places[b, 1] - ay, places[c, 0] - ax, places[c, 1] - ay
        area = bx * cy - by * cx
        if area * sign > edge:
            continue
        zero = np.float32(0)
        first, last = math.ceil(ax + min(zero, bx, cx)), math.floor(ax + max(zero, bx, cx))
        upper, lower = math.ceil(ay + min(zero, by, cy)), math.floor(ay + max(zero, by, cy))
        # The weights of b and c, and what they change by for each step right and down.
        scale = one / area
        du, dv, du_down, dv_down = cy * scale, -by * scale, -cx * scale, bx * scale
        bz, cz = places[b, 2] - az, places[c, 2] - az
        across, down = np.float32(first) - ax, np.float32(upper) - ay
        u0, v0 = across * du + down * du_down, across * dv + down * dv_down
        for row in range(upper, lower + 1):
            u, v, line = u0, v0, samples[np.uint32(row)]
            for column in range(first, last + 1):
                key = np.int32(np.int32(az + u * bz + v * cz) << TRIANGLE_BITS | index)
                inside = min(u, v, one - u - v) >= edge
                at = np.uint32(column)
                line[at] = min(line[at], key if inside else np.int32(EMPTY))
                u, v = u + du, v + dv
            u0, v0 = u0 + du_down, v0 + dv_down


@float_kernel
def bounding_box(points: Array) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """The least and the greatest of (n, 3) points, by axis."""
    a, b, c = d, e, f = points[0, 0], points[0, 1], points[0, 2]
    for row in range(len(points)):
        x, y, z = points[row, 0], points[row, 1], points[row, 2]
        a, b, c, d, e, f = min(a, x), min(b, y), min(c, z), max(d, x), max(e, y), max(f, z)
    return (a, b, c), (d, e, f)
