"""The playing surface of a drawn stadium: its colour, wear and grain, and the lines."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.painter import Painter
from core.tennis import court
from core.tennis.look import bgr
from core.world.camera import Camera

_PER_METRE = 40
_HALF = (court.WALL_SIDE + 0.5, court.WALL_BACK + 0.5)
_X = (np.arange(round(2 * _HALF[0] * _PER_METRE), dtype=np.float32) / _PER_METRE - _HALF[0])[None]
_Y = (np.arange(round(2 * _HALF[1] * _PER_METRE), dtype=np.float32) / _PER_METRE - _HALF[1])[
    :, None
]
_MOWER = 0.914
_BARE_EARTH = (112, 160, 182)
_LINE_WIDTH, _BASELINE_WIDTH = 0.05, 0.09
_GRAIN = {"grass": 3.2, "hard": 1.1, "clay": 2.4}


def ground_picture(stadium: Stadium, camera: Camera, size: tuple[int, int]) -> Array:
    """(height, width, 3) uint8, without the lines."""
    random = np.random.default_rng(1)
    inside = (np.abs(_X) <= court.DOUBLES_SIDELINE) & (np.abs(_Y) <= court.BASELINE)
    colour = np.where(inside[..., None], bgr(stadium.court), bgr(stadium.surround)).astype(
        np.float32
    )
    texture = {"grass": _grass, "hard": _hard, "clay": _clay}[stadium.surface](colour, random)
    to_court = np.array([[1 / _PER_METRE, 0, -_HALF[0]], [0, 1 / _PER_METRE, -_HALF[1]], [0, 0, 1]])
    picture: Array = cv2.warpPerspective(
        texture, camera.ground @ to_court, size, borderMode=cv2.BORDER_REPLICATE
    )
    grain = cv2.GaussianBlur(
        random.standard_normal(size[::-1], np.float32), (0, 0), 0.8, sigmaY=0.5
    )
    picture += (2 * _GRAIN[stadium.surface] * grain)[..., None]
    return picture.clip(0, 255).astype(np.uint8)


def paint_lines(painter: Painter, stadium: Stadium) -> None:
    for corners in line_corners():
        painter.polygon(corners, bgr(stadium.lines), 0.93)


def line_corners() -> Array:
    """(lines, 4, 3), anticlockwise from above."""
    shapes = []
    marks = [[(0, y), (0, y * 0.988)] for y in (-court.BASELINE, court.BASELINE)]
    for (x0, y0), (x1, y1) in np.concatenate([court.LINES, marks]).tolist():
        width = _BASELINE_WIDTH if y0 == y1 and abs(y0) == court.BASELINE else _LINE_WIDTH
        across, along = _LINE_WIDTH / 2 - 0.004, width / 2
        left, right, near, far = (
            min(x0, x1) - across,
            max(x0, x1) + across,
            min(y0, y1) - along,
            max(y0, y1) + along,
        )
        shapes.append([(left, near, 0), (right, near, 0), (right, far, 0), (left, far, 0)])
    return np.array(shapes)


def _noise(random: np.random.Generator, across: float, along: float | None = None) -> Array:
    """Smooth noise of about unit size, with features this many metres wide and long."""
    cells = round(2 * _HALF[1] / (along or across)) + 2, round(2 * _HALF[0] / across) + 2
    return cv2.resize(
        random.standard_normal(cells, np.float32), (_X.size, _Y.size), interpolation=cv2.INTER_CUBIC
    )


def _trodden() -> Array:
    """1 where the players spend their time."""
    behind = np.abs(_Y) - court.BASELINE
    at_baseline = np.exp(-((_X / 3.9) ** 4) - ((behind - 0.55) / 1.15) ** 2)
    trodden: Array = at_baseline + 0.22 * np.exp(-((_X / 2) ** 2) - ((np.abs(_Y) - 6) / 2.6) ** 2)
    return trodden


def _grass(colour: Array, random: np.random.Generator) -> Array:
    stripes = np.tanh(6 * np.sin(np.pi * _X / _MOWER))
    light = 1 + 0.05 * stripes + 0.014 * _noise(random, 2.5) + 0.014 * _noise(random, 0.3, 0.9)
    ragged = 1 + 0.2 * _noise(random, 0.7, 0.5) + 0.16 * _noise(random, 0.12, 0.2)
    worn = (0.85 * _trodden() * ragged).clip(0, 0.9)[..., None]
    grass: Array = (colour + worn * (np.array(_BARE_EARTH, np.float32) - colour)) * (
        1 + (light[..., None] - 1) * (1 - 0.7 * worn)
    )
    return grass


def _hard(colour: Array, random: np.random.Generator) -> Array:
    scuffs = np.maximum(_noise(random, 0.45, 0.07) - 1.5, 0) * _trodden()
    light = (
        1
        + 0.008 * _noise(random, 3)
        + 0.005 * _noise(random, 0.4)
        + 0.035 * _trodden()
        - 0.16 * scuffs
    )
    # Paint is glossier at a shallow angle, so the far end is paler.
    hard: Array = colour * light[..., None] + 0.3 * (_Y[..., None] + 6)
    return hard


def _clay(colour: Array, random: np.random.Generator) -> Array:
    swept = 0.012 * _noise(random, 7, 0.22) + 0.02 * _noise(random, 2.2)
    slides = _trodden() * (0.05 * _noise(random, 0.7, 0.12) + 0.03 * _noise(random, 0.15) - 0.03)
    dust = np.maximum(_noise(random, 1.6, 2.4), 0)[..., None] * np.array([5, 4, 2], np.float32)
    clay: Array = colour * (1 + swept + slides)[..., None] + dust
    return clay
