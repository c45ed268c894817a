"""Plays the fitted swings and stances: the controls of any kind of clip, at any moment of it."""

from functools import cache
from typing import Any

import numpy as np

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep, window
from core.players.body.curves import channels_of, fitted, numbers, through
from core.tennis.look import Backhand, Finish

_RATE = 200
_TIMES = np.arange(-2.2 * _RATE, 1.5 * _RATE + 1) / _RATE
_FORWARD_SWING = 0.16
"""Seconds before the contact that are never hurried or drawn out."""
_READS_THE_BALL = 0.06
_EARLIEST_TURN = 1.25
"""With time to spare, the preparation takes up to this many times as long."""
_HURRIED, _SHORTER = (0.85, 0.45), 0.35
"""Shares of the usual preparation over which a backswing shrinks, and by how much of itself."""
_BACKSWING = slice(c.HIPS, c.GRIP)
_LETS_GO = (0.3, 0.7)
"""Seconds after the contact over which the trunk and the arms are given back to the running."""
_LANDED = (0.45, 0.75)
"""Seconds after a serve over which its legs are."""
_RISES = (-0.75, -0.15)
"""Seconds from the serve over which its receiver comes up from waiting."""
_FEET_FOLLOW = 0.5
"""The share of the hips' turn that the stance has, in a swing without footwork."""
_MIXED_IN = 0.35
"""The largest share that a second person's swing has in a stroke."""


def swing_name(kind: str, backhand: Backhand, finish: Finish) -> str:
    if kind == "backhand":
        return f"backhand_{backhand.replace('-', '_')}"
    if kind in ("move", "walk"):
        return "ready" if kind == "move" else "ease"
    return "forehand_overhead" if (kind, finish) == ("forehand", "overhead") else kind


@cache
def _tables(name: str) -> Array:
    """(people, len(_TIMES), CHANNELS)"""
    return np.array([_table(name, entry) for entry in fitted("swings")[name]])


@cache
def _preparation(name: str) -> float:
    """Seconds from leaving the ready position to the contact."""
    return -float(numbers(fitted("swings")[name][0]["knots"])[0]) / 100


def _table(name: str, entry: dict[str, Any]) -> Array:
    knots, table = numbers(entry["knots"]) / 100, np.zeros((len(_TIMES), c.CHANNELS))
    at = np.interp(_TIMES, knots, np.arange(len(knots)))
    for channel, values in channels_of(entry).items():
        table[:, channel] = through(values, at)
    if "left_foot" not in entry:
        stance = np.tile(still("ready"), (len(table), 1))
        table[:, c.LEGS] = c.turned(stance, _FEET_FOLLOW * table[:, c.HIPS])[:, c.LEGS]
    table[:, c.GRIP] = table[:, c.GRIP].clip(0, 1)
    if name == "serve":
        table[:, c.BUSY] = smoothstep(_TIMES, *_LETS_GO[::-1])
        table[:, c.OWN_LEGS] = smoothstep(_TIMES, *_LANDED[::-1])
    elif name.startswith(("forehand", "backhand", "overhead")):
        table[:, c.BUSY] = window(_TIMES, (knots[0], 0.5 * knots[0], *_LETS_GO))
    if name.endswith("lunge"):
        table[:, c.CALM] = smoothstep(_TIMES, _LETS_GO[0], knots[-1])
    table[:, c.CALM] += name == "ease"
    table[:, c.OWN_LEGS] += name == "await"
    return table


def sampled(name: str, at: Array, variant: int = 0) -> Array:
    """(n, CHANNELS) on a curve's own axis. `variant` chooses whose it is, and how much of another
    person's is mixed in."""
    tables = _tables(name)
    samples = np.rint((at - _TIMES[0]) * _RATE).clip(0, len(_TIMES) - 1).astype(int)
    mix, person = divmod(variant, len(tables))
    poses: Array = tables[person, samples]
    if len(tables) > 1:
        poses += _MIXED_IN * (mix % 8) / 7 * (tables[person - 1, samples] - poses)
    return poses


def still(name: str) -> Array:
    """(CHANNELS,): a pose that does not move."""
    pose: Array = _tables(name)[0, 0].copy()
    return pose


def controls_at(name: str, contact_time: float | Array, times: Array, variant: int = 0) -> Array:
    """(n, CHANNELS) on a clip's clock, where 0 is the opponent's hit and before that is waiting."""
    before = contact_time - times
    if name in ("serve", "ease"):
        return sampled(name, -before, variant)
    usual = max(_preparation(name) - _FORWARD_SWING, 0.1)
    allowed = np.clip(contact_time - _READS_THE_BALL - _FORWARD_SWING, 0.1, _EARLIEST_TURN * usual)
    before = before + np.maximum(before - _FORWARD_SWING, 0) * (usual / allowed - 1)
    poses = sampled(name, -before, variant)
    # With little time, as in a return, the racket goes less far back.
    cut = _SHORTER * smoothstep(np.asarray(allowed / usual), *_HURRIED) * (before > 0)
    if cut.any():
        ready, contact = sampled(name, np.array([-_preparation(name), 0]), variant)
        direct = ready + smoothstep(before, _preparation(name), 0)[:, None] * (contact - ready)
        poses[:, _BACKSWING] += cut[:, None] * (direct - poses)[:, _BACKSWING]
    if (times < 0).any():
        poses += smoothstep(times, *_RISES[::-1])[:, None] * (still("await") - still("ready"))
    return poses
