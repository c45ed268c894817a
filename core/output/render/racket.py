"""Draws the racket of a sprite that does not show all of its own: at its true size, and smeared
over the time that the shutter is open."""

import math

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer
from core.world.actor import HeldRacket

# Metres.
GRIP_TO_HEAD = 0.47
_HOOP = (0.168, 0.127)
"""Half its length and half its width."""
_BEAM, _BELOW_GRIP = 0.017, 0.05
"""The frame's width, of which the handle has two; and its length beyond the fist."""
_USUAL_TURN = 0.72
"""The share of its width that a head shows. One camera cannot tell how it is really turned."""
_SHORTEST_HOOP = 0.25
"""The share of its length that it keeps when the racket points at the camera."""
_STRINGS_COVER = 0.12
_SLOWER_AT_CONTACT = 0.55
"""A ball is met at the side or overhead, where much of the swing is along the line of sight."""
_SAMPLES_APART_PX, _MOMENTS_APART_PX, _MOST_MOMENTS = 0.8, 1.5, 14


def racket_layer(
    racket: HeldRacket, metre: float, shutter: float, softness: float, aim: complex | None
) -> Layer:
    """`metre` is in the pixels of `racket.ends`. With an `aim`, the head is at that pixel in the
    middle of the exposure, and the handle points to the fist."""
    fists, heads = (racket.ends @ np.array((1, 1j))).T
    shafts = heads - fists
    if aim is not None:
        toward = (aim - fists[1]) / (abs(aim - fists[1]) + 1e-6)
        shaft = toward * min(abs(aim - fists[1]), GRIP_TO_HEAD * metre)
        turn = toward * np.exp(-1j * np.angle(shafts[1]))
        fists = fists + aim - shaft - fists[1]
        shutter *= _SLOWER_AT_CONTACT
        shafts = abs(shaft) * turn * np.exp(1j * np.angle(shafts))
    cover, left, top = _smeared(fists, shafts, metre, shutter)
    cover = cv2.GaussianBlur(cover, (5, 5), softness + 0.01)
    return Layer(_in_colour(cover, racket.colour, racket.opacity), left, top)


@float_kernel
def _outline(length: float, metre: float) -> Array:
    """(n, 3): pixels along the shaft from the fist and across it, and the area that each covers."""
    step, share = _SAMPLES_APART_PX, min(length / (GRIP_TO_HEAD * metre), 1.0)
    long, wide = _HOOP[0] * metre * max(share, _SHORTEST_HOOP), _HOOP[1] * metre * _USUAL_TURN
    around = math.pi * (long + wide)
    count, lanes = int(around / step) + 4, math.ceil(_BEAM * metre)
    offsets = _BEAM * metre * ((np.arange(lanes) + 0.5) / lanes - 0.5)
    points = [
        (
            length + (long + offset) * math.cos(2 * math.pi * k / count),
            (wide + offset) * math.sin(2 * math.pi * k / count),
            _BEAM * metre / lanes * around / count,
        )
        for k in range(count)
        for offset in offsets
    ]
    throat = length - long
    for along in np.arange(-_BELOW_GRIP * metre * share, throat, step):
        apart = max((2 * along / max(throat, 1.0) - 1) * 0.45 * wide, _BEAM * metre / 2)
        area = _BEAM * metre / lanes * step
        points += [(along, way * apart + offset, area) for way in (-1, 1) for offset in offsets]
    for along in np.arange(0.5 - long, long):
        half = wide * math.sqrt(max(1 - (along / long) ** 2, 0.0))
        points += [(length + along, side, _STRINGS_COVER) for side in np.arange(0.5 - half, half)]
    return np.array(points)


@float_kernel
def _smeared(fists: Array, shafts: Array, metre: float, shutter: float) -> tuple[Array, int, int]:
    """The cover, with its left and top. The racket turns about the fist."""
    length = abs(shafts[1])
    turns = [np.angle((shafts[k + 1] + 1e-6) * np.conj(shafts[k] + 1e-6)) for k in range(2)]
    slide, turn = shutter * (fists[2] - fists[0]) / 2, shutter * (turns[0] + turns[1]) / 2
    count = min(int((abs(slide) + abs(turn) * length) / _MOMENTS_APART_PX) + 1, _MOST_MOMENTS)
    moments = (np.arange(count) + 0.5) / count - 0.5
    ways = np.exp(1j * (np.angle(shafts[1]) + turn * moments))
    grips = fists[1] + slide * moments
    ends, room = np.concatenate((grips, grips + length * ways)), _HOOP[0] * metre + 4
    left, top = int(ends.real.min() - room), int(ends.imag.min() - room)
    rows, columns = int(ends.imag.max() + room) - top + 1, int(ends.real.max() + room) - left + 1
    cover, outline = np.zeros((rows, columns), np.float32), _outline(length, metre)
    for moment in range(count):
        corner = grips[moment] - complex(left, top)
        for k in range(len(outline)):
            place = corner + ways[moment] * complex(outline[k, 0], outline[k, 1])
            area = outline[k, 2] / count
            column, row = int(place.real), int(place.imag)
            a, b = place.real - column, place.imag - row
            cover[row, column] += area * (1 - a) * (1 - b)
            cover[row, column + 1] += area * a * (1 - b)
            cover[row + 1, column] += area * (1 - a) * b
            cover[row + 1, column + 1] += area * a * b
    return cover, left, top


@float_kernel
def _in_colour(cover: Array, colour: tuple[int, int, int], opacity: float) -> Array:
    pixels = np.zeros((*cover.shape, 4), np.uint8)
    for row in range(cover.shape[0]):
        for column in range(cover.shape[1]):
            share = opacity * min(cover[row, column], 1.0)
            pixels[row, column, 3] = 255 * share + 0.5
            for channel in range(3):
                pixels[row, column, channel] = colour[channel] * share + 0.5
    return pixels
