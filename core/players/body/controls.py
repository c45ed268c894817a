"""The channels that steer a stand-in's body. A pose is one row of them; a motion is (n, CHANNELS).

They describe a right-hander of the reference height who faces +y. profiles/body/swings.toml
explains those that are authored; angles are radians here.
"""

import numpy as np

from core.base.arrays import Array

HIPS, SHOULDERS, BEND, TILT, DROP, GAZE = range(6)
HAND, SHAFT, FACE, ELBOW = slice(6, 9), slice(9, 12), slice(12, 15), 15
OTHER, GRIP, ALONG = slice(16, 19), 19, 20
FEET = (slice(21, 24), slice(25, 28))
FOOT_TURNS = [24, 28]
BUSY = 29
"""How far the upper body is taken up by a swing, and so cannot turn to run."""
CALM = 30
"""1 once the point is over."""
SHIFT = slice(31, 33)
"""The pelvis, from above the player's position."""
LEAN = slice(33, 35)
"""The whole trunk toward +x and +y."""
AWAY = 35
"""How far the whole figure has turned from the net, to walk somewhere."""
CHANNELS = 36

TRACKS = {
    "body": slice(0, 6),
    "racket": slice(6, 16),
    "other": slice(16, 21),
    "feet": slice(21, 29),
}
ANGLES = [HIPS, SHOULDERS, BEND, TILT, GAZE, *FOOT_TURNS]


def smoothstep(value: Array, zero_at: float | Array, one_at: float | Array) -> Array:
    share = np.clip((value - zero_at) / (one_at - zero_at), 0, 1)
    eased: Array = share * share * (3 - 2 * share)
    return eased


def turned_about_z(vectors: Array, angle: Array) -> Array:
    """(n, 2 or 3), each turned to the left by its angle."""
    plane = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(1j * angle)
    return np.column_stack([plane.real, plane.imag, vectors[:, 2:]])
