"""Blends two motions of one body, joint by joint, so that no limb changes its length."""

import numpy as np
from scipy.spatial.transform import Rotation

from core.base.arrays import Array
from core.players.body.rig import PARENTS, PELVIS, Bones


def blend(first: Bones, second: Bones, share: Array) -> Bones:
    """`share` (n,) is the second's. Both have the same size and handedness."""
    whole = share >= 1
    turn = np.where(whole[:, None, None, None], second.turn, first.turn)
    place = np.where(whole[:, None, None], second.place, first.place)
    if (between := (share > 0) & ~whole).any():
        turn[between], place[between] = _between(
            first.at(between), second.at(between), share[between]
        )
    return Bones(turn, place)


def _between(first: Bones, second: Bones, share: Array) -> Bones:
    volume = np.linalg.det(first.turn[0, PELVIS])
    size = np.cbrt(abs(volume)) * np.array([np.sign(volume), 1, 1])
    # Each bone turns in court space, by the shorter way. Its origin stays on its parent.
    start, stop = (
        Rotation.from_matrix((each.turn / size).reshape(-1, 3, 3)) for each in (first, second)
    )
    swing = (stop * start.inv()).as_rotvec().reshape(len(share), -1, 3) * share[:, None, None]
    turn = (Rotation.from_rotvec(swing.reshape(-1, 3)) * start).as_matrix()
    turn = turn.reshape(first.turn.shape) * size
    place = first.place + share[:, None, None] * (second.place - first.place)
    for bone, parent in PARENTS.items():
        before, after = (
            np.linalg.solve(
                each.turn[:, parent], (each.place[:, bone] - each.place[:, parent])[..., None]
            )
            for each in (first, second)
        )
        offset = before + share[:, None, None] * (after - before)
        place[:, bone] = place[:, parent] + (turn[:, parent] @ offset)[..., 0]
    return Bones(turn, place)
