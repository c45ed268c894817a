"""Composites a Point's frames: shadows, then players, rackets and ball from far to near."""

from collections.abc import Iterator

import cv2
import numpy as np

from core.arrays import Array
from core.library.library import Library
from core.library.venue import Venue
from core.render.actor import Actor
from core.render.ball import SHUTTER, ball_layer, ball_shadow
from core.render.ball_path import BallPath
from core.render.canvas import Canvas
from core.render.layer import Layer
from core.render.net import net_cover
from core.render.racket import racket_layer
from core.render.shadows import player_shadow
from core.tennis.court import ENDS
from core.tennis.point import FRAME_RATE, Point

_FADE_FRAMES = 4


class Stage:
    """A venue at the output's size, ready for any number of points."""

    def __init__(self, venue: Venue, size: tuple[int, int]) -> None:
        venue = _fitted(venue, size)
        self.camera = venue.camera
        self.canvas = Canvas(venue.plate, net_cover(venue))


class Scene:
    def __init__(self, point: Point, library: Library, stage: Stage) -> None:
        self._point = point
        self._stage = stage
        self._ball = BallPath(point)
        self.actors = {
            end: Actor(library, end, point.motion[end], point.cuts, stage.camera) for end in ENDS
        }

    def frames(self) -> Iterator[Array]:
        """Flat yuv420p, each valid until the next. The picture dips to black at every cut."""
        count = frame_count(self._point)
        edges = np.array([0, *(round(cut * FRAME_RATE) for cut in self._point.cuts), count]) - 0.5
        for frame in range(count):
            self.paint(frame / FRAME_RATE)
            yield self._stage.canvas.frame(np.abs(edges - frame).min() / _FADE_FRAMES)

    def paint(self, time: float) -> Array:
        """Paint one moment. Gives the canvas's BGR picture, which the next call overwrites."""
        camera, canvas = self._stage.camera, self._stage.canvas
        figures = {end: actor.figure(time) for end, actor in self.actors.items()}
        # Each layer with its y, which orders it among the others and against the net.
        shadows = [
            (figure.position[1], player_shadow(figure, camera)) for figure in figures.values()
        ]
        solids: list[tuple[float, Layer]] = [(f.position[1], f.layer) for f in figures.values()]
        for shot in (*self._point.faults, *self._point.shots):
            hitter = figures[self._point.end_of(shot.player)]
            if racket := racket_layer(shot, time, hitter, camera):
                solids.append((shot.contact[1] + 1e-3, racket))
        exposure = [self._ball.at(time + moment) for moment in SHUTTER]
        if (centre := exposure[len(exposure) // 2]) is not None:
            positions = np.array([centre if place is None else place for place in exposure])
            shadows.append((centre[1], ball_shadow(positions, camera)))
            solids.append((centre[1], ball_layer(positions, camera)))
        canvas.clear()
        for y, layer in (*shadows, *sorted(solids, key=lambda solid: -solid[0])):
            canvas.draw(layer, behind_net=bool(y > 0))
        return canvas.image


def frame_count(point: Point) -> int:
    return round(point.duration * FRAME_RATE)


def _fitted(venue: Venue, size: tuple[int, int]) -> Venue:
    """Scale the venue to fit the frame, centred, with black bars if its shape differs."""
    scale = min(size[0] / venue.plate.shape[1], size[1] / venue.plate.shape[0])
    method = cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC
    scaled = cv2.resize(venue.plate, None, fx=scale, fy=scale, interpolation=method)
    left, top = (size[0] - scaled.shape[1]) // 2, (size[1] - scaled.shape[0]) // 2
    plate = np.zeros((size[1], size[0], 3), np.uint8)
    plate[top : top + scaled.shape[0], left : left + scaled.shape[1]] = scaled
    return Venue(plate, venue.camera.resized(scale, left, top))
