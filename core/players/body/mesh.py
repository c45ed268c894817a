"""Builds a stand-in's skinned mesh from profiles/body/body.toml and a kit."""

from functools import cache
from typing import Any

import numpy as np

from core.base.arrays import Array, unit
from core.base.settings import SHIPPED, read_toml
from core.players.body.rig import BONES, GRIP_TO_SWEET_SPOT, LIMBS, RACKET, REST
from core.tennis.look import Kit, bgr
from core.tennis.strokes import Tour
from core.world.mesh import SkinnedMesh

_FIXED_COLOURS = {"socks": "#f3f3f0", "soles": "#8d9096", "strings": "#e9e9dc", "handle": "#ececec"}
_SHEEN = {"skin": 0.16, "racket": 0.3, "hair": 0.06}
_HOOP = (0.125, 0.17)
_WOMAN = {
    "heights": (0.85, 0.97, 1.15, 1.27, 1.37, 1.46, 1.57),
    "width": (1.04, 1.04, 0.84, 0.86, 0.88, 0.9, 0.95),
    "depth": (1.04, 1.04, 0.86, 0.96, 1.1, 0.95, 0.95),
}


@cache
def build_mesh(kit: Kit, tour: Tour, *, racket: bool = True) -> SkinnedMesh:
    wears = {kit.hairstyle, kit.headwear, "skirt" if kit.skirt else "no skirt", None}
    wears |= {name for name, worn in (("sleeves", kit.sleeves), ("racket", racket)) if worn}
    random = np.random.default_rng(0)
    parts = [
        _body_part(part, side, kit, tour, random)
        for part in read_toml(SHIPPED / "body" / "body.toml")["part"]
        if part.get("when") in wears
        for side in ("LR" if part.get("paired") else "R")
    ]
    parts += _racket(kit) if racket else []
    firsts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    parts = [
        part._replace(triangles=part.triangles + first)
        for part, first in zip(parts, firsts, strict=False)
    ]
    whole = SkinnedMesh(*map(np.concatenate, zip(*parts, strict=True)))
    return whole._replace(bone_origins=REST)


def _body_part(
    part: dict[str, Any], side: str, kit: Kit, tour: Tour, random: np.random.Generator
) -> SkinnedMesh:
    level, wide, deep, offset, weight = np.array(part["rings"], float).T[:, :, None]
    if tour == "women" and not part.get("paired"):
        wide = wide * np.interp(level, _WOMAN["heights"], _WOMAN["width"], right=1)
        fuller = deep * np.interp(level, _WOMAN["heights"], _WOMAN["depth"], right=1)
        offset, deep = offset + np.maximum(fuller - deep, 0) * (level > 1.2), fuller
    elif tour == "women" and "upper_arm" in part["bones"]:
        wide, deep = 0.92 * wide, 0.92 * deep
    around = np.linspace(0, 2 * np.pi, part.get("sides", 10), endpoint=False) + np.pi / 2
    x = part.get("x", 0) * (1 if side == "R" else -1) + wide * np.cos(around)
    second, third = offset + deep * np.sin(around), level + 0 * around
    rings = np.stack([x, third, second] if part.get("lying") else [x, second, third], axis=2)
    bones = [BONES.index(f"{bone}.{side}" if bone in LIMBS else bone) for bone in part["bones"]]
    shade = np.reshape(part.get("shade", 1.0), (-1, 1)) * np.ones(x.shape)
    shade *= 1 - part.get("folds", 0) * random.random(x.shape)
    return _tube(rings, bones, weight + 0 * around, shade, part["colour"], kit)


def _tube(
    rings: Array,
    bones: list[int],
    weights: Array | float,
    shade: Array | float,
    colour: str,
    kit: Kit,
) -> SkinnedMesh:
    """Join (rings, sides, 3) points into a surface that faces away from its rings' centres."""
    count, sides = rings.shape[:2]
    here = np.arange((count - 1) * sides).reshape(-1, sides)
    beside = np.roll(here, -1, axis=1)
    triangles = np.stack(
        [here, beside, beside + sides, here, beside + sides, here + sides], axis=2
    ).reshape(-1, 3)
    vertices = rings.reshape(-1, 3)
    a, b, c = vertices[triangles.T]
    faces = np.cross(b - a, c - a)
    outward = (rings - rings.mean(axis=1, keepdims=True)).reshape(-1, 3)
    if (faces * outward[triangles[:, 0]]).sum() < 0:
        triangles, faces = triangles[:, ::-1], -faces
    normals = np.zeros_like(vertices)
    np.add.at(normals, triangles, faces[:, None])
    each = np.ones(rings.shape[:2])
    paint = *bgr(_FIXED_COLOURS.get(colour) or getattr(kit, colour)), colour == "strings"
    return SkinnedMesh(
        vertices,
        unit(normals),
        np.tile(bones, (len(vertices), 1)),
        (weights * each).ravel(),
        np.stack([shade * each, _SHEEN.get(colour, 0.02) * each], axis=2).reshape(-1, 2),
        np.ascontiguousarray(triangles),
        np.tile(np.array(paint, np.uint8), (len(triangles), 1)),
        REST,
    )


def _racket(kit: Kit) -> list[SkinnedMesh]:
    """The grip is at the origin, the shaft runs along z and the strings face y."""

    def pipe(path: Array, radius: float, colour: str) -> SkinnedMesh:
        onward = unit(np.gradient(path, axis=0))
        sideways, front = np.cross(onward, (0, 1, 0)), np.tile((0, 1.15, 0), (len(path), 1))
        rings = path[:, None] + radius * np.stack([sideways, front, -sideways, -front], axis=1)
        return _tube(rings, [RACKET, RACKET], 0, 1, colour, kit)

    around = np.linspace(-np.pi / 2, 1.5 * np.pi, 19)
    centre = np.array([0, 0, GRIP_TO_SWEET_SPOT - 0.01])
    hoop = centre + np.column_stack(
        [_HOOP[0] * np.cos(around), 0 * around, _HOOP[1] * np.sin(around)]
    )
    strings = np.stack([hoop[:-1], centre + 0.001 * (hoop[:-1] - centre)])
    return [
        pipe(hoop, 0.0125, "racket"),
        *(
            pipe(np.array([(0, 0, 0.13), (0.4 * x, 0, 0.24), (x, 0, 0.325)]), 0.011, "racket")
            for x in (-0.075, 0.075)
        ),
        pipe(np.array([(0, 0, -0.065), (0, 0, 0.14)]), 0.018, "handle"),
        _tube(strings, [RACKET, RACKET], 0, 1, "strings", kit),
    ]
