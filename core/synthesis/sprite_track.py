"""Plays one player's moves back from footage: which sprite is shown when, and where clips join."""

from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.capture.vision.colours import gains, regraded
from core.library.assets import AssetCache
from core.library.take import Take
from core.players.body.cycles import is_cycle
from core.synthesis.footage_motion import lifted_joints
from core.synthesis.sprite_contacts import ball_in, nearest_wrist, racket_in, reach_for
from core.synthesis.stand_in_motion import cycle_segment
from core.synthesis.trajectory import EASE_SAMPLES, RootTrajectory, TrajectorySegment
from core.tennis.court import End
from core.tennis.look import Regions, bgr
from core.tennis.point import FRAME_RATE, Move, PlayerMotion, Shot
from core.tennis.strokes import Hand
from core.world import skeleton
from core.world.actor import HeldRacket, Sprite

TRANSITION_FRAMES = 5
_MOST_SHIFTED_FRAMES = 8
_DARK_RACKET = (48, 42, 44)
_AT_CONTACT = 0.9
"""The least opacity of the racket that is drawn where the ball is met."""
_PLANTED_SPEED = 0.25
"""m/s. The correction still flows at this pace through frames with a planted foot."""
_SLOWER_FOOT_SHARE = 0.75
"""Sliding shows on the slower foot, so it counts for more in the pace of a stride."""
_FASTEST_STRIDE = 2
"""m/s. Feet that move faster than this hide no more."""
_FOOT_SMOOTHING_FRAMES, _STRIDE_SMOOTHING_FRAMES = 1, 1.5


def correction_weights(take: Take, end: End, move: Move) -> Array:
    """w of equation 3, at EASE_SAMPLES: ease in and out, and hurry while the feet are moving.

    Sliding shows when a foot is planted, so most of a correction is spent in strides and hops.
    """
    feet = take.root_relative_poses(end)[:, skeleton.ANKLES, 0] + take.tracks[end].position[:, :1]
    smooth = gaussian_filter1d(feet, _FOOT_SMOOTHING_FRAMES, axis=0)
    slower, faster = np.sort(np.abs(np.gradient(smooth, take.times, axis=0)), axis=1).T
    mixed = _SLOWER_FOOT_SHARE * slower + (1 - _SLOWER_FOOT_SHARE) * faster
    stride = gaussian_filter1d(np.minimum(mixed, _FASTEST_STRIDE), _STRIDE_SMOOTHING_FRAMES)
    times = move.take_start + EASE_SAMPLES * (move.take_stop - move.take_start)
    pace = (
        EASE_SAMPLES * (1 - EASE_SAMPLES) * (_PLANTED_SPEED + np.interp(times, take.times, stride))
    )
    weights: Array = np.cumsum(pace) / pace.sum()
    return weights


def footage_trajectory(motion: PlayerMotion, assets: AssetCache) -> RootTrajectory:
    def segment(move: Move) -> TrajectorySegment:
        if is_cycle(move.take):
            return cycle_segment(move, motion.look.body, motion.end)
        take = assets.take(move.take)
        weights = correction_weights(take, motion.end, move)
        return TrajectorySegment(move, partial(take.position_at, motion.end), weights)

    trajectory = RootTrajectory(list(map(segment, motion.moves)), motion.cuts, motion.frame_count)
    for frame, shot in _clip_hits(motion).items():
        take = motion.moves[trajectory.segment_of[frame]].take
        if not is_cycle(take):
            reach_for(shot, trajectory, assets.take(take), motion.end, _hand(motion))
    return trajectory


def _clip_hits(motion: PlayerMotion) -> dict[int, Shot]:
    """By frame."""
    hits = {round(shot.time * FRAME_RATE): shot for shot in motion.hits if not is_cycle(shot.clip)}
    return {frame: shot for frame, shot in hits.items() if frame < motion.frame_count}


def _hand(motion: PlayerMotion) -> Hand:
    """A Point without a figure is older than any take that tells the hands apart."""
    return motion.look.figure.hand if motion.look.figure else "right"


class ClipSprites:
    """A SpriteTrack that follows a player's moves, with each clip's light matched to the look."""

    def __init__(
        self, motion: PlayerMotion, trajectory: RootTrajectory, assets: AssetCache
    ) -> None:
        self._end = end = motion.end
        self.trajectory, moves = trajectory, motion.moves
        self._takes = {
            index: assets.take(move.take)
            for index, move in enumerate(moves)
            if not is_cycle(move.take)
        }
        self._sprites = {take.id: assets.sprites(take.id, end) for take in self._takes.values()}
        self._joints = {
            take.id: lifted_joints(assets.paths[take.id], end) for take in self._takes.values()
        }
        self._hits, self._hand, figure = _clip_hits(motion), _hand(motion), motion.look.figure
        self._racket_colour = bgr(figure.kit.racket) if figure else _DARK_RACKET
        wanted = (motion.look.colours or {}).get(end)
        self._gains = {k: _gains(take, end, moves[k], wanted) for k, take in self._takes.items()}
        self.dissolves = {
            join: self._dissolve_start(join)
            for join in trajectory.joins
            if join in self._takes or join - 1 in self._takes
        }
        """By the move that follows each join: the first frame in which two pictures are mixed."""
        self._shown = trajectory.segment_of.copy()
        self._joining: dict[int, tuple[int, int]] = {}
        for join, first in self.dissolves.items():
            due = round(moves[join].start * FRAME_RATE)
            self._shown[first:due], self._shown[due:first] = join, join - 1
            self._joining |= {first + step: (join - 1, step) for step in range(TRANSITION_FRAMES)}

    def _dissolve_start(self, join: int) -> int:
        """The avatar has a clip's pose for as long as the clip plays. So the two can change places
        a little inside the clip, wherever the player is slowest."""
        trajectory, leaves = self.trajectory, join not in self._takes
        due = round(trajectory.segments[join].move.start * FRAME_RATE)
        if not leaves and join - 1 in self._takes:
            return due
        own = np.flatnonzero(trajectory.segment_of == join - leaves)
        spare = min(max(len(own) - 2 * TRANSITION_FRAMES, 0) // 2, _MOST_SHIFTED_FRAMES)
        starts = [due - shift if leaves else due + shift for shift in range(spare + 1)]

        def metres(first: int) -> float:
            places = trajectory.position[max(first - 1, 0) : first + TRANSITION_FRAMES + 1]
            return float(np.linalg.norm(np.diff(places, axis=0), axis=1).max(initial=0))

        return min(starts, key=metres)

    def sprite(self, frame: int) -> Sprite | None:
        segment = self._shown[frame]
        if segment not in self._takes:
            return None
        take, shot = self._takes[segment], self._hits.get(frame)
        shown = take.frame_at(self.trajectory.take_time[frame])
        sprite = self._sprite(segment, shown)
        if not shot:
            return sprite
        racket = sprite.racket
        if not racket:
            ball = ball_in(take, self._end, shown, shot, self.trajectory.position[frame])
            ends = np.array([(nearest_wrist(take, self._end, shown, ball), ball)] * 3)
            racket = HeldRacket(ends, self._racket_colour, 0.0)
        opacity = max(racket.opacity, _AT_CONTACT)
        return sprite._replace(racket=racket._replace(contact=shot.contact, opacity=opacity))

    def outgoing(self, frame: int) -> tuple[Sprite | None, float] | None:
        if frame not in self._joining:
            return None
        segment, step = self._joining[frame]
        progress = (step + 1) / (TRANSITION_FRAMES + 1)
        if segment not in self._takes:
            return None, progress
        return self._sprite(segment, self._run_on(segment, frame / FRAME_RATE)), progress

    def _run_on(self, segment: int, time: float) -> int:
        """The frame that the old clip would show had it gone on, or its last while that is
        whole."""
        take, move = self._takes[segment], self.trajectory.segments[segment].move
        if time < move.stop:
            return take.frame_at(move.take_stop + move.rate * (time - move.stop))
        last, frame = (
            take.frame_at(move.take_stop),
            take.frame_at(move.take_stop + time - move.stop),
        )
        whole = take.tracks[self._end].whole
        while frame > last and not whole[last : frame + 1].all():
            frame -= 1
        return frame

    def _sprite(self, segment: int, frame: int) -> Sprite:
        take = self._takes[segment]
        track, (u, v, metre) = take.tracks[self._end], take.roots(self._end)[frame].tolist()
        pixels = regraded(self._sprites[take.id][frame], self._gains[segment])
        left, top = track.box[frame, :2].tolist()
        joints = self._joints[take.id][frame] - (*track.position[frame], 0)
        pose, racket = track.pose[frame], self._racket(take, frame)
        if racket and not track.cropped[frame]:
            pose = np.ones_like(pose)
            pose[:, :2] = track.fitted[frame]
        return Sprite(pixels, (left, top), pose, (u, v), metre, joints, racket)

    def _racket(self, take: Take, frame: int) -> HeldRacket | None:
        if (own := racket_in(take, self._end, frame, self._hand)) is None:
            return None
        ends, roots = np.array([own[:4]] * 3).reshape(3, 2, 2), take.roots(self._end)
        for row, other in ((0, max(frame - 1, 0)), (2, min(frame + 1, len(roots) - 1))):
            if (found := racket_in(take, self._end, other, self._hand)) is not None:
                ends[row] = found[:4].reshape(2, 2) + roots[frame, :2] - roots[other, :2]
        return HeldRacket(ends, self._racket_colour, 1 - float(own[4]))


def _gains(take: Take, end: End, move: Move, wanted: Regions | None) -> Array:
    if wanted is None:
        return np.ones(3)
    return gains(
        take.tracks[end].colours_around(take.frame_at(move.take_start)),
        np.array(list(map(bgr, wanted)), float),
    )
