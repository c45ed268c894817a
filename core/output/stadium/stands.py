"""The stands around a drawn stadium, the crowd in them, and the walls in front."""

from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.fonts import text_mask
from core.library.stadium_files import Stadium
from core.output.stadium.painter import Painter
from core.tennis.court import WALL_BACK, WALL_SIDE
from core.tennis.look import bgr

_ROW_DEPTH, _ROW_RISE, _SEAT = 0.85, 0.42, 0.56
_ROWS = 16
_AISLE_EVERY = 15
_TAKEN = 0.9
_CONCRETE = np.array([128, 132, 134])
_UNDER_THE_ROOF = (22, 18, 16)
_UP = np.array([0, 0, 1.0])
_SHIRTS = (
    "#f2f1ec #f2f1ec #e9e6dc #f7f7f7 #22283a #1b1c20 #33476f #8fb0d4 #b9cde4 #c9bba0 #a8323a "
    "#d98c94 #4e6b4f #6e7279 #dcb84e #2e3550"
)
_SKINS = "#e2b394 #d6a17c #d6a17c #c48a62 #9a6544 #6b432c"
_HAIR = "#241a14 #241a14 #3d2a1c #6b4a2b #b08d57 #b9b7b2 #f0ece0 #d9c79b"


class _Stand(NamedTuple):
    front: Array
    """(3,): the middle of its wall, on the ground."""
    along: Array
    """To the right, as seen from the court."""
    back: Array
    half_length: float
    wall: float

    def at(self, along: float, back: float, height: float) -> Array:
        place: Array = self.front + along * self.along + back * self.back + height * _UP
        return place

    def strip(
        self, left: float, right: float, back: tuple[float, float], height: tuple[float, float]
    ) -> list[Array]:
        """Clockwise from the top left."""
        corners = (left, 1), (right, 1), (right, 0), (left, 0)
        return [self.at(along, back[edge], height[edge]) for along, edge in corners]


def _stands() -> list[_Stand]:
    x, y = np.eye(3)[:2]
    ends = [_Stand(sign * WALL_BACK * y, sign * x, sign * y, WALL_SIDE, 2.15) for sign in (1, -1)]
    return ends + [
        _Stand(sign * WALL_SIDE * x, -sign * y, sign * x, WALL_BACK, 1.15) for sign in (1, -1)
    ]


def paint_stands(painter: Painter, stadium: Stadium) -> None:
    """A stand that the camera is in or behind would only be in the way, and is left out."""
    random = np.random.default_rng(2)
    seen = [stand for stand in _stands() if (painter.eye - stand.front) @ stand.back < 0]
    top = _ROWS * _ROW_DEPTH
    for stand in seen:
        half = stand.half_length + top + 1
        painter.polygon(stand.strip(-half, half, (top, top), (0, 60)), _UNDER_THE_ROOF)
    for row in reversed(range(_ROWS)):
        for stand in seen:
            _paint_row(painter, stadium, stand, row, random)
    # The lens is focused on the court.
    crowd = cv2.cvtColor(painter.image, cv2.COLOR_BGR2GRAY)
    cv2.copyTo(cv2.blur(painter.image, (len(painter.image) // 600 | 1,) * 2), crowd, painter.image)
    for stand in seen:
        _paint_wall(painter, stadium, stand)


def _paint_row(
    painter: Painter, stadium: Stadium, stand: _Stand, row: int, random: np.random.Generator
) -> None:
    back, floor = 0.35 + row * _ROW_DEPTH, stand.wall - 0.65 + row * _ROW_RISE
    half, light = stand.half_length + back + _ROW_DEPTH, max(0.8 - 0.055 * row, 0.36)
    seats = light * np.array(bgr(stadium.seats))
    painter.polygon(
        stand.strip(
            -half, half, (back, back + _ROW_DEPTH), (max(floor - _ROW_RISE - 1, 0.4), floor + 0.8)
        ),
        0.5 * seats,
    )
    numbers = np.arange(-int(half / _SEAT), int(half / _SEAT) + 1)
    places = stand.at(0, back + 0.45, floor) + _SEAT * numbers[:, None] * stand.along
    depths = painter.depth(places)
    with np.errstate(divide="ignore", invalid="ignore"):
        pixels = painter.camera.project(places)
    framed = (depths > 2) & (np.abs(pixels / painter.image.shape[1::-1] - 0.5) < 0.62).all(axis=1)
    for seat in sorted(np.flatnonzero(framed), key=lambda seat: -depths[seat]):
        left, right = (numbers[seat] - 0.45) * _SEAT, (numbers[seat] + 0.45) * _SEAT
        if (numbers[seat] + _AISLE_EVERY // 2) % _AISLE_EVERY == 0:
            for lift, shade in ((0.21, 0.8), (0, 1.0)):
                tread = stand.strip(
                    left, right, (back, back + 0.4), (floor + lift, floor + lift + 0.3)
                )
                painter.polygon(tread, light * shade * _CONCRETE)
            continue
        painter.polygon(
            stand.strip(left, right, (back + 0.6, back + 0.7), (floor + 0.35, floor + 0.88)), seats
        )
        if random.random() < _TAKEN:
            _paint_spectator(
                painter.image, pixels[seat], painter.camera.focal_px / depths[seat], light, random
            )


def _paint_spectator(
    image: Array, floor: Array, metre: float, light: float, random: np.random.Generator
) -> None:
    shirt, legs, skin, hair = (
        np.array(bgr(random.choice(palette.split()))) * light * random.uniform(0.85, 1.05)
        for palette in (_SHIRTS, _SHIRTS, _SKINS, _HAIR)
    )
    size, lean, offset = random.uniform(0.9, 1.08), random.normal(0, 0.03), random.normal(0, 0.03)

    def blob(x: float, height: float, wide: float, tall: float, colour: Array) -> None:
        centre = floor + metre * np.array([offset + size * x + lean * height, -size * height])
        cv2.ellipse(
            image,
            (centre.tolist(), (2 * wide * size * metre, 2 * tall * size * metre), 0),
            colour.tolist(),
            -1,
        )

    sleeve = skin if random.random() < 0.6 else shirt
    blob(0, 0.76, 0.2, 0.33, 0.72 * shirt)
    blob(-0.02, 0.86, 0.19, 0.22, shirt)
    for side in (-1, 1):
        blob(0.17 * side, 0.94, 0.075, 0.11, shirt * (0.92 - 0.1 * side))
        blob(0.19 * side, 0.73, 0.048, 0.14, sleeve * (0.85 - 0.1 * side))
        blob(0.1 * side, 0.44, 0.09, 0.16, 0.6 * legs)
    blob(0, 1.1, 0.045, 0.06, 0.7 * skin)
    blob(0, 1.235 - 0.05 * (long := random.random() < 0.3), 0.098, 0.1 + 0.06 * long, hair)
    blob(0.005, 1.185, 0.075, 0.088, skin)
    if random.random() < 0.3:
        blob(0, 1.21, 0.07, 0.018, 0.2 * hair)
    if random.random() < 0.16:
        blob(0, 1.28, 0.14, 0.045, light * np.array([205, 222, 230]))


def _paint_wall(painter: Painter, stadium: Stadium, stand: _Stand) -> None:
    half, colour, ink = stand.half_length, np.array(bgr(stadium.walls)), bgr(stadium.lettering)
    light = 1.0 if stand.back[1] else 1 + 0.22 * stand.back[0]
    for band in range(8):
        heights = stand.wall * band / 8, stand.wall * (band + 1.05) / 8
        painter.polygon(
            stand.strip(-half, half, (0, 0), heights), colour * light * (0.84 + 0.035 * band)
        )
    painter.polygon(
        stand.strip(-half, half, (0, 0.3), (stand.wall, stand.wall + 0.02)), 1.45 * colour + 12
    )
    for seam in np.arange(-half, half, 3.0):
        painter.bar(stand.at(seam, 0, 0), stand.at(seam, 0, stand.wall), 0.025, 0.7 * colour, 0.5)
    cover = text_mask("\u2009".join(stadium.title), 80)
    tall = min(0.32 * stand.wall + 0.1, 3.9 * len(cover) / cover.shape[1])
    wide = tall * cover.shape[1] / len(cover)
    for centre in (-6.7, 0, 6.7) if stand.back[1] else (-13, -5, 5, 13):
        heights = 0.6 * stand.wall - tall / 2, 0.6 * stand.wall + tall / 2
        painter.stencil(
            cover, stand.strip(centre - wide / 2, centre + wide / 2, (0, 0), heights), ink, 0.85
        )
