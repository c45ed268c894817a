"""The 26 joints of a pose (the Halpe order). A pose is (26, 2) pixels, plus confidence if raw."""

import numpy as np

from core.base.arrays import Array

NOSE, HEAD, NECK, PELVIS = 0, 17, 18, 19
# Pairs are (left, right), from the player's own point of view.
EYES = [1, 2]
EARS = [3, 4]
SHOULDERS = [5, 6]
ELBOWS = [7, 8]
WRISTS = [9, 10]
HIPS = [11, 12]
KNEES = [13, 14]
ANKLES = [15, 16]
TOES = [20, 21]
SMALL_TOES = [22, 23]
HEELS = [24, 25]
JOINTS = 26

ARMS = np.array([SHOULDERS, ELBOWS, WRISTS])
LEGS = np.array([HIPS, KNEES, ANKLES, TOES, SMALL_TOES, HEELS])
FEET = np.array([TOES, SMALL_TOES, HEELS])
BODY = [HEAD, NECK, *SHOULDERS, *ELBOWS, *WRISTS, *HIPS, *KNEES, *ANKLES]
"""The 14 keypoints that clips are matched and morphed by."""
PARENTS = {
    NECK: PELVIS,
    **dict.fromkeys([HEAD, NOSE, *EYES, *EARS, *SHOULDERS], NECK),
    **dict.fromkeys(HIPS, PELVIS),
    **dict(
        zip([*ELBOWS, *WRISTS, *KNEES, *ANKLES], [*SHOULDERS, *ELBOWS, *HIPS, *KNEES], strict=True)
    ),
    **dict(zip([*TOES, *SMALL_TOES, *HEELS], 3 * ANKLES, strict=True)),
}
"""The joint that each hangs on. A parent comes before its children."""


def match_sides(pose: Array, reference: Array, limbs: Array) -> Array:
    """The pose with left and right of `limbs` swapped, if that brings it nearer the reference."""
    swapped = pose.copy()
    swapped[limbs] = pose[limbs[:, ::-1]]

    def distance(candidate: Array) -> float:
        return float(np.linalg.norm(candidate[limbs, :2] - reference[limbs, :2], axis=-1).sum())

    return swapped if distance(swapped) < distance(pose) else pose
