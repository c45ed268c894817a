"""Joins grids of points into one skinned mesh, and says what each texel of its texture shows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, unit
from core.players.body.rig import REST
from core.world.mesh import BONES_PER_VERTEX, SkinnedMesh

ATLAS_UNITS = 64
_INSET_UNITS = 0.3
"""So that no chart's colours bleed into another's, down to a texture 128 texels wide."""


class Chart(NamedTuple):
    """A rectangle of the texture, in units of which it has ATLAS_UNITS each way."""

    left: int
    top: int
    width: int
    height: int

    def texels(self, size: int) -> tuple[slice, slice]:
        left, top, width, height = (each * size // ATLAS_UNITS for each in self)
        return slice(top, top + height), slice(left, left + width)


class Loft(NamedTuple):
    """A tube through rings. Its texture runs around it to the right, and along it downward."""

    name: str
    chart: Chart
    points: Array
    """(rings, sides + 1, 3). The last point of a ring repeats the first."""
    along: Array
    """(rings,): how far down its chart each ring is, from 0 to 1."""
    weights: Array
    """(rings, sides + 1, bones)"""
    sheen: float
    inward: bool = False
    """Whether its grid runs clockwise from outside, as a mirror image's does."""


def mesh_of(lofts: Sequence[Loft]) -> SkinnedMesh:
    firsts = np.cumsum([0, *(loft.points[..., 0].size for loft in lofts)])
    triangles = [_triangles(loft) + first for loft, first in zip(lofts, firsts, strict=False)]
    dense = np.concatenate([loft.weights.reshape(-1, len(REST)) for loft in lofts])
    bones = np.argsort(-dense, axis=1, kind="stable")[:, :BONES_PER_VERTEX]
    weights = np.take_along_axis(dense, bones, axis=1)
    weights[weights < 0.01] = 0

    def joined(parts: list[Array]) -> Array:
        return np.concatenate([each.reshape(-1, each.shape[-1]) for each in parts], dtype="f4")

    return SkinnedMesh(
        joined([loft.points for loft in lofts]),
        joined(list(map(_normals, lofts))),
        joined(list(map(_uv, lofts))),
        np.ascontiguousarray(bones, np.int32),
        (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32),
        np.repeat([loft.sheen for loft in lofts], np.diff(firsts)).astype(np.float32),
        np.concatenate(triangles, dtype=np.int32),
        np.repeat(np.arange(len(lofts), dtype=np.int32), list(map(len, triangles))),
        REST.astype(np.float32),
    )


def _triangles(loft: Loft) -> Array:
    rings, columns = loft.points.shape[:2]
    here = np.arange(rings * columns).reshape(rings, columns)[:-1, :-1]
    corners = [here, here + columns, here + columns + 1, here, here + columns + 1, here + 1]
    return np.stack(corners, axis=2).reshape(-1, 3)[:, :: -1 if loft.inward else 1]


def _normals(loft: Loft) -> Array:
    ring = loft.points[:, :-1]
    around = np.roll(ring, -1, axis=1) - np.roll(ring, 1, axis=1)
    steps = np.diff(ring, axis=0)
    # A hem's turn inward would bend the light of the cloth above it.
    steps *= np.where(np.diff(loft.along) > 0, 1, 0.05)[:, None, None]
    down = np.concatenate([steps[:1], steps[1:] + steps[:-1], steps[-1:]])
    normals = unit(np.cross(unit(down), unit(around))) * (-1 if loft.inward else 1)
    return np.concatenate([normals, normals[:, :1]], axis=1)


def _uv(loft: Loft) -> Array:
    left, top, width, height = loft.chart
    around = np.linspace(0, 1, loft.points.shape[1])
    u = left + _INSET_UNITS + around * (width - 2 * _INSET_UNITS)
    v = top + _INSET_UNITS + loft.along * (height - 2 * _INSET_UNITS)
    return np.stack(np.meshgrid(u, v), axis=2) / ATLAS_UNITS


def grid_places(loft: Loft, size: int) -> tuple[Array, Array]:
    """The column and the ring, with fractions, of each texel of its chart: two (height, width)
    float32 maps, for cv2.remap."""
    (rows, columns), uv = loft.chart.texels(size), _uv(loft) * size - 0.5
    column = np.interp(np.arange(columns.start, columns.stop), uv[0, :, 0], range(uv.shape[1]))
    last = int(np.argmax(loft.along > 1 - 1e-6)) + 1
    ring = np.interp(np.arange(rows.start, rows.stop), uv[:last, 0, 1], range(last))
    across, down = np.meshgrid(column.astype(np.float32), ring.astype(np.float32))
    return across, down
