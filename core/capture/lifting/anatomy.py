"""The skeleton that is fitted: its joints, its bones, and how far it can bend."""

import numpy as np

from core.base.arrays import Array, unit
from core.capture.lifting.solver import Problem
from core.world import skeleton as s

FITTED = [*s.BODY, *s.TOES, *s.HEELS]
"""The joints that are solved for. Arrays of shape (n, 18, 3) are in this order."""
HEIGHT = 1.85
SOLE = 0.025
"""How high above the ground the keypoints of a planted toe or heel are."""


def at(joints: list[int]) -> list[int]:
    return [FITTED.index(joint) for joint in joints]


def _between(pairs: list[tuple[int, int]]) -> Array:
    """(k, 18): the factors that give each second joint less its first."""
    one = np.eye(s.JOINTS)
    one[s.PELVIS] = one[s.HIPS].mean(axis=0)
    return np.array([one[last, FITTED] - one[first, FITTED] for first, last in pairs])


def _paired(first: list[int], last: list[int], length: float) -> dict[tuple[int, int], float]:
    return dict.fromkeys(zip(first, last, strict=True), length)


_BONES = {
    **_paired([s.PELVIS] * 2, s.HIPS, 0.1),
    (s.PELVIS, s.NECK): 0.57,
    (s.NECK, s.HEAD): 0.27,
    **_paired([s.NECK] * 2, s.SHOULDERS, 0.195),
    **_paired(s.SHOULDERS, s.ELBOWS, 0.3),
    **_paired(s.ELBOWS, s.WRISTS, 0.265),
    **_paired(s.HIPS, s.KNEES, 0.45),
    **_paired(s.KNEES, s.ANKLES, 0.44),
    **_paired(s.ANKLES, s.TOES, 0.2),
    **_paired(s.ANKLES, s.HEELS, 0.09),
}
"""Metres, for someone of HEIGHT. A parent comes before its children."""
BONES, LENGTHS = _between(list(_BONES)), np.array(list(_BONES.values()))
LONG_BONES = LENGTHS > 0.4
TRUNK, SKULL = 2, 3
UPRIGHT = np.where(LONG_BONES, -1.0, 0)
UPRIGHT[TRUNK] = 1
"""For the long bones: the sign of z in which they run in someone who stands."""
_RANGES = {
    **dict.fromkeys(zip(s.SHOULDERS, s.WRISTS, strict=True), (0.14, 9.0)),
    **dict.fromkeys(zip(s.HIPS, s.ANKLES, strict=True), (0.3, 9.0)),
    **dict.fromkeys(zip(s.KNEES, s.TOES, strict=True), (0.38, 0.62)),
    **dict.fromkeys(zip(s.HEELS, s.TOES, strict=True), (0.23, 0.27)),
    **dict.fromkeys(zip(s.HIPS, s.SHOULDERS, strict=True), (0.42, 0.63)),
    (s.SHOULDERS[0], s.SHOULDERS[1]): (0.34, 0.39),
    (s.PELVIS, s.HEAD): (0.76, 9.0),
}
"""Distances across joints, which limit how far elbows, knees, ankles, spine and neck bend."""
_SPANS, (_LEAST, _MOST) = _between(list(_RANGES)), np.transpose(list(_RANGES.values()))
_KNEES = np.eye(len(FITTED))[at(s.KNEES)] - np.eye(len(FITTED))[at(s.HIPS)] / 2
_KNEES -= np.eye(len(FITTED))[at(s.ANKLES)] / 2
_GIRDLES = _between([(s.HIPS[0], s.HIPS[1]), (s.SHOULDERS[0], s.SHOULDERS[1])])
_SQUARE = np.array([0.2, 0.37]) * np.cos(np.radians(70))
"""Metres that the line of the hips has along that of the shoulders at least, and the reverse."""
_LIMIT = 0.012


def keep_human(problem: Problem, joints: Array, scale: float) -> None:
    """Push back whatever is beyond a limit. A knee bends only toward where the hips face."""
    spans = _SPANS @ joints
    lengths = np.linalg.norm(spans, axis=-1)
    allowed = lengths.clip(_LEAST * scale, _MOST * scale)
    problem.planes(_SPANS, unit(spans), allowed, (np.abs(allowed - lengths) > 0) / _LIMIT)
    girdles = _GIRDLES @ joints
    other, least = unit(girdles[:, ::-1]), np.tile(_SQUARE * scale, (len(joints), 1))
    problem.planes(_GIRDLES, other, least, ((girdles * other).sum(axis=-1) < least) / _LIMIT)
    forward, bend = knee_bend(joints)
    problem.planes(_KNEES, forward, np.full(bend.shape, 0.02), (bend < 0.02) / _LIMIT)


def knee_bend(joints: Array) -> tuple[Array, Array]:
    """For each leg: the way in which its knee may point, and the metres by which it does."""
    hips = joints[:, at(s.HIPS)]
    forward = unit(np.cross(hips - joints[:, at(s.ANKLES)], np.diff(hips, axis=1)))
    return forward, (_KNEES @ joints * forward).sum(axis=-1)


def rigid(joints: Array, lengths: Array) -> Array:
    """(n, 26, 3), with every bone at exactly its length. The face and the small toes follow."""
    whole = np.empty((len(joints), s.JOINTS, 3))
    whole[:, s.PELVIS] = joints[:, at(s.HIPS)].mean(axis=1)
    bones = unit(BONES @ joints) * lengths[:, None]
    for index, (parent, child) in enumerate(_BONES):
        whole[:, child] = whole[:, parent] + bones[:, index]
    whole[:, [s.NOSE, *s.EYES, *s.EARS]] = whole[:, [s.NECK, s.HEAD]].mean(axis=1, keepdims=True)
    whole[:, s.SMALL_TOES] = whole[:, s.TOES]
    return whole


def height_of(joints: Array) -> float:
    """Of a skeleton (n, 26, 3), from its legs and trunk."""
    lengths = np.median(np.linalg.norm(BONES @ joints[:, FITTED], axis=-1), axis=0)
    return float(HEIGHT * lengths[LONG_BONES].sum() / LENGTHS[LONG_BONES].sum())
