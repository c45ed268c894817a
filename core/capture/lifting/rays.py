"""What one camera saw of a player, as rays in court space."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array, unit
from core.capture.lifting.anatomy import FITTED, SOLE, at
from core.world import skeleton
from core.world.camera import Camera

_PLANTED = 0.55
"""m/s as the camera sees it. The thesis sets a threshold in pixels, which suits only one depth."""
_FURTHEST_FOOT = 1.1
"""Metres behind the player. A still foot that seems further off is at the top of a jump."""
_AS_ESTIMATED, _FACES_THE_NET, _AS_THE_SHOULDERS = 0.3, 0.15, 0.35
"""What it costs in a frame to go against each, beside a jump of the same width between two."""


class JointRays(NamedTuple):
    """For n frames: the camera's place in metres, and the direction from it to each joint."""

    eye: Array
    """(n, 1, 3)"""
    rays: Array
    """(n, 18, 3): of unit length."""
    confidence: Array
    """(n, 18)"""

    @classmethod
    def of(cls, poses: Array, cameras: list[Camera]) -> "JointRays":
        backs = np.linalg.inv([camera.matrix[:, :3] for camera in cameras])
        pixels = np.concatenate([poses[:, FITTED, :2], np.ones((len(poses), len(FITTED), 1))], -1)
        eye = np.array([[(camera.x, camera.y, camera.z)] for camera in cameras])
        return cls(eye, unit(pixels @ backs.transpose(0, 2, 1)), poses[:, FITTED, 2].clip(0, 1))

    def during(self, frames: slice) -> "JointRays":
        return JointRays(*(each[frames] for each in self))

    def at(self, axis: int, value: Array | float) -> Array:
        """(n, 18, 3): where the rays have this coordinate."""
        slope = self.rays[..., axis]
        reach = (value - self.eye[..., axis]) / np.where(np.abs(slope) < 1e-6, 1e-6, slope)
        places: Array = self.eye + self.rays * reach[..., None]
        return places

    def misses(self, joints: Array) -> Array:
        """(n, 18): how far each joint is from its ray."""
        misses: Array = np.linalg.norm(np.cross(joints - self.eye, self.rays), axis=-1)
        return misses


def planted_feet(sight: JointRays, depth: Array, frame_seconds: float) -> Array:
    """(n, 2) bool: the feet that are on the ground (the thesis's section 3.5.2). `depth` (n,) is a
    first guess at the player's y."""
    toes, heels, ankles = at(skeleton.TOES), at(skeleton.HEELS), at(skeleton.ANKLES)
    ground = sight.at(2, SOLE)
    feet = gaussian_filter1d((ground[:, toes] + ground[:, heels]) / 2, 0.025 / frame_seconds, 0)
    velocity = np.gradient(feet, frame_seconds, axis=0)
    speed = np.linalg.norm(np.cross(velocity, sight.rays[:, ankles]), axis=-1)
    seen = sight.confidence[:, ankles] > 0.2
    planted: Array = seen & (speed < _PLANTED) & (feet[..., 1] - depth[:, None] < _FURTHEST_FOOT)
    return planted


def with_true_sides(poses: Array, facing: float) -> Array:
    """(n, 26, 3): left and right swapped wherever that makes each limb's motion continuous. The
    estimator mostly has the shoulders right, and the hips face as they do."""
    poses, seen = poses.copy(), np.flatnonzero(poses[..., 2].max(axis=1) > 0)

    def width(limbs: Array) -> Array:
        across: Array = np.diff(poses[seen][:, limbs[:2], 0], axis=2)[..., 0] @ (3, 0.5)
        return across

    def swap(limbs: Array, cost: Array) -> None:
        own = poses[seen][:, limbs, :2] - poses[seen, skeleton.PELVIS, None, None, :2]
        same, crossed = (
            np.linalg.norm(own[1:] - before, axis=-1).sum(axis=(1, 2))
            for before in (own[:-1], own[:-1, :, ::-1])
        )
        frames = seen[_cheapest_sides(crossed - same, cost), None, None]
        poses[frames, limbs] = poses[frames, limbs[:, ::-1]]

    arms = width(skeleton.ARMS)
    swap(skeleton.ARMS, _AS_ESTIMATED * np.abs(arms) + _FACES_THE_NET * facing * arms)
    square = width(skeleton.ARMS) / max(np.abs(arms).max(), 1e-6)
    swap(skeleton.LEGS, _AS_THE_SHOULDERS * square * width(skeleton.LEGS))
    return poses


def _cheapest_sides(changing: Array, swapping: Array) -> Array:
    """Viterbi: which frames to swap, given what a swap costs and what a change between two does."""
    costs, came = [0.0, float(swapping[0])], []
    for change, swap in zip(changing.tolist(), swapping[1:].tolist(), strict=True):
        came.append([int(costs[1] + change < costs[0]), int(costs[1] < costs[0] + change)])
        costs = [min(costs[0], costs[1] + change), min(costs[1], costs[0] + change) + swap]
    states = [int(costs[1] < costs[0])]
    for step in reversed(came):
        states.append(step[states[-1]])
    return np.array(states[::-1], bool)
