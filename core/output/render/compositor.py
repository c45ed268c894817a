"""Composites a Timeline's frames: plate, shadows, actors and balls from far to near, overlays."""

from collections.abc import Iterator

import numpy as np

from core.base.arrays import Array
from core.output.render.actors import draw_actor
from core.output.render.ball import BallLayers
from core.output.render.canvas import Canvas, YuvPatch
from core.output.render.layer import Layer
from core.output.render.racket import racket_layer
from core.world.camera import Camera
from core.world.timeline import Timeline

_BEHIND_THE_BALL = 1e-3
"""Metres, so that a racket never covers the ball that it hits."""


class Compositor:
    """Draws any frame of one Timeline. Under a still camera it repaints only what moves."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        times = np.arange(timeline.frame_count) / timeline.frame_rate
        self._balls = [BallLayers(ball, times) for ball in timeline.balls]
        self._overlays = [
            (each.frames, YuvPatch.of(each.image, each.left, each.top))
            for each in timeline.overlays
        ]
        self._view: tuple[Camera, Canvas] | None = None

    def frames(self) -> Iterator[Array]:
        return map(self.frame, range(self.timeline.frame_count))

    def frame(self, frame: int) -> Array:
        """Flat yuv420p, valid until the next call."""
        shown = [patch for frames, patch in self._overlays if frames is None or frame in frames]
        return self.paint(frame).frame(shown)

    def paint(self, frame: int) -> Canvas:
        """The picture without its overlays, valid until the next call."""
        field, shot = self.timeline.field, self.timeline.shot_at(frame)
        camera = shot.camera(frame)
        # Each layer with its y, which places it against the barrier; solids with their depth too.
        shadows: list[tuple[float, Layer]] = []
        solids: list[tuple[float, float, Layer]] = []
        for actor in self.timeline.actors:
            drawn = draw_actor(actor, frame, shot, field)
            y = drawn.position[1]
            solids.append((camera.depth(*drawn.centre), y, drawn.layer))
            if drawn.shadow:
                shadows.append((y, drawn.shadow))
            if racket := actor.rackets.get(frame):
                depth = camera.depth(*racket.contact) + _BEHIND_THE_BALL
                solids.append((depth, racket.contact[1], racket_layer(racket, drawn, camera)))
        for ball in self._balls:
            if layers := ball.layers(frame, camera, field.light):
                x, y, z = ball.position[frame].tolist()
                solids.append((camera.depth(x, y, z), y, layers[0]))
                shadows.append((y, layers[1]))
        solids.sort(key=lambda solid: -solid[0])
        canvas = self._empty_canvas(camera, moving=shot.moving)
        for y, layer in (*shadows, *(solid[1:] for solid in solids)):
            canvas.draw(layer, occluded=field.is_behind_barrier(y, camera))
        return canvas

    def _empty_canvas(self, camera: Camera, *, moving: bool) -> Canvas:
        if self._view is None or self._view[0] != camera:
            plate = self.timeline.field.scenery.plate(camera, self.timeline.size, moving=moving)
            self._view = camera, Canvas(*plate)
        self._view[1].clear()
        return self._view[1]
