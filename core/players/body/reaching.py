"""Adapts a swing to its ball. Targets are (contacts, 3), met in `frames`; positions are x + iy."""

import numpy as np
from scipy.spatial.transform import Rotation

from core.base.arrays import Array, cross, unit
from core.players.body import controls as c
from core.players.body import rig
from core.players.body.arms import SHOULDERS, tidy_arms
from core.players.body.controls import window
from core.players.body.posing import trunk, with_racket
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import Kind

_BODY, _ARM, _LEAP = (-0.7, -0.12, 0.08, 0.6), (-0.5, -0.08, 0.04, 0.34), (-0.26, 0, 0, 0.28)
"""Seconds from a contact: when each starts to adapt, has done so, starts to let go, has."""
_SWING_SPEEDS = {"drop": (0.5, 0.25), "half_volley": (0.45, 0.4), "lob": (0.75, 0.55)}
"""Shares of a drive's, before and after the contact. They are set by eye."""
_TOUCH = (-0.7, -0.25, 0.35, 0.9)
_SWING = [c.HIPS, c.SHOULDERS, *range(c.ARMS.start, c.ARMS.stop)]
_OVERARM = 2.2
"""Metres."""
_STEPS_TOWARD, _FURTHEST_STEP = 0.6, 0.3
"""The share of a miss along the ground that the whole body makes up, and its limit in metres."""
_KNEES, _STOOP = 0.25, 0.5
"""Metres of DROP and radians of lean for each metre by which the ball is low."""
_LOWEST_PELVIS, _HIGHEST_PELVIS = 0.42, 0.03
"""As DROP."""
_REACH, _TWO_HANDS = 0.66, 0.06
"""Metres from the shoulder to the fist, and how much less it is with both hands on the racket."""


def shorten_swings(controls: Array, frames: Array, kinds: list[Kind]) -> None:
    """A touch shot is the same swing, played slowly through a shorter arc about its contact."""
    for frame, kind in zip(frames.tolist(), kinds, strict=True):
        if kind in _SWING_SPEEDS:
            since = (np.arange(len(controls)) - frame) / FRAME_RATE
            at = frame + FRAME_RATE * since * np.where(since < 0, *_SWING_SPEEDS[kind])
            before, share = np.divmod(at.clip(0, len(controls) - 1.001)[:, None], 1)
            first, second = (controls[before.astype(int) + step, _SWING] for step in (0, 1))
            slowed = first + share * (second - first)
            controls[:, _SWING] += window(since, _TOUCH)[:, None] * (slowed - controls[:, _SWING])


def bring_body(controls: Array, position: Array, frames: Array, targets: Array) -> None:
    """Before the feet are planted: the stance, knees and trunk take their share."""
    if not len(frames):
        return
    chest, strings, ball = _at_contacts(controls[frames], position[frames], targets)
    miss, overarm = np.einsum("nij,nj->ni", chest, ball - strings), targets[:, 2] > _OVERARM
    body, leap = _weights(controls, frames, _BODY), _weights(controls, frames, _LEAP)
    step = _STEPS_TOWARD * miss[:, :2] @ (1, 1j)
    position += body @ (step / np.hypot(1, np.abs(step) / _FURTHEST_STEP))
    low, drop = -miss[:, 2] * ~overarm, controls[:, c.DROP].copy()
    controls[:, c.DROP] = (drop + body @ (_KNEES * low)).clip(
        np.minimum(drop, _HIGHEST_PELVIS), np.maximum(drop, _LOWEST_PELVIS)
    )
    toward = unit(targets[:, :2] - _ground(position[frames]))
    controls[:, c.LEAN] += body @ (_STOOP * low.clip(-0.3, 0.6)[:, None] * toward)
    rise = leap @ (overarm * miss[:, 2].clip(-0.1, 0.35))
    controls[:, c.DROP] -= rise
    airborne = np.maximum(-controls[:, c.DROP] - 0.06, 0)[:, None] * (rise[:, None] > 0)
    controls[:, c.LIFTS] = np.maximum(controls[:, c.LIFTS], airborne)


def bring_racket(controls: Array, position: Array, frames: Array, targets: Array) -> None:
    """The arm swings higher or lower from the shoulder, and then bends or straightens. What it
    cannot reach, the wrist makes up, and then the pelvis."""
    if not len(frames):
        tidy_arms(controls)
        return
    arm = _weights(controls, frames, _ARM)
    pivot = SHOULDERS[1] * (1 - controls[:, c.GRIP, None] * (1, 0, 0))
    _, strings, ball = _at_contacts(controls[frames], position[frames], targets)
    strings, ball = strings - pivot[frames], ball - pivot[frames]
    controls[:, c.HAND] -= pivot
    _turn(controls, (c.HAND, c.SHAFT, c.FACE, c.ELBOW), arm @ cross(unit(strings), unit(ball)))
    shaft, grip = unit(controls[frames, c.SHAFT]), controls[frames, c.GRIP, None]
    fist = ball - rig.GRIP_TO_SWEET_SPOT * shaft
    fist *= np.minimum((_REACH - _TWO_HANDS * grip) / np.linalg.norm(fist, axis=1)[:, None], 1)
    _turn(controls, (c.SHAFT, c.FACE), arm @ cross(shaft, unit(ball - fist)))
    fist = ball - rig.GRIP_TO_SWEET_SPOT * unit(controls[frames, c.SHAFT])
    controls[:, c.HAND] += pivot + arm @ (fist - controls[frames, c.HAND])
    tidy_arms(controls)
    miss = arm @ (targets - with_racket(controls[frames], _ground(position[frames])).sweet_spot)
    position += miss[:, :2] @ (1, 1j)
    controls[:, c.DROP] -= miss[:, 2]


def _turn(controls: Array, channels: tuple[slice, ...], about: Array) -> None:
    turn = Rotation.from_rotvec(about).as_matrix()
    for channel in channels:
        controls[:, channel] = np.einsum("nij,nj->ni", turn, controls[:, channel])


def _weights(controls: Array, frames: Array, edges: tuple[float, float, float, float]) -> Array:
    """(n, contacts): 1 at its own contact, and 0 at every other."""
    weights = window((np.arange(len(controls))[:, None] - frames) / FRAME_RATE, edges)
    apart: Array = weights @ np.linalg.pinv(weights[frames])
    return apart


def _ground(position: Array) -> Array:
    return np.column_stack([position.real, position.imag])


def _at_contacts(controls: Array, position: Array, targets: Array) -> tuple[Array, Array, Array]:
    """The chest's turn, and in its frame from the neck, the sweet spots and the targets."""
    bones = trunk(controls, _ground(position))
    chest, neck = bones.turn[:, rig.CHEST], bones.carried(rig.CHEST, rig.NECK_BASE)
    strings = controls[:, c.HAND] + rig.GRIP_TO_SWEET_SPOT * unit(controls[:, c.SHAFT])
    return chest, strings, np.einsum("nji,nj->ni", chest, targets - neck)
