"""Places on the court as a smooth density."""

import cv2
import numpy as np

from core.base.arrays import Array

EXTENT = (-7.5, 7.5, -17.0, 17.0)
"""Left, right, near and far, in court space."""
CELL = 0.125
"""Metres."""
_BLUR = 0.42
"""Metres of standard deviation: enough to hide single balls."""


def density(places: Array) -> Array:
    """(along, across) over EXTENT, from the near left, with its peak at 1."""
    left, right, near, far = EXTENT
    edges = np.arange(near, far + CELL, CELL), np.arange(left, right + CELL, CELL)
    counts = np.histogram2d(places[:, 1], places[:, 0], edges)[0]
    smooth: Array = cv2.GaussianBlur(counts, (0, 0), _BLUR / CELL)
    return smooth / max(float(smooth.max()), 1e-9)
