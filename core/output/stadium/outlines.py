"""Flat convex shapes in court space, painted straight onto a picture with smooth edges."""

import math

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer, bounds
from core.world.camera import Camera
from core.world.field import PictureSize, TexturedQuad

_NEAREST_METRES = 0.3
_SUBROWS = 8


def clipped(corners: Array, plane: Array) -> Array:
    """The part of a convex shape (n, 3) at which `plane` (4,) @ (x, y, z, 1) is positive."""
    heights, kept = corners @ plane[:3] + plane[3], []
    for index, corner in enumerate(corners):
        before, was = corners[index - 1], heights[index - 1]
        if was * heights[index] < 0:
            kept.append(before + (corner - before) * was / (was - heights[index]))
        if heights[index] >= 0:
            kept.append(corner)
    return np.reshape(kept, (-1, 3))


def outline_in_picture(corners: Array, camera: Camera) -> Array:
    """(n, 2) pixels, without the part behind the camera."""
    return camera.project(clipped(corners, camera.matrix[2] - (0, 0, 0, _NEAREST_METRES)))


def texel_plane(quad: TexturedQuad) -> Array:
    """(4, 3): from a texel to homogeneous court space."""
    right, down = (quad.corners[[1, 3]] - quad.corners[0]) / [[n] for n in quad.pixels.shape[1::-1]]
    plane = np.column_stack([right, down, quad.corners[0] + (right + down) / 2])
    return np.vstack([plane, (0, 0, 1)])


def texel_mapping(quad: TexturedQuad, camera: Camera) -> Array:
    """(3, 3): from a texel to a pixel, times its depth."""
    mapping: Array = camera.matrix @ texel_plane(quad)
    return mapping


def paint_quad(quad: TexturedQuad, camera: Camera, onto: Array) -> None:
    """Paint it over a picture of its own number of channels."""
    paint_within(
        outline_in_picture(quad.corners, camera), quad.pixels, texel_mapping(quad, camera), onto
    )


def quad_layer(quad: TexturedQuad, camera: Camera, size: PictureSize) -> Layer:
    """Of one that is seen through."""
    left, top, width, height = window_around(outline_in_picture(quad.corners, camera), size)
    pixels = np.zeros((height, width, 4), np.uint8)
    paint_quad(quad, camera.resized(1, -left, -top), pixels)
    return Layer(pixels, left, top)


def layer_cover(layer: Layer, size: PictureSize) -> Array:
    """(height, width) uint8: its alpha in the whole picture."""
    cover = np.zeros(size[::-1], np.uint8)
    cover[layer.top : layer.bottom, layer.left : layer.right] = layer.pixels[..., 3]
    return cover


def window_around(points: Array, size: PictureSize) -> tuple[int, int, int, int]:
    """Left, top, width and height of a picture's pixels around (n, 2) points. It may be empty."""
    if not len(points):
        return 0, 0, 0, 0
    left, top, width, height = bounds(points.tolist(), 1)
    right, bottom = min(left + width, size[0]), min(top + height, size[1])
    left, top = max(left, 0), max(top, 0)
    return (
        (left, top, right - left, bottom - top) if left < right and top < bottom else (0, 0, 0, 0)
    )


def paint_within(outline: Array, pixels: Array, mapping: Array, onto: Array) -> None:
    """Warp `pixels` by a homography, and keep what falls inside an outline (n, 2)."""
    left, top, width, height = window_around(outline, (onto.shape[1], len(onto)))
    if not width:
        return
    cover = np.zeros((height, width), np.uint8)
    add_cover(cover, outline - (left, top))
    across, down, width, height = cv2.boundingRect(cover)
    if width:
        left, top = left + across, top + down
        shift = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]])
        seen = cv2.warpPerspective(
            pixels, shift @ mapping, (width, height), borderMode=cv2.BORDER_REPLICATE
        )
        _mix(onto, seen, cover[down : down + height, across : across + width].copy(), left, top)


def lay_over(picture: Array, layer: Layer) -> None:
    """The layer lies within the BGR picture."""
    _lay_over(picture, *layer)


@float_kernel
def _lay_over(picture: Array, pixels: Array, left: int, top: int) -> None:
    for row in range(pixels.shape[0]):
        for column in range(pixels.shape[1]):
            alpha = np.int32(pixels[row, column, 3])
            if alpha:
                for k in range(3):
                    kept = (picture[row + top, column + left, k] * (255 - alpha) + 127) // 255
                    picture[row + top, column + left, k] = min(kept + pixels[row, column, k], 255)


@float_kernel
def add_cover(cover: Array, outline: Array) -> None:
    """Add the share of each pixel that is inside a convex outline, in 255ths."""
    height, width = cover.shape
    spans = np.empty((_SUBROWS, 2))
    top, bottom = math.floor(outline[:, 1].min() + 0.5), math.ceil(outline[:, 1].max() + 0.5)
    for row in range(max(top, 0), min(bottom, height)):
        first, last, inner_first, inner_last = width + 1.0, -1.0, -1.0, width + 1.0
        for sub in range(_SUBROWS):
            y, left, right = row - 0.5 + (sub + 0.5) / _SUBROWS, width + 1.0, -1.0
            for corner in range(len(outline)):
                x0, y0 = outline[corner - 1, 0], outline[corner - 1, 1]
                x1, y1 = outline[corner, 0], outline[corner, 1]
                if (y0 <= y) != (y1 <= y):
                    x = x0 + (x1 - x0) * (y - y0) / (y1 - y0) + 0.5
                    left, right = min(left, x), max(right, x)
            spans[sub, 0], spans[sub, 1] = left, right
            first, last = min(first, left), max(last, right)
            inner_first, inner_last = max(inner_first, left), min(inner_last, right)
        for column in range(max(int(first), 0), min(int(last) + 1, width)):
            if inner_first <= column <= inner_last - 1:
                cover[row, column] = 255
                continue
            share = 0.0
            for sub in range(_SUBROWS):
                share += max(min(spans[sub, 1], column + 1) - max(spans[sub, 0], column), 0)
            cover[row, column] = min(cover[row, column] + int(255 * share / _SUBROWS + 0.5), 255)


@float_kernel
def _mix(onto: Array, seen: Array, cover: Array, left: int, top: int) -> None:
    for row in range(seen.shape[0]):
        line, shares, own = onto[row + top, left:], cover[row], seen[row]
        for column in range(len(own)):
            share = np.int32(shares[column])
            if share == 255:
                for k in range(own.shape[1]):
                    line[column, k] = own[column, k]
            elif share:
                for k in range(own.shape[1]):
                    mixed = own[column, k] * share + line[column, k] * (255 - share)
                    line[column, k] = mixed // 255
