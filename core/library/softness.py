"""How sharp footage is, from the profile of the court's lines."""

import math

import numpy as np
from scipy.special import erf

from core.base.arrays import Array
from core.tennis import court
from core.world.camera import Camera

USUAL_SOFTNESS = 0.6
"""Pixels, where no line can be measured."""
HIDDEN_BLUR = 0.4
"""Pixels that are added, in quadrature. A camera sharpens edges and clips white, so its lines
measure sharper than any lens is."""
_ALONG_LINES = np.linspace(-11.3, -2, 60)
_REACH_METRES = 0.16
_WIDTHS_METRES = np.arange(0.03, 0.101, 0.004)
_BLURS_PX = np.arange(0.3, 3, 0.04)
_PIXEL_BLUR = math.sqrt(1 / 12)
"""What a pixel's own area blurs. All that is drawn has that already."""
_LEAST_CONTRAST = 20
_FEWEST_PROFILES = 12


def softness_of(image: Array, camera: Camera) -> float:
    """The blur of a plate or a Backdrop's image: a standard deviation, in its pixels.

    A blurred stripe is fitted to rows of pixels across the near sidelines.
    """
    lines = np.outer((-1, 1), (court.SINGLES_SIDELINE, court.DOUBLES_SIDELINE)).ravel()
    places = np.array([(x, y) for x in lines for y in _ALONG_LINES])
    at, ahead, beside = (camera.project(places + step) for step in ((0, 0), (0, 0.1), (1, 0)))
    metre = (beside - at)[:, :1]
    slant = np.abs(ahead - at)[:, 1:] / np.linalg.norm(ahead - at, axis=1, keepdims=True)
    reach = max(round(_REACH_METRES * float(np.median(metre))), 6)
    columns = np.rint(at[:, :1]).astype(int) + np.arange(-reach, reach + 1)
    rows = np.rint(at[:, 1:]).astype(int)
    inside = ((columns >= 0) & (columns < image.shape[1]) & (rows >= 0) & (rows < len(image))).all(
        1
    )
    levels = image[rows[inside], columns[inside]] @ np.array([0.0722, 0.7152, 0.2126])
    left, right = levels[:, :2].mean(axis=1), levels[:, -2:].mean(axis=1)
    excess = levels - (left + right)[:, None] / 2
    peak = excess.max(axis=1, initial=0)
    clean = (peak > _LEAST_CONTRAST) & (np.abs(left - right) < 0.1 * peak) & levels.all(axis=1)
    if clean.sum() < _FEWEST_PROFILES:
        return USUAL_SOFTNESS
    profiles, steps = excess[clean] / peak[clean, None], np.arange(2 * reach + 1)
    core = (profiles - 0.15).clip(0)
    middles = (core @ steps / core.sum(axis=1))[:, None]
    away, metre = ((steps - middles) * slant[inside][clean]), (metre * slant)[inside][clean]

    def misfit(blur: float) -> float:
        half, spread = _WIDTHS_METRES[:, None, None] * metre / 2, math.sqrt(2) * blur
        stripes = erf((away + half) / spread) - erf((away - half) / spread)
        return -float(((stripes * profiles).sum(2) ** 2 / (stripes**2).sum(2)).sum(1).max())

    coarse = min(_BLURS_PX[::5], key=misfit)
    blur = min(_BLURS_PX[np.abs(_BLURS_PX - coarse) < 0.15], key=misfit)
    return math.sqrt(blur**2 - _PIXEL_BLUR**2 + HIDDEN_BLUR**2)
