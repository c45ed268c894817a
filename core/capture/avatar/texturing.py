"""Makes one whole texture from many unwrapped frames, and says what kit it shows."""

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.library.avatar import NO_CHANGE
from core.players.body.kit_texture import kit_texture
from core.players.body.loft import Loft, grid_places
from core.players.body.shape import Shape, body_lofts
from core.tennis.look import Kit, from_bgr

_USUAL_DIFFERENCE = 40.0
"""Levels. A frame's texel that is much further from the mean shows something else: an arm, the
racket or the court."""
_STRANGE_TINT, _STRANGE_LEVEL = 20.0, 80.0
"""The same for one view, in its hue and in its brightness, which light and creases change."""
_WELL_SEEN = 0.5
"""The weight, in frames seen head on at 100 pixels a metre, at which a texel is half believed."""
_MIRROR_TRUST = 0.25
"""Of the same place on the other side of the body."""
_FULL_VIEW = 40.0
"""How well a view's texel must be seen, of 255, to take the baked one's place."""
_DETAIL_BLUR_TEXELS, _KIT_DETAIL = 3.0, 0.6
"""Averaging blurs creases away, so this share of a drawn kit's finer ones is put back."""
_OTHER_COLOUR = 55
"""Levels by which headwear differs from hair, and a sleeve from skin."""
_LIGHTEST_HAIR = 120
_REGIONS = {
    "shirt": ("shirt", 1.1, 1.45),
    "shorts": ("shorts skirt", 0.8, 0.98),
    "shoes": ("shoe", 0.035, 0.09),
    "skin": ("leg", 0.36, 0.6),
    "crown": ("head", 1.822, 1.9),
    "band": ("head", 1.775, 1.805),
    "nape": ("head", 1.7, 1.75),
}
"""Surfaces, and the heights on them in metres between which a colour is measured."""


def mean_texture(frames: Array, weights: Array) -> tuple[Array, Array]:
    """The robust mean (size, size, 3) of unwrapped frames, and the weight behind each texel."""
    mean, total = _weighted_mean(frames, weights, np.zeros((*frames.shape[1:3], 3), "f4"), 1e4)
    for tolerance in (1.5 * _USUAL_DIFFERENCE, _USUAL_DIFFERENCE):
        mean, total = _weighted_mean(frames, weights, mean, tolerance)
    return mean, total


def seen_kit(mean: Array, weight: Array, shape: Shape, usual: Kit) -> Kit:
    """The kit that is nearest to what was seen. `usual` gives the rest."""
    found = {}
    for region, (names, low, high) in _REGIONS.items():
        colours, weights = [], []
        for loft in (loft for loft in body_lofts(shape) if loft.name in names.split()):
            window, (_, y, z) = loft.chart.texels(len(mean)), _places(loft, len(mean))
            inside = (z > low) & (z < high) & ((y < -0.02) | (region != "nape"))
            colours.append(mean[window][inside])
            weights.append(weight[window][inside])
        if (each := np.concatenate(weights)).sum() > _WELL_SEEN:
            found[region] = np.average(np.concatenate(colours), 0, each**2)
    changes: dict[str, object] = {"skirt": shape.skirt, "hairstyle": shape.hairstyle}
    changes |= {name: from_bgr(found[name]) for name in Kit.model_fields if name in found}
    if {"crown", "band"} <= found.keys():
        crown, band = found["crown"], found["band"]
        cap = crown.min() > _LIGHTEST_HAIR or crown[:2].max() > crown[2] + _OTHER_COLOUR
        banded = np.linalg.norm(band - crown) > 1.5 * _OTHER_COLOUR
        changes["headwear"] = "cap" if cap else "headband" if banded else "none"
        changes |= {"trim": from_bgr(crown if cap else band)} if cap or banded else {}
        if not cap or "nape" in found:
            changes["hair"] = from_bgr(0.8 * found["nape"] if cap else crown)
    return usual.model_copy(update=changes)


def whole_texture(mean: Array, weight: Array, shape: Shape, kit: Kit) -> Array:
    """(size, size, 3) uint8. What was not seen comes from the body's other side, then from the
    rest of the same ring, and then from the kit."""
    size, lofts = len(mean), body_lofts(shape)
    drawn = kit_texture(kit, shape, size)[..., :3].astype(np.float32)
    texture = drawn.copy()
    for loft in lofts:
        window = loft.chart.texels(size)
        other = next((each for each in lofts if each.name == loft.name and each is not loft), None)
        colours, weights = (
            (each[other.chart.texels(size)] if other else each[window][:, ::-1])
            for each in (mean, weight[..., None])
        )
        own, mirrored = weight[window][..., None], weights * _MIRROR_TRUST
        # A logo belongs on one side, so the other counts only where this one was hardly seen.
        mirrored = mirrored * _WELL_SEEN / (_WELL_SEEN + own)
        total, summed = own + mirrored, own * mean[window] + mirrored * colours
        kit_only: Array = drawn[window]
        guess = kit_only
        if loft.name != "head":
            ring = total.sum(axis=1, keepdims=True)
            level = (summed.sum(axis=1, keepdims=True) + guess.mean(1, keepdims=True)) / (ring + 1)
            guess = np.broadcast_to(level, guess.shape)
        smooth = cv2.GaussianBlur(kit_only, (0, 0), _DETAIL_BLUR_TEXELS)
        if loft.name == "head":
            guess = smooth
        believed = total / (total + _WELL_SEEN)
        colour = guess + believed * (summed / (total + 1e-6) - guess)
        detail = (kit_only - smooth).mean(axis=2, keepdims=True)
        if loft.name in ("shirt", "shorts", "skirt", "sleeve"):
            colour += _KIT_DETAIL * detail.clip(-14, 14)
        elif loft.name == "head":
            colour += (1 - believed) * (kit_only - smooth)
        texture[window] = colour
    return texture.clip(0, 255).astype(np.uint8)


def view_of(frame: Array, seen: Array, texture: Array) -> Array:
    """(size, size, 3) uint8: what one unwrapped frame adds to the texture, over NO_CHANGE. It
    is doubted where it is far from `seen`, the texture before it was sharpened."""
    change = frame[..., :3].astype(np.float32) - seen
    # NumPy is slow to reduce so short an axis.
    blue, green, red = cv2.split(change)
    level = (blue + green + red) / 3
    tint = np.maximum(np.maximum(np.abs(blue - level), np.abs(green - level)), np.abs(red - level))
    strange = (tint / _STRANGE_TINT) ** 4
    strange += (np.abs(level) / _STRANGE_LEVEL) ** 4
    trust = np.minimum(frame[..., 3] / np.float32(_FULL_VIEW), 1) / (1 + strange)
    trust = np.minimum(trust, cv2.blur(trust, (3, 3)))
    change += seen.astype(np.float32) - texture
    view: Array = (NO_CHANGE + 0.5 + trust[..., None] * change).clip(0, 255).astype(np.uint8)
    return view


def _places(loft: Loft, size: int) -> tuple[Array, ...]:
    points = loft.points.astype(np.float32)
    return tuple(cv2.split(cv2.remap(points, *grid_places(loft, size), cv2.INTER_LINEAR)))


@float_kernel
def _weighted_mean(
    frames: Array, weights: Array, near: Array, tolerance: float
) -> tuple[Array, Array]:
    """Each frame counts for less where it is further than `tolerance` from `near`."""
    summed, total = np.zeros_like(near), np.zeros(near.shape[:2], np.float32)
    for frame in range(len(frames)):
        for row in range(near.shape[0]):
            for column in range(near.shape[1]):
                texel = frames[frame, row, column]
                if texel[3]:
                    apart = 0.0
                    for channel in range(3):
                        apart += (texel[channel] - near[row, column, channel]) ** 2
                    weight = (
                        weights[frame] * (texel[3] / 255) ** 2 / (1 + apart / tolerance**2) ** 2
                    )
                    total[row, column] += weight
                    for channel in range(3):
                        summed[row, column, channel] += weight * texel[channel]
    return summed / (total.reshape(*total.shape, 1) + np.float32(1e-9)), total
