"""Draws a posed mesh: skinning, lighting, and a z-buffer with four samples a pixel."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Array, compiled
from core.studio.mesh import Mesh
from core.studio.rig import REST
from core.tennis.camera import Camera
from core.tennis.light import SHADOW_PER_METRE

_TO_LIGHT = np.append(-SHADOW_PER_METRE, 1) / math.hypot(*SHADOW_PER_METRE, 1)
_AMBIENT, _SKY, _KEY, _FILL = 0.42, 0.13, 0.36, 0.3
_FARTHEST = 2**62
_LARGEST = 4000
"""Pixels. A figure larger than this is against the lens, and is not drawn."""


class Drawn(NamedTuple):
    pixels: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha; for a shadow, (height, width) cover."""
    left: int
    top: int


def draw_figure(mesh: Mesh, turn: Array, place: Array, camera: Camera) -> tuple[Drawn, Drawn]:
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
        Drawn(*_shade(seen, light, mesh.triangles, mesh.colours, math.copysign(1, volume))),
        Drawn(*_cover(cast, mesh.triangles, mesh.colours)),
    )


@compiled
def _project(
    mesh: Mesh, turn: Array, place: Array, matrix: Array, eye: Array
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
                    point[axis] += share * (mesh.vertices[vertex, inner] - REST[bone, inner])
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


@compiled
def _to_pixel(matrix: Array, x: float, y: float, z: float, into: Array, row: int) -> None:
    depth = matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z + matrix[2, 3]
    for axis in range(2):
        along = matrix[axis, 0] * x + matrix[axis, 1] * y + matrix[axis, 2] * z + matrix[axis, 3]
        into[row, axis] = along / max(depth, 1e-3)
    into[row, 2] = depth


@compiled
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


@compiled
def _shade(
    seen: Array, light: Array, triangles: Array, colours: Array, winding: float
) -> tuple[Array, int, int]:
    left, top, width, height = _bounds(seen)
    # Depth above colour in one integer, so that the nearest sample is the smallest.
    samples = np.full((2 * height, 2 * width), _FARTHEST, np.int64)
    for index in range(len(triangles) if width else 0):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        ax, ay = 2 * (seen[a, 0] - left) + 0.5, 2 * (seen[a, 1] - top) + 0.5
        bx, by = 2 * (seen[b, 0] - seen[a, 0]), 2 * (seen[b, 1] - seen[a, 1])
        cx, cy = 2 * (seen[c, 0] - seen[a, 0]), 2 * (seen[c, 1] - seen[a, 1])
        area, strings = bx * cy - by * cx, colours[index, 3]
        if area == 0 or (area * winding > 0 and not strings):
            continue
        scale = 1 / area
        for row in range(math.ceil(ay + min(0.0, by, cy)), math.floor(ay + max(0.0, by, cy)) + 1):
            for column in range(
                math.ceil(ax + min(0.0, bx, cx)), math.floor(ax + max(0.0, bx, cx)) + 1
            ):
                u = ((column - ax) * cy - (row - ay) * cx) * scale
                v = ((row - ay) * bx - (column - ax) * by) * scale
                if u < 0 or v < 0 or u + v > 1 or (strings and (row | column) & 1):
                    continue
                w = 1 - u - v
                value = int(1e4 * (w * seen[a, 2] + u * seen[b, 2] + v * seen[c, 2])) << 24
                if value < samples[row, column]:
                    diffuse = (
                        0.9 if strings else w * light[a, 0] + u * light[b, 0] + v * light[c, 0]
                    )
                    sheen = w * light[a, 1] + u * light[b, 1] + v * light[c, 1]
                    for channel in range(3):
                        value |= (
                            min(int(colours[index, channel] * diffuse + sheen), 255) << 8 * channel
                        )
                    samples[row, column] = value
    return _resolve(samples), left, top


@compiled
def _resolve(samples: Array) -> Array:
    pixels = np.zeros((len(samples) // 2, samples.shape[1] // 2, 4), np.uint8)
    for row in range(pixels.shape[0]):
        for column in range(pixels.shape[1]):
            blue = green = red = cover = 0
            for part in range(4):
                value = samples[2 * row + part // 2, 2 * column + part % 2]
                if value != _FARTHEST:
                    blue, green, red = (
                        blue + (value & 255),
                        green + (value >> 8 & 255),
                        red + (value >> 16 & 255),
                    )
                    cover += 255
            if cover:
                pixels[row, column, 0], pixels[row, column, 1] = blue // 4, green // 4
                pixels[row, column, 2], pixels[row, column, 3] = red // 4, cover // 4
    return pixels


@compiled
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
