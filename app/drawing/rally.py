"""A Point on the cell-drawn court, still or at one moment, and its win-probability line."""

import math
from collections.abc import Sequence

import numpy as np
from rich.text import Text

from app.drawing.court import BALL, BLACK, CYAN, ORANGE, WHITE, CourtCells, Rgb, braille
from app.wording import surname
from core.editing.situation import numbered_shots
from core.synthesis.ball_path import ball_positions
from core.tennis.point import Point, Shot

END_COLOURS = {"near": ORANGE, "far": CYAN}
_FAINT: Rgb = (150, 160, 165)
_ENDINGS = {"winner": "★", "out": "✕", "net": "✕", "in_play": "o"}
_TAIL_SECONDS = 0.35
"""Of flight drawn behind the ball, to show its direction and speed."""
_TAIL_DOTS, _DOTS_PER_COLUMN = 40, 3
"""Braille has two dots to a column, so lines that are sampled this finely show no gaps."""
_END_OF_NARROW_SCRIPTS = 0x530
"""The code point after Latin, Greek and Cyrillic, whose letters take one cell."""


def initial(name: str) -> str:
    """One cell wide."""
    letter = surname(name)[:1].upper()[:1]
    return letter if letter.isalnum() and ord(letter) < _END_OF_NARROW_SCRIPTS else "@"


def draw_shot(
    cells: CourtCells, shot: Shot, reply: Shot | None, foreground: Rgb, label: str = ""
) -> None:
    """Its line over the ground, and where it lands."""
    x, y, _ = shot.contact
    lands = shot.bounce or (x - shot.velocity[0] * y / (shot.velocity[1] or 1), 0.0)
    stop = reply.contact[:2] if reply else lands
    cells.trail(
        np.linspace(
            (x, y),
            stop,
            round(_DOTS_PER_COLUMN * math.dist((x, y), stop) / cells.metres_per_column) + 2,
        ).tolist(),
        foreground,
    )
    if label:
        cells.put(lands, _ENDINGS[shot.outcome] if label == "." else label, foreground)


def draw_players(cells: CourtCells, point: Point, time: float) -> None:
    for end, foreground in END_COLOURS.items():
        player = point.near if end == "near" else point.far
        cells.put(
            point.position_of(player, time), initial(point.name_of(player)), BLACK, foreground
        )


def draw_still(cells: CourtCells, point: Point, number: int) -> None:
    """One shot in full, with the one before it and those after it numbered where they land."""
    shots = numbered_shots(point)
    pairs = list(zip(shots, [*shots[1:], None], strict=True))
    for place in range(max(number - 2, 0), min(number + 2, len(shots))):
        if place != number - 1:
            draw_shot(cells, *pairs[place], _FAINT)
    draw_shot(cells, *pairs[number - 1], BALL)
    for place, (shot, _) in enumerate(pairs, 1):
        if shot.bounce and place > number:
            cells.put(
                shot.bounce, str(place) if place < len(shots) else _ENDINGS[shot.outcome], WHITE
            )
    draw_shot(cells, shots[number - 1], None, BALL, ".")
    draw_players(cells, point, shots[number - 1].time)


def draw_moment(cells: CourtCells, point: Point, time: float) -> None:
    ball = ball_positions(point, np.linspace(max(time - _TAIL_SECONDS, 0), time, _TAIL_DOTS))
    cells.trail(ball[np.isfinite(ball[:, 0])].tolist(), BALL)
    for shot in numbered_shots(point):
        if shot.bounce and shot.bounce_time and shot.bounce_time <= time:
            cells.put(shot.bounce, _ENDINGS[shot.outcome], WHITE)
    draw_players(cells, point, time)
    if np.isfinite(ball[-1, 0]):
        cells.put((ball[-1, 0], ball[-1, 1]), "●", BALL)


def win_probability_line(probabilities: Sequence[float], columns: int, rows: int) -> Text:
    """From 0 at the bottom to 1 at the top, over a dotted line at a half."""
    width, height = 2 * max(columns - 5, 1), 4 * rows
    across = np.linspace(0, width - 1, 6 * width)
    down = (1 - np.interp(across, np.linspace(0, width - 1, len(probabilities)), probabilities)) * (
        height - 1
    )
    line = braille(
        zip(across.round().astype(int).tolist(), down.round().astype(int).tolist(), strict=True)
    )
    even = braille((x, height // 2) for x in range(0, width, 4))
    text = Text(no_wrap=True, end="")
    for row in range(rows):
        text.append(
            "100% " if row == 0 and rows > 1 else "  0% " if row == rows - 1 else "     ", "dim"
        )
        for column in range(width // 2):
            dots = line.get((column, row), 0)
            text.append(
                chr(0x2800 + (dots or even.get((column, row), 0))),
                "bold #e2f046" if dots else "dim",
            )
        text.append("\n" * (row < rows - 1))
    return text
