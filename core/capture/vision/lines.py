"""Measures painted lines in a picture: where ridges are, and how far a guess lies from one."""

from dataclasses import dataclass

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.tennis import court

WORKING_HEIGHT = 720
"""Pictures are measured at this height, so that every size in pixels means the same."""
RIDGE_HALF_WIDTH = 4
MIN_CONTRAST = 7.0


def whiteness(image: Array) -> tuple[Array, float]:
    """The darkest channel at the working height, and the scale that took it there.

    White paint is bright in all three channels, and every court surface is dark in one.
    """
    white = _darkest_channel(image.reshape(-1)).reshape(image.shape[:2])
    return at_working_height(white), WORKING_HEIGHT / image.shape[0]


def at_working_height(plane: Array) -> Array:
    scale = WORKING_HEIGHT / len(plane)
    if 2 * len(plane) == 3 * WORKING_HEIGHT:
        return _two_thirds(plane)
    # The area filter is slow at fractional ratios, and only needed when pixels get skipped.
    method = cv2.INTER_AREA if scale < 0.6 else cv2.INTER_LINEAR
    return (
        plane if scale == 1 else cv2.resize(plane, None, fx=scale, fy=scale, interpolation=method)
    )


@pixel_kernel
def _two_thirds(plane: Array) -> Array:
    """What cv2.resize gives from 1080p, in a third of its time."""
    small = np.empty((len(plane) // 3 * 2, plane.shape[1] // 3 * 2), np.uint8)
    mixed = np.empty(plane.shape[1], np.uint16)
    for row in range(len(small)):
        outer, middle, line = plane[row // 2 * 3 + row % 2 * 2], plane[row // 2 * 3 + 1], small[row]
        for column in range(len(mixed)):
            mixed[column] = 3 * np.uint16(outer[column]) + middle[column]
        for pair in range(len(line) // 2):
            line[2 * pair] = (3 * mixed[3 * pair] + mixed[3 * pair + 1] + 8) >> 4
            line[2 * pair + 1] = (3 * mixed[3 * pair + 2] + mixed[3 * pair + 1] + 8) >> 4
    return small


@pixel_kernel
def _darkest_channel(values: Array) -> Array:
    darkest = np.empty(len(values) // 3, np.uint8)
    for pixel in range(len(darkest)):
        darkest[pixel] = min(values[3 * pixel], values[3 * pixel + 1], values[3 * pixel + 2])
    return darkest


@dataclass(frozen=True)
class LineSamples:
    """Points spread along the painted lines, in court space."""

    points: Array
    """(n, 2)"""
    ahead: Array
    """(n, 2): a little further along the same line."""
    line: Array
    """(n,): index into court.LINES."""

    @classmethod
    def spread(cls, per_line: int) -> "LineSamples":
        start, stop = court.LINES[:, None, 0], court.LINES[:, None, 1]
        along = ((np.arange(per_line) + 0.5) / per_line)[None, :, None]
        return cls(
            (start + along * (stop - start)).reshape(-1, 2),
            (start + (along + 0.01) * (stop - start)).reshape(-1, 2),
            np.repeat(np.arange(len(court.LINES)), per_line),
        )


SAMPLES = LineSamples.spread(40)


@dataclass(frozen=True)
class Sighting:
    """Where the paint really is, for each sample of a guessed line. All in working pixels."""

    pixels: Array
    """(n, 2): the ridge's centre."""
    normals: Array
    """(n, 2): unit vectors across the line."""
    found: Array
    """(n,) bool"""
    in_frame: Array
    """(n,) bool"""

    def misses(self, pixels: Array) -> Array:
        """(n,): signed distance of projected samples from the paint, across the line."""
        distance: Array = ((pixels - self.pixels) * self.normals).sum(axis=1)
        return distance


def sight(white: Array, pixels: Array, ahead: Array, radius: int) -> Sighting:
    """Look for a ridge within `radius` pixels across each guessed sample."""
    along = ahead - pixels
    normals = along[:, ::-1] * (-1, 1) / (np.hypot(*along.T)[:, None] + 1e-12)
    offsets, contrast = _ridge_offsets(white, pixels, normals, radius)
    return Sighting(
        pixels + normals * offsets[:, None], normals, contrast >= MIN_CONTRAST, contrast >= 0
    )


@pixel_kernel
def _ridge_offsets(white: Array, pixels: Array, normals: Array, radius: int) -> tuple[Array, Array]:
    """Offset along each normal to the best ridge, and its contrast (-1 outside the picture)."""
    height, width = white.shape
    flank = RIDGE_HALF_WIDTH
    span = radius + flank
    offsets = np.zeros(len(pixels))
    contrast = np.full(len(pixels), -1.0)
    profile = np.empty(2 * span + 1)
    for i in range(len(pixels)):
        u, v = pixels[i, 0], pixels[i, 1]
        nu, nv = normals[i, 0], normals[i, 1]
        if not (span + 2 <= u < width - span - 3 and span + 2 <= v < height - span - 3):
            continue
        for k in range(2 * span + 1):
            profile[k] = 0.0
            for slide in (-1.5, 0.0, 1.5):
                x, y = u + (k - span) * nu - slide * nv, v + (k - span) * nv + slide * nu
                left, top = int(x), int(y)
                a, b = x - left, y - top
                upper = white[top, left] * (1 - a) + white[top, left + 1] * a
                lower = white[top + 1, left] * (1 - a) + white[top + 1, left + 1] * a
                profile[k] += (upper * (1 - b) + lower * b) / 3
        best, peak = 0.0, span
        contrast[i] = 0.0
        for k in range(flank, 2 * span + 1 - flank):
            rise = profile[k] - max(profile[k - flank], profile[k + flank])
            # Of two ridges, such as a line and the net's tape, the nearer is the likelier.
            score = rise / (1 + ((k - span) / radius) ** 2)
            if score > best:
                best, peak, contrast[i] = score, k, rise
        floor = profile[peak] - 0.7 * contrast[i]
        mass = moment = 0.0
        for k in range(peak - flank + 1, peak + flank):
            mass += max(profile[k] - floor, 0.0)
            moment += max(profile[k] - floor, 0.0) * (k - span)
        if mass > 0:
            offsets[i] = moment / mass
    return offsets, contrast


def ridge_mask(white: Array, *, across: bool) -> Array:
    """One-pixel-wide ridges (0 or 1) that run across the picture, or up it; crowds left out."""
    smooth = cv2.blur(white, (5, 1) if across else (1, 2))
    axis = 0 if across else 1
    flank = RIDGE_HALF_WIDTH if across else RIDGE_HALF_WIDTH + 2
    rise = cv2.subtract(
        smooth, cv2.max(np.roll(smooth, flank, axis), np.roll(smooth, -flank, axis))
    )
    crest = (rise >= np.roll(rise, 1, axis)) & (rise > np.roll(rise, -1, axis))
    ridges = (crest & (rise >= MIN_CONTRAST)).astype(np.uint8)
    clutter = cv2.blur(cv2.multiply(rise, ridges), (31, 31), dst=None).astype(np.float32)
    mask: Array = ridges * (rise > 9 * clutter)
    return mask
