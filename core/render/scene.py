"""Composites a Point's frames: shadows, then players, rackets and ball from far to near."""

from collections.abc import Iterator

import numpy as np

from core.arrays import Array
from core.library.library import Library
from core.render.ball import BallActor
from core.render.footage_actor import FootageActor
from core.render.layer import Layer
from core.render.shadows import player_shadow
from core.render.stage import Stage
from core.render.stand_in_actor import StandInActor
from core.tennis.court import ENDS, End
from core.tennis.point import FRAME_RATE, Point

_FADE_FRAMES = 4


class Scene:
    def __init__(self, point: Point, library: Library, stage: Stage) -> None:
        self._point = point
        self._stage = stage
        self.ball = BallActor(point, stage.camera)
        self.actors: dict[End, FootageActor | StandInActor] = {}
        for end in ENDS:
            if figure := point.looks[end].stand_in:
                self.actors[end] = StandInActor(point, end, figure, stage.camera)
            else:
                self.actors[end] = FootageActor(point, end, library, stage.camera)

    def frames(self) -> Iterator[Array]:
        """Flat yuv420p, each valid until the next. The picture dips to black at every cut."""
        count = self._point.frame_count
        edges = np.array([0, *(round(cut * FRAME_RATE) for cut in self._point.cuts), count]) - 0.5
        brightness = np.abs(edges - np.arange(count)[:, None]).min(axis=1) / _FADE_FRAMES
        for frame in range(count):
            self.paint(frame)
            yield self._stage.canvas.frame(brightness[frame])

    def paint(self, frame: int) -> Array:
        """Gives the canvas's BGR picture, which the next call overwrites."""
        camera, canvas = self._stage.camera, self._stage.canvas
        # Each layer with its y, which orders it among the others and against the net.
        shadows: list[tuple[float, Layer]] = []
        solids: list[tuple[float, Layer]] = []
        for actor in self.actors.values():
            figure = actor.figure(frame)
            shadows.append(
                (figure.position[1], player_shadow(figure, camera, self._stage.venue.shadows))
            )
            solids += [(figure.position[1], figure.layer), *actor.extras(frame, figure)]
        if ball := self.ball.layers(frame):
            y = self.ball.position[frame, 1]
            solids.append((y, ball[0]))
            shadows.append((y, ball[1]))
        canvas.clear()
        for y, layer in (*shadows, *sorted(solids, key=lambda solid: -solid[0])):
            canvas.draw(layer, behind_net=bool(y > 0))
        return canvas.image
