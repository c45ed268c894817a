"""Plays back one player's moves as a stand-in, drawn on demand from its bones."""

from itertools import pairwise

import numpy as np

from core.base.arrays import Array
from core.library.clip_set import as_pairs
from core.output.render.layer import Layer
from core.output.render.raster import draw_figure
from core.output.render.sprites import DrawnActor
from core.players.body import rig
from core.players.body.animation import Contact, CycleSpan, animate_scene, to_court
from core.players.body.controls import smoothstep
from core.players.body.cycles import cycle_of
from core.players.body.mesh import build_mesh
from core.synthesis.trajectory import EASE_SAMPLES, RootTrajectory, TrajectorySegment
from core.tennis.look import StandIn
from core.tennis.point import FRAME_RATE, Move, PlayerMotion
from core.world.camera import Camera

_EASE = smoothstep(EASE_SAMPLES, 0.05, 1)


def animate(part: PlayerMotion, figure: StandIn) -> tuple[RootTrajectory, rig.Bones]:
    """The player's course, and their bones in court space in each frame."""
    signs = np.sign(to_court(figure, part.end).diagonal()[:2])
    course = RootTrajectory([_leg(move, signs) for move in part.moves], part.cuts, part.frame_count)
    edges = [0, *(round(cut * FRAME_RATE) for cut in part.cuts), part.frame_count]
    scenes = []
    for first, last in pairwise(edges):
        times = course.times[first:last]
        passages = [
            CycleSpan(
                cycle_of(move.take), move.start, move.take_start, move.rate, index in course.joins
            )
            for index, move in enumerate(part.moves)
            if course.leg_of[first] <= index <= course.leg_of[last - 1]
        ]
        contacts = [
            Contact(shot.time, shot.contact)
            for shot in part.hits
            if times[0] <= shot.time <= times[-1]
        ]
        scenes.append(
            animate_scene(figure, part.end, times, course.position[first:last], passages, contacts)
        )
    return course, rig.Bones(*map(np.concatenate, zip(*scenes, strict=True)))


def _leg(move: Move, signs: Array) -> TrajectorySegment:
    cycle = cycle_of(move.take)
    return TrajectorySegment(move, lambda times: as_pairs(cycle.paths(times)[0]) * signs, _EASE)


class StandInActor:
    def __init__(self, part: PlayerMotion, figure: StandIn, camera: Camera) -> None:
        self._camera = camera
        self._mesh = build_mesh(figure.kit, figure.tour)
        self.course, self.bones = animate(part, figure)
        pixels = camera.project(rig.joints(self.bones))
        self._poses = np.concatenate([pixels, np.ones((*pixels.shape[:2], 1))], axis=2)

    def figure(self, frame: int) -> DrawnActor:
        body, cast = draw_figure(
            self._mesh, self.bones.turn[frame], self.bones.place[frame], self._camera
        )
        return DrawnActor(
            Layer(*body), self._poses[frame], self.course.position[frame], Layer(*cast)
        )

    def extras(self, frame: int, figure: DrawnActor) -> list[tuple[float, Layer]]:
        """The racket is part of the figure."""
        return []
