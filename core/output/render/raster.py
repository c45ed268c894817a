"""Draws a posed mesh: skinning, lighting, and a z-buffer with four samples a pixel."""

import math

import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.output.render.layer import Layer
from core.world.camera import Camera
from core.world.light import SHADOW_PER_METRE
from core.world.mesh import SkinnedMesh

_TO_LIGHT = np.append(-SHADOW_PER_METRE, 1) / math.hypot(*SHADOW_PER_METRE, 1)
_AMBIENT, _SKY, _KEY, _FILL = 0.42, 0.13, 0.36, 0.3
_FARTHEST = 2**62
_COLOUR = 2**30 - 1
_TILE_BITS = 3
_LARGEST = 4000
"""Pixels. A figure larger than this is against the lens, and is not drawn."""


def draw_figure(
    mesh: SkinnedMesh, turn: Array, place: Array, camera: Camera
) -> tuple[Layer, Layer]:
    """The figure and its shadow on the ground, for one frame's bones (bones, 3, 3) and (bones,
    3)."""
    eye = np.array([camera.x, camera.y, camera.z])
    seen, cast, light = _project(mesh, turn, place, camera.matrix, eye)
    a, b, c = turn[0].tolist()
    # A left-hander is a mirror image, whose triangles wind the other way.
    volume = (
        a[0] * (b[1] * c[2] - b[2] * c[1])
        - a[1] * (b[0] * c[2] - b[2] * c[0])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
    )
    return (
        Layer(*_shade(seen, light, mesh.triangles, mesh.colours, math.copysign(1, volume))),
        Layer(*_cover(cast, mesh.triangles, mesh.colours)),
    )


@pixel_kernel
def _project(
    mesh: SkinnedMesh, turn: Array, place: Array, matrix: Array, eye: Array
) -> tuple[Array, Array, Array]:
    """Each vertex's pixel and depth, the pixel of its shadow, and its diffuse light and sheen."""
    count = len(mesh.vertices)
    seen, cast, light = np.empty((count, 3)), np.empty((count, 3)), np.empty((count, 2))
    point, normal = np.empty(3), np.empty(3)
    for vertex in range(count):
        for axis in range(3):
            point[axis] = normal[axis] = 0.0
            for which in range(2):
                bone = mesh.bones[vertex, which]
                weight = mesh.weights[vertex] if which else 1 - mesh.weights[vertex]
                point[axis] += weight * place[bone, axis]
                for inner in range(3):
                    share = weight * turn[bone, axis, inner]
                    point[axis] += share * (
                        mesh.vertices[vertex, inner] - mesh.bone_origins[bone, inner]
                    )
                    normal[axis] += share * mesh.normals[vertex, inner]
        x, y, z = point[0], point[1], point[2]
        _to_pixel(matrix, x, y, z, seen, vertex)
        _to_pixel(
            matrix, x + z * SHADOW_PER_METRE[0], y + z * SHADOW_PER_METRE[1], 0.0, cast, vertex
        )
        size = math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) + 1e-9
        away = math.sqrt((eye[0] - x) ** 2 + (eye[1] - y) ** 2 + (eye[2] - z) ** 2)
        key = facing = 0.0
        for axis in range(3):
            key += normal[axis] / size * _TO_LIGHT[axis]
            facing += normal[axis] / size * (eye[axis] - point[axis]) / away
        diffuse = (
            _AMBIENT
            + _SKY * normal[2] / size
            + _KEY * max(key + 0.25, 0.0)
            + _FILL * max(facing, 0.0)
        )
        light[vertex, 0] = mesh.finish[vertex, 0] * diffuse
        light[vertex, 1] = (
            255 * (mesh.finish[vertex, 1] + 0.03) * max(0.6 * (key + facing), 0.0) ** 8
        )
    return seen, cast, light


@pixel_kernel
def _to_pixel(matrix: Array, x: float, y: float, z: float, into: Array, row: int) -> None:
    depth = matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z + matrix[2, 3]
    for axis in range(2):
        along = matrix[axis, 0] * x + matrix[axis, 1] * y + matrix[axis, 2] * z + matrix[axis, 3]
        into[row, axis] = along / max(depth, 1e-3)
    into[row, 2] = depth


@pixel_kernel
def _bounds(points: Array) -> tuple[int, int, int, int]:
    left = top = math.inf
    right = bottom = -math.inf
    for row in range(len(points)):
        left, right = min(left, points[row, 0]), max(right, points[row, 0])
        top, bottom = min(top, points[row, 1]), max(bottom, points[row, 1])
    if not max(right - left, bottom - top, abs(left), abs(top)) < _LARGEST:
        return 0, 0, 0, 0
    first, upper = math.floor(left) - 1, math.floor(top) - 1
    return first, upper, int(right) - first + 3, int(bottom) - upper + 3


@pixel_kernel
def _shade(
    seen: Array, light: Array, triangles: Array, colours: Array, winding: float
) -> tuple[Array, int, int]:
    left, top, width, height = _bounds(seen)
    # A figure fills little of its box, so samples are cleared and read only in the tiles it
    # touches.
    touched = np.zeros((height, (width >> _TILE_BITS) + 1), np.bool_)
    # Depth above colour in one integer, so that the nearest sample is the smallest.
    samples = np.empty((2 * height, 2 * touched.shape[1] << _TILE_BITS), np.int64)
    for index in range(len(triangles) if width else 0):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ax, ay = 2 * (seen[a, 0] - left) + 0.5, 2 * (seen[a, 1] - top) + 0.5
        bx, by = 2 * (seen[b, 0] - seen[a, 0]), 2 * (seen[b, 1] - seen[a, 1])
        cx, cy = 2 * (seen[c, 0] - seen[a, 0]), 2 * (seen[c, 1] - seen[a, 1])
        area, strings = bx * cy - by * cx, np.int64(colours[index, 3])
        if area == 0 or (area * winding > 0 and not strings):
            continue
        # The weights of b and c, and what they change by for each step right and down.
        du, dv, du_down, dv_down = cy / area, -by / area, -cx / area, bx / area
        depth = 1e4 * seen[a, 2], 1e4 * (seen[b, 2] - seen[a, 2]), 1e4 * (seen[c, 2] - seen[a, 2])
        diffuse = light[a, 0], light[b, 0] - light[a, 0], light[c, 0] - light[a, 0]
        sheen = light[a, 1], light[b, 1] - light[a, 1], light[c, 1] - light[a, 1]
        blue, green, red = (
            float(colours[index, 0]),
            float(colours[index, 1]),
            float(colours[index, 2]),
        )
        for row in range(math.ceil(ay + min(0.0, by, cy)), math.floor(ay + max(0.0, by, cy)) + 1):
            u0, v0 = (row - ay) * du_down - ax * du, (row - ay) * dv_down - ax * dv
            first, last = _span(u0, v0, du, dv, ax + min(0.0, bx, cx), ax + max(0.0, bx, cx))
            if first > last or (strings and row & 1):
                continue
            for tile in range(first >> _TILE_BITS + 1, (last >> _TILE_BITS + 1) + 1):
                if not touched[row >> 1, tile]:
                    touched[row >> 1, tile] = True
                    for column in range(2 * tile << _TILE_BITS, 2 * tile + 2 << _TILE_BITS):
                        samples[row & ~1, column] = samples[row | 1, column] = _FARTHEST
            for column in range(first + (first & strings), last + 1, 1 + strings):
                u, v = u0 + column * du, v0 + column * dv
                lit = 0.9 if strings else diffuse[0] + u * diffuse[1] + v * diffuse[2]
                gloss = sheen[0] + u * sheen[1] + v * sheen[2]
                value = (
                    int(depth[0] + u * depth[1] + v * depth[2]) << 30
                    | min(int(red * lit + gloss), 255) << 20
                )
                value |= min(int(green * lit + gloss), 255) << 10 | min(
                    int(blue * lit + gloss), 255
                )
                samples[np.uint64(row), np.uint64(column)] = min(
                    samples[np.uint64(row), np.uint64(column)], value
                )
    return _resolve(samples, touched, width), left, top


@pixel_kernel
def _span(u: float, v: float, du: float, dv: float, first: float, last: float) -> tuple[int, int]:
    """The columns of one row at which both weights, and what is left for the third, are not
    negative."""
    for start, slope in ((u, du), (v, dv), (1 - u - v, -du - dv)):
        if slope > 0:
            first = max(first, -start / slope - 1e-6)
        elif slope < 0:
            last = min(last, -start / slope + 1e-6)
    return math.ceil(min(first, 1e6)), math.floor(max(last, -1e6))


@pixel_kernel
def _resolve(samples: Array, touched: Array, width: int) -> Array:
    pixels = np.zeros((len(touched), width, 4), np.uint8)
    for row in range(len(touched)):
        upper, lower = samples[2 * row], samples[2 * row + 1]
        for tile in range(touched.shape[1]):
            if not touched[row, tile]:
                continue
            for column in range(tile << _TILE_BITS, min(tile + 1 << _TILE_BITS, width)):
                four = (
                    upper[2 * column],
                    upper[2 * column + 1],
                    lower[2 * column],
                    lower[2 * column + 1],
                )
                # Each channel has two bits to spare, so the four colours add up at once.
                total = (
                    (four[0] & _COLOUR)
                    + (four[1] & _COLOUR)
                    + (four[2] & _COLOUR)
                    + (four[3] & _COLOUR)
                )
                empty = (four[0] >> 62) + (four[1] >> 62) + (four[2] >> 62) + (four[3] >> 62)
                pixels[row, column, 0], pixels[row, column, 1] = total >> 2 & 255, total >> 12 & 255
                pixels[row, column, 2], pixels[row, column, 3] = total >> 22, 255 * (4 - empty) >> 2
    return pixels


@pixel_kernel
def _cover(cast: Array, triangles: Array, colours: Array) -> tuple[Array, int, int]:
    left, top, width, height = _bounds(cast)
    cover = np.zeros((height, width), np.uint8)
    for index in range(len(triangles) if width else 0):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ax, ay = cast[a, 0] - left, cast[a, 1] - top
        bx, by = cast[b, 0] - cast[a, 0], cast[b, 1] - cast[a, 1]
        cx, cy = cast[c, 0] - cast[a, 0], cast[c, 1] - cast[a, 1]
        if bx * cy - by * cx <= 0 or colours[index, 3]:
            continue
        for row in range(math.ceil(ay + min(0.0, by, cy)), math.floor(ay + max(0.0, by, cy)) + 1):
            for column in range(
                math.ceil(ax + min(0.0, bx, cx)), math.floor(ax + max(0.0, bx, cx)) + 1
            ):
                u, v = (column - ax) * cy - (row - ay) * cx, (row - ay) * bx - (column - ax) * by
                if u >= 0 and v >= 0 and u + v <= bx * cy - by * cx:
                    cover[row, column] = 255
    return cover, left, top
