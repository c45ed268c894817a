"""How officials and spectators stand and sit: a body of the reference height that faces +y."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from core.base.arrays import Array
from core.players.body import limbs, rig

_Point: TypeAlias = tuple[float, float, float]


class Pose(NamedTuple):
    """Metres from the floor under the pelvis, and degrees. Pairs are the left and the right."""

    pelvis: float
    bend: float
    """Of the trunk, forward."""
    fists: tuple[_Point, _Point]
    ankles: tuple[_Point, _Point]
    gaze: float = 0.0
    """To the left."""
    tilt: float = 0.0
    """Of the trunk, to the right."""


PELVIS, BEND, FISTS, ANKLES, GAZE, TILT = 0, 1, slice(2, 8), slice(8, 14), 14, 15
"""Where a Pose's fields are in its row."""


def _both(x: float, y: float, z: float) -> tuple[_Point, _Point]:
    return (-x, y, z), (x, y, z)


_SEATED = _both(0.14, 0.42, 0.085)
_LEGS_CROSSED = (-0.02, 0.42, 0.085), (-0.14, 0.6, 0.3)
AT_EASE = Pose(0.97, 1, _both(0.04, -0.17, 0.98), _both(0.17, 0, 0.085))
HANDS_ON_KNEES = Pose(0.86, 48, _both(0.24, 0.2, 0.6), _both(0.33, 0.08, 0.085))
KNEELING = Pose(0.46, 58, _both(0.25, 0.55, 0.1), ((-0.14, 0.22, 0.085), (0.13, -0.42, 0.14)))
AT_A_CAMERA = Pose(0.96, 10, _both(0.24, 0.42, 1.25), ((-0.17, 0.1, 0.085), (0.17, -0.1, 0.085)))
SITTING = Pose(0.55, 6, _both(0.13, 0.33, 0.67), _SEATED)
PHOTOGRAPHING = Pose(0.55, 20, ((-0.02, 0.52, 1.1), (0.08, 0.34, 1.16)), _both(0.24, 0.4, 0.085))
WATCHING = (
    SITTING,
    Pose(0.55, -8, _both(0.03, 0.24, 0.68), _SEATED),
    Pose(0.55, -10, ((0.1, 0.12, 0.88), (-0.11, 0.15, 0.85)), _SEATED),
    Pose(0.55, -6, ((0.08, 0.3, 0.72), (0.02, 0.26, 0.73)), _LEGS_CROSSED),
    Pose(0.55, 32, _both(0.03, 0.5, 0.72), _both(0.2, 0.36, 0.085)),
    Pose(0.55, 8, ((0.1, 0.2, 0.78), (0.02, 0.19, 1.14)), _LEGS_CROSSED),
    Pose(0.55, 26, _both(0.04, 0.38, 1.06), _SEATED),
    Pose(0.55, -3, ((-0.14, 0.3, 0.67), (0.05, 0.3, 0.98)), _SEATED),
)
"""Hands on the thighs or in the lap, arms folded, leaning forward, a hand at the chin."""
CLAPPING = tuple(Pose(0.55, 4, _both(x, 0.3, z), _SEATED) for x, z in ((0.17, 0.98), (0.025, 1.03)))
OVATION = tuple(
    Pose(0.97, 3, _both(x, 0.26, z), _both(0.14, 0.1, 0.085)) for x, z in ((0.2, 1.58), (0.03, 1.7))
)
"""Each has the hands apart, and then together."""

_ELBOW, _KNEE = (0.5, -0.5, -0.7), (0.15, 1, 0.35)
"""Where the right ones point."""
_BEND_IN_PELVIS, _BEND_IN_CHEST, _BEND_IN_HEAD, _GAZE_IN_CHEST = 0.6, 1.2, 0.15, 0.2


def posed(poses: Sequence[Pose]) -> rig.Bones:
    """A frame for each."""
    return posed_rows(np.array([as_row(pose) for pose in poses]))


def as_row(pose: Pose) -> Array:
    """(16,): its fields in order, so that poses can be mixed."""
    return np.concatenate([np.ravel(field) for field in pose])


def posed_rows(rows: Array) -> rig.Bones:
    """A frame for each row of (frames, 16)."""
    pelvis, bend, gaze, tilt = rows[:, [PELVIS, BEND, GAZE, TILT]].T
    fists, ankles = rows[:, FISTS].reshape(-1, 2, 3), rows[:, ANKLES].reshape(-1, 2, 3)
    bend, gaze, tilt = np.radians([bend, gaze, tilt])
    bones, ones = rig.Bones.empty(len(rows)), np.ones((len(rows), 1))
    bones.place[:, rig.PELVIS, 2] = pelvis
    bones.turn[:, rig.PELVIS] = rig.about(0, -_BEND_IN_PELVIS * bend)
    bones.turn[:, rig.CHEST] = (
        rig.about(2, _GAZE_IN_CHEST * gaze) @ rig.about(0, -_BEND_IN_CHEST * bend)
    ) @ rig.about(1, tilt)
    bones.turn[:, rig.HEAD] = rig.about(2, gaze) @ rig.about(0, -_BEND_IN_HEAD * bend)
    limbs.pose_spine(bones)
    for side, sign in enumerate(rig.SIDES):
        mirror = ones * (sign, 1, 1)
        limbs.pose_collarbone(bones, side, fists[:, side])
        limbs.pose_arm(bones, side, fists[:, side], mirror * _ELBOW, mirror, 0 * ones)
        bones.turn[:, rig.FOOT + side] = rig.about(2, -0.2 * mirror[:, 0])
        limbs.pose_leg(bones, side, ankles[:, side], mirror * _KNEE)
    return bones
