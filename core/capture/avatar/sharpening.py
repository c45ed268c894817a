"""Undoes what a small picture does to a texture: hems that blur, and skin that takes on the court's
colour. A player who was only seen at the far end can then be shown at the near one."""

import numpy as np

from core.base.arrays import Array
from core.players.body.controls import smoothstep
from core.players.body.loft import Loft, grid_places
from core.players.body.shape import Shape, body_lofts
from core.world.light import SKIN_TINT

_BLUR_PX, _MISFIT_METRES = 2.4, 0.012
"""How far one garment's colour reaches into the next."""
_TRUE_COLOUR_FROM = (45, 85)
"""Pixels a metre between which a limb becomes wide enough to keep its colour. Video stores colour
at half its resolution."""
_LIKE_SKIN = 45.0
"""Levels from the legs' colour within which a texel is taken for skin."""
_BARE = ("leg", "arm", "hand", "thumb", "head")


def sharpened(texture: Array, shape: Shape, skin: Array, pixels_per_metre: float) -> Array:
    """`skin` is its colour as it was seen, at that scale."""
    lofts, result = body_lofts(shape), texture.astype(np.float32)
    hems = {loft.name: float(loft.points[..., 2].min()) for loft in lofts}
    blur = _BLUR_PX / pixels_per_metre + _MISFIT_METRES
    lower = hems.get("shorts", hems.get("skirt", 0))
    clear = {
        "shirt": (hems["shirt"] + blur, np.inf),
        "shorts": (lower + blur, hems["shirt"] - blur),
        "skirt": (lower + blur, hems["shirt"] - blur),
        "leg": (-np.inf, lower - blur),
    }
    tinted = float(smoothstep(np.array(pixels_per_metre), *_TRUE_COLOUR_FROM[::-1]))
    for loft in lofts:
        chart = result[loft.chart.texels(len(texture))]
        if loft.name in clear:
            chart[:] = chart[_rows_within(loft, len(texture), *clear[loft.name])]
        if loft.name in _BARE:
            like = 1 / (1 + (np.linalg.norm(chart - skin, axis=2, keepdims=True) / _LIKE_SKIN) ** 4)
            chart += tinted * like * (chart.mean(axis=2, keepdims=True) * SKIN_TINT - chart)
    return result.clip(0, 255).astype(np.uint8)


def _rows_within(loft: Loft, size: int, low: float, high: float) -> Array:
    """For each row of a chart, the nearest one that lies between these heights."""
    rings = loft.points[:, 0, 2]
    heights = np.interp(grid_places(loft, size)[1][:, 0], range(len(rings)), rings)
    inside = np.flatnonzero((heights >= low) & (heights <= max(high, low + 0.02)))
    return np.arange(len(heights)).clip(inside[0], inside[-1])
