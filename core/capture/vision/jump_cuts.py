"""Finds cuts from the main camera to itself. Little of the picture changes, but both players do
at once."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from core.base.arrays import Array
from core.library.take import Take
from core.tennis.court import ENDS, End
from core.world import skeleton

_SIDE = 4
"""Frames that are compared on either side of a cut."""
_LEAP = 0.55
"""Metres that the hips are from where they were going."""
_NEW_KIT = 70.0
_NEW_POSE = 0.24
_LOST_FRAMES = 9
"""The tracker may take this long to find a player again."""


def jump_cuts(take: Take) -> list[int]:
    """The first frame after each."""
    near, far = (_changes(take, end) for end in ENDS)
    both = np.sqrt(np.minimum(near, 2.5) * np.minimum(far, 2.5)) * (np.minimum(near, far) > 0.6)
    peaks = np.flatnonzero(
        (both > 1)
        & (near + far == maximum_filter1d((near + far) * (both > 1), 2 * _LOST_FRAMES + 1))
    )
    return [int(frame) for frame in peaks[np.diff(peaks, prepend=-99) > _LOST_FRAMES]]


def _changes(take: Take, end: End) -> Array:
    """For each frame, how much the player differs before and from it on; 1 is more than play
    explains."""
    track, changes = take.tracks[end], np.zeros(len(take.times))
    seen = np.flatnonzero(track.seen)
    if len(seen) <= 2 * _SIDE:
        return changes
    poses = take.root_relative_poses(end)[seen][
        :, [skeleton.PELVIS, skeleton.NECK, *skeleton.KNEES, *skeleton.ANKLES]
    ]
    depth = float(np.median(track.position[:, 1]))
    hips = np.array(
        [
            take.camera(k).to_upright_plane(track.pose[k, skeleton.PELVIS, :2], depth)[::2]
            for k in seen.tolist()
        ]
    )
    speeds = np.diff(hips, axis=0) / np.diff(take.times[seen])[:, None]
    shape = np.sort(poses - poses[:, :1], axis=1)
    kit = track.colours[seen, 1:3].reshape(len(seen), -1).astype(float)

    def around(values: Array) -> tuple[Array, Array]:
        medians = np.median(
            np.lib.stride_tricks.sliding_window_view(values, _SIDE, axis=0), axis=-1
        )
        return medians[:-_SIDE], medians[_SIDE:]

    after = np.arange(_SIDE, len(seen) - _SIDE + 1)
    gap = (take.times[seen[after]] - take.times[seen[after - 1]])[:, None]
    going = np.median(np.lib.stride_tricks.sliding_window_view(speeds, _SIDE - 1, axis=0), axis=-1)[
        : len(after)
    ]
    leap = np.linalg.norm(hips[after] - hips[after - 1] - going * gap, axis=1) / (
        _LEAP + 2 * gap[:, 0]
    )
    posture = np.linalg.norm(shape[after] - shape[after - 1], axis=2).mean(axis=1) / (
        _NEW_POSE + gap[:, 0]
    )
    sudden = np.minimum(
        np.linalg.norm(np.subtract(*around(kit)), axis=1),
        np.linalg.norm(kit[after] - kit[after - 1], axis=1),
    )
    change = np.maximum.reduce([leap, posture, np.nan_to_num(sudden) / _NEW_KIT])
    for frame, lost, value in zip(seen[after], seen[after - 1], change, strict=True):
        if frame - lost <= 3 * _LOST_FRAMES:
            changes[lost + 1 : frame + 1] = value
    return changes
