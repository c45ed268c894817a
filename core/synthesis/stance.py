"""Where a player is and how they look at one moment: what the next clip has to continue from."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.library.take import Take
from core.tennis import skeleton
from core.tennis.court import End

_VELOCITY_SPAN = 0.08


@dataclass(frozen=True)
class Stance:
    position: Array
    """x_p0, (2,) in court space."""
    velocity: Array
    """v_p0, (2,)."""
    pose: Array
    """p_0, (14, 2): see `body_poses`."""


def stance_in(take: Take, end: End, time: float, position: Array, rate: float = 1.0) -> Stance:
    """A take's moment, moved to `position` and played at `rate`."""
    times = np.array([time])
    return Stance(position, rate * velocities(take, end, times)[0], body_poses(take, end, times)[0])


def velocities(take: Take, end: End, times: Array) -> Array:
    """(n, 2): root velocity, by differencing neighbouring positions."""
    before, after = take.position_at(end, times + np.array([[-0.5], [0.5]]) * _VELOCITY_SPAN)
    velocity: Array = (after - before) / _VELOCITY_SPAN
    return velocity


def body_poses(take: Take, end: End, times: Array) -> Array:
    """(n, 14, 2): screen-space keypoints about the root, divided by the perspective scale.

    Dividing each pose by its own scale is the paper's sigma. Pairs of joints are ordered as the
    camera sees them, because a pose estimator confuses left and right.
    """
    poses = take.root_relative_poses(end)[np.abs(take.times - times[:, None]).argmin(axis=1)]
    pairs = poses[:, skeleton.BODY].reshape(len(times), -1, 2, 2)
    swap = pairs[:, :, 0, 0] > pairs[:, :, 1, 0]
    swap[:, 0] = False
    ordered: Array = np.where(swap[..., None, None], pairs[:, :, ::-1], pairs)
    return ordered.reshape(len(times), -1, 2)
