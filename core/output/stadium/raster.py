"""A z-buffer for the stadium: many copies of coloured models, and flat pictures, at any depth.

It has 2 by 2 samples for each pixel. A triangle that reaches behind the camera is left out, so
long things are built in pieces.
"""

import copy
import math
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer
from core.output.stadium.outlines import outline_in_picture, texel_mapping
from core.world.camera import Camera
from core.world.field import TexturedQuad

_SAMPLES = 2
_NEAREST_METRES = 0.3
_FAR_METRES = 150
"""From here, a camera sees all of something from nearly one direction."""
_MOST_TAPS = 6
"""Of a picture that is seen at a slant, for one sample."""


class Model(NamedTuple):
    """Triangles whose light is already worked out. Metres; float32 and int32."""

    points: Array
    """(vertices, 3)"""
    triangles: Array
    """(triangles, 3), anticlockwise from outside."""
    shades: Array
    """(vertices, 3): BGR factors on the colour of each vertex's material."""
    materials: Array
    """(vertices,): rows of a palette."""


class Copies(NamedTuple):
    """One model in several places, each with colours of its own."""

    model: Model
    places: Array
    """(copies, 4): x, y, z and scale."""
    palettes: Array
    """(copies, materials, 3): BGR levels."""

    @classmethod
    def one(cls, model: Model) -> "Copies":
        """Where it was built, in the colours of its shades."""
        return cls(model, np.array([(0, 0, 0, 1.0)]), np.full((1, 1, 3), 255.0))


class SceneBuffer:
    """A window of a camera's picture: left, top, width and height in pixels."""

    def __init__(self, camera: Camera, window: tuple[int, int, int, int]) -> None:
        self._left, self._top, width, height = window
        self._camera = camera.resized(1, -self._left, -self._top).resized(_SAMPLES)
        self._size = _SAMPLES * width, _SAMPLES * height
        self._colours = np.zeros((*self._size[::-1], 4), np.uint8)
        self._nearness = np.zeros(self._size[::-1], np.float32)

    def copy(self) -> "SceneBuffer":
        twin = copy.copy(self)
        twin._colours, twin._nearness = self._colours.copy(), self._nearness.copy()
        return twin

    def draw(self, copies: Copies) -> None:
        places, palettes = (np.ascontiguousarray(each, np.float32) for each in copies[1:])
        matrix = self._camera.matrix.astype(np.float32)
        pixels = self._colours.view(np.uint32).reshape(self._nearness.shape)
        _draw_copies(pixels, self._nearness, matrix, copies.model, places, palettes)

    def draw_quad(self, quad: TexturedQuad) -> None:
        """One that is seen through goes after whatever is behind it."""
        outline = outline_in_picture(quad.corners, self._camera)
        mapping = texel_mapping(quad, self._camera)
        if len(outline) < 3 or abs(np.linalg.det(mapping)) < 1e-9:
            return
        low, high = outline.min(axis=0), outline.max(axis=0) + 1
        box = np.array([low, high]).clip(0, self._size).astype(int)
        _draw_quad(self._colours, self._nearness, np.linalg.inv(mapping), quad.pixels, box)

    def faces(self, quad: TexturedQuad) -> bool:
        """Whether the camera is in front of an upright picture."""
        (x0, y0, _), (x1, y1, _) = quad.corners[:2].tolist()
        return bool((self._camera.x - x0) * (y1 - y0) > (self._camera.y - y0) * (x1 - x0))

    def layer(self) -> Layer:
        pixels = cv2.resize(self._colours, None, None, 1 / _SAMPLES, 1 / _SAMPLES, cv2.INTER_AREA)
        return Layer(pixels, self._left, self._top)

    def nearness(self) -> Array:
        """(height, width) float32: 1 / metres of depth, and 0 where nothing is drawn."""
        return self._nearness[::_SAMPLES, ::_SAMPLES].copy()


def facing_camera(
    target: Array, degrees: float, tilt: float, per_metre: float, size: tuple[int, int]
) -> Camera:
    """A distant camera in front of something that is turned by `degrees` from facing +y."""
    pan = math.pi - math.radians(degrees)
    ahead = np.array([math.sin(pan), math.cos(pan), -math.tan(tilt)]) * math.cos(tilt)
    centre = (size[0] - 1) / 2, (size[1] - 1) / 2
    return Camera(_FAR_METRES * per_metre, *centre, pan, tilt, 0, *(target - _FAR_METRES * ahead))


@float_kernel
def _draw_copies(
    pixels: Array, nearness: Array, m: Array, model: Model, places: Array, palettes: Array
) -> None:
    points, (height, width) = model.points, nearness.shape
    seen, reach = np.empty((len(points), 6), np.float32), np.abs(points).max()
    shades, brightest = model.shades, np.float32(254)
    focal = math.sqrt(m[0, 0] ** 2 + m[0, 1] ** 2 + m[0, 2] ** 2)
    for each in range(len(places)):
        px, py, pz, size = places[each, 0], places[each, 1], places[each, 2], places[each, 3]
        u0 = m[0, 0] * px + m[0, 1] * py + m[0, 2] * pz + m[0, 3]
        v0 = m[1, 0] * px + m[1, 1] * py + m[1, 2] * pz + m[1, 3]
        w0 = m[2, 0] * px + m[2, 1] * py + m[2, 2] * pz + m[2, 3]
        if max(-u0, -v0, u0 - width * w0, v0 - height * w0) > 2 * reach * size * focal:
            continue
        for row in range(len(points)):
            x, y, z = size * points[row, 0], size * points[row, 1], size * points[row, 2]
            depth = m[2, 0] * x + m[2, 1] * y + m[2, 2] * z + w0
            near = np.float32(1) / depth if depth > _NEAREST_METRES else np.float32(0)
            seen[row, 0] = (m[0, 0] * x + m[0, 1] * y + m[0, 2] * z + u0) * near
            seen[row, 1] = (m[1, 0] * x + m[1, 1] * y + m[1, 2] * z + v0) * near
            seen[row, 2] = near
            material = model.materials[row]
            for k in range(3):
                seen[row, 3 + k] = min(shades[row, k] * palettes[each, material, k], brightest)
        _fill(pixels, nearness, seen, model.triangles)


@float_kernel
def _fill(pixels: Array, nearness: Array, seen: Array, triangles: Array) -> None:
    """`seen` has each vertex's sample, nearness and colour. A pixel is BGRA in one integer."""
    height, width = nearness.shape
    one, zero, edge = np.float32(1), np.float32(0), np.float32(-1e-4)
    for index in range(len(triangles)):
        a, b = np.uint32(triangles[index, 0]), np.uint32(triangles[index, 1])
        c = np.uint32(triangles[index, 2])
        ax, ay = seen[a, 0], seen[a, 1]
        bx, by, cx, cy = seen[b, 0] - ax, seen[b, 1] - ay, seen[c, 0] - ax, seen[c, 1] - ay
        area = bx * cy - by * cx
        first, last = math.ceil(ax + min(zero, bx, cx)), math.floor(ax + max(zero, bx, cx))
        upper, lower = math.ceil(ay + min(zero, by, cy)), math.floor(ay + max(zero, by, cy))
        first, last, upper = max(first, 0), min(last, width - 1), max(upper, 0)
        if (area > edge) | (first > last) | (min(seen[a, 2], seen[b, 2], seen[c, 2]) == 0):
            continue
        scale = one / area
        for row in range(upper, min(lower + 1, height)):
            for column in range(first, last + 1):
                x, y = np.float32(column) - ax, np.float32(row) - ay
                v, w = (x * cy - y * cx) * scale, (y * bx - x * by) * scale
                u, at = one - v - w, (np.uint32(row), np.uint32(column))
                if min(u, v, w) < edge:
                    continue
                near = u * seen[a, 2] + v * seen[b, 2] + w * seen[c, 2]
                if near > nearness[at]:
                    blue = int(u * seen[a, 3] + v * seen[b, 3] + w * seen[c, 3])
                    green = int(u * seen[a, 4] + v * seen[b, 4] + w * seen[c, 4])
                    red = int(u * seen[a, 5] + v * seen[b, 5] + w * seen[c, 5])
                    nearness[at], pixels[at] = near, blue | green << 8 | red << 16 | 255 << 24


@float_kernel
def _draw_quad(colours: Array, nearness: Array, m: Array, texture: Array, box: Array) -> None:
    """`m` takes a sample to its texel, over its depth."""
    height, width, channels = texture.shape
    total = np.empty(4, np.float32)
    for row in range(box[0, 1], box[1, 1]):
        for column in range(box[0, 0], box[1, 0]):
            near = m[2, 0] * column + m[2, 1] * row + m[2, 2]
            if near <= nearness[row, column]:
                continue
            u = (m[0, 0] * column + m[0, 1] * row + m[0, 2]) / near
            v = (m[1, 0] * column + m[1, 1] * row + m[1, 2]) / near
            if not (-0.5 <= u <= width - 0.5 and -0.5 <= v <= height - 0.5):
                continue
            du, dv = (m[0, 0] - u * m[2, 0]) / near, (m[1, 0] - v * m[2, 0]) / near
            du_down, dv_down = (m[0, 1] - u * m[2, 1]) / near, (m[1, 1] - v * m[2, 1]) / near
            if abs(du_down) + abs(dv_down) > abs(du) + abs(dv):
                du, dv = du_down, dv_down
            taps = min(int(max(abs(du), abs(dv)) + 0.7), _MOST_TAPS) or 1
            total[:] = 0
            for tap in range(taps):
                share = (tap + 0.5) / taps - 0.5
                x = min(max(u + share * du, 0), width - 1.001)
                y = min(max(v + share * dv, 0), height - 1.001)
                i, j = int(y), int(x)
                for k in range(channels):
                    upper = texture[i, j, k] * (j + 1 - x) + texture[i, j + 1, k] * (x - j)
                    lower = texture[i + 1, j, k] * (j + 1 - x) + texture[i + 1, j + 1, k] * (x - j)
                    total[k] += (upper + (y - i) * (lower - upper)) / taps
            if channels == 3:
                total[3], nearness[row, column] = 255, near
            for k in range(4):
                kept = colours[row, column, k] * (1 - total[3] / 255)
                colours[row, column, k] = min(int(total[k] + kept + 0.5), 255)
