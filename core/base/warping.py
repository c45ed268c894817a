"""Warps a picture by control points, with moving least squares (Schaefer et al. 2006)."""

import math

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel

_GRID_STEP = 4


def warp(image: Array, points: Array, moved: Array) -> Array:
    """The image with (n, 2) `points` carried to `moved`, as rigidly as possible in between."""
    height, width = image.shape[:2]
    rows, columns = -(-height // _GRID_STEP), -(-width // _GRID_STEP)
    shifts = cv2.resize(
        _rigid_shifts(moved, points, rows, columns), None, fx=_GRID_STEP, fy=_GRID_STEP
    )
    flags = cv2.INTER_LINEAR | cv2.WARP_RELATIVE_MAP
    return cv2.remap(image, np.ascontiguousarray(shifts[:height, :width]), None, flags)


@pixel_kernel
def _rigid_shifts(p: Array, q: Array, rows: int, columns: int) -> Array:
    """(rows, columns, 2): how the rigid deformation that takes p to q moves each grid point."""
    shifts = np.empty((rows, columns, 2), np.float32)
    starts, stops = p[:, 0] + 1j * p[:, 1], q[:, 0] + 1j * q[:, 1]
    for row in range(rows):
        for column in range(columns):
            here = complex(column + 0.5, row + 0.5) * _GRID_STEP - (0.5 + 0.5j)
            total, start_sum, stop_sum, cross_sum = 0.0, 0j, 0j, 0j
            for k in range(len(starts)):
                gap = starts[k] - here
                squared = gap.real**2 + gap.imag**2 + 4
                weight = 1 / (squared * math.sqrt(squared))
                total += weight
                start_sum += weight * starts[k]
                stop_sum += weight * stops[k]
                cross_sum += weight * starts[k].conjugate() * stops[k]
            turn = cross_sum - start_sum.conjugate() * stop_sum / total
            turn = turn / abs(turn) if abs(turn) > 1e-12 else 1 + 0j
            shift = (here - start_sum / total) * turn + stop_sum / total - here
            shifts[row, column, 0], shifts[row, column, 1] = shift.real, shift.imag
    return shifts
