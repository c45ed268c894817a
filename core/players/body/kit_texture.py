"""Paints a kit onto the body: cloth with seams and creases, skin, hair and a face.

Each surface is painted from where its texels lie on the resting figure, in metres.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

import cv2
import numpy as np

from core.base.arrays import Array
from core.players.body.controls import smoothstep
from core.players.body.loft import Loft, grid_places
from core.players.body.shape import Shape, body_lofts, hair_cover
from core.tennis.look import Kit, bgr

_SOCKS, _SOLE, _TREAD, _EYE_WHITE = "#ecebe8", "#e4e2dc", "#55565a", "#c9bdb4"
_SOCK_TOP = {"men": 0.245, "women": 0.17}
_WRISTBAND = (0.925, 0.995)
_HEADBAND, _CAP_RIM = (1.768, 1.812), 1.768
_DARKEST_LEVEL, _LIGHTEST_LEVEL = 20, 238
"""No cloth is blacker or whiter than this on television."""
_FLUSH = np.array([0.86, 0.88, 1.02])
_CREASE_DEPTH, _CREASE_GLINT = 0.13, 9.0
"""Of cloth: as a share of its colour, and in levels, which is all that shows on black."""


class _Texels(NamedTuple):
    """One chart. Each field is (height, width)."""

    x: Array
    """Outward, on either side."""
    y: Array
    z: Array
    around: Array
    """0 at the back, 0.5 at the front."""
    along: Array
    """0 at the top, 1 at the hem."""
    seed: int

    def noise(self, across: float, down: float, slant: float = 0.0, salt: int = 0) -> Array:
        """Smooth, with about this many bumps around and along, and a deviation of 1."""
        cells = np.random.default_rng([self.seed, salt]).standard_normal((64, round(across)))
        u, v = (self.around + slant * self.along) * round(across), self.along * down
        places = u.astype(np.float32), v.astype(np.float32)
        return cv2.remap(cells, *places, cv2.INTER_CUBIC, borderMode=cv2.BORDER_WRAP)

    def spot(self, x: float, z: float, wide: float, tall: float) -> Array:
        """From 0 to 1: an ellipse on the front, at both sides."""
        distance = np.hypot((self.x - x) / wide, (self.z - z) / tall)
        cover: Array = smoothstep(distance, 1.3, 0.6) * (self.y > 0.03)
        return cover


@lru_cache(24)
def kit_texture(kit: Kit, shape: Shape, size: int, twist: int = 0) -> Array:
    """(size, size, 4) uint8. `twist` is -1, 0 or 1: the way in which the trunk creases it."""
    texture = np.full((size, size, 4), 255, np.uint8)
    texture[..., :3] = _colour(kit.skin)
    painter = _KitPainter(kit, shape, twist)
    for loft in body_lofts(shape, "fine"):
        paint: Callable[[_Texels], Array] = getattr(painter, loft.name)
        texture[loft.chart.texels(size)][..., :3] = paint(_texels(loft, size)).clip(0, 255)
    return texture


def _texels(loft: Loft, size: int) -> _Texels:
    column, ring = grid_places(loft, size)
    x, y, z = cv2.split(cv2.remap(loft.points.astype(np.float32), column, ring, cv2.INTER_LINEAR))
    along = np.interp(ring, range(len(loft.along)), loft.along)
    seed = crc32(f"{loft.name} {loft.inward}".encode())
    return _Texels(np.abs(x), y, z, column / (loft.points.shape[1] - 1), along, seed)


def _colour(text: str) -> Array:
    return np.interp(bgr(text), (0, 255), (_DARKEST_LEVEL, _LIGHTEST_LEVEL))


def _over(base: Array, colour: Array, cover: Array) -> Array:
    mixed: Array = base + cover[..., None] * (colour - base)
    return mixed


def _band(values: Array, low: float, high: float, edge: float = 0.003) -> Array:
    return smoothstep(values, low - edge, low + edge) * smoothstep(values, high + edge, high - edge)


def _contrasting(colour: Array) -> Array:
    """A second tone of the same cloth, for panels."""
    return 0.8 * colour if colour.mean() > 70 else colour + 26


def _creased(colour: Array, creases: Array) -> Array:
    """Cloth falls in broad ridges between narrow, dark valleys."""
    relief = (np.minimum(np.abs(creases), 1.2) - 0.72)[..., None] * 1.6
    creased: Array = colour * (1 + _CREASE_DEPTH * relief) + _CREASE_GLINT * relief
    return creased


class _KitPainter:
    """A method for each of the body's surfaces, which gives its colours (height, width, 3)."""

    def __init__(self, kit: Kit, shape: Shape, twist: int) -> None:
        self._kit, self._shape, self._twist = kit, shape, twist
        self._trim = _colour(kit.trim)

    def shirt(self, at: _Texels) -> Array:
        cloth = _colour(self._kit.shirt)
        side = smoothstep(np.abs(at.y - 0.01), 0.04, 0.034) * (at.z < 1.42)
        colour = _over(cloth, _contrasting(cloth), 0.7 * side)
        mark = at.spot(0.085, 1.425, 0.022, 0.012) * (at.around > 0.5)
        colour = _over(colour, 255 - cloth.mean() + 0 * cloth, 0.8 * mark)
        colour *= 1 - 0.14 * _band(at.along, 0.955, 0.965)[..., None]
        # It is drawn tight over the shoulders, and hangs and gathers below them.
        slack = smoothstep(at.z, 1.5, 1.15) * (0.6 if self._shape.tour == "women" else 1)
        creases = at.noise(17, 2.5, 0.2 * self._twist, self._twist + 1)
        creases += 0.6 * smoothstep(at.z, 1.25, 1.05) * at.noise(7, 14, 0, self._twist + 4)
        colour = _over(colour, _creased(colour, creases), 0.2 + 0.8 * slack)
        spine = np.exp(-((at.x / 0.03) ** 2)) * (at.y < 0) * _band(at.z, 1.1, 1.46, 0.06)
        colour *= 1 - 0.1 * spine[..., None]
        if self._shape.sleeves:
            return _over(colour, 0.5 * (self._trim + cloth), smoothstep(at.z, 1.562, 1.57))
        armhole = smoothstep(at.x + 0.35 * np.minimum(at.z - 1.46, 0), 0.135, 0.143)
        if self._shape.tour == "women":
            scoop = np.hypot(at.x / 0.085, (at.z - 1.58) / np.where(at.y > 0, 0.15, 0.1))
            armhole = np.maximum(armhole, smoothstep(scoop, 1.04, 0.96))
        return _over(colour, self._skin(at), armhole)

    def sleeve(self, at: _Texels) -> Array:
        cloth = _colour(self._kit.shirt)
        colour = _over(cloth, _contrasting(cloth), _band(at.along, 0.9, 1.1, 0.01))
        return _over(colour, _creased(colour, at.noise(5, 4, 0.4, self._twist + 1)), at.along)

    def shorts(self, at: _Texels) -> Array:
        cloth = _colour(self._kit.shorts)
        colour = _over(cloth, _contrasting(cloth), _band(at.around, 0.235, 0.265, 0.006))
        colour *= 1 - 0.15 * _band(at.along, 0.94, 0.955, 0.006)[..., None]
        slant = 0.35 * np.sign(at.around - 0.5) + 0.1 * self._twist
        creases = at.noise(9, 3, 0.1 * self._twist, self._twist + 1)
        return _creased(colour, creases + 0.5 * at.noise(4, 7, float(slant.mean()), 7))

    def skirt(self, at: _Texels) -> Array:
        pleats = np.sin(2 * np.pi * 14 * at.around + at.noise(9, 2, 0, self._twist + 1))
        cloth = _colour(self._kit.shorts)
        return _over(cloth, _creased(cloth, pleats), smoothstep(at.along, 0.1, 0.7))

    def leg(self, at: _Texels) -> Array:
        colour = self._skin(at)
        colour = _over(colour, colour * _FLUSH * 0.94, _band(at.z, 0.5, 0.58, 0.03))
        hollow = _band(at.z, 0.49, 0.55, 0.025) * (at.y < -0.03)
        calf = _band(at.z, 0.29, 0.32, 0.025) * (at.y < -0.02)
        colour *= 1 - (0.12 * hollow + 0.08 * calf + 0.1 * smoothstep(at.z, 0.62, 0.7))[..., None]
        if self._shape.skirt:
            colour = _over(colour, 0.8 * _colour(self._kit.shorts), smoothstep(at.z, 0.805, 0.812))
        top = _SOCK_TOP[self._shape.tour]
        sock = _colour(_SOCKS) * (1 + 0.025 * at.noise(20, 30))[..., None]
        sock = _over(sock, 0.55 * sock, _band(at.z, top - 0.04, top - 0.028) * (at.x > 0.11))
        return _over(colour, sock, smoothstep(at.z, top + 0.003, top - 0.003))

    def arm(self, at: _Texels) -> Array:
        colour = self._skin(at)
        elbow = _band(at.z, 1.15, 1.2, 0.02) * (at.y < -0.015)
        colour = _over(colour, colour * _FLUSH * 0.9, elbow)
        return _over(colour, self._trim, _band(at.z, *_WRISTBAND))

    def hand(self, at: _Texels) -> Array:
        fingers = (0.5 + 0.5 * np.cos(2 * np.pi * at.y / 0.021)) * smoothstep(at.z, 0.845, 0.825)
        shaded: Array = self._skin(at) * _FLUSH * (1 - 0.25 * fingers**3)[..., None]
        return shaded

    def thumb(self, at: _Texels) -> Array:
        flushed: Array = self._skin(at) * _FLUSH
        return flushed

    def shoe(self, at: _Texels) -> Array:
        upper = _colour(self._kit.shoes)
        flash = _band(at.z + 0.35 * at.y, 0.062, 0.078) * _band(at.y, -0.08, 0.1)
        colour = _over(upper, 0.7 * _colour(self._kit.shirt), 0.8 * flash)
        laces = _band(at.around, 0.44, 0.56, 0.01) * _band(at.y, 0.03, 0.13)
        colour = _over(colour, 0.72 * upper, laces * (0.6 + 0.4 * np.cos(at.y * 400)))
        colour = _over(colour, _colour(_SOLE), smoothstep(at.z, 0.032, 0.026))
        return _over(
            colour, _colour(_TREAD), smoothstep(at.z, 0.01, 0.005) * _band(at.along, 0.1, 0.9)
        )

    def head(self, at: _Texels) -> Array:
        colour, hair = self._skin(at), self._hair(at)
        colour = _over(colour, colour * _FLUSH, at.spot(0.045, 1.7, 0.03, 0.022))
        if self._shape.tour == "men":
            beard = _band(at.z, 1.612, 1.685, 0.012) * smoothstep(at.y, 0.02, 0.05)
            colour = _over(colour, hair, 0.2 * beard)
        colour *= 1 - 0.24 * at.spot(0.031, 1.74, 0.026, 0.015)[..., None]
        colour *= 1 - 0.25 * at.spot(0.006, 1.689, 0.016, 0.004)[..., None]
        colour = _over(colour, _colour(_EYE_WHITE), 0.7 * at.spot(0.032, 1.738, 0.013, 0.004))
        colour = _over(colour, 0.7 * hair, at.spot(0.032, 1.738, 0.0065, 0.0055))
        colour = _over(colour, hair, 0.85 * at.spot(0.034, 1.756, 0.023, 0.005))
        colour = _over(colour, colour * (0.72, 0.68, 0.9), at.spot(0, 1.667, 0.025, 0.008))
        colour *= 1 - 0.35 * at.spot(0, 1.667, 0.024, 0.002)[..., None]
        colour *= 1 - 0.16 * _band(at.z, 1.59, 1.622, 0.012)[..., None]
        colour = _over(colour, hair, hair_cover(np.stack([at.x, at.y, at.z], axis=2)))
        # Headwear sits lower at the back.
        level = at.z - 0.12 * np.minimum(at.y - 0.06, 0)
        if self._kit.headwear == "headband":
            colour = _over(colour, self._trim, _band(level, *_HEADBAND))
        elif self._kit.headwear == "cap":
            panels = 1 - 0.12 * np.cos(np.pi * 6 * at.around)[..., None] ** 16
            opening = smoothstep(np.hypot(at.x, level - 1.785), 0.03, 0.024) * (at.y < 0)
            cover = smoothstep(level, _CAP_RIM - 0.003, _CAP_RIM + 0.003) * (1 - opening)
            colour = _over(colour, self._trim * panels, cover)
        return colour

    def long_hair(self, at: _Texels) -> Array:
        hair = self._hair(at)
        if self._kit.headwear == "none":
            return hair
        return _over(hair, self._trim, smoothstep(at.z, 1.752, 1.758))

    def tied_hair(self, at: _Texels) -> Array:
        return self._hair(at)

    def visor(self, at: _Texels) -> Array:
        return _over(self._trim, 0.6 * self._trim, smoothstep(at.along, 0.8, 1))

    def _hair(self, at: _Texels) -> Array:
        locks = 0.16 * at.noise(40, 5, 0.05, 11) + 0.12 * at.noise(12, 9, 0, 12)
        colour: Array = _colour(self._kit.hair) * (1 + locks)[..., None]
        return colour

    def _skin(self, at: _Texels) -> Array:
        mottle = 1 + 0.025 * at.noise(7, 12, 0, 9)[..., None] * (1.2, 1.1, 0.7)
        colour: Array = _colour(self._kit.skin) * mottle
        return colour
