"""Animates a stand-in through the moves of a Point, scene by scene."""

from itertools import pairwise

import numpy as np

from core.library.clip_set import as_pairs
from core.players.body import rig
from core.players.body.animation import Contact, CycleSpan, animate_scene, to_court
from core.players.body.controls import smoothstep
from core.players.body.cycles import cycle_of
from core.synthesis.trajectory import EASE_SAMPLES, RootTrajectory, TrajectorySegment
from core.tennis.court import End
from core.tennis.look import StandIn
from core.tennis.point import FRAME_RATE, Move, PlayerMotion

_EASE = smoothstep(EASE_SAMPLES, 0.05, 1)


def animate(
    motion: PlayerMotion, figure: StandIn, trajectory: RootTrajectory | None = None
) -> tuple[RootTrajectory, rig.Bones]:
    """The player's trajectory, and their bones in court space in each frame. A trajectory that is
    given has a segment for each move."""
    trajectory = trajectory or RootTrajectory(
        [cycle_segment(move, figure, motion.end) for move in motion.moves],
        motion.cuts,
        motion.frame_count,
    )
    edges = [0, *(round(cut * FRAME_RATE) for cut in motion.cuts), motion.frame_count]
    scenes = []
    for first, last in pairwise(edges):
        times = trajectory.times[first:last]
        spans = [
            CycleSpan(
                cycle_of(move.take),
                move.start,
                move.take_start,
                move.rate,
                index in trajectory.joins,
            )
            for index, move in enumerate(motion.moves)
            if trajectory.segment_of[first] <= index <= trajectory.segment_of[last - 1]
        ]
        contacts = [
            Contact(shot.time, shot.contact, shot.kind)
            for shot in motion.hits
            if times[0] <= shot.time <= times[-1]
        ]
        scenes.append(
            animate_scene(
                figure,
                motion.end,
                times,
                trajectory.position[first:last],
                spans,
                contacts,
                motion.surface,
            )
        )
    return trajectory, rig.Bones(*map(np.concatenate, zip(*scenes, strict=True)))


def cycle_segment(move: Move, figure: StandIn, end: End) -> TrajectorySegment:
    cycle, signs = cycle_of(move.take), np.sign(to_court(figure, end).diagonal()[:2])
    return TrajectorySegment(move, lambda times: as_pairs(cycle.paths(times)[0]) * signs, _EASE)
