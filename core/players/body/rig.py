"""The body's skeleton: its bones, where they rest, and the joints of a pose that they carry."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.world import skeleton

_SINGLE = {
    "pelvis": (0, 0, 0.98),
    "spine": (0, 0, 1.1),
    "chest": (0, 0, 1.27),
    "neck": (0, -0.01, 1.555),
    "head": (0, 0.01, 1.665),
    "racket": (0, 0, 0),
}
_PAIRED = {
    "collarbone": (0.025, 0, 1.5),
    "upper_arm": (0.19, 0, 1.485),
    "forearm": (0.19, 0, 1.175),
    "hand": (0.19, 0, 0.91),
    "thigh": (0.095, 0, 0.98),
    "shin": (0.095, 0, 0.53),
    "foot": (0.095, 0, 0.085),
    "toes": (0.095, 0.14, 0.02),
}
BONES = (*_SINGLE, *(f"{limb}.{side}" for limb in _PAIRED for side in "LR"))
PELVIS, SPINE, CHEST, NECK, HEAD, RACKET = range(len(_SINGLE))
COLLARBONE, UPPER_ARM, FOREARM, HAND, THIGH, SHIN, FOOT, TOES = range(len(_SINGLE), len(BONES), 2)
"""A limb's index is the left one's; the right one follows it."""
SIDES = (-1, 1)
REST: Array = np.array(
    [*_SINGLE.values(), *((side * x, y, z) for x, y, z in _PAIRED.values() for side in SIDES)]
)
"""(bones, 3): each bone's origin when the figure stands upright, facing +y, with the arms hanging.
The racket has a frame of its own: see racket.py."""
_LIMB_PARENTS = {COLLARBONE: CHEST, THIGH: PELVIS}
PARENTS = (
    {SPINE: PELVIS, CHEST: SPINE, NECK: CHEST, HEAD: NECK}
    | {
        bone + side: _LIMB_PARENTS.get(bone, bone + side - 2)
        for bone in range(COLLARBONE, len(BONES), 2)
        for side in (0, 1)
    }
    | {RACKET: HAND + 1}
)
"""A parent comes before its children."""

# Metres.
REFERENCE_HEIGHT = 1.85
PELVIS_HEIGHT, ANKLE_HEIGHT, BALL_OF_FOOT = 0.98, 0.085, 0.14
LEG = (0.45, 0.445)
ARM = (0.31, 0.265)
FIST = np.array([-0.012, 0.004, -0.075])
"""From the right wrist to the middle of the grip, at rest."""
GRIP_TO_SWEET_SPOT = 0.47
NECK_BASE = np.array([0, 0, 1.545])
_PAIRS = [
    *(skeleton.EYES, skeleton.EARS, skeleton.SHOULDERS, skeleton.ELBOWS, skeleton.WRISTS),
    *(skeleton.HIPS, skeleton.KNEES, skeleton.ANKLES),
    *(skeleton.TOES, skeleton.SMALL_TOES, skeleton.HEELS),
]
MIRRORED_JOINTS = np.arange(skeleton.JOINTS)
MIRRORED_JOINTS[_PAIRS] = np.fliplr(_PAIRS)
"""The order that swaps a pose's left and right."""


class Bones(NamedTuple):
    """A point p of the resting figure goes to turn @ (p - REST[bone]) + place."""

    turn: Array
    """(n, bones, 3, 3)"""
    place: Array
    """(n, bones, 3)"""

    @classmethod
    def empty(cls, count: int) -> "Bones":
        return cls(np.zeros((count, len(BONES), 3, 3)), np.zeros((count, len(BONES), 3)))

    def carried(self, bone: int, point: Array | tuple[float, float, float]) -> Array:
        """(n, 3): where a point of the resting figure is, if it moves with this bone."""
        moved: Array = self.turn[:, bone] @ (point - REST[bone]) + self.place[:, bone]
        return moved

    def attach(self, *bones: int) -> None:
        """Put each bone's origin where its parent carries it."""
        for bone in bones:
            self.place[:, bone] = self.carried(PARENTS[bone], REST[bone])

    @property
    def sweet_spot(self) -> Array:
        return self.carried(RACKET, (0, 0, GRIP_TO_SWEET_SPOT))

    def transformed(self, axes: Array, offset: Array | float = 0) -> "Bones":
        """After `axes` (3, 3), which may mirror and scale, and then a shift."""
        return Bones(axes @ self.turn, self.place @ axes.T + offset)

    def at(self, frames: Array | slice) -> "Bones":
        return Bones(self.turn[frames], self.place[frames])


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
    """(n, 26, 3), in the order of skeleton.py. Left and right are those of the person who is seen,
    so a mirrored figure's are swapped."""
    found = np.empty((len(bones.place), skeleton.JOINTS, 3))
    found[:, skeleton.NOSE] = bones.carried(HEAD, (0, 0.125, 1.705))
    found[:, skeleton.HEAD] = bones.carried(HEAD, (0, 0.01, 1.85))
    found[:, skeleton.NECK] = bones.carried(CHEST, NECK_BASE)
    found[:, skeleton.PELVIS] = bones.place[:, PELVIS]
    origins = (UPPER_ARM, FOREARM, HAND, THIGH, SHIN, FOOT)
    for pair, bone in zip(_PAIRS[2:], origins, strict=False):
        found[:, pair] = bones.place[:, bone : bone + 2]
    for side, sign in enumerate(SIDES):
        found[:, skeleton.EYES[side]] = bones.carried(HEAD, (sign * 0.032, 0.105, 1.738))
        found[:, skeleton.EARS[side]] = bones.carried(HEAD, (sign * 0.08, 0.01, 1.725))
        found[:, skeleton.TOES[side]] = bones.carried(TOES + side, (sign * 0.08, 0.2, 0.02))
        found[:, skeleton.SMALL_TOES[side]] = bones.carried(TOES + side, (sign * 0.135, 0.15, 0.02))
        found[:, skeleton.HEELS[side]] = bones.carried(FOOT + side, (sign * 0.095, -0.06, 0.02))
    return found[:, MIRRORED_JOINTS] if np.linalg.det(bones.turn[0, PELVIS]) < 0 else found
