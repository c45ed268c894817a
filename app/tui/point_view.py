"""A Point beside its shot list and its win-probability line."""

import time
from collections.abc import Callable

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.timer import Timer

from app.drawing.court import CourtCells
from app.drawing.rally import draw_moment, draw_still, win_probability_line
from app.tui.background import Background
from app.tui.court_view import CourtView
from app.tui.table import Table
from app.tui.widgets import Drawing, border_text, fitted, titled
from app.wording import (
    SHOT_COLUMNS,
    big_point_label,
    describe_chance,
    describe_result,
    describe_score,
    shot_rows,
    surname,
)
from core.analysis.whatif import WinProbability, win_line
from core.editing.situation import numbered_shots
from core.synthesis.matchup import Matchup
from core.tennis.point import Point

_ANIMATION_FPS = 12
"""Enough to follow the ball, and light on an SSH connection."""
LINE_ROLLOUTS = 300
"""For each shot's win probability: a 95% interval of at most 6 points in 100 either way."""
_SHORTEST_NAME = 10
"""Cells, to which a surname may be cut so that two fit in the court's border."""
_LEAD_IN_SECONDS, _CUT_AT_END_SECONDS = 0.4, 0.6
"""The animation starts just before the serve, and leaves out the Point's idle end."""


class PointView(Container):
    """A Point on the court, its shots, and the server's win probability before each. `number` is
    the selected shot, from 1."""

    def __init__(self, overlay: Callable[[CourtCells], None] | None = None) -> None:
        super().__init__()
        self.point: Point | None = None
        self.number = 1
        self._overlay = overlay
        self._chances: list[WinProbability] = []
        self._started: float | None = None
        self._timer: Timer | None = None

    def compose(self) -> ComposeResult:
        yield titled(CourtView(self._draw), "")
        with Vertical(id="beside-court"):
            yield Table("shots", *SHOT_COLUMNS, optional=("Lands", "km/h", "Player"), focus=False)
            yield Drawing(self._line, "chances")

    def show(self, point: Point | None, number: int | None = None) -> None:
        """With the last shot chosen, unless another is given."""
        self.stop()
        if point is not self.point:
            self._chances = []
        count = len(numbered_shots(point)) if point else 0
        self.point, self.number = point, min(max(number or count, 1), count)
        self.query_one(CourtView).surface = point.surface if point else None
        self.on_resize()
        self.query_one(Table).fill(shot_rows(point) if point else [], max(self.number - 1, 0))
        self.redraw()

    def on_resize(self) -> None:
        court, point = self.query_one(CourtView), self.point
        if point is None:
            court.border_title = court.border_subtitle = ""
            return
        room = max(court.outer_size.width // 2 - 5, _SHORTEST_NAME)
        short = {
            p: fitted(surname(point.name_of(p)), room).rstrip() for p in (point.near, point.far)
        }
        names = " v ".join(short.values())
        origin = point.origin * (point.origin != "simulation")
        court.border_title = border_text(
            court, [names, big_point_label(point), describe_score(point).strip("-"), origin]
        )
        result, _, score = (
            describe_result(point, short[point.winner]).removesuffix(".").rpartition(": ")
        )
        court.border_subtitle = border_text(court, [result, score])

    def redraw(self) -> None:
        self.query_one(CourtView).refresh()
        self.query_one(Drawing).refresh()

    def estimate(self, background: Background, matchup: Callable[[], Matchup]) -> None:
        """Work the win-probability line out, and draw it when it is ready."""
        if (point := self.point) is None or self._chances:
            return

        def ready(chances: list[WinProbability]) -> None:
            if point is self.point:
                self._chances = chances
                self.query_one(Drawing).refresh()

        background.run(
            "line",
            lambda progress: win_line(point, matchup(), LINE_ROLLOUTS, 0, progress),
            ready,
            only_while_visible=True,
        )

    def play(self) -> None:
        """Once through, from the serve that counts. Nothing is sent after that."""
        self.stop()
        if self.point:
            self._started = time.monotonic() - numbered_shots(self.point)[0].time + _LEAD_IN_SECONDS
            self._timer = self.set_interval(1 / _ANIMATION_FPS, self._tick)

    def stop(self) -> None:
        if self._timer:
            self._timer.stop()
        self._started = self._timer = None

    def toggle(self) -> None:
        if self._timer:
            self.show(self.point, self.number)
        else:
            self.play()

    def _tick(self) -> None:
        if self.point is None or self._started is None:
            return  # A tick that was already on its way when the timer stopped.
        now = time.monotonic() - self._started
        if now > self.point.duration - _CUT_AT_END_SECONDS or not self.screen.is_current:
            self.show(self.point, self.number)
            return
        hit = sum(shot.time <= now for shot in numbered_shots(self.point))
        self.query_one(Table).fill(shot_rows(self.point), max(hit - 1, 0))
        self.query_one(CourtView).refresh()

    def _draw(self, cells: CourtCells) -> None:
        if self.point and self._started is not None:
            draw_moment(cells, self.point, time.monotonic() - self._started)
        elif self.point:
            draw_still(cells, self.point, self.number)
            if self._overlay:
                self._overlay(cells)

    def _line(self, width: int, height: int) -> Text:
        if self.point is None:
            return Text()
        name = surname(self.point.name_of(self.point.server))
        if not self._chances:
            return Text(fitted(f"{name} wins…", width), "dim")
        chance = f" wins {describe_chance(self._chances[self.number - 1])}"
        heading = Text(fitted(name, width - len(chance)).rstrip() + chance)
        if heading.cell_len + len(when := f" before shot {self.number}") <= width:
            heading.append(when)
        shares = [each.win_probability for each in self._chances]
        shares.append(self.point.winner == self.point.server)
        line = win_probability_line(shares, width, max(height - 1, 1))
        return Text.assemble(heading, "\n", line, no_wrap=True)
