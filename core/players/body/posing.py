"""From controls and foot placements to bones."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, unit
from core.players.body import controls as c
from core.players.body import limbs, rig
from core.players.body.rig import CHEST, FOOT, HEAD, PELVIS, Bones, about

PELVIS_BEND, CHEST_BEND = 0.6, 1.22
PELVIS_TILT, CHEST_TILT = 0.35, 1.3
"""How much of the trunk's bend and tilt each bone has. With the spine between them, the line from
the hips to the neck has all of it."""
_HEAD_STAYS_ON_BALL = 0.7
"""The share of the shoulders' turn that the neck undoes."""
_FURTHEST_HEAD_TURN = 1.7
_KNEES_OUT = 0.1
"""Radians."""


class Feet(NamedTuple):
    """Left and right, in the same frame as the player's position."""

    ankle: Array
    """(n, 2, 3)"""
    turn: Array
    """(n, 2)"""
    pitch: Array
    """(n, 2): toes down."""


def standing_feet(controls: Array, position: Array) -> Feet:
    """Where the controls want the feet, with no steps planned."""
    ankle = np.stack([controls[:, foot] for foot in c.FEET], axis=1)
    ankle[..., :2] += position[:, None]
    ankle[..., 2] += rig.ANKLE_HEIGHT
    return Feet(ankle, controls[:, c.FOOT_TURNS], np.zeros((len(controls), 2)))


def standing(controls: Array) -> Bones:
    """At the origin."""
    origin = np.zeros((len(controls), 2))
    return solve(controls, origin, standing_feet(controls, origin))


def solve(controls: Array, position: Array, feet: Feet) -> Bones:
    """`position` is (n, 2), on the ground."""
    bones = Bones.empty(len(controls))
    turn, place = bones
    lean = about(1, controls[:, c.LEAN][:, 0]) @ about(0, -controls[:, c.LEAN][:, 1])
    bend, tilt, shoulders = controls[:, c.BEND], controls[:, c.TILT], controls[:, c.SHOULDERS]
    # The trunk leans one way in court space, however far the hips lag the shoulders.
    twist = about(2, controls[:, c.HIPS] - shoulders)
    facing = lean @ about(2, shoulders)
    turn[:, PELVIS] = facing @ about(0, -PELVIS_BEND * bend) @ about(1, PELVIS_TILT * tilt) @ twist
    turn[:, CHEST] = facing @ about(0, -CHEST_BEND * bend) @ about(1, CHEST_TILT * tilt)
    turned = (shoulders - controls[:, c.AWAY]).clip(-_FURTHEST_HEAD_TURN, _FURTHEST_HEAD_TURN)
    turn[:, HEAD] = (
        about(2, shoulders - _HEAD_STAYS_ON_BALL * turned)
        @ about(0, controls[:, c.GAZE] - 0.4 * bend)
        @ about(1, 0.4 * tilt)
    )
    place[:, PELVIS, :2] = position + controls[:, c.SHIFT]
    # The hips go back as the trunk bends, to keep the weight over the feet.
    place[:, PELVIS, :2] -= 0.27 * (turn[:, CHEST, :2, 2] - lean[:, :2, 2])
    place[:, PELVIS, 2] = rig.PELVIS_HEIGHT - controls[:, c.DROP]
    limbs.pose_spine(bones)
    _arms(bones, controls)
    for side in (0, 1):
        turn[:, FOOT + side] = about(2, feet.turn[:, side]) @ about(0, -feet.pitch[:, side])
        toward = 0.5 * (feet.turn[:, side] + controls[:, c.HIPS]) - _KNEES_OUT * rig.SIDES[side]
        knee = np.column_stack([-np.sin(toward), np.cos(toward), np.full(len(toward), 0.1)])
        limbs.pose_leg(bones, side, feet.ankle[:, side], knee)
    return bones


def _arms(bones: Bones, controls: Array) -> None:
    neck, shaft = bones.carried(CHEST, rig.NECK_BASE), unit(controls[:, c.SHAFT])

    def reach(side: int, fist: Array, lift: Array, held: Array) -> None:
        outward = [rig.SIDES[side] * (0.55 + 0.5 * lift), -0.3 + 0.6 * lift, lift - 0.8]
        elbow = np.einsum("nij,jn->ni", bones.turn[:, CHEST], outward)
        limbs.pose_collarbone(bones, side, fist)
        limbs.pose_arm(bones, side, fist, elbow, shaft, held)

    reach(1, neck + controls[:, c.HAND], controls[:, c.ELBOW], np.ones((len(neck), 1)))
    limbs.hold_racket(bones, shaft, controls[:, c.FACE])
    free, held = neck + controls[:, c.OTHER], controls[:, c.GRIP, None]
    on_racket = bones.place[:, rig.RACKET] + shaft * controls[:, c.ALONG, None]
    fist = free + held * (on_racket - free)
    reach(0, fist, c.smoothstep(fist[:, 2] - neck[:, 2], -0.35, 0.5), held)
