"""The body, fitted to every frame of one track: where it says that the player is, and in which
colours."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.capture.avatar.fitting import BodyFitter
from core.capture.avatar.sightings import PlayerFrame
from core.capture.lifting.anatomy import height_of
from core.players.body import rig
from core.players.body.shape import Shape, body_mesh
from core.world.camera import Camera
from core.world.mesh import bone_matrices, skinned
from core.world.zbuffer import EMPTY, TRIANGLE_MASK, projected, rasterise

_ANYONE = Shape()
"""Clothes and hair that differ from these stay within the band that the picture decides."""
_HEIGHTS = (1.4, 2.2)
_SHAPE_FRAMES, _AT_ONCE = 24, 100
_SURE_ALPHA = 200
_FEW_PIXELS = 3
"""With this many, a triangle's own colour counts as much as that of its whole surface."""


class Silhouette(NamedTuple):
    """The body in a crop's pixels."""

    cover: Array
    """(height, width) uint8."""
    triangles: Array
    """(height, width) int16: the one that each pixel shows, or -1."""


class FittedTrack:
    """For the frames of one player in which a rough matte was found."""

    def __init__(self, sightings: Sequence[PlayerFrame]) -> None:
        height = float(np.clip(height_of(np.array([each.joints for each in sightings])), *_HEIGHTS))
        some = sightings[:: len(sightings) // _SHAPE_FRAMES + 1]
        shape = BodyFitter(some, height, "right").to_mattes(_ANYONE).shape
        parts = [
            BodyFitter(sightings[first : first + _AT_ONCE], height, "right").poses(shape)
            for first in range(0, len(sightings), _AT_ONCE)
        ]
        bones = rig.Bones(*map(np.concatenate, zip(*parts, strict=True)))
        self._mesh = body_mesh(shape, "coarse")
        self._matrices = bone_matrices(self._mesh, *bones)
        self._totals = np.zeros((len(self._mesh.triangles), 4))
        self.joints: Array = rig.joints(bones)
        """(frames, 26, 3), in court space."""

    def silhouette(self, row: int, camera: Camera, shape: tuple[int, ...]) -> Silhouette:
        seen = projected(skinned(self._mesh, self._matrices[row])[0], camera.matrix)
        buffer = rasterise(seen, self._mesh.triangles, 1.0)
        return Silhouette(*_resolved(buffer.samples, buffer.left, buffer.top, *shape[:2]))

    def learn_colours(self, silhouette: Silhouette, crop: Array, alpha: Array) -> None:
        """From the pixels on which the body and the rough matte agree."""
        agreed = cv2.erode(cv2.min(silhouette.cover, alpha), np.ones((2, 2), np.uint8))
        _add_colours(self._totals, silhouette.triangles, crop, agreed)

    def colours(self) -> Array:
        """(triangles, 3) uint8 BGR."""
        surfaces = np.zeros((self._mesh.parts.max() + 1, 4))
        np.add.at(surfaces, self._mesh.parts, self._totals)
        surfaces += 1e-3 * (surfaces.sum(axis=0) + 1) / (surfaces[:, 3].sum() + 1)
        totals = self._totals + _FEW_PIXELS * (surfaces / surfaces[:, 3:])[self._mesh.parts]
        colours: Array = (totals[:, :3] / totals[:, 3:]).round().astype(np.uint8)
        return colours


@pixel_kernel
def _resolved(samples: Array, left: int, top: int, height: int, width: int) -> tuple[Array, Array]:
    cover, triangles = np.zeros((height, width), np.uint8), np.full((height, width), -1, np.int16)
    for row in range(max(top, 0), min(top + samples.shape[0] // 2, height)):
        for column in range(max(left, 0), min(left + samples.shape[1] // 2, width)):
            count, nearest = 0, EMPTY
            for part in range(4):
                key = samples[2 * (row - top) + (part >> 1), 2 * (column - left) + (part & 1)]
                count, nearest = count + (key != EMPTY), min(nearest, key)
            if count:
                cover[row, column] = 255 * count // 4
                triangles[row, column] = nearest & TRIANGLE_MASK
    return cover, triangles


@pixel_kernel
def _add_colours(totals: Array, triangles: Array, crop: Array, agreed: Array) -> None:
    for row in range(crop.shape[0]):
        for column in range(crop.shape[1]):
            if agreed[row, column] > _SURE_ALPHA:
                total = totals[triangles[row, column]]
                total[3] += 1
                for channel in range(3):
                    total[channel] += crop[row, column, channel]
