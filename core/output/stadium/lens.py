"""What a television camera does to a picture: soft focus, sharpened edges, blurred colour."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.output.render.lens import SHARPENING, SHARPENING_PX

SOFTNESS_PX = 0.6
"""A standard deviation, as is the next."""
_COLOUR_BLUR_PX = 1.0
_VIGNETTE = 0.07
_FLARE, _FLARE_CELLS = 0.02, (24, 14)
"""The share of the light that the lens scatters widely, which keeps blacks from being black."""


def televised(picture: Array) -> Array:
    """BGR uint8, in and out."""
    size = picture.shape[1::-1]
    glow = cv2.resize(cv2.resize(picture, _FLARE_CELLS, interpolation=cv2.INTER_AREA), size)
    flared = cv2.addWeighted(picture, 1 - _FLARE, glow, _FLARE, 0)
    luma, *colour = cv2.split(cv2.cvtColor(flared, cv2.COLOR_BGR2YCrCb))
    soft: Array = cv2.GaussianBlur(luma.astype(np.float32), (0, 0), SOFTNESS_PX)
    soft += SHARPENING * (soft - cv2.GaussianBlur(soft, (0, 0), SHARPENING_PX))
    across, down = (np.linspace(-1, 1, length, dtype=np.float32) ** 2 for length in size)
    soft *= 1.01 - _VIGNETTE * (0.7 * across + 0.45 * down[:, None])
    planes = [cv2.GaussianBlur(each, (0, 0), _COLOUR_BLUR_PX) for each in colour]
    return cv2.cvtColor(
        cv2.merge([cv2.convertScaleAbs(soft.clip(0)), *planes]), cv2.COLOR_YCrCb2BGR
    )
