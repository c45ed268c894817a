"""Finds a broadcaster's logo, a level row of bright strokes in a top corner, and lifts it off."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.world.field import Box, Logo

_ROWS = 360
"""The picture's height while a logo is looked for. Sizes below are in those pixels."""
_WIDEST_STROKE = 13
_BRIGHT, _STANDS_OUT = 165, 45
"""Levels: of a stroke, and of its lead over what is around it."""
_INSETS, _TOPS = range(8, 46, 4), range(8, 44, 2)
_WIDTHS, _HEIGHTS = range(56, 130, 8), (10, 14, 18, 24, 32)
_CLEARING = 5
"""Above and below the row, where a logo has few strokes and a crowd has many."""
_SUSPECTED, _SURE = 0.08, 0.16
"""Scores: the share of the row that is strokes, less that of the clearing."""
_CLOSE_SECOND = 0.8
"""The share of the better corner's score at which the other is suspected too."""
_EMBLEM = 12
"""How far an emblem may stand out above and below the row of letters."""
_HALO = 1.6
"""Around a stroke: its soft edge, and the ringing of compression."""


class LogoSighting(NamedTuple):
    """What may be a logo, in the pixels of the picture."""

    box: Box
    strokes: Array | None
    """(height, width) uint8 in the box: 255 on the logo. None when it may as well be lettering on
    a wall, which must not be lifted."""


def find_logos(frames: Sequence[Array]) -> list[LogoSighting]:
    """In BGR frames of one size. The more the camera has moved between them the better, because
    only the logo is then bright in them all."""
    height, width = frames[0].shape[:2]
    # Of several, one may lack the logo.
    darkest = np.sort([frame[: height // 4] for frame in frames], axis=0)[int(len(frames) > 3)]
    scale = _ROWS / height
    small = _strokes(cv2.resize(darkest, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA), 1)
    rows = [_best_row(small), _best_row(small[:, ::-1])]
    sightings = []
    for side, (score, (left, top, right, bottom)) in enumerate(rows):
        if score < max(_SUSPECTED, _CLOSE_SECOND * rows[1 - side][0]):
            continue
        if side:
            left, right = small.shape[1] - right, small.shape[1] - left
        row = np.rint(np.array([left, top, right, bottom]) / scale).astype(int)
        strokes = _whole_logo(_strokes(darkest, 1 / scale), row, 1 / scale)
        x, y, across, down = cv2.boundingRect(strokes)
        # No broadcaster signs both corners.
        sure = score >= max(_SURE, rows[1 - side][0])
        if across:
            box = x, y, min(x + across, width), y + down
            sightings.append(LogoSighting(box, strokes[y : box[3], x : box[2]] if sure else None))
    return sightings


def _strokes(image: Array, unit: float) -> Array:
    """uint8: 1 on what is bright and thin. `unit` is its pixels to one of the search's."""
    level = image.max(axis=2)
    around = np.ones((round(_WIDEST_STROKE * unit) | 1,) * 2, np.uint8)
    lead = np.maximum(
        cv2.morphologyEx(level, cv2.MORPH_TOPHAT, around),
        cv2.morphologyEx(image.min(axis=2), cv2.MORPH_TOPHAT, around),
    )
    strokes: Array = ((level > _BRIGHT) & (lead > _STANDS_OUT)).astype(np.uint8)
    return strokes


def _best_row(strokes: Array) -> tuple[float, Box]:
    """In the top left corner."""
    sums = cv2.integral(np.ascontiguousarray(strokes))
    left, top, width, height = np.array(list(product(_INSETS, _TOPS, _WIDTHS, _HEIGHTS))).T
    right, bottom = (left + width).clip(0, strokes.shape[1] - 2 * _CLEARING), top + height

    def share(a: Array, b: Array, c: Array, d: Array) -> Array:
        inside: Array = sums[d, c] - sums[b, c] - sums[d, a] + sums[b, a]
        return np.asarray(inside / np.maximum((c - a) * (d - b), 1))

    edges = [left + (right - left) * part // 4 for part in range(5)]
    quarters = [share(a, top, b, bottom) for a, b in pairwise(edges)]
    beside = [
        share(a, top - _CLEARING, b, top) + share(a, bottom, b, bottom + _CLEARING)
        for a, b in pairwise(edges)
    ]
    # The median overlooks an emblem.
    clearing = (
        np.median(beside, axis=0)
        + share(left - _CLEARING, top, left, bottom) / 2
        + share(right, top, right + 2 * _CLEARING, bottom) / 2
    )
    scores = (np.min(quarters, axis=0) + np.mean(quarters, axis=0)) / 2 - clearing / 2
    best = int((scores * (width * height) ** 0.25).argmax())
    return float(scores[best]), (
        int(left[best]),
        int(top[best]),
        int(right[best]),
        int(bottom[best]),
    )


def _whole_logo(strokes: Array, row: Array, unit: float) -> Array:
    """uint8: 255 on and around the row's strokes, and those of an emblem at its end."""
    left, top, right, bottom = row.tolist()
    reach, gap = round(_EMBLEM * unit), round(2 * unit) | 1
    _, parts, stats, _ = cv2.connectedComponentsWithStats(strokes)
    x, y, across, down = stats[:, :4].T
    fits = (y >= top - reach) & (y + down <= bottom + reach)
    fits &= (x >= left - 3 * reach) & (x + across <= right + 3 * reach)
    beside_row = (y < bottom + gap) & (y + down > top - gap)
    within = (fits & beside_row)[parts] * strokes
    within[top:bottom, left:right] = strokes[top:bottom, left:right]
    words = cv2.connectedComponents(cv2.dilate(within, np.ones((gap, 2 * gap), np.uint8)))[1]
    own = np.isin(words, words[top:bottom, left:right]) * within * np.uint8(255)
    halo = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(_HALO * unit) + 1,) * 2)
    return cv2.dilate(own, halo)


def lift_logo(image: Array, box: Box, strokes: Array) -> Logo:
    """Takes the logo off `image`, in place. Laid over what is left, it gives the picture back."""
    left, top, right, bottom = box
    rim = 8
    x, y = max(left - rim, 0), max(top - rim, 0)
    around = image[y : bottom + rim, x : right + rim]
    mask, inner = (
        np.zeros(around.shape[:2], np.uint8),
        np.s_[top - y : bottom - y, left - x : right - x],
    )
    mask[inner] = strokes
    seen = around[inner].astype(np.float32)
    around[:] = cv2.inpaint(around, mask, 3, cv2.INPAINT_TELEA)
    behind = around[inner].astype(np.float32)
    # The least alpha with which some colour over `behind` gives what was seen.
    alpha = np.maximum((seen - behind) / (256 - behind), (behind - seen) / (behind + 1)).max(axis=2)
    colour = seen - (1 - alpha[..., None]) * behind
    return Logo(np.dstack([colour, 255 * alpha]).round().clip(0, 255).astype(np.uint8), left, top)
