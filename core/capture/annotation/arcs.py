"""Joins the spots that might be the ball into arcs: smooth stretches between hits and bounces.

Pixels here are those of one fixed view at 720p, so that pans and zooms do not bend the arcs.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, compiled
from core.library.take import Take
from core.world.camera import Camera, transform

_FASTEST = 1500.0
"""Pixels a second."""
_LONGEST_GAP = 0.22
_FITTED_SECONDS = 0.34
_ACROSS_PX, _ALONG_SECONDS = 2.6, 0.022
"""How far a spot may be from its arc. Footage with repeated frames is uneven along the way."""
_FEWEST_SPOTS = 4
_SHORTEST_PX = 14.0
_FULL_STRENGTH = 25.0
_FLOCK_PX = 130


class Spots(NamedTuple):
    """In order of time."""

    time: Array
    pixel: Array
    """(n, 2)"""
    weight: Array
    """From 0 to 1: how much it looks like the ball."""
    frame: Array


def fixed_view(take: Take) -> Camera:
    middle = np.argsort(take.cameras[:, 0])[len(take.cameras) // 2]
    return take.camera(int(middle)).resized(720 / take.frame_size[1])


def steadied_spots(take: Take, view: Camera) -> Spots:
    frames, pixels = take.spots[:, 0].astype(int), take.spots[:, 1:3].astype(float)
    for rows in np.split(np.arange(len(frames)), np.flatnonzero(np.diff(frames)) + 1):
        if len(rows):
            pixels[rows] = transform(take.camera(frames[rows[0]]).onto(view), pixels[rows])
    strength, yellow = take.spots[:, 3], take.spots[:, 4]
    weight = np.minimum(strength / _FULL_STRENGTH, 1) ** 0.5 * np.interp(
        yellow, (-10, 12), (0.45, 1)
    )
    return Spots(take.times[frames], pixels, weight.astype(float), frames)


def lone_moving_share(take: Take, spots: Spots, arcs: list[Array]) -> list[float]:
    """How much each arc counts. When the camera turns, the crowd and the graphics make arcs too,
    but in flocks."""
    on_arcs = np.sort(np.concatenate([np.empty(0, int), *arcs]))
    shares = []
    for arc in arcs:
        first, last = np.searchsorted(
            spots.frame[on_arcs], (spots.frame[arc[0]], spots.frame[arc[-1]] + 1)
        )
        others = on_arcs[first:last]
        near = np.abs(spots.pixel[others] - spots.pixel[arc, None]).max(axis=2) < _FLOCK_PX
        flock = (near & (spots.frame[others] == spots.frame[arc, None])).sum(axis=1).mean()
        in_picture = np.ptp(take.spots[arc, 1:3], axis=0).max() > _SHORTEST_PX / 2
        shares.append(in_picture * min(2 / float(flock), 1.0) ** 2)
    return shares


def find_arcs(spots: Spots) -> list[Array]:
    """Each arc as indices of spots. The strongest arcs get their spots first."""
    free, arcs = np.ones(len(spots.time), bool), []
    for _ in range(2):
        grown = _grown_arcs(spots.time, spots.pixel, spots.weight, free)
        for arc in sorted(grown, key=lambda arc: -spots.weight[arc].sum()):
            kept = arc[free[arc]]
            if (
                len(kept) >= max(_FEWEST_SPOTS, len(arc) - 2)
                and np.ptp(spots.pixel[kept], axis=0).max() > _SHORTEST_PX
            ):
                arcs.append(kept)
                free[kept] = False
    return sorted(arcs, key=lambda arc: arc[0])


@compiled
def extrapolated(times: Array, pixels: Array, time: float) -> tuple[Array, Array]:
    """Position and velocity on the parabola through some spots. Few spots give nearly a line."""
    middle, normal, sums = times.mean(), np.zeros((3, 3)), np.zeros((3, 2))
    for k in range(len(times)):
        powers = 1.0, times[k] - middle, (times[k] - middle) ** 2
        for row in range(3):
            for column in range(3):
                normal[row, column] += powers[row] * powers[column]
            for axis in range(2):
                sums[row, axis] += powers[row] * pixels[k, axis]
    normal[2, 2] += 1.5e-5
    terms, since = np.linalg.solve(normal, sums), time - middle
    return terms[0] + since * (terms[1] + since * terms[2]), terms[1] + 2 * since * terms[2]


@compiled
def _grown_arcs(times: Array, pixels: Array, weights: Array, free: Array) -> list[Array]:
    arcs, grown = [], np.zeros(len(times), np.bool_)
    for first in np.argsort(-weights):
        if not free[first] or grown[first] or weights[first] < 0.4:
            continue
        best = np.empty(0, np.int64)
        for second in range(first + 1, np.searchsorted(times, times[first] + 0.09)):
            seconds = times[second] - times[first]
            if (
                free[second]
                and seconds > 0
                and np.hypot(
                    pixels[second, 0] - pixels[first, 0], pixels[second, 1] - pixels[first, 1]
                )
                < _FASTEST * seconds
            ):
                arc = _extended(np.array([first, second]), 1, times, pixels, free)
                if len(arc) > 2:
                    arc = _extended(arc[::-1].copy(), -1, times, pixels, free)[::-1].copy()
                    best = arc if weights[arc].sum() > weights[best].sum() else best
        if len(best) >= _FEWEST_SPOTS:
            arcs.append(best)
            grown[best[2:-2]] = True
    return arcs


@compiled
def _extended(arc: Array, direction: int, times: Array, pixels: Array, free: Array) -> Array:
    """Forward or backward in time, one spot after another, for as long as one fits."""
    while True:
        last = times[arc[-1]]
        recent = arc[np.abs(times[arc] - last) <= _FITTED_SECONDS]
        longest = min(_LONGEST_GAP, 0.05 + abs(last - times[arc[0]]))
        spot, found, least, now = arc[-1] + direction, -1, 1.0, last
        expected = velocity = np.zeros(2)
        while 0 <= spot < len(times) and abs(times[spot] - last) <= longest:
            if times[spot] != now:
                if found >= 0:
                    break
                now = times[spot]
                expected, velocity = extrapolated(times[recent], pixels[recent], now)
            if free[spot] and now != last:
                miss = np.hypot(
                    *miss_parts(
                        pixels[spot, 0] - expected[0],
                        pixels[spot, 1] - expected[1],
                        velocity[0],
                        velocity[1],
                    )
                )
                miss /= 1 + 4 * abs(now - last) + 0.6 * (len(arc) < 4)
                if miss < least:
                    found, least = spot, miss
            spot += direction
        if found < 0:
            return arc
        arc = np.append(arc, found)


@compiled
def miss_parts(
    across: float, down: float, speed_across: float, speed_down: float
) -> tuple[float, float]:
    """A miss in pixels, along the ball's way and beside it, as shares of what is allowed."""
    speed = np.hypot(speed_across, speed_down) + 1e-6
    along, beside = (
        (across * speed_across + down * speed_down) / speed,
        (across * speed_down - down * speed_across) / speed,
    )
    return along / (_ACROSS_PX + _ALONG_SECONDS * speed), beside / _ACROSS_PX
