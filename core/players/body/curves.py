"""Reads the fitted curves of profiles/body. docs/motion.md describes their format."""

from functools import cache
from typing import Any

import numpy as np

from core.base.arrays import Array
from core.base.settings import SHIPPED, read_toml
from core.players.body import controls as c

_INDEX = np.arange(c.CHANNELS)
NAMED: dict[str, Array] = {
    "turn": _INDEX[[c.HIPS, c.SHOULDERS]],
    "lean": _INDEX[c.LEAN],
    "drop": _INDEX[[c.DROP]],
    "roll": _INDEX[[c.ROLL]],
    "gaze": _INDEX[[c.GAZE]],
    "hand": _INDEX[c.HAND],
    "shaft": _INDEX[c.SHAFT],
    "face": _INDEX[c.FACE],
    "elbow": _INDEX[c.ELBOW],
    "other": _INDEX[c.OTHER],
    "other_elbow": _INDEX[c.OTHER_ELBOW],
    "grip": _INDEX[[c.GRIP, c.ALONG]],
    "left_foot": _INDEX[c.FEET[0]],
    "right_foot": _INDEX[c.FEET[1]],
    "foot_turn": _INDEX[c.FOOT_TURNS],
    "foot_pitch": _INDEX[c.FOOT_PITCHES],
    "planted": _INDEX[c.PLANTED],
    "velocity": _INDEX[c.VELOCITY],
}
"""The channels that each key of a file holds, one string of whole numbers for each."""
UNIT = np.full(c.CHANNELS, 0.01)
"""What 1 stands for in a file."""
UNIT[c.ANGLES], UNIT[c.PLANTED], UNIT[c.VELOCITY] = np.pi / 180, 1, 0.1


@cache
def fitted(name: str) -> dict[str, Any]:
    return read_toml(SHIPPED / "body" / f"{name}.toml")


def numbers(text: str) -> Array:
    return np.array(text.split(), float)


def channels_of(entry: dict[str, Any]) -> dict[int, Array]:
    """The values at the knots of each channel that an entry has, in metres and radians."""
    return {
        int(channel): UNIT[channel] * numbers(text)
        for key, channels in NAMED.items()
        if key in entry
        for channel, text in zip(channels, entry[key], strict=True)
    }


def through(values: Array, at: Array) -> Array:
    """A Catmull-Rom spline through evenly spaced `values`, `at` places counted in knots."""
    first = np.floor(at).astype(int)
    share = at - first
    a, b, d, e = values[(first + np.arange(-1, 3)[:, None]).clip(0, len(values) - 1)]
    curve: Array = b + 0.5 * share * (
        d - a + share * (2 * a - 5 * b + 4 * d - e + share * (3 * (b - d) + e - a))
    )
    return curve
