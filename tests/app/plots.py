"""Tells a saved heatmap from an empty plot."""

import cv2
import numpy as np


def has_colour_ramp(path):
    """Text and a bare court have a hue or two. A heatmap runs through many.

    Hues are taken in bins of 10 degrees, and count if they cover a thousandth of the picture.
    """
    hue, saturation, _ = cv2.split(cv2.cvtColor(cv2.imread(str(path)), cv2.COLOR_BGR2HSV))
    return np.count_nonzero(np.bincount(hue[saturation > 100] // 5) > hue.size / 1000) >= 5
