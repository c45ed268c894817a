"""Poses a stand-in's bones after joints that were lifted from footage or captured."""

import numpy as np

from core.base.arrays import Array, unit
from core.players.body import rig
from core.players.body.animation import Contact
from core.players.body.controls import REFERENCE_HEIGHT, smoothstep
from core.players.body.rig import CHEST, FOOT, HEAD, PELVIS, RACKET, REST, THIGH, UPPER_ARM, Bones
from core.tennis.strokes import Hand
from core.world import skeleton as s

_UP = np.array([0, 0, 1.0])
_SOLE = np.array([(0, 0.19, 0.01 - rig.ANKLE_HEIGHT), (0, -0.06, -rig.ANKLE_HEIGHT)])
_SWING = (-0.3, -0.04, 0.04, 0.35)
"""Around a contact: when the racket starts to go for the ball, is there, starts to leave, has."""


def retarget(
    joints: Array, height: float, hand: Hand, toward: float, times: Array, contacts: list[Contact]
) -> Bones:
    """`joints` is (n, 26, 3) in court space, and `toward` the sign of y in which the net is.

    The joints do not show the racket. It goes on from the forearm, and turns to each contact.
    """
    scale = height / REFERENCE_HEIGHT
    joints = joints / scale
    bones = Bones(*(np.empty((len(joints), len(rig.BONES), *each)) for each in ((3, 3), (3,))))
    turn, place = bones

    def across(pair: list[int]) -> Array:
        return unit(joints[:, pair[1]] - joints[:, pair[0]])

    spine = unit(joints[:, s.NECK] - joints[:, s.PELVIS])
    # Skin that is twisted much further than a spine can be pinches at the waist.
    twisted = np.maximum(0.4 - (across(s.HIPS) * across(s.SHOULDERS)).sum(1, keepdims=True), 0)
    hips = across(s.HIPS) + (0.3 + 2 * twisted) * across(s.SHOULDERS)
    turn[:, PELVIS] = _upright(spine + 0.3 * _UP, hips)
    turn[:, CHEST] = _upright(spine, across(s.SHOULDERS) + 0.1 * across(s.HIPS))
    crown = unit(joints[:, s.HEAD] - joints[:, s.NECK]) + spine + _UP
    turn[:, HEAD] = _upright(crown, turn[:, CHEST, :, 0] + (0.75 * toward, 0, 0))
    place[:, PELVIS] = joints[:, s.PELVIS]
    place[:, CHEST] = bones.carried(PELVIS, REST[CHEST])
    place[:, HEAD] = bones.carried(CHEST, REST[HEAD])
    for side in (0, 1):
        _leg(bones, joints, side)
        shoulder, elbow, wrist = joints[:, s.ARMS[:, side]].transpose(1, 0, 2)
        root, forearm = bones.carried(CHEST, REST[UPPER_ARM + side]), unit(wrist - elbow)
        fist = root + rig.ARM[0] * unit(elbow - shoulder) + rig.ARM[1] * forearm
        pole = elbow - (shoulder + wrist) / 2 - 0.03 * turn[:, CHEST, :, 1] - 0.02 * _UP
        if side != (hand == "right"):
            rig.limb(bones, UPPER_ARM + side, root, fist, pole, rig.ARM, -1)
            continue
        shaft, met = unit(forearm + 0.5 * _UP + 0.3 * turn[:, CHEST, :, 1]), []
        for contact in contacts:
            frame, since = np.abs(times - contact.time).argmin(), times[:, None] - contact.time
            weight = smoothstep(since, *_SWING[:2]) * smoothstep(since, _SWING[3], _SWING[2])
            ball = np.divide(contact.point, scale)
            wanted = unit(ball - 0.6 * fist[frame] - 0.4 * root[frame])
            shaft = unit(shaft + weight * (wanted - shaft[frame]))
            fist = fist + weight * (ball - rig.GRIP_TO_SWEET_SPOT * wanted - fist[frame])
            met.append((frame, weight, ball))
        place[:, RACKET] = rig.limb(bones, UPPER_ARM + side, root, fist, pole, rig.ARM, -1)
        turn[:, RACKET] = _upright(shaft, np.cross((0.05, toward, 0.05), shaft))
    # What the arm cannot reach, the whole body leans for.
    for frame, weight, ball in met:
        place += (weight * (ball - bones.sweet_spot[frame]))[:, None]
    return bones.transformed(scale * np.eye(3))


def _leg(bones: Bones, joints: Array, side: int) -> None:
    hip, knee, ankle, toe, _, heel = joints[:, s.LEGS[:, side]].transpose(1, 0, 2)
    right, front = bones.turn[:, PELVIS, :, 0], bones.turn[:, PELVIS, :, 1]
    along = unit(toe - heel + 0.1 * front * (1, 1, 0))
    level = unit(np.cross(along, _UP) + 0.2 * right * (1, 1, 0))
    bones.turn[:, FOOT + side] = _upright(np.cross(level, along), level)
    # The shoe is not the keypoints' size, so it is lifted until it clears the ground.
    lowest = np.min(bones.turn[:, FOOT + side, 2] @ _SOLE.T, axis=1)
    ankle = np.column_stack([ankle[:, :2], np.maximum(ankle[:, 2], -lowest)])
    pole = knee - (hip + ankle) / 2 + 0.04 * (along + front)
    root = bones.carried(PELVIS, REST[THIGH + side])
    bones.place[:, FOOT + side] = rig.limb(bones, THIGH + side, root, ankle, pole, rig.LEG, 1)


def _upright(up: Array, right: Array) -> Array:
    """(n, 3, 3): rotations whose z is `up`, and whose x is as near to `right` as it can be."""
    up = unit(up)
    front = unit(np.cross(up, right))
    return np.stack([np.cross(front, up), front, up], axis=2)
