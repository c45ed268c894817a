"""A court from above, in true proportions: the near end is on the left, and court x runs down."""

import math
import os
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import TypeAlias

import numpy as np
from rich.color import Color
from rich.console import Console
from rich.style import Style
from rich.text import Text

from core.base.arrays import Array
from core.tennis import court
from core.tennis.court import Surface

Rgb: TypeAlias = tuple[int, int, int]
Place: TypeAlias = tuple[float, float]

WHITE, BLACK, BALL, ORANGE, CYAN = (
    (240, 240, 240),
    (16, 16, 16),
    (226, 240, 70),
    (255, 175, 95),
    (95, 215, 255),
)
HOT = ((60, 15, 90), (170, 40, 90), (240, 120, 35), (252, 240, 140))
COOL = ((15, 55, 110), (20, 125, 165), (70, 200, 200), (220, 255, 245))
_SURFACE_COLOURS: dict[Surface | None, tuple[Rgb, Rgb]] = {
    "grass": ((38, 102, 48), (24, 72, 36)),
    "hard": ((0, 75, 135), (12, 45, 85)),
    "clay": ((150, 72, 30), (105, 48, 22)),
    None: ((40, 46, 56), (24, 28, 35)),
}
_LINE_COLOUR: Rgb = (200, 208, 208)
_VIEW_LENGTH_METRES, _VIEW_WIDTH_METRES = 32.5, 13.4
"""Metres that are always in view. A cell is taken to be twice as tall as it is wide."""
_JOINS = " ╶╴─╷┌┐┬╵└┘┴│├┤┼"
"""Indexed by the bits right 1, left 2, down 4 and up 8."""
_SHADES = " ·░▒▓█"
_PLAIN = (Style(), Style(bold=True))
_BRAILLE = ((1, 8), (2, 16), (4, 32), (64, 128))
_MIN_COLUMNS, _MIN_ROWS = 9, 3
"""The smallest grid that still shows a net and two ends."""
_HEAT_OPACITY_GAIN = 6
"""A heatmap is opaque from a sixth of its peak, and fades into the court's colour below that."""
_SHADE_LEVELS = (0.06, 0.2, 0.4, 0.6, 0.8)
"""Shares of the peak at which each of _SHADES begins, on a terminal without colour."""


def colour_wanted() -> bool:
    """Not where there are only 16: a court, a heat map or a picture is clearer in glyphs then."""
    return _has_many_colours(*map(os.environ.get, ("NO_COLOR", "TERM", "COLORTERM")))


@lru_cache(1)
def _has_many_colours(no_colour: str | None, *terminal: str | None) -> bool:
    """Rich reads the `terminal` variables itself."""
    return not no_colour and Console(force_terminal=True).color_system in ("256", "truecolor")


def braille(dots: Iterable[tuple[int, int]]) -> dict[tuple[int, int], int]:
    """The bits of each cell's braille pattern, for dots on a grid of two by four to a cell."""
    cells: dict[tuple[int, int], int] = {}
    for across, down in dots:
        cell = across // 2, down // 4
        cells[cell] = cells.get(cell, 0) | _BRAILLE[down % 4][across % 2]
    return cells


def ramp(levels: Array, stops: Sequence[Rgb]) -> Array:
    """Colours that get lighter from 0 to 1."""
    return np.stack(
        [
            np.interp(levels, np.linspace(0, 1, len(stops)), channel)
            for channel in zip(*stops, strict=True)
        ],
        axis=-1,
    )


class CourtCells:
    """A grid of `columns` by `rows` terminal cells with a court drawn on it.

    A cell has at most one glyph, and an RGB background for each of its upper and lower halves.
    Methods take places as x and y in court space, in metres.
    """

    def __init__(
        self,
        columns: int,
        rows: int,
        surface: Surface | None = None,
        *,
        colour: bool = True,
        fill: bool = False,
    ) -> None:
        """It takes as much of the space as its shape allows, or with `fill` all of it."""
        self.metres_per_column = max(
            _VIEW_LENGTH_METRES / max(columns - 1 + columns % 2, _MIN_COLUMNS),
            _VIEW_WIDTH_METRES / 2 / max(rows - 1 + rows % 2, _MIN_ROWS),
        )
        self.columns = max(
            min(
                round(_VIEW_LENGTH_METRES / self.metres_per_column + 3) | 1,
                columns - 1 + columns % 2,
            ),
            _MIN_COLUMNS,
        )
        self.rows = max(
            min(
                round(_VIEW_WIDTH_METRES / 2 / self.metres_per_column + 1) | 1, rows - 1 + rows % 2
            ),
            _MIN_ROWS,
        )
        if fill:
            self.columns, self.rows = max(columns, self.columns), max(rows, self.rows)
        self._colour = colour
        self._glyphs: dict[tuple[int, int], tuple[str, Rgb, bool]] = {}
        self._dots: dict[tuple[int, int], int] = {}
        inside, outside = _SURFACE_COLOURS[surface]
        self._background = np.full((2 * self.rows, self.columns, 3), outside, float)
        (left, top), (right, bottom) = (
            self.cell_of((s * court.DOUBLES_SIDELINE, s * court.BASELINE)) for s in (-1, 1)
        )
        self._background[2 * top : 2 * bottom + 2, left : right + 1] = inside
        self._draw_lines()

    def cell_of(self, place: Place) -> tuple[int, int]:
        """Column and row, at the edge for a place beyond it."""
        column, row = (
            self.columns // 2 + round(place[1] / self.metres_per_column),
            self.rows // 2 + round(place[0] / self.metres_per_column / 2),
        )
        return min(max(column, 0), self.columns - 1), min(max(row, 0), self.rows - 1)

    def place_of(self, column: int, row: int) -> Place:
        return round((row - self.rows // 2) * 2 * self.metres_per_column, 2), round(
            (column - self.columns // 2) * self.metres_per_column, 2
        )

    def heat(self, density: Array, extent: tuple[float, ...], stops: Sequence[Rgb]) -> None:
        """`density` is (along, across) over `extent`, from 0 to 1."""
        x = (np.arange(2 * self.rows) - self.rows // 2 * 2 - 0.5) * self.metres_per_column
        y = (np.arange(self.columns) - self.columns // 2) * self.metres_per_column
        across = (
            ((x - extent[0]) / (extent[1] - extent[0]) * density.shape[1])
            .astype(int)
            .clip(0, density.shape[1] - 1)
        )
        along = (
            ((y - extent[2]) / (extent[3] - extent[2]) * len(density))
            .astype(int)
            .clip(0, len(density) - 1)
        )
        levels = density[along][:, across].T
        levels = levels / max(levels.max(), 1e-9)
        self._background += (_HEAT_OPACITY_GAIN * levels).clip(0, 1)[..., None] * (
            ramp(levels, stops) - self._background
        )
        if not self._colour:
            steps = np.digitize(levels.reshape(self.rows, 2, -1).max(axis=1), _SHADE_LEVELS)
            for row, column in np.argwhere(steps).tolist():
                self._glyphs[column, row] = _SHADES[steps[row, column]], WHITE, False

    def trail(self, places: Iterable[Sequence[float]], foreground: Rgb) -> None:
        """Fine dots, eight to a cell."""
        dots = (
            (
                math.floor(2 * (self.columns // 2 + 0.5 + y / self.metres_per_column)),
                math.floor(4 * (self.rows // 2 + 0.5 + x / self.metres_per_column / 2)),
            )
            for x, y, *_ in places
        )
        for cell, bits in braille(dots).items():
            self._dots[cell] = self._dots.get(cell, 0) | bits
            self._glyphs[cell] = chr(0x2800 + self._dots[cell]), foreground, False

    def put(
        self, place: Place, text: str, foreground: Rgb = WHITE, background: Rgb | None = None
    ) -> None:
        """Centred on a place. Each character takes one cell."""
        column, row = self.cell_of(place)
        first = min(max(column - (len(text) - 1) // 2, 0), self.columns - len(text))
        for offset, letter in enumerate(text, first):
            self._glyphs[offset, row] = letter, foreground, True
            if background:
                self._background[2 * row : 2 * row + 2, offset] = background

    def text(self) -> Text:
        halves = self._background.astype(int).reshape(self.rows, 2, self.columns, 3)
        packed = (halves @ (1 << 16, 1 << 8, 1)) * self._colour
        # A run of cells ends wherever the ground changes, and around each glyph.
        starts = np.ones((self.rows, self.columns + 1), bool)
        starts[:, 1:-1] = (packed[..., 1:] != packed[..., :-1]).any(axis=1)
        for column, row in self._glyphs:
            if 0 <= column < self.columns and 0 <= row < self.rows:
                starts[row, column : column + 2] = True
        parts: list[tuple[str, Style]] = []
        for row in range(self.rows):
            edges = np.flatnonzero(starts[row]).tolist()
            runs = [
                (
                    *self._cell(self._glyphs.get((first, row)), tuple(upper), tuple(lower)),
                    last - first,
                )
                for (first, last), upper, lower in zip(
                    pairwise(edges), *halves[row][:, edges[:-1]].tolist(), strict=True
                )
            ]
            for _, group in groupby(runs, lambda run: id(run[1])):
                alike = list(group)
                parts.append(("".join(letter * count for letter, _, count in alike), alike[0][1]))
            parts.append(("\n" * (row < self.rows - 1), _PLAIN[False]))
        return Text.assemble(*parts, no_wrap=True, overflow="crop", end="")

    def _cell(
        self, glyph: tuple[str, Rgb, bool] | None, upper: Rgb, lower: Rgb
    ) -> tuple[str, Style]:
        letter, foreground, bold = glyph or (" ", _LINE_COLOUR, False)
        if not self._colour:
            return letter, _PLAIN[bold]
        if upper == lower:
            return letter, cell_style(foreground, upper, bold)
        red, green, blue = ((a + b) // 2 for a, b in zip(upper, lower, strict=True))
        return (
            (letter, cell_style(foreground, (red, green, blue), bold))
            if glyph
            else ("▀", cell_style(upper, lower, False))
        )

    def _draw_lines(self) -> None:
        joins = np.zeros((self.rows, self.columns), int)
        for start, stop in court.LINES.tolist():
            (left, top), (right, bottom) = sorted((self.cell_of(start), self.cell_of(stop)))
            joins[top, left:right] |= 1
            joins[top, left + 1 : right + 1] |= 2
            joins[top:bottom, left] |= 4
            joins[top + 1 : bottom + 1, left] |= 8
        for row, column in np.argwhere(joins).tolist():
            self._glyphs[column, row] = _JOINS[joins[row, column]], _LINE_COLOUR, False
        (net, top), (_, bottom) = (self.cell_of((side * court.NET_POST, 0)) for side in (-1, 1))
        for row in range(top, bottom + 1):
            self._glyphs[net, row] = "╂" if joins[row, net] else "┃", WHITE, False


@lru_cache(8192)
def cell_style(foreground: Rgb, background: Rgb, bold: bool) -> Style:
    return Style(color=Color.from_rgb(*foreground), bgcolor=Color.from_rgb(*background), bold=bold)
