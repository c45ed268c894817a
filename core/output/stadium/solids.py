"""Builds things out of boxes, rods, lumps and signs, and lights them as the players are lit."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

import numpy as np

from core.base.arrays import Array, unit
from core.output.stadium.raster import Model
from core.world.field import TexturedQuad
from core.world.light import Light
from core.world.lighting import light_rows, shadow_map, vertex_light

Triple: TypeAlias = Array | Sequence[float]

_BOX_FACES = np.array(
    [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
).ravel()
_BOX_CORNERS = np.array(list(product((-1.0, 1), repeat=3)))[_BOX_FACES]
_BOX_TRIANGLES = (np.arange(0, 24, 4)[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3)
_BOX_BULGE = 0.2
"""How far a box's normals lean to its corners, so that no face is one flat tone."""
_BOX_NORMALS = unit(np.kron(np.eye(3), [[-1]] * 4 + [[1]] * 4) + _BOX_BULGE * _BOX_CORNERS)
_SHADOW_CELL_METRES = 0.03
_SHEEN = 0.05
_CONTRAST, _EXPOSURE = 1.55, 1.14
"""A power and a factor on the light. Among clutter, little of it reaches a shaded side."""
_SEEN_FROM = np.array([0, -40.0, 10])
_SIGN_LIGHT = 0.88


class Part(NamedTuple):
    """Triangles that are not yet lit. All but `triangles` have a row for each vertex."""

    points: Array
    normals: Array
    colours: Array
    """BGR levels."""
    materials: Array
    triangles: Array


class Solid:
    """Parts and signs that stay together. Metres; it is built facing +y. Colours are BGR levels."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.signs: list[TexturedQuad] = []

    def box(self, low: Triple, high: Triple, colour: Triple, material: int = 0) -> None:
        points = np.where(_BOX_CORNERS > 0, np.maximum(low, high), np.minimum(low, high))
        self._add(points, _BOX_NORMALS, colour, material, _BOX_TRIANGLES)

    def rod(self, start: Triple, stop: Triple, radius: float, colour: Triple) -> None:
        along = unit(np.subtract(stop, start))
        right = unit(np.cross((0.01, 1, 0.02) if abs(along[1]) < 0.9 else (1, 0, 0), along))
        angle = np.linspace(0, 2 * np.pi, 7 if radius < 0.06 else 15)[:, None]
        ring = np.cos(angle) * right + np.sin(angle) * np.cross(along, right)
        ends = np.array([stop] * 3 + [start] * 3)[:, None]
        points = ends + radius * ring * np.array([0, 1, 1, 1, 1, 0])[:, None, None]
        cap = np.broadcast_to(along, ring.shape)
        normals = np.array([cap, cap, ring, ring, -cap, -cap])
        self._add(points, normals, colour, 0, _grid_triangles(6, len(ring)))

    def tubing(self, corners: Sequence[Triple], radius: float, colour: Triple) -> None:
        for start, stop in pairwise(corners):
            self.rod(start, stop, radius, colour)

    def lump(
        self,
        centre: Triple,
        radii: Triple,
        colour: Triple,
        *,
        squareness: float = 2.0,
        crumple: float = 0.0,
        material: int = 0,
        rings: int = 9,
    ) -> None:
        """An ellipsoid, or nearer to a box. `crumple` is the depth of its folds, in radii."""
        down, around = np.mgrid[0 : np.pi : rings * 1j, 0 : 2 * np.pi : (2 * rings - 1) * 1j]
        ball = np.dstack(
            [np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down)]
        )
        shape = ball / np.linalg.norm(ball, squareness, axis=2, keepdims=True)
        normals = np.sign(shape) * np.abs(shape) ** (squareness - 1) / radii
        waves = np.random.default_rng(len(self.parts)).normal(0, 3.5, (3, 5))
        folds = np.sin(ball @ waves + waves[0]).mean(axis=2, keepdims=True) * 3
        normals = unit(unit(normals) + 0.5 * crumple * np.cos(ball @ waves + waves[0]) @ waves.T)
        points = centre + shape * radii * (1 + crumple * folds)
        colours = np.multiply(colour, np.minimum(1 + 1.5 * crumple * folds, 1.05))
        self._add(points, normals, colours, material, _grid_triangles(*down.shape))

    def sign(self, pixels: Array, centre: Triple, width: float, degrees: float = 0.0) -> None:
        """An upright picture that faces +y, or is turned from there to the left."""
        half = np.array([width, 0, width * pixels.shape[0] / pixels.shape[1]]) / 2
        corners = np.array([(1, 0, 1), (-1, 0, 1), (-1, 0, -1), (1, 0, -1)]) * half
        shown = (pixels * _SIGN_LIGHT).astype(np.uint8)
        self.signs.append(TexturedQuad("sign", shown, corners @ _turn(degrees).T + centre))

    def put(self, other: "Solid", place: Triple = (0, 0, 0), degrees: float = 0.0) -> "Solid":
        """Add a copy of another, turned to the left and then moved. Gives itself."""
        turn = _turn(degrees).T
        self.parts += [
            part._replace(points=part.points @ turn + place, normals=part.normals @ turn)
            for part in other.parts
        ]
        self.signs += [sign._replace(corners=sign.corners @ turn + place) for sign in other.signs]
        return self

    def lit(self, light: Light) -> Model:
        firsts = np.cumsum([0, *(len(part.points) for part in self.parts)])
        points, normals, colours, materials = (
            np.concatenate([part[field] for part in self.parts], dtype=kind, casting="unsafe")
            for field, kind in enumerate(("f4", "f4", "f4", "i4"))
        )
        triangles = np.concatenate(
            [part.triangles + first for part, first in zip(self.parts, firsts, strict=False)]
        ).astype(np.int32)
        shadows = shadow_map(points, triangles, 1.0, light.lamps[0], _SHADOW_CELL_METRES)
        sheen = np.full(len(points), _SHEEN, np.float32)
        lit = vertex_light(points, normals, sheen, _SEEN_FROM, light_rows(light), shadows)
        shades = (colours * _EXPOSURE * lit[:, :3] ** _CONTRAST + lit[:, 3:]) / 255
        return Model(points, triangles, shades, materials)

    def _add(
        self, points: Array, normals: Array, colour: Triple, material: int, triangles: Array
    ) -> None:
        colours = np.broadcast_to(colour, points.shape).reshape(-1, 3)
        materials = np.full(len(colours), material)
        self.parts.append(
            Part(points.reshape(-1, 3), normals.reshape(-1, 3), colours, materials, triangles)
        )


def _turn(degrees: float) -> Array:
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([(cosine, -sine, 0), (sine, cosine, 0), (0, 0, 1)])


@cache
def _grid_triangles(rings: int, columns: int) -> Array:
    """Rings run from the top down, and each anticlockwise from above."""
    here = np.arange(rings * columns).reshape(rings, columns)[:-1, :-1]
    corners = [here, here + columns, here + columns + 1, here, here + columns + 1, here + 1]
    return np.stack(corners, axis=2).reshape(-1, 3)
