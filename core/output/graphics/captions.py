"""What a broadcast lays over a point: the score, what is at stake, the serve's speed, and our
mark."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Array
from core.output.graphics.lettered_names import lettered_name
from core.output.graphics.panels import (
    BALL,
    GREY,
    NAVY,
    RED,
    SLATE,
    WHITE,
    Colour,
    Panel,
    even,
    text_width,
)
from core.tennis.point import FRAME_RATE, Point
from core.tennis.scoring import Score
from core.world.field import Box
from core.world.timeline import Overlay

# Pixels of a 1080p frame.
_MARGIN, _ROW, _CELL, _POINTS_CELL, _TAG = 64, 46, 44, 66, 34
_NAME_SIZE, _WIDEST_NAME = 27, 360
_CLEAR_OF_LOGO = 14
# Seconds: from the serve, and from the end of the point.
_SPEED_SHOWN = (0.3, 3.4)
_SCORE_CHANGES_BEFORE_END = 1.15
_ORIGINS = {"simulation": "", "reconstruction": "reconstruction", "footage": "from footage"}


class Captions:
    """Tags in the corners of a picture."""

    def __init__(
        self, size: tuple[int, int], scale: float | None = None, marks: Sequence[Box] = ()
    ) -> None:
        """`marks` are the boxes of a broadcaster's logos, which no caption covers."""
        self.size, self._scale, self._marks = size, scale or size[1] / 1080, marks

    def naming(self, player: str, action: str) -> list[Overlay]:
        doing = self._tag(action, BALL, NAVY, 34)
        name = self._placed(self._tag(player, NAVY, WHITE, 24), above=len(doing))
        return [self.mark(), self._placed(doing), name]

    def mark(self, point: Point | None = None) -> Overlay:
        notes = [_ORIGINS[point.origin], "edited" * bool(point.edits)] if point else []
        words = " · ".join(filter(None, ["SIMULATION", *notes]))
        return self._placed(self._tag(words, NAVY, WHITE, 20), right=True, top=True)

    def _tag(self, text: str, ground: Colour, ink: Colour, size: int) -> Array:
        width, height = min(text_width(text, size), 560) + 30, _TAG * size / 20
        panel = Panel.blank(width, height, self._scale, ground)
        panel.text(text, width / 2, height / 2, size, ink, widest=560)
        return panel.image

    def _placed(
        self, image: Array, *, right: bool = False, top: bool = False, above: int = 0
    ) -> Overlay:
        margin = even(_MARGIN * self.size[0] / 1920)
        left = self.size[0] - margin - image.shape[1] if right else margin
        edge = even(0.8 * margin)
        row = edge if top else self.size[1] - edge - len(image) - above
        gap = even(_CLEAR_OF_LOGO * self._scale)
        for a, b, c, d in sorted(self._marks, key=lambda box: box[1]) if top else ():
            if a - gap < left + image.shape[1] and left < c + gap and b - gap < row + len(image):
                row = max(row, even(d + gap))
        return Overlay(image, left, row)


class PointCaptions(Captions):
    """The overlays of one Point."""

    def __init__(
        self,
        point: Point,
        size: tuple[int, int],
        label: str = "",
        scale: float | None = None,
        marks: Sequence[Box] = (),
    ) -> None:
        super().__init__(size, scale, marks)
        self._point = point
        self._always = [self.mark(point)]
        if label:
            self._always.append(self._placed(self._tag(label, BALL, NAVY, 28), top=True))
        self._before, self._after = [], []
        # Footage does not tell the score.
        if point.origin != "footage":
            self._before = self._score(point.score_before, _stake(point), RED, WHITE)
            self._after = self._score(point.score_after, _result(point), BALL, NAVY)
        self._speed = [self._speed_panel(point.shots[0].speed_kmh)] if point.shots else []

    def overlays(self) -> list[Overlay]:
        point, count = self._point, self._point.frame_count
        times = np.arange(count) / FRAME_RATE
        over = int(np.searchsorted(times, point.duration - _SCORE_CHANGES_BEFORE_END))
        since_serve = times - (point.shots or point.faults)[0].time
        served = range(*np.searchsorted(since_serve, _SPEED_SHOWN))
        return [
            *self._always,
            *during(self._before, range(over)),
            *during(self._after, range(over, count)),
            *during(self._speed, served),
        ]

    def _score(self, score: Score, tag: str, ground: Colour, ink: Colour) -> list[Overlay]:
        point, players = self._point, self._point.score.players
        names = [lettered_name(point, player) for player in players]
        left = 22 + min(max(text_width(name, _NAME_SIZE) for name in names), _WIDEST_NAME) + 44
        # Where some sets' games are not known, one column gives the sets won.
        sets = [score.sets_won] if any(score.earlier_sets) else score.sets
        columns = [*sets, *([score.games] if score.winner is None else [])]
        points = _POINTS_CELL * any(score.points)
        panel = Panel.blank(left + _CELL * len(columns) + points, 2 * _ROW, self._scale)
        panel.fill(0, 0, 6, 2 * _ROW + 2, BALL)
        panel.fill(left + _CELL * len(sets), 0, 2 * _CELL, 2 * _ROW + 2, SLATE)
        panel.fill(left + _CELL * len(columns), 0, 2 * points, 2 * _ROW + 2, WHITE)
        panel.fill(6, _ROW - 0.8, 2000, 1.6, GREY, 0.35)
        same_game = (score.games, score.sets) == (point.score_before.games, point.score_before.sets)
        serves = point.server
        if not same_game or score.server != point.score_before.server:
            serves = (
                players[score.server]
                if point.server == players[point.score_before.server]
                else point.server
            )
        for row, name in enumerate(names):
            middle = (row + 0.5) * _ROW
            panel.text(name, 20, middle, _NAME_SIZE, align="left", widest=_WIDEST_NAME)
            if players[row] == serves and score.winner is None:
                panel.dot(left - 20, middle, 7, BALL)
            for column, games in enumerate(columns):
                lost = column < len(sets) and games[row] < games[1 - row]
                panel.text(
                    str(games[row]),
                    left + (column + 0.5) * _CELL,
                    middle,
                    27,
                    GREY if lost else WHITE,
                    bold=not lost,
                )
            if points:
                panel.text(
                    score.calls[row], left + _CELL * len(columns) + points / 2, middle, 27, NAVY
                )
        board = self._placed(panel.image)
        return (
            [board, self._placed(self._tag(tag, ground, ink, 20), above=len(panel.image))]
            if tag
            else [board]
        )

    def _speed_panel(self, kmh: float) -> Overlay:
        panel = Panel.blank(190, 56, self._scale)
        panel.fill(0, 0, 6, 58, BALL)
        panel.text(f"{kmh:.0f}", 104, 28, 38, align="right")
        panel.text("km/h", 112, 33, 23, GREY, align="left", bold=False)
        return self._placed(panel.image, right=True)


def during(overlays: list[Overlay], frames: range) -> list[Overlay]:
    return [each._replace(frames=frames) for each in overlays]


def _stake(point: Point) -> str:
    score, server = point.score_before, point.score.players.index(point.server)
    for stake in ("match", "set", "break"):
        for player in (0, 1):
            if score.at_stake(player, server) == stake:
                name = "championship" if stake == "match" and point.score.championship else stake
                count = max(score.points[player] - score.points[1 - player], 1)
                return f"{f'{count} ' * (count > 1)}{name} point{'s' * (count > 1)}".upper()
    return "TIE-BREAK" if score.in_tiebreak else ""


def _result(point: Point) -> str:
    before, after = point.score_before, point.score_after
    if after.winner is not None:
        won = "CHAMPION" if point.score.championship else "GAME, SET AND MATCH"
    elif after.sets != before.sets:
        won = "GAME AND SET"
    else:
        won = "GAME" * (after.games != before.games)
    return won and f"{won}: {lettered_name(point, point.winner)}"
