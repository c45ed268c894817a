"""What a ball does to the field: shade and marks on the ground, dust, and a barrier that shakes.

The figures for dust and for shaking were set by eye.
"""

import math
from functools import lru_cache

import numpy as np

from core.base.arrays import Array, float_kernel
from core.output.render.layer import Layer, PlacedLayer, bounds
from core.world.ball import BallEvent
from core.world.camera import Camera
from core.world.field import Field, Plate

_NEAREST_METRES = 1.0
_SKID_SECONDS, _MARK_DARKNESS = 0.0045, 0.24
"""How long a ball slides on the ground, which gives its mark's length."""
_PUFF_SECONDS, _PUFF_OPACITY, _FULL_PUFF_SPEED = 0.55, 0.22, 22.0
_PUFF_SLOWS_SECONDS = 0.13
_PUFF_RADII = (0.018, 0.075)
"""Metres: of each of its wisps, at first and at last."""
_WISPS = np.column_stack(
    [
        np.linspace(0.02, 0.5, 9),
        0.09 * np.sin(2.4 * np.arange(9)),
        0.03 + 0.13 * (0.618 * np.arange(9) % 1),
    ]
)
"""Where each comes to rest after the hardest bounce: metres along the ball's way, across and up."""
_SHAKE_SECONDS, _FULL_SHAKE_SPEED = 0.9, 28.0
_SHAKE_REACH, _BARRIER_TALLEST = 3.0, 1.25
"""Metres: to each side of the hit, and from the ground."""
_BULGE_METRES, _BULGE_WIDTH, _BULGE_SECONDS = 0.16, 0.6, 0.07
_SWING_METRES, _SWING_HZ, _SWING_DECAY_SECONDS, _WAVE_SPEED = 0.03, 5.5, 0.28, 14.0
_FURTHEST_SHAKE_PX = 12.0


def ground_smear(
    path: Array,
    camera: Camera,
    place: tuple[float, float],
    shape: tuple[float, float, float],
    softness: float,
    darkness: float,
) -> Layer:
    """Shade: an ellipse on the ground at `place`, drawn along a `path` of (n, 2) pixels.

    `shape` is its long axis's angle from x, and its two radii in metres.
    """
    return Layer(*_smear(path, camera.ground, *place, *shape, softness, darkness))


@float_kernel
def _smear(
    path: Array,
    ground: Array,
    x: float,
    y: float,
    angle: float,
    long: float,
    wide: float,
    softness: float,
    darkness: float,
) -> tuple[Array, int, int]:
    """The ellipse and the blur are added as covariances, which keeps the amount of shade."""
    depth = ground[2, 0] * x + ground[2, 1] * y + ground[2, 2]
    axes = np.empty((2, 2))
    for row in range(2):
        pixel = (ground[row, 0] * x + ground[row, 1] * y + ground[row, 2]) / depth
        by_x, by_y = ground[row, 0] - pixel * ground[2, 0], ground[row, 1] - pixel * ground[2, 1]
        axes[row, 0] = long * (by_x * math.cos(angle) + by_y * math.sin(angle)) / depth
        axes[row, 1] = wide * (by_y * math.cos(angle) - by_x * math.sin(angle)) / depth
    blur = 4 * (softness**2 + 1 / 12)
    uu, vv = axes[0, 0] ** 2 + axes[0, 1] ** 2 + blur, axes[1, 0] ** 2 + axes[1, 1] ** 2 + blur
    uv = axes[0, 0] * axes[1, 0] + axes[0, 1] * axes[1, 1]
    area = math.sqrt(uu * vv - uv * uv)
    edge = min(max(math.sqrt(blur / area), 0.08), 0.6)
    across, down = (1 + edge) * math.sqrt(uu), (1 + edge) * math.sqrt(vv)
    left, top = math.floor(path[:, 0].min() - across), math.floor(path[:, 1].min() - down)
    sums = np.zeros(
        (int(path[:, 1].max() + down) + 2 - top, int(path[:, 0].max() + across) + 2 - left)
    )
    length = math.hypot((path[-1, 0] - path[0, 0]) / across, (path[-1, 1] - path[0, 1]) / down)
    count = min(int(2 * length) + 1, 48)
    weight = 255 * darkness * abs(axes[0, 0] * axes[1, 1] - axes[0, 1] * axes[1, 0]) / area / count
    for moment in range(count):
        at = (moment + 0.5) / count * (len(path) - 1)
        key = int(at)
        u = path[key, 0] + (at - key) * (path[key + 1, 0] - path[key, 0]) - left
        v = path[key, 1] + (at - key) * (path[key + 1, 1] - path[key, 1]) - top
        for row in range(int(v - down) + 1, int(v + down) + 1):
            for column in range(int(u - across) + 1, int(u + across) + 1):
                du, dv = column - u, row - v
                away = math.sqrt(max(vv * du * du - 2 * uv * du * dv + uu * dv * dv, 0.0)) / area
                inside = min(max((1 + edge - away) / (2 * edge), 0.0), 1.0)
                sums[row, column] += weight * inside * inside * (3 - 2 * inside)
    return (sums + 0.5).astype(np.uint8), left, top


def dust_layers(
    bounce: BallEvent,
    age: float,
    radius: float,
    colour: tuple[int, int, int],
    camera: Camera,
    softness: float,
) -> list[PlacedLayer]:
    """The mark of a bounce `age` real seconds ago, and its puff while that lasts."""
    (x, y, _), (vx, vy, _) = bounce.place, bounce.velocity
    if camera.depth(x, y) < 2 * _NEAREST_METRES:
        return []
    mark = _mark(bounce, radius, camera, softness)
    if age >= _PUFF_SECONDS:
        return [mark]
    strength = min(math.hypot(*bounce.velocity) / _FULL_PUFF_SPEED, 1)
    gone, (dx, dy) = age / _PUFF_SECONDS, np.array([vx, vy]) / (math.hypot(vx, vy) + 1e-6)
    way = strength * (1 - math.exp(-age / _PUFF_SLOWS_SECONDS))
    wisps = camera.project(
        way * _WISPS @ np.array([(dx, dy, 0), (-dy, dx, 0), (0, 0, 1)]) + (x, y, 0)
    )
    size = (_PUFF_RADII[0] + math.sqrt(gone) * np.ptp(_PUFF_RADII)) * camera.pixels_per_metre(x, y)
    puff = _puff(
        wisps, math.hypot(size, softness), strength * _PUFF_OPACITY * (1 - gone) ** 2, colour
    )
    return [mark, PlacedLayer(Layer(*puff), y, camera.depth(x, y, 1))]


@lru_cache(128)
def _mark(bounce: BallEvent, radius: float, camera: Camera, softness: float) -> PlacedLayer:
    (x, y, _), (vx, vy, _) = bounce.place, bounce.velocity
    shape = math.atan2(vy, vx), radius + _SKID_SECONDS * math.hypot(vx, vy) / 2, radius
    path = np.array([camera.pixel(x, y)] * 2)
    return PlacedLayer(ground_smear(path, camera, (x, y), shape, softness, _MARK_DARKNESS), y)


@float_kernel
def _puff(
    wisps: Array, radius: float, opacity: float, colour: tuple[int, int, int]
) -> tuple[Array, int, int]:
    reach = 1.6 * radius
    left, top = math.floor(wisps[:, 0].min() - reach), math.floor(wisps[:, 1].min() - reach)
    shape = int(wisps[:, 1].max() + reach) + 2 - top, int(wisps[:, 0].max() + reach) + 2 - left
    clear, pixels = np.ones(shape), np.empty((*shape, 4), np.uint8)
    for wisp in range(len(wisps)):
        u, v = wisps[wisp, 0] - left, wisps[wisp, 1] - top
        for row in range(int(v - reach) + 1, int(v + reach) + 1):
            for column in range(int(u - reach) + 1, int(u + reach) + 1):
                inside = max(1 - ((column - u) ** 2 + (row - v) ** 2) / reach**2, 0.0)
                clear[row, column] *= 1 - opacity * inside * inside
    for row in range(shape[0]):
        for column in range(shape[1]):
            alpha = 1 - clear[row, column]
            pixels[row, column, 3] = 255 * alpha + 0.5
            for channel in range(3):
                pixels[row, column, channel] = colour[channel] * alpha + 0.5
    return pixels, left, top


def shaken_barrier(
    hit: BallEvent, age: float, camera: Camera, field: Field, plate: Plate
) -> list[PlacedLayer]:
    """The plate's own pixels of the barrier, moved: it gives where it was hit, and a wave runs
    along its top."""
    x, y, z = hit.place[0], field.barrier_y, hit.place[2]
    if y is None or age >= _SHAKE_SECONDS or abs(camera.y - y) < _NEAREST_METRES:
        return []
    corners = [(x + side * _SHAKE_REACH, y, up) for side in (-1, 1) for up in (0, _BARRIER_TALLEST)]
    if min(camera.depth(*each) for each in corners) < _NEAREST_METRES:
        return []
    left, top, width, height = bounds([camera.pixel(*each) for each in corners], 0)
    right, bottom = min(left + width, plate.image.shape[1]), min(top + height, len(plate.image))
    left, top = max(left, 0), max(top, 0)
    if left >= right or top >= bottom:
        return []
    upright = np.array([(1, 0, x), (0, 0, y), (0, 1, 0), (0, 0, 1)])
    here, ahead, above = camera.project(np.array([(x, y, z), (x, y + 0.1, z), (x, y, z + 0.1)]))
    strength = max(min(hit.velocity[1] / _FULL_SHAKE_SPEED, 1), -1)
    giving = age / _BULGE_SECONDS * math.exp(1 - age / _BULGE_SECONDS)
    pixels = _shaken(
        *plate,
        (left, top, right, bottom),
        np.linalg.inv(camera.matrix @ upright),
        10 * (ahead - here) * strength * _BULGE_METRES * giving,
        10 * (above - here) * _swing(age, abs(strength))[:, None],
        z,
    )
    return [PlacedLayer(Layer(pixels, left, top), y)]


def _swing(age: float, strength: float) -> Array:
    """Metres by which the top is lifted, at even steps from the hit to the end of its reach."""
    away = np.linspace(0, _SHAKE_REACH, 48)
    since = (age - away / _WAVE_SPEED).clip(0)
    fading = np.exp(-since / _SWING_DECAY_SECONDS) * (1 - (age / _SHAKE_SECONDS) ** 4)
    lifted: Array = (
        -np.sin(math.tau * _SWING_HZ * since) * fading * (1 - (away / _SHAKE_REACH) ** 2)
    )
    return strength * _SWING_METRES * lifted


@float_kernel
def _shaken(
    image: Array,
    occlusion: Array,
    box: tuple[int, int, int, int],
    onto_barrier: Array,
    bulge: Array,
    swing: Array,
    hit_height: float,
) -> Array:
    """`bulge` (2,) and `swing` (steps, 2) are in pixels."""
    left, top, right, bottom = box
    pixels, m = np.zeros((bottom - top, right - left, 4), np.uint8), onto_barrier
    for row in range(top, bottom):
        for column in range(left, right):
            depth = m[2, 0] * column + m[2, 1] * row + m[2, 2]
            away = abs((m[0, 0] * column + m[0, 1] * row + m[0, 2]) / depth)
            height = (m[1, 0] * column + m[1, 1] * row + m[1, 2]) / depth
            if away >= _SHAKE_REACH or not 0 < height < _BARRIER_TALLEST:
                continue
            given = max(1 - (away**2 + (height - hit_height) ** 2) / _BULGE_WIDTH**2, 0.0) ** 2
            given *= min(4 * height, 1.0)
            step = int(away / _SHAKE_REACH * (len(swing) - 1) + 0.5)
            du, dv = (
                given * bulge[0] + height * swing[step, 0],
                given * bulge[1] + height * swing[step, 1],
            )
            u = min(
                max(column - min(max(du, -_FURTHEST_SHAKE_PX), _FURTHEST_SHAKE_PX), 0.0),
                image.shape[1] - 1.001,
            )
            v = min(
                max(row - min(max(dv, -_FURTHEST_SHAKE_PX), _FURTHEST_SHAKE_PX), 0.0),
                len(image) - 1.001,
            )
            x, y = int(u), int(v)
            if abs(du) + abs(dv) < 0.05 or not (
                occlusion[row, column] or occlusion[y, x] or occlusion[y + 1, x]
            ):
                continue
            for channel in range(3):
                upper = image[y, x, channel] * (x + 1 - u) + image[y, x + 1, channel] * (u - x)
                lower = image[y + 1, x, channel] * (x + 1 - u) + image[y + 1, x + 1, channel] * (
                    u - x
                )
                pixels[row - top, column - left, channel] = upper + (lower - upper) * (v - y) + 0.5
            pixels[row - top, column - left, 3] = 255
    return pixels
