"""Composites a Timeline's frames: plate, shadows, actors and balls from far to near, overlays."""

from collections.abc import Iterator

import numpy as np

from core.base.arrays import Array
from core.output.render.actors import actor_layers
from core.output.render.ball import BallLayers
from core.output.render.canvas import Canvas, YuvPatch
from core.world.camera import Camera
from core.world.timeline import Timeline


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
        camera, actors = shot.camera(frame), self.timeline.actors
        canvas = self._empty_canvas(camera, moving=shot.moving)
        placed = [each for actor in actors for each in actor_layers(actor, frame, shot, field)]
        for ball in self._balls:
            placed += ball.layers(frame, shot, field, canvas.plate)
        for layer, y, _ in sorted(placed, key=lambda each: -each.depth):
            canvas.draw(layer, occluded=field.is_behind_barrier(y, camera))
        return canvas

    def _empty_canvas(self, camera: Camera, *, moving: bool) -> Canvas:
        if self._view is None or self._view[0] != camera:
            plate = self.timeline.field.scenery.plate(camera, self.timeline.size, moving=moving)
            self._view = camera, Canvas(*plate)
        self._view[1].clear()
        return self._view[1]
