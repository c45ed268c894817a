"""A skinned, textured triangle mesh: what a body looks like, whatever its pose."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, float_kernel

BONES_PER_VERTEX = 4


class SkinnedMesh(NamedTuple):
    """Metres, in the frame of the figure at rest. Real numbers are float32, and indices int32."""

    vertices: Array
    """(vertices, 3)"""
    normals: Array
    """(vertices, 3)"""
    uv: Array
    """(vertices, 2): right and down in the texture, from 0 to 1."""
    bones: Array
    """(vertices, BONES_PER_VERTEX), the one with most weight first."""
    weights: Array
    """(vertices, BONES_PER_VERTEX). Each row adds up to 1."""
    sheen: Array
    """(vertices,): the share of a lamp's light that is mirrored."""
    triangles: Array
    """(triangles, 3), anticlockwise from outside."""
    parts: Array
    """(triangles,): which surface each belongs to. Edges between surfaces are anti-aliased."""
    bone_origins: Array
    """(bones, 3)"""


class TexturedMesh(NamedTuple):
    """A mesh and its colours."""

    mesh: SkinnedMesh
    texture: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha."""


def bone_matrices(mesh: SkinnedMesh, turn: Array, place: Array) -> Array:
    """(..., bones, 3, 4) float32: from the figure at rest to its pose."""
    shift = place[..., None] - turn @ mesh.bone_origins[..., None]
    return np.concatenate([turn, shift], axis=-1, dtype=np.float32)


@float_kernel
def skinned(mesh: SkinnedMesh, matrices: Array) -> tuple[Array, Array]:
    """Linear blend skinning: the posed vertices and their unit normals, each (vertices, 3)."""
    count, flat = len(mesh.vertices), matrices.reshape(-1, 12)
    points, normals = np.empty((count, 3), np.float32), np.empty((count, 3), np.float32)
    blend = np.empty(12, np.float32)
    for vertex in range(count):
        for entry in range(12):
            blend[entry] = mesh.weights[vertex, 0] * flat[mesh.bones[vertex, 0], entry]
        for slot in range(1, BONES_PER_VERTEX):
            bone, weight = mesh.bones[vertex, slot], mesh.weights[vertex, slot]
            if weight == 0:
                break
            for entry in range(12):
                blend[entry] += weight * flat[bone, entry]
        x, y, z = mesh.vertices[vertex, 0], mesh.vertices[vertex, 1], mesh.vertices[vertex, 2]
        nx, ny, nz = mesh.normals[vertex, 0], mesh.normals[vertex, 1], mesh.normals[vertex, 2]
        square = np.float32(1e-12)
        for axis in range(3):
            a, b, c = blend[4 * axis], blend[4 * axis + 1], blend[4 * axis + 2]
            points[vertex, axis] = a * x + b * y + c * z + blend[4 * axis + 3]
            normals[vertex, axis] = a * nx + b * ny + c * nz
            square += normals[vertex, axis] ** 2
        scale = np.float32(1) / np.sqrt(square)
        for axis in range(3):
            normals[vertex, axis] *= scale
    return points, normals


def winding(matrices: Array) -> float:
    """-1 for a mirror image, such as a left-hander, whose triangles wind the other way."""
    (a, b, c, _), (d, e, f, _), (g, h, i, _) = matrices[0].tolist()
    return 1.0 if a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) > 0 else -1.0
