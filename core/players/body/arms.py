"""Keeps blended arms human: nothing goes through the trunk, and nothing flips between frames.

Everything is in the frame of the chest, from the base of the neck.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array, cross, unit
from core.players.body import controls as c
from core.players.body import rig
from core.players.body.controls import smoothstep

SHOULDERS = rig.REST[rig.UPPER_ARM : rig.UPPER_ARM + 2] - rig.NECK_BASE
_TRUNK = np.array([0.25, 0.23])
"""Half the width and half the depth, in metres, of what a fist stays out of."""
_ABOVE_THE_HEAD = (0.2, 0.5)
_PAST_THE_BELLY = 0.37
"""Metres ahead of the spine, of a fist that is low on the other side."""
_SHORTEST_REACH = 0.24
"""Metres from a shoulder to its fist."""
_RACKET_CLEARS = 0.24
"""Metres from the line of the spine."""
_ALONG_RACKET = np.array([0.25, 0.4, 0.58])
_ELBOW_OUT = 0.6
"""How strongly an elbow points away from the spine when its arm is across the body."""
_FASTEST_SPIN, _FASTEST_ELBOW = 0.4, 0.3
"""Radians a frame, about the shaft and about the line from the shoulder to the fist."""


def tidy_arms(controls: Array) -> None:
    hand = controls[:, c.HAND] = _clear(controls[:, c.HAND], SHOULDERS[1])
    controls[:, c.OTHER] = _clear(controls[:, c.OTHER], SHOULDERS[0])
    shaft = controls[:, c.SHAFT] = _clear_racket(hand, unit(controls[:, c.SHAFT]))
    # Either face of a racket will do.
    controls[:, c.FACE] = _steady(shaft, controls[:, c.FACE], np.pi, _FASTEST_SPIN)
    other, held = controls[:, c.OTHER], controls[:, c.GRIP, None]
    other = other + held * (hand + shaft * controls[:, c.ALONG, None] - other)
    for shoulder, fist, elbow in zip(
        SHOULDERS, (other, hand), (c.OTHER_ELBOW, c.ELBOW), strict=True
    ):
        middle = (shoulder + fist) / 2 * (1, 1, 0)
        across = smoothstep(np.linalg.norm(middle[:, :2] / _TRUNK, axis=1), 1.2, 0.6)
        pole = unit(controls[:, elbow]) + _ELBOW_OUT * across[:, None] * unit(middle)
        controls[:, elbow] = _steady(unit(fist - shoulder), pole, 2 * np.pi, _FASTEST_ELBOW)


def _clear(fist: Array, shoulder: Array) -> Array:
    across = smoothstep(-np.sign(shoulder[0]) * fist[:, 0], -0.1, 0.2)
    across *= smoothstep(fist[:, 2], -0.2, -0.4) * smoothstep(fist[:, 1], -0.1, 0.1)
    fist = fist + np.outer(across * np.maximum(_PAST_THE_BELLY - fist[:, 1], 0), (0, 1, 0))
    out = np.linalg.norm(fist[:, :2] / _TRUNK, axis=1) + 1e-6
    wider = np.maximum(smoothstep(fist[:, 2], *_ABOVE_THE_HEAD[::-1]) / out, 1)
    reach = np.column_stack([fist[:, :2] * wider[:, None], fist[:, 2]]) - shoulder
    length = np.maximum(np.linalg.norm(reach, axis=1, keepdims=True), _SHORTEST_REACH)
    clear: Array = shoulder + length * unit(reach)
    return clear


def _clear_racket(hand: Array, shaft: Array) -> Array:
    points = hand[:, None] + _ALONG_RACKET[:, None] * shaft[:, None]
    inside = np.maximum(_RACKET_CLEARS - np.linalg.norm(points[..., :2], axis=2), 0)
    inside *= smoothstep(points[..., 2], *_ABOVE_THE_HEAD[::-1]) / _ALONG_RACKET
    # Toward the side that the hand is on, so that it never snaps across.
    away = unit((points + 0.5 * hand[:, None]) * (1, 1, 0))
    deepest = inside.argmax(axis=1)
    push = (inside[..., None] * away)[np.arange(len(hand)), deepest]
    return unit(shaft + 1.3 * gaussian_filter1d(push, 0.8, axis=0))


def _steady(axis: Array, across: Array, period: float, fastest: float) -> Array:
    """`across`, made square to `axis`. Where it would spin about that faster than `fastest`, it
    takes the shorter way and spreads it over a few frames."""
    third = unit(cross(axis, across))
    across, between = cross(third, axis), unit(axis[1:] + axis[:-1])
    # A reflection carries it on to the next axis without turning it.
    carried = across[:-1] - 2 * between * (across[:-1] * between).sum(axis=1, keepdims=True)
    spin = -np.arctan2((carried * third[1:]).sum(axis=1), (carried * across[1:]).sum(axis=1))
    shorter = (spin + period / 2) % period - period / 2
    change = np.cumsum(np.append(0, c.spread(shorter, fastest, 1.8) - spin))
    steady: Array = np.cos(change)[:, None] * across + np.sin(change)[:, None] * third
    return steady
