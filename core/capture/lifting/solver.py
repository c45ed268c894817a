"""Least squares over every joint of every frame at once.

Each term within a frame asks that a weighted sum of joints lie on a plane. Terms between frames
reach two frames at most, so the equations form a band, and their cost grows only with the length.
"""

from threading import Lock

import numpy as np
from scipy.linalg import solveh_banded
from threadpoolctl import ThreadpoolController

from core.base.arrays import Array, pixel_kernel

_THREADS = ThreadpoolController()
_ONE_AT_A_TIME = Lock()
"""The limit holds for the whole process, so one solve must not lift it during another."""


class Problem:
    """Weights are 1 / standard deviation, and 0 leaves a term out."""

    def __init__(self, frames: int, joints: int) -> None:
        self._shape, self._width = (frames, joints, 3), 3 * joints
        self._band = np.zeros((frames * self._width, 2 * self._width + 1))
        self._sums = np.zeros(frames * self._width)

    def planes(self, sums: Array, normals: Array, values: Array, weights: Array) -> None:
        """For k terms: `sums` (k, joints) holds their factors, `normals` is (frames, k, 3), and the
        rest are (frames, k)."""
        _add_planes(self._band, self._sums, sums, np.ascontiguousarray(normals), values, weights)

    def near(self, places: Array, weights: Array | float) -> None:
        """Each coordinate stays near a value."""
        squared = np.broadcast_to(np.square(weights), self._shape).ravel()
        self._band[:, 0] += squared
        self._sums += squared * places.ravel()

    def steady(self, factors: tuple[float, ...], weights: Array) -> None:
        """Each coordinate's sum over consecutive frames, with these factors, is zero."""
        squared = np.square(weights).ravel()
        for first, one in enumerate(factors):
            rows = slice(first * self._width, first * self._width + len(squared))
            for apart, other in enumerate(factors[first:]):
                self._band[rows, apart * self._width] += one * other * squared

    def solve(self) -> Array:
        """(frames, joints, 3)"""
        # The last digits depend on the number of threads, and a take is the same on any worker.
        with _ONE_AT_A_TIME, _THREADS.limit(limits=1, user_api="blas"):
            places: Array = solveh_banded(
                self._band.T, self._sums, overwrite_ab=True, lower=True, check_finite=False
            )
        return places.reshape(self._shape)


@pixel_kernel
def _add_planes(
    band: Array, totals: Array, sums: Array, normals: Array, values: Array, weights: Array
) -> None:
    for term in range(len(sums)):
        joints = np.flatnonzero(sums[term])
        for frame in range(len(normals)):
            squared = weights[frame, term] ** 2
            for one in range(3 * len(joints) if squared else 0):
                row = 3 * joints[one // 3] + one % 3
                slope = squared * sums[term, joints[one // 3]] * normals[frame, term, one % 3]
                place = frame * 3 * sums.shape[1] + row
                totals[place] += slope * values[frame, term]
                for other in range(one, 3 * len(joints)):
                    joint, axis = joints[other // 3], other % 3
                    band[place, 3 * joint + axis - row] += (
                        slope * sums[term, joint] * normals[frame, term, axis]
                    )
