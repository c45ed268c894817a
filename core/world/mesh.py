"""A skinned triangle mesh: what a body looks like, whatever its pose."""

from typing import NamedTuple

from core.base.arrays import Array


class SkinnedMesh(NamedTuple):
    """Metres, in the frame of the figure at rest."""

    vertices: Array
    """(vertices, 3)"""
    normals: Array
    """(vertices, 3)"""
    bones: Array
    """(vertices, 2)"""
    weights: Array
    """(vertices,): the share that follows the second bone."""
    finish: Array
    """(vertices, 2): how much light reaches each, and its sheen."""
    triangles: Array
    """(triangles, 3), anticlockwise from outside."""
    colours: Array
    """(triangles, 4) uint8: BGR, and 1 for strings, which are seen through and from both sides."""
    bone_origins: Array
    """(bones, 3)"""
