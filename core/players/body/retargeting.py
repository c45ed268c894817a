"""Poses the body after joints that were lifted from footage or captured."""

import numpy as np

from core.base.arrays import Array, unit
from core.players.body import limbs, rig
from core.players.body.animation import Contact
from core.players.body.controls import smoothstep
from core.players.body.limbs import frame_from
from core.players.body.rig import CHEST, FOOT, HEAD, PELVIS, REFERENCE_HEIGHT, Bones
from core.tennis.strokes import Hand
from core.world import skeleton as s

_UP = np.array([0, 0, 1.0])
_SOLE = np.array([(0, 0.15, -rig.ANKLE_HEIGHT), (0, -0.06, -rig.ANKLE_HEIGHT)])
_CROWN = np.array([0, 0.01, 1.83])
"""Where the keypoint of the head is, at rest."""
_HEAD_FOLLOWS, _FURTHEST_STOOP = 0.55, 0.075
"""How far the head leans toward that keypoint, and the metres by which it may be moved to it."""
_SWING = (-0.3, -0.04, 0.04, 0.35)
"""Around a contact: when the racket starts to go for the ball, is there, starts to leave, has."""


def retarget(
    joints: Array, height: float, hand: Hand, toward: float, times: Array, contacts: list[Contact]
) -> Bones:
    """`joints` is (n, 26, 3) in court space, and `toward` the sign of y in which the net is.

    The joints do not show the racket. It goes on from the forearm, and turns to each contact.
    """
    bones, axes, (fist, elbow, shaft) = _without_racket(joints, height, hand, toward, grounded=True)
    shoulder, met = bones.place[:, rig.UPPER_ARM + 1], []
    for contact in contacts:
        frame, since = np.abs(times - contact.time).argmin(), times[:, None] - contact.time
        weight = smoothstep(since, *_SWING[:2]) * smoothstep(since, _SWING[3], _SWING[2])
        ball = np.divide(contact.point, axes)
        wanted = unit(ball - 0.6 * fist[frame] - 0.4 * shoulder[frame])
        shaft = unit(shaft + weight * (wanted - shaft[frame]))
        fist = fist + weight * (ball - rig.GRIP_TO_SWEET_SPOT * wanted - fist[frame])
        met.append((frame, weight, ball))
    limbs.pose_arm(bones, 1, fist, elbow, shaft, np.ones((len(joints), 1)))
    limbs.hold_racket(bones, shaft, np.array([0.05, toward, 0.05]))
    # What the arm cannot reach, the whole body leans for.
    for frame, weight, ball in met:
        bones.place[:] += (weight * (ball - bones.sweet_spot[frame]))[:, None]
    return bones.transformed(np.diag(axes))


def follow(joints: Array, height: float, hand: Hand, toward: Array) -> Bones:
    """Separate poses, each with its own `toward`. Feet go where the joints are, even below the
    ground, so that the body covers what was seen."""
    bones, axes, (fist, elbow, shaft) = _without_racket(
        joints, height, hand, toward, grounded=False
    )
    limbs.pose_arm(bones, 1, fist, elbow, shaft, np.zeros((len(joints), 1)))
    limbs.hold_racket(bones, shaft, bones.turn[:, CHEST, :, 0])
    return bones.transformed(np.diag(axes))


def _without_racket(
    joints: Array, height: float, hand: Hand, toward: Array | float, *, grounded: bool
) -> tuple[Bones, Array, tuple[Array, Array, Array]]:
    """The reference figure's bones but for the racket arm, the scales of its axes in court space,
    and that arm as `_arm` gives it."""
    axes = np.array([1 if hand == "right" else -1, 1, 1]) * height / REFERENCE_HEIGHT
    joints = (joints if hand == "right" else joints[:, rig.MIRRORED_JOINTS]) / axes
    bones = Bones.empty(len(joints))
    _trunk(bones, joints, toward)
    for side in (0, 1):
        _leg(bones, joints, side, grounded=grounded)
    limbs.pose_arm(bones, 0, *_arm(bones, joints, 0), np.zeros((len(joints), 1)))
    return bones, axes, _arm(bones, joints, 1)


def _trunk(bones: Bones, joints: Array, toward: Array | float) -> None:
    hips, shoulders = (unit(joints[:, b] - joints[:, a]) for a, b in (s.HIPS, s.SHOULDERS))
    spine, turn = unit(joints[:, s.NECK] - joints[:, s.PELVIS]), bones.turn
    # Skin that is twisted much further than a spine can be pinches at the waist.
    twisted = np.maximum(0.4 - (hips * shoulders).sum(1, keepdims=True), 0)
    turn[:, PELVIS] = frame_from(spine + 0.3 * _UP, hips + (0.3 + 2 * twisted) * shoulders)
    turn[:, CHEST] = frame_from(spine - 0.09 * _UP, shoulders + 0.1 * hips)
    crown = _HEAD_FOLLOWS * unit(joints[:, s.HEAD] - joints[:, s.NECK]) + 0.25 * spine + 0.4 * _UP
    turn[:, HEAD] = frame_from(crown, turn[:, CHEST, :, 0] + np.multiply.outer(toward, (0.9, 0, 0)))
    bones.place[:, PELVIS] = joints[:, s.PELVIS]
    limbs.pose_spine(bones)
    # A player watches the ball, so a low head is carried on a stooping neck, and not bowed.
    stoop = joints[:, s.HEAD] - bones.carried(HEAD, _CROWN)
    stoop *= np.minimum(_FURTHEST_STOOP / (np.linalg.norm(stoop, axis=1, keepdims=True) + 1e-9), 1)
    bones.place[:, HEAD] += stoop
    bones.place[:, rig.NECK] += stoop / 2


def _arm(bones: Bones, joints: Array, side: int) -> tuple[Array, Array, Array]:
    """Where the fist is, the way that the elbow points, and a likely line for a racket."""
    shoulder, elbow, wrist = joints[:, s.ARMS[:, side]].transpose(1, 0, 2)
    forearm, front = unit(wrist - elbow), bones.turn[:, CHEST, :, 1]
    fist = wrist - rig.FIST[2] * forearm
    limbs.pose_collarbone(bones, side, fist)
    pole = elbow - (shoulder + wrist) / 2 - 0.03 * front - 0.02 * _UP
    return fist, pole, unit(forearm + 0.5 * _UP + 0.3 * front)


def _leg(bones: Bones, joints: Array, side: int, *, grounded: bool) -> None:
    hip, knee, ankle, toe, _, heel = joints[:, s.LEGS[:, side]].transpose(1, 0, 2)
    right, front = bones.turn[:, PELVIS, :, 0], bones.turn[:, PELVIS, :, 1]
    along = unit(toe - heel + 0.1 * front * (1, 1, 0))
    level = unit(np.cross(along, _UP) + 0.2 * right * (1, 1, 0))
    bones.turn[:, FOOT + side] = frame_from(np.cross(level, along), level)
    if grounded:
        # The shoe is not the keypoints' size, so it is lifted until it clears the ground.
        lowest = np.min(bones.turn[:, FOOT + side, 2] @ _SOLE.T, axis=1)
        ankle = np.column_stack([ankle[:, :2], np.maximum(ankle[:, 2], -lowest)])
    limbs.pose_leg(bones, side, ankle, knee - (hip + ankle) / 2 + 0.04 * (along + front))
