"""The channels that steer a body. A pose is one row of them; a motion is (n, CHANNELS).

They describe a right-hander of the reference height who faces +y, in metres and radians. Turns are
positive to the left. The arms and the racket are in the frame of the chest, so they ride on any
trunk.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array

HIPS, SHOULDERS = 0, 1
TILT, BEND, LEAN = 2, 3, slice(2, 4)
"""The line from the pelvis to the neck, toward +x and toward +y."""
DROP = 4
"""How far the pelvis is below its height in someone who stands."""
ROLL = 5
"""By which the right shoulder dips, beyond the lean."""
GAZE = 6
"""Upward."""
HAND, SHAFT, FACE, ELBOW = slice(7, 10), slice(10, 13), slice(13, 16), slice(16, 19)
"""The fist from the base of the neck; along the racket; out of its face; where the elbow points."""
OTHER, OTHER_ELBOW = slice(19, 22), slice(22, 25)
GRIP, ALONG = 25, 26
"""How far the other hand holds the racket, and how far up from the playing hand."""
FEET = (slice(27, 30), slice(30, 33))
"""Left and right, from the ground under the pelvis: the heel's end of a foot that is laid flat
about its ball, below the ankle; and how far the sole is off the ground."""
FOOT_TURNS, FOOT_PITCHES, PLANTED = [33, 34], [35, 36], [37, 38]
"""A pitch is positive with the toes down. A foot is planted above one half."""
VELOCITY = slice(39, 41)
"""With which the recorded person moved. In a serve, it is that of the weight rocking."""
BUSY = 41
"""How far the trunk and the arms are taken up by a swing."""
OWN_LEGS = 42
"""How far the legs are those of the swing or stance, and not matched to the path."""
CALM = 43
"""1 once the point is over."""
AWAY = 44
"""How far the whole figure has turned from the net, to walk somewhere."""
CHANNELS = 45

ARMS, LEGS = slice(7, 27), slice(27, 41)
LIFTS = [29, 32]
ANGLES = [HIPS, SHOULDERS, TILT, BEND, ROLL, GAZE, *FOOT_TURNS, *FOOT_PITCHES]


def smoothstep(value: Array, zero_at: float | Array, one_at: float | Array) -> Array:
    share = np.minimum(np.maximum((value - zero_at) / (one_at - zero_at), 0), 1)
    eased: Array = share * share * (3 - 2 * share)
    return eased


def window(since: Array, edges: tuple[float, float, float, float]) -> Array:
    """From 0 to 1 between the first two edges, and back between the last two."""
    weight: Array = smoothstep(since, edges[0], edges[1]) * smoothstep(since, edges[3], edges[2])
    return weight


def spread(changes: Array, most: float, frames: float) -> Array:
    """Changes from frame to frame, with what is beyond `most` shared among the frames around."""
    excess = changes - changes.clip(-most, most)
    shared: Array = changes - excess + gaussian_filter1d(excess, frames, axis=0)
    return shared


def plane(controls: Array, channel: slice) -> Array:
    """(n,): a channel's x + iy."""
    places: Array = controls[:, channel.start] + 1j * controls[:, channel.start + 1]
    return places


def set_plane(controls: Array, channel: slice, places: Array) -> None:
    controls[:, channel.start], controls[:, channel.start + 1] = places.real, places.imag


def turned(controls: Array, angle: Array) -> Array:
    """Each pose as a whole, to the left by its angle (n,)."""
    controls = controls.copy()
    controls[:, [HIPS, SHOULDERS, *FOOT_TURNS]] += angle[:, None]
    for channel in (LEAN, *FEET, VELOCITY):
        set_plane(controls, channel, plane(controls, channel) * np.exp(1j * angle))
    return controls


def mirrored(controls: Array) -> Array:
    """The trunk and the legs, with left for right. The arms are left as they are."""
    other = controls.copy()
    other[:, FEET[0]], other[:, FEET[1]] = controls[:, FEET[1]], controls[:, FEET[0]]
    for pair in (FOOT_TURNS, FOOT_PITCHES, PLANTED):
        other[:, pair] = controls[:, pair[::-1]]
    across = [channel.start for channel in (*FEET, VELOCITY)]
    other[:, [HIPS, SHOULDERS, TILT, ROLL, *FOOT_TURNS, *across]] *= -1
    return other
