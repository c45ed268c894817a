"""A Point from another viewpoint: 3D figures in a drawn stadium."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, TypeAlias

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.settings import Settings
from core.library.assets import AssetCache
from core.library.stadium_files import Stadium
from core.output.render.ball import BallLayers
from core.output.render.canvas import Canvas, YuvPatch
from core.output.render.layer import Layer
from core.output.render.raster import draw_figure
from core.output.stadium.fields import Stage
from core.output.stadium.plate import draw_stadium
from core.output.stadium.scenery import draw_from
from core.players.body.mesh import build_mesh
from core.synthesis.bodies import body_of, steady_path
from core.tennis.court import ENDS, WALL_BACK, End, facing
from core.tennis.look import StandIn
from core.tennis.point import Point
from core.world.camera import Camera

Viewpoint: TypeAlias = Literal["side", "overhead", "player"]
_CENTRE = 959.5, 539.5
_FIXED = {
    "side": Camera(1260, *_CENTRE, math.radians(-84), math.radians(27.5), 0, 20.5, -2.6, 11),
    "overhead": Camera(1610, *_CENTRE, math.radians(-90), math.radians(76), 0, 7.4, 0, 29),
}
"""For a picture of 1920 by 1080."""
_BEHIND, _EYE, _FOCAL = 4.6, 2.7, 1330
_SKY, _FRAMED = 0.08, 430
"""Radians above the horizon, and pixels either side of the middle."""
_FOLLOWS_ACROSS, _LAG_SECONDS = 0.85, 0.35


class View(Settings):
    viewpoint: Viewpoint
    follows: End
    figures: dict[End, StandIn]


class Replay:
    def __init__(
        self, point: Point, view: View, shelf: AssetCache, stadium: Stadium, size: tuple[int, int]
    ) -> None:
        self._view, self._stadium, self._size = view, stadium, size
        self.bodies = {end: body_of(point.part(end), view.figures[end], shelf) for end in ENDS}
        self._path = steady_path(self.bodies[view.follows], point.cuts, _LAG_SECONDS)
        self._ball, self._canvas = BallLayers(point, self.camera(0)), None
        if view.viewpoint in _FIXED:
            self._canvas = _stage(stadium, size, self.camera(0)).canvas()

    def camera(self, frame: int) -> Camera:
        camera = _FIXED.get(self._view.viewpoint) or self._behind(*self._path[frame].tolist())
        scale = self._size[0] / 1920
        return camera.resized(scale, 0, (self._size[1] - 1080 * scale) / 2)

    def frame(self, frame: int, stickers: Sequence[YuvPatch] = ()) -> Array:
        """Flat yuv420p, valid until the next call."""
        camera, canvas = self.camera(frame), self._canvas
        if canvas is None:
            canvas = Canvas(*draw_from(self._stadium, camera, self._size))
            self._ball.aim(camera)
        shadows: list[tuple[Array, Layer]] = []
        solids: list[tuple[Array, Layer]] = []
        for figure, bones in self.bodies.values():
            mesh, place = build_mesh(figure.kit, figure.tour), bones.place[frame]
            body, cast = draw_figure(mesh, bones.turn[frame], place, camera)
            solids.append((place[0], Layer(*body)))
            if cast.pixels.size:
                soft = cv2.convertScaleAbs(
                    cv2.blur(cast.pixels, (3, 3)), alpha=self._stadium.shadows
                )
                shadows.append((place[0], Layer(soft, cast.left, cast.top)))
        if ball := self._ball.layers(frame):
            solids.append((self._ball.position[frame], ball[0]))
            shadows.append((self._ball.position[frame], ball[1]))
        solids.sort(key=lambda solid: -float(solid[0] @ camera.matrix[2, :3]))
        canvas.clear()
        for place, layer in (*shadows, *solids):
            canvas.draw(layer, behind_net=bool(place[1] * camera.y < 0))
        return canvas.frame(stickers)

    def _behind(self, x: float, y: float) -> Camera:
        """Over the player's shoulder, with the far court in view. At the wall it rises instead."""
        toward = facing(self._view.follows)
        back = min(-toward * y + _BEHIND, WALL_BACK - 0.9)
        gap = max(back + toward * y, 0.5)
        eye = np.array([_FOLLOWS_ACROSS * x, -toward * back, _EYE + 0.25 * (_BEHIND - gap)])
        pan = math.atan2(0.45 * x - eye[0], -eye[1] + 2 * toward)
        # From a little above the horizon down to the player's feet.
        feet = math.atan2(eye[2], gap)
        tilt, half = (feet - _SKY) / 2, (feet + _SKY) / 2
        focal = min(_FOCAL, _FRAMED / math.tan(half))
        return Camera(focal, *_CENTRE, pan, tilt, 0, *eye.tolist())


@lru_cache(2)
def _stage(stadium: Stadium, size: tuple[int, int], camera: Camera) -> Stage:
    return Stage(draw_stadium(stadium, size, camera), size)
