"""Fits lamps to the mean shade around the players.

A lamp's shadow is the players' mean outline, on a board that faces the lamp, laid on the ground and
blurred. Lamps are added one at a time, for as long as each explains a good part of the shade.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import least_squares

from core.base.arrays import Array
from core.library.footage_light import illumination
from core.library.take import SHADE_CELL, SHADE_CELLS, SILHOUETTE_CELLS, Shade
from core.library.venue import CastShadows, Venue
from core.world.light import FAINTEST_SHADOW

MOST_LAMPS = 4
_CELL, _CELLS = 2 * SHADE_CELL, SHADE_CELLS // 2
"""Of the coarser grid on which lamps are fitted."""
_STEPS = _CELL * (np.arange(_CELLS) - (_CELLS - 1) / 2)
_STARTS = [
    (length * math.cos(angle), length * math.sin(angle))
    for length in (0.3, 0.55, 0.9, 1.4, 2.1)
    for angle in np.linspace(0, math.tau, 32, endpoint=False)
]
"""Shadows per metre, from the best of which a new lamp's fit starts."""
_USUAL_BLUR = 0.12
_LOWEST, _HIGHEST = (-3, -3, 0, 0.04), (3, 3, 0.75, 0.3)
"""Of a lamp's shadow per metre, its darkness and its blur (a standard deviation in metres)."""
_OWN_BLUR = 0.11
"""Metres of blur that the mean of sharp shadows has, since the root is not known exactly."""
_SHARPEST = 0.04
_SHORTEST = 0.15
"""Metres per metre. A body is not flat, so it has a shadow even under a lamp overhead."""
_LEAST_SHARE = 0.03
"""Of the squared shade around the player, which a lamp must explain to be kept."""
_LEAST_AGAINST_NOISE = 30
"""The same, in variances of one cell far from the player. Neighbouring cells are not
independent, so this is high."""
_FEWEST_FRAMES, _ENOUGH_FRAMES = 3, 12
_FAR_PULL = np.array([0.12, 0.12, 0.25, 0.6])
"""The cost of each unit by which a lamp at the far end, which is seen less well, differs."""
_ROOT_PULL = 0.1
"""The same for each metre by which the players' true place differs from the measured one."""
_UNDER_BODY_METRES, _UNDER_FOOT_METRES = 0.42, 0.15
"""The radii of the dark of contact, as the renderer draws it."""
_LEAST_CONTACT, _MOST_CONTACT = (0.0, 0.2), (0.5, 0.6)
"""Its darkness under the body and under a foot. A shoe hides most of the second, so that has a
floor."""
_LEAST_APART = math.radians(20)
"""Two shadows that are nearer in direction are one."""
_LUMA = np.array([0.0722, 0.7152, 0.2126])


@dataclass(frozen=True)
class _MeanShade:
    """Of one end, on the coarser grid."""

    darkness: Array
    trust: Array
    """From 0 to 1: the weight of each cell's error."""
    silhouette: Array
    frames: float

    def cover(self, dx: float, dy: float, blur: float, root: Array) -> Array:
        """How often each cell is in one lamp's shadow."""
        length = max(math.hypot(dx, dy), 1e-6)
        along = np.array([dx, dy]) / length
        x, y = _STEPS - root[0], _STEPS[:, None] - root[1]
        height = (x * along[0] + y * along[1]) / max(length, _SHORTEST) / SHADE_CELL
        across = (x * along[1] - y * along[0]) / SHADE_CELL + (SILHOUETTE_CELLS - 1) / 2
        laid = _bilinear(self.silhouette, across, height - 0.5)
        return cv2.GaussianBlur(laid, (21, 21), blur / _CELL)

    def contact(self, root: Array, under_body: float, under_foot: float) -> Array:
        x, y = _STEPS - root[0], _STEPS[:, None] - root[1]
        wide, narrow = _UNDER_BODY_METRES, _UNDER_FOOT_METRES
        feet = self.silhouette[:3].sum(axis=0) + 1e-6
        places = SHADE_CELL * (np.arange(SILHOUETTE_CELLS) - (SILHOUETTE_CELLS - 1) / 2)
        across = np.exp(-(((x[:, None] - places) / narrow) ** 2)) @ feet / feet.sum()
        # Two feet, which are up to a stride apart along y too.
        under_feet = under_foot * across * np.exp(-((y / (2 * narrow)) ** 2))
        shade: Array = under_body * np.exp(-(x**2 + y**2) / wide**2) + under_feet
        return shade

    def errors(self, values: Array) -> Array:
        """`values` are the root's x and y, the two of contact, and four for each lamp."""
        root, lit = values[:2], 1 - self.contact(values[:2], values[2], values[3])
        for dx, dy, darkness, blur in values[4:].reshape(-1, 4).tolist():
            lit = lit * (1 - darkness * self.cover(dx, dy, blur, root))
        errors: Array = ((self.darkness - 1 + lit) * self.trust).ravel()
        return errors

    def refined(self, start: Array, pull: Array | None = None) -> Array:
        """With `pull`, each value is held to its start by that much."""
        count = len(start) // 4 - 1
        low = np.array([-0.4, -0.8, *_LEAST_CONTACT, *_LOWEST * count])
        high = np.array([0.4, 0.8, *_MOST_CONTACT, *_HIGHEST * count])
        held = np.zeros(len(start)) if pull is None else pull

        def costs(values: Array) -> Array:
            drift = _ROOT_PULL * values[:2]
            return np.concatenate([self.errors(values), held * (values - start), drift])

        inside = start.clip(low + 1e-3, high - 1e-3)
        fit = least_squares(costs, inside, bounds=(low, high), ftol=1e-3, max_nfev=20)
        return np.asarray(fit.x)

    def with_another_lamp(self, values: Array) -> Array:
        left = self.errors(values)
        covers = np.array(
            [(self.cover(*each, _USUAL_BLUR, values[:2]) * self.trust).ravel() for each in _STARTS]
        )
        overlap, size = covers @ left, (covers**2).sum(axis=1) + 1e-9
        best = int((overlap / np.sqrt(size)).argmax())
        return self.refined(
            np.array([*values, *_STARTS[best], (overlap / size)[best], _USUAL_BLUR])
        )

    def cost(self, values: Array) -> float:
        return float((self.errors(values) ** 2).sum())

    def least_gain(self) -> float:
        trusted = self.darkness * self.trust
        noise = (np.median(np.abs(trusted[self.trust > 0])) / 0.6745) ** 2
        shade = (trusted.clip(0) ** 2).sum() - noise * (self.trust > 0).sum() / 2
        return float(max(_LEAST_SHARE * shade, _LEAST_AGAINST_NOISE * noise))


def fit_shadows(shades: Iterable[Shade], venue: Venue) -> CastShadows | None:
    """None when too few frames were measured at both ends."""
    ground = np.array(illumination(venue.plate, venue.camera).ground) ** (1 / 2.2)
    ends = [end for end in _means(shades, _LUMA * ground) if end.frames >= _FEWEST_FRAMES]
    if not ends:
        return None
    near, far = ends[0], ends[-1]
    values, least = near.with_another_lamp(np.array([0, 0, *_LEAST_CONTACT])), near.least_gain()
    for _ in range(MOST_LAMPS - 1):
        more = near.with_another_lamp(values)
        if near.cost(values) - near.cost(more) < least or not _distinct(more[4:].reshape(-1, 4)):
            break
        values = more
    pull = np.array([0, 0, 1, 1, *np.tile(_FAR_PULL, len(values) // 4 - 1)])
    lamps = np.array([values[4:], far.refined(values, pull)[4:]]).reshape(2, -1, 4)
    # The renderer's softness is the width of a box filter.
    widths = np.sqrt(12 * (lamps[..., 3] ** 2 - _OWN_BLUR**2).clip(0))
    lamps[..., 3] = widths.clip(_SHARPEST)
    darkest_first = np.argsort(-lamps[0, :, 2])
    return CastShadows(lamps[:, darkest_first].round(3), values[2:4].round(3))


def _distinct(lamps: Array) -> bool:
    """Whether each shadow shows, and is apart from the others."""
    angles = np.sort(np.arctan2(lamps[:, 1], lamps[:, 0]))
    apart = np.diff(angles, append=angles[0] + math.tau)
    return bool(lamps[:, 2].min() >= FAINTEST_SHADOW and apart.min() >= _LEAST_APART)


def _means(shades: Iterable[Shade], channels: Array) -> list[_MeanShade]:
    """Over all takes. Each channel counts by its share of the ground's brightness."""
    darkness, weight = np.zeros((2, 2, SHADE_CELLS, SHADE_CELLS))
    silhouette, frames = np.zeros((2, SILHOUETTE_CELLS, SILHOUETTE_CELLS)), np.zeros((2, 1, 1))
    for shade in shades:
        darkness += shade.darkness @ (channels / channels.sum()) * shade.weight
        weight += shade.weight
        count = shade.weight.max(axis=(1, 2), keepdims=True).astype(float)
        silhouette += shade.silhouette * count
        frames += count
    ends = []
    for end, count in enumerate(frames.ravel().tolist()):
        total, seen = (
            cv2.resize(each[end], (_CELLS,) * 2, interpolation=cv2.INTER_AREA)
            for each in (darkness, weight)
        )
        trust = np.sqrt(seen / max(count, _ENOUGH_FRAMES))
        outline = cv2.GaussianBlur(silhouette[end] / max(count, 1), (3, 3), 0.7)
        ends.append(_MeanShade(total / np.maximum(seen, 1e-6), trust, outline, count))
    return ends


def _bilinear(image: Array, columns: Array, rows: Array) -> Array:
    """Zero outside. OpenCV's rounds each place to 1/32, which hides a fit's small steps."""
    return np.asarray(map_coordinates(image, [rows, columns], order=1, mode="grid-constant"))
