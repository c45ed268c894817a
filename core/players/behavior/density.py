"""Gaussian kernel density estimates: a cross-validated bandwidth, fast sampling, and the mode."""

import math
from collections.abc import Sequence

import numpy as np

from core.base.arrays import Array, compiled

REJECT_BELOW = 0.1
"""Samples with less than this share of the peak density are drawn again."""
MAX_POINTS = 400
"""Larger sets are thinned to this, which bounds the time of a draw."""
_MAX_TRIES = 50
"""Rejected draws, after which the mode is used."""
_BANDWIDTHS_TRIED = 9
"""Evenly spaced in their logarithm."""
_MODE_STARTS = 60
"""Points among which the densest is looked for."""
_MEAN_SHIFT_STEPS = 30
"""A fixed number, so that finding a mode takes a bounded time."""


def cross_validated_bandwidth(points: Array, smallest: float, largest: float) -> float:
    """The bandwidth with the best leave-one-out log-likelihood for (n, d) points."""
    points = _thinned(points)
    count, dimensions = points.shape
    if count < 3:
        return math.sqrt(smallest * largest)
    squared = ((points[:, None] - points) ** 2).sum(axis=2) + np.diag(np.full(count, np.inf))

    def leave_one_out(bandwidth: float) -> float:
        peak = (2 * math.pi * bandwidth**2) ** (-dimensions / 2)
        others = peak * np.exp(-squared / (2 * bandwidth**2)).sum(axis=1) / (count - 1)
        return float(np.log(np.maximum(others, 1e-12)).sum())

    return float(max(np.geomspace(smallest, largest, _BANDWIDTHS_TRIED), key=leave_one_out))


class Density:
    """A Gaussian KDE over (n, d) points. The bandwidth and `mode` (d,) are in the points' unit."""

    def __init__(self, points: Array, bandwidth: float) -> None:
        """`points` is (n, d), with at least one row."""
        self._points = np.ascontiguousarray(_thinned(points), dtype=float)
        self._bandwidth = bandwidth
        self.mode: Array = _mode(self._points, bandwidth)
        self._peak = _height(self._points, bandwidth, self.mode)

    def relative_density(self, place: Array) -> float:
        """The density at a place, as a share of the peak's."""
        return _height(self._points, self._bandwidth, place) / self._peak

    def cell_share(self, edges: Sequence[Array], cell: tuple[int, ...]) -> float:
        """Of all that lies on a grid, with these edges along each axis, the share in one cell."""
        from scipy.special import ndtr

        masses = np.ones((len(self._points), 2))
        for axis, (line, index) in enumerate(zip(edges, cell, strict=True)):
            bounds = line[[index, 0, index + 1, -1]]
            below = ndtr((bounds - self._points[:, axis, None]) / self._bandwidth)
            masses *= below[:, 2:] - below[:, :2]
        inside, whole = masses.sum(axis=0)
        return float(inside / whole)

    def sample(self, random: np.random.Generator) -> Array:
        for _ in range(_MAX_TRIES):
            centre = self._points[int(random.random() * len(self._points))]
            drawn: Array = centre + self._bandwidth * random.standard_normal(len(centre))
            if self.relative_density(drawn) >= REJECT_BELOW:
                return drawn
        return self.mode


def _thinned(points: Array) -> Array:
    return points[:: max(math.ceil(len(points) / MAX_POINTS), 1)]


@compiled
def _kernel(point: Array, place: Array, bandwidth: float) -> float:
    squared = 0.0
    for axis in range(len(place)):
        squared += (point[axis] - place[axis]) ** 2
    return math.exp(-squared / (2 * bandwidth**2))


@compiled
def _height(points: Array, bandwidth: float, place: Array) -> float:
    total = 0.0
    for point in points:
        total += _kernel(point, place, bandwidth)
    return total


@compiled
def _mode(points: Array, bandwidth: float) -> Array:
    """Mean shift, from the densest of the points."""
    starts = points[:: len(points) // _MODE_STARTS + 1]
    heights = np.array([_height(points, bandwidth, start) for start in starts])
    place: Array = starts[heights.argmax()].copy()
    for _ in range(_MEAN_SHIFT_STEPS):
        moved, total = np.zeros(len(place)), 0.0
        for point in points:
            weight = _kernel(point, place, bandwidth)
            total += weight
            for axis in range(len(place)):
                moved[axis] += weight * point[axis]
        place = moved / total
    return place
