"""How far a drawn body is from a real frame: at its outline, and in its colours.

Each gap is a distance in metres along a direction in the picture, by which one vertex should move.
"""

from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel, unit
from core.capture.avatar.sightings import PlayerFrame
from core.world.zbuffer import DEPTH_STEPS_PER_METRE, EMPTY, TRIANGLE_BITS, ZBuffer

_OUTLINE_COSINE = 0.5
"""A vertex whose normal is nearer than this to the line of sight is not on the outline."""
_FACING_COSINE = 0.35
"""A vertex has to face the camera this well for its colour to count."""
_BLUR_METRES = 0.025
"""Colours are compared this blurred, so that a hem pulls from a few centimetres away."""
_COLOUR_NOISE = 26.0
"""Levels by which light and creases alone make a vertex differ."""
_HIDDEN_METRES = 0.04


class Gaps(NamedTuple):
    """n vertices, each with a unit direction (n, 2), metres along it, and a weight up to 1."""

    vertices: Array
    directions: Array
    metres: Array
    weights: Array


def outline_gaps(
    frame: PlayerFrame, seen: Array, normals: Array, buffer: ZBuffer, search: float
) -> Gaps:
    """To the matte's edge, within `search` metres. `normals` are right, down and away."""
    vertices, metre = (
        np.flatnonzero(np.abs(normals[:, 2]) < _OUTLINE_COSINE),
        frame.pixels_per_metre,
    )
    outward = unit(normals[vertices, :2])
    gaps, found = _edge_gaps(seen[vertices], outward, buffer, frame.pixels, search * metre)
    return Gaps(vertices[found], outward[found], gaps[found] / metre, np.ones(found.sum()))


def colour_gaps(
    frame: PlayerFrame, seen: Array, normals: Array, buffer: ZBuffer, colours: Array
) -> Gaps:
    """To where the frame has each vertex's colour (vertices, 3), down the slope of its own."""
    metre, vertices = frame.pixels_per_metre, np.flatnonzero(normals[:, 2] < -_FACING_COSINE)
    vertices = vertices[_are_seen(seen[vertices], buffer)]
    blurred = cv2.GaussianBlur(frame.pixels.astype(np.float32), (0, 0), _BLUR_METRES * metre)
    steps = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)], np.float32)
    places = np.vstack([seen[vertices, :2], np.zeros((1, 2), np.float32)])[:, None] + steps
    around: Array = cv2.remap(blurred, places[..., 0], places[..., 1], cv2.INTER_LINEAR)[:-1]
    solid = around[..., 3].min(axis=1) > 128
    vertices, around = vertices[solid], 255 * around[solid, :, :3] / around[solid, :, 3:]
    slopes = (around[:, 1::2] - around[:, 2::2]) * metre / 2
    strongest = np.square(slopes).sum(axis=1).argmax(axis=1)
    directions = unit(slopes[np.arange(len(slopes)), :, strongest])
    along = (directions[..., None] * slopes).sum(axis=1)
    steepness = np.square(along).sum(axis=1) + 1e-6
    metres = ((colours[vertices] - around[:, 0]) * along).sum(axis=1) / steepness
    weights = steepness / (steepness + (_COLOUR_NOISE / _BLUR_METRES) ** 2)
    return Gaps(vertices, directions, metres, weights)


@float_kernel
def _are_seen(seen: Array, buffer: ZBuffer) -> Array:
    found = np.zeros(len(seen), np.bool_)
    for row in range(len(seen) if buffer.samples.size else 0):
        across, down = (
            int(2 * (seen[row, 0] - buffer.left) + 1),
            int(2 * (seen[row, 1] - buffer.top) + 1),
        )
        steps = int((seen[row, 2] - buffer.nearest - _HIDDEN_METRES) * DEPTH_STEPS_PER_METRE)
        found[row] = buffer.samples[down, across] >= steps << TRIANGLE_BITS
    return found


@float_kernel
def _edge_gaps(
    seen: Array, normals: Array, buffer: ZBuffer, sprite: Array, search: float
) -> tuple[Array, Array]:
    """Pixels along each normal to the nearest place where the matte ends, and whether the vertex
    is on the body's outline and has one."""
    gaps, found, samples = np.zeros(len(seen)), np.zeros(len(seen), np.bool_), buffer.samples
    for row in range(len(seen) if samples.size else 0):
        u, v, du, dv = seen[row, 0], seen[row, 1], normals[row, 0], normals[row, 1]
        across, down = int(2 * (u + du - buffer.left) + 1), int(2 * (v + dv - buffer.top) + 1)
        if samples[down, across] != EMPTY:
            continue
        before = _alpha(sprite, u, v) - 127.5
        way = 1 if before > 0 else -1
        for step in range(1, int(search) + 2):
            now = _alpha(sprite, u + way * step * du, v + way * step * dv) - 127.5
            if now * way <= 0:
                gaps[row], found[row] = way * (step - now / (now - before)), True
                break
            before = now
    return gaps, found


@float_kernel
def _alpha(sprite: Array, u: float, v: float) -> float:
    column, row, total = int(u + 1000) - 1000, int(v + 1000) - 1000, 0.0
    for down in (0, 1):
        for across in (0, 1):
            if 0 <= row + down < sprite.shape[0] and 0 <= column + across < sprite.shape[1]:
                share = (1 - abs(u - column - across)) * (1 - abs(v - row - down))
                total += share * sprite[row + down, column + across, 3]
    return total
