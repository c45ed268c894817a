"""The shade on a stadium's ground: what walls, net and furniture hide of the lamps and the sky."""

from functools import lru_cache

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.furniture import furniture
from core.output.stadium.layout import NEAR, STANDS
from core.output.stadium.lights import stadium_light
from core.output.stadium.raster import Model
from core.output.stadium.solids import Solid
from core.tennis.court import NET_CENTRE_HEIGHT, NET_POST, WALL_BACK, WALL_SIDE
from core.world.light import Lamp
from core.world.lighting import shadow_map
from core.world.zbuffer import EMPTY

_CELL_METRES = 0.04
_SIZE = round(2 * WALL_SIDE / _CELL_METRES), round(2 * WALL_BACK / _CELL_METRES)
_SKY_LAMPS, _SKY_DARKNESS, _SKY_SOFTNESS_METRES = 12, 0.72, 0.07
_GOLDEN_ANGLE = 2.4
_NET_OPACITY = 0.4
_WALL_DARKNESS, _WALL_REACH = 0.3, 0.55
"""At a wall's foot, and the share of its height in which that fades."""
_CORNER_FALL = {"sun": 0.03, "cloud": 0.07, "floodlights": 0.09}
"""How much less light reaches the corners than the court."""


@lru_cache(3)
def ground_shade(stadium: Stadium) -> Array:
    """(rows, columns) float32 factors, between the walls, with the far end at the top."""
    light, things = stadium_light(stadium), furniture(stadium)
    # The main camera does not see the near stand, so a shadow from there would have no owner.
    casting = _joined([each.model for each in things if each.stand != NEAR])
    walls, mesh = Solid(), Solid()
    x, y = np.meshgrid(*(_CELL_METRES * (np.arange(n, dtype="f4") + 0.5 - n / 2) for n in _SIZE))
    shade = 1 - _CORNER_FALL[stadium.lighting] * ((x / WALL_SIDE) ** 4 + (y / WALL_BACK) ** 4)
    for stand in STANDS:
        gap = stand.away - stand.axes[1, 0] * x - stand.axes[1, 1] * y
        fade = np.exp(-gap / (_WALL_REACH * stand.wall_height))
        shade *= 1 - _WALL_DARKNESS * fade * (0.15 if stand == NEAR else 1)
        if stand != NEAR:
            corners = stand.strip(stand.half_length(0), (0, 0), (0.5, stand.wall_height))
            walls.box(corners.min(axis=0), corners.max(axis=0), (0, 0, 0))
    shade *= 1 - 0.13 * np.exp(-np.abs(y) / 0.3) * (np.abs(x) < NET_POST)
    mesh.box((-NET_POST, -0.01, 0), (NET_POST, 0.01, NET_CENTRE_HEIGHT + 0.05), (0, 0, 0))
    solid, net = _joined([casting, walls.lit(light)]), mesh.lit(light)
    for lamp in light.lamps:
        hidden = np.maximum(_hidden(solid, lamp), _NET_OPACITY * _hidden(net, lamp))
        shade *= 1 - lamp.darkness * cv2.GaussianBlur(
            hidden, (0, 0), lamp.softness / 2 / _CELL_METRES
        )
    everything, sky = _joined([each.model for each in things]), np.zeros_like(shade)
    for index in range(_SKY_LAMPS):
        share = (index + 0.5) / _SKY_LAMPS
        slant = min(np.sqrt(share / (1 - share)), 2) * np.exp(1j * _GOLDEN_ANGLE * index)
        sky += _hidden(everything, Lamp((slant.real, slant.imag), (0, 0, 0), 0)) / _SKY_LAMPS
    close = cv2.GaussianBlur(sky, (0, 0), _SKY_SOFTNESS_METRES / _CELL_METRES)
    # So few lamps leave separate faint shadows, which a wider blur joins.
    sky = np.where(close > 0.3, close, 0) * 0.6 + 0.6 * cv2.blur(close, (13, 13))
    shade *= 1 - _SKY_DARKNESS * cv2.GaussianBlur(sky, (0, 0), 1.5).clip(0, 1)
    return np.ascontiguousarray(shade[::-1], np.float32)


def _joined(models: list[Model]) -> Model:
    """Their shape alone."""
    firsts = np.cumsum([0, *(len(each.points) for each in models)], dtype=np.int32)
    triangles = [each.triangles + first for each, first in zip(models, firsts, strict=False)]
    points = np.concatenate([each.points for each in models])
    return Model(points, np.concatenate(triangles), np.empty(0), np.empty(0))


def _hidden(model: Model, lamp: Lamp) -> Array:
    """1 in its shadow. Rows run up y."""
    cast = shadow_map(model.points, model.triangles, 1.0, lamp, _CELL_METRES)
    left, top = (cast.x + WALL_SIDE) / _CELL_METRES - 0.5, (cast.y + WALL_BACK) / _CELL_METRES - 0.5
    cover = (cast.samples != EMPTY).astype(np.float32)
    return cv2.warpAffine(cover, np.array([(1, 0, left), (0, 1, top)]), _SIZE)
