"""Builds the body's surfaces from profiles/body/body.toml, for one person's shape and clothes."""

from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from core.base.arrays import Array
from core.base.settings import SHIPPED, read_toml
from core.players.body.controls import smoothstep
from core.players.body.loft import Chart, Loft, mesh_of
from core.players.body.skin_weights import skin_weights
from core.tennis.look import Kit
from core.tennis.strokes import Tour
from core.world.mesh import SkinnedMesh

Detail = Literal["coarse", "usual", "fine"]
_SIDES_FACTOR = {"coarse": 0.62, "usual": 1.0, "fine": 2.0}
_CHARTS = {
    "shirt": [Chart(0, 0, 38, 24)],
    "head": [Chart(38, 0, 26, 18)],
    "long_hair": [Chart(38, 18, 16, 6)],
    "tied_hair": [Chart(38, 18, 16, 6)],
    "visor": [Chart(54, 18, 10, 6)],
    "skirt": [Chart(0, 24, 40, 13)],
    "shorts": [Chart(0, 24, 20, 13), Chart(20, 24, 20, 13)],
    "sleeve": [Chart(40, 24, 12, 7), Chart(52, 24, 12, 7)],
    "hand": [Chart(40, 31, 8, 6), Chart(48, 31, 8, 6)],
    "thumb": [Chart(56, 31, 4, 6), Chart(60, 31, 4, 6)],
    "leg": [Chart(0, 37, 15, 27), Chart(15, 37, 15, 27)],
    "arm": [Chart(30, 37, 11, 19), Chart(41, 37, 11, 19)],
    "shoe": [Chart(52, 37, 12, 13), Chart(52, 50, 12, 13)],
}
"""Two charts are the left and the right. The same texel of each is the same place on the body."""
_SHEEN = {"head": 0.1, "arm": 0.2, "leg": 0.16, "hand": 0.08, "long_hair": 0.05, "tied_hair": 0.06}
_CLOTH_SHEEN = 0.035
_HEMMED = ("shirt", "sleeve", "shorts", "skirt", "long_hair", "visor")
"""Their last ring turns inward, and has the colour of the one before."""
_FOLDS = {"shirt": (0.035, 7), "shorts": (0.06, 4), "skirt": (0.07, 8), "sleeve": (0.03, 3)}
"""The depth of the folds at the hem, as a share of the radius, and their number."""
_HAIR_METRES, _CAP_METRES = 0.012, 0.014
_NOSE_METRES, _EAR_METRES = 0.024, 0.013


class Girths(NamedTuple):
    """Multiples of the usual."""

    trunk: float = 1.0
    shorts: float = 1.0
    legs: float = 1.0
    arms: float = 1.0
    head: float = 1.0
    shoes: float = 1.0


GIRTH_OF = {
    **dict.fromkeys(("head", "long_hair", "tied_hair", "visor"), "head"),
    **dict.fromkeys(("arm", "sleeve", "hand", "thumb"), "arms"),
    **{"shirt": "trunk", "shorts": "shorts", "skirt": "shorts", "leg": "legs", "shoe": "shoes"},
}


class Shape(NamedTuple):
    """All that decides a mesh. Height is left to the bones."""

    tour: Tour = "men"
    hairstyle: str = "short"
    cap: bool = False
    sleeves: bool = True
    skirt: bool = False
    girths: Girths = Girths()

    @classmethod
    def of(cls, kit: Kit, tour: Tour, build: float = 1.0) -> "Shape":
        girths = Girths(build, build, build, build)
        return cls(tour, kit.hairstyle, kit.headwear == "cap", kit.sleeves, kit.skirt, girths)


@lru_cache(64)
def body_mesh(shape: Shape, detail: Detail = "usual") -> SkinnedMesh:
    return mesh_of(body_lofts(shape, detail))


@lru_cache(16)
def body_lofts(shape: Shape, detail: Detail = "usual") -> list[Loft]:
    worn = {
        "sleeve": shape.sleeves,
        "skirt": shape.skirt,
        "shorts": not shape.skirt,
        "visor": shape.cap,
        "long_hair": shape.hairstyle == "long",
        "tied_hair": shape.hairstyle == "tied",
        "thumb": detail != "coarse",
    }
    return [
        _loft(name, chart, len(charts) == 2 and not side, shape, detail)
        for name, charts in _CHARTS.items()
        if worn.get(name, True)
        for side, chart in enumerate(charts)
    ]


def hair_cover(points: Array) -> Array:
    """From 0 to 1, for points (..., 3) of the head: above a hairline from brow to nape."""
    _, y, z = np.moveaxis(points, -1, 0)
    line = np.interp(
        y, (-0.08, -0.03, 0.0, 0.03, 0.05, 0.085), (1.665, 1.68, 1.75, 1.725, 1.76, 1.8)
    )
    return smoothstep(z, line - 0.008, line + 0.008)


@cache
def _tables() -> dict[str, Any]:
    return read_toml(SHIPPED / "body" / "body.toml")


def _loft(name: str, chart: Chart, left: bool, shape: Shape, detail: Detail) -> Loft:
    table = _tables()[name]
    rings = np.array(table.get(shape.tour, table["rings"])) / 1000
    steps = np.hypot(np.diff(rings[:, 0]), np.diff(rings[:, 1]))
    steps[-1] *= name not in _HEMMED
    along = np.append(0, np.cumsum(steps)) / steps.sum()
    if name == "shoe":
        along = np.linspace(0, 1, len(rings))
    if detail == "fine":
        places = np.arange(0, len(rings) - 0.75, 0.5)
        along = np.interp(places, range(len(rings)), along)
        rings = PchipInterpolator(range(len(rings)), rings)(places)
    sides = 2 * max(round(table["sides"] * _SIDES_FACTOR[detail] / 2), 3)
    # From the back, by the right side, to the front.
    angle = np.linspace(0, 2 * np.pi, sides + 1)
    right, forward, power = np.sin(angle), -np.cos(angle), table.get("squareness", 2)
    radius = (np.abs(right) ** power + np.abs(forward) ** power) ** (-1 / power)
    radius = radius * _swell(name, shape, along[:, None], angle)
    level, wide, front, back, x, y = rings.T[:, :, None]
    across = x + wide * right * radius
    ahead = y + np.where(forward > 0, front, back) * forward * radius
    level = np.broadcast_to(level, across.shape)
    points = np.stack([across, level, ahead] if name == "shoe" else [across, ahead, level], axis=2)
    if name == "shoe":
        points[..., 2] = np.maximum(points[..., 2], 0)
    if name == "head":
        points = _with_features(points, shape)
    if left:
        points[..., 0] *= -1
    sheen = _SHEEN.get(name, _CLOTH_SHEEN)
    return Loft(name, chart, points, along, skin_weights(name, points, left), sheen, left)


def _swell(name: str, shape: Shape, along: Array, angle: Array) -> Array:
    """The factor on each radius: the person's girth, and the folds in which cloth hangs."""
    girth = getattr(shape.girths, GIRTH_OF[name])
    if name == "shirt":
        # The collar keeps to the neck, and the hem clears the shorts.
        girth = 1 + (girth - 1) * smoothstep(along, 0.05, 0.3)
        girth += np.maximum(shape.girths.shorts - girth, 0) * smoothstep(along, 0.6, 0.85)
    elif name == "leg":
        girth += min(shape.girths.shorts - girth, 0) * smoothstep(along, 0.45, 0.3)
    depth, count = _FOLDS.get(name, (0, 0))
    waves = np.sin(count * angle + 2.5 * along + 1.3 * np.sin(2 * angle))
    swell: Array = girth * (1 + depth * smoothstep(along, 0.3, 1) * (waves + 0.5))
    return swell


def _with_features(points: Array, shape: Shape) -> Array:
    x, y, z = np.moveaxis(points, -1, 0)
    nose = np.exp(-((x / 0.016) ** 2)) * np.interp(z, (1.68, 1.698, 1.742), (0, 1, 0.1), right=0)
    ear = np.exp(-(((y - 0.008) / 0.018) ** 2) - ((z - 1.725) / 0.026) ** 2)
    bulk = _HAIR_METRES * hair_cover(points)
    if shape.cap:
        bulk = np.maximum(0.6 * bulk, _CAP_METRES * smoothstep(z, 1.75, 1.775))
    outward = points - (0, 0.01, 1.74)
    outward /= np.linalg.norm(outward, axis=-1, keepdims=True)
    moved: Array = points + bulk[..., None] * outward
    moved[..., 0] += np.sign(x) * _EAR_METRES * ear
    moved[..., 1] += (y > 0.05) * _NOSE_METRES * nose
    return moved
