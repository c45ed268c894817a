"""The wipe between scenes: a panel sweeps in from the left, and out to the right.

It costs the encoder almost nothing, where a dip to black changes every pixel of several frames.
"""

import numpy as np

from core.base.arrays import Array
from core.output.graphics.panels import BALL, NAVY, even
from core.output.render.canvas import YuvPatch, as_yuv

WIPE_FRAMES = 4
_STRIPE = 0.012
"""The share of the width that the panel's bright edge takes."""
_EASING_POWER = 1.3
_PANEL, _EDGE = (
    as_yuv(np.full((2, 2, 3), colour, np.uint8))[3:].tolist() for colour in (NAVY, BALL)
)


def wipes(frames: int, cuts: list[int]) -> list[float]:
    """For each frame: the share that is covered, positive from the left and negative from the
    right. There is a wipe at each end, and before each frame in `cuts`."""
    edges = np.array([0, *cuts, frames]) - 0.5
    ahead = edges - np.arange(frames)[:, None]
    nearest = ahead[np.arange(frames), np.abs(ahead).argmin(axis=1)]
    return list(
        (
            np.sign(nearest)
            * np.maximum(1 - np.abs(nearest) / (WIPE_FRAMES + 0.5), 0) ** _EASING_POWER
        ).tolist()
    )


def wiped(frame: Array, size: tuple[int, int], share: float, badge: YuvPatch) -> Array:
    """Flat yuv420p, with the badge on top. The frame given is not changed."""
    if not share:
        return frame
    (width, height), covered = size, frame.copy()
    reach, stripe = even(abs(share) * width), even(_STRIPE * width)
    for plane, panel, edge in zip(
        np.split(covered, [width * height, width * height * 5 // 4]), _PANEL, _EDGE, strict=True
    ):
        step = 1 if len(plane) == width * height else 2
        rows = plane.reshape(height // step, -1)[:, :: 1 if share > 0 else -1]
        rows[:, : reach // step], rows[:, reach // step : (reach + stripe) // step] = panel, edge
    badge.paste(covered, size)
    return covered
