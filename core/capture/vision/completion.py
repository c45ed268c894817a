"""Completes a player who is cut off by the frame or by a graphic (Vid2Player section 8.2).

The missing joints come from the most alike whole pose, and the missing pixels from its sprite,
warped.
"""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.warping import warp
from core.library.cutout import Cutout
from core.world import skeleton

HEAVY = 0.3
"""With more than this share of the body missing, a frame is dropped."""
# Metres.
_EDGE = 0.05
_SHORTEST_STUMP = 0.12
_SEAM = 0.06
_FURTHEST_DONOR = 0.22
_WINDOW = 2
"""Frames to either side that have to be alike too: the paper's N = 5."""
_WORTH_A_CHANGE = 1.25
_JOINTS = np.array([*skeleton.BODY, *skeleton.TOES, *skeleton.HEELS])


class MissingRegion(NamedTuple):
    """The part of a frame in which a player can be seen."""

    size: tuple[int, int]
    covered: Array
    """(k, 4): left, top, right and bottom."""

    def depth(self, pixels: Array) -> Array:
        """How far (..., 2) pixels are inside it; negative where they are hidden."""
        u, v = pixels[..., 0], pixels[..., 1]
        depth: Array = np.minimum(
            np.minimum(u, self.size[0] - 1 - u), np.minimum(v, self.size[1] - 1 - v)
        )
        for left, top, right, bottom in self.covered.tolist():
            depth = np.minimum(
                depth, np.maximum(np.maximum(left - u, u - right), np.maximum(top - v, v - bottom))
            )
        return depth

    def depths(self, corner: Array, shape: tuple[int, ...]) -> Array:
        """The same for each pixel of a window."""
        return self.depth(
            np.moveaxis(np.indices(shape[:2], np.float32)[::-1], 0, -1) + corner.astype(np.float32)
        )

    def shows(self, pose: Array, metre: float) -> Array:
        """(26,) bool. The estimator puts a hidden joint near the edge; what hangs on it is
        hidden too."""
        shown: Array = self.depth(pose[:, :2]) > _EDGE * metre
        for joint, parent in skeleton.PARENTS.items():
            shown[joint] &= shown[parent]
        return shown


def is_mendable(shown: Array) -> bool:
    """With no knee or with half a trunk, the pose that is left says too little."""
    trunk = [skeleton.NECK, *skeleton.HIPS]
    return bool(shown[trunk].all() and shown[skeleton.KNEES].any())


def choose_donors(poses: Array, shown: Array, pool: Array) -> list[int | None]:
    """For consecutive frames, the row of `pool` that is most alike in the joints that are `shown`.

    `poses` (n, 26, 2) and `pool` (m, 26, 2) are in metres; `pool` is in the order of its footage.
    """
    about, pool = (each[:, _JOINTS] - each[:, [skeleton.PELVIS]] for each in (poses, pool))
    costs = np.array(
        [
            np.linalg.norm((pool - pose)[:, seen], axis=2).mean(axis=1)
            if seen.any()
            else np.ones(len(pool))
            for pose, seen in zip(about, shown[:, _JOINTS], strict=True)
        ]
    )
    donors: list[int | None] = []
    for frame in range(len(poses)):
        steps = [step for step in range(-_WINDOW, _WINDOW + 1) if 0 <= frame + step < len(poses)]
        cost = np.mean([np.roll(costs[frame + step], -step) for step in steps], axis=0)
        best, before = int(cost.argmin()), donors[-1] if donors else None
        if (
            before is not None
            and before + 1 < len(pool)
            and cost[before + 1] < _WORTH_A_CHANGE * cost[best]
        ):
            best = before + 1
        donors.append(best if cost[best] < _FURTHEST_DONOR else None)
    return donors


def borrowed_pose(cut: Cutout, shown: Array, donor: Cutout) -> Array:
    """(26, 3). A limb that runs out of the picture goes on in its own direction, for the donor's
    length."""
    pose, lent = cut.pose.copy(), donor.pose[:, :2] * cut.metre / donor.metre
    for joint, parent in skeleton.PARENTS.items():
        if not shown[joint]:
            bone, stump = lent[joint] - lent[parent], cut.pose[joint, :2] - pose[parent, :2]
            if shown[parent] and np.linalg.norm(stump) > _SHORTEST_STUMP * cut.metre:
                bone = stump * max(float(np.linalg.norm(bone) / np.linalg.norm(stump)), 1.0)
            pose[joint] = *(pose[parent, :2] + bone), donor.pose[joint, 2]
    return pose


def warped_donor(cut: Cutout, donor: Cutout) -> Cutout:
    """The donor's sprite in the pose of `cut`."""
    scale, margin = cut.metre / donor.metre, round(0.3 * cut.metre)
    pixels = np.pad(
        cv2.resize(donor.pixels, None, fx=scale, fy=scale),
        ((margin, margin), (margin, margin), (0, 0)),
    )
    joints = (donor.pose[:, :2] - donor.corner + 0.5) * scale - 0.5 + margin
    corner = np.rint(cut.pose[skeleton.PELVIS, :2] - joints[skeleton.PELVIS]).astype(int)
    return cut._replace(
        pixels=warp(pixels, _along_limbs(joints), _along_limbs(cut.pose[:, :2] - corner)),
        corner=corner,
    )


def filled(cut: Cutout, opening: MissingRegion, paint: Callable[[Cutout], Cutout]) -> Cutout | None:
    """`cut` has its whole pose, and `paint` gives a whole sprite in it. None if too much is
    missing."""
    whole = paint(cut)
    corner = np.minimum(cut.corner, whole.corner)
    width, height = (
        np.maximum(*(each.corner + each.pixels.shape[1::-1] for each in (cut, whole))) - corner
    )
    own, painted = cut.within(corner, (width, height)), whole.within(corner, (width, height))
    depths = opening.depths(corner, own.shape)
    missing = painted[..., 3][depths < 0].sum()
    if missing > HEAVY * (missing + own[..., 3].sum()):
        return None
    share = np.clip((depths - 1) / (_SEAM * cut.metre), 0, 1)[..., None]
    return cut._replace(
        pixels=np.rint(share * own + (1 - share) * painted).astype(np.uint8), corner=corner
    ).trimmed()


def _along_limbs(joints: Array) -> Array:
    """Control points: the joints, and the middle of each bone of the legs."""
    legs = joints[[skeleton.HIPS, skeleton.KNEES, skeleton.ANKLES]]
    return np.concatenate([joints[_JOINTS], ((legs[1:] + legs[:-1]) / 2).reshape(-1, 2)])
