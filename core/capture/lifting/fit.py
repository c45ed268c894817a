"""Fits a skeleton of fixed bone lengths to what the cameras saw, smoothly over time.

One camera cannot see depth. Within the body it comes from the segmenter's landmarks and the bones'
lengths. The body as a whole is placed by the frames in which a foot is on the ground, and between
them it goes on as smoothly as it can.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, unit
from core.capture.lifting import anatomy
from core.capture.lifting.anatomy import BONES, FITTED, LENGTHS, SOLE, at
from core.capture.lifting.rays import JointRays
from core.capture.lifting.solver import Problem
from core.world import skeleton as s

# Standard deviations, in metres.
_OFF_RAY = 0.022
_OFF_LANDMARK = 0.17
"""For each metre of bone. A second view takes most of their say."""
_OFF_GROUND = 0.015
_OFF_FIRST_GUESS = 2.5
_OFF_LENGTH = (0.05, 0.03, 0.02, 0.012, 0.008, 0.006, 0.005)
"""One for each pass: bones stiffen as the pose settles."""
_TOWARD_USUAL = 0.3
"""The share by which a long bone is taken to be nearer upright than the landmarks say."""
_STEP = 0.12
_UPRIGHT = 0.25
_SLIDE = 0.12
"""m/s of a planted foot."""
_AGILITY = np.full((len(FITTED), 3), 14.0) * (1, 0.7, 1.3)
"""m/s²: how sharply each joint usually accelerates."""
_AGILITY[at([*s.ELBOWS, *s.KNEES])] *= 2.5
_AGILITY[at([*s.WRISTS, *s.ANKLES, *s.TOES, *s.HEELS])] *= 5
_EACH = np.eye(len(FITTED))
_TOES, _HEELS = at(s.TOES), at(s.HEELS)


class PoseEvidence(NamedTuple):
    """What the fit knows of one player over n frames. Joints are in metres."""

    sights: list[JointRays]
    """The main camera's first."""
    guess: Array
    """(n, 18, 3)"""
    landmarks: Array
    """(n, 18, 3): turned into court space; NaN where there are none."""
    planted: Array
    """(n, 2) bool"""
    frame_seconds: float

    def during(self, frames: slice) -> "PoseEvidence":
        sights = [sight.during(frames) for sight in self.sights]
        return PoseEvidence(
            sights,
            self.guess[frames],
            self.landmarks[frames],
            self.planted[frames],
            self.frame_seconds,
        )


def fit(evidence: PoseEvidence, lengths: Array, passes: int = len(_OFF_LENGTH)) -> Array:
    """(n, 18, 3)"""
    joints, scale = evidence.guess, float(lengths.sum() / LENGTHS.sum())
    frames, step = len(joints), evidence.frame_seconds
    for index, slack in enumerate(_OFF_LENGTH[:passes]):
        problem = Problem(frames, len(FITTED))
        problem.near(joints, 1 / _STEP if index else 0.0)
        problem.near(evidence.guess, 1 / _OFF_FIRST_GUESS)
        for sight in evidence.sights:
            _on_rays(problem, sight, joints, wary=index > 0)
        _like_landmarks(problem, evidence, joints, lengths)
        _on_the_ground(problem, evidence, joints)
        wanted = np.tile(lengths, (frames, 1))
        problem.planes(BONES, unit(BONES @ joints), wanted, np.full(wanted.shape, 1 / slack))
        anatomy.keep_human(problem, joints, scale)
        problem.steady((1, -2, 1), np.tile(1 / (_AGILITY * step**2), (max(frames - 2, 0), 1, 1)))
        joints = problem.solve()
    return joints


def _doubted(misses: Array, usual: Array | float) -> Array:
    """Cauchy's weight: a term that is far off counts for little."""
    weights: Array = 1 / (usual * np.sqrt(1 + (misses / (2 * usual)) ** 2))
    return weights


def _on_rays(problem: Problem, sight: JointRays, joints: Array, *, wary: bool) -> None:
    weights = sight.confidence * _doubted(wary * sight.misses(joints), _OFF_RAY)
    level = unit(np.cross(sight.rays, (0, 0, 1)))
    for normals in (level, np.cross(level, sight.rays)):
        problem.planes(_EACH, normals, (normals * sight.eye).sum(axis=-1), weights)


def _like_landmarks(
    problem: Problem, evidence: PoseEvidence, joints: Array, lengths: Array
) -> None:
    """Only for how far each bone points away from the main camera."""
    away = np.repeat(evidence.sights[0].rays[:, :1], len(BONES), axis=1)
    wanted = (unit(BONES @ evidence.landmarks) * away).sum(axis=-1) * lengths
    known, wanted = np.isfinite(wanted), np.nan_to_num(wanted)
    # The landmarks have no crown, and do not know how far the camera looks down.
    wanted += (
        _TOWARD_USUAL * (anatomy.UPRIGHT * away[..., 2] * lengths - wanted) * (anatomy.UPRIGHT != 0)
    )
    wanted[:, anatomy.SKULL] = (
        wanted[:, anatomy.TRUNK] * lengths[anatomy.SKULL] / lengths[anatomy.TRUNK]
    )
    misses = (BONES @ joints * away).sum(axis=-1) - wanted
    problem.planes(
        BONES,
        away,
        wanted,
        known * _doubted(misses, _OFF_LANDMARK * len(evidence.sights) ** 2 * lengths),
    )
    # A player's weight is over their feet.
    balance = _EACH[at([s.NECK, *s.HIPS])].mean(axis=0) - _EACH[at(s.ANKLES)].mean(axis=0)
    along, ones = np.tile((0.0, 1, 0), (len(joints), 1, 1)), np.ones((len(joints), 1))
    problem.planes(balance[None], along, 0 * ones, ones / _UPRIGHT)


def _on_the_ground(problem: Problem, evidence: PoseEvidence, joints: Array) -> None:
    """A planted foot rests on its toe or its heel, whichever is lower, and does not slide."""
    height, planted = joints[..., 2] - SOLE, np.zeros(joints.shape[:2], bool)
    on_toe = height[:, _TOES] < height[:, _HEELS] + 0.01
    planted[:, _TOES], planted[:, _HEELS] = evidence.planted & on_toe, evidence.planted & ~on_toe
    weights = np.zeros(joints.shape)
    weights[..., 2] = np.where(height < 0, 1 / _OFF_GROUND, planted * _doubted(height, _OFF_GROUND))
    problem.near(np.full(joints.shape, SOLE), weights)
    still = np.zeros((len(joints) - 1, len(FITTED), 3))
    held = evidence.planted[1:] & evidence.planted[:-1]
    for part, share in ((_TOES, 1.0), (_HEELS, 0.4)):
        still[:, part, :2] = share * held[..., None] / (_SLIDE * evidence.frame_seconds)
    problem.steady((1, -1), still)
