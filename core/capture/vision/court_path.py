"""Turns noisy poses into a smooth path on the court."""

import numpy as np
from scipy import ndimage

from core.base.arrays import Array
from core.world import skeleton
from core.world.camera import Camera

# Seconds.
_LONGEST_JUMP = 0.5
_SMOOTHING_ACROSS = 0.07
_SMOOTHING_ALONG = 0.14


def steady_legs(poses: Array) -> Array:
    """(n, 26, 3): the poses with the estimator's occasional left-right swaps of the legs undone."""
    steady = poses.copy()
    for frame in range(1, len(poses)):
        drift = poses[frame, skeleton.PELVIS] - steady[frame - 1, skeleton.PELVIS]
        steady[frame] = skeleton.match_sides(poses[frame], steady[frame - 1] + drift, skeleton.LEGS)
    return steady


def court_path(poses: Array, cameras: list[Camera], seen: Array, frame_seconds: float) -> Array:
    """(n, 2): where the player stands in each frame; frames not `seen` are interpolated."""
    frames = np.flatnonzero(seen)
    if not len(frames):
        return np.zeros((len(poses), 2))

    def everywhere(values: list[float]) -> Array:
        filled = np.interp(np.arange(len(poses)), frames, values)
        despiked: Array = ndimage.median_filter(filled, 3, mode="nearest")
        return despiked

    along = everywhere([_feet_depth(poses[frame], cameras[frame]) for frame in frames])
    # Feet in the air read as further from the camera, never nearer: short peaks are jumps.
    along = ndimage.grey_opening(along, round(_LONGEST_JUMP / frame_seconds) | 1, mode="nearest")
    along = ndimage.gaussian_filter1d(along, _SMOOTHING_ALONG / frame_seconds, mode="nearest")
    across = everywhere(
        [
            cameras[frame].to_upright_plane(poses[frame, skeleton.PELVIS, :2], along[frame])[0]
            for frame in frames
        ]
    )
    across = ndimage.gaussian_filter1d(across, _SMOOTHING_ACROSS / frame_seconds, mode="nearest")
    return np.column_stack([across, along])


def _feet_depth(pose: Array, camera: Camera) -> float:
    """y between the feet. The one that seems further is often lifted, so it counts for less."""
    nearer, further = np.sort(camera.to_ground(pose[skeleton.FEET, :2])[..., 1].mean(axis=0))
    return float(nearer + 0.4 * min(further - nearer, 0.7))
