"""The Play screen: control one player, shot by shot, against the model."""

import math
from collections.abc import Callable
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Static

from app.drawing.court import BALL, BLACK, WHITE, CourtCells, Place
from app.drawing.rally import END_COLOURS, draw_shot, draw_still, initial
from app.tui.court_view import ARROWS, CourtView
from app.tui.page import Page
from app.tui.playback import drawn_playback
from app.tui.preview import Preview
from app.tui.rendering import render_point
from app.tui.table import Table
from app.tui.widgets import border_text, titled
from app.wording import describe_ending, describe_result, surname
from core.base.progress import Progress
from core.editing.live import LivePoint, Prompt
from core.editing.situation import numbered_shots
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.matchup import Matchup
from core.tennis.court import facing, other_end
from core.tennis.point import Point, Shot
from core.tennis.scoring import Score

_PRESSURE_LABELS = (
    (0.0, "an easy ball"),
    (0.9, "an ordinary ball"),
    (math.inf, "a hard ball: leave some margin"),
)
"""Each applies below its level of `Prompt.pressure`."""

# Positions are metres in the player's own frame, in which they stand at negative y.
_FIRST_TARGET, _FIRST_RECOVERY = (2.4, 9.0), (0.0, -13.0)
"""A safe, deep ball, and the middle of the court just behind the baseline."""
_TARGET_Y_RANGE, _RECOVERY_Y_RANGE, _MARKER_MAX_X = (1.0, 12.5), (-16.5, -1.5), 5
"""A marker stays on its side of the net, and may go a little beyond the lines."""
_SERVE_X_RANGE, _SERVE_Y = (0.2, 4), 5.3
"""Inside the service box, about a metre short of its line."""
_SERVER, _RECEIVER = (0.9, -12.3), (-3, 13)
"""Where the two are drawn before a serve from the deuce side."""


class PlayPage(Page):
    """A match in which the user aims each shot of one player."""

    ABOUT = (
        "You are the first player of the Matchup screen. Put the target (✚) and your recovery "
        "position (R) with the arrows or the "
        "mouse, and hit. The ball scatters around the target as your player's would, more so "
        "under pressure."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,space", "hit", "Hit / next point", key_display="enter"),
        *(Binding(arrow, f"nudge('{arrow}')", show=False) for arrow in ARROWS),
        Binding(
            "m,tab",
            "other_marker",
            "Marker",
            key_display="m",
            tooltip="Arrows move the target, or the recovery position",
        ),
        Binding(
            "v",
            "finished('preview')",
            "Video",
            tooltip="Play the last point's video in the terminal",
        ),
        Binding("r", "finished('render')", "Render", tooltip="Render the last point"),
        Binding("e", "finished('edit')", "Edit", tooltip="Open the last point in the editor"),
        Binding("n", "new_match", "New match"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.last: Point | None = None
        self.prompt: Prompt | None = None
        self._game: tuple[Matchup, LivePoint] | None = None
        self._chosen: object = None
        self._score, self._played, self._shots = Score(), 0, list[Shot]()
        self._markers: list[Place] = [_FIRST_TARGET, _FIRST_RECOVERY]
        """The target and the recovery position, in the player's own frame."""
        self._active = 0

    def body(self) -> ComposeResult:
        with Container(id="playing"):
            yield titled(CourtView(self._draw), "")
            yield Table("shots", "Player", "Stroke", "km/h", "Outcome", focus=False)
        yield Static(id="message")

    def arrived(self) -> None:
        if self._chosen != self._matchup_choices():
            self.action_new_match()

    def action_new_match(self) -> None:
        players, setup = self._chosen = self._matchup_choices()

        def start(progress: Progress) -> None:
            self._score, self.last = Score(), None
            self._serve(prepare_matchup(self.ui.library, *players, setup, progress))

        self.put("#message", Text("Warming up…", "dim"))
        self._run_in_order(start)

    def action_hit(self) -> None:
        def hit(_: Progress) -> None:
            if self._game is None:
                return
            matchup, live = self._game
            if not live.prompt:
                self._score = (
                    Score() if live.point.score_after.winner is not None else live.point.score_after
                )
                self._serve(matchup)
            else:
                live.play(
                    self._in_court(self._target(live.prompt)), self._in_court(self._markers[1])
                )

        self._run_in_order(hit)

    def action_other_marker(self) -> None:
        self._active = 1 - self._active
        self._show()

    def action_nudge(self, arrow: str) -> None:
        own = self._markers[1] if self._active or not self.prompt else self._target(self.prompt)
        self._place(self._in_court(self.query_one(CourtView).moved(self._in_court(own), arrow)))

    def on_court_view_pointed(self, event: CourtView.Pointed) -> None:
        self._active = int(self._in_court(event.place)[1] < 0)
        self._place(self._in_court(event.place))

    def action_finished(self, what: str) -> None:
        if (point := self.last) is None:
            self.notify_plain("Finish a point first.")
        elif what == "preview":
            self.app.push_screen(Preview([partial(drawn_playback, self.ui.library, point)]))
        elif what == "render":
            render_point(self, point, "played", None)
        else:
            self.on_page("editor", lambda editor: editor.open(lambda: point, None))

    def _matchup_choices(self) -> tuple[tuple[str, str], Setup]:
        return self.ui.players, self.ui.setup(venue=self.ui.venue)

    def _serve(self, matchup: Matchup) -> None:
        self._played += 1
        self._game = matchup, LivePoint(matchup, 0, self._score, index=self._played)

    def _run_in_order(self, work: Callable[[Progress], None]) -> None:
        def step(progress: Progress) -> tuple[Prompt | None, list[Shot], Point | None]:
            work(progress)
            live = self._game and self._game[1]
            return (
                (live.prompt, live.shots, self.last if live.prompt else live.point)
                if live
                else (None, [], None)
            )

        def done(state: tuple[Prompt | None, list[Shot], Point | None]) -> None:
            self.prompt, self._shots, self.last = state
            self._show()

        self.background.run("play", step, done, queued=True)

    def _place(self, own: Place) -> None:
        if self.prompt:
            low, high = _RECOVERY_Y_RANGE if self._active else _TARGET_Y_RANGE
            x = min(max(own[0], -_MARKER_MAX_X), _MARKER_MAX_X)
            self._markers[self._active] = x, min(max(own[1], low), high)
            self._show()

    def _target(self, prompt: Prompt) -> Place:
        """A serve's target is kept in its box."""
        x, y = self._markers[0]
        if prompt.contact:
            return x, y
        across = min(max(abs(x), _SERVE_X_RANGE[0]), _SERVE_X_RANGE[1])
        return across * (-1 if prompt.side == "deuce" else 1), _SERVE_Y

    def _in_court(self, place: Place) -> Place:
        direction = facing(self._game[1].end) if self._game else 1
        return place[0] * direction, place[1] * direction

    def _show(self) -> None:
        if self._game is None:
            return
        names = {player.id: surname(player.look.name) for player in self._game[0].players}
        court, (you, other) = self.query_one(CourtView), names.values()
        court.surface, court.border_title = (
            self._game[0].surface,
            border_text(court, [f"{you} (you) v {other}", str(self._score)]),
        )
        court.refresh()
        rows = [
            (
                names[s.player],
                s.stroke.replace("_", " "),
                f"{s.speed_kmh:.0f}",
                s.outcome.replace("_", " "),
            )
            for s in self._shots
        ]
        self.query_one(Table).fill(rows, max(len(rows) - 1, 0))
        if self.prompt:
            difficulty = next(
                words for limit, words in _PRESSURE_LABELS if self.prompt.pressure < limit
            )
            turn = (
                f"Your shot, {difficulty}."
                if self.prompt.contact
                else f"Your {('first', 'second')[self.prompt.serve_number - 1]} serve."
            )
            keys = (
                f"←↑↓→ move the {('target ✚', 'recovery R')[self._active]} · m other marker · "
                "enter hits"
            )
            self.put("#message", Text.assemble((turn, "bold"), "\n", (keys, "dim")))
        elif self.last:
            result = describe_result(self.last, names[self.last.winner])
            words = f"{describe_ending(self.last).capitalize()}. {result}"
            self.put(
                "#message",
                Text.assemble(
                    (words, "bold"), "\n", ("enter next point · v video · r render · e edit", "dim")
                ),
            )

    def _draw(self, cells: CourtCells) -> None:
        if self._game is None or not (self.prompt or self.last):
            return
        if not self.prompt:
            assert self.last
            draw_still(cells, self.last, len(numbered_shots(self.last)))
            return
        (matchup, live), prompt = self._game, self.prompt
        for shot, foreground in zip(self._shots[::-1], (BALL, WHITE), strict=False):
            draw_shot(cells, shot, None, foreground, ".")
        side = 1 if prompt.side == "deuce" else -1
        places = (
            prompt.contact or self._in_court((_SERVER[0] * side, _SERVER[1])),
            prompt.opponent or self._in_court((_RECEIVER[0] * side, _RECEIVER[1])),
        )
        for player, place, end in zip(
            matchup.players, places, (live.end, other_end(live.end)), strict=True
        ):
            cells.put(place, initial(player.look.name), BLACK, END_COLOURS[end])
        for index, (glyph, own) in enumerate(
            (("✚", self._target(prompt)), ("R", self._markers[1]))
        ):
            active = index == self._active
            cells.put(
                self._in_court(own), glyph, BLACK if active else WHITE, BALL if active else None
            )
