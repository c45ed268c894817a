"""The players' body in everyday clothes. Each vertex has a material, and a palette dresses it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.output.stadium.poses import Pose, posed
from core.output.stadium.solids import Part, Solid, Triple
from core.players.body import rig
from core.players.body.shape import Detail, Shape, body_lofts, body_mesh, hair_cover
from core.tennis.look import bgr
from core.world.mesh import SkinnedMesh, bone_matrices, skinned

SKIN, HAIR, EYES, HAT, SHIRT, STRIPES, CHEST, ARMS, SHORTS, SHINS, SHOES = range(11)
"""CHEST is what shows under an open jacket. ARMS and SHINS are skin, or long sleeves and legs."""
MATERIALS = 11
_SKINS = "#d9a88c #d2a083 #cc9474 #c48c6e #b57e5c #8f6044 #66432f"
SKINS = np.array([bgr(each) for each in _SKINS.split()])
_MATERIAL_OF = {
    **{"shirt": SHIRT, "sleeve": SHIRT, "arm": ARMS, "shorts": SHORTS, "skirt": SHORTS},
    **{"leg": SHINS, "shoe": SHOES, "long_hair": HAIR, "tied_hair": HAIR, "visor": HAT},
}
_CAP_RIM_METRES, _SOCK_TOP_METRES = 1.765, 0.17
_TROUSER_ROOM = (0.1, 0.3, 0.45, 0.6, 0.7), (0.03, 0.026, 0.018, 0.02, 0.008)
"""Metres up the leg, and metres of room around it there."""
_SLEEVE_ROOM_METRES = 0.01
_CREASES = 0.09
"""How much cloth varies in tone."""


class Outfit(NamedTuple):
    """An official's clothes, in BGR levels."""

    shirt: Triple
    shorts: Triple
    shoes: Triple
    cap: Triple | None = None
    long: bool = False
    """Long sleeves and trousers."""


def figure(bones: rig.Bones, frame: int, shape: Shape, detail: Detail, *, long: bool) -> Part:
    """White, but for its creases and features."""
    mesh, materials, tones = _dressed(shape, detail, long)
    points, normals = skinned(mesh, bone_matrices(mesh, bones.turn[frame], bones.place[frame]))
    return Part(points, normals, np.repeat(255 * tones[:, None], 3, 1), materials, mesh.triangles)


def official(pose: Pose, outfit: Outfit, height: float, who: int) -> Solid:
    """`who` picks their skin and hair."""
    shape = Shape("women", "tied") if who % 3 == 2 else Shape()
    shape = shape._replace(cap=outfit.cap is not None)
    part = figure(posed([pose]), 0, shape, "usual", long=outfit.long)
    palette = np.tile(SKINS[3 * who % len(SKINS)], (MATERIALS, 1)).astype(float)
    palette[HAIR] = bgr(("#2a1f18", "#4a3524", "#1c1816", "#77706a")[who % 4])
    palette[EYES] *= 0.62
    palette[[SHIRT, STRIPES, CHEST]], palette[SHORTS] = outfit.shirt, outfit.shorts
    palette[SHOES] = outfit.shoes
    if outfit.cap is not None:
        palette[HAT] = outfit.cap
    if outfit.long:
        palette[ARMS], palette[SHINS] = outfit.shirt, outfit.shorts
    solid = Solid()
    solid.parts.append(
        part._replace(
            points=part.points * height / rig.REFERENCE_HEIGHT,
            colours=part.colours * palette[part.materials] / 255,
            materials=0 * part.materials,
        )
    )
    return solid


@cache
def _dressed(shape: Shape, detail: Detail, long: bool) -> tuple[SkinnedMesh, Array, Array]:
    mesh, lofts = body_mesh(shape, detail), body_lofts(shape, detail)
    names = np.repeat([each.name for each in lofts], [each.points[..., 0].size for each in lofts])
    materials = np.array([_MATERIAL_OF.get(name, SKIN) for name in names])
    (x, y, z), head, shirt = mesh.vertices.T, names == "head", names == "shirt"
    materials[head & (hair_cover(mesh.vertices) > 0.4)] = HAIR
    materials[head & (np.abs(z - 1.74) < 0.018) & (y > 0.065)] = EYES
    if shape.cap:
        materials[head & (z > _CAP_RIM_METRES)] = HAT
    materials[shirt & (np.sin(50 * z) > 0.2)] = STRIPES
    materials[shirt & (np.abs(x) < 0.05) & (y > 0)] = CHEST
    room = np.zeros(len(z))
    if long:
        room = (names == "leg") * np.interp(z, *_TROUSER_ROOM)
        room += (names == "arm") * (z < 1.36) * _SLEEVE_ROOM_METRES
    else:
        materials[(names == "leg") & (z < _SOCK_TOP_METRES)] = SHOES
    creases = np.sin(47 * x + 31 * z) * np.sin(53 * y - 23 * z + 19 * x) - 0.4
    tones = 1 + _CREASES * creases * ((materials >= SHIRT) | (materials == HAIR))
    vertices = (mesh.vertices + room[:, None] * mesh.normals).astype(np.float32)
    return mesh._replace(vertices=vertices), materials, tones
