"""From controls and foot placements to bones."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, cross, unit
from core.players.body import controls as c
from core.players.body import limbs, rig
from core.players.body.arms import SHOULDERS
from core.players.body.rig import (
    ANKLE_HEIGHT,
    BALL_OF_FOOT,
    CHEST,
    FOOT,
    HEAD,
    PELVIS,
    Bones,
    about,
)

PELVIS_LEAN, CHEST_LEAN = 0.6, 1.22
"""How much of the trunk's lean each bone has. With the spine between them, the line from the hips
to the neck has all of it."""
HEAD_LEAN = 0.6
_HEAD_STAYS_ON_BALL = 0.7
"""The share of the shoulders' turn that the neck undoes."""
_FURTHEST_HEAD_TURN = 1.7
_KNEES_OUT = 0.1
"""Radians."""
_HEEL = 0.06
"""Metres behind the ankle."""
_LONGEST_REACH = 0.65
"""Metres from the other shoulder to a fist that is closed on the racket."""


class Feet(NamedTuple):
    """Left and right, in the same frame as the player's position."""

    ankle: Array
    """(n, 2, 3)"""
    turn: Array
    """(n, 2)"""
    pitch: Array
    """(n, 2): toes down."""


def ankle_over(pitch: Array) -> tuple[Array, Array]:
    """How far an ankle is ahead of its place in a flat foot, and above the lowest of the sole.
    A foot rolls on its ball, or with the toes up on its heel."""
    pivot = np.where(pitch > 0, BALL_OF_FOOT, -_HEEL)
    sine, cosine = np.sin(pitch), np.cos(pitch)
    return pivot * (1 - cosine) + ANKLE_HEIGHT * sine, pivot * sine + ANKLE_HEIGHT * cosine


def placed_feet(flat: Array, lift: Array, turn: Array, pitch: Array) -> Feet:
    """All are (n, 2). `flat` is x + iy of the ankle if the foot were flat."""
    ahead, above = ankle_over(pitch)
    ankle = flat + 1j * np.exp(1j * turn) * ahead
    return Feet(np.stack([ankle.real, ankle.imag, lift + above], axis=2), turn, pitch)


def standing_feet(controls: Array, position: Array) -> Feet:
    """Where the controls want the feet, with no steps planned."""
    flat = np.column_stack([c.plane(controls, foot) + position @ (1, 1j) for foot in c.FEET])
    return placed_feet(
        flat, controls[:, c.LIFTS], controls[:, c.FOOT_TURNS], controls[:, c.FOOT_PITCHES]
    )


def standing(controls: Array) -> Bones:
    """At the origin."""
    origin = np.zeros((len(controls), 2))
    return solve(controls, origin, standing_feet(controls, origin))


def solve(controls: Array, position: Array, feet: Feet) -> Bones:
    """`position` is (n, 2), on the ground under the pelvis."""
    bones = with_racket(controls, position)
    _other_arm(bones, controls)
    for side in (0, 1):
        turn = feet.turn[:, side]
        bones.turn[:, FOOT + side] = about(2, turn) @ about(0, -feet.pitch[:, side])
        toward = 0.5 * (turn + controls[:, c.HIPS]) - _KNEES_OUT * rig.SIDES[side]
        right = np.column_stack([np.cos(toward), np.sin(toward), np.zeros(len(toward))])
        # A knee is a hinge, so it points up when the foot is far ahead.
        knee = cross(right, feet.ankle[:, side] - bones.place[:, PELVIS] - (0, 0, 0.15))
        limbs.pose_leg(bones, side, feet.ankle[:, side], knee)
    return bones


def leaning(controls: Array, share: float) -> Array:
    """(n, 3, 3): the rotation by a share of the trunk's lean."""
    turn: Array = about(1, share * controls[:, c.TILT]) @ about(0, -share * controls[:, c.BEND])
    return turn


def trunk(controls: Array, position: Array) -> Bones:
    """Only the bones from the pelvis to the head."""
    bones = Bones.empty(len(controls))
    turn, place = bones
    shoulders = controls[:, c.SHOULDERS]
    turn[:, PELVIS] = leaning(controls, PELVIS_LEAN) @ about(2, controls[:, c.HIPS])
    turn[:, CHEST] = (
        leaning(controls, CHEST_LEAN) @ about(2, shoulders) @ about(1, controls[:, c.ROLL])
    )
    turned = (shoulders - controls[:, c.AWAY]).clip(-_FURTHEST_HEAD_TURN, _FURTHEST_HEAD_TURN)
    turn[:, HEAD] = (
        leaning(controls, HEAD_LEAN)
        @ about(2, shoulders - _HEAD_STAYS_ON_BALL * turned)
        @ about(0, controls[:, c.GAZE])
    )
    place[:, PELVIS, :2] = position
    place[:, PELVIS, 2] = rig.PELVIS_HEIGHT - controls[:, c.DROP]
    limbs.pose_spine(bones)
    return bones


def with_racket(controls: Array, position: Array) -> Bones:
    """The trunk, the playing arm and the racket."""
    bones = trunk(controls, position)
    shaft, hand = unit(controls[:, c.SHAFT]), controls[:, c.HAND]
    # A racket that is in both hands comes no further than the other arm reaches.
    other = hand + shaft * controls[:, c.ALONG, None] - SHOULDERS[0]
    beyond = np.maximum(np.linalg.norm(other, axis=1) - _LONGEST_REACH, 0) * controls[:, c.GRIP]
    hand = hand - beyond[:, None] * unit(other)
    fist = bones.carried(CHEST, rig.NECK_BASE) + _from_chest(bones, hand)
    shaft = _from_chest(bones, shaft)
    limbs.pose_collarbone(bones, 1, fist)
    elbow = _from_chest(bones, controls[:, c.ELBOW])
    limbs.pose_arm(bones, 1, fist, elbow, shaft, np.ones((len(fist), 1)))
    limbs.hold_racket(bones, shaft, _from_chest(bones, controls[:, c.FACE]))
    return bones


def _other_arm(bones: Bones, controls: Array) -> None:
    shaft, held = bones.turn[:, rig.RACKET, :, 2], controls[:, c.GRIP, None]
    free = bones.carried(CHEST, rig.NECK_BASE) + _from_chest(bones, controls[:, c.OTHER])
    on_racket = bones.place[:, rig.RACKET] + shaft * controls[:, c.ALONG, None]
    fist = free + held * (on_racket - free)
    limbs.pose_collarbone(bones, 0, fist)
    limbs.pose_arm(bones, 0, fist, _from_chest(bones, controls[:, c.OTHER_ELBOW]), shaft, held)


def _from_chest(bones: Bones, vectors: Array) -> Array:
    turned: Array = np.einsum("nij,nj->ni", bones.turn[:, CHEST], vectors)
    return turned
