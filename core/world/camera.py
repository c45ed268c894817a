"""A pinhole camera in field space, and the plane-to-plane maps that follow from it."""

import math
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from core.base.arrays import Array


def transform(homography: Array, points: Array) -> Array:
    """Send (..., 2) points through a 3x3 homography."""
    mapped: Array = points @ homography[:, :2].T + homography[:, 2]
    return mapped[..., :2] / mapped[..., 2:]


@dataclass(frozen=True)
class Camera:
    """Square pixels and no lens distortion.

    Angles are radians. With all three at zero the camera looks level along +y; pan turns it to the
    right and tilt turns it down.
    """

    focal_px: float
    centre_u: float
    centre_v: float
    pan: float
    tilt: float
    roll: float
    x: float
    y: float
    z: float

    @classmethod
    def from_vector(cls, vector: Array) -> "Camera":
        return cls(*map(float, vector))

    def vector(self) -> Array:
        """(9,): the fields in order, as cameras are stored."""
        return np.array(astuple(self))

    @cached_property
    def matrix(self) -> Array:
        """(3, 4): field space to homogeneous pixels. The third row gives depth in metres."""
        cp, sp = math.cos(self.pan), math.sin(self.pan)
        ct, st = math.cos(self.tilt), math.sin(self.tilt)
        cr, sr = math.cos(self.roll), math.sin(self.roll)
        level = np.array([[cp, -sp, 0], [-sp * st, -cp * st, -ct], [sp * ct, cp * ct, -st]])
        f = self.focal_px
        lens = np.array(
            [[f * cr, -f * sr, self.centre_u], [f * sr, f * cr, self.centre_v], [0, 0, 1]]
        )
        view = lens @ level
        return np.column_stack([view, -view @ (self.x, self.y, self.z)])

    @cached_property
    def ground(self) -> Array:
        """(3, 3): the homography from the ground plane to pixels."""
        return self.matrix[:, [0, 1, 3]]

    @cached_property
    def _rows(self) -> list[list[float]]:
        return list(self.matrix.tolist())

    def project(self, points: Array) -> Array:
        """Pixels (..., 2) of points (..., 3), or of ground points (..., 2)."""
        if points.shape[-1] == 2:
            return transform(self.ground, points)
        mapped: Array = points @ self.matrix[:, :3].T + self.matrix[:, 3]
        return mapped[..., :2] / mapped[..., 2:]

    def to_ground(self, pixels: Array) -> Array:
        """The ground points (..., 2) seen at these pixels."""
        return transform(np.linalg.inv(self.ground), pixels)

    def to_upright_plane(self, pixels: Array, y: float | Array) -> Array:
        """The points (..., 3) seen at these pixels, given their y."""
        back = np.linalg.inv(self.matrix[:, :3])
        rays = pixels @ back[:, :2].T + back[:, 2]
        points: Array = np.array([self.x, self.y, self.z]) + rays * (y - self.y) / rays[..., 1:2]
        return points

    def depth(self, x: float, y: float, z: float = 0.0) -> float:
        """Metres in front of the camera, along its axis."""
        a, b, c, d = self._rows[2]
        return a * x + b * y + c * z + d

    def pixels_per_metre(self, x: float, y: float, z: float = 0.0) -> float:
        """The perspective scale of things at this place."""
        return self.focal_px / self.depth(x, y, z)

    def pixel(self, x: float, y: float, z: float = 0.0) -> tuple[float, float]:
        """`project` for one point, without the overhead of arrays."""
        u, v, depth = (a * x + b * y + c * z + d for a, b, c, d in self._rows)
        return u / depth, v / depth

    def onto(self, other: "Camera") -> Array:
        """(3, 3): this view's pixels to the other's.

        Exact for the ground, and for everything when the two share a position.
        """
        homography: Array = other.ground @ np.linalg.inv(self.ground)
        return homography

    def turned_to(self, other: "Camera") -> Array:
        """The same for a camera in the same place, and exact above the horizon too."""
        homography: Array = other.matrix[:, :3] @ np.linalg.inv(self.matrix[:, :3])
        return homography

    def resized(self, scale: float, left: float = 0.0, top: float = 0.0) -> "Camera":
        """The same view after the picture is scaled and then shifted by (left, top) pixels."""
        return replace(
            self,
            focal_px=self.focal_px * scale,
            centre_u=(self.centre_u + 0.5) * scale - 0.5 + left,
            centre_v=(self.centre_v + 0.5) * scale - 0.5 + top,
        )
