"""The things that stand around a court. Each is built at the origin, facing +y, in metres."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.lettering import DIGITS, STYLES, TITLE, Board, advertisement, logo
from core.output.stadium.solids import Solid, Triple
from core.tennis.look import bgr

BLACK, WHITE = (22, 21, 20), (218, 221, 222)
UMPIRE_FLOOR_METRES = 1.5
_STEEL, _SCREEN, _AMBER = (168, 166, 162), (16, 15, 14), (70, 214, 244)
_BALL, _WATER = (70, 214, 200), (214, 196, 170)


def _paintwork(stadium: Stadium) -> Array:
    colour: Array = 0.66 * np.array(bgr(stadium.walls)) + 6
    return colour


def _panel(stadium: Stadium, index: int, width: float, height: float) -> Array:
    cover, most = advertisement(stadium.boards, index), (0.84 * width, 0.5 * height)
    board = Board(width, height, _paintwork(stadium))
    return board.paint(cover, 0, 0.54 * height, most, bgr(stadium.lettering)).pixels


def cabinet(stadium: Stadium, size: tuple[float, float, float], index: int) -> Solid:
    """A box on a plinth, with one of the boards on each side."""
    solid, (x, y, tall) = Solid(), np.multiply(size, (0.5, 0.5, 1))
    solid.box((0.03 - x, 0.03 - y, 0), (x - 0.03, y - 0.03, 0.06), BLACK)
    solid.box((-x, -y, 0.06), (x, y, tall - 0.03), _paintwork(stadium))
    solid.box(
        (-x - 0.01, -y - 0.01, tall - 0.03), (x + 0.01, y + 0.01, tall), _paintwork(stadium) + 22
    )
    for degrees, across, along, half in (
        (0, 0, y, x),
        (90, -x, 0, y),
        (180, 0, -y, x),
        (-90, x, 0, y),
    ):
        centre = 1.02 * across, 1.02 * along, tall / 2 + 0.01
        solid.sign(_panel(stadium, index, 1.8 * half, tall - 0.16), centre, 1.8 * half, degrees)
    return solid


def umpire_chair(stadium: Stadium) -> Solid:
    chair, paint, top = Solid(), _paintwork(stadium), UMPIRE_FLOOR_METRES
    frame = paint + 10 if stadium.surface == "grass" else np.array(WHITE) * 0.9
    for x in (-0.36, 0.36):
        chair.tubing(
            [(x, 0.85, 0.06), (x, 0.45, top), (x, -0.35, top), (x, -0.6, 0.06)], 0.028, frame
        )
        chair.rod((x, -0.65, 0.1), (x, 0.9, 0.1), 0.028, frame)
        chair.rod((x, -0.58, 0.15), (x, 0.62, 0.85), 0.016, frame)
        chair.tubing([(x, 0.3, top), (x, 0.3, top + 0.66), (x, -0.3, top + 0.66)], 0.02, frame)
        chair.tubing([(x, -0.35, top), (x, -0.42, top + 1.5), (x, -0.1, top + 1.72)], 0.02, frame)
        chair.rod((1.05 * x, -0.55, 0.09), (1.25 * x, -0.55, 0.09), 0.09, BLACK)
        side, turn = 1.1 * x, -np.sign(x) * 90
        chair.box((x, -0.38, top - 0.72), (side, 0.36, top + 0.5), paint)
        chair.sign(_panel(stadium, 2, 0.7, 0.45), (1.02 * side, 0, top + 0.22), 0.7, turn)
        chair.sign(_panel(stadium, 4, 0.7, 0.45), (1.02 * side, 0, top - 0.35), 0.7, turn)
    for step in range(1, 6):
        y, z = 0.85 - 0.4 * step / 6, top * step / 6
        chair.box((-0.36, y - 0.07, z), (0.36, y + 0.12, z + 0.03), frame)
    chair.box((-0.4, -0.38, top - 0.05), (0.4, 0.68, top), 0.7 * paint)
    chair.lump((0, 0.02, top + 0.38), (0.27, 0.27, 0.06), BLACK, squareness=4)
    chair.lump((0, -0.23, top + 0.75), (0.26, 0.06, 0.36), BLACK, squareness=4)
    chair.lump((0, 0.12, top + 1.72), (0.42, 0.52, 0.03), 0.9 * frame, squareness=8)
    chair.tubing([(0.3, 0.6, top), (0.25, 0.58, top + 0.74)], 0.015, BLACK)
    chair.box((-0.15, 0.46, top + 0.74), (0.3, 0.7, top + 0.78), BLACK)
    chair.box((-0.1, 0.49, top + 0.78), (0.22, 0.67, top + 0.785), (190, 170, 150))
    chair.tubing([(-0.3, 0.3, top + 0.66), (-0.12, 0.3, top + 1.05)], 0.01, BLACK)
    chair.box((-0.25, -0.35, 0.12), (0.25, 0.15, 0.5), BLACK)
    for x in (-0.15, 0, 0.15):
        chair.rod((x, -0.1, 0.5), (x, -0.1, 0.72), 0.04, _BALL)
    return chair


def bench(stadium: Stadium, bag: Triple, towel: Triple) -> Solid:
    """A player's seat, with their things about it."""
    solid, paint = Solid(), _paintwork(stadium)
    solid.box((-0.75, -0.3, 0.05), (0.75, 0.25, 0.38), 0.8 * paint)
    solid.lump((0, 0, 0.43), (0.72, 0.29, 0.07), 0.5 * paint + 40, squareness=6)
    solid.lump((0, -0.29, 0.72), (0.72, 0.06, 0.24), 0.5 * paint + 40, squareness=6)
    for x in (-0.8, 0.8):
        solid.box((x - 0.04, -0.36, 0), (x + 0.04, 0.32, 0.66), paint)
        solid.sign(_panel(stadium, 1, 0.64, 0.4), (1.06 * x, -0.02, 0.38), 0.64, -np.sign(x) * 90)
    solid.lump((0.28, -0.27, 0.76), (0.24, 0.1, 0.25), towel, squareness=4, crumple=0.07)
    solid.lump((-0.3, 0.1, 0.5), (0.26, 0.22, 0.06), WHITE, squareness=3, crumple=0.16)
    solid.put(racket_bag(bag), (1.25, 0.2, 0), 12)
    solid.lump((-1.15, 0.25, 0.16), (0.17, 0.3, 0.17), BLACK, squareness=3, crumple=0.07)
    solid.lump((-1.13, 0.3, 0.33), (0.15, 0.17, 0.04), towel, crumple=0.2)
    for x, y, drink in (-0.5, 0.45, _WATER), (-0.38, 0.52, (70, 130, 226)), (0.55, 0.44, _WATER):
        solid.rod((x, y, 0), (x, y, 0.21), 0.038, drink)
        solid.rod((x, y, 0.21), (x, y, 0.27), 0.018, WHITE)
    return solid


def racket_bag(colour: Triple) -> Solid:
    bag = Solid()
    bag.lump((0, 0, 0.17), (0.19, 0.42, 0.17), colour, squareness=3.2, crumple=0.04)
    bag.lump((0, 0.05, 0.18), (0.2, 0.24, 0.06), WHITE, squareness=4)
    bag.lump((0, 0, 0.2), (0.05, 0.425, 0.155), BLACK, squareness=3.2)
    bag.rod((0.08, 0.25, 0.28), (0.1, 0.6, 0.4), 0.017, WHITE)
    return bag


def cooler(colour: Triple) -> Solid:
    solid = Solid()
    solid.rod((0, 0, 0.04), (0, 0, 0.66), 0.23, _STEEL)
    solid.rod((0, 0, 0), (0, 0, 0.07), 0.238, BLACK)
    solid.rod((0, 0, 0.66), (0, 0, 0.71), 0.245, BLACK)
    solid.lump((0.06, -0.16, 0.6), (0.13, 0.11, 0.15), colour, squareness=3, crumple=0.12)
    for x, y in (-0.1, 0.05), (0.02, 0.11), (-0.12, -0.06):
        solid.rod((x, y, 0.71), (x, y, 0.92), 0.033, _WATER)
    return solid


def folding_chair(colour: Triple) -> Solid:
    chair = Solid()
    for x in (-0.22, 0.22):
        chair.rod((x, 0.24, 0), (x, -0.22, 0.86), 0.014, _STEEL)
        chair.rod((x, -0.24, 0), (x, 0.2, 0.42), 0.014, _STEEL)
    chair.box((-0.22, -0.16, 0.4), (0.22, 0.22, 0.43), colour)
    chair.box((-0.22, -0.23, 0.62), (0.22, -0.2, 0.86), colour)
    return chair


def television_camera(cover: Triple) -> Solid:
    """On a tripod. Its operator stands 0.8 m behind it."""
    camera = Solid()
    for x, y in (0, 0.42), (-0.38, -0.24), (0.38, -0.24):
        camera.rod((x, y, 0), (0, 0, 1.15), 0.025, BLACK)
    camera.rod((0, 0, 1.05), (0, 0, 1.28), 0.08, BLACK)
    camera.lump((0, 0.05, 1.42), (0.16, 0.42, 0.16), cover, squareness=5, crumple=0.05)
    camera.box((-0.14, 0.42, 1.3), (0.14, 0.58, 1.54), BLACK)
    camera.box((-0.12, -0.4, 1.58), (0.12, -0.16, 1.76), BLACK)
    for x in (-0.22, 0.22):
        camera.rod((0.3 * x, -0.1, 1.26), (x, -0.45, 1.2), 0.014, _STEEL)
    return camera


def long_lens(colour: Triple) -> Solid:
    """At the eye of someone who sits at the origin."""
    lens = Solid()
    lens.box((-0.07, 0.3, 1.08), (0.08, 0.39, 1.22), BLACK)
    lens.rod((0, 0.38, 1.15), (0, 0.68, 1.15), 0.055, colour)
    lens.rod((0, 0.66, 1.15), (0, 0.8, 1.15), 0.075, BLACK)
    lens.rod((0, 0.52, 0), (0, 0.52, 1.1), 0.014, BLACK)
    lens.lump((0.42, 0.1, 0.13), (0.14, 0.22, 0.13), BLACK, squareness=3, crumple=0.08)
    return lens


def microphone() -> Solid:
    solid = Solid()
    solid.rod((0, 0, 0), (0, 0, 0.3), 0.012, BLACK)
    solid.rod((-0.12, 0, 0.01), (0.12, 0, 0.01), 0.012, BLACK)
    solid.lump((0, 0.03, 0.34), (0.06, 0.2, 0.06), (84, 84, 86), crumple=0.06, rings=6)
    return solid


def clock(stadium: Stadium) -> Solid:
    """A dial, and the time that the match has taken."""
    dial, ink = np.zeros((128, 128), np.uint8), bgr(stadium.lettering)
    cv2.circle(dial, (64, 64), 62, 255, -1, cv2.LINE_AA)
    for angle in np.arange(12) * np.pi / 6:
        ends = (64 + np.outer((48, 57), (np.sin(angle), np.cos(angle)))).astype(int).tolist()
        cv2.line(dial, ends[0], ends[1], 60, 3, cv2.LINE_AA)
    cv2.polylines(dial, [np.array([(94, 76), (64, 64), (36, 24)])], False, 0, 5, cv2.LINE_AA)
    face = Board(1.5, 0.95, 0.75 * _paintwork(stadium)).paint(dial, -0.38, 0.5, (0.56, 0.56), WHITE)
    face.paint(logo("match time", STYLES[3]), 0.34, 0.72, (0.66, 0.2), ink)
    face.fill(0.34, 0.34, (0.68, 0.34), _SCREEN)
    return _display(face.paint(logo("1:24", DIGITS), 0.34, 0.34, (0.58, 0.25), _AMBER))


def speed_display(stadium: Stadium) -> Solid:
    """It shows no figure, since one would be wrong for every serve."""
    face, ink = Board(1.5, 0.95, 0.75 * _paintwork(stadium)), bgr(stadium.lettering)
    face.paint(logo("serve speed", TITLE), 0, 0.78, (1.25, 0.16), ink)
    face.fill(0, 0.36, (1.3, 0.48), _SCREEN)
    face.paint(logo("---", DIGITS), -0.22, 0.36, (0.62, 0.3), _AMBER)
    return _display(face.paint(logo("km/h", TITLE), 0.38, 0.3, (0.4, 0.14), ink))


def _display(face: Board) -> Solid:
    solid = Solid()
    solid.box((-0.78, -0.12, 0.1), (0.78, 0.1, 1.11), (62, 60, 56))
    solid.box((-0.82, -0.2, 0), (0.82, 0.24, 0.1), BLACK)
    solid.sign(face.pixels, (0, 0.11, 0.605), 1.5)
    return solid
