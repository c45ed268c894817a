"""The bones of a player from footage: lifted where a clip plays, and animated where none does.

Around a join the body takes the clip's pose, so that the avatar and the sprite have one outline
while one dissolves into the other.
"""

from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.capture.lifting.anatomy import height_of
from core.capture.lifting.lift import joints_of
from core.library.assets import AssetCache
from core.library.take import read_take
from core.players.body.animation import Contact
from core.players.body.blending import blend
from core.players.body.controls import smoothstep
from core.players.body.cycles import is_cycle
from core.players.body.retargeting import retarget
from core.players.body.rig import Bones
from core.synthesis.stand_in_motion import animate
from core.synthesis.trajectory import RootTrajectory
from core.tennis.court import End, facing
from core.tennis.point import Move, PlayerMotion
from core.world import skeleton

_CLIP_JOIN_SECONDS = 0.3
_LEAVES_CLIP, _ENTERS_CLIP = (0.04, 0.48), (-0.28, 0.16)
"""Seconds from a join between which the body goes from the one motion to the other."""
_FREE_OF_CLIP_SECONDS = (0.06, 0.2)
"""From one of the body's own contacts: it has none of a clip's pose, and may have all of it."""
_ROOT_SMOOTHING_FRAMES = 1.2
_WAITING = "studio.move.2500.0.0.0.100.25.0.0"
"""The cycle that the body is animated through while a clip plays: the ready position."""


def footage_bones(motion: PlayerMotion, trajectory: RootTrajectory, assets: AssetCache) -> Bones:
    real = np.array([not is_cycle(move.take) for move in motion.moves])
    if real.all():
        return _lifted(motion, trajectory, trajectory.segment_of, assets)
    own = motion._replace(
        moves=[move if is_cycle(move.take) else _waiting(move) for move in motion.moves],
        hits=[shot for shot in motion.hits if is_cycle(shot.clip)],
    )
    animated = animate(own, motion.look.body, trajectory)[1]
    if not real.any():
        return animated
    share, segment_of = _clip_shares(motion, trajectory, real)
    for shot in own.hits:
        share *= smoothstep(np.abs(trajectory.times - shot.time), *_FREE_OF_CLIP_SECONDS)
    return blend(animated, _lifted(motion, trajectory, segment_of, assets), share)


def _waiting(move: Move) -> Move:
    clock = {"take_start": 1.0, "take_stop": 1.0 + move.stop - move.start}
    return move.model_copy(update={"take": _WAITING, **clock})


def _clip_shares(
    motion: PlayerMotion, trajectory: RootTrajectory, real: Array
) -> tuple[Array, Array]:
    """For each frame: how much of its pose is a clip's, and the move of that clip."""
    times, moves, indices = trajectory.times, motion.moves, np.flatnonzero(real)
    scenes = np.searchsorted(motion.cuts, times + 1e-6)
    shares = np.zeros((len(indices), len(times)))
    for share, index in zip(shares, indices, strict=True):
        move = moves[index]
        follows_clip = index == 0 or real[index - 1] or move.start in motion.cuts
        entered = smoothstep(times - move.start, *_ENTERS_CLIP)
        share += times >= move.start - 1e-6 if follows_clip else entered
        share *= smoothstep(times - move.stop, *_LEAVES_CLIP[::-1])
        share *= scenes == np.searchsorted(motion.cuts, move.start + 1e-6)
    own = trajectory.segment_of
    return shares.max(axis=0), np.where(real[own], own, indices[shares.argmax(axis=0)])


def _lifted(
    motion: PlayerMotion, trajectory: RootTrajectory, segment_of: Array, assets: AssetCache
) -> Bones:
    """Each frame from the clip of the move that `segment_of` gives, which runs on past its ends."""
    figure, times, moves = motion.look.body, trajectory.times, motion.moves

    def pose(move: Move, at: Array) -> Array:
        take, during = assets.take(move.take), at.clip(move.start, move.stop)
        clock = move.take_start + move.rate * (during - move.start) + at - during
        place = np.interp(clock, take.times, range(len(take.times)))
        frame = np.minimum(place.astype(int), len(take.times) - 2)
        before, after = _about_the_root(assets.paths[move.take], motion.end)[[frame, frame + 1]]
        between: Array = before + (place - frame)[:, None, None] * (after - before)
        return between * figure.height

    joints = np.empty((len(times), skeleton.JOINTS, 3))
    for index in np.unique(segment_of).tolist():
        joints[segment_of == index] = pose(moves[index], times[segment_of == index])
    for old, new in ((moves[join - 1], moves[join]) for join in trajectory.joins):
        if not (is_cycle(old.take) or is_cycle(new.take)):
            since, at = times - new.start, np.array([new.start])
            fading = (since > -1e-6) * smoothstep(since, _CLIP_JOIN_SECONDS, 0)
            joints += fading[:, None, None] * (pose(old, at) - pose(new, at))
    joints[..., :2] += trajectory.position[:, None]
    contacts = [Contact(shot.time, shot.contact) for shot in motion.hits if not is_cycle(shot.clip)]
    return retarget(joints, figure.height, figure.hand, facing(motion.end), times, contacts)


@lru_cache(64)
def lifted_joints(take: Path, end: End) -> Array:
    """(n, 26, 3), in court space."""
    return joints_of(read_take(take), end)


@lru_cache(64)
def _about_the_root(take: Path, end: End) -> Array:
    """(n, 26, 3), for a height of 1 m. Each take's skeleton has its own size, as far as it could be
    measured, and the body has one."""
    joints = lifted_joints(take, end).copy()
    hips = gaussian_filter1d(
        joints[:, skeleton.PELVIS, :2], _ROOT_SMOOTHING_FRAMES, axis=0, mode="nearest"
    )
    joints[..., :2] -= hips[:, None]
    return joints / max(height_of(joints), 1.0)
