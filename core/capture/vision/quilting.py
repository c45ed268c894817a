"""Fills the unknown parts of a picture with blocks of its known parts, after Efros and Freeman.

Blocks are laid from the known pixels outward. Each is the one that best continues what is there
and best follows a rough guide, and it is joined along the seam where the two differ least.
"""

from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel

FREELY, SHUNNED = 2, 1
_SEARCH_ROWS = 180
"""Blocks are chosen in a copy in which the frame is this tall. Sizes below are in its pixels."""
_BLOCK, _STEP = 24, 16
_ZOOMS = (1.0, 1.15, 1.35, -1.0, -1.25)
"""What continues a wall toward the camera is a farther piece of it, enlarged. A negative zoom
mirrors the picture, to take the wall from the other side."""
_GUIDE_BLUR, _GUIDE_WEIGHT = 2.0, 0.4
# Costs, in squared levels for each sample of a block.
_PER_RADIAN_SQUARED = 15000.0
"""Between a block's place and its source, as seen from the vanishing point."""
_SHUNNED_COST = 6000.0
"""Of a block that is wholly shunned."""
_MIRRORED = 1.6
"""A factor, because lettering would read backward."""
_PER_USE = 0.25
"""A share of the cost, for each time that the source has been used."""
_MOST_RELIT = 16
"""Levels."""
_PLAIN_DIFFERENCE = 12
"""Levels. Where two pictures differ by less, they are blended without looking for a seam."""


class _Donor(NamedTuple):
    """The known picture at one zoom, at the size of the search."""

    zoom: float
    sharp: Array
    blurred: Array
    """Only halfway, so that lettering, whose copies would be noticed, is far from any guide."""
    corners: Array
    """(n, 2): left and top of the blocks that may be copied."""
    bearings: Array
    """(n,): their directions from the vanishing point."""
    shunned: Array
    """(n,): the share of each that is."""


def quilted(
    image: Array,
    wanted: Array,
    known: Array,
    usable: Array,
    guide: Array,
    vanishing: Array,
    frame_rows: int,
) -> Array:
    """`image` and `guide` are (height, width, 4) uint8: BGR, and a label that is copied with them.
    It is not zero on a surface that is smoothly shaded.

    `wanted` and `known` are bool: what to fill, and what it must continue. `usable` is uint8:
    FREELY, SHUNNED, or 0 for what may not be copied. `vanishing` is the pixel at which lines along
    the court meet. With nothing to copy, the guide is the fill.
    """
    unit = max(round(frame_rows / _SEARCH_ROWS), 1)
    height, width = known.shape
    block, rim = _BLOCK * unit, _BLOCK * unit

    def padded(picture: Array, border: int) -> Array:
        return cv2.copyMakeBorder(picture, rim, rim, rim, rim, border)

    guide = padded(guide, cv2.BORDER_REPLICATE)
    done = padded(known.view(np.uint8), cv2.BORDER_CONSTANT)
    original = np.where(done[..., None], padded(image, cv2.BORDER_CONSTANT), guide)
    wanted = padded(wanted.view(np.uint8), cv2.BORDER_CONSTANT)
    pole = (vanishing + rim) / unit
    allowed = padded(usable, cv2.BORDER_CONSTANT)
    sources = [_source(original, allowed, zoom, unit, pole) for zoom in _ZOOMS]
    sources = [source for source in sources if len(source.corners)]
    result, uses = original.copy(), np.zeros(np.array(done.shape) // unit + 1, np.float32)
    for left, top in _places(done, wanted, unit) if sources else []:
        window = np.s_[top : top + block, left : left + block]
        if not (wanted[window] > done[window]).any():
            continue
        bearing = float(np.arctan2(*(np.array([left, top]) / unit + _BLOCK / 2 - pole)))
        zoom, corner = _best(sources, result[window], done[window], bearing, uses)
        x, y, span = *corner.astype(int), round(_BLOCK / abs(zoom))
        uses[max(y - span // 2, 0) : y + span // 2, max(x - span // 2, 0) : x + span // 2] += 1
        piece = _aligned(original, corner * unit, zoom, unit, result[window], done[window])
        piece = _relit(piece, result[window], done[window])
        result[window] = _joined(result[window], piece, done[window], wanted[window], unit)
        done[window] = 1
    return result[rim : rim + height, rim : rim + width]


def _source(image: Array, usable: Array, zoom: float, unit: int, pole: Array) -> _Donor:
    scale = abs(zoom) / unit
    marks = cv2.merge([(usable == each) * np.uint8(255) for each in (0, SHUNNED)])
    sharp, marks = (
        cv2.resize(each, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        for each in (image, marks)
    )
    banned = cv2.dilate(marks[..., 0], np.ones((_BLOCK + 4,) * 2, np.uint8), anchor=(2, 2))
    corners = 2 * np.argwhere(banned[::2, ::2] == 0)[:, ::-1]
    corners = corners[(corners + _BLOCK < sharp.shape[1::-1]).all(axis=1)]
    shunned = cv2.blur(marks[..., 1], (_BLOCK,) * 2, anchor=(0, 0))[corners[:, 1], corners[:, 0]]
    bearings = np.sign(zoom) * np.arctan2(*((corners + _BLOCK / 2) / abs(zoom) - pole).T)
    sharp = sharp.astype(np.float32)
    blurred = (sharp + cv2.GaussianBlur(sharp, (0, 0), _GUIDE_BLUR)) / 2
    return _Donor(zoom, sharp, blurred, corners, bearings, shunned / 255)


def _places(done: Array, wanted: Array, unit: int) -> list[tuple[int, int]]:
    """Left and top of each block, nearest to the known pixels first."""
    block, step = _BLOCK * unit, _STEP * unit
    away = cv2.distanceTransform(1 - done[::unit, ::unit], cv2.DIST_L2, 3)
    places = [
        (float(away[top // unit :, left // unit :][:_BLOCK, :_BLOCK].mean()), left, top)
        for top in range(0, len(done) - block + 1, step)
        for left in range(0, done.shape[1] - block + 1, step)
        if wanted[top : top + block, left : left + block].any()
    ]
    return [(left, top) for _, left, top in sorted(places)]


def _best(
    sources: list[_Donor], there: Array, done: Array, bearing: float, uses: Array
) -> tuple[float, Array]:
    """A zoom, and the block's corner in the search's pixels before it."""
    target, laid = (
        cv2.resize(each.astype(np.float32), (_BLOCK,) * 2, interpolation=cv2.INTER_AREA)
        for each in (there, done)
    )
    least, found = 1e30, (1.0, sources[0].corners[0] / abs(sources[0].zoom))
    for zoom, sharp, blurred, corners, bearings, shunned in sources:
        x, y = (corners / abs(zoom)).astype(int).T
        start = _PER_RADIAN_SQUARED * (bearings - bearing) ** 2 + _SHUNNED_COST * shunned + 1
        factors = (1 + _PER_USE * uses[y, x]) * (_MIRRORED if zoom < 0 else 1)
        seen = (
            np.ascontiguousarray(each[:, :: 1 if zoom > 0 else -1]) for each in (target, laid > 0.5)
        )
        index, cost = _search(
            sharp, blurred, corners, start, factors, next(seen), next(seen), least
        )
        if index >= 0:
            least, found = cost, (zoom, corners[index] / abs(zoom))
    return found


@float_kernel
def _search(
    sharp: Array,
    blurred: Array,
    corners: Array,
    start: Array,
    factors: Array,
    target: Array,
    laid: Array,
    least: float,
) -> tuple[int, float]:
    """The cheapest block that costs less than `least`, or -1."""
    best, samples = -1, (_BLOCK // 2) ** 2
    for index in range(len(corners)):
        left, top = corners[index, 0], corners[index, 1]
        total, limit = start[index] * samples, least * samples / factors[index]
        for row in range(0, _BLOCK, 2):
            if total >= limit:
                break
            for column in range(row >> 1 & 1, _BLOCK, 2):
                source = sharp if laid[row, column] else blurred
                apart = np.float32(0)
                for channel in range(4):
                    step = source[top + row, left + column, channel] - target[row, column, channel]
                    apart += step * step
                total += apart if laid[row, column] else _GUIDE_WEIGHT * apart
        if total < limit:
            best, least = index, total * factors[index] / samples
    return best, least


def _aligned(
    image: Array, corner: Array, zoom: float, unit: int, there: Array, done: Array
) -> Array:
    """The block at full size, moved by up to a step of the search to where it fits best."""
    block = len(there)
    step = 1 / abs(zoom)
    left, top = corner - unit * step
    around = cv2.warpAffine(
        image,
        np.array([[step, 0, left], [0, step, top]]),
        (block + 2 * unit,) * 2,
        flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP,
    )
    around = around if zoom > 0 else cv2.flip(around, 1)
    shifts = [
        (cv2.norm(around[y : y + block, x : x + block], there, cv2.NORM_L1, done), y, x)
        for y in range(0, 2 * unit + 1, max(unit // 2, 1))
        for x in range(0, 2 * unit + 1, max(unit // 2, 1))
    ]
    _, y, x = min(shifts)
    return around[y : y + block, x : x + block]


def _relit(piece: Array, there: Array, done: Array) -> Array:
    """Where its label is set, the piece takes on the shading of what is `there`."""
    label = cv2.extractChannel(piece, 3)
    both = ((label > 0) & (label == there[..., 3])) * done
    if not both.any():
        return piece
    apart = cv2.subtract(there, piece, mask=both, dtype=cv2.CV_32F)
    sums, weight = (
        cv2.blur(cv2.resize(each, (12, 12), interpolation=cv2.INTER_AREA), (3, 3))
        for each in (apart, both.astype(np.float32))
    )
    usual = sums.sum(axis=(0, 1)) / weight.sum()
    change = cv2.resize((sums + 0.02 * usual) / (weight[..., None] + 0.02), done.shape)
    change = change.clip(-_MOST_RELIT, _MOST_RELIT)
    return cv2.add(piece, change * (label / np.float32(label.max()))[..., None], dtype=cv2.CV_8U)


def _joined(there: Array, piece: Array, done: Array, wanted: Array, unit: int) -> Array:
    """Pixels that were known at the start change only within a few of the fill."""
    near = cv2.dilate(wanted, np.ones((4 * unit + 1,) * 2, np.uint8))
    kept = done & (1 - cv2.copyMakeBorder(near[2:-2, 2:-2], 2, 2, 2, 2, cv2.BORDER_CONSTANT))
    apart = cv2.absdiff(there, piece)[..., :3].max(axis=2) * done
    if not kept.any():
        return piece
    if apart.max() < _PLAIN_DIFFERENCE:
        # Blending wide would flatten the grain.
        new = cv2.distanceTransform(1 - kept, cv2.DIST_L2, 3) > cv2.distanceTransform(
            done, cv2.DIST_L2, 3
        )
    else:
        # A watershed runs along ridges, so it is given the likeness.
        likeness = 255 - cv2.blur(apart, (unit | 1,) * 2)
        new = _flooded(likeness, kept + 2 * (1 - done)) == 2
    share = np.maximum(cv2.blur(new.astype(np.float32), (unit | 1,) * 2), 1 - done)
    return cv2.blendLinear(piece, there, share, 1 - share)


@float_kernel
def _flooded(heights: Array, seeds: Array) -> Array:
    """Each pixel gets the label of the seed whose flood reaches it first, from low to high."""
    rows, columns = heights.shape
    labels = seeds.copy()
    first, last = np.full(256, -1), np.full(256, -1)
    following = np.full(rows * columns, -1)
    for pixel in range(rows * columns):
        if labels[pixel // columns, pixel % columns]:
            if first[0] < 0:
                first[0] = pixel
            else:
                following[last[0]] = pixel
            last[0] = pixel
    for level in range(256):
        pixel = first[level]
        while pixel >= 0:
            row, column = pixel // columns, pixel % columns
            for down, across in ((0, 1), (1, 0), (0, -1), (-1, 0)):
                y, x = row + down, column + across
                if 0 <= y < rows and 0 <= x < columns and not labels[y, x]:
                    labels[y, x] = labels[row, column]
                    queue = max(level, int(heights[y, x]))
                    if first[queue] < 0:
                        first[queue] = y * columns + x
                    else:
                        following[last[queue]] = y * columns + x
                    last[queue] = y * columns + x
            pixel = following[pixel]
    return labels
