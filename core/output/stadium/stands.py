"""The stands: terraces, aisles and seats with the crowd in them, under haze and a roof's shadow."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from functools import cache, lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.render.layer import Layer
from core.output.stadium.crowd import AT_REST, POSTURES, RISES_EVERY, spectators
from core.output.stadium.depth_cues import add_haze, darken_gaps
from core.output.stadium.layout import (
    LEVELS,
    ROW_DEPTH,
    ROW_RISE,
    SEAT_WIDTH,
    STANDS,
    WALL_THICKNESS,
    Stand,
    floor,
)
from core.output.stadium.lights import stadium_light
from core.output.stadium.outlines import lay_over
from core.output.stadium.raster import Copies, SceneBuffer
from core.output.stadium.solids import Solid
from core.output.stadium.walls import balcony, wall, wall_top
from core.tennis.court import SURFACES
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import PictureSize

UNDER_THE_ROOF = (24, 21, 20)
_CONCRETE, _STEEL = (134, 141, 144), (150, 150, 148)
_BLOCK_SEATS, _AISLE_SEATS = 18, 2
_BALCONY_LEVEL = 14
"""It and the level below it are a walkway."""
_SEAT_BACK_METRES = 0.62
"""From the front of a row to the hips of those who sit in it."""
_CHEST_METRES = 0.18
"""In front of the hips: the middle of all that a spectator moves."""
_PARTY_SEATS = 3
"""People come, and stay away, in groups of about this many."""
_FRONT_ROW_LIGHT = {"sun": 1.04, "cloud": 0.95, "floodlights": 0.93}
_LIGHT_FROM_BELOW = (0.15, 0.15, 0.15)
_ROOF_SHADE = np.array([0.62, 0.56, 0.52])
_ROOF_LEVELS = {"sun": (10.0, 1.5), "cloud": (11.0, 12.0), "floodlights": (8.0, 13.0)}
"""The level at which the roof's shadow begins, and the levels that its edge takes."""
_SHADED_LEVELS = 4
"""The shadow reaches this much lower on the side that has the sun behind it."""
_GAP_METRES, _DEFOCUS_PX = 0.9, 0.5


class _Seating(NamedTuple):
    fixtures: list[Copies]
    people: Callable[[int], list[Copies]]
    """In one of the crowd's postures."""


def stands_layer(
    stadium: Stadium,
    camera: Camera,
    size: PictureSize,
    stands: tuple[Stand, ...] = STANDS,
    *,
    haze: bool = True,
) -> Layer:
    """The walls and all behind them."""
    shown = [each for each in stands if each.is_shown(camera)]
    buffer = _empty_stands(stadium, camera, size, shown)
    return _with_crowd(buffer, stadium, camera, shown, AT_REST, haze=haze)[0]


def crowd_layers(
    stadium: Stadium, camera: Camera, size: PictureSize
) -> Iterator[tuple[Layer, Array]]:
    """The same for each of the crowd's postures, with its nearness as in a SceneBuffer."""
    shown = [each for each in STANDS if each.is_shown(camera)]
    empty = _empty_stands(stadium, camera, size, shown)
    for posture in POSTURES:
        yield _with_crowd(empty.copy(), stadium, camera, shown, posture, haze=True)


def taken_seats(stadium: Stadium, camera: Camera) -> tuple[Array, Array]:
    """Of the stands that a camera shows: where each spectator's chest is (n, 2), and who rises."""
    seats = [
        (copies.places[:, :2] - _CHEST_METRES * stand.axes[1, :2], body % RISES_EVERY == 0)
        for stand in STANDS
        if stand.is_shown(camera)
        for body, copies in enumerate(_seating(stadium, stand).people(AT_REST))
    ]
    rises = [np.full(len(places), rising) for places, rising in seats]
    return np.concatenate([places for places, _ in seats]), np.concatenate(rises)


def _empty_stands(
    stadium: Stadium, camera: Camera, size: PictureSize, stands: list[Stand]
) -> SceneBuffer:
    buffer = SceneBuffer(camera, (0, 0, *size))
    for stand in stands:
        for quad in wall(stadium, stand), balcony(stadium, stand, _BALCONY_LEVEL):
            buffer.draw_quad(quad)
        for copies in _seating(stadium, stand).fixtures:
            buffer.draw(copies)
    return buffer


def _with_crowd(
    buffer: SceneBuffer,
    stadium: Stadium,
    camera: Camera,
    stands: list[Stand],
    posture: int,
    *,
    haze: bool,
) -> tuple[Layer, Array]:
    for stand in stands:
        for copies in _seating(stadium, stand).people(posture):
            buffer.draw(copies)
    layer, nearness = buffer.layer(), buffer.nearness()
    del buffer
    darken_gaps(layer.pixels, nearness, camera.focal_px, _GAP_METRES)
    if haze:
        add_haze(layer.pixels, nearness)
    # The lens is focused on the court.
    cv2.GaussianBlur(layer.pixels, (3, 3), _DEFOCUS_PX, layer.pixels)
    return layer, nearness


def stands_picture(
    stadium: Stadium,
    camera: Camera,
    size: PictureSize,
    stands: tuple[Stand, ...] = STANDS,
    *,
    haze: bool = True,
) -> Array:
    """The same as BGR, with darkness around it."""
    picture = np.full((size[1], size[0], 3), UNDER_THE_ROOF, np.uint8)
    lay_over(picture, stands_layer(stadium, camera, size, stands, haze=haze))
    return picture


@lru_cache(8)
def _seating(stadium: Stadium, stand: Stand) -> _Seating:
    seed = SURFACES.index(stadium.surface), STANDS.index(stand)
    light = stadium_light(stadium)._replace(ground=_LIGHT_FROM_BELOW)
    random = np.random.default_rng(seed)
    level, number = np.array(
        [
            (level, number)
            for level in range(stand.first_level, LEVELS)
            for half in [round(stand.half_length(level + 1) / SEAT_WIDTH)]
            for number in range(-half, half)
        ]
    ).T
    along = (number + 0.5) * SEAT_WIDTH
    back = (level - stand.first_level) * ROW_DEPTH + WALL_THICKNESS + _SEAT_BACK_METRES
    places = stand.at(np.column_stack([along, back, floor(0) + level * ROW_RISE]))
    in_block = (number + (_BLOCK_SEATS + _AISLE_SEATS) // 2) % _BLOCK_SEATS
    aisle = in_block < _AISLE_SEATS
    spare = np.array([stand.half_length(each) for each in range(LEVELS)])[level] - np.abs(along)
    seat = ~aisle & ~np.isin(level, (_BALCONY_LEVEL - 1, _BALCONY_LEVEL)) & (spare > 0.2)
    parties = np.cumsum(random.random(len(level)) < 1 / _PARTY_SEATS)
    taken = seat & (random.random(len(level))[parties] < stadium.attendance)
    shares = _light_shares(stadium, stand, level, along)

    def repeated(solid: Solid, where: Array) -> Copies:
        tones = 255 * shares[where] * random.uniform(0.92, 1.04, (where.sum(), 1))
        model = Solid().put(solid, degrees=stand.degrees).lit(light)
        return Copies(model, np.column_stack([places[where], np.ones(len(tones))]), tones[:, None])

    unused, by_day = deepcopy(random), stadium.lighting != "floodlights"

    @cache
    def people(posture: int) -> list[Copies]:
        own, seats = deepcopy(unused), (places[taken], shares[taken], stand.degrees)
        return spectators(*seats, light, own, by_day=by_day, posture=posture)

    fixtures = [
        *wall_top(stadium, stand),
        repeated(_seat(stadium), seat),
        repeated(_terrace(0.3), ~aisle),
        repeated(_steps(), aisle),
        repeated(_handrail(), (in_block == 0) & (level % 3 != 0)),
    ]
    return _Seating(fixtures, people)


def _light_shares(stadium: Stadium, stand: Stand, level: Array, along: Array) -> Array:
    """(n, 3): what the roof leaves of the light at each seat."""
    begins, edge = _ROOF_LEVELS[stadium.lighting]
    if stadium.lighting == "sun":
        sun = np.array(stadium_light(stadium).lamps[0].shadow_per_metre)
        begins += _SHADED_LEVELS * (stand.axes[1, :2] @ sun) / np.linalg.norm(sun)
    shaded = ((level - begins + 0.1 * along) / edge + 0.3).clip(0, 1)[:, None]
    deep = 1 - 0.55 * ((level - _BALCONY_LEVEL) / (LEVELS - _BALCONY_LEVEL)).clip(0)[:, None] ** 2
    shares: Array = _FRONT_ROW_LIGHT[stadium.lighting] * deep * (1 + shaded * (_ROOF_SHADE - 1))
    return shares * bgr(stadium.crowd_light) / 255


def _seat(stadium: Stadium) -> Solid:
    seat, colour = Solid(), np.array(bgr(stadium.seats))
    seat.lump((0, -0.18, 0.66), (0.23, 0.035, 0.2), colour, squareness=5, rings=7)
    seat.box((-0.21, -0.15, 0.38), (0.21, 0.2, 0.43), 0.7 * colour)
    seat.box((0.25, -0.18, 0), (0.28, 0.1, 0.58), (34, 32, 30))
    return seat


def _terrace(tone: float) -> Solid:
    terrace, half = Solid(), SEAT_WIDTH / 2
    low = -half, _SEAT_BACK_METRES - ROW_DEPTH, -ROW_RISE
    terrace.box(low, (half, _SEAT_BACK_METRES - 0.02, 0), np.multiply(_CONCRETE, tone))
    return terrace


def _steps() -> Solid:
    steps, half, rear = _terrace(0.85), SEAT_WIDTH / 2, _SEAT_BACK_METRES - ROW_DEPTH
    middle = rear + ROW_DEPTH / 2
    steps.box((-half, rear, 0), (half, middle, ROW_RISE / 2), np.multiply(_CONCRETE, 0.85))
    for front, top in (middle, ROW_RISE / 2), (_SEAT_BACK_METRES - 0.02, 0):
        nosing = np.multiply(_CONCRETE, 1.25)
        steps.box((-half, front - 0.06, top - 0.03), (half, front + 0.01, top + 0.005), nosing)
    return steps


def _handrail() -> Solid:
    rail, x = Solid(), -SEAT_WIDTH / 2
    top = (x, 0.5 - ROW_DEPTH, 0.95 + ROW_RISE)
    rail.tubing([(x, 0.5, 0), (x, 0.5, 0.95), top, (x, top[1], ROW_RISE)], 0.02, _STEEL)
    return rail
