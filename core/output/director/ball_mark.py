"""The ball-mark view: a diagram that follows a close ball down, and then looks at its mark.

The lines are drawn with their outer edges on the court's measures, as the rules have them, so
the picture always agrees with the call.
"""

import math

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.director.line_calls import LineCall
from core.output.graphics.panels import BALL, NAVY
from core.output.stadium.outlines import clipped
from core.players.body.controls import smoothstep
from core.tennis import court
from core.tennis.court import BALL_RADIUS, Surface
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import PictureSize

LANDS_SECONDS, CALLED_SECONDS = 1.1, 2.6
_SWOOP_SECONDS = (0.9, CALLED_SECONDS)
_FLIGHT_SLOWED, _TRAIL_SECONDS, _TRAIL_OPACITY = 4, 0.22, 0.45
_FROM_METRES, _TO_METRES, _CREEP_PER_SECOND = 6.5, 0.95, 0.12
_FROM_TILT, _TO_TILT, _FROM_THE_SIDE = math.radians(13), math.radians(89), math.radians(24)
_FOCAL_HEIGHTS, _AIMS_ABOVE_METRES = 1.9, 0.25
_LINE_METRES, _MARK_LENGTH = 0.05, 1.7
"""A ball skids, so its mark is this many times as long as it is wide."""
_MARK_SHADE, _NET_OPACITY = 0.42, 0.45
_SUBPIXEL_BITS, _NEAREST_METRES = 4, 0.2
_CIRCLE = np.exp(2j * np.pi * np.arange(64) / 64)


class BallMark:
    """Draws the view of one call at any time from its start."""

    def __init__(
        self, call: LineCall, surface: Surface, stadium: Stadium, size: PictureSize
    ) -> None:
        self._call, self._stadium, self._size = call, stadium, size
        self._flight = call.shot.flight(surface)
        self._heading = math.atan2(*call.shot.velocity[:2])
        self._backdrop = np.empty((size[1], size[0], 3), np.uint8)
        self._backdrop[:] = np.array(bgr(stadium.walls)) * 0.5 + np.array(NAVY) * 0.3
        self.mark = self._outline_of_mark()
        """(n, 3): its outline on the ground."""

    def camera(self, time: float) -> Camera:
        """It comes in low along the flight, and rises to look straight down."""
        time = min(time, CALLED_SECONDS)
        share = float(smoothstep(np.array(time), *_SWOOP_SECONDS))
        opening = self._heading - math.copysign(_FROM_THE_SIDE, math.sin(2 * self._heading))
        pan = opening + share * (round(opening / np.pi) * np.pi - opening)
        tilt = _FROM_TILT + share * (_TO_TILT - _FROM_TILT)
        away = (_FROM_METRES * (1 - _CREEP_PER_SECOND * time)) ** (1 - share) * _TO_METRES**share
        ahead = np.array([math.sin(pan), math.cos(pan), -math.tan(tilt)]) * math.cos(tilt)
        eye = self.mark.mean(axis=0) - away * ahead
        eye[2] += _AIMS_ABOVE_METRES * (1 - share) ** 2
        centre = (self._size[0] - 1) / 2, (self._size[1] - 1) / 2
        return Camera(_FOCAL_HEIGHTS * self._size[1], *centre, pan, tilt, 0, *eye.tolist())

    def picture(self, time: float) -> Array:
        """BGR."""
        camera, picture, stadium = self.camera(time), self._backdrop.copy(), self._stadium
        wide, long = court.DOUBLES_SIDELINE, court.BASELINE
        walls = court.WALL_SIDE, court.WALL_BACK
        _fill(picture, camera, _flat(-walls[0], -walls[1], *walls), bgr(stadium.surround))
        _fill(picture, camera, _flat(-wide, -long, wide, long), bgr(stadium.court))
        for line in _lines(float(self._call.outward[0])):
            _fill(picture, camera, line, bgr(stadium.lines))
        if time >= LANDS_SECONDS:
            _fill(picture, camera, self.mark, (20, 20, 20), 1 - _MARK_SHADE)
        now = self._flight.bounce_time + (time - LANDS_SECONDS) / _FLIGHT_SLOWED
        fading = 1 - float(smoothstep(np.array(time), LANDS_SECONDS + 0.2, LANDS_SECONDS + 0.8))
        if fading > 0:
            self._draw_ball(picture, camera, now, fading)
        if camera.y * self._call.bounce[1] < 0:
            for x in (-court.NET_POST, court.NET_POST):
                top = (x, 0, court.NET_POST_HEIGHT), (0, 0, court.NET_CENTRE_HEIGHT)
                _fill(picture, camera, np.array([(0, 0, 0), (x, 0, 0), *top]), NAVY, _NET_OPACITY)
        return picture

    def _draw_ball(self, picture: Array, camera: Camera, now: float, opacity: float) -> None:
        moments = np.append(
            np.linspace(max(now - _TRAIL_SECONDS, 0), max(now, 0), 40), self._flight.bounce_time
        )
        path = np.array(
            [self._flight.at(each) for each in np.sort(moments[moments <= max(now, 0)])]
        )
        depths = path @ camera.matrix[2, :3] + camera.matrix[2, 3]
        path, depths = path[depths > 3 * _NEAREST_METRES], depths[depths > 3 * _NEAREST_METRES]
        if len(path) < 2:
            return
        centres = camera.project(path) @ (1, 1j)
        radii = BALL_RADIUS * camera.focal_px / depths
        shadow = path[-1] * (1, 1, 0) + 1.2 * BALL_RADIUS * _on_the_ground(_CIRCLE)
        _fill(picture, camera, shadow, (0, 0, 0), 0.3 * opacity)
        rings = (
            centres[:, None] + (radii * np.linspace(0.3, 0.9, len(path)))[:, None] * _CIRCLE[::4]
        )
        trail = [np.concatenate(rings[step : step + 2]) for step in range(len(path) - 1)]
        _paint(picture, trail, BALL, _TRAIL_OPACITY * opacity)
        for shift, size, light in (
            (0, 1, 0.8),
            (-0.12 - 0.16j, 0.76, 0.95),
            (-0.25 - 0.3j, 0.36, 1.08),
        ):
            disc = centres[-1] + radii[-1] * (shift + size * _CIRCLE)
            _paint(picture, [disc], np.multiply(BALL, light).tolist(), opacity)

    def _outline_of_mark(self) -> Array:
        """An ellipse along the flight, whose nearest edge is the call's gap from the line."""
        along = complex(math.sin(self._heading), math.cos(self._heading))
        ring = _on_the_ground(
            BALL_RADIUS * along * (_MARK_LENGTH * _CIRCLE.real + 1j * _CIRCLE.imag)
        )
        outward = np.append(self._call.outward, 0)
        ring -= outward * (BALL_RADIUS + (ring @ outward).min())
        outline: Array = ring + np.append(self._call.bounce, 0)
        return outline


def _on_the_ground(points: Array) -> Array:
    return np.column_stack([points.real, points.imag, np.zeros(len(points))])


def _flat(left: float, near: float, right: float, far: float) -> Array:
    return np.array([(left, near, 0), (right, near, 0), (right, far, 0), (left, far, 0)])


def _lines(outward_x: float) -> list[Array]:
    """The centre line belongs to the box that is served at: `outward_x` points away from it."""
    lines = []
    for (x0, y0), (x1, y1) in court.LINES.tolist():
        if y0 == y1:
            lines.append(_flat(x0, y0, x1, y0 - math.copysign(_LINE_METRES, y0)))
        elif x0:
            lines.append(_flat(x0, y0, x0 - math.copysign(_LINE_METRES, x0), y1))
        else:
            lines.append(_flat(0, y0, -math.copysign(_LINE_METRES, outward_x), y1))
    return lines


def _fill(
    picture: Array, camera: Camera, corners: Array, colour: tuple[int, ...], opacity: float = 1
) -> None:
    across, down, depth = camera.matrix
    height, width = picture.shape[:2]
    near = depth - (0, 0, 0, _NEAREST_METRES)
    sides = (
        across + 4 * depth,
        down + 4 * depth,
        (width + 4) * depth - across,
        (height + 4) * depth - down,
    )
    for plane in near, *sides:
        heights = corners @ plane[:3] + plane[3]
        if (heights < 0).all():
            return
        if (heights < 0).any():
            corners = clipped(corners, plane)
    _paint(picture, [camera.project(corners) @ (1, 1j)], colour, opacity)


def _paint(picture: Array, shapes: list[Array], colour: tuple[int, ...], opacity: float) -> None:
    """Each shape is the convex hull of pixels, given as complex numbers."""
    every = np.concatenate(shapes)
    left, top = max(int(every.real.min()) - 2, 0), max(int(every.imag.min()) - 2, 0)
    window = picture[
        top : max(int(every.imag.max()) + 3, 0), left : max(int(every.real.max()) + 3, 0)
    ]
    if not window.size:
        return
    painted = window if opacity == 1 else window.copy()
    for shape in shapes:
        points = np.column_stack([shape.real - left, shape.imag - top]) * 2**_SUBPIXEL_BITS
        hull = cv2.convexHull(np.rint(points).astype(np.int32))
        cv2.fillConvexPoly(painted, hull, colour, cv2.LINE_AA, _SUBPIXEL_BITS)
    if opacity < 1:
        window[:] = cv2.addWeighted(painted, opacity, window, 1 - opacity, 0)
