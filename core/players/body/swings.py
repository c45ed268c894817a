"""Plays the authored key poses: the controls of any kind of clip, at any moment of it."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from core.base.arrays import Array
from core.base.settings import SHIPPED, read_toml
from core.players.body import controls as c
from core.players.body.controls import smoothstep
from core.tennis.look import Backhand, Finish

_RATE = 200
_TIMES = np.arange(-2.2 * _RATE, 1.5 * _RATE + 1) / _RATE
_FORWARD_SWING = 0.12
"""Seconds before the contact that are never hurried or drawn out."""
_READS_THE_BALL = 0.06
_EARLIEST_TURN = 1.2
"""With time to spare, the preparation takes up to this many times as long."""


class SwingCurves(NamedTuple):
    """One kind of swing: its controls, sampled over time. Times are seconds from the contact."""

    table: Array
    """(len(_TIMES), CHANNELS)"""
    preparation: float
    """Seconds from leaving the ready position to the contact."""
    leaps: list[list[float]]
    """For each foot that is authored to leave the ground: when it does, and when it lands."""


def swing_name(kind: str, backhand: Backhand, finish: Finish) -> str:
    if kind == "backhand":
        return f"backhand_{backhand.replace('-', '_')}"
    if kind in ("move", "walk"):
        return "ready" if kind == "move" else "ease"
    return "forehand_overhead" if (kind, finish) == ("forehand", "overhead") else kind


@cache
def _authored() -> dict[str, Any]:
    return read_toml(SHIPPED / "body" / "swings.toml")


@cache
def swing(name: str) -> SwingCurves:
    keys = _authored()[name]
    keys = _authored().get(keys.get("like"), {}) | keys
    table = np.zeros((len(_TIMES), c.CHANNELS))
    first, last = keys.get("span", (-1, 1))
    for track, channels in c.TRACKS.items():
        rows = keys[track]
        if "span" in keys:
            before, after = (
                _authored()[keys.get(end, "ready")][track][0] for end in ("from", "to")
            )
            rows = np.array([[first, *before[1:]], *rows, [last, *after[1:]]])
            table[:, channels] = PchipInterpolator(rows[:, 0], rows[:, 1:])(
                _TIMES.clip(first, last)
            )
        else:
            table[:, channels] = rows[0][1:]
    table[:, c.ANGLES] = np.radians(table[:, c.ANGLES])
    if "span" in keys:
        begun = 1 if "from" in keys else smoothstep(_TIMES, first, 0.5 * first)
        table[:, c.BUSY] = begun * smoothstep(_TIMES, 0.7, 0.25)
    if "ease" in (name, keys.get("to")):
        table[:, c.CALM] = smoothstep(_TIMES, 0.3, last) if "span" in keys else 1
    return SwingCurves(table, -first, keys.get("leaps", []))


def still(name: str) -> Array:
    """(CHANNELS,): a pose that does not move."""
    pose: Array = swing(name).table[0].copy()
    return pose


def controls_at(name: str, contact_time: float | Array, times: Array) -> Array:
    """(n, CHANNELS) on a clip's clock, where 0 is the opponent's hit and before that is waiting."""
    played, before = swing(name), contact_time - times
    if name != "serve":
        usual = played.preparation - _FORWARD_SWING
        allowed = np.clip(
            contact_time - _READS_THE_BALL - _FORWARD_SWING, 0.1, _EARLIEST_TURN * usual
        )
        early = np.maximum(before - _FORWARD_SWING, 0)
        before = before + early * (usual / allowed - 1)
    samples = np.rint((-before - _TIMES[0]) * _RATE).clip(0, len(_TIMES) - 1).astype(int)
    poses: Array = played.table[samples]
    if name != "serve" and (times < 0).any():
        poses += smoothstep(times, -0.15, -0.75)[:, None] * (still("await") - still("ready"))
    return poses
