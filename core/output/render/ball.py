"""Draws a ball at its true size, smeared over the time that the shutter is open, with its shadows
and what it does to the ground and the barrier."""

import math
from functools import lru_cache

import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.ball_effects import dust_layers, ground_smear, shaken_barrier
from core.output.render.layer import Layer, PlacedLayer
from core.world.ball import Ball
from core.world.field import Field, Plate
from core.world.light import FAINTEST_SHADOW, Light
from core.world.lighting import light_rows
from core.world.timeline import CameraShot

_KEYS = np.linspace(-0.5, 0.5, 9)
"""The moments at which the path is known, in frames from each frame's time."""
_USUAL_FRAME_SECONDS = 0.04
_FASTEST = 120.0
"""m/s. A longer step is a cut to another scene."""
_NEAREST_METRES, _LONGEST_STREAK_PX = 1.0, 400.0
_ORDERED_AT_METRES = 1.0
"""Actors stand upright, so the ball is ordered among them as if it were at their hips' height."""
_GAMMA_LIFT = 1.3
"""Light adds up before it is gamma-encoded, so a bright ball that covers a pixel for a share `s` of
the exposure shows as (1 + lift) s / (1 + lift s)."""
_TURN_PER_METRE = 4.0
"""Radians. A ball's real spin is not in the Timeline."""
_SEAM_FROM_PX, _SEAM_WIDTH, _SEAM_BEND = 4.0, 0.13, 0.95
"""The radius from which a seam shows, and its shape on a unit sphere."""
_SEAM_BGR, _NAP = (185.0, 205.0, 200.0), 0.05
"""The nap's depth is a share of the radius."""
_PENUMBRA = 0.4
"""Metres that a shadow's radius gains for each metre of height, in a lamp's softness."""
_UNDER_BALL = 0.45
"""The darkness beneath a ball that lies on the ground."""


class BallLayers:
    """Draws one ball at the given times, which are evenly spaced, and each of them a frame."""

    def __init__(self, ball: Ball, times: Array) -> None:
        self._ball, self._times = ball, times
        step = float(times[1] - times[0]) if len(times) > 1 else _USUAL_FRAME_SECONDS
        places = ball.positions((times[:, None] + step * _KEYS).ravel()).reshape(-1, len(_KEYS), 3)
        self.position: Array = places[:, len(_KEYS) // 2]
        """(frames, 3); NaN while it is not seen."""
        away = np.linalg.norm(places - self.position[:, None], axis=2, keepdims=True)
        steady = away <= _FASTEST * ball.pace * step * np.abs(_KEYS)[:, None]
        self._places = np.where(steady, places, self.position[:, None])
        travel = np.nan_to_num(np.linalg.norm(self._places[:, -1] - self._places[:, 0], axis=1))
        self._turns = (_TURN_PER_METRE * np.column_stack([travel.cumsum(), travel])).tolist()

    def layers(self, frame: int, shot: CameraShot, field: Field, plate: Plate) -> list[PlacedLayer]:
        """The ball and then its shadows, while it is seen; and then its effects."""
        ball, camera, time = self._ball, shot.camera(frame), float(self._times[frame])
        x, y, height = self.position[frame].tolist()
        placed = []
        if camera.depth(x, y, height) > _NEAREST_METRES:
            light, (turn, spin) = field.light.at(y), self._turns[frame]
            radius = ball.radius * camera.pixels_per_metre(x, y, height)
            pixels, left, top = _streak(
                _exposed(
                    self._places[frame],
                    camera.matrix,
                    shot.shutter,
                    *_pan(shot, frame, x, y, height),
                ),
                radius,
                field.softness + ball.felt * _NAP * radius,
                _lit_rows(light),
                (camera.pan, camera.tilt, turn, spin * shot.shutter),
                ball.colour,
                ball.felt and radius > _SEAM_FROM_PX,
            )
            depth = camera.depth(x, y, _ORDERED_AT_METRES)
            placed.append(PlacedLayer(Layer(pixels, left, top), y, depth))
            placed += self._shadows(frame, shot, light, field.softness)
        for event in ball.events:
            age = (time - event.time) * ball.pace
            if age >= 0 and event.meets == "barrier":
                placed += shaken_barrier(event, age, camera, field, plate)
            elif age >= 0 and ball.dust:
                placed += dust_layers(event, age, ball.radius, ball.dust, camera, field.softness)
        return placed

    def _shadows(
        self, frame: int, shot: CameraShot, light: Light, softness: float
    ) -> list[PlacedLayer]:
        """Each is wider and fainter the higher the ball is, and the larger the lamp."""
        radius, camera, places = self._ball.radius, shot.camera(frame), self._places[frame]
        x, y, height = self.position[frame].tolist()
        casts = [
            (each.shadow_per_metre, each.darkness, _PENUMBRA * each.softness)
            for each in light.lamps
        ]
        shadows = []
        for (dx, dy), darkness, spread in [*casts, ((0.0, 0.0), _UNDER_BALL, 1.0)]:
            blur = spread * max(height - radius, 0)
            u, v = x + dx * height, y + dy * height
            shows = darkness * radius**2 / (radius**2 + blur**2) >= FAINTEST_SHADOW
            if shows and camera.depth(u, v) > _NEAREST_METRES:
                onto = camera.matrix @ np.array(
                    [(1, 0, dx, 0), (0, 1, dy, 0), (0,) * 4, (0, 0, 0, 1)]
                )
                path = _exposed(places, onto, shot.shutter, *_pan(shot, frame, u, v, 0))
                wide = math.hypot(radius, blur)
                long = math.hypot(radius * math.hypot(dx, dy, 1), blur)
                strength = darkness * radius * radius * math.hypot(dx, dy, 1) / (wide * long)
                edge = softness + blur / 3 * camera.pixels_per_metre(u, v)
                shape = math.atan2(dy, dx), long, wide
                layer = ground_smear(path, camera, (u, v), shape, edge, strength)
                shadows.append(PlacedLayer(layer, v))
        return shadows


def _pan(shot: CameraShot, frame: int, x: float, y: float, z: float) -> tuple[float, float]:
    """How many pixels in a frame the camera's own movement carries a place."""
    if not shot.moving:
        return 0.0, 0.0
    index = min(frame - shot.first_frame, len(shot.cameras) - 2)
    before, after = (
        camera.pixel(x, y, z) for camera in (shot.cameras[index], shot.cameras[index + 1])
    )
    return after[0] - before[0], after[1] - before[1]


@lru_cache(64)
def _lit_rows(light: Light) -> Array:
    """As `light_rows`, but of level 1 on an upright body."""
    rows: Array = light_rows(light) / np.array([light.on_upright()[1]] * 3 + [1] * 3)
    return rows


@float_kernel
def _exposed(places: Array, matrix: Array, shutter: float, pan_u: float, pan_v: float) -> Array:
    """(keys, 2): the pixels that a path passes at even steps of the exposure."""
    keys = len(places)
    path = np.empty((keys, 2))
    for step in range(keys):
        moment = shutter * (step / (keys - 1) - 0.5)
        at = min(max((moment + 0.5) * (keys - 1), 0.0), keys - 1.000001)
        key, u, v, depth = int(at), matrix[0, 3], matrix[1, 3], matrix[2, 3]
        for axis in range(3):
            value = places[key, axis] + (at - key) * (places[key + 1, axis] - places[key, axis])
            u, v = u + matrix[0, axis] * value, v + matrix[1, axis] * value
            depth += matrix[2, axis] * value
        depth = max(depth, _NEAREST_METRES / 2)
        path[step, 0], path[step, 1] = u / depth + pan_u * moment, v / depth + pan_v * moment
    reach = _LONGEST_STREAK_PX / 2
    for step in range(keys):
        for axis in range(2):
            middle = path[keys // 2, axis]
            path[step, axis] = min(max(path[step, axis], middle - reach), middle + reach)
    return path


@float_kernel
def _streak(
    path: Array,
    radius: float,
    softness: float,
    rows: Array,
    angles: tuple[float, float, float, float],
    colour: tuple[int, int, int],
    seam: bool,
) -> tuple[Array, int, int]:
    """Premultiplied BGRA, left and top. `angles` are the camera's pan and tilt, how far the ball
    has turned, and how far it turns in the exposure."""
    pan, tilt, turn, spin = angles
    edge = 1.7 * math.sqrt(softness**2 + 1 / 12)
    # A ball that is smaller than the blur is spread, and not enlarged.
    outer = max(radius, edge) + edge
    left, top = math.floor(path[:, 0].min() - outer), math.floor(path[:, 1].min() - outer)
    width, height = (
        int(path[:, 0].max() + outer) + 2 - left,
        int(path[:, 1].max() + outer) + 2 - top,
    )
    length = math.hypot(width - 2 * outer - 1, height - 2 * outer - 1)
    count = min(int(length / max(0.3 * radius, 1.0)) + 2, 64)
    weight = radius**2 / (max(radius, edge) ** 2 + edge**2 / 5) / count
    sums = np.zeros((height, width, 4))
    cp, sp, ct, st = math.cos(pan), math.sin(pan), math.cos(tilt), math.sin(tilt)
    for moment in range(count):
        at = (moment + 0.5) / count * (len(path) - 1)
        key = int(at)
        u = path[key, 0] + (at - key) * (path[key + 1, 0] - path[key, 0]) - left
        v = path[key, 1] + (at - key) * (path[key + 1, 1] - path[key, 1]) - top
        angle = turn + spin * (moment + 0.5) / count
        cosine, sine = math.cos(angle), math.sin(angle)
        for row in range(int(v - outer) + 1, int(v + outer) + 1):
            for column in range(int(u - outer) + 1, int(u + outer) + 1):
                away = math.sqrt((column - u) ** 2 + (row - v) ** 2)
                if away >= outer:
                    continue
                inside = min((outer - away) / (2 * edge), 1.0)
                cover = weight * inside * inside * (3 - 2 * inside)
                reach = max(radius, away + edge / 2)
                right, up = (column - u) / reach, (v - row) / reach
                toward = math.sqrt(max(1 - right * right - up * up, 0.0))
                ahead, nz = up * st - toward * ct, up * ct + toward * st
                nx, ny = right * cp + ahead * sp, ahead * cp - right * sp
                rubber = (
                    _seam(nx, ny * cosine - nz * sine, ny * sine + nz * cosine) if seam else 0.0
                )
                for channel in range(3):
                    lit = (rows[0, channel] * (1 + nz) + rows[1, channel] * (1 - nz)) / 2
                    for lamp in range(2, len(rows)):
                        facing = nx * rows[lamp, 3] + ny * rows[lamp, 4] + nz * rows[lamp, 5]
                        lit += rows[lamp, channel] * max(facing, 0.0)
                    own = colour[channel] + rubber * (_SEAM_BGR[channel] - colour[channel])
                    sums[row, column, channel] += cover * own * math.sqrt(lit)
                sums[row, column, 3] += cover
    return _encoded(sums), left, top


@float_kernel
def _seam(x: float, y: float, z: float) -> float:
    """From 0 to 1, at a point of the unit sphere. The seam follows a saddle."""
    x, z = 0.8 * x + 0.6 * z, 0.8 * z - 0.6 * x
    return max(1 - abs(z - _SEAM_BEND * (x * x - y * y)) / _SEAM_WIDTH, 0.0)


@float_kernel
def _encoded(sums: Array) -> Array:
    pixels = np.zeros(sums.shape, np.uint8)
    for row in range(len(sums)):
        for column in range(sums.shape[1]):
            cover = sums[row, column, 3]
            if cover > 0:
                alpha = min((1 + _GAMMA_LIFT) * cover / (1 + _GAMMA_LIFT * cover), 1.0)
                # Too bright a colour keeps its hue.
                most = max(sums[row, column, 0], sums[row, column, 1], sums[row, column, 2])
                gain = alpha / max(cover, most / 255)
                pixels[row, column, 3] = 255 * alpha + 0.5
                for channel in range(3):
                    pixels[row, column, channel] = gain * sums[row, column, channel] + 0.5
    return pixels
