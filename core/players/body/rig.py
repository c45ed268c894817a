"""A stand-in's skeleton: from controls and foot placements to bones, by inverse kinematics."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, unit
from core.players.body import controls as c
from core.world import skeleton

LIMBS = ("upper_arm", "forearm", "thigh", "shin", "foot")
BONES = (
    "pelvis",
    "chest",
    "head",
    "racket",
    *(f"{limb}.{side}" for limb in LIMBS for side in "LR"),
)
PELVIS, CHEST, HEAD, RACKET, UPPER_ARM, FOREARM, THIGH, SHIN, FOOT = 0, 1, 2, 3, 4, 6, 8, 10, 12
"""A limb's index is the left one's; the right one follows it."""

PARENTS = (
    {CHEST: PELVIS, HEAD: CHEST}
    | {
        bone + side: parent + side * (parent > RACKET)
        for bone, parent in {
            UPPER_ARM: CHEST,
            FOREARM: UPPER_ARM,
            THIGH: PELVIS,
            SHIN: THIGH,
            FOOT: SHIN,
        }.items()
        for side in (0, 1)
    }
    | {RACKET: FOREARM + 1}
)
"""A parent comes before its children."""
_LIMB_ORIGINS = [(0.195, 1.485), (0.195, 1.175), (0.095, 0.98), (0.095, 0.53), (0.095, 0.085)]
REST: Array = np.array(
    [(0, 0, 0.98), (0, 0, 1.12), (0, 0, 1.6), (0, 0, 0)]
    + [(side * x, 0, z) for x, z in _LIMB_ORIGINS for side in (-1, 1)]
)
"""(bones, 3): each bone's origin when the figure stands upright with the arms hanging."""
PELVIS_HEIGHT, ANKLE_HEIGHT = 0.98, 0.085
LEG = (0.45, 0.445)
ARM = (0.31, 0.335)
"""To the elbow, and from there to the middle of the fist."""
BALL_OF_FOOT = 0.14
GRIP_TO_SWEET_SPOT = 0.47
_NECK = np.array([0, 0, 1.545])
_SIDES = (-1, 1)


class Bones(NamedTuple):
    """A point p of the resting figure goes to turn @ (p - REST[bone]) + place."""

    turn: Array
    """(n, bones, 3, 3)"""
    place: Array
    """(n, bones, 3)"""

    def carried(self, bone: int, point: Array | tuple[float, float, float]) -> Array:
        """(n, 3): where a point of the resting figure is, if it moves with this bone."""
        moved: Array = self.turn[:, bone] @ (point - REST[bone]) + self.place[:, bone]
        return moved

    @property
    def sweet_spot(self) -> Array:
        return self.carried(RACKET, (0, 0, GRIP_TO_SWEET_SPOT))

    def transformed(self, axes: Array, offset: Array | float = 0) -> "Bones":
        """After `axes` (3, 3), which may mirror and scale, and then a shift."""
        return Bones(axes @ self.turn, self.place @ axes.T + offset)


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
    ankle = np.stack([controls[:, foot] for foot in c.FEET], axis=1) + np.array(
        [0, 0, ANKLE_HEIGHT]
    )
    ankle[..., :2] += position[:, None]
    return Feet(ankle, controls[:, c.FOOT_TURNS], np.zeros((len(controls), 2)))


def solve(controls: Array, position: Array, feet: Feet) -> Bones:
    """`position` is (n, 2), on the ground."""
    count = len(controls)
    bones = Bones(np.empty((count, len(BONES), 3, 3)), np.empty((count, len(BONES), 3)))
    turn, place = bones
    lean = about(1, controls[:, c.LEAN][:, 0]) @ about(0, -controls[:, c.LEAN][:, 1])
    bend, tilt, shoulders = controls[:, c.BEND], controls[:, c.TILT], controls[:, c.SHOULDERS]
    turn[:, PELVIS] = (
        lean @ about(2, controls[:, c.HIPS]) @ about(0, -0.6 * bend) @ about(1, 0.35 * tilt)
    )
    turn[:, CHEST] = lean @ about(2, shoulders) @ about(0, -1.1 * bend) @ about(1, 1.15 * tilt)
    looking = shoulders - 0.7 * (shoulders - controls[:, c.AWAY]).clip(-1.7, 1.7)
    turn[:, HEAD] = (
        about(2, looking) @ about(0, controls[:, c.GAZE] - 0.4 * bend) @ about(1, 0.4 * tilt)
    )
    place[:, PELVIS, :2] = position + controls[:, c.SHIFT]
    # The hips go back as the trunk bends, to keep the weight over the feet.
    place[:, PELVIS, :2] -= 0.3 * (turn[:, CHEST, :2, 2] - lean[:, :2, 2])
    place[:, PELVIS, 2] = PELVIS_HEIGHT - controls[:, c.DROP]
    place[:, CHEST] = bones.carried(PELVIS, REST[CHEST])
    place[:, HEAD] = bones.carried(CHEST, REST[HEAD])
    _arms(bones, controls)
    for side in (0, 1):
        turn[:, FOOT + side] = about(2, feet.turn[:, side]) @ about(0, -feet.pitch[:, side])
        toward = 0.5 * (feet.turn[:, side] + controls[:, c.HIPS]) - 0.1 * _SIDES[side]
        knee_points = np.column_stack([-np.sin(toward), np.cos(toward), np.full(count, 0.1)])
        hip = bones.carried(PELVIS, REST[THIGH + side])
        place[:, FOOT + side] = limb(
            bones, THIGH + side, hip, feet.ankle[:, side], knee_points, LEG, 1
        )
    return bones


def _arms(bones: Bones, controls: Array) -> None:
    neck, chest = bones.carried(CHEST, _NECK), bones.turn[:, CHEST]

    def reach(side: int, target: Array, lift: Array) -> Array:
        shoulder = bones.carried(CHEST, REST[UPPER_ARM + side])
        # The shoulder blade follows the hand a little.
        shoulder += 0.07 * (target - shoulder) * (1, 1, 0.8) + (0, 0, 0.02)
        outward = np.column_stack(
            [_SIDES[side] * (0.55 + 0.5 * lift), -0.3 + 0.6 * lift, lift - 0.8]
        )
        elbow_points = np.einsum("nij,nj->ni", chest, outward)
        return limb(bones, UPPER_ARM + side, shoulder, target, elbow_points, ARM, -1)

    grip = reach(1, neck + controls[:, c.HAND], controls[:, c.ELBOW])
    shaft = unit(controls[:, c.SHAFT])
    across = unit(np.cross(controls[:, c.FACE], shaft))
    bones.turn[:, RACKET] = np.stack([across, np.cross(shaft, across), shaft], axis=2)
    bones.place[:, RACKET] = grip
    free, held = neck + controls[:, c.OTHER], grip + shaft * controls[:, c.ALONG, None]
    target = free + controls[:, c.GRIP, None] * (held - free)
    reach(0, target, c.smoothstep(target[:, 2] - neck[:, 2], -0.35, 0.5))


def limb(
    bones: Bones,
    upper: int,
    root: Array,
    target: Array,
    pole: Array,
    lengths: tuple[float, float],
    front: int,
) -> Array:
    """Place two bones so that they reach for a target, bending toward `pole`. Gives the tip.

    `front` is 1 where the joint points forward at rest, as a knee does, and -1 for an elbow.
    """
    first, second = lengths
    along = unit(target - root)
    distance = np.linalg.norm(target - root, axis=1, keepdims=True).clip(
        0.12, 0.998 * (first + second)
    )
    out = unit(pole - along * (pole * along).sum(axis=1, keepdims=True))
    onward = (first**2 - second**2 + distance**2) / (2 * distance)
    joint = root + along * onward + out * np.sqrt(np.maximum(first**2 - onward**2, 0))
    tip: Array = root + along * distance
    hinge = front * np.cross(along, out)
    for bone, start, stop in ((upper, root, joint), (upper + 2, joint, tip)):
        up = unit(start - stop)
        bones.turn[:, bone] = np.stack([hinge, np.cross(up, hinge), up], axis=2)
        bones.place[:, bone] = start
    return tip


def about(axis: int, angle: Array) -> Array:
    """(n, 3, 3): right-handed rotations about x, y or z."""
    turns = np.zeros((len(angle), 3, 3))
    a, b = (axis + 1) % 3, (axis + 2) % 3
    turns[:, axis, axis] = 1
    turns[:, a, a] = turns[:, b, b] = np.cos(angle)
    turns[:, b, a] = np.sin(angle)
    turns[:, a, b] = -turns[:, b, a]
    return turns


def joints(bones: Bones) -> Array:
    """(n, 26, 3), in the order of tennis.skeleton. Left and right are the unmirrored figure's."""
    found = np.empty((len(bones.place), skeleton.JOINTS, 3))
    found[:, skeleton.NOSE] = bones.carried(HEAD, (0, 0.115, 1.71))
    found[:, skeleton.HEAD] = bones.carried(HEAD, (0, 0, 1.85))
    found[:, skeleton.NECK] = bones.carried(CHEST, _NECK)
    found[:, skeleton.PELVIS] = bones.place[:, PELVIS]
    origins = (skeleton.SHOULDERS, skeleton.ELBOWS, skeleton.HIPS, skeleton.KNEES, skeleton.ANKLES)
    for pair, bone in zip(origins, (UPPER_ARM, FOREARM, THIGH, SHIN, FOOT), strict=True):
        found[:, pair] = bones.place[:, bone : bone + 2]
    for side, sign in enumerate(_SIDES):
        found[:, skeleton.EYES[side]] = bones.carried(HEAD, (sign * 0.033, 0.095, 1.745))
        found[:, skeleton.EARS[side]] = bones.carried(HEAD, (sign * 0.08, 0, 1.73))
        found[:, skeleton.WRISTS[side]] = bones.carried(FOREARM + side, (sign * 0.195, 0, 0.91))
        found[:, skeleton.TOES[side]] = bones.carried(FOOT + side, (sign * 0.08, 0.2, 0.02))
        found[:, skeleton.SMALL_TOES[side]] = bones.carried(FOOT + side, (sign * 0.135, 0.15, 0.02))
        found[:, skeleton.HEELS[side]] = bones.carried(FOOT + side, (sign * 0.095, -0.07, 0.02))
    return found
