"""The walls around the court, with their boards, and the rail or the flowers on top of them."""

from functools import lru_cache

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.furniture import furniture
from core.output.stadium.layout import WALL_THICKNESS, Stand, floor
from core.output.stadium.lettering import TITLE, Board, advertisement, logo
from core.output.stadium.lights import stadium_light
from core.output.stadium.raster import Copies
from core.output.stadium.solids import Solid
from core.tennis.look import bgr
from core.world.field import TexturedQuad

_PER_METRE = 80
_PANEL_METRES = 2.44
_END_BOARDS = [
    (0, 1.95, 1.3, 2.9, 0.52),
    (2, 5.45, 1.55, 1.75, 0.56),
    (1, 8.1, 1.95, 2.2, 0.42),
    (3, 11.0, 2.1, 1.8, 0.45),
    (5, 2.3, 0.3, 1.3, 0.14),
    (4, 4.0, 2.22, 0.9, 0.3),
]
"""Either side of the middle: which words, then x, height, and the most width and height."""
_SIDE_BOARD_METRES = 3.05
_BALCONY_METRES = 0.85
_FOOT_SHADE, _FOLDS = 0.3, 0.028
"""Shares of a wall's tone: lost at the ground, and varied by the way its cloth hangs."""
_SHADOW_TEXELS, _SHADOW_BLUR_METRES, _SHADOW_DARKNESS = 4, 0.11, 0.36
_LEAVES = ("#2f4a22", "#456a2e", "#24381c", "#587a38")
_BLOOMS = ("#b8262c", "#d8433c", "#e9e4da")
_SPRIGS_PER_METRE, _IN_BLOOM = 170, 0.3


@lru_cache(8)
def wall(stadium: Stadium, stand: Stand) -> TexturedQuad:
    half, tall, ink = (
        stand.half_length(stand.first_level),
        stand.wall_height,
        bgr(stadium.lettering),
    )
    board = Board(2 * half, tall, bgr(stadium.walls), _PER_METRE)
    if stadium.plain_walls:
        for x in (-5.4, 5.4) if stand.is_end else (-14, -8, 8, 14):
            board.paint(logo(stadium.title, TITLE), x, 0.76 * tall, (1.5, 0.17), ink)
    elif stand.is_end:
        board.paint(logo(stadium.title, TITLE), 0, 2.14, (4.2, 0.4), ink)
        for index, x, z, *most in _END_BOARDS:
            for side in (-1, 1):
                cover = advertisement(stadium.boards, index)
                board.paint(cover, side * x, z, (most[0], most[1]), ink)
    else:
        count = int(half / _SIDE_BOARD_METRES)
        for index in range(-count, count):
            cover, x = advertisement(stadium.boards, index), (index + 0.5) * _SIDE_BOARD_METRES
            board.paint(cover, x, 0.53 * tall, (0.8 * _SIDE_BOARD_METRES, 0.5 * tall), ink)
    light = _facing_light(stadium, stand) * _behind_furniture(stadium, stand, board.pixels.shape)
    pixels = _weathered(board.pixels, light, bgr(stadium.surround))
    return TexturedQuad(f"{stand.name} wall", pixels, stand.strip(half, (0, 0), (0, tall)), False)


@lru_cache(8)
def balcony(stadium: Stadium, stand: Stand, level: int) -> TexturedQuad:
    half, back = stand.half_length(level), stand.back(level) + WALL_THICKNESS
    board = Board(2 * half, _BALCONY_METRES, 0.6 * np.array(bgr(stadium.walls)), _PER_METRE // 2)
    for index in range(-int(half / 5), int(half / 5)):
        cover, ink = advertisement(stadium.boards, index), 0.6 * np.array(bgr(stadium.lettering))
        board.paint(cover, 5 * index + 2.5, 0.47, (3, 0.42), ink)
    foot = floor(level)
    corners = stand.strip(half, (back - 0.05, foot), (back - 0.05, foot + _BALCONY_METRES))
    return TexturedQuad(f"{stand.name} balcony", board.pixels, corners, False)


def wall_top(stadium: Stadium, stand: Stand) -> list[Copies]:
    light, half = stadium_light(stadium), stand.half_length(stand.first_level)
    count = round(2 * half / 1.2)
    step, colour, piece = half / count, np.array(bgr(stadium.walls)), Solid()
    piece.box((-step, -WALL_THICKNESS, -0.04), (step, 0.015, 0.015), colour + 8)
    piece.box((-step, -WALL_THICKNESS, -0.7), (step, -0.03, 0), 0.7 * colour)
    if stand.is_end or not stadium.flowers:
        steel = 0.5 * colour + 55
        piece.rod((-step, -0.1, 0.24), (step, -0.1, 0.24), 0.018, steel)
        piece.rod((0, -0.1, 0), (0, -0.1, 0.24), 0.014, steel)
    along = np.linspace(step - half, half - step, count)
    places = stand.at(np.column_stack([along, 0 * along, 0 * along + stand.wall_height]))
    model = Solid().put(piece, degrees=stand.degrees).lit(light)
    top = Copies(model, np.column_stack([places, np.ones(count)]), np.full((count, 1, 3), 255))
    return [top, _flowers(stadium, stand)] if stadium.flowers and not stand.is_end else [top]


def _flowers(stadium: Stadium, stand: Stand) -> Copies:
    random, half = np.random.default_rng(5), stand.half_length(0)
    count, sprig = round(2 * half * _SPRIGS_PER_METRE), Solid()
    sprig.lump((0, 0, 0), (0.04, 0.04, 0.03), (255, 255, 255), rings=3)
    along, height = random.uniform(-half, half, count), random.random(count)
    bushy = 0.24 + 0.06 * np.sin(7 * along) * np.sin(2.3 * along)
    back, up = random.normal(0.06, 0.07, count), stand.wall_height - 0.05 + height * bushy
    leaves, blooms = (np.array(list(map(bgr, each))) for each in (_LEAVES, _BLOOMS))
    bloom = blooms[((along // 1.5) % len(blooms)).astype(int)]
    in_bloom = random.random(count) < 2 * _IN_BLOOM * height
    colours = np.where(in_bloom[:, None], bloom, random.choice(leaves, count))
    places = stand.at(np.column_stack([along, back, up]))
    return Copies(
        sprig.lit(stadium_light(stadium)),
        np.column_stack([places, random.uniform(0.6, 1.3, count)]),
        (colours * (0.6 + 0.45 * height[:, None]))[:, None],
    )


def _facing_light(stadium: Stadium, stand: Stand) -> float:
    """A wall's tone, by how squarely it faces the key light."""
    toward = stand.axes[1, :2] @ stadium_light(stadium).lamps[0].shadow_per_metre
    return float(0.92 + (0.34 if stadium.lighting == "sun" else 0.08) * toward)


def _behind_furniture(stadium: Stadium, stand: Stand, shape: tuple[int, ...]) -> Array:
    """(rows, columns): what is left of a wall's light by the people and things close to it."""
    things = [each.model for each in furniture(stadium) if each.stand == stand]
    along, back, up = stand.axes @ np.concatenate([each.points for each in things]).T
    gap, lamp = stand.away - back, stadium_light(stadium).lamps[0]
    along = along + gap * (stand.axes[0, :2] @ lamp.shadow_per_metre)
    cells = shape[1] // _SHADOW_TEXELS, shape[0] // _SHADOW_TEXELS
    scale, hidden = _PER_METRE / _SHADOW_TEXELS, np.zeros(cells[::-1], np.uint8)
    places = np.column_stack([cells[0] / 2 + scale * along, cells[1] - scale * (up - 0.6 * gap)])
    for outline in np.split(places, np.cumsum([len(each.points) for each in things])[:-1]):
        cv2.fillConvexPoly(hidden, cv2.convexHull(outline.astype(np.int32)), 1)
    soft = cv2.GaussianBlur(hidden.astype(np.float32), (0, 0), _SHADOW_BLUR_METRES * scale)
    left: Array = 1 - _SHADOW_DARKNESS * cv2.resize(soft, shape[1::-1])
    return left


def _weathered(pixels: Array, light: Array, ground: tuple[int, int, int]) -> Array:
    """With seams and folds, darker at the foot, where it also takes the ground's colour."""
    random, (rows, columns) = np.random.default_rng(6), pixels.shape[:2]
    up = np.arange(rows, 0, -1, dtype=np.float32)[:, None] / _PER_METRE
    along = (np.arange(columns, dtype=np.float32) - columns / 2) / _PER_METRE / _PANEL_METRES + 0.5
    tone = light * (1 - _FOOT_SHADE * np.exp(-up / 0.5)) * np.where(up < 0.06, 0.5, 1)
    tone = tone * random.normal(1, 0.02, 64)[np.floor(along).astype(int)]
    tone *= 1 - 0.22 * (along % 1 < 0.008)
    for cells in (3, columns // 14), (4, columns // 90):
        folds = random.standard_normal(cells, np.float32)
        tone *= 1 + _FOLDS * cv2.resize(folds, (columns, rows), interpolation=cv2.INTER_CUBIC) / 1.5
    bounce = 0.07 * np.exp(-up / 0.7)[..., None] * np.array(ground, np.float32)
    weathered: Array = (pixels * tone[..., None].astype(np.float32) + bounce).clip(0, 255)
    return weathered.astype(np.uint8)
